"""Faults planted in a simulated log, each with what the filters should make of it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ingest.track.timeline import Flags, Floats, running_total
from pipelines.demo.scenario import BLOCKS_PER_DAY, BLOCKS_PER_HOUR

Channels = dict[str, Floats]
Change = Callable[[Floats], Floats | float]

CLEAN, REPAIRED = "clean", "repaired"
_DAYS_BETWEEN_REPEATS = 90
_CALM_BLOCKS = 9
"""Steady sailing on both sides of a fault's start and end."""


@dataclass(frozen=True)
class Fault:
    """`expected` is a reject reason, REPAIRED (kept, position restored) or CLEAN (kept)."""

    name: str
    expected: str
    blocks: int
    changes: dict[str, Change]


def _hours(hours: float) -> int:
    return round(hours * BLOCKS_PER_HOUR)


def _stuck(values: Floats) -> float:
    return values[0]


def _blank(values: Floats) -> float:
    return np.nan


def _hunting(values: Floats) -> Floats:
    return values + 5.0 * (-1) ** np.arange(len(values))


def _each(change: Change, *names: str) -> dict[str, Change]:
    return dict.fromkeys(names, change)


_FIX, _SHAFT = ("lat_deg", "lon_deg"), ("power_kw", "torque_knm")
_LOGGER = (
    *(*_FIX, *_SHAFT, "stw_kt", "sog_kt", "heading_deg", "cog_deg", "rpm", "rudder_deg"),
    *("wind_rel_speed_ms", "wind_rel_dir_deg", "depth_m", "fuel_kg_h", "sea_temp_c"),
)

FAULTS = (
    Fault("stw_offset", "offset", _hours(20), {"stw_kt": lambda kt: kt + 1.4}),
    Fault("power_offset", "offset", _hours(16), _each(lambda kw: kw * 1.2, *_SHAFT)),
    Fault("dead_power_meter", CLEAN, _hours(12), _each(_blank, *_SHAFT)),
    Fault("frozen_logger", "frozen", _hours(9), _each(_stuck, *_LOGGER)),
    Fault("frozen_stw", "frozen", _hours(6), {"stw_kt": _stuck}),
    Fault("frozen_power", "frozen", _hours(5), _each(_stuck, *_SHAFT)),
    Fault("lost_sign", REPAIRED, _hours(4), {"lat_deg": np.negative}),
    Fault("frozen_fix", REPAIRED, _hours(3), _each(_stuck, *_FIX)),
    Fault("shifted_track", REPAIRED, _hours(3), {"lat_deg": lambda deg: deg - 2}),
    Fault("large_trim", "trim", _hours(3), {"draught_aft_m": lambda m: m + 3}),
    Fault("no_fix", "position", _hours(1), _each(_blank, *_FIX)),
    Fault("rudder_held_over", "rudder", _hours(1), {"rudder_deg": lambda deg: deg + 4}),
    Fault("hunting_governor", "unsteady", _hours(1), {"rpm": _hunting}),
    Fault("stw_drop_out", "missing_data", 4, {"stw_kt": _blank}),
    Fault("aerated_speed_log", "stw_sog", 3, {"stw_kt": lambda kt: kt - 4}),
    Fault("zero_fix", "position", 2, _each(np.zeros_like, *_FIX)),
    Fault("position_jump", REPAIRED, 1, {"lat_deg": lambda deg: deg + 1.5}),
    Fault("power_spike", "power_outlier", 1, _each(lambda kw: kw * 1.7, *_SHAFT)),
)


def plant(channels: Channels, steady: Flags, random: np.random.Generator) -> np.ndarray:
    """Change `channels` in place; return each block's index into FAULTS, or -1.

    Each kind comes about once in three months, as far as there is room, and starts and ends in
    steady sailing, off the equator. No two faults touch, and none is of a sensor that is absent.
    """
    length = len(steady)
    planted = np.full(length, -1, dtype=np.int8)
    calm_blocks = running_total(steady & (np.abs(channels["lat_deg"]) > 1))
    at = np.arange(_CALM_BLOCKS, length - _CALM_BLOCKS)
    calm = np.zeros(length, dtype=bool)
    calm[at] = calm_blocks[at + _CALM_BLOCKS] - calm_blocks[at - _CALM_BLOCKS] == 2 * _CALM_BLOCKS
    starts = np.flatnonzero(calm)
    if not len(starts):
        return planted
    for _ in range(max(1, round(length / BLOCKS_PER_DAY / _DAYS_BETWEEN_REPEATS))):
        for number, fault in enumerate(FAULTS):
            changes = {name: fault.changes[name] for name in fault.changes if name in channels}
            for start in random.choice(starts, 40).tolist():
                stop = start + fault.blocks
                rows = slice(start, stop)
                around = slice(start - _CALM_BLOCKS, stop + _CALM_BLOCKS)
                fits = stop < length and calm[stop] and channels["sog_kt"][rows].min() > 7
                if changes and fits and planted[around].max() < 0:
                    for name, change in changes.items():
                        channels[name][rows] = change(channels[name][rows])
                    planted[rows] = number
                    break
    return planted
