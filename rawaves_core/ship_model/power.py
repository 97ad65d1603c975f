"""The regression of measured power on the physics and on time."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag

from rawaves_core.checks import Floats
from rawaves_core.ship_model.model import (
    DRAUGHT_SLOPE_SD,
    LEAST_RESISTANCE,
    SPEED_SLOPE_SD,
    Factors,
)
from rawaves_core.ship_model.record import Record
from rawaves_core.ship_model.series import Prior, Rows, Series, fit_series, median
from rawaves_core.ship_model.timeline import Timeline
from rawaves_core.ship_model.weather import seas_of, with_usual_weather

# The coefficients of ln R in calm water, with their priors' standard deviations; then the weather.
_SHAPE_SD = {
    "speed_slope": SPEED_SLOPE_SD,
    "speed_bend": 0.8,
    "draught_slope": DRAUGHT_SLOPE_SD,
    "draught_bend": 0.4,
    "cross_slope": 0.5,
}
# In the order of `circumstances`. The last two are a third to a half of the physics' corrections.
_CIRCUMSTANCE_SD = (0.04, 0.04, 0.04, 0.0007, 0.25)
_LEVEL_SD, _KNOWN_GROUND_SD = 0.2, 0.01
_WEATHER = ("wind_factor", "bow_seas_factor", "other_seas_factor")
_WIND_SD, _ALL_SEAS_SD, _EACH_SEA_SD = 0.35, 0.45, 0.25
_SHAPE_AT, _CIRCUMSTANCES_AT, _WEATHER_AT = slice(1, 6), slice(6, 11), slice(11, 14)
# A wind seldom has the fetch and the time to raise its whole sea.
_WIND_SEA_FACTOR = 0.5
# A level further from 1 than this tells of wrong particulars, which mislead on the weather too.
_USUAL_LEVEL = 1.5
# Guesses of a day's own noise: of ln R, and without a speed log or any sea; then of the weather.
_LOG_NOISE, _BLIND_NOISE, _WIND_NOISE, _SEAS_NOISE, _GUESSED_NOISE = 0.012, 0.04, 0.15, 0.25, 0.7
# A day whose seas read low is no surer for that, so its noise also follows its wind.
_NOISE_BY_WIND = 0.3
_USUAL_SPEED_EXPONENT = 3.1
_RANGE_MARGIN = 1.03
_LEAST_STRETCHES = 20
_WEEK_DAYS = 7  # so few days cannot show that power moves with speed


@dataclass(frozen=True)
class PowerFit:
    """ln(calm-water resistance / physics) = level + shape + circumstances · shifts + the curve."""

    factors: Factors
    series: Series
    level: float
    shifts: Floats
    speed_exponent: float
    """Of calm-water resistance, as the power shows it: what a speed log's error is worth."""

    @property
    def speed_slope_sd(self) -> float:
        return float(np.sqrt(self.series.covariance[_SHAPE_AT.start, _SHAPE_AT.start]))


def circumstances(record: Record) -> Floats:
    """What may shift the power on some days and be no change of the hull, a column each.

    A speed that is no log's, a sea guessed from the wind, no sea, the temperature, shallow water.
    """
    kinds = record.over_ground, record.wind_sea, np.isnan(record.terms.bow_seas)
    water = np.nan_to_num([record.sea_temp_c - 15, record.shallowness])
    return np.column_stack([*kinds, *water])


def fit_power(record: Record, timeline: Timeline, offset: Floats | float = 0.0) -> PowerFit:
    """Gauss–Newton from the physics. `offset` is what is known to add to ln R, by stretch."""
    factors = with_usual_weather(_with_ranges(record), record)
    problem = _Problem(record, factors, offset)
    speed_exponent = _speed_exponent(record)
    series = fit_series(timeline, problem.rows, _prior(record, problem.scale, speed_exponent))
    found = series.coefficients
    to_level, to_seas = problem.shortfall(found, series.curve(series.columns(record.day)))

    names, values = (*_SHAPE_SD, *_WEATHER), (*found[_SHAPE_AT], *found[_WEATHER_AT])
    fitted = dict(zip(names, map(float, values), strict=True))
    factors = replace(factors, **fitted, hidden_seas=max(problem.hidden + to_seas, 0))
    shifts = found[_CIRCUMSTANCES_AT]
    level = float(found[0] + to_level - problem.usual @ shifts)
    speed_exponent = float(np.clip(speed_exponent + factors.speed_slope, 1.5, 4.5))
    return PowerFit(factors, series, level, shifts, speed_exponent)


