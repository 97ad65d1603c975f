"""The trend of ISO 19030's daily means, between two dockings or cleanings.

    power ratio = level + rate t + speed and draught terms + noise

The speed and draught terms take up what the reference curve gets wrong, so that it does not pass
for a change of the hull. The standard makes no correction for waves, so none is fitted.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import stdtrit

from rawaves_core.checks import Floats
from rawaves_core.iso19030.regression import Fit, robust_fit

YEAR_DAYS = 365.25
MIN_LEVEL_DAYS = 5

# Noise of a day's mean: the sensors', and a share of each weather correction. Only weights rest
# on these figures; the interval comes from the residuals.
_SENSOR_SD, _WAVE_SD, _WIND_SD = 0.025, 0.3, 0.15
# Priors: the error of the curve's exponent and of its bend, of its response to relative draught,
# and the amplitude of a yearly cycle.
_SPEED_PRIOR, _BEND_PRIOR, _DRAUGHT_PRIOR, _SEASON_PRIOR = 0.5, 1.0, 0.4, 0.02
# In a shorter period a yearly cycle cannot be told from a trend.
_SEASON_DAYS = 540
# The share of the wave term's own trend that may leak into the hull's.
_WAVE_LEAK = 0.55
# The usual n of P ∝ V^n, and how far a reference curve's own n may be off.
_EXPONENT, _EXPONENT_SD = 3.0, 0.3


@dataclass(frozen=True)
class Days:
    """Daily means in order of time. Shares are fractions of calm-water resistance."""

    day: Floats
    n_samples: Floats
    power_ratio: Floats
    performance_value_pct: Floats
    speed_kt: Floats
    draught_m: Floats
    power_kw: Floats
    bow_wave_share: Floats
    other_wave_share: Floats
    wind_share: Floats
    exponent: Floats

    def __len__(self) -> int:
        return len(self.day)

    def take(self, rows: slice | np.ndarray) -> Self:
        return type(self)(*(column[rows] for column in vars(self).values()))

    def between(self, start: float, end: float) -> Self:
        return self.take(slice(*np.searchsorted(self.day, (start, end))))

    @property
    def years(self) -> Floats:
        return (self.day - self.day[0]) / YEAR_DAYS

    @property
    def precision(self) -> Floats:
        """One over the expected variance of each day's mean: rough days count for less."""
        waves = _WAVE_SD * (self.bow_wave_share + self.other_wave_share)
        sensors = _SENSOR_SD**2 * _thinness(self.n_samples)
        return 1 / (sensors + waves**2 + (_WIND_SD * self.wind_share) ** 2)

    @property
    def conditions(self) -> Floats:
        """Columns of speed and draught."""
        return np.column_stack([self.speed_kt, self.draught_m])


@dataclass(frozen=True)
class Estimate:
    value: float
    sd: float
    degrees_of_freedom: int

    @property
    def interval(self) -> tuple[float, float]:
        """95 %, by Student's t."""
        half = float(stdtrit(self.degrees_of_freedom, 0.975)) * self.sd
        return self.value - half, self.value + half

    @property
    def significant(self) -> bool:
        low, high = self.interval
        return low > 0 or high < 0


@dataclass(frozen=True)
class HullFit:
    """The coefficients are level, rate, speed, speed², draught, and two of season."""

    days: Days
    fit: Fit
    centre: Floats
    """The weighted mean of `days.conditions`."""
    leak_sd: float
    sloped: bool

    @property
    def level(self) -> float:
        """The power ratio on the first day, at mean speed and draught."""
        return float(self.fit.coefficients[0])

    @property
    def trend_pct_per_year(self) -> Estimate:
        """The rate, in per cent of `level`."""
        share = float(self.fit.coefficients[1]) / self.level
        sd = math.hypot(self.fit.sd(np.array([-share, 1])), self.leak_sd) / abs(self.level)
        return Estimate(100 * share, 100 * sd, self.fit.degrees_of_freedom)

    def ratio_at(self, day: float, conditions: Floats) -> Estimate:
        """The fitted power ratio, without its yearly cycle."""
        years = (day - self.days.day[0]) / YEAR_DAYS * self.sloped
        row = _design(np.array([years]), conditions[None], self.centre)[0]
        leak = self.leak_sd * (years - self.fit.weights @ self.days.years)
        value = float(row @ self.fit.coefficients[: len(row)])
        return Estimate(value, math.hypot(self.fit.sd(row), leak), self.fit.degrees_of_freedom)


def shortfall(days: Floats, min_span_days: int, min_days: int) -> str | None:
    """Why these sorted, distinct days give no trend."""
    if not len(days):
        return "No usable samples."
    if (span := int(days[-1] - days[0]) + 1) < min_span_days:
        return f"Too short: the usable samples span {span} of the {min_span_days} days needed."
    if len(days) < min_days:
        return f"Too sparse: {len(days)} of the {min_days} days needed have usable samples."
    return None


