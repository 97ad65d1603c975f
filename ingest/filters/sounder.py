"""Which readings of the echo sounder can be believed.

A sounder that has lost the bottom reads zero, holds its last value, or ranges on bubbles and
plankton a few metres under the keel.
"""

import numpy as np
import polars as pl

from ingest.track.timeline import (
    HOUR_S,
    MAKING_WAY_KT,
    Flags,
    Floats,
    Timeline,
    runs,
    timelines,
    within,
)

SQUAT_M_PER_KT2 = 0.005
"""Barrass's squat in open water, C_B V²/100, for the finest hull: no ship sails with less."""
HELD_S = 3 * HOUR_S
OCEAN_M = 500.0
FALSE_ECHO_M = 100.0
WIDEST_BANK_S = 12 * HOUR_S
"""A bank that takes longer to cross spans several cells of the coarsest chart, and shows in it."""
ECHO_PAUSE_S = 2 * HOUR_S


def with_soundings(frame: pl.DataFrame) -> pl.DataFrame:
    """Add `sounded_m`: `depth_m` where it can be believed. `frame` is as for `reject`."""
    sounded_m = np.full(frame.height, np.nan)
    if frame["depth_m"].null_count() < frame.height:
        for log in timelines(frame, ("depth_m", "water_depth_m")):
            sounded_m[log.rows] = np.where(_lost(log), np.nan, log["depth_m"])
    return frame.with_columns(pl.Series("sounded_m", sounded_m, nan_to_null=True))


def _lost(log: Timeline) -> Flags:
    depth_m, moving = log["depth_m"], log.top_speed_kt >= MAKING_WAY_KT
    aground = (depth_m <= 0) | (depth_m < SQUAT_M_PER_KT2 * log.speed_kt**2)
    return aground | _held(log, depth_m, moving) | _false_echoes(log, depth_m, moving)


def _held(log: Timeline, depth_m: Floats, moving: Flags) -> Flags:
    """One value for hours under way, from a sounder that otherwise changes at most steps."""
    steps = moving[1:] & moving[:-1] & np.isfinite(np.diff(depth_m))
    repeats = steps & (np.diff(depth_m) == 0)
    first, last = runs(repeats)
    long = log.block_s[last] - log.block_s[first] >= HELD_S
    held = within(first[long] + 1, last[long] + 1, len(log))
    others = steps & ~held[1:]
    alive = (others & ~repeats).sum() >= max(12, others.sum() / 2)
    return held & alive


def _false_echoes(log: Timeline, depth_m: Floats, moving: Flags) -> Flags:
    """Shoal readings that go on, or keep coming back, where the chart has the open ocean."""
    flags = np.zeros(len(log), dtype=bool)
    rows = np.flatnonzero(moving & (depth_m < FALSE_ECHO_M) & (log["water_depth_m"] >= OCEAN_M))
    if len(rows):
        first, last = runs(np.diff(log.block_s[rows]) <= ECHO_PAUSE_S)
        long = log.block_s[rows[last]] - log.block_s[rows[first]] >= WIDEST_BANK_S
        flags[rows] = within(first[long], last[long] + 1, len(rows))
    return flags
