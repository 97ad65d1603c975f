"""Work out what a file holds from its names, dimensions and coordinates, or refuse it."""

from bisect import bisect_left
from collections import defaultdict
from math import prod
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ingest.errors import InputError
from ingest.metocean.catalogue import Field, MetoceanFile, Part
from ingest.metocean.lattice import Axis, as_runs, make_axis
from ingest.metocean.opening import file_format, members, open_datasets, refusing, unpacked
from ingest.metocean.variables import identify, kind_of, quantity

if TYPE_CHECKING:
    import xarray as xr

MAX_STEP_S = 6 * 3600
MAX_AXIS_LENGTH = 1_000_000
MAX_CHUNK_BYTES = 2 * 10**9

_ADVICE = (
    "From 'ERA5 hourly data on single levels', download significant_height_of_combined_wind_"
    "waves_and_swell, mean_wave_direction and peak_wave_period, or let `rawaves fetch` do it."
)
_DIMENSIONS = {
    "time": ("time", "valid_time", "date"),
    "lat": ("latitude", "lat", "degrees_north"),
    "lon": ("longitude", "lon", "degrees_east"),
    "expver": ("expver",),
}


def describe(folder: Path | str, name: str) -> MetoceanFile:
    """Describe `folder/name`. Raises InputError, with what to download, if it is unusable."""
    path = Path(folder) / name
    parts: list[Part] = []
    present: set[str] = set()
    simulated = False
    with refusing(name):
        for member in members(path):
            with unpacked(path, member) as plain, open_datasets(plain) as datasets:
                for number, dataset in enumerate(datasets):
                    parts += _parts(dataset, member, number)
                    present |= {str(variable) for variable in dataset.data_vars}
                    simulated |= str(dataset.attrs.get("source", "")).startswith("simulated")
        if not parts:
            raise InputError(f"{_what_it_is_instead(present)}. {_ADVICE}")
        used = {field.variable for part in parts for field in part.fields}
        ignored = tuple(sorted(present - used - {"expver", "number"}))
        return MetoceanFile(name, str(file_format(path)), tuple(parts), ignored, simulated)


def is_final(expver: Any) -> NDArray[np.bool_]:
    """ERA5T is version 5; everything else is final."""
    return np.char.lstrip(np.asarray(expver).astype(str), "0 ").astype("U1") != "5"


def _what_it_is_instead(variables: set[str]) -> str:
    if variables & {"d2fd", "2dfd", "efth"}:
        return "holds 2-D wave spectra, not wave heights, periods and directions"
    listed = ", ".join(sorted(variables)[:12]) or "no variables"
    return f"holds no waves, 10 m wind or depth (it has {listed})"


def _parts(dataset: "xr.Dataset", member: str, number: int) -> list[Part]:
    groups: dict[tuple, dict[str, Field]] = defaultdict(dict)
    for name, array in dataset.data_vars.items():
        if known := identify(str(name), array.attrs.get("GRIB_paramId")):
            product, role = known
            _check_variable(array, role)
            dims = tuple(_meaning(array, str(dim)) for dim in array.dims)
            named = dict(zip(dims, array.dims, strict=True))
            if not {"lat", "lon"} <= named.keys():
                raise InputError(
                    f"{name} is not on a grid of latitudes and longitudes. Download a regular "
                    "grid over an area, not a single point, a single row or the native grid."
                )
            key = (product, named.get("time"), named["lat"], named["lon"], kind_of(role) == "wind")
            groups[key].setdefault(role, Field(role, str(name), dims))
    parts = []
    has_wind = any(key[-1] for key in groups)
    for (product, time, lat, lon, is_wind), fields in groups.items():
        array = dataset[next(iter(fields.values())).variable]
        merged = has_wind and not is_wind
        axes = _axes(array, lat, lon, thin=merged and product == "ERA5")
        steps = array.sizes[time] if time else 1
        if fields.keys() == {"depth"}:
            step_s, offset_s, final, preliminary = 0, 0, ((0, 0, 1, 1),), ()
        else:
            step_s, offset_s, final, preliminary = _time_axis(dataset, array, time)
        described = (tuple(fields.values()), *axes, step_s, offset_s, steps, final, preliminary)
        parts.append(Part(member, number, product, *described))
    return parts


def _check_variable(array: "xr.DataArray", role: str) -> None:
    if role != "depth" and (
        "date" in array.dims or str(array.attrs.get("GRIB_stepType", "")).startswith("avg")
    ):
        raise InputError(f"holds monthly means, which say nothing of a passing sea. {_ADVICE}")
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
    if dim in array.coords:
        for meaning, names in _DIMENSIONS.items():
            if labels & set(names) or (meaning == "time" and " since " in units):
                return meaning
        if dim.lower().startswith("height") and 10 in array[dim].values:
            return int(np.argmax(array[dim].values == 10))
    if array.sizes[dim] == 1 and not dim.lower().startswith("height"):
        return 0
    raise InputError(
        f"{array.name} has a dimension {dim!r} of {array.sizes[dim]} that is not time, latitude "
        "or longitude. Download the reanalysis on a regular grid, not an ensemble or a forecast, "
        "with wind at 10 m."
    )


def _axes(array: "xr.DataArray", lat: str, lon: str, thin: bool) -> tuple[Axis, Axis]:
    """With `thin`, look for waves that an outer merge has spread over the wind's finer grid."""
    used: dict[str, Any] = {lat: slice(None), lon: slice(None)}
    if thin and min(array.sizes[lat], array.sizes[lon]) > 2:
        held = {dim: 0 for dim in array.dims if dim not in (lat, lon)}
        rows, columns = np.nonzero(np.isfinite(array.isel(held).transpose(lat, lon).values))
        if len(rows) >= 4 and np.ptp(rows % 2) == np.ptp(columns % 2) == 0:
            used = {lat: slice(rows[0] % 2, None, 2), lon: slice(columns[0] % 2, None, 2)}
    for dim, limit in ((lat, 90.001), (lon, 720)):
        values: NDArray[np.float64] = array[dim].values.astype(float)
        if not np.all(np.abs(values) <= limit):
            raise InputError(f"{dim} holds values that are not degrees. Use a regular grid.")
        if len(np.unique(values[used[dim]] % 360)) < 2:
            raise InputError(
                f"has a single {dim}, so nothing can be interpolated. Download a larger area."
            )
    return (
        make_axis(array[lat].values, False, used[lat]),
        make_axis(array[lon].values, True, used[lon]),
    )


def _time_axis(dataset: "xr.Dataset", array: "xr.DataArray", time: str | None) -> tuple:
    """The step, the offset, and the runs of final and of preliminary times."""
    seconds = _seconds(array, time)
    gaps = np.diff(np.unique(seconds)).astype(np.int64)
    step_s = int(gaps.min()) if len(gaps) else 3600
    if step_s > MAX_STEP_S:
        raise InputError(
            f"has a time step of {step_s / 3600:g} hours; {MAX_STEP_S // 3600} is the most that "
            f"follows a passing sea. {_ADVICE}"
        )
    if np.any(gaps % step_s):
        raise InputError("has uneven time steps. Keep each step length in a file of its own.")
    final = np.broadcast_to(_final_times(dataset, array, time, seconds), seconds.shape)
    # Of a time that is there twice, the final one counts, then the later one.
    order = np.lexsort((np.arange(len(seconds)), final))[::-1]
    slots, first = np.unique(seconds[order] // step_s, return_index=True)
    indices = order[first]
    runs = [as_runs(slots[which], indices[which]) for which in (final[indices], ~final[indices])]
    return step_s, int(seconds[0] % step_s), *runs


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