def fit_hull(days: Days, *, sloped: bool = True) -> HullFit:
    """Fit at least `MIN_LEVEL_DAYS` days. Without `sloped` the rate is held at zero."""
    if len(days) < MIN_LEVEL_DAYS:
        raise ValueError(f"days must number at least {MIN_LEVEL_DAYS}, but are {len(days)}")
    years, conditions, weights = days.years, days.conditions, days.precision
    weights /= weights.sum()
    centre = weights @ conditions
    design = _design(years, conditions, centre)
    priors = [np.inf, np.inf if sloped else 1e-9, _SPEED_PRIOR, _BEND_PRIOR, _DRAUGHT_PRIOR]
    if years[-1] * YEAR_DAYS >= _SEASON_DAYS:
        phase = 2 * np.pi * years
        design = np.column_stack([design, np.sin(phase), np.cos(phase)])
        priors += [_SEASON_PRIOR] * 2
    weather = np.column_stack([days.bow_wave_share, days.other_wave_share, days.wind_share])
    shrink = np.zeros(len(priors))
    shrink[2:4] = _speed_penalties(design, weather, np.log(days.power_kw), weights)
    fit = robust_fit(design, days.power_ratio, weights, np.array(priors), shrink)
    if not sloped:
        return HullFit(days, fit, centre, 0.0, sloped)
    # How the waves go with time. A fitted yearly cycle takes their seasons with it.
    in_time = design[:, [0, 1, *range(5, len(priors))]]
    course = _least_squares(in_time, weather[:, 0] + weather[:, 1], fit.weights)[1]
    return HullFit(days, fit, centre, _WAVE_LEAK * abs(float(course)), sloped)


def _thinness(n_samples: Floats) -> Floats:
    """The variance of a day's mean against a full day's; most of a day's error is common."""
    return 0.8 + 0.2 * n_samples.max(initial=0) / n_samples


def _design(years: Floats, conditions: Floats, centre: Floats) -> Floats:
    speed = np.log(conditions[:, 0] / centre[0])
    draught = conditions[:, 1] / centre[1] - 1
    return np.column_stack([np.ones_like(years), years, speed, speed**2, draught])


def _least_squares(design: Floats, values: Floats, weights: Floats) -> Floats:
    weighted = design.T * weights
    normal = weighted @ design + 1e-12 * np.eye(len(weighted))
    return np.asarray(np.linalg.solve(normal, weighted @ values), dtype=float)


def _speed_penalties(design: Floats, weather: Floats, log_power: Floats, weights: Floats) -> Floats:
    """Ridge penalties that stop the speed terms from explaining fouling away.

    A ship run at fixed power slows down as it fouls, and its power ratio is then exactly a
    function of speed. Speed says something about the curve only so far as power moves with it;
    the rest of its variance biases the coefficient by -n times that share, which is weighed
    against the prior.
    """
    others = np.hstack([design[:, [0, 1, 4]], weather])
    series = np.column_stack([design[:, 2], log_power, design[:, 3]])
    left = series - others @ _least_squares(others, series, weights)
    moments = (left.T * weights) @ left + 1e-12 * np.eye(3)
    unexplained = 1 - max(moments[0, 1], 0) ** 2 / (moments[0, 0] * moments[1, 1])
    return moments[[0, 2], [0, 2]] * (_EXPONENT * unexplained / _SPEED_PRIOR) ** 2


def log_drift_pct_per_year(day: Floats, stw_over_sog: Floats, hours: Floats) -> Estimate:
    """The trend of speed through water over speed over ground, in which currents are noise."""
    design = np.column_stack([np.ones(len(day)), (day - day[0]) / YEAR_DAYS])
    fit = robust_fit(design, stw_over_sog, 1 / _thinness(hours), np.full(2, np.inf))
    level, rate = fit.coefficients
    sd = fit.sd(np.array([0, 1]))
    return Estimate(float(100 * rate / level), float(100 * sd / abs(level)), fit.degrees_of_freedom)


def trend_without_log_drift(days: Days, drift_pct_per_year: float, sd: float) -> Estimate:
    """The hull's trend with the drift taken out, and the drift's uncertainty put in."""
    reading = np.clip(1 + drift_pct_per_year / 100 * days.years, 0.5, 2)
    true_days = replace(days, power_ratio=days.power_ratio * reading**days.exponent)
    trend = fit_hull(true_days).trend_pct_per_year
    parts = [trend.sd, days.exponent.mean() * sd, _EXPONENT_SD * drift_pct_per_year]
    return replace(trend, sd=float(np.linalg.norm(parts)))


def step_pct(before: HullFit, after: HullFit) -> Estimate:
    """From the last day of one fit to the first of the next, at conditions midway between."""
    conditions = (before.centre + after.centre) / 2
    old = before.ratio_at(before.days.day[-1], conditions)
    new = after.ratio_at(after.days.day[0], conditions)
    ratio = new.value / old.value
    sd = float(np.hypot(new.sd, ratio * old.sd)) / abs(old.value)
    return Estimate(
        100 * (ratio - 1), 100 * sd, min(old.degrees_of_freedom, new.degrees_of_freedom)
    )
