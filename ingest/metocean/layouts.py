"""Work out what a file holds from its names, dimensions and coordinates, or refuse it."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from math import prod
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ingest.errors import InputError
from ingest.metocean.catalogue import Field, MetoceanFile, Part
from ingest.metocean.coast.shelter import far_inland
from ingest.metocean.grib import grib_parts
from ingest.metocean.lattice import Axis, grid_axes
from ingest.metocean.opening import file_format, members, open_dataset, refusing, unpacked
from ingest.metocean.products import product_of
from ingest.metocean.times import ADVICE, MONTHLY_MEANS, TIMELESS, is_final, time_axis
from ingest.metocean.variables import Identity, family_of, identify, kind_of, quantity

if TYPE_CHECKING:
    import xarray as xr

MAX_AXIS_LENGTH = 1_000_000
MAX_CHUNK_BYTES = 2 * 10**9

_DIMENSIONS = {
    "time": ("time", "valid_time", "date"),
    "lat": ("latitude", "lat", "degrees_north"),
    "lon": ("longitude", "lon", "degrees_east"),
    "expver": ("expver",),
}
_SWELLS = "orderedSequenceData"  # cfgrib's dimension for NOAA's three
_NEAR_SURFACE_M = 15
_FAR_INLAND_DEG = 0.75


def describe(folder: Path | str, name: str) -> MetoceanFile:
    """Describe `folder/name`. Raises InputError, with what to download, if it is unusable."""
    path = Path(folder) / name
    parts: list[Part] = []
    present: set[str] = set()
    simulated = False
    with refusing(name):
        for member in members(path):
            with unpacked(path, member) as plain:
                if file_format(plain) == "GRIB":
                    found, names = grib_parts(plain, member)
                else:
                    with open_dataset(plain) as dataset:
                        found, names = _parts(dataset, member), set(map(str, dataset.data_vars))
                        simulated |= _is_simulated(dataset)
            parts, present = parts + found, present | names
        if not parts:
            raise InputError(f"{_what_it_is_instead(present)}. {ADVICE}")
        parts.sort(key=lambda part: part.family != "waves")
        used = {field.variable for part in parts for field in part.fields}
        ignored = tuple(sorted(present - used - {"expver", "number"}))
        return MetoceanFile(name, str(file_format(path)), tuple(parts), ignored, simulated)


def _is_simulated(dataset: "xr.Dataset") -> bool:
    return str(dataset.attrs.get("source", "")).startswith("simulated")


def _what_it_is_instead(variables: set[str]) -> str:
    if variables & {"d2fd", "2dfd", "efth"}:
        return "holds 2-D wave spectra, not wave heights, periods and directions"
    listed = ", ".join(sorted(variables)[:12]) or "no variables"
    return f"holds no waves, 10 m wind, depth, current or sea temperature (it has {listed})"


def _parts(dataset: "xr.Dataset", member: str) -> list[Part]:
    """A fault in waves or wind of a known name refuses the file; others only if nothing is left."""
    groups: dict[tuple, dict[str, tuple[Identity, Field]]] = defaultdict(dict)
    faults = []

    def note(error: InputError, known: Identity) -> None:
        if kind_of(known.role) in ("waves", "wind") and not known.by_standard_name:
            raise error
        faults.append(error)

    for known, array, swell in sorted(_known(dataset), key=lambda each: each[0].preference):
        try:
            _check_variable(array, known.role)
            dims = tuple(swell if d == _SWELLS else _meaning(array, str(d)) for d in array.dims)
            named = dict(zip(dims, array.dims, strict=True))
            if not {"lat", "lon"} <= named.keys():
                raise InputError(
                    f"{array.name} is not on a grid of latitudes and longitudes. Download a "
                    "regular grid over an area, not a single point or row, or the native grid."
                )
        except InputError as error:
            note(error, known)
            continue
        key = (family_of(known.role), named.get("time"), named["lat"], named["lon"])
        groups[key].setdefault(known.role, (known, Field(known.role, str(array.name), dims)))
    parts = []
    merged = any(family in ("wind", "sea_temp") for family, *_ in groups)
    for key, group in groups.items():
        leading, fields = next(iter(group.values()))[0], tuple(f for _, f in group.values())
        try:
            parts.append(_part(dataset, member, leading.named_by, fields, key[1:], merged))
        except InputError as error:
            note(error, leading)
    if faults and not parts:
        raise faults[0]
    return parts


def _known(dataset: "xr.Dataset") -> Iterator[tuple[Identity, "xr.DataArray", int]]:
    """The variables that have a role, each with its index among the swells."""
    for name, array in dataset.data_vars.items():
        numbers = np.ravel(array.coords.get(_SWELLS, 1)) if "GRIB_name" in array.attrs else [1]
        for index, number in enumerate(numbers):
            known = identify(str(name), {**dataset.attrs, **array.attrs}, int(number))
            if known and not _is_namesake(array, known):
                yield known, array, index


def _is_namesake(array: "xr.DataArray", known: Identity) -> bool:
    """A tide model's `elevation` is no chart, and CF has one name for the wind at all heights."""
    if known.role == "elevation":
        return array.squeeze().ndim > 2 or "sea_surface" in str(array.attrs.get("standard_name"))
    if kind_of(known.role) != "wind" or not known.by_standard_name:
        return False
    about = f"{array.name} {array.attrs.get('long_name', '')}".lower()
    heights = re.findall(r"(?:^[uv]|\b(?=\d+ ?m))(\d+)", about)
    for name, coordinate in array.coords.items():
        if re.search("pressure|isobaric|plev|^lev|hybrid", str(name).lower()):
            return True
        if str(name).lower().startswith("height") and 10 not in coordinate.values:
            return True
    return any(height != "10" for height in heights)


