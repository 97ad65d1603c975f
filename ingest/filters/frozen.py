"""The `frozen` filter: a sensor, or the whole logger, that stands still under way.

A repeat alone proves nothing: a log written to 0.1 kt repeats for an hour in calm water, and a
made-up log may never change. A standstill counts when the same sensor, just before and after,
changes so often that chance cannot explain it, or when the ship plainly did something else.
"""

from dataclasses import dataclass

import numpy as np

from ingest.filters.settings import FilterSettings
from ingest.track.reckoning import FIX_ERROR_NM, resolution_nm
from ingest.track.timeline import (
    BLOCK_S,
    HOUR_S,
    MAKING_WAY_KT,
    Flags,
    Floats,
    Indices,
    Timeline,
    running_total,
    runs,
    within,
)

EXACT = 1e-9
"""Means of equal rows differ by rounding."""
WOBBLE = 3e-4
"""A stuck analogue signal still moves in its last digits, by less than this share."""
SHORTEST_WOBBLE_S = 2 * HOUR_S
LOG_CHANCE = np.log(1e-8)
STEPS_AROUND = 144
LEAST_CHANGES = 12
LONG_STANDSTILL_S = 12 * HOUR_S

LOGGER_CHANNELS = (
    *("lat_deg", "lon_deg", "stw_kt", "sog_kt", "heading_deg", "cog_deg", "rpm", "power_kw"),
    *("torque_knm", "rudder_deg", "wind_rel_speed_ms", "wind_rel_dir_deg", "fuel_kg_h"),
)


@dataclass(frozen=True)
class _Sensor:
    """`inside` is the deviation within each block, and `witness` a speed from another sensor.

    A relative step above `largest_noise` is a manoeuvre, and no sign of the sensor's habits.
    """

    values: Floats
    inside: Floats
    witness: Floats
    largest_noise: float


def frozen(log: Timeline, settings: FilterSettings) -> Flags:
    """Whether STW, power (or the torque or fuel that stands in for it) or the logger is stuck."""
    shortest_s = settings.frozen_minutes * 60
    torque_knm = np.where(np.isnan(log["power_kw"]), log["torque_knm"], np.nan)
    fuel_kg_h = np.where(np.isnan(np.fmax(log["power_kw"], torque_knm)), log["fuel_kg_h"], np.nan)
    no_deviation = np.full(len(log), np.nan)
    flags = _logger_stands_still(log, shortest_s)
    for sensor in (
        _Sensor(log["stw_kt"], log["stw_sd_kt"], log["sog_kt"], 0.05),
        _Sensor(log["power_kw"], log["power_sd_kw"], log.speed_kt, 0.15),
        _Sensor(torque_knm, no_deviation, log.speed_kt, 0.15),
        _Sensor(fuel_kg_h, no_deviation, log.speed_kt, 0.15),
    ):
        if np.isfinite(sensor.values).any():
            flags |= _sensor_stands_still(log, sensor, shortest_s)
    return flags


def _standstills(log: Timeline, repeats: Flags, shortest_s: float) -> tuple[Indices, Indices]:
    """First and last row of each run of repeats that covers `shortest_s`."""
    first, last = runs(repeats)
    long = log.block_s[last] - log.block_s[first] + BLOCK_S >= shortest_s
    return first[long], last[long]


def _logger_stands_still(log: Timeline, shortest_s: float) -> Flags:
    """Every channel repeats, the position too, although the logged speed must have moved it."""
    repeats = log.linked & (log.top_speed_kt[1:] >= MAKING_WAY_KT)
    repeats &= np.isfinite(log["lat_deg"][1:])
    at = np.flatnonzero(repeats)
    for name in reversed(LOGGER_CHANNELS):
        old, new = log[name][at], log[name][at + 1]
        changed = np.abs(new - old) > EXACT * np.abs(new)
        if name in ("lat_deg", "lon_deg"):
            changed &= log["fix_was_frozen"][at + 1] == 0
        if not len(at := at[~changed]):
            return np.zeros(len(log), dtype=bool)
    repeats = np.zeros_like(repeats)
    repeats[at] = True
    first, last = _standstills(log, repeats, shortest_s)
    run_nm = log.top_speed_kt[last] * (log.time_s[last] - log.time_s[first]) / HOUR_S
    moved = run_nm > FIX_ERROR_NM + 1.5 * resolution_nm(log)[last]
    return within(first[moved], last[moved] + 1, len(log))


