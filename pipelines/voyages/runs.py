"""A vessel's stretches joined into runs, and which of these are calls at a port."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ingest.config.voyage_settings import VoyageSettings
from ingest.track.timeline import HOUR_S
from pipelines.voyages.ports import Place, Port, port_at

Stretches = Mapping[str, np.ndarray]
"""The columns of store.stretches for one vessel, in the order of time, with `start_s`."""

NO_GAP_S = 300.0
CARGO_DRAUGHT_M = 0.5
"""A change of draught that shows cargo work."""

_IN_HARBOUR_NM = 5.0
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


@dataclass(frozen=True)
class Run:
    """Stretches without a gap, in all of which the ship moves or in all of which she does not."""

    rows: range
    moving: bool
    start: End
    end: End


@dataclass(frozen=True)
class Call:
    """A stay that ends a voyage; or, if not `real`, a point beyond which nothing is known."""

    start: End
    end: End
    port: Port | None
    real: bool = True


def runs_and_calls(stretches: Stretches, settings: VoyageSettings) -> list[Run | Call]:
    """In the order of time. A ship that lies still and makes no call is drifting or waiting."""
    moving, start_s = stretches["moving"], stretches["start_s"]
    end_s = start_s + stretches["hours"] * HOUR_S
    parted = (np.diff(moving) != 0) | (start_s[1:] - end_s[:-1] > NO_GAP_S)
    for row in np.flatnonzero(parted & ~moving[1:] & ~moving[:-1]).tolist():
        before, after = _place(stretches, "last", row), _place(stretches, "first", row + 1)
        parted[row] = before is not None and after is not None and before.nm_to(after) > _STILL_NM
    edges = [0, *(np.flatnonzero(parted) + 1).tolist(), len(moving)]
    runs = [
        Run(
            range(first, stop),
            bool(moving[first]),
            _end(stretches, "first", first, start_s[first]),
            _end(stretches, "last", stop - 1, end_s[stop - 1]),
        )
        for first, stop in pairwise(edges)
    ]
    return [run if run.moving else _call(stretches, run, settings) or run for run in runs]


def _place(stretches: Stretches, end: str, row: int) -> Place | None:
    lat_deg, lon_deg = (float(stretches[f"{end}_{name}"][row]) for name in ("lat_deg", "lon_deg"))
    course_deg = stretches[f"{end}_course_deg"][row] if stretches["moving"][row] else np.nan
    return None if np.isnan(lat_deg) else Place(lat_deg, lon_deg, float(course_deg))


def _end(stretches: Stretches, end: str, row: int, time_s: float) -> End:
    numbers = (stretches[name][row] for name in (f"{end}_beyond_nm", f"{end}_kt", "draught_m"))
    return End(float(time_s), _place(stretches, end, row), *map(float, numbers))


def _call(stretches: Stretches, run: Run, settings: VoyageSettings) -> Call | None:
    """A stay in a harbour, at rest within a port's reach, or anywhere if cargo was worked.

    Without a position, lying at rest has to do.
    """
    before, after = run.rows.start - 1, run.rows.stop
    start_s, last = stretches["start_s"], len(stretches["start_s"]) - 1
    # The stay may go on in a gap on either side, or beyond the log.
    since_s = start_s[before] + stretches["hours"][before] * HOUR_S if before >= 0 else -np.inf
    hours = ((start_s[after] if after <= last else np.inf) - since_s) / HOUR_S
    if hours < settings.min_stop_hours:
        return None
    logged_h, rest_h = (stretches[name][before + 1 : after].sum() for name in ("hours", "rest_h"))
    at_rest = rest_h >= min(logged_h, settings.min_stop_hours) / 2
    draught_m = stretches["draught_m"][[max(before, 0), min(after, last)]]
    worked = abs(draught_m[1] - draught_m[0]) >= CARGO_DRAUGHT_M or logged_h >= _LAID_UP_H

    places = [end.place for end in (run.start, run.end) if end.place]
    reach_nm = settings.port_reach_nm if at_rest or worked else _IN_HARBOUR_NM
    ports = [port for place in places if (port := port_at(place, reach_nm))]
    if ports or worked or (at_rest and not places):
        return Call(run.start, run.end, min(ports, key=lambda port: port.doubt, default=None))
    return None
