"""Straight legs between fixes: the track's own evidence on units and position formats."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ingest.logs.series import HOUR_US

UNDER_WAY_KT = 5.0
_MOST_LEGS = 500
# 60 kt in hundredths: the legs must show a wrong scale too.
_FASTEST_AS_LOGGED = 6000


@dataclass(frozen=True)
class Legs:
    """First and last row of each leg, and the distance that the logged speed gives for it."""

    first: NDArray
    last: NDArray
    run_nm: NDArray
    speed_kt: NDArray

    def _north_east_nm(self, lat_deg: NDArray, lon_deg: NDArray) -> tuple[NDArray, NDArray]:
        east_deg = (lon_deg[self.last] - lon_deg[self.first] + 180) % 360 - 180
        north_deg = lat_deg[self.last] - lat_deg[self.first]
        return north_deg * 60, east_deg * 60 * np.cos(np.radians(lat_deg[self.first]))

    def ratios(self, lat_deg: NDArray, lon_deg: NDArray) -> NDArray:
        """Distance between the fixes over distance run: 1 if both are read rightly."""
        return np.hypot(*self._north_east_nm(lat_deg, lon_deg)) / self.run_nm

    def courses_deg(self, lat_deg: NDArray, lon_deg: NDArray) -> NDArray:
        north_nm, east_nm = self._north_east_nm(lat_deg, lon_deg)
        return np.where(
            np.hypot(north_nm, east_nm) > 0, np.degrees(np.arctan2(east_nm, north_nm)), np.nan
        )


def find_legs(
    time_us: NDArray, has_fix: NDArray, speed_kt: NDArray | None, shortest_us: int = 1
) -> Legs:
    """Legs of up to about an hour on which the ship made way, from sorted rows."""
    none = np.array([], dtype=np.intp)
    if speed_kt is None or has_fix.sum() < 2:
        return Legs(none, none, np.array([]), np.array([]))
    fixes = np.flatnonzero(has_fix)
    leg_us = max(shortest_us, min(HOUR_US, (time_us[-1] - time_us[0]) // 8))
    ends = fixes[np.flatnonzero(np.diff((time_us[fixes] - time_us[0]) // leg_us, prepend=-1))]
    if len(ends) == 1:
        ends = fixes[[0, -1]]
    known = (speed_kt > -1) & (speed_kt < _FASTEST_AS_LOGGED)
    speeds = np.cumsum(np.where(known, speed_kt, 0.0))
    counts = np.cumsum(known)
    first, last = ends[:-1], ends[1:]
    mean_kt = (speeds[last] - speeds[first]) / np.maximum(counts[last] - counts[first], 1)
    hours = (time_us[last] - time_us[first]) / HOUR_US
    good = np.flatnonzero((mean_kt > 3) & (hours < 3.1))
    good = good[:: len(good) // _MOST_LEGS + 1]
    return Legs(first[good], last[good], (mean_kt * hours)[good], mean_kt[good])
