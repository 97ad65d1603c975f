"""Ships that follow P = 8 V³ (1 + weather)^1.2 kW, and whose logs tell nothing of the weather."""

import numpy as np
import pytest

from rawaves_core import Record, Ship, fit_ship_model
from rawaves_core.ship_model.habit import as_sailed, is_made
from rawaves_core.ship_model.terms import Terms

DAY = np.arange(240.0)
PAST = DAY < 180


def sailed(holds_power, later_order=1.0):
    """The measured power of the later days, the model's, and `as_sailed`."""
    rng, ones = np.random.default_rng(2), np.ones(len(DAY))
    load = 1 + 0.12 * np.exp(rng.normal(0, 0.7, len(DAY)))
    order = 9 * np.exp(rng.normal(0, 0.08, 20))[DAY.astype(int) // 12]
    speed = (9 * load**-0.4 if holds_power else order) * np.where(PAST, 1, later_order)
    power_kw = 8 * speed**3 * load**1.2 * np.exp(rng.normal(0, 0.01, len(DAY)))
    terms = Terms(speed, 10 * ones, 8 * speed**3, 1.2 * ones, *(np.nan * ones,) * 3)
    record = Record(terms, DAY, power_kw)
    past, later = record.take(PAST), record.take(~PAST)
    model = fit_ship_model(Ship(230, 32.2, 10.8, 0.651), past).model
    found = as_sailed(model, past, later.terms, later.day, later.hours, daily=True)
    return later.power_kw, model.predict(later.terms, later.day).power_kw, found


def test_a_ship_that_holds_its_power_is_foretold_to_hold_it():
    measured, plain, found = sailed(holds_power=True)
    assert np.abs(found.power_kw / measured - 1).mean() < 0.02 < np.abs(plain / measured - 1).mean()
    assert ((found.low_kw < measured) & (measured < found.high_kw)).mean() > 0.85


def test_a_ship_that_holds_its_speed_keeps_the_physics():
    _, plain, found = sailed(holds_power=False)
    assert np.abs(found.power_kw / plain - 1).mean() < 0.03


@pytest.mark.parametrize("later_order", [0.7, 0.8, 0.9, 1.15])
def test_a_new_order_is_not_taken_for_weather(later_order):
    measured, _, found = sailed(holds_power=True, later_order=later_order)
    assert np.median(found.power_kw / measured) == pytest.approx(1, abs=0.06)
    assert ((found.low_kw < measured) & (measured < found.high_kw)).mean() > 0.85


@pytest.mark.parametrize(
    "speeds",
    [[8.0, 12, 16], np.repeat([8.0, 12, 16], 50), np.linspace(8, 16, 200), [8.0, 12, 16] * 20],
)
def test_a_plans_speeds_are_ordered_and_a_logs_are_made(speeds):
    assert not is_made(np.array(speeds))
    assert is_made(np.round(12 + np.random.default_rng(0).normal(0, 0.1, 50), 1))