def _part(
    dataset: "xr.Dataset",
    member: str,
    named_by: str | None,
    fields: tuple[Field, ...],
    dims: tuple,
    merged: bool,
) -> Part:
    time, lat, lon = dims
    array, family = dataset[fields[0].variable], family_of(fields[0].role)
    product, forecast = product_of(named_by, dataset.attrs | array.attrs, family == "waves")
    axes = _axes(array, lat, lon, thin=merged and family == "waves" and product == "ERA5")
    if all(kind_of(field.role) == "depth" for field in fields):
        axis = TIMELESS
    else:
        seconds = _seconds(array, time)
        final = np.broadcast_to(_final_times(dataset, array, time, seconds), seconds.shape)
        axis = time_axis(seconds, final, family)
    is_made_up = _is_simulated(dataset) or (
        fields[0].role == "hs" and _floods_the_land(array, lat, lon)
    )
    return Part(
        *(member, product, fields, *axes),
        steps=array.sizes[time] if time else 1,
        forecast=forecast,
        knows_land=not is_made_up,
        **axis,
    )


def _floods_the_land(array: "xr.DataArray", lat: str, lon: str) -> bool:
    """Whether the first map has values wherever there is nothing but land far around."""
    some = {dim: slice(None, None, array.sizes[dim] // 100 + 1) for dim in (lat, lon)}
    lat_deg, lon_deg = np.meshgrid(*(array[dim].values[some[dim]] for dim in some), indexing="ij")
    inland = np.argwhere(far_inland(lat_deg, lon_deg, _FAR_INLAND_DEG))
    first = dict.fromkeys(array.dims, 0)
    for node in inland[:: len(inland) // 8 + 1]:
        at = {dim: n * some[dim].step for dim, n in zip(some, node, strict=True)}
        if not 0 < abs(float(array.variable.isel(first | at))) < 100:
            return False
    return len(inland) > 0


def _check_variable(array: "xr.DataArray", role: str) -> None:
    is_mean = str(array.attrs.get("GRIB_stepType", "")).startswith("avg")
    if kind_of(role) != "depth" and (
        "date" in array.dims or (is_mean and kind_of(role) != "current")
    ):
        raise InputError(MONTHLY_MEANS)
    units = str(array.attrs.get("units", ""))
    if not quantity(role).accepts(units):
        raise InputError(
            f"{array.name} is in {units!r}, not in {quantity(role).unit}. "
            "Convert it, or use the file as its provider delivers it."
        )
    if "to_direction" in str(array.attrs.get("standard_name", "")):
        raise InputError(f"{array.name} is a going-to direction. Use the coming-from direction.")
    if not array.size:
        raise InputError(f"{array.name} holds no values. Download the file again.")
    chunk_bytes = prod(array.encoding.get("chunksizes") or ()) * array.dtype.itemsize
    if max(array.shape, default=0) > MAX_AXIS_LENGTH or chunk_bytes > MAX_CHUNK_BYTES:
        raise InputError(
            f"{array.name} is past the limits of {MAX_AXIS_LENGTH:,} entries per dimension and "
            f"{MAX_CHUNK_BYTES / 1e9:.0f} GB per unpacked chunk. Split the file by month."
        )


def _meaning(array: "xr.DataArray", dim: str) -> str | int:
    """What a dimension is, or the index at which to hold it."""
    attrs = array[dim].attrs
    units = str(attrs.get("units", ""))
    labels = {dim.lower(), units, str(attrs.get("standard_name"))}
    if "valid_time" in array.coords and array["valid_time"].dims == (dim,):
        return "time"  # also the steps of a forecast
    if dim in array.coords:
        for meaning, names in _DIMENSIONS.items():
            if labels & set(names) or (meaning == "time" and " since " in units):
                return meaning
        if dim.lower().startswith("height") and 10 in array[dim].values:
            return int(np.argmax(array[dim].values == 10))
        if "depth" in labels:
            if (depth_m := np.abs(array[dim].values)).min() > _NEAR_SURFACE_M:
                raise InputError(
                    f"{array.name} starts {depth_m.min():g} m down. Use the top level."
                )
            return int(np.argmin(depth_m))
    if array.sizes[dim] == 1 and not dim.lower().startswith("height"):
        return 0
    raise InputError(
        f"{array.name} has a dimension {dim!r} of {array.sizes[dim]} that is not time, latitude "
        "or longitude. Download one run on a regular grid, not an ensemble, "
        "with wind at 10 m."
    )


def _axes(array: "xr.DataArray", lat: str, lon: str, thin: bool) -> tuple[Axis, Axis]:
    """With `thin`, look for waves that an outer merge has spread over the wind's finer grid."""
    used = (slice(None), slice(None))
    if thin and min(array.sizes[lat], array.sizes[lon]) > 2:
        held = {dim: 0 for dim in array.dims if dim not in (lat, lon)}
        rows, columns = np.nonzero(np.isfinite(array.isel(held).transpose(lat, lon).values))
        if len(rows) >= 4 and np.ptp(rows % 2) == np.ptp(columns % 2) == 0:
            used = (slice(rows[0] % 2, None, 2), slice(columns[0] % 2, None, 2))
    return grid_axes(array[lat].values, array[lon].values, used)


def _seconds(array: "xr.DataArray", time: str | None) -> NDArray[np.int64]:
    import xarray as xr

    # A forecast's `time` is when it was issued, so `valid_time` goes first.
    for name in ("valid_time", time or "time"):
        if name in array.coords and array[name].dims == ((time,) if time else ()):
            try:
                decoded = xr.decode_cf(xr.Dataset({"when": array[name].variable.copy()}))["when"]
            except (ValueError, OverflowError):
                break
            if decoded.dtype.kind == "M" and not np.isnat(decoded.values).any():
                ms = np.atleast_1d(decoded.values).astype("datetime64[ms]").astype(np.int64)
                return (ms + 30_000) // 60_000 * 60  # days held as floats miss the minute
    raise InputError(
        f"{array.name} has no readable times. They need units such as 'hours since 1900-01-01' "
        "and the standard calendar."
    )


def _final_times(
    dataset: "xr.Dataset", array: "xr.DataArray", time: str | None, seconds: NDArray
) -> NDArray[np.bool_]:
    if "expver" not in dataset.variables:
        return np.array(True)
    final = is_final(dataset["expver"].values)
    if "expver" not in array.dims:
        return final
    if final.all() or not final.any():
        return np.array(final.any())
    # The old layout: the final slice is empty from the first preliminary hour on.
    slab = array.isel(expver=int(np.argmax(final)))
    order = np.argsort(seconds)
    count = bisect_left(
        order.tolist(),
        True,
        key=lambda i: bool(slab.isel({time: i} if time else {}).isnull().all()),
    )
    return seconds < np.append(seconds[order], np.iinfo(np.int64).max)[count]
