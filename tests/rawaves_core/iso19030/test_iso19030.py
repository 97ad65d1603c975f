"""The worked example and the checks were computed apart from this code, from the formulas."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from rawaves_core import Ship, calm_water_resistance
from rawaves_core.constants import KNOT_MS
from rawaves_core.iso19030 import values as iso19030
from rawaves_core.iso19030.indicators import Record, indicators
from rawaves_core.ship.speed_power import SpeedPowerCurve
from rawaves_core.wind.resistance import wind_at_reference_height

YEAR = 360  # so that three months are a quarter of it


def example_ship():
    """At 13 m it displaces 1.03 times what it does on its curve, P = 19000 kW (V / 18 kn)^3.2."""
    hull = Ship(300, 40, 14, 0.65)
    draught_m = brentq(
        lambda t: hull.displacement_m3_at(13) / hull.displacement_m3_at(t) - 1.03, 9, 14
    )
    curve = SpeedPowerCurve(draught_m, (12, 24), tuple(19000 * (v / 18) ** 3.2 for v in (12, 24)))
    keys = {"frontal_area_m2": 1460, "anemometer_height_m": 39, "mechanical_efficiency": 1}
    return Ship(300, 40, 14, 0.65, ship_type="container", speed_power_curves=(curve,), **keys)


def test_worked_example_gives_its_wind_correction_and_performance_value():
    ship, sog_ms = example_ship(), 18.2 * KNOT_MS
    at_10_m = wind_at_reference_height(ship, 15, 20, sog_ms, 13)
    wind = iso19030.wind_correction(ship, *at_10_m, sog_ms, 13, 1.22498)
    assert wind.true_speed_ms == pytest.approx(5.783, abs=5e-4)
    assert wind.power_kw == pytest.approx(1070.8, abs=0.1)
    one = np.ones(1)
    reading = iso19030.against_curves(
        ship, 18 * KNOT_MS * one, 21000 - wind.power_kw * one, 13 * one
    )
    assert reading.performance_value_pct == pytest.approx(-0.832, abs=5e-4)
    assert reading.power_ratio == pytest.approx(1.0271, abs=5e-5)


def test_a_curve_is_not_extrapolated():
    power_kw = np.array([-5.0, 5000, 5300, 47000, 48000, np.nan])  # the curve: 5191 to 47705 kW
    reading = iso19030.against_curves(example_ship(), np.full(6, 9.0), power_kw, np.full(6, 13.0))
    assert np.isfinite(reading.performance_value_pct).tolist() == [0, 0, 1, 1, 0, 0]


def test_least_depth():
    assert iso19030.least_depth_m(40, 13, 18 * KNOT_MS) == pytest.approx(68.41, abs=5e-3)
    assert iso19030.least_depth_m(1, 1, 18 * KNOT_MS) == pytest.approx(24.05, abs=5e-3)


@given(st.floats(1, 15), st.floats(4, 30))
def test_calm_air_needs_no_correction(sog_ms, draught_m):
    wind = iso19030.wind_correction(Ship(300, 40, 14, 0.65), sog_ms, 0, sog_ms, draught_m)
    assert wind.power_kw == pytest.approx(0, abs=1e-6)


@given(
    st.floats(4, 11),
    st.floats(7, 11.5),
    st.floats(0.9, 1.1),
    st.sampled_from(["hollenbach", "holtrop"]),
)
def test_performance_value_finds_a_planted_speed_loss(speed_ms, draught_m, expected_share, method):
    ship = Ship(230, 32.2, 10.8, 0.651)
    speeds = speed_ms * np.array([1, expected_share])
    power = speeds * calm_water_resistance(ship, speeds, method, draught_m, draught_m)
    ratio = power[1:] / power[0]
    exponent = iso19030.power_exponent(ship, method, speeds[:1], np.array([draught_m]), ratio)
    value = iso19030.performance_value_pct(ratio, exponent)
    assert value == pytest.approx(100 * (1 / expected_share - 1), rel=0.03, abs=1e-6)


def found(values, dockings, cleanings=(), days=None):
    """The latest indicator of each name, for one value a day."""
    day = np.arange(len(values)) if days is None else days
    count = np.full(len(day), 10)
    record = Record(day, count, values[day], count, (day[0], day[-1] + 1), YEAR, YEAR // 4)
    return {item.name: item for item in indicators(record, dockings, cleanings)}


def fouling(years, start=0.0):
    return start - 1.5 * (np.arange(years * YEAR) + 0.5) / YEAR


def test_in_service_performance():
    assert found(fouling(5), [0])["in_service_performance"].value_pct == pytest.approx(-3.75)


def test_maintenance_trigger():
    trigger = found(fouling(2), [0])["maintenance_trigger"]
    assert trigger.value_pct == pytest.approx(-2.625)
    assert (trigger.n_reference, trigger.n_evaluation) == (900, 900)


def test_maintenance_effect():
    values = np.concatenate([fouling(3), fouling(1, -1.0)])
    assert found(values, [0], [3 * YEAR])["maintenance_effect"].value_pct == pytest.approx(3.125)


def test_dry_docking_performance_averages_the_earlier_dockings():
    values = np.concatenate([fouling(2, 0.55), fouling(2, 0.25), fouling(1)])
    latest = found(values, [0, 2 * YEAR, 4 * YEAR])["dry_docking_performance"]
    assert latest.value_pct == pytest.approx(-0.40)


@pytest.mark.parametrize(
    ("name", "dockings", "cleanings", "days", "reason"),
    [
        ("maintenance_trigger", [], [], np.arange(720), "dry_dockings"),
        ("maintenance_trigger", [0], [], np.arange(60, 720), "reference period begins before"),
        ("maintenance_trigger", [0], [], np.r_[:20, 70:720], "whole third"),
        ("maintenance_trigger", [0], [], np.r_[:90:10, 90:720], "90 usable samples"),
        ("in_service_performance", [0], [], np.arange(700), "720 are needed"),
        ("dry_docking_performance", [0], [], np.arange(720), "no earlier docking"),
        ("maintenance_effect", [0], [680], np.arange(720), "past the end"),
        ("maintenance_effect", [0], [300, 330], np.arange(720), "within 90 days"),
    ],
)
def test_a_period_that_is_not_covered_gives_a_reason(name, dockings, cleanings, days, reason):
    indicator = found(fouling(2), dockings, cleanings, days)[name]
    assert indicator.value_pct is None
    assert reason in indicator.reason
