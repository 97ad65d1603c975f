"""Every filter applied to a fleet's blocks (Mittendorf et al. 2023, section 2.2)."""

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import pairwise

import numpy as np
import polars as pl

from ingest.filters.frozen import LOGGER_CHANNELS, frozen
from ingest.filters.offset import offset
from ingest.filters.reasons import BLOCK_REASONS
from ingest.filters.settings import FilterSettings
from ingest.filters.sounder import with_soundings
from ingest.filters.steadiness import unsteady
from ingest.track.positions import FROZEN_FIX
from ingest.track.timeline import (
    HOUR_S,
    MAKING_WAY_KT,
    Flags,
    Floats,
    Timeline,
    first_known,
    lasting,
    timelines,
)
from rawaves_core.constants import GRAVITY_MS2, KNOT_MS

FEWEST_FOR_QUARTILES = 8
ROUNDING = 1e-9
"""16.1 - 14.1 must count as 2, whichever way the subtraction rounds."""

_BALLAST_DRAUGHT = 0.85  # of the design draught; a ship that lies deeper is laden
_NOT_STEADY = ("missing_data", "stw_sog", "unsteady", "rudder", "power_outlier", "offset")
_MARKS = ("frozen", "faulty", "believed", "has_track")
_CHANNELS = (
    *LOGGER_CHANNELS,
    *("draught_fore_m", "draught_aft_m", "sounded_m", "water_depth_m", "design_draught_m"),
    *("ballast_lpp_m", "sheltered", "sea_m", "log_wind_true_speed_ms", "wind_true_dir_deg"),
    *("wave_dir_deg", "log_wave_dir_deg"),
    *("stw_sd_kt", "sog_sd_kt", "rpm_sd", "heading_sd_deg", "rudder_sd_deg", "power_sd_kw"),
    *("track_course_deg", "position_ok", "position_resolution_deg", "fix_was_frozen", "has_waves"),
)


def reject(
    frame: pl.DataFrame,
    settings: FilterSettings,
    hull_events: Mapping[str, Sequence[date]] | None = None,
) -> pl.DataFrame:
    """Add `kept`, and `reject_reasons` with every reason that applies.

    For the ship model it adds `frozen`, `faulty` (frozen, or proven to be offset), `believed`
    (under way and not faulty), `steady`, `has_track` (the vessel logs a position) and `sounded_m`.

    `frame` is the result of `ingest.track.prepare`, with `water_depth_m` (surface to sea bed),
    `has_waves` and `design_draught_m`; and, if they apply, `sheltered`, the wave height
    `sea_m` and `ballast_lpp_m`, the length of a ship that makes passages in ballast.
    `hull_events` holds each vessel's dockings and cleanings, at which power may step without
    being an offset or an outlier.
    """
    codes = np.zeros(frame.height, dtype=np.uint16)
    marks = {name: np.zeros(frame.height, dtype=bool) for name in _MARKS}
    frame = with_soundings(frame)
    fix_was_frozen = pl.col("position_repair").str.contains(FROZEN_FIX, literal=True)
    for log in timelines(
        frame.with_columns(fix_was_frozen=fix_was_frozen.fill_null(False)), _CHANNELS
    ):
        events = np.array(sorted((hull_events or {}).get(log.vessel_id, ())), "datetime64[s]")
        verdicts = _verdicts(log, events.astype(np.float64), settings)
        for name, flags in marks.items():
            flags[log.rows] = verdicts[name]
        for bit, reason in enumerate(BLOCK_REASONS):
            if getattr(settings, reason):
                codes[log.rows] |= verdicts[reason] * np.uint16(1 << bit)

    occurs = np.bincount(codes, minlength=1) > 0
    lists = [
        [reason for bit, reason in enumerate(BLOCK_REASONS) if code >> bit & 1]
        for code in np.flatnonzero(occurs)
    ]
    reasons = pl.Series(lists, dtype=pl.List(pl.String)).gather((np.cumsum(occurs) - 1)[codes])
    not_steady = sum(1 << BLOCK_REASONS.index(reason) for reason in _NOT_STEADY)
    return frame.with_columns(
        kept=codes == 0,
        reject_reasons=reasons,
        steady=codes & not_steady == 0,
        **marks,
    )


