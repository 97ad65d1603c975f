"""The `offset` filter: STW or power steps to a lasting level that nothing else explains.

A current moves SOG and leaves STW; weather and a change of speed move both; fouling is slow; a
hull is cleaned at rest; a shoal shows in the depth, a front in the wind and the sea, and real
work in the fuel. Only a fault moves one sensor at once while the ship sails on as before.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ingest.filters.settings import FilterSettings
from ingest.filters.weather_witness import weather_explains
from ingest.track.timeline import (
    HOUR_S,
    Flags,
    Floats,
    Indices,
    Timeline,
    first_known,
    running_total,
    turn_deg,
)

WINDOW = 6
"""Blocks on each side of a step that must show the two levels."""
PARTNER_SHARE = 0.7
"""A step this far below the threshold can still end an offset."""
SIGNIFICANCE = 5.0
"""Standard deviations by which a step must stand out from the signal's own wandering."""
DAY_S = 24 * HOUR_S
PAUSE_S = 4 * HOUR_S
SHORTEST_PASSAGE_S = 1.5 * DAY_S
_DEEP = np.log(100.0)
# A propeller mostly answers resistance with rpm, so P/rpm³ shows about this much of it.
_LOAD_PER_RESISTANCE = 0.3


@dataclass(frozen=True)
class _Witness:
    """A channel that would move with a real change, by more than `fixed + share * |step|`."""

    values: Floats
    share: float = 0.0
    fixed: float = 0.0


