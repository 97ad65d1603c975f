"""A vessel's stretches cut into passages between its calls."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ingest.config.voyage_settings import VoyageSettings
from ingest.track.timeline import HOUR_S, Floats
from pipelines.voyages.gaps import Bridge, Gap, edge, fill, has_gap
from pipelines.voyages.habits import LEAST_CROSSING_NM
from pipelines.voyages.runs import Call, Run, Stretches, runs_and_calls

# Speed and weather on one day say about this long what they are on the next.
_MEMORY_S = 24 * HOUR_S


@dataclass(frozen=True)
class Passage:
    """The rows of its stretches, and what bridges its gaps."""

    origin: Call
    destination: Call
    rows: range
    bridges: tuple[Bridge, ...]
    departure_s: float
    arrival_s: float
    distance_nm: float


def passages(stretches: Stretches, settings: VoyageSettings) -> list[Passage]:
    """In the order of time. A shift between berths and anchorages belongs to the call."""
    if not stretches["moving"].any():
        return []
    events = _events(stretches, settings)
    at = [index for index, event in enumerate(events) if isinstance(event, Call)]
    calls = [event for event in events if isinstance(event, Call)]
    found: list[Passage] = []
    origin = calls[0]
    for (first, last), destination in zip(pairwise(at), calls[1:], strict=True):
        passage = _passage(stretches, origin, destination, events[first + 1 : last])
        if passage and not _is_a_shift(passage, settings):
            found.append(passage)
            origin = destination
        elif passage is None and not (origin.real and destination.real):
            origin = destination
        else:
            origin = _one_call(origin, destination)
            if found and found[-1].destination.start == origin.start:
                found[-1] = replace(found[-1], destination=origin)
    return found


def nearness(stretches: Stretches, rows: np.ndarray, start_s: float, end_s: float) -> Floats:
    """Weights of `rows` for what the ship did between two times: near and fast ones count most."""
    hours = stretches["hours"][rows]
    since_s = stretches["start_s"][rows]
    apart_s = np.maximum(np.maximum(since_s - end_s, start_s - since_s - hours * HOUR_S), 0)
    # The far side of a long gap counts as much as its near side, so only the excess matters.
    return hours * stretches["stw_kt"][rows] ** 3 * np.exp((apart_s.min() - apart_s) / _MEMORY_S)


def _events(stretches: Stretches, settings: VoyageSettings) -> list[Run | Call | Bridge]:
    """The whole history, from a call or the log's start to a call or its end."""
    runs = runs_and_calls(stretches, settings)
    called_at = {run.port.row for run in runs if isinstance(run, Call) and run.port}
    events: list[Run | Call | Bridge] = [*edge(runs[0], ends=False), runs[0]]
    moving = np.flatnonzero(stretches["moving"])
    for before, after in pairwise(runs):
        if has_gap(before, after):
            cruise_kt = _cruise_kt(stretches, moving, before.end.time_s, after.start.time_s)
            events += fill(Gap(before, after, cruise_kt, called_at), settings)
        events.append(after)
    return [*events, *edge(runs[-1], ends=True)]


def _cruise_kt(stretches: Stretches, moving: np.ndarray, start_s: float, end_s: float) -> float:
    middle = np.searchsorted(stretches["start_s"][moving], start_s)
    rows = moving[max(middle - 12, 0) : middle + 12]
    speed_kt = stretches["distance_nm"][rows] / stretches["hours"][rows]
    weights = nearness(stretches, rows, start_s, end_s) + 1e-300
    return float(speed_kt @ weights / weights.sum())


def _passage(
    stretches: Stretches, origin: Call, destination: Call, between: list[Run | Call | Bridge]
) -> Passage | None:
    runs = [event for event in between if isinstance(event, Run)]
    bridges = tuple(event for event in between if isinstance(event, Bridge))
    times = [(run.start.time_s, run.end.time_s) for run in runs]
    times += [(bridge.start_s, bridge.end_s) for bridge in bridges]
    if not times:
        return None
    rows = range(runs[0].rows.start, runs[-1].rows.stop) if runs else range(0)
    distance_nm = stretches["distance_nm"][rows.start : rows.stop].sum()
    distance_nm += sum(bridge.distance_nm for bridge in bridges)
    return Passage(origin, destination, rows, bridges, min(times)[0], max(times)[1], distance_nm)


def _is_a_shift(passage: Passage, settings: VoyageSettings) -> bool:
    if passage.origin.regular and passage.destination.regular:
        return passage.distance_nm < min(LEAST_CROSSING_NM, settings.min_distance_nm)
    start, end = passage.origin.port, passage.destination.port
    one_port = start is not None and end is not None and start.row == end.row
    least_nm = settings.min_distance_nm + one_port * settings.port_reach_nm
    return passage.distance_nm < least_nm


def _one_call(first: Call, second: Call) -> Call:
    """Named after the berth, which is nearer to its port than an anchorage is."""
    ports = [call.port for call in (first, second) if call.port]
    port = min(ports, key=lambda port: port.doubt, default=None)
    return Call(first.start, second.end, port, first.real or second.real, second.regular)
