"""The ship model read by period between dockings and cleanings: trends, steps and baselines."""

from dataclasses import dataclass
from datetime import datetime, time
from functools import cached_property
from itertools import pairwise

import numpy as np

from pipelines.hulls.model_rows import Row, interval
from pipelines.hulls.summaries import as_date
from pipelines.hulls.vessel import Fitted
from rawaves_core.checks import Floats
from rawaves_core.constants import KNOT_MS
from rawaves_core.iso19030.indicators import Period
from rawaves_core.iso19030.trends import MIN_LEVEL_DAYS, log_drift_pct_per_year
from rawaves_core.ship_model.fit import usable
from rawaves_core.ship_model.hull import Added
from rawaves_core.ship_model.model import YEAR_DAYS

_LEAST_LOG_CHANGE = 0.001
_NO_SAMPLES = "No steady sample under way has a power or a fuel flow."


@dataclass(frozen=True)
class Stretch:
    """A period. `rows` are the stretches of the vessel's record that the fit used in it."""

    fitted: Fitted
    period: Period
    rows: np.ndarray

    @cached_property
    def days(self) -> Floats:
        return np.unique(self.fitted.summaries.record.day[self.rows])

    @cached_property
    def ends(self) -> list[int]:
        """Its first and last day, among the hull's."""
        assert self.fitted.fit
        return np.searchsorted(self.fitted.fit.hull.days, self.days[[0, -1]]).tolist()

    @property
    def years(self) -> float:
        return float(self.days[-1] - self.days[0]) / YEAR_DAYS

    @cached_property
    def reason(self) -> str | None:
        """Why it has no trend."""
        if not len(self.rows):
            return self.fitted.reason or _NO_SAMPLES
        return self.fitted.shortfall(self.days)

    @cached_property
    def log_change(self) -> float:
        """ln of what the speed log has gained in it, as far as the log is blamed."""
        if not len(self.rows) or not self.fitted.fit:
            return 0.0
        change = float(np.diff(self.fitted.fit.log_error[self.ends])[0])
        return change if abs(change) >= _LEAST_LOG_CHANGE else 0.0

    @cached_property
    def log_columns(self) -> Row:
        record = self.fitted.summaries.record
        rows = self.rows[record.log_over_ground[self.rows] > 0]
        if self.fitted.shortfall(np.unique(record.day[rows])):
            return {"log_drift_pct_per_year": None, "log_drifts": bool(self.log_change) or None}
        drift = log_drift_pct_per_year(
            record.day[rows], record.log_over_ground[rows], record.hours[rows]
        )
        return {"log_drift_pct_per_year": drift.value, "log_drifts": bool(self.log_change)}

    def row(self, days: Floats, n_samples: Floats, reason: str | None) -> Row:
        """What the rows of trends and baselines share."""
        start, end = (datetime.combine(as_date(day), time()) for day in self.period)
        return {
            "period_start": start,
            "period_end": end,
            "n_samples": int(n_samples.sum()),
            "n_days": len(days),
            "first_day": as_date(days[0]) if len(days) else None,
            "reason": reason,
        }


def stretches_of(fitted: Fitted) -> list[Stretch]:
    record, (start, end) = fitted.summaries.record, fitted.summaries.logged
    rows = np.flatnonzero(usable(record)[1] & bool(fitted.fit))
    return [
        Stretch(fitted, period, rows[slice(*np.searchsorted(record.day[rows], period))])
        for period in pairwise([start, *fitted.events, end])
    ]


def trend_row(stretch: Stretch) -> Row:
    """Of `hull_trends`, on the wave-corrected basis: the mean rate from first to last day."""
    fitted, days, fit = stretch.fitted, stretch.days, stretch.fitted.fit
    row = stretch.row(days, fitted.summaries.n_samples[stretch.rows], stretch.reason)
    row |= stretch.log_columns | {"last_day": as_date(days[-1]) if len(days) else None}
    if fit is None or not len(days):
        return row
    if not fitted.shortfall(fitted.fit_days):
        row["alarm"] = fitted.alarm(stretch.ends[1])
    if stretch.reason:
        return row
    hull = fit.hull.change(*stretch.ends)
    by_log = np.exp(-fit.hull.exponent * fit.speed_exponent * stretch.log_change)
    seeming = Added(*((100 + pct) * by_log - 100 for pct in vars(hull).values()))
    first = float(np.average(_over_method(stretch)[0], weights=_hours(stretch)))
    return row | {
        **interval(seeming, "added_power_pct_per_year", "ci_low", "ci_high", per=stretch.years),
        **interval(hull, "hull_pct_per_year", "hull_ci_low", "hull_ci_high", per=stretch.years),
        "fitted_first_pct": 100 * (first - 1),
        "fitted_last_pct": first * (100 + float(seeming.pct)) - 100,
    }


def baseline_row(stretch: Stretch) -> Row:
    """Of `hull_baselines`: the model's calm water, as near as that table's formula comes to it."""
    summaries, rows, days = stretch.fitted.summaries, stretch.rows, stretch.days
    row = stretch.row(days, summaries.n_samples[rows], stretch.reason)
    if len(days) < MIN_LEVEL_DAYS:
        return row
    record, weights = summaries.record, _hours(stretch) / _hours(stretch).sum()
    speed_kt, draught_m = record.terms.speed_ms[rows] / KNOT_MS, record.terms.draught_m[rows]
    for name, values in (("speed_kt", speed_kt), ("draught_m", draught_m)):
        row |= {name: weights @ values, f"min_{name}": values.min(), f"max_{name}": values.max()}
    x, z = np.log(speed_kt / row["speed_kt"]), draught_m / row["draught_m"] - 1
    years = (record.day[rows] - days[0]) / YEAR_DAYS * (stretch.reason is None)
    design = np.column_stack([np.ones(len(rows)), years, x, x * x, z])
    normal = (design.T * weights) @ design + np.diag([0, 1e-9, 1e-5, 1e-6, 1e-5])
    _, factor, by_log = _over_method(stretch)
    found = np.linalg.solve(normal, (design.T * weights) @ np.column_stack([factor, by_log]))
    names = ("level", "drift_per_year", "speed_slope", "speed_curvature", "draught_slope")
    row |= dict(zip(names, found[:, 0].tolist(), strict=True))
    row["log_part_per_year"] = float(found[1, 1]) if stretch.log_change else 0.0
    return row | {"drift_per_year": None} if stretch.reason else row


def _hours(stretch: Stretch) -> Floats:
    return stretch.fitted.summaries.record.hours[stretch.rows]


def _over_method(stretch: Stretch) -> tuple[Floats, Floats, Floats]:
    """The model's calm-water power over the study's, at constant efficiency, for each stretch.

    First with the hull of the period's first day, then with its own day's, then the log's part.
    """
    fitted, rows, fit = stretch.fitted, stretch.rows, stretch.fitted.fit
    assert fit
    ship, predicted, day = fitted.model.ship, fitted.predicted, fitted.summaries.record.day[rows]
    efficiency = ship.propulsive_efficiency * ship.mechanical_efficiency
    factor = (predicted.calm_kw + predicted.hull_kw)[rows] * efficiency
    factor /= fitted.summaries.effective_kw[rows]
    at, exponent = np.searchsorted(fit.hull.days, day), fit.hull.exponent
    by_log = np.exp(-exponent * fit.speed_exponent * (fit.log_error[at] - fit.log_error[at[0]]))
    grown = np.exp(exponent * (fit.hull.curve[at] - fit.hull.curve[at[0]]))
    return factor / by_log / grown, factor, factor * (1 - 1 / by_log)
