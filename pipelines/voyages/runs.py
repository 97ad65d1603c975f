"""A vessel's stretches joined into runs, and which of these are calls at a port."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ingest.config.voyage_settings import VoyageSettings
from ingest.track.timeline import HOUR_S
from pipelines.samples.stretches import ROUNDING_H
from pipelines.voyages.habits import recurring
from pipelines.voyages.ports import Place, Port, port_at

Stretches = Mapping[str, np.ndarray]
"""The columns of store.stretches for one vessel, in the order of time, with `start_s`."""

NO_GAP_S = 300.0
CARGO_DRAUGHT_M = 0.5
"""A change of draught that shows cargo work."""

_IN_HARBOUR_NM = 5.0
# A shorter rest in a harbour may be for a lock, a bridge or the pilot.
_BERTHED_H = 0.5
_LAID_UP_H = 7 * 24
_STILL_NM = 10.0


@dataclass(frozen=True)
class End:
    """Where a run begins or ends. `beyond_nm` is what it runs outside the fix."""

    time_s: float
    place: Place | None
    beyond_nm: float = 0.0
    speed_kt: float = 0.0
    draught_m: float = np.nan
    course_deg: float = np.nan


@dataclass(frozen=True)
class Run:
    """Stretches without a gap, in all of which the ship moves or in all of which she does not."""

    rows: range
    moving: bool
    start: End
    end: End


@dataclass(frozen=True)
class Call:
    """A stay that ends a voyage; or, if not `real`, a point beyond which nothing is known.

    A `regular` one is made again and again, so that even a short move between two is a voyage.
    """

    start: End
    end: End
    port: Port | None
    real: bool = True
    regular: bool = False


def runs_and_calls(stretches: Stretches, settings: VoyageSettings) -> list[Run | Call]:
    """In the order of time. A ship that lies still and makes no call is drifting or waiting."""
    moving, start_s = stretches["moving"], stretches["start_s"]
    end_s = start_s + stretches["hours"] * HOUR_S
    parted = (np.diff(moving) != 0) | (start_s[1:] - end_s[:-1] > NO_GAP_S)
    rows = np.flatnonzero(parted & ~moving[1:] & ~moving[:-1])
    for row, before, after in zip(
        rows,
        _ends(stretches, "last", rows, end_s),
        _ends(stretches, "first", rows + 1, start_s),
        strict=True,
    ):
        parted[row] = bool(
            before.place and after.place and before.place.nm_to(after.place) > _STILL_NM
        )
    first = np.flatnonzero(np.r_[True, parted])
    stop = np.r_[first[1:], len(moving)]
    runs = list(
        map(
            Run,
            map(range, first.tolist(), stop.tolist()),
            moving[first].tolist(),
            _ends(stretches, "first", first, start_s),
            _ends(stretches, "last", stop - 1, end_s),
        )
    )
    stays, regular = np.flatnonzero(~moving[first]), np.zeros(len(runs), dtype=bool)
    run_nm = np.cumsum(stretches["distance_nm"] * moving)[first[stays]]
    places = [runs[stay].start.place or runs[stay].end.place for stay in stays]
    regular[stays] = recurring(start_s[first[stays]], run_nm, places)
    return [
        run if run.moving else _call(stretches, run, recurs, settings) or run
        for run, recurs in zip(runs, regular.tolist(), strict=True)
    ]


def _ends(stretches: Stretches, end: str, rows: np.ndarray, time_s: np.ndarray) -> list[End]:
    """The `first` or the `last` end of these stretches."""
    lat_deg, lon_deg, beyond_nm, speed_kt, course_deg = (
        stretches[f"{end}_{name}"][rows]
        for name in ("lat_deg", "lon_deg", "beyond_nm", "kt", "course_deg")
    )
    course_deg = np.where(stretches["moving"][rows], course_deg, np.nan)
    places = [
        None if math.isnan(lat) else Place(lat, lon, course)
        for lat, lon, course in np.column_stack([lat_deg, lon_deg, course_deg]).tolist()
    ]
    numbers = (beyond_nm, speed_kt, stretches["draught_m"][rows], course_deg)
    return list(map(End, time_s[rows].tolist(), places, *(values.tolist() for values in numbers)))


def _call(stretches: Stretches, run: Run, regular: bool, settings: VoyageSettings) -> Call | None:
    """A stay in a harbour, at rest within a port's reach, or anywhere if cargo was worked.

    Without a position, lying at rest has to do. A short stay must be `regular`, or at a berth.
    """
    before, after = run.rows.start - 1, run.rows.stop
    start_s, last = stretches["start_s"], len(stretches["start_s"]) - 1
    # The stay may go on in a gap on either side, or beyond the log.
    since_s = start_s[before] + stretches["hours"][before] * HOUR_S if before >= 0 else -np.inf
    hours = ((start_s[after] if after <= last else np.inf) - since_s) / HOUR_S
    short = hours < settings.min_stop_hours
    if short and hours < settings.min_call_hours:
        return None
    logged_h, rest_h = (stretches[name][before + 1 : after].sum() for name in ("hours", "rest_h"))
    at_rest = rest_h >= min(logged_h, settings.min_stop_hours) / 2
    draught_m = stretches["draught_m"]
    change_m = abs(draught_m[min(after, last)] - draught_m[max(before, 0)])
    worked = change_m >= CARGO_DRAUGHT_M or logged_h >= _LAID_UP_H

    places = [end.place for end in (run.start, run.end) if end.place]
    roads = (at_rest or worked) and (regular or not short)
    reach_nm = settings.port_reach_nm if roads else _IN_HARBOUR_NM
    ports = [port for place in places if (port := port_at(place, reach_nm))]
    if short and not regular:
        calls = bool(ports) and rest_h >= _BERTHED_H - ROUNDING_H
    else:
        calls = bool(ports) or (worked and not short) or (at_rest and (regular or not places))
    port = min(ports, key=lambda port: port.doubt, default=None)
    return Call(run.start, run.end, port, regular=regular) if calls else None
