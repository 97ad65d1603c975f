"""Straight legs between fixes: the track's own evidence on units and position formats."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

HOUR_US = 3_600_000_000
UNDER_WAY_KT = 5.0
_MOST_LEGS = 500


@dataclass(frozen=True)
class Legs:
    """First and last row of each leg, and the distance that the logged speed gives for it."""

    first: NDArray
    last: NDArray
    run_nm: NDArray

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
        return Legs(none, none, np.array([]))
    fixes = np.flatnonzero(has_fix)
    leg_us = max(shortest_us, min(HOUR_US, (time_us[-1] - time_us[0]) // 8))
    ends = fixes[np.flatnonzero(np.diff((time_us[fixes] - time_us[0]) // leg_us, prepend=-1))]
    if len(ends) == 1:
        ends = fixes[[0, -1]]
    known = (speed_kt > -1) & (speed_kt < 120)
    speeds = np.cumsum(np.where(known, speed_kt, 0.0))
    counts = np.cumsum(known)
    first, last = ends[:-1], ends[1:]
    mean_kt = (speeds[last] - speeds[first]) / np.maximum(counts[last] - counts[first], 1)
    hours = (time_us[last] - time_us[first]) / HOUR_US
    good = np.flatnonzero((mean_kt > 3) & (hours < 3.1))
    good = good[:: len(good) // _MOST_LEGS + 1]
    return Legs(first[good], last[good], (mean_kt * hours)[good])


def quartiles(values: NDArray) -> tuple[float, float, float]:
    """Lower quartile, median and upper quartile of a thinned sample; NaN if there is none."""
    values = values[np.isfinite(values)]
    if not len(values):
        return np.nan, np.nan, np.nan
    values = np.sort(values[:: len(values) // 500 + 1])
    low, middle, high = values[[len(values) // 4, len(values) // 2, 3 * len(values) // 4]]
    return float(low), float(middle), float(high)


def median(values: NDArray) -> float:
    return quartiles(values)[1]


def turn_deg(angle_deg: NDArray) -> NDArray:
    """The size of a difference of two angles, taken the short way round."""
    return np.abs(angle_deg - 360 * np.rint(angle_deg / 360))
