"""What a GRIB file holds, and its values at scattered nodes. ecCodes names and decodes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ingest.errors import InputError
from ingest.metocean.catalogue import Field, Part
from ingest.metocean.grib_messages import Message, content, scan
from ingest.metocean.lattice import Axis, grid_axes
from ingest.metocean.opening import CHANGED, NETCDF_LOCK
from ingest.metocean.products import product_of
from ingest.metocean.times import MONTHLY_MEANS, TIMELESS, is_final, time_axis
from ingest.metocean.variables import family_of, identify, kind_of

_TEXT_KEYS = (
    *("shortName", "typeOfLevel", "centre", "centreDescription", "dataType", "stepType"),
    *("marsClass", "marsStream", "expver"),
)
_NUMBER_KEYS = ("paramId", "level", "generatingProcessIdentifier", "perturbationNumber")
_MISSING = 1e30
_MAX_NODES = 250_000_000  # 2 GB, as ecCodes decodes them


@dataclass(frozen=True, eq=False)
class _Header:
    """What the messages with one header hold. Without a role, only the name is known."""

    name: str
    role: str = ""
    preference: int = 0
    product: tuple[str, bool] = ("", False)
    axes: tuple[Axis, ...] = ()
    by_columns: bool = False
    final: bool = True
    member: int = 0
    lead_s: int = 0


# By product, grid and role, and then by time.
_Index = dict[tuple[tuple[str, bool], tuple[Axis, ...], str], dict[int, tuple[_Header, Message]]]
# ecCodes' word on each header that this process has met. One file per step repeats them all.
_HEADERS: dict[bytes, _Header] = {}


def grib_parts(path: Path, member: str) -> tuple[list[Part], set[str]]:
    """The file's parts, and the names of all its variables."""
    with path.open("rb") as file:
        index, names = _index(file)
    groups: dict[tuple, list[Field]] = defaultdict(list)
    for (product, axes, role), held in index.items():
        times = tuple((seconds, held[seconds][0].final) for seconds in sorted(held))
        field = Field(role, held[times[0][0]][0].name, ("time", "lat", "lon"))
        groups[product, axes, family_of(role), times].append(field)
    found = []
    for ((product, forecast), (lat, lon), family, times), fields in groups.items():
        seconds, final = map(np.array, zip(*times, strict=True))
        is_chart = all(kind_of(field.role) == "depth" for field in fields)
        axis = TIMELESS if is_chart else time_axis(seconds, final, family)
        described = (member, product, tuple(fields), lat, lon)
        found.append(Part(*described, steps=len(times), forecast=forecast, **axis))
    return found, names


def read_grib(
    path: Path, part: Part, fields: Sequence[Field], indices: NDArray
) -> dict[str, NDArray]:
    """Each field at `indices` (rows: time, lat, lon). Only the messages of those times are read."""
    order = np.argsort(indices[0], kind="stable")
    steps, starts = np.unique(indices[0, order], return_index=True)
    bounds = [*starts.tolist(), len(order)]
    row, column = indices[1:, order].astype(np.int64)
    places = {False: row * part.lon.size + column, True: column * part.lat.size + row}
    seconds_at = {
        index + n * stride: part.offset_s + (slot + n) * part.step_s
        for slot, index, count, stride in part.runs
        for n in range(count)
    }
    found = {}
    with path.open("rb") as file:
        index, _ = _index(file)
        for field in fields:
            held = index.get(((part.product, part.forecast), (part.lat, part.lon), field.role), {})
            picked = np.empty(len(order), np.float32)
            for step, start, stop in zip(steps.tolist(), bounds, bounds[1:], strict=False):
                seconds = seconds_at[step] if part.step_s else min(held, default=0)
                if seconds not in held:
                    raise InputError(CHANGED)
                header, message = held[seconds]
                picked[start:stop] = _values(file, message)[places[header.by_columns][start:stop]]
            found[field.role] = np.empty_like(picked)
            found[field.role][order] = np.where(picked > _MISSING / 2, np.nan, picked)
    return found


def _index(file: BinaryIO) -> tuple[_Index, set[str]]:
    """Of a time that is there twice the final counts, then the latest forecast, then the last."""
    _eccodes()
    headers: dict[bytes, tuple[_Header, dict]] = {}
    index: _Index = {}
    for message in scan(file):
        if message.header not in headers:
            if message.header not in _HEADERS:
                _HEADERS[message.header] = _header(file, message)
            header = _HEADERS[message.header]
            key = (header.product, header.axes, header.role)
            headers[message.header] = header, index.setdefault(key, {}) if header.role else {}
        header, held = headers[message.header]
        seconds = message.issued_s + (header.lead_s if message.lead_s is None else message.lead_s)
        if rival := held.get(seconds):
            if header.role and rival[0].member != header.member:
                raise InputError(
                    f"{header.name} has several members. Download the reanalysis or a single "
                    "forecast, not an ensemble."
                )
            if _standing(*rival) > _standing(header, message):
                continue
        held[seconds] = header, message
    return index, {header.name for header, _ in headers.values()}


