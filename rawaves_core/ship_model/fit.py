"""Fitting one ship's model to its record."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rawaves_core.checks import Floats
from rawaves_core.ship import Ship
from rawaves_core.ship_model.band import scatter_of
from rawaves_core.ship_model.engine import Engine, fit_engine, meter_steps, stepped
from rawaves_core.ship_model.hull import FRESH_DAYS, Hull
from rawaves_core.ship_model.model import YEAR_DAYS, Factors, History, ShipModel, day_numbers
from rawaves_core.ship_model.power import PowerFit, circumstances, fit_power
from rawaves_core.ship_model.record import Record
from rawaves_core.ship_model.series import Series
from rawaves_core.ship_model.timeline import LONG_STAY_DAYS, timeline_of
from rawaves_core.ship_model.witnesses import Verdict, judge_log

_LEAST_HOURS = 1.0
# Fewer days than this, a year from all others, are a clock's fault.
_STRAY_DAYS = 5
_RECENT_DAYS = 90
# What a speed may drift by in a year when no second speed checks it.
_UNCHECKED_DRIFT_SD = 0.005
# How far a hull's ln R may stray from its forecast in a year, beside the doubt about its rate.
_YEARLY_SD = 0.05
# With a logged draught on this many days, or on most, the other days are left out.
_LEAST_DRAUGHT_DAYS = 30
# Of a step that a change of loading would explain: enough that its interval holds zero.
_LOADING_SHARE, _STAY_LOADING_SD = 0.55, 0.03
# No cleaning takes ln R this far below a docked hull's, or below one of unknown state or draught.
_BELOW_DOCKED, _BELOW_ANY = 0.18, 0.4


@dataclass(frozen=True)
class ShipFit:
    """A model, and what its fit found. Series run over `hull.days`.

    Attributes:
        used: the stretches that the fit rests on.
        log_error: ln of the speed log's reading over the truth, where it is blamed; else 0.
        speed_exponent: of calm-water resistance, so that the log added −exponent · error to ln R.
        meter_steps: day and size, in ln P, of each step that is the power meter's.
        odd_days: left out, as they lie beyond a drop in power that no cleaning explains.
    """

    model: ShipModel
    hull: Hull
    used: Record
    verdict: Verdict
    log_error: Floats
    speed_exponent: float
    meter_steps: list[tuple[float, float]] = field(default_factory=list)
    odd_days: tuple[float, ...] = ()


def fit_ship_model(
    ship: Ship,
    record: Record,
    dry_dockings: ArrayLike | Sequence = (),
    cleanings: ArrayLike | Sequence = (),
    *,
    least_log_drift_pct_per_year: float = 0.5,
    judge_sensors: bool = True,
) -> ShipFit:
    """Move the physics as far as the record can. ValueError if it holds no measured power.

    The result's `model` predicts. Its `hull.condition` is the added power on each of `hull.days`,
    and `hull.events` are the steps. Without `judge_sensors` a drifting sensor passes for the hull,
    which foretells as well.
    """
    dockings, cleaned = (tuple(day_numbers(days).tolist()) for days in (dry_dockings, cleanings))
    measured, used = usable(record)
    if not used.any():
        raise ValueError("no stretch under way has a measured power or fuel")
    given, engine = record, fit_engine(ship, record.take(used))
    record = replace(
        record, power_kw=record.power_kw / np.where(record.from_fuel, engine.factor, 1)
    )
    rows, days = record.take(used), np.unique(record.day)
    at, exponent = np.searchsorted(days, rows.day), float(rows.terms.exponent.mean())
    timeline = timeline_of(rows, record, dockings + cleaned)
    judged = judge_sensors and timeline.search
    meter = meter_steps(ship, engine, rows, timeline) if judged else []
    # The fit is to the power as the meter reads it now.
    reading = stepped(meter, days) - stepped(meter, days[-1:])
    true_rows = replace(rows, power_kw=rows.power_kw / np.exp(reading[at]))
    power, verdict = fit_power(true_rows, timeline), Verdict()
    speed_exponent = power.speed_exponent
    if judged:
        seeming = power.series.curve(power.series.columns(days))
        least = least_log_drift_pct_per_year / 100
        verdict = judge_log(ship, true_rows, days, seeming, speed_exponent, dockings, least)
    log_error = verdict.error(len(days))
    worth = -speed_exponent * (1 - _daily_mean(record, days, record.over_ground))
    if log_error.any():
        power = fit_power(true_rows, timeline, (worth * log_error)[at])

    if judged and (odd := _beyond_cleaning(power, rows, dockings)).any():
        sound_kw = np.where(np.isin(given.day, rows.day[odd]), np.nan, given.power_kw)
        fit = fit_ship_model(
            *(ship, replace(given, power_kw=sound_kw), dry_dockings, cleanings),
            least_log_drift_pct_per_year=least_log_drift_pct_per_year,
        )
        return replace(fit, odd_days=tuple(np.union1d(fit.odd_days, rows.day[odd]).tolist()))

    doubts = [worth * change.shape * change.sd for change in verdict.changes]
    if verdict.witness is None:
        doubts.append(speed_exponent * _UNCHECKED_DRIFT_SD * (days - days[0]) / YEAR_DAYS)
    if rows.no_draught.any():
        doubts += _loading_doubts(power.series, days)
    lean = sum(worth * change.shape * (change.mean - change.applied) for change in verdict.changes)
    doubt_columns = np.reshape(doubts, (-1, len(days))).T
    hull = Hull(days, power.series, exponent, dockings, cleaned, doubt_columns, lean + 0 * days)

    shifts = _daily_mean(record, days, circumstances(record) @ power.shifts)
    history = _history(
        hull, power.level + worth * log_error + reading / exponent, shifts, rows.day[-1]
    )
    model = ShipModel(
        ship,
        _with_engine(power.factors, engine),
        history,
        fitted=True,
        sea_temp_c=_sea_temp_c(rows),
    )
    seen = record.take(measured)
    lately = power.series.columns(rows.day[-1:]) - power.series.columns(rows.day).mean(axis=0)
    level_sd = exponent * float(power.series.sd(lately)[0])
    scatter = replace(
        scatter_of(seen, model.predict(seen.terms, seen.day), level_sd),
        yearly_sd=exponent * float(np.hypot(hull.growth_per_year[1], _YEARLY_SD)),
        speed_sd=exponent * power.speed_slope_sd,
    )
    model = replace(model, scatter=scatter)
    return ShipFit(model, hull, rows, verdict, log_error, speed_exponent, meter)


def usable(record: Record) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """The stretches with a measured power and a credible date, and those of them to fit on.

    Logged draughts and stand-ins are never mixed: their difference would pass for the hull.
    """
    terms = record.terms
    measured = (record.power_kw > 0) & (terms.calm_kw > 0) & (record.hours > 0)
    measured &= np.isfinite(record.power_kw + terms.calm_kw + terms.exponent + terms.draught_m)
    days = np.unique(record.day[measured])
    cluster = np.cumsum(np.diff(days, prepend=days[:1]) > YEAR_DAYS)
    sizes = np.bincount(cluster)
    measured &= np.isin(record.day, days[sizes[cluster] >= min(_STRAY_DAYS, sizes.max(initial=0))])
    logged, guessed = (
        len(np.unique(record.day[measured & flag]))
        for flag in (~record.no_draught, record.no_draught)
    )
    measured &= record.no_draught != (logged >= min(guessed, _LEAST_DRAUGHT_DAYS))
    best = measured & record.steady & (record.hours >= _LEAST_HOURS)
    # A ship that is hardly ever steady, or in deep water, is better known by all its sailing.
    enough = record.hours[best].sum() >= 0.1 * record.hours[measured].sum()
    return measured, best if enough else measured


def _beyond_cleaning(power: PowerFit, rows: Record, dockings: tuple[float, ...]) -> NDArray:
    """Of a drop that must be a sensor's, the stretches on the side further from the physics."""
    series = power.series
    curve = series.curve(series.columns(rows.day))
    for day in sorted(series.found):
        before = rows.day < day
        docked = any(rows.day[0] - FRESH_DAYS < docking < day for docking in dockings)
        limit = _BELOW_DOCKED if docked and not rows.no_draught.any() else _BELOW_ANY
        best, after = curve[before].min(), curve[~before][0]
        if after < best - limit:
            if abs(power.level + after) < abs(power.level + best):
                return before
            return ~before & (curve < best - limit / 2)
    return np.zeros(len(rows), bool)