def offset(
    log: Timeline,
    power_kw: Floats,
    usable: Flags,
    hull_events_s: Floats,
    settings: FilterSettings,
) -> tuple[Flags, Flags]:
    """Offsets among the `usable` blocks, those under way and not frozen; and the proven ones.

    A step of power is proven a fault by the shaft speed or the fuel meter. Against the ship's
    speed alone it may as well be the hull's, unless it is taken back.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        log_power, log_rpm = np.log(power_kw), np.log(log["rpm"])
        log_speed, log_fuel = np.log(log.speed_kt), np.log(log["fuel_kg_h"])
        log_depth = np.log(first_known(log["sounded_m"], log["water_depth_m"]))
        has_rpm = np.isfinite(log_rpm[usable]).sum() > usable.sum() / 2
        load = log_power - 3 * (log_rpm if has_rpm else log_speed)
    stw_kt, sog_kt = log["stw_kt"], log["sog_kt"]
    heading_deg = first_known(log["heading_deg"], log["cog_deg"])
    same_course = _Witness(_unwrapped(heading_deg), fixed=10.0)
    same_draught = _Witness(log["draught_fore_m"] + log["draught_aft_m"], fixed=0.6)

    flags = np.zeros(len(log), dtype=bool)
    rows = np.flatnonzero(usable & np.isfinite(stw_kt - sog_kt))
    # At 15 kt one knot takes 7 % more rpm and 20 % more power; a third of that gives it away.
    witnesses = [_Witness(sog_kt, 0.4), _Witness(log_rpm, 0.022), _Witness(log_power, 0.07)]
    least = settings.min_stw_offset_kt
    steps = _steps(log, rows, stw_kt - sog_kt, witnesses, least)
    flags[rows] = _shifted((stw_kt - sog_kt)[rows], log.time_s[rows], steps, least, None)
    flags[rows] |= _shifted_passages(log, rows, least)

    rows = np.flatnonzero(usable & np.isfinite(load))
    witnesses = [_Witness(log_rpm, 0.12), _Witness(log_speed, 0.15), same_course, same_draught]
    witnesses += [_Witness(log_fuel, 0.4), _Witness(np.minimum(log_depth, _DEEP), fixed=0.3)]
    least = float(np.log1p(settings.min_power_offset_pct / 100))
    felt = _LOAD_PER_RESISTANCE if has_rpm else 1.0
    steps = [
        (at, size)
        for at, size in _steps(log, rows, load, witnesses, least)
        if not (np.abs(hull_events_s + DAY_S / 2 - log.time_s[rows[at]]) <= DAY_S).any()
        and not weather_explains(
            log, rows[max(at - WINDOW, 0) : at], rows[at : at + WINDOW], size / felt
        )
    ]
    settle_s = settings.new_level_hours * HOUR_S
    shifted = _shifted(load[rows], log.time_s[rows], steps, least, settle_s)
    proven = flags.copy()
    flags[rows] |= shifted
    if has_rpm or np.isfinite(log_fuel[rows]).any():
        return flags, flags
    proven[rows] |= _shifted(load[rows], log.time_s[rows], steps, least, settle_s, lone_too=False)
    return flags, proven


def _shifted_passages(log: Timeline, rows: Indices, least_kt: float) -> Flags:
    """A speed log that went wrong in port or in a gap shows no step, only a wrong passage.

    STW then stays to one side of SOG for days. Unlike a current, this also changes the distance
    logged per revolution, against the passages on which the two speeds agree.
    """
    flags = np.zeros(len(rows), dtype=bool)
    stw_kt, rpm, time_s = log["stw_kt"][rows], log["rpm"][rows], log.time_s[rows]
    gap_kt = stw_kt - log["sog_kt"][rows]
    edges = [0, *(1 + np.flatnonzero(np.diff(time_s) > PAUSE_S)), len(rows)]
    agrees, suspects = np.zeros(len(rows), dtype=bool), []
    for start, stop in pairwise(edges if len(edges) > 2 else ()):
        passage = slice(start, stop)
        mean_kt = gap_kt[passage].mean()
        agrees[passage] = abs(mean_kt) < least_kt / 2
        one_sided = np.mean(gap_kt[passage] * np.sign(mean_kt) > least_kt / 2) > 0.9
        long = time_s[stop - 1] - time_s[start] >= SHORTEST_PASSAGE_S
        if abs(mean_kt) >= least_kt and one_sided and long:
            suspects.append((passage, mean_kt))
    turning = rpm > 0
    for passage, mean_kt in suspects:
        if (agrees & turning).any() and turning[passage].any():
            usual = np.median(stw_kt[agrees & turning] / rpm[agrees & turning])
            excess_kt = np.nanmedian(stw_kt[passage] - usual * rpm[passage])
            flags[passage] = excess_kt / mean_kt > 0.6
    return flags


def _unwrapped(angle_deg: Floats) -> Floats:
    return np.cumsum(first_known(turn_deg(np.diff(angle_deg, prepend=np.nan)), 0.0))


def _middle(windows: Floats) -> Floats:
    """The median of each row of WINDOW values, NaN where most are."""
    ordered = np.sort(windows, axis=1)
    return (ordered[:, WINDOW // 2 - 1] + ordered[:, WINDOW // 2]) / 2


def _moved(before: Floats, after: Floats) -> Floats:
    """How far a witness steps, beyond a drift that runs through both windows."""
    move, half = _middle(after) - _middle(before), WINDOW // 2
    slopes = [(side[:, half:] - side[:, :half]).mean(axis=1) / half for side in (before, after)]
    drift = np.minimum(*(np.sign(move) * slopes)) * (WINDOW + 1)
    return np.abs(move) - np.fmax(drift, 0)


def _usual_step(values: Floats) -> float:
    """The robust standard deviation of what a step measures where there is none."""
    means = np.diff(running_total(values)[::WINDOW]) / WINDOW
    return float(1.48 * np.median(np.abs(np.diff(means))))


def _steps(
    log: Timeline, rows: Indices, signal: Floats, witnesses: Sequence[_Witness], least: float
) -> list[tuple[int, float]]:
    """Abrupt steps of `signal[rows]` that no witness shares: first index after each, and size.

    The windows leave out the block between them, in which the step may have happened.
    """
    values = signal[rows]
    at = 1 + np.flatnonzero(np.abs(values[2:] - values[:-2]) >= 0.6 * least)
    at = at[(at >= WINDOW) & (at < len(rows) - WINDOW)]
    first, last = rows[at - WINDOW], rows[at + WINDOW]
    at = at[(log.stretch[first] == log.stretch[last]) & (last - first <= 2 * WINDOW + 3)]
    before = rows[at[:, None] + np.arange(-WINDOW, 0)]
    after = rows[at[:, None] + np.arange(1, WINDOW + 1)]
    old, new = _middle(signal[before]), _middle(signal[after])
    size = new - old
    real = np.abs(size) >= PARTNER_SHARE * least
    if not real.any():
        return []
    at, before, after = at[real], before[real], after[real]
    old, new, size = old[real], new[real], size[real]

    departures = np.abs(np.hstack([signal[before] - old[:, None], signal[after] - new[:, None]]))
    scatter = departures.mean(axis=1)
    abrupt = (signal[after[:, 0]] - signal[before[:, -1]]) / size > 0.6
    real = abrupt & (scatter < 0.3 * np.abs(size))
    real &= np.abs(size) > SIGNIFICANCE * _usual_step(values)
    for witness in witnesses:
        with np.errstate(invalid="ignore"):
            moved = _moved(witness.values[before], witness.values[after])
        real &= ~(moved > witness.fixed + witness.share * np.abs(size))

    steps: list[tuple[int, float]] = []
    for index in np.flatnonzero(real):
        if not steps or at[index] - steps[-1][0] >= WINDOW - 1:
            still_old = (values[at[index]] - old[index]) / size[index] < 0.5
            steps.append((int(at[index] + still_old), float(size[index])))
    return steps


def _shifted(
    values: Floats,
    time_s: Floats,
    steps: list[tuple[int, float]],
    least: float,
    settle_s: float | None,
    lone_too: bool = True,
) -> Flags:
    """Which side of each step is wrong, and how far.

    `settle_s` is None for a signal whose true level is 0; see `_lone_step` for the other case.
    """
    flags = np.zeros(len(values), dtype=bool)
    if not steps:
        return flags
    edges = [0, *(at for at, _ in steps), len(values)]
    sizes = [size for _, size in steps]
    normal = 0.0 if settle_s is None else np.median(values)
    levels = np.array([np.median(values[start:stop]) for start, stop in pairwise(edges)])
    error = np.abs(levels - normal)

    # A step and its return enclose an offset, unless they enclose the pause between two.
    lone = set(range(len(steps)))
    for k in sorted(range(len(steps) - 1), key=lambda k: edges[k + 2] - edges[k + 1]):
        size = max(abs(sizes[k]), abs(sizes[k + 1]))
        returns = abs(sizes[k] + sizes[k + 1]) < 0.5 * size
        pause = min(error[k], error[k + 2]) > error[k + 1] + size / 2
        pause &= settle_s is None or len(steps) > 2  # The median alone is too weak a proof.
        # Over days the level must show too, or two stray steps would condemn all between them.
        brief = time_s[edges[k + 2] - 1] - time_s[edges[k + 1]] < DAY_S
        shows = ((levels[k + 1] - levels[[k, k + 2]]) / sizes[k]).max() > 0.4
        if {k, k + 1} <= lone and returns and (brief or shows) and not pause:
            lone -= {k, k + 1}
            flags[edges[k + 1] : edges[k + 2]] = size >= least
    for k in lone if lone_too else ():
        if abs(sizes[k]) >= least:
            span = slice(edges[k], edges[k + 2])
            at = edges[k + 1] - edges[k]
            flags[span] |= _lone_step(values[span], time_s[span], at, sizes[k], settle_s)
    return flags


def _lone_step(
    values: Floats, time_s: Floats, at: int, size: float, settle_s: float | None
) -> Flags:
    """An offset with one end in sight; the other is in port, in a gap or beyond the data.

    Each side is tried as the wrong one. It reaches as far as the values stay nearer to the
    shifted level than to the other side's (the peak of a cumulative sum).
    """
    old, new = np.median(values[:at]), np.median(values[at:])
    forward = np.cumsum((values[at:] - old) / size - 0.5)
    backward = np.cumsum((new - values[at - 1 :: -1]) / size - 0.5)
    stop, start = at + 1 + int(forward.argmax()), at - 1 - int(backward.argmax())
    recovers = time_s[-1] - time_s[stop - 1] > DAY_S
    began = time_s[start] - time_s[0] > DAY_S

    if (new - old) / size < 0.5:
        after_is_wrong = forward.max() >= backward.max()
    elif settle_s is None:
        after_is_wrong = abs(new) > abs(old)
    elif recovers != began:
        after_is_wrong = recovers
    else:
        # Nothing tells which level of power is true. One that most of the data share is taken
        # for a recalibration, once it has settled.
        after_is_wrong = True
        if len(values) - at > 2 * at:
            stop = min(stop, int(np.searchsorted(time_s, time_s[at] + settle_s)))
    flags = np.zeros(len(values), dtype=bool)
    flags[slice(at, stop) if after_is_wrong else slice(start, at)] = True
    return flags
