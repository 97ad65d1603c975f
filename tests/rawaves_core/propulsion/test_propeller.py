"""Expected values are those of the worked example in Holtrop and Mennen (1982)."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rawaves_core import Ship, calm_water_resistance
from rawaves_core.propulsion.fuel import fuel_kg_h, power_from_fuel_kw, sfoc_g_kwh
from rawaves_core.propulsion.hull_factors import hull_factors, rotative_efficiency
from rawaves_core.propulsion.open_water import Screw
from rawaves_core.propulsion.propeller import propeller_of
from tests.rawaves_core.calm_water.test_holtrop import DRAUGHT, SHIP, SPEED

EXAMPLE = replace(SHIP, propeller_diameter_m=8, propeller_pitch_ratio=1.0368)
SCREW = Screw(1.0368, 0.7393, 4)  # the pitch is not printed; this one gives the printed K_T
CONTAINER, TANKER = Ship(230, 32.2, 10.8, 0.651), Ship(320, 58, 20.8, 0.81)


def test_hull_factors_are_the_published_ones():
    factors = hull_factors(EXAMPLE, float(SPEED), DRAUGHT)
    assert factors.wake == pytest.approx(0.2584, abs=5e-4)
    assert factors.thrust_deduction == pytest.approx(0.1747, abs=1e-4)
    assert rotative_efficiency(EXAMPLE, SCREW) == pytest.approx(0.9931, abs=1e-4)


def test_open_water_point_is_the_published_one():
    j = SPEED * (1 - 0.2584) / (1.6594 * 8)
    # The paper also corrects for the blades' roughness, which moves each by about 0.2 %.
    assert [SCREW.kt(j), SCREW.kq(j)] == pytest.approx([0.18802, 0.033275], rel=3e-3)
    assert SCREW.efficiency(j) == pytest.approx(0.6461, rel=5e-3)
    assert SCREW.advance_ratio(0.18802 / j**2) == pytest.approx(j, rel=1e-3)


def test_shaft_power_is_the_published_one():
    propeller = propeller_of(replace(EXAMPLE, mechanical_efficiency=0.99))
    # The blade area is our own estimate, which is worth about 1 %.
    assert propeller.power_kw(1793.26e3, SPEED, DRAUGHT) == pytest.approx(32621, rel=0.012)


def test_a_given_efficiency_holds_at_the_design_point():
    ship = replace(TANKER, propulsive_efficiency=0.6)
    propeller = propeller_of(ship)
    speed_ms = propeller.design_speed_ms
    calm_n = calm_water_resistance(ship, speed_ms)
    expected_kw = calm_n * speed_ms / (0.6 * 0.98) / 1000
    assert propeller.power_kw(calm_n, speed_ms, 20.8) == pytest.approx(expected_kw)


@given(
    st.floats(40, 400), st.floats(4.5, 8), st.floats(2.2, 4.5), st.floats(0.45, 0.92),
    st.sampled_from([1, 2]), st.floats(0.3, 1.2),
)  # fmt: skip
def test_efficiency_falls_with_load_and_stays_below_an_ideal_disc(
    length, slender, wide, block, shafts, loaded
):
    ship = Ship(length, length / slender, length / slender / wide, block, propellers=shafts)
    propeller, draught_m = propeller_of(ship), loaded * ship.design_draught_m
    speed_ms = propeller.design_speed_ms
    force_n = calm_water_resistance(ship, speed_ms) * np.array([0.5, 1, 2, 4])
    efficiency = force_n * speed_ms / 1000 / propeller.power_kw(force_n, speed_ms, draught_m)
    assert (np.diff(efficiency) <= 1e-12).all()
    assert 0.25 < efficiency[1] < 0.9
    loading = propeller.log_loading(force_n, speed_ms, draught_m)
    ideal = 2 / (1 + np.sqrt(1 + 8 / np.pi * np.exp(loading)))  # momentum theory
    assert (np.exp(propeller.log_open_water_at(loading)) < ideal).all()


def test_sfoc_follows_the_load():
    ship = replace(CONTAINER, mcr_kw=20_000, sfoc_g_kwh=200)
    # 0.455 L² − 0.710 L + 1.280 at a quarter and at full load.
    assert sfoc_g_kwh(ship, [5000, 20_000]) == pytest.approx([226.1875, 205.0])
    assert fuel_kg_h(CONTAINER, 10_000) == pytest.approx(1750)


@given(st.floats(0, 40_000), st.sampled_from([None, 20_000]))
def test_fuel_gives_its_power_back(power_kw, mcr_kw):
    ship = replace(CONTAINER, mcr_kw=mcr_kw)
    assert power_from_fuel_kw(ship, fuel_kg_h(ship, power_kw)) == pytest.approx(power_kw, rel=1e-4)