class _Problem:
    """The model near a guess. Each new guess also renews the noise, and with it `hidden`."""

    def __init__(self, record: Record, factors: Factors, offset: Floats | float) -> None:
        terms, own = record.terms, circumstances(record)
        self.record, self.offset, self.hidden = record, offset, 0.0
        self.usual = np.average(own, axis=0, weights=record.hours)
        shape = factors.shape_columns(terms)
        self.calm = np.column_stack([np.ones(len(record)), shape, own - self.usual])
        self.weather = np.column_stack(factors.weather_columns(terms))
        self.measured = np.log(record.power_kw / terms.calm_kw) / terms.exponent

        wind, seas = self.weather[:, 0], self.weather[:, 1] + self.weather[:, 2]
        self.seas, self.onset = seas_of(record, seas, wind), factors.onset(seas)
        self.typical_onset = float(factors.onset(np.array(self.seas.typical + 1e-9)))
        level = median(self.measured - np.log(np.maximum(1 + (wind + seas) / 2, 0.3)))
        self.scale = np.exp(level - np.clip(level, -np.log(_USUAL_LEVEL), np.log(_USUAL_LEVEL)))

        guessed = np.isnan(terms.bow_seas) | record.wind_sea
        likely = (1 - _NOISE_BY_WIND) * np.abs(seas) + _NOISE_BY_WIND * self.seas.by_wind
        blind = record.over_ground | (np.isnan(terms.bow_seas) & (seas == 0))
        sds = (
            np.where(blind, _BLIND_NOISE, _LOG_NOISE) * np.sqrt(thinness(record.hours)),
            np.where(guessed, _GUESSED_NOISE, _SEAS_NOISE) * likely,
            np.where(np.isnan(terms.wind), _GUESSED_NOISE, _WIND_NOISE) * wind * self.scale,
        )
        self.guesses = self.noise = np.square(sds).T

    def _at(self, coefficients: Floats, curve: Floats) -> tuple[Floats, Floats, Floats]:
        """Calm-water and total resistance, and what the measured one exceeds it by."""
        calm = np.exp(self.calm @ coefficients[: _WEATHER_AT.start] + curve + self.offset)
        weather = self.weather @ coefficients[_WEATHER_AT] + self.hidden * self.onset
        total = np.maximum(calm + weather, LEAST_RESISTANCE * calm)
        return calm, total, np.clip(self.measured - np.log(total), -1, 1) * total

    def rows(self, coefficients: Floats, curve: Floats, first: bool) -> Rows:
        calm, total, miss = self._at(coefficients, curve)
        waves = self.weather[:, 1:] @ coefficients[_WEATHER_AT][1:] + self.hidden * self.onset
        size = np.abs(waves).sum() / (np.abs(self.weather[:, 1:]).sum() + 1e-9)
        self.noise = self.guesses * [1, max(size, 0.3 * self.scale) ** 2, 1]
        self.noise[:, 0] *= total**2
        if not first:
            shares = _noise_shares(self.noise, miss)
            hidden = size * self.seas.hidden(shares[1] * _SEAS_NOISE**2) / self.typical_onset
            miss += (self.hidden - hidden) * self.onset
            self.noise, self.hidden = self.noise * shares, float(hidden)
        columns = np.hstack([self.calm, self.weather / calm[:, None]])
        values = columns @ coefficients + curve + miss / calm
        return Rows(values, columns, self.noise.sum(axis=1) / calm**2)

    def shortfall(self, coefficients: Floats, curve: Floats) -> tuple[float, float]:
        """What the level and `hidden` lack for the model to burn what the ship burnt.

        A robust fit follows the usual day, and days of more power outweigh days of less.
        """
        calm, total, _ = self._at(coefficients, curve)
        variance, energy = self.noise.sum(axis=1), self.record.terms.calm_kw * self.record.hours
        miss = np.exp(self.measured) - total
        reach = 5 * np.sqrt(variance) * max(median(np.abs(miss) / np.sqrt(variance)), 0.7)
        miss = energy * np.clip(miss, -reach, reach)
        by_seas = miss @ (self.noise[:, 1] / variance) if self.seas.typical else 0.0
        to_seas = by_seas / max(float(energy @ self.onset), 1e-9)
        return float((miss.sum() - by_seas) / (energy @ calm)), float(to_seas)


