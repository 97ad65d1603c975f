"""What ISO 19030 makes of a vessel's daily means: its trends, steps and indicators."""

from collections.abc import Iterator
from dataclasses import dataclass

from pipelines.hulls.model_rows import Row
from pipelines.hulls.periods import Stretch
from pipelines.hulls.summaries import as_date, day_number
from pipelines.hulls.vessel import Fitted
from rawaves_core.iso19030 import trends
from rawaves_core.iso19030.indicators import Record, indicators
from rawaves_core.iso19030.trends import Days, Estimate, HullFit

# Of a drift that two witnesses agree on, about this share is unsure.
_DRIFT_SD = 0.15


@dataclass(frozen=True)
class Outcome:
    """`fit` may be of the level alone, or absent; `reason` then says why there is no trend."""

    days: Days
    fit: HullFit | None
    reason: str | None


def fit_period(stretch: Stretch) -> Outcome:
    days = stretch.fitted.summaries.days["iso19030"].between(*stretch.period)
    if not len(days):
        return Outcome(days, None, "No kept sample meets the reference conditions of ISO 19030.")
    reason = stretch.fitted.shortfall(days.day)
    if len(days) < trends.MIN_LEVEL_DAYS:
        return Outcome(days, None, reason)
    fit = trends.fit_hull(days, sloped=reason is None)
    if fit.level <= 0:
        return Outcome(days, None, "The fitted starting power is not positive; check the log.")
    return Outcome(days, fit, reason)


def trend_row(stretch: Stretch, outcome: Outcome) -> Row:
    """Of `hull_trends`. Whether the log has drifted is the ship model's verdict."""
    days, fit = outcome.days, outcome.fit
    row = stretch.row(days.day, days.n_samples, outcome.reason) | stretch.log_columns
    row["last_day"] = as_date(days.day[-1]) if len(days) else None
    if fit is None or outcome.reason:
        return row
    hull = trend = fit.trend_pct_per_year
    if stretch.log_change:
        drift = 100 * stretch.log_change / stretch.years
        hull = trends.trend_without_log_drift(days, drift, _DRIFT_SD * abs(drift))
    large = hull.value * days.years[-1] >= stretch.fitted.settings.alarm_added_power_pct
    return row | {
        **_columns(trend, "added_power_pct_per_year", "ci_low", "ci_high"),
        **_columns(hull, "hull_pct_per_year", "hull_ci_low", "hull_ci_high"),
        "fitted_first_pct": 100 * (fit.ratio_at(days.day[0], fit.centre).value - 1),
        "fitted_last_pct": 100 * (fit.ratio_at(days.day[-1], fit.centre).value - 1),
        "alarm": bool(large and hull.significant),
    }


def step_columns(before: Outcome, after: Outcome) -> Row:
    """Of `hull_steps`."""
    step = trends.step_pct(before.fit, after.fit) if before.fit and after.fit else None
    return _columns(step, "step_pct", "ci_low", "ci_high")


def indicator_rows(fitted: Fitted, basis: str, stretches: list[Stretch]) -> Iterator[Row]:
    """Of `hull_indicators`."""
    vessel, settings, logged = fitted.vessel, fitted.settings, fitted.summaries.logged
    days = fitted.summaries.days[basis]
    rules = settings.long_period_days, settings.short_period_days, settings.min_indicator_samples
    weights = days.n_samples if basis == "iso19030" else days.precision
    record = Record(days.day, days.n_samples, days.performance_value_pct, weights, logged, *rules)
    events = (
        [day_number(day) for day in dates] for dates in (vessel.dry_dockings, vessel.cleanings)
    )
    drifting = [stretch.period for stretch in stretches if stretch.log_change]
    for found in indicators(record, *events):
        row: Row = {
            "indicator": found.name,
            "event_date": None if found.event is None else as_date(found.event),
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
                row |= {f"{name}_start": as_date(start), f"{name}_end": as_date(end)}
            first, last = found.reference[0], found.evaluation[1]
            row["log_drifts"] = any(start < last and end > first for start, end in drifting)
        limit = settings.trigger_speed_loss_pct
        if found.name == "maintenance_trigger" and limit and found.value_pct is not None:
            row["due"] = found.value_pct <= -limit
        yield row


def _columns(estimate: Estimate | None, *names: str) -> Row:
    values = (estimate.value, *estimate.interval) if estimate else (None, None, None)
    return dict(zip(names, values, strict=True))
