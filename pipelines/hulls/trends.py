"""One vessel's daily means, turned into trends, steps, baselines and indicators."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from ingest.config import Vessel
from ingest.config.hull_settings import PerformanceSettings
from rawaves_core.iso19030 import trends
from rawaves_core.iso19030.indicators import Period, Record, indicators
from rawaves_core.iso19030.trends import Basis, Days, Estimate, HullFit

Row = dict[str, Any]
BASES: tuple[Basis, ...] = ("iso19030", "wave_corrected")
TABLES = ("hull_trends", "hull_steps", "hull_baselines", "hull_indicators")
_EPOCH = datetime(1970, 1, 1)
_NO_SAMPLES = {
    "iso19030": "No kept sample meets the reference conditions of ISO 19030.",
    "wave_corrected": "No kept sample has power, wind and wave data.",
    "light": "No kept sample with power was taken in light weather.",
}


@dataclass(frozen=True)
class _Stretch:
    """A period between events, and what the speed log did in it."""

    period: Period
    drift: Estimate | None
    drifts: bool | None


@dataclass(frozen=True)
class _Outcome:
    """`fit` may be of the level alone, or absent; `reason` then says why there is no trend."""

    days: Days
    fit: HullFit | None
    reason: str | None


def vessel_rows(
    vessel: Vessel, logged: Period, days: Mapping[str, Days], settings: PerformanceSettings
) -> dict[str, list[Row]]:
    """The rows of each of `TABLES`. Days, and the span of the log, count from 1970."""
    events = {_number(day): "cleaning" for day in vessel.cleanings}
    events |= {_number(day): "dry_docking" for day in vessel.dry_dockings}
    edges = [logged[0], *sorted(day for day in events if logged[0] < day < logged[1]), logged[1]]
    stretches = [_stretch(period, days["wave_corrected"], settings) for period in pairwise(edges)]
    rows: dict[str, list[Row]] = {table: [] for table in TABLES}
    for basis in BASES:
        outcomes = [_fit(days[basis].between(*s.period), basis, settings) for s in stretches]
        rows["hull_trends"] += [
            _trend_row(stretch, basis, outcome, settings)
            for stretch, outcome in zip(stretches, outcomes, strict=True)
        ]
        for day, (before, after) in zip(edges[1:-1], pairwise(outcomes), strict=True):
            step = trends.step_pct(before.fit, after.fit) if before.fit and after.fit else None
            row = {"event_date": _date(day), "event": events[day], "basis": basis}
            rows["hull_steps"].append(row | _columns(step, "step_pct", "ci_low", "ci_high"))
        for row in _indicator_rows(vessel, logged, basis, days[basis], stretches, settings):
            rows["hull_indicators"].append(row | {"basis": basis})
    for stretch in stretches:
        outcome = _fit(days["light"].between(*stretch.period), "light", settings)
        rows["hull_baselines"].append(_baseline_row(stretch, outcome))
    return {table: [row | {"vessel_id": vessel.id} for row in rows[table]] for table in TABLES}


def _stretch(period: Period, days: Days, settings: PerformanceSettings) -> _Stretch:
    days = days.between(*period)
    days = days.take(~np.isnan(days.stw_over_sog))
    if trends.shortfall(days, settings.min_trend_days, settings.min_days_with_data):
        return _Stretch(period, None, None)
    drift = trends.log_drift_pct_per_year(days)
    drifts = drift.significant and abs(drift.value) >= settings.min_log_drift_pct_per_year
    return _Stretch(period, drift, drifts)


def _fit(days: Days, basis: Basis, settings: PerformanceSettings) -> _Outcome:
    if not len(days):
        return _Outcome(days, None, _NO_SAMPLES[basis])
    reason = trends.shortfall(days, settings.min_trend_days, settings.min_days_with_data)
    if len(days) < trends.MIN_LEVEL_DAYS:
        return _Outcome(days, None, reason)
    fit = trends.fit_hull(days, basis, sloped=reason is None)
    if fit.level <= 0:
        return _Outcome(days, None, "The fitted starting power is not positive; check the log.")
    return _Outcome(days, fit, reason)


def _period_row(stretch: _Stretch, outcome: _Outcome) -> Row:
    start, end = (_EPOCH + timedelta(day) for day in stretch.period)
    days = outcome.days
    return {
        "period_start": start,
        "period_end": end,
        "n_samples": int(days.n_samples.sum()),
        "n_days": len(days),
        "first_day": _date(days.day[0]) if len(days) else None,
        "reason": outcome.reason,
    }


def _trend_row(
    stretch: _Stretch, basis: Basis, outcome: _Outcome, settings: PerformanceSettings
) -> Row:
    days, fit, drift = outcome.days, outcome.fit, stretch.drift
    row = _period_row(stretch, outcome) | {
        "basis": basis,
        "last_day": _date(days.day[-1]) if len(days) else None,
        "log_drift_pct_per_year": drift and drift.value,
        "log_drifts": stretch.drifts,
    }
    if fit is None or outcome.reason:
        return row
    hull = trend = fit.trend_pct_per_year
    if drift and stretch.drifts:
        hull = trends.trend_without_log_drift(days, basis, drift)
    large = hull.value * days.years[-1] >= settings.alarm_added_power_pct
    return row | {
        **_columns(trend, "added_power_pct_per_year", "ci_low", "ci_high"),
        **_columns(hull, "hull_pct_per_year", "hull_ci_low", "hull_ci_high"),
        "fitted_first_pct": 100 * (fit.ratio_at(days.day[0], fit.centre).value - 1),
        "fitted_last_pct": 100 * (fit.ratio_at(days.day[-1], fit.centre).value - 1),
        "alarm": bool(large and hull.significant),
    }


def _baseline_row(stretch: _Stretch, outcome: _Outcome) -> Row:
    row, days, fit = _period_row(stretch, outcome), outcome.days, outcome.fit
    if fit is None:
        return row
    names = ("level", "drift_per_year", "speed_slope", "speed_curvature", "draught_slope")
    row |= dict(zip(names, fit.fit.coefficients.tolist(), strict=False))
    for name, centre in zip(("speed_kt", "draught_m"), fit.centre.tolist(), strict=False):
        values = getattr(days, name)
        row |= {name: centre, f"min_{name}": values.min(), f"max_{name}": values.max()}
    row["log_part_per_year"] = 0.0
    if outcome.reason:
        row["drift_per_year"] = None
    elif stretch.drift and stretch.drifts:
        hull = trends.fit_hull(trends.without_log_drift(days, "light", stretch.drift), "light")
        row["log_part_per_year"] = row["drift_per_year"] - hull.fit.coefficients[1]
    return row


def _indicator_rows(
    vessel: Vessel,
    logged: Period,
    basis: Basis,
    days: Days,
    stretches: list[_Stretch],
    settings: PerformanceSettings,
) -> Iterator[Row]:
    rules = settings.long_period_days, settings.short_period_days, settings.min_indicator_samples
    weights = days.n_samples if basis == "iso19030" else days.precision
    record = Record(days.day, days.n_samples, days.performance_value_pct, weights, logged, *rules)
    events = ([_number(day) for day in dates] for dates in (vessel.dry_dockings, vessel.cleanings))
    drifting = [stretch.period for stretch in stretches if stretch.drifts]
    for found in indicators(record, *events):
        row = {
            "indicator": found.name,
            "event_date": None if found.event is None else _date(found.event),
            "value_pct": found.value_pct,
            "reason": found.reason,
            "n_reference": found.n_reference,
            "n_evaluation": found.n_evaluation,
        }
        if found.reference and found.evaluation:
            for name, (start, end) in (
                ("reference", found.reference),
                ("evaluation", found.evaluation),
            ):
                row |= {f"{name}_start": _date(start), f"{name}_end": _date(end)}
            first, last = found.reference[0], found.evaluation[1]
            row["log_drifts"] = any(start < last and end > first for start, end in drifting)
        limit = settings.trigger_speed_loss_pct
        if found.name == "maintenance_trigger" and limit and found.value_pct is not None:
            row["due"] = found.value_pct <= -limit
        yield row


def _columns(estimate: Estimate | None, *names: str) -> Row:
    values = (estimate.value, *estimate.interval) if estimate else (None, None, None)
    return dict(zip(names, values, strict=True))


def _number(day: date) -> int:
    return (day - _EPOCH.date()).days


def _date(number: float) -> date:
    return _EPOCH.date() + timedelta(int(number))
