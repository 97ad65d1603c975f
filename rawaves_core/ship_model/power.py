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
from rawaves_core.ship_model.series import Prior, Rows, Series, fit_series
from rawaves_core.ship_model.timeline import Timeline

_SHAPE = ("speed_slope", "speed_bend", "draught_slope", "draught_bend", "cross_slope")
_WEATHER = ("wind_factor", "bow_seas_factor", "other_seas_factor")
# The coefficients: the level, the shape, three shifts where the inputs change kind, the weather.
_SHAPE_AT, _GROUND_AT, _WEATHER_AT = slice(1, 6), 6, slice(9, 12)
_CALM_SD = (1.0, SPEED_SLOPE_SD, 0.8, DRAUGHT_SLOPE_SD, 0.4, 0.5, 0.04, 0.04, 0.04)
_WIND_SD, _ALL_SEAS_SD, _EACH_SEA_SD = 0.35, 0.45, 0.25
# A level further from 1 than this tells of wrong particulars, which mislead on the weather too.
_USUAL_LEVEL = 1.25
# A day's own noise: of ln R, with a speed log and without; then as shares of the weather's terms.
_LOG_NOISE, _GROUND_NOISE, _WIND_NOISE, _SEAS_NOISE, _GUESSED_NOISE = 0.012, 0.04, 0.15, 0.25, 0.7
_USUAL_SPEED_EXPONENT = 3.1
_RANGE_MARGIN = 1.03


@dataclass(frozen=True)
class PowerFit:
    """`series` is of ln(resistance / physics). `ground_shift` adds where the speed is no log's."""

    factors: Factors
    series: Series
    level: float
    ground_shift: float
    speed_exponent: float
    """Of calm-water resistance, as the power shows it: what a speed log's error is worth."""


def fit_power(record: Record, timeline: Timeline, offset: Floats | float = 0.0) -> PowerFit:
    """Gauss–Newton from the physics. `offset` is what is known to add to ln R, by stretch."""
    terms, hours = record.terms, record.hours
    factors = _with_usual_weather(_with_ranges(record), record)
    weather = np.column_stack(factors.weather_columns(terms))
    no_wind, no_sea = np.isnan(terms.wind), np.isnan(terms.bow_seas)
    kinds = (record.over_ground, record.wind_sea, no_sea)
    shifts = [kind - float(np.average(kind, weights=hours) > 0.5) for kind in kinds]
    calm_columns = np.column_stack([np.ones(len(record)), factors.shape_columns(terms), *shifts])
    measured = np.log(record.power_kw / terms.calm_kw) / terms.exponent
    seas = np.abs(weather[:, 1] + weather[:, 2])
    base = np.where(record.over_ground, _GROUND_NOISE, _LOG_NOISE) ** 2 * thinness(hours)

    def linearise(coefficients: Floats, curve: Floats) -> Rows:
        own, sizes = coefficients[: _WEATHER_AT.start], coefficients[_WEATHER_AT]
        calm = np.exp(calm_columns @ own + curve + offset)
        total = np.maximum(calm + weather @ sizes, LEAST_RESISTANCE * calm)
        columns = np.hstack([calm_columns, weather / calm[:, None]])
        miss = np.clip(measured - np.log(total), -1, 1) * total / calm
        wind_sd = np.where(no_wind, _GUESSED_NOISE, _WIND_NOISE) * weather[:, 0]
        seas_sd = np.where(no_sea | record.wind_sea, _GUESSED_NOISE, _SEAS_NOISE) * seas
        doubt = (wind_sd**2 + seas_sd**2) * (scale / calm) ** 2
        return Rows(
            columns @ coefficients + curve + miss, columns, base * (total / calm) ** 2 + doubt
        )

    level = float(np.median(measured - np.log(np.maximum(1 + weather.sum(axis=1), 0.3))))
    scale = np.exp(level - np.clip(level, -np.log(_USUAL_LEVEL), np.log(_USUAL_LEVEL)))
    seas_covariance = _ALL_SEAS_SD**2 + _EACH_SEA_SD**2 * np.eye(2)
    prior = Prior(
        mean=np.array([level, *np.zeros(len(_CALM_SD) - 1), scale, scale, scale]),
        covariance=block_diag(
            np.diag(np.square(_CALM_SD)), scale**2 * block_diag(_WIND_SD**2, seas_covariance)
        ),
        non_negative=tuple(range(_WEATHER_AT.start, _WEATHER_AT.stop)),
        guard=lambda white, whiten: _speed_guard(white, whiten, record),
    )
    series = fit_series(timeline, linearise, prior)
    found = series.coefficients
    names, values = (*_SHAPE, *_WEATHER), (*found[_SHAPE_AT], *found[_WEATHER_AT])
    factors = replace(factors, **dict(zip(names, map(float, values), strict=True)))
    ground_shift = float(found[_GROUND_AT])
    level = float(found[0] + ground_shift * (shifts[0] - record.over_ground)[0])
    return PowerFit(factors, series, level, ground_shift, _speed_exponent(record, factors))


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


