"""Fixes that would spoil their block's mean position."""

import numpy as np
from numpy.typing import NDArray

from ingest.logs.series import block_starts, turn_deg

# Further than a ship at 45 kt gets in a block, with a position to the nearest minute.
_REACH_DEG = 9 / 60


def wild_fixes(time_us: NDArray, lat_deg: NDArray, lon_deg: NDArray) -> NDArray:
    """Rows whose fix lies out of reach of their block's median fix.

    If no majority of a block's fixes lie together, all of them are wild.
    """
    starts = block_starts(time_us)
    if len(starts) == len(time_us):
        return starts[:0]
    sizes = np.diff(starts, append=len(time_us))
    spread_deg = np.maximum(_range(lat_deg, starts), _range(lon_deg, starts))
    suspect = spread_deg > _REACH_DEG
    rows = np.flatnonzero(np.repeat(suspect, sizes) & np.isfinite(lat_deg + lon_deg))
    if not len(rows):
        return rows
    starts = block_starts(time_us[rows])
    sizes = np.diff(starts, append=len(rows))
    block = np.repeat(np.arange(len(starts)), sizes)

    def off_median(values: NDArray) -> NDArray:
        middle = values[np.lexsort((values, block))][starts + sizes // 2]
        return values - middle[block]

    lat, lon = lat_deg[rows], lon_deg[rows]
    # Cut the circle where the block is not, so that the date line is no jump.
    east = np.add.reduceat(np.cos(np.radians(lon)), starts)[block] < 0
    lon = np.where(east, lon % 360, (lon + 180) % 360 - 180)
    across_deg = turn_deg(off_median(lon)) * np.cos(np.radians(lat))
    wild = np.hypot(off_median(lat), across_deg) > _REACH_DEG
    no_majority = 2 * np.add.reduceat(wild, starts, dtype=np.int64) >= sizes
    return rows[wild | no_majority[block]]


def _range(values: NDArray, starts: NDArray) -> NDArray:
    return np.fmax.reduceat(values, starts) - np.fmin.reduceat(values, starts)


def shares_times_with_far_rows(time_us: NDArray, lat_deg: NDArray, lon_deg: NDArray) -> bool:
    """Whether the log is mostly in two places at once, as with two ships in one series."""
    same = np.flatnonzero(np.diff(time_us) == 0)
    apart_deg = np.abs(lat_deg[same + 1] - lat_deg[same]) + turn_deg(
        lon_deg[same + 1] - lon_deg[same]
    )
    return int(np.sum(apart_deg > 1)) > max(3, len(time_us) / 10)