def _standing(header: _Header, message: Message) -> tuple[int, bool, int]:
    return -header.preference, header.final, message.issued_s


def _header(file: BinaryIO, message: Message) -> _Header:
    with _opened(file, message) as (eccodes, handle):

        def get(key: str, kind: type = int) -> Any:
            return eccodes.codes_get(handle, key, kind)

        attrs = {
            f"GRIB_{key}": get(key, kind)
            for keys, kind in ((_TEXT_KEYS, str), (_NUMBER_KEYS, int))
            for key in keys
            if eccodes.codes_is_defined(handle, key)
        }
        name, level = attrs["GRIB_shortName"], attrs.get("GRIB_level", 0)
        in_sequence = get("edition") == 2 and get("typeOfFirstFixedSurface") == 241
        known = identify(name, attrs, swell=level if in_sequence else 1)
        name += f"_{level}" * in_sequence
        is_deep = "depth" in attrs.get("GRIB_typeOfLevel", "").lower() and level > 1
        if known is None or is_deep:
            return _Header(name)
        is_monthly = attrs.get("GRIB_marsStream", "").startswith(("mo", "mn", "wamo", "wamd"))
        if kind_of(known.role) in ("waves", "wind") and (
            is_monthly or attrs["GRIB_stepType"].startswith("avg")
        ):
            raise InputError(MONTHLY_MEANS)
        valid = datetime.strptime(f"{get('validityDate')}{get('validityTime'):04}", "%Y%m%d%H%M")
        return _Header(
            name,
            known.role,
            known.preference,
            product_of(None, attrs, kind_of(known.role) == "waves"),
            _axes(eccodes, handle, name),
            by_columns=bool(get("jPointsAreConsecutive")),
            final=bool(is_final(attrs.get("GRIB_expver", "1"))),
            member=attrs.get("GRIB_perturbationNumber", 0),
            lead_s=int(np.datetime64(valid, "s").astype(np.int64)) - message.issued_s,
        )


def _axes(eccodes: Any, handle: Any, name: str) -> tuple[Axis, Axis]:
    def get(key: str) -> Any:
        return eccodes.codes_get(handle, key)

    grid = get("gridType")
    if grid not in ("regular_ll", "regular_gg") or get("alternativeRowScanning"):
        raise InputError(
            f"{name} is not on a grid of latitudes and longitudes, but on {grid!r}. "
            "Download a regular grid."
        )
    if get("Ni") * get("Nj") > _MAX_NODES:
        raise InputError(f"{name} has over {_MAX_NODES:,} nodes. Download a smaller area.")
    (lat, last_lat), (lon, last_lon) = (
        [get(f"{axis}Of{end}GridPointInDegrees") for end in ("First", "Last")]
        for axis in ("latitude", "longitude")
    )
    lats = np.linspace(lat, last_lat, get("Nj"))
    if grid == "regular_gg":
        lats = np.sort(eccodes.codes_get_array(handle, "distinctLatitudes"))
        lats = lats[::-1] if lat > last_lat else lats
    sign = -1 if get("iScansNegatively") else 1
    span = (sign * (last_lon - lon)) % 360 or 360
    return grid_axes(lats, lon + sign * np.linspace(0, span, get("Ni")))


def _values(file: BinaryIO, message: Message) -> NDArray:
    with _opened(file, message) as (eccodes, handle):
        eccodes.codes_set_double(handle, "missingValue", _MISSING)
        return eccodes.codes_get_double_array(handle, "values")


@contextmanager
def _opened(file: BinaryIO, message: Message) -> Iterator[tuple[Any, Any]]:
    eccodes = _eccodes()
    with NETCDF_LOCK:
        handle = eccodes.codes_new_from_message(content(file, message))
        try:
            yield eccodes, handle
        finally:
            eccodes.codes_release(handle)


def _eccodes() -> Any:
    try:
        import eccodes
    except (ImportError, RuntimeError) as error:
        raise InputError(
            "is GRIB, which needs the `grib` extra. Install rawaves[grib], or download NetCDF."
        ) from error
    return eccodes