def _with_usual_weather(factors: Factors, record: Record) -> Factors:
    terms, energy = record.terms, record.terms.calm_kw * record.hours

    def usual(values: Floats) -> float:
        known = ~np.isnan(values)
        return float(np.average(values[known], weights=energy[known])) if known.any() else 0.0

    wind, bow = usual(terms.wind), usual(terms.bow_seas)
    together = usual((terms.wind - wind) * (terms.bow_seas - bow))
    slope = together / (usual((terms.bow_seas - bow) ** 2) + 1e-4)
    return replace(
        factors,
        usual_wind=wind,
        usual_bow_seas=bow,
        usual_other_seas=usual(terms.other_seas),
        wind_per_bow_seas=float(np.clip(slope, 0, 2)),
    )


def _speed_guard(white: Floats, whiten: Callable[[Floats], Floats], record: Record) -> Floats:
    """Precision that stops the speed terms from explaining fouling, or their own noise, away.

    A ship at fixed power slows as it fouls, and its power over the physics is then exactly a
    function of speed. Speed says something about the curve only so far as power moves with it; the
    rest of its variance biases the slope by the exponent times that share, which is weighed against
    the prior.
    """
    power, time = whiten(np.column_stack([np.log(record.power_kw), record.day - record.day[0]])).T
    others = np.column_stack([white[:, [0, 3, 4, 6]], white[:, _WEATHER_AT], time / 365])
    series = np.column_stack([white[:, 1], power, white[:, 2], white[:, 5]])
    normal = others.T @ others + 1e-6 * np.eye(others.shape[1])
    left = series - others @ np.linalg.solve(normal, others.T @ series)
    moments = left.T @ left + 1e-9 * np.eye(4)
    unexplained = 1 - max(moments[0, 1], 0) ** 2 / (moments[0, 0] * moments[1, 1])
    guard = np.zeros(white.shape[1])
    distrust = (_USUAL_SPEED_EXPONENT * unexplained / SPEED_SLOPE_SD) ** 2
    guard[[1, 2, 5]] = moments.diagonal()[[0, 2, 3]] * distrust
    return guard


def _speed_exponent(record: Record, factors: Factors) -> float:
    """The physics' own exponent over these stretches, as far as they show it, plus the ship's."""
    terms = record.terms
    columns = np.log([terms.speed_ms, terms.draught_m, terms.calm_kw])
    columns[2] -= _USUAL_SPEED_EXPONENT * columns[0]
    columns -= columns.mean(axis=1, keepdims=True)
    moments = columns @ columns.T / len(record)
    excess = np.linalg.solve(moments[:2, :2] + 1e-3 * np.eye(2), moments[:2, 2])[0]
    exponent = (_USUAL_SPEED_EXPONENT + excess) / terms.exponent.mean() + factors.speed_slope
    return float(np.clip(exponent, 1.5, 4.5))