def _verdicts(log: Timeline, events_s: Floats, settings: FilterSettings) -> dict[str, Flags]:
    slowest_kt = np.fmin(log["stw_kt"], log["sog_kt"])
    under_way = slowest_kt >= settings.min_speed_kt
    power_kw = first_known(log["power_kw"], log["torque_knm"] * log["rpm"] * np.pi / 30)
    stuck = shifted = proven = np.zeros(len(log), dtype=bool)
    if settings.frozen:
        stuck = frozen(log, settings)
    if settings.offset:
        usable = under_way & (slowest_kt >= MAKING_WAY_KT) & ~stuck
        shifted, proven = offset(log, power_kw, usable, events_s, settings)
    months = _periods(log, np.empty(0))
    speed_gap_kt = np.abs(log["stw_kt"] - log["sog_kt"])
    has_track = np.full(len(log), np.isfinite(log["lat_deg"]).any())
    no_sea, sheltered = log["has_waves"] != 1, log["sheltered"] == 1
    return {
        "missing_data": _missing(log, power_kw, under_way, months, settings),
        "position": (log["position_ok"] == 0) & has_track,
        "low_speed": slowest_kt < settings.min_speed_kt,
        "stw_sog": speed_gap_kt >= settings.max_stw_sog_kt - ROUNDING,
        "trim": _trimmed(log, settings),
        "unsteady": unsteady(log, settings),
        "rudder": _steering(log["rudder_deg"], under_way & ~stuck, months, settings),
        "power_outlier": _power_outliers(
            log, power_kw, under_way & ~stuck & ~shifted, _periods(log, events_s), settings
        ),
        "frozen": stuck,
        "offset": shifted,
        "shallow_water": _shallow(log, settings),
        "no_waves": no_sea & ~sheltered,
        "sheltered": no_sea & sheltered,
        "faulty": stuck | proven,
        "believed": under_way & (slowest_kt > 0) & ~stuck & ~proven,
        "has_track": has_track,
    }


def _trimmed(log: Timeline, settings: FilterSettings) -> Flags:
    """A ship in ballast trims by the stern to keep its propeller under water."""
    by_stern_m = log["draught_aft_m"] - log["draught_fore_m"]
    ballast_m = log["ballast_lpp_m"] * settings.max_ballast_trim_pct / 100
    light = log["draught_aft_m"] - by_stern_m / 2 < _BALLAST_DRAUGHT * log["design_draught_m"]
    limit_m = np.where(
        (by_stern_m > 0) & light, np.fmax(settings.max_trim_m, ballast_m), settings.max_trim_m
    )
    return np.abs(by_stern_m) >= limit_m - ROUNDING


def _periods(log: Timeline, events_s: Floats) -> list[slice]:
    """The rows of each calendar month, split further at `events_s`."""
    first, last = log.block_s[[0, -1]].astype("datetime64[s]").astype("datetime64[M]")
    starts_s = np.arange(first, last + 1).astype("datetime64[s]").astype(np.float64)
    edges = np.searchsorted(log.block_s, np.concatenate((starts_s, events_s, [np.inf])))
    return [slice(start, stop) for start, stop in pairwise(np.unique(edges))]


