"""Arithmetic on a log's columns, in which NaN is a missing value."""

import numpy as np
from numpy.typing import NDArray

MINUTE_US = 60_000_000
HOUR_US = 60 * MINUTE_US
DAY_US = 24 * HOUR_US
BLOCK_US = 10 * MINUTE_US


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
    # In place: on millions of rows, fresh memory costs more than the arithmetic.
    turn = np.asarray(angle_deg / 360)
    np.rint(turn, out=turn)
    turn *= -360
    turn += angle_deg
    return np.abs(turn, out=turn)


def varies(values: NDArray) -> bool:
    return bool(np.fmax.reduce(values, initial=-np.inf) > np.fmin.reduce(values, initial=np.inf))


def wrapped(channel: str, angle_deg: NDArray) -> NDArray:
    """Longitude in [-180, 180), other angles in [0, 360). Angles in range stay exactly so."""
    low = -180.0 if channel == "lon_deg" else 0.0
    outside = (angle_deg < low) | (angle_deg >= low + 360)
    if not outside.any():
        return angle_deg
    # Rounding first keeps -1e-15 from becoming 360.
    return np.where(outside, np.round(angle_deg - low, 10) % 360 + low, angle_deg)


def block_starts(time_us: NDArray) -> NDArray:
    """Index of each block's first row, for sorted times."""
    return np.flatnonzero(np.diff(time_us // BLOCK_US, prepend=-1))