def _sensor_stands_still(log: Timeline, sensor: _Sensor, shortest_s: float) -> Flags:
    step = np.diff(sensor.values)
    size, level = np.abs(step), np.abs(sensor.values[1:])
    moving = log.top_speed_kt >= MAKING_WAY_KT
    sailing = log.linked & moving[1:] & moving[:-1] & (size <= sensor.largest_noise * level)
    steps_before = running_total(sailing)
    flags = np.zeros(len(log), dtype=bool)
    for tolerance, least_s in ((EXACT, shortest_s), (WOBBLE, max(shortest_s, SHORTEST_WOBBLE_S))):
        repeats = log.linked & (size <= tolerance * level)
        first, last = _standstills(log, repeats, least_s)
        under_way = steps_before[last] - steps_before[first] >= 2
        first, last = first[under_way], last[under_way]
        if not len(first):
            continue
        log_chance = _log_chance_of_repeats(
            np.where(repeats, 0.0, step)[sailing],
            steps_before[first],
            steps_before[last],
            needs_noise=tolerance == WOBBLE,
        )
        stuck = log_chance + _log_chance_of_flat_blocks(sensor, moving, first, last) < LOG_CHANCE
        long = log.block_s[last] - log.block_s[first] >= LONG_STANDSTILL_S
        for run in np.flatnonzero(stuck | long):
            rows = slice(first[run], last[run] + 1)
            if flags[rows].mean() > 0.5:
                continue  # An exact standstill, whose live neighbour happens to be close.
            flat = np.ptp(sensor.values[rows]) <= 3 * tolerance * np.abs(sensor.values[rows]).max()
            if flat and (stuck[run] or _ranges_widely(sensor.witness[rows])):
                flags[rows] = True
    return flags


def _log_chance_of_repeats(
    steps: Floats, start: Indices, stop: Indices, needs_noise: bool
) -> Floats:
    """For each run of zeros in `steps`, from the sensor's habit of repeating around it.

    Infinite where the sensor shows too little life to judge by.
    """
    changed = steps != 0
    reversed_ = np.zeros(len(steps), dtype=bool)
    reversed_[np.flatnonzero(changed)[1:]] = np.diff(np.sign(steps[changed])) != 0
    earliest = np.maximum(start - STEPS_AROUND, 0)
    latest = np.minimum(stop + STEPS_AROUND, len(steps))

    def around(flags: Flags) -> Indices:
        total = running_total(flags)
        return total[start] - total[earliest] + total[latest] - total[stop]

    count, changes = start - earliest + latest - stop, around(changed)
    repeat_rate = (count - changes + 0.5) / (count + 1)
    noisy = around(reversed_) >= 0.25 * changes
    # A smooth signal that never rests is alive too, but a ramp between two plateaus is not.
    restless = (repeat_rate < 0.3) & (count >= 4 * LEAST_CHANGES) & (not needs_noise)
    restless &= ~_is_a_crest(steps, start, stop)
    # Where a fine sensor rarely starts to repeat, its other freezes are not its habit.
    start_rate = (around(~changed & np.roll(changed, 1)) + 0.5) / (changes + 1)
    rate = np.where(noisy & (start_rate < 0.1), start_rate, repeat_rate)
    alive = (changes >= np.maximum(LEAST_CHANGES, count / 5)) & (noisy | restless)
    return np.where(alive, (stop - start) * np.log(rate), np.inf)


def _is_a_crest(steps: Floats, start: Indices, stop: Indices) -> Flags:
    """Runs entered and left by one last digit, in opposite senses: a rounded signal turns there."""
    digit = np.min(np.abs(steps), where=steps != 0, initial=np.inf)
    padded = np.concatenate(([0.0], steps, [0.0]))
    entry, exit_ = padded[start], padded[stop + 1]
    return (entry * exit_ < 0) & (np.maximum(np.abs(entry), np.abs(exit_)) < 1.5 * digit)


def _log_chance_of_flat_blocks(
    sensor: _Sensor, moving: Flags, first: Indices, last: Indices
) -> Floats:
    """In a fast log, a block whose rows are all equal is further evidence, if others are not."""
    flat = sensor.inside <= 1e-6 * np.abs(sensor.values)
    others = moving & np.isfinite(sensor.inside) & ~within(first, last + 1, len(flat))
    rate = (flat[others].sum() + 1) / (others.sum() + 1)
    total = running_total(flat)
    return (total[last + 1] - total[first]) * np.log(rate if rate < 0.05 else 1.0)


def _ranges_widely(speed_kt: Floats) -> bool:
    """Whether a live speed halved or doubled: no true STW or power stays put through that."""
    speed_kt = speed_kt[np.isfinite(speed_kt)]
    if np.count_nonzero(np.diff(speed_kt)) < max(len(speed_kt) / 2, LEAST_CHANGES):
        return False
    slow_kt, fast_kt = np.percentile(speed_kt, [5, 95])
    return bool(fast_kt > max(2 * slow_kt, 2 * MAKING_WAY_KT))
