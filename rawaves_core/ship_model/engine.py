"""A ship's own SFOC, and what its fuel says of its power meter."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rawaves_core.checks import Floats
from rawaves_core.propulsion.fuel import fuel_kg_h
from rawaves_core.ship import Ship
from rawaves_core.ship_model.power import fit_power, thinness
from rawaves_core.ship_model.record import Record
from rawaves_core.ship_model.series import Prior, Rows, fit_series, normal
from rawaves_core.ship_model.timeline import Timeline, timeline_of

_NOISE, _LEVEL_SD, _SLOPE_SD = 0.005, 1.0, 0.1
_SIZE = 0.3  # of its changes over time, against a hull's
_SAME_STEP_DAYS = 10
# One bunker's heat content differs from the next by this much. Against such a step, one of the
# power meter has this chance and size.
_BUNKER_SD, _METER_CHANCE, _METER_SD = 0.015, 0.03, 0.06
_LEAST_SFOC_G_KWH, _MOST_SFOC_G_KWH = 120.0, 320.0


@dataclass(frozen=True)
class Engine:
    """SFOC = the usual curve · factor · (P / power_kw)^slope, on the last day that shows it."""

    factor: float = 1.0
    slope: float = 0.0
    power_kw: float = 1.0
    steps: tuple[tuple[float, float], ...] = ()
    """Day and size of each step in ln of the factor."""


def odd_fuel(record: Record) -> NDArray[np.bool_]:
    """The stretches whose fuel no engine would burn for their shaft power.

    Where hardly any is in range, one of the two meters may see one engine of two.
    """
    both = ~record.from_fuel & (record.fuel_kg_h > 0) & (record.power_kw > 0)
    sfoc = 1000 * record.fuel_kg_h / np.where(both, record.power_kw, np.nan)
    outside = (sfoc < _LEAST_SFOC_G_KWH) | (sfoc > _MOST_SFOC_G_KWH)
    if outside.sum() > 0.9 * both.sum():
        return (sfoc < _LEAST_SFOC_G_KWH / 2) | (sfoc > 2 * _MOST_SFOC_G_KWH)
    return outside


def fit_engine(ship: Ship, record: Record) -> Engine:
    """From the stretches with both fuel and power, in a credible ratio."""
    both = record.take(~record.from_fuel & (record.fuel_kg_h > 0) & ~odd_fuel(record))
    if not len(both):
        return Engine()
    power_kw = float(np.exp(np.log(both.power_kw).mean()))
    rows = Rows(
        np.log(both.fuel_kg_h / fuel_kg_h(ship, both.power_kw)),
        np.column_stack([np.ones(len(both)), np.log(both.power_kw / power_kw)]),
        _NOISE**2 * thinness(both.hours),
    )
    prior = Prior(np.zeros(2), np.diag([_LEVEL_SD**2, _SLOPE_SD**2]))
    series = fit_series(replace(timeline_of(both, record), size=_SIZE), rows, prior)
    level, slope = series.coefficients
    factor = np.exp(level + series.curve(series.columns(both.day[-1:]))[0])
    steps = tuple((day, series.step(day)[0]) for day in series.found)
    return Engine(float(factor), float(slope), power_kw, steps)


def meter_steps(
    ship: Ship, engine: Engine, record: Record, timeline: Timeline
) -> list[tuple[float, float]]:
    """Day and size, in ln P, of each step in the power that the fuel did not follow.

    A step of fuel over power is the power meter's if the ship's power steps by as much. If it does
    not, the step is the fuel's, the fuel meter's or the engine's.
    """
    flows = fuel_kg_h(ship, engine.power_kw * np.exp([-0.05, 0.05]))
    elasticity = max(10 * float(np.log(flows[1] / flows[0])) + engine.slope, 0.5)
    suspects = {
        day: -size / elasticity
        for day, size in engine.steps
        if abs(size) >= 2 * _BUNKER_SD
        and not any(abs(day - event) <= _SAME_STEP_DAYS for event in timeline.listed)
    }
    if not suspects:
        return []
    series = fit_power(record, replace(timeline, listed=(*timeline.listed, *suspects))).series
    exponent, steps = float(record.terms.exponent.mean()), []
    for day, by_fuel in suspects.items():
        by_power, sd = (exponent * value for value in series.step(day))
        both_sd = np.hypot(sd, _BUNKER_SD)
        meter = _METER_CHANCE * normal(by_fuel, _METER_SD) * normal(by_power - by_fuel, both_sd)
        if meter > normal(by_fuel, 1.5 * _BUNKER_SD) * normal(by_power, sd):
            steps.append((day, by_fuel + (by_power - by_fuel) * (_BUNKER_SD / both_sd) ** 2))
    return steps


def stepped(steps: list[tuple[float, float]], day: Floats) -> Floats:
    starts, sizes = np.reshape(steps, (-1, 2)).T
    return (day[:, None] >= starts) @ sizes