def _prior(record: Record, scale: float, speed_exponent: float) -> Prior:
    sds = np.array([_LEVEL_SD, *_SHAPE_SD.values(), *_CIRCUMSTANCE_SD])
    seas = 1 + (_WIND_SEA_FACTOR - 1) * np.average(record.wind_sea, weights=record.hours)
    mean = np.array([np.log(scale), *np.zeros(len(sds) - 1), scale, scale * seas, scale * seas])
    if np.count_nonzero(both := record.log_over_ground > 0) >= _LEAST_STRETCHES:
        # Where the log has failed, it would have read its usual share of the speed over ground.
        mean[_CIRCUMSTANCES_AT.start] = speed_exponent * np.log(record.log_over_ground[both]).mean()
        sds[_CIRCUMSTANCES_AT.start] = _KNOWN_GROUND_SD
    weather = block_diag(_WIND_SD**2, seas * (_ALL_SEAS_SD**2 + _EACH_SEA_SD**2 * np.eye(2)))
    return Prior(
        mean=mean,
        covariance=block_diag(np.diag(sds**2), scale**2 * weather),
        non_negative=tuple(range(_WEATHER_AT.start, _WEATHER_AT.stop)),
        guard=lambda white, whiten: _speed_guard(white, whiten, record),
    )


def _noise_shares(parts: Floats, miss: Floats) -> Floats:
    """The factor on each column of variances that fits these residuals, by Fisher's scoring."""
    shares = np.ones(parts.shape[1])
    for _ in range(3):
        variance = parts @ shares
        ratio, weights = miss**2 / variance, parts / variance[:, None]
        ratio = np.minimum(ratio, 20 * max(median(ratio), 0.05))  # three standard deviations
        guess = 2 / np.maximum(shares, 1) ** 2  # the weight of the guessed shares of 1
        normal = weights.T @ weights + np.diag(guess)
        shares = np.maximum(np.linalg.solve(normal, weights.T @ ratio + guess), 0.05)
    return shares


def thinness(hours: Floats) -> Floats:
    """The variance of a stretch's mean against a whole day's; most of a day's error is common."""
    return 0.75 + 6 / np.maximum(hours, 0.1)


def _with_ranges(record: Record) -> Factors:
    ranges = {}
    for name in ("speed_ms", "draught_m"):
        values = getattr(record.terms, name)
        order = np.argsort(values, kind="stable")
        share = np.cumsum(record.hours[order]) / record.hours.sum()
        low, high = values[order[np.searchsorted(share, (0.002, 0.998))]]
        ranges[name] = float(np.exp(np.average(np.log(values), weights=record.hours)))
        ranges[f"min_{name}"] = min(float(low), ranges[name]) / _RANGE_MARGIN
        ranges[f"max_{name}"] = max(float(high), ranges[name]) * _RANGE_MARGIN
    return Factors(**ranges)


def _speed_guard(white: Floats, whiten: Callable[[Floats], Floats], record: Record) -> Floats:
    """Precision that stops the speed terms from explaining fouling, or their own noise, away.

    A ship at fixed power slows as it fouls, and its power over the physics is then exactly a
    function of speed. Speed says something about the curve only so far as power moves with it; the
    rest of its variance biases the slope by up to the exponent times that share, which is weighed
    against the prior.
    """
    power, time = whiten(np.column_stack([np.log(record.power_kw), record.day - record.day[0]])).T
    others = np.column_stack([white[:, [0, 3, 4, 6]], white[:, _WEATHER_AT], time / 365])
    series = np.column_stack([white[:, 1], power, white[:, 2], white[:, 5]])
    normal = others.T @ others + 1e-6 * np.eye(others.shape[1])
    left = series - others @ np.linalg.solve(normal, others.T @ series)
    moments = left.T @ left + 1e-9 * np.eye(4)
    unexplained = 1 - max(moments[0, 1], 0) ** 2 / (moments[0, 0] * moments[1, 1])
    unexplained = min(unexplained + (_WEEK_DAYS / len(np.unique(record.day))) ** 2, 1)
    guard = np.zeros(white.shape[1])
    distrust = (_USUAL_SPEED_EXPONENT * unexplained / SPEED_SLOPE_SD) ** 2 / 2
    guard[[1, 2, 5]] = moments.diagonal()[[0, 2, 3]] * distrust
    return guard


def _speed_exponent(record: Record) -> float:
    """The physics' own exponent over these stretches, as far as they show it."""
    terms = record.terms
    columns = np.log([terms.speed_ms, terms.draught_m, terms.calm_kw])
    columns[2] -= _USUAL_SPEED_EXPONENT * columns[0]
    columns -= columns.mean(axis=1, keepdims=True)
    moments = columns @ columns.T / len(record)
    excess = np.linalg.solve(moments[:2, :2] + 1e-3 * np.eye(2), moments[:2, 2])[0]
    return float((_USUAL_SPEED_EXPONENT + excess) / terms.exponent.mean())
