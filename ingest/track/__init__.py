"""Make a fleet's blocks ready for the filters: positions, course, draughts and dead zeros."""

from datetime import timedelta

import numpy as np
import polars as pl

from ingest.track.course import track_course_deg
from ingest.track.positions import repair_positions
from ingest.track.timeline import HOUR_S, Floats, Timeline, lasting, timelines

__all__ = ["DRAUGHT_REACH", "prepare", "repair_positions"]

DRAUGHT_REACH = timedelta(days=40)
"""How far a draught reading carries: a loading computer may be silent for a whole passage."""

_DRAUGHTS = ("draught_fore_m", "draught_aft_m")
_SHAFT = ("rpm", "power_kw", "torque_knm", "fuel_kg_h")
_TRACK = ("lat_deg", "lon_deg", "position_ok", "position_resolution_deg", "heading_deg", "cog_deg")
_COASTING_KT = 5.0
_COASTING_S = 2 * HOUR_S


def prepare(blocks: pl.DataFrame) -> pl.DataFrame:
    """Return `blocks`, which are sorted by vessel and time, with the same rows in that order.

    Positions are repaired as in `repair_positions`, `track_course_deg` is added where the log
    has no heading and no course, draughts are interpolated, and the zeros of a dead shaft sensor
    become null.
    """
    frame = repair_positions(blocks)
    # Few channels ever read zero, and only those need a look.
    shaft = [name for name in _SHAFT if name in frame.columns and (frame[name] == 0).any()]
    filled = {name: np.empty(frame.height) for name in ("track_course_deg", *_DRAUGHTS, *shaft)}
    for log in timelines(frame, (*_TRACK, *_DRAUGHTS, *shaft)):
        filled["track_course_deg"][log.rows] = track_course_deg(log)
        for name in _DRAUGHTS:
            filled[name][log.rows] = _interpolated(log[name], log.block_s)
        for name in shaft:
            filled[name][log.rows] = _without_dead_zeros(log[name], log)
    return frame.with_columns(
        pl.Series(name, values, nan_to_null=True) for name, values in filled.items()
    )


def _interpolated(draught_m: Floats, time_s: Floats) -> Floats:
    """Linear in time between readings within reach; held where only one side has one."""
    known = np.isfinite(draught_m)
    if known.all() or not known.any():
        return draught_m
    read_s = np.concatenate(([-np.inf], time_s[known], [np.inf]))
    read_m = np.concatenate(([np.nan], draught_m[known], [np.nan]))
    before = np.cumsum(known)
    reach_s = DRAUGHT_REACH.total_seconds()
    has_before = time_s - read_s[before] <= reach_s
    has_after = read_s[before + 1] - time_s <= reach_s
    between_m = np.interp(time_s, read_s[1:-1], read_m[1:-1])
    return np.select(
        [has_before & has_after, has_before, has_after],
        [between_m, read_m[before], read_m[before + 1]],
        np.nan,
    )


def _without_dead_zeros(values: Floats, log: Timeline) -> Floats:
    """No ship coasts for hours: a shaft channel that reads zero so long is not measuring."""
    dead = lasting((values == 0) & (log.speed_kt >= _COASTING_KT), log, _COASTING_S)
    return np.where(dead, np.nan, values)
