"""The `frozen` filter: a sensor, or the whole logger, that stands still under way.

A repeat alone proves nothing: a log written to 0.1 kt repeats for an hour in calm water, and a
made-up log may never change. A standstill counts when the same sensor, just before and after,
changes so often that chance cannot explain it, or when the ship plainly did something else.
"""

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
CHANCE = 1e-8
STEPS_AROUND = 144
LEAST_CHANGES = 12
LONG_STANDSTILL_S = 12 * HOUR_S

LOGGER_CHANNELS = (
    *("lat_deg", "lon_deg", "stw_kt", "sog_kt", "heading_deg", "cog_deg", "rpm", "power_kw"),
    *("torque_knm", "rudder_deg", "wind_rel_speed_ms", "wind_rel_dir_deg"),
)


def frozen(log: Timeline, settings: FilterSettings) -> Flags:
    """Whether STW, power (torque, where it stands in for power) or the logger is stuck."""
    shortest_s = settings.frozen_minutes * 60
    moving = log.top_speed_kt >= MAKING_WAY_KT
    torque_knm = np.where(np.isnan(log["power_kw"]), log["torque_knm"], np.nan)
    flags = _logger_stands_still(log, shortest_s)
    for values, witness, largest_noise in (
        (log["stw_kt"], log["sog_kt"], 0.05),
        (log["power_kw"], log.speed_kt, 0.15),
        (torque_knm, log.speed_kt, 0.15),
    ):
        if np.isfinite(values).any():
            flags |= _sensor_stands_still(log, values, witness, moving, largest_noise, shortest_s)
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
    for name in LOGGER_CHANNELS:
        if not repeats.any():
            return np.zeros(len(log), dtype=bool)
        changed = np.abs(np.diff(log[name])) > EXACT * np.abs(log[name][1:])
        if name in ("lat_deg", "lon_deg"):
            changed &= log["fix_was_frozen"][1:] == 0
        repeats &= ~changed
    first, last = _standstills(log, repeats, shortest_s)
    run_nm = log.top_speed_kt[last] * (log.time_s[last] - log.time_s[first]) / HOUR_S
    moved = run_nm > FIX_ERROR_NM + 1.5 * resolution_nm(log)[last]
    return within(first[moved], last[moved] + 1, len(log))


def _sensor_stands_still(
    log: Timeline,
    values: Floats,
    witness: Floats,
    moving: Flags,
    largest_noise: float,
    shortest_s: float,
) -> Flags:
    """`largest_noise` is the relative step above which a change is a manoeuvre, not noise."""
    step = np.diff(values)
    size, level = np.abs(step), np.abs(values[1:])
    sailing = log.linked & moving[1:] & moving[:-1] & (size <= largest_noise * level)
    flags = np.zeros(len(log), dtype=bool)
    for tolerance, least_s in ((EXACT, shortest_s), (WOBBLE, max(shortest_s, SHORTEST_WOBBLE_S))):
        repeats = log.linked & (size <= tolerance * level)
        first, last = _standstills(log, repeats, least_s)
        steps_before = running_total(sailing)
        under_way = steps_before[last] - steps_before[first] >= 2
        first, last = first[under_way], last[under_way]
        if not len(first):
            continue
        stuck = _beyond_chance(
            np.where(repeats, 0.0, step)[sailing],
            steps_before[first],
            steps_before[last],
            needs_noise=tolerance == WOBBLE,
        )
        long = log.block_s[last] - log.block_s[first] >= LONG_STANDSTILL_S
        for run in np.flatnonzero(stuck | long):
            rows = slice(first[run], last[run] + 1)
            flat = np.ptp(values[rows]) <= 3 * tolerance * np.abs(values[rows]).max()
            if flat and (stuck[run] or _ranges_widely(witness[rows])):
                flags[rows] = True
    return flags


def _beyond_chance(steps: Floats, start: Indices, stop: Indices, needs_noise: bool) -> Flags:
    """Whether each run of zeros in `steps` is too long for the sensor's habit of repeating."""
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
    noisy = (around(reversed_) >= 0.25 * changes) & (repeat_rate < 0.75)
    # A smooth signal that never rests is alive too, but a ramp between two plateaus is not.
    restless = (repeat_rate < 0.3) & (count >= 4 * LEAST_CHANGES) & (not needs_noise)
    improbable = (stop - start) * np.log(repeat_rate) < np.log(CHANCE)
    return (changes >= LEAST_CHANGES) & (noisy | restless) & improbable


def _ranges_widely(speed_kt: Floats) -> bool:
    """Whether a live speed halved or doubled: no true STW or power stays put through that."""
    speed_kt = speed_kt[np.isfinite(speed_kt)]
    if np.count_nonzero(np.diff(speed_kt)) < max(len(speed_kt) / 2, LEAST_CHANGES):
        return False
    slow_kt, fast_kt = np.percentile(speed_kt, [5, 95])
    return bool(fast_kt > max(2 * slow_kt, 2 * MAKING_WAY_KT))
