"""A ship's own SFOC, and what its fuel says of its power meter."""

from dataclasses import dataclass, replace

import numpy as np

from rawaves_core.checks import Floats
from rawaves_core.propulsion.fuel import fuel_kg_h
from rawaves_core.ship import Ship
from rawaves_core.ship_model.power import thinness
from rawaves_core.ship_model.record import Record
from rawaves_core.ship_model.series import Prior, Rows, Series, fit_series
from rawaves_core.ship_model.timeline import timeline_of

_NOISE, _LEVEL_SD, _SLOPE_SD = 0.005, 1.0, 0.1
_SIZE = 0.3  # of its changes over time, against a hull's
_SAME_STEP_DAYS = 10


@dataclass(frozen=True)
class Engine:
    """SFOC = the usual curve · factor · (P / power_kw)^slope, on the last day that shows it."""

    factor: float = 1.0
    slope: float = 0.0
    power_kw: float = 1.0
    series: Series | None = None
    """ln of the factor over time."""


def fit_engine(ship: Ship, record: Record) -> Engine:
    """From the stretches with both fuel and power."""
    both = record.take(~record.from_fuel & (record.fuel_kg_h > 0))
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
    return Engine(float(factor), float(slope), power_kw, series)


def meter_steps(engine: Engine, hull: Series, exponent: float) -> list[tuple[float, float]]:
    """Day and size, in ln R, of each step found in the power that the fuel did not follow."""
    if engine.series is None:
        return []
    steps = []
    for day, size, sd in hull.found_steps():
        for other_day, other, _ in engine.series.found_steps():
            own = -other / exponent
            near = abs(day - other_day) <= _SAME_STEP_DAYS
            if near and abs(size - own) < min(abs(size), 2.5 * sd + 0.3 * abs(own)):
                steps.append((other_day, own))
    return steps


def stepped(steps: list[tuple[float, float]], day: Floats) -> Floats:
    return sum((size * (day >= start) for start, size in steps), np.zeros(len(day)))
