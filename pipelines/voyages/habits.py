"""The stops that a ship makes again and again, as a ferry does, however short they are."""

import numpy as np

from ingest.track.timeline import HOUR_S, Flags, Floats
from pipelines.voyages.ports import Place

LEAST_CROSSING_NM = 2.0
"""Stops that less sailing parts are one visit."""

_WITHIN_S = 7 * 24 * HOUR_S
_SAME_BERTH_NM = 1.0
_VISITS = 4
# Without a position any stop counts, so it takes more than a tanker makes in one port.
_BLIND_VISITS = 10


def recurring(time_s: Floats, run_nm: Floats, places: list[Place | None]) -> Flags:
    """For stops in the order of time, with the distance sailed up to each.

    A drifting ship does not come back to the same spot.
    """
    visit = np.cumsum(np.diff(run_nm, prepend=-np.inf) >= LEAST_CROSSING_NM)
    first = time_s.searchsorted(time_s - _WITHIN_S)
    stop = time_s.searchsorted(time_s + _WITHIN_S, side="right")
    visits = np.asarray(visit[stop - 1] - visit[first] + 1)
    flags = visits >= _BLIND_VISITS
    lat_deg = np.array([place.lat_deg if place else np.nan for place in places])
    lon_deg = np.array([place.lon_deg if place else np.nan for place in places])
    for row in np.flatnonzero(visits >= _VISITS):
        if place := places[row]:
            near = slice(first[row], stop[row])
            there = place.distance_nm(lat_deg[near], lon_deg[near]) <= _SAME_BERTH_NM
            flags[row] = np.count_nonzero(np.diff(visit[near][there])) + 1 >= _VISITS
    return flags