def _missing(
    log: Timeline, power_kw: Floats, under_way: Flags, months: list[slice], settings: FilterSettings
) -> Flags:
    """No speed, no direction, or a hole in a channel that the vessel normally logs.

    A sensor that stays out is a channel that the log lacks, and costs only what needs it. The
    two speeds are the exception: changing from one to the other would read as a change of hull.
    """
    heading_deg = first_known(log["heading_deg"], log["cog_deg"])
    no_direction = np.isnan(first_known(heading_deg, log["track_course_deg"]))
    flags = np.isnan(log.speed_kt) | (no_direction & under_way & (log["position_ok"] == 1))
    dead_s = settings.dead_sensor_hours * HOUR_S
    # The share of holes above which a channel is one that the vessel logs only now and then.
    for values, outage_s, sparse in (
        (log["stw_kt"], np.inf, 0.5),
        (log["sog_kt"], np.inf, 0.5),
        (heading_deg, dead_s, 0.25),
        (log["rpm"], dead_s, 0.25),
        (power_kw, dead_s, 0.25),
        (log["rudder_deg"], dead_s, 0.25),
        (log["wind_rel_speed_ms"] + log["wind_rel_dir_deg"], dead_s, 0.25),
    ):
        absent = np.isnan(values)
        if absent.all() or not absent.any():
            continue
        alive = ~lasting(absent, log, outage_s)
        for month in months:
            counted = absent[month][alive[month] & under_way[month]]
            if counted.sum() < sparse * len(counted):
                flags[month] |= absent[month] & alive[month]
    return flags


def _steering(
    rudder_deg: Floats, sound: Flags, months: list[slice], settings: FilterSettings
) -> Flags:
    flags = np.zeros(len(rudder_deg), dtype=bool)
    for month in months:
        angles_deg = rudder_deg[month]
        usual_deg = angles_deg[sound[month] & np.isfinite(angles_deg)]
        if len(usual_deg):
            flags[month] = np.abs(angles_deg - usual_deg.mean()) > settings.max_rudder_deg
    return flags


def _power_outliers(
    log: Timeline, power_kw: Floats, sound: Flags, periods: list[slice], settings: FilterSettings
) -> Flags:
    """Tukey's fences on P/rpm³, which a fixed-pitch propeller holds nearly constant.

    It rises as the ship makes less way per revolution, in heavy weather or with a foul hull. So
    each fence gives way by as much as a propeller's load can follow that speed.
    """
    rpm = log["rpm"]
    turning = np.where(rpm > 0, rpm, np.nan)
    load, advance = power_kw / (turning * turning * turning), log.speed_kt / turning
    # A stopped or reversed shaft under way has no such ratio, and is no normal sailing either.
    flags = sound & (rpm <= 0) & np.isfinite(power_kw)
    for period in periods:
        counted = sound[period] & np.isfinite(load[period])
        usual = np.sort(load[period][counted])
        if len(usual) >= FEWEST_FOR_QUARTILES:
            ranks = np.arange(len(usual))
            low, median, high = np.interp(np.array([0.25, 0.5, 0.75]) * ranks[-1], ranks, usual)
            spread = max(high - low, abs(median) * settings.min_power_iqr_pct / 100)
            margin = settings.power_iqr_factor * spread
            slip = 1 - advance[period] / max(np.median(advance[period][counted]), ROUNDING)
            allowed = abs(median) * settings.propeller_load_exponent * first_known(slip, 0.0)
            flags[period] |= load[period] < low - margin + np.minimum(allowed, 0)
            flags[period] |= load[period] > high + margin + np.maximum(allowed, 0)
    return flags


def _shallow(log: Timeline, settings: FilterSettings) -> Flags:
    """The depth Froude number U/√(g H), squared so that H ≤ 0 needs no special case."""
    fore_m, aft_m = log["draught_fore_m"], log["draught_aft_m"]
    draught_m = first_known((fore_m + aft_m) / 2, np.fmax(fore_m, aft_m))
    draught_m = first_known(draught_m, log["design_draught_m"])
    below_keel_m = np.fmin(log["water_depth_m"] - draught_m, log["sounded_m"])
    return (log.speed_kt * KNOT_MS) ** 2 > settings.max_depth_froude**2 * GRAVITY_MS2 * below_keel_m
