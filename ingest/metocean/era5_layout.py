"""Write fields in the NetCDF layout that the CDS has delivered since September 2024."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ingest.metocean.opening import NETCDF_LOCK
from ingest.metocean.variables import ERA5

Field = ArrayLike | Callable[[NDArray[np.datetime64]], ArrayLike]

_CENTRE = "European Centre for Medium-Range Weather Forecasts"
_LONG_NAMES = {
    "mp2": "Mean zero-crossing wave period",
    "u10": "10 metre U wind component",
    "v10": "10 metre V wind component",
}
_VALUES_PER_CALL = 2_000_000


def write_era5(
    path: Path | str,
    times: ArrayLike,
    lat: ArrayLike,
    lon: ArrayLike,
    fields: Mapping[str, Field],
    expver: str | Sequence[str] = "0001",
    *,
    grib_packing: bool = False,
    source: str = "simulated: ERA5's layout, but not ERA5 data",
) -> None:
    """Write `fields`, keyed by ERA5 short name. Without a `source`, the file says it is simulated.

    A field is anything that broadcasts to (time, lat, lon), with NaN on land, or a function
    that gives such values for a few consecutive `times` (datetime64[s]). With functions, only
    one row of chunks of one variable is in memory at a time. `expver` is "0001" (final) or
    "0005" (ERA5T), for all times or for each. Like the CDS, this uses zlib level 1, shuffle
    and the library's default chunks. `grib_packing` rounds each map to the 16 bits that real
    values have from their GRIB source, which matters for the size and the decoding time.
    """
    seconds = np.asarray(times, dtype="datetime64[s]")
    lat_deg, lon_deg = np.asarray(lat, dtype=float), np.asarray(lon, dtype=float)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    with NETCDF_LOCK, netCDF4.Dataset(path, "w") as file:
        file.setncatts(
            {
                "GRIB_centre": "ecmf",
                "GRIB_centreDescription": _CENTRE,
                "GRIB_subCentre": 0,
                "Conventions": "CF-1.7",
                "institution": "rawaves",
                "source": source,
            }
        )
        _write_coordinates(file, seconds, lat_deg, lon_deg, expver)
        for name, field in fields.items():
            variable = file.createVariable(
                name,
                "f4",
                ("valid_time", "latitude", "longitude"),
                compression="zlib",
                complevel=1,
                shuffle=True,
                fill_value=np.float32("nan"),
            )
            variable.setncatts(_attributes(name, lat_deg, lon_deg))
            _write_field(variable, field, seconds, grib_packing)


def _write_coordinates(
    file: Any, times: NDArray, lat: NDArray, lon: NDArray, expver: str | Sequence[str]
) -> None:
    number = file.createVariable("number", "i8")
    number.setncatts(
        {"long_name": "ensemble member numerical id", "units": "1", "standard_name": "realization"}
    )
    number[...] = 0
    file.createDimension("valid_time", len(times))
    time = file.createVariable("valid_time", "i8", ("valid_time",))
    time.setncatts({"long_name": "time", "standard_name": "time"})
    time.setncatts({"units": "seconds since 1970-01-01", "calendar": "proleptic_gregorian"})
    time[:] = times.astype(np.int64)
    for name, units, values in (("latitude", "north", lat), ("longitude", "east", lon)):
        file.createDimension(name, len(values))
        axis = file.createVariable(name, "f8", (name,), fill_value=np.nan)
        axis.setncatts({"units": f"degrees_{units}", "standard_name": name, "long_name": name})
        axis[:] = values
    file["latitude"].stored_direction = "decreasing" if lat[0] >= lat[-1] else "increasing"
    versions = np.broadcast_to(np.asarray(expver), times.shape).astype(object)
    file.createVariable("expver", str, ("valid_time",))[:] = versions


def _attributes(name: str, lat: NDArray, lon: NDArray) -> dict[str, object]:
    known = ERA5[name]
    long_name = _LONG_NAMES.get(name, known.request_name.replace("_", " ").capitalize())
    is_wind = name in ("u10", "v10")
    level = "surface" if is_wind or name == "sst" else "meanSea"
    grib = {
        "paramId": known.param_id,
        "dataType": "an",
        "numberOfPoints": lat.size * lon.size,
        "typeOfLevel": level,
        "stepUnits": 1,
        "stepType": "instant",
        "gridType": "regular_ll",
        "uvRelativeToGrid": 0,
        "NV": 0,
        "Nx": lon.size,
        "Ny": lat.size,
        "cfName": "unknown",
        "cfVarName": name,
        "gridDefinitionDescription": "Latitude/Longitude Grid",
        "iDirectionIncrementInDegrees": np.ptp(lon[:2]),
        "iScansNegatively": 0,
        "jDirectionIncrementInDegrees": np.ptp(lat[:2]),
        "jPointsAreConsecutive": 0,
        "jScansPositively": int(lat[0] < lat[-1]),
        "latitudeOfFirstGridPointInDegrees": lat[0],
        "latitudeOfLastGridPointInDegrees": lat[-1],
        "longitudeOfFirstGridPointInDegrees": lon[0],
        "longitudeOfLastGridPointInDegrees": lon[-1],
        "missingValue": float(np.finfo(np.float32).max),
        "name": long_name,
        "shortName": f"10{name[0]}" if is_wind else name,
        "totalNumber": 0,
        "units": known.units,
        level: 0.0,
    }
    return {f"GRIB_{key}": value for key, value in grib.items()} | {
        "long_name": long_name,
        "units": known.units,
        "standard_name": "unknown",
        "coordinates": "number valid_time latitude longitude expver",
    }


def _write_field(variable: Any, field: Field, times: NDArray, grib_packing: bool) -> None:
    """Write whole rows of chunks, so that each chunk is compressed once and none is cached."""
    variable.set_var_chunk_cache(size=1)
    slab_steps = variable.chunking()[0]
    call_steps = max(1, _VALUES_PER_CALL // (variable.shape[1] * variable.shape[2]))
    for start in range(0, len(times), slab_steps):
        slab_times = times[start : start + slab_steps]
        slab = np.empty((len(slab_times), *variable.shape[1:]), np.float32)
        if callable(field):
            for first in range(0, len(slab), call_steps):
                slab[first : first + call_steps] = field(slab_times[first : first + call_steps])
        else:
            slab[:] = np.broadcast_to(field, variable.shape)[start : start + slab_steps]
        if grib_packing:
            for values in slab:
                _round_to_16_bits(values)
        variable[start : start + len(slab)] = slab


def _round_to_16_bits(values: NDArray) -> None:
    """GRIB simple packing, in place: the minimum plus a 16-bit multiple of a power of two."""
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    if high > low:
        step = np.float32(2.0 ** np.ceil(np.log2((high - low) / 65535)))
        values[:] = low + np.rint((values - low) / step) * step