def _loading_doubts(series: Series, days: Floats) -> list[Floats]:
    """Without a draught, a step in port may be the cargo's. After a long stay, less likely so."""
    timeline, doubts = series.timeline, []
    for day in series.found:
        sd = _LOADING_SHARE * abs(series.step(day)[0])
        if timeline.idle_days[np.searchsorted(timeline.day, day)] >= LONG_STAY_DAYS:
            sd = min(sd, _STAY_LOADING_SD)
        doubts.append(np.where(days >= day, sd, 0.0))
    return doubts


def _history(hull: Hull, level: Floats, shifts: Floats, last_day: float) -> History:
    """`level` and `shifts` are of ln R on the hull's days. Days after a stray date are left out."""
    fouling = np.maximum(hull.fouling, 0)
    level = level + hull.curve - fouling
    days = hull.days[hull.days <= last_day + YEAR_DAYS]
    level, shifts, fouling = (values[: len(days)] for values in (level, shifts, fouling))
    next_level = float(np.exp(level[-1] + shifts[days > days[-1] - _RECENT_DAYS].mean()))
    growth = max(hull.growth_per_year[0], 0)
    events = hull.dockings + hull.cleanings
    return History(days, np.exp(level + shifts), np.exp(fouling), next_level, growth, events)


def _with_engine(factors: Factors, engine: Engine) -> Factors:
    return replace(
        factors, fuel_factor=engine.factor, fuel_slope=engine.slope, fuel_power_kw=engine.power_kw
    )


def _daily_mean(record: Record, days: Floats, values: NDArray) -> Floats:
    at = np.searchsorted(days, record.day)
    return np.bincount(at, record.hours * values) / np.maximum(np.bincount(at, record.hours), 1e-9)


def _sea_temp_c(rows: Record) -> float:
    recent = (rows.day > rows.day[-1] - _RECENT_DAYS) & ~np.isnan(rows.sea_temp_c)
    if not recent.any():
        return np.nan
    return float(np.average(rows.sea_temp_c[recent], weights=rows.hours[recent]))
