"""Birk's (2019) example container ship, with the totals of SINTEF's ship_model_lib.

The example has constants of its own: see WATER. Totals are printed to six digits.
"""

from dataclasses import replace

import numpy as np
import pytest

from rawaves_core.calm_water import hollenbach
from rawaves_core.calm_water import hollenbach_tables as tables
from rawaves_core.calm_water.friction import Water, friction_coefficient
from rawaves_core.calm_water.resistance import calm_water_in_range, calm_water_resistance
from rawaves_core.constants import KNOT_MS
from rawaves_core.ship import Ship, wetted_surface
from rawaves_core.ship.appendages import Appendage

WATER = Water(1025, 1.189e-6)
ITTC_15C = Water(1026.0210, 1.1892e-6)
SPEEDS = np.array([7.7160, 9.0020, 9.7736, 11.3168])
STILL_AIR = 0.5 * 1.225 * 0.8 * 383.76 * SPEEDS**2
MEAN_KN = [347.635, 523.023, 668.781, 1187.52]


def hull(lpp, beam, draught, volume, **more):
    return Ship(lpp, beam, draught, volume / (lpp * beam * draught), **more)


BIRK = hull(
    145, 24, 8.2, 18872, lwl_m=147.7, los_m=151, propeller_diameter_m=4.9,
    appendages=[Appendage(52)],
)  # fmt: skip
KCS = hull(
    230, 32.2, 10.8, 52030, lwl_m=232.5, los_m=240, propeller_diameter_m=7.9, wetted_surface_m2=9645
)


def at_design(ship, speed, estimate="mean", water=WATER):
    draught = np.asarray(ship.design_draught_m)
    return hollenbach.resistance(ship, np.asarray(speed), draught, draught, estimate, water)


def test_ittc_friction_line():
    friction = friction_coefficient(np.array([1e1, 1e3]), 1.0, Water(1000, 1e-6))
    assert friction == pytest.approx([3e-3, 1.53061e-3], rel=5e-6)


def test_birks_ship_has_the_published_surface_and_mean_resistance():
    assert BIRK.wetted_surface_m2 == pytest.approx(4448.453, abs=1e-3)
    assert (at_design(BIRK, SPEEDS) + STILL_AIR) / 1e3 == pytest.approx(MEAN_KN, rel=5e-6)


def test_birks_ship_has_the_published_envelopes():
    lowest = (at_design(BIRK, SPEEDS, "minimum") + STILL_AIR)[:3] / 1e3
    assert lowest == pytest.approx([294.983, 453.042, 587.985], rel=5e-6)
    highest, mean = (calm_water_resistance(BIRK, 9, m) for m in ("hollenbach_max", "hollenbach"))
    assert highest / mean == pytest.approx(629.719 / 523.023, rel=5e-6)


def test_a_thruster_tunnel_adds_its_drag():
    with_tunnel = replace(BIRK, thruster_diameters_m=[1.5])
    assert at_design(with_tunnel, 9.002) - at_design(BIRK, 9.002) == pytest.approx(3222, abs=0.5)


def test_ballast_set_against_an_independent_calculation():
    form = wetted_surface.Form(145, 142, 146, 24, 4.5, 6.5, 11900 / (145 * 24 * 5.5), 4.9)
    surface = wetted_surface.wetted_surface_m2(form, wetted_surface.SURFACE_BALLAST)
    total = hollenbach.hull_resistance(form, tables.BALLAST, np.array([8, 10]), surface, WATER)
    assert surface == pytest.approx(3593.92, abs=0.01)
    assert total / 1e3 == pytest.approx([338.792, 608.345], rel=5e-6)


def test_a_light_ship_is_computed_by_the_ballast_set():
    # The design condition is chosen so that the ship comes to the case above.
    block = 1 - (1 - 11900 / (145 * 24 * 5.5)) * (5.5 / 9.5) ** (1 / 3)
    ship = Ship(145, 24, 9.5, block, lwl_m=142, los_m=146, propeller_diameter_m=4.9)
    total = hollenbach.resistance(ship, np.array([8, 10]), *np.array([4.5, 6.5]), water=WATER)
    assert total / 1e3 == pytest.approx([338.792, 608.345], rel=5e-6)


@pytest.mark.parametrize(
    ("estimate", "expected_kn"), [("mean", [562.658, 1095.59]), ("minimum", [473.815, 944.225])]
)
def test_twin_screw_against_an_independent_calculation(estimate, expected_kn):
    twin = replace(BIRK, propellers=2, thruster_diameters_m=[1.5], appendages=())
    total = hollenbach.resistance(twin, np.array([9, 11]), *np.array([7.7, 8.7]), estimate, WATER)
    assert total / 1e3 == pytest.approx(expected_kn, rel=5e-6)


def test_twin_screw_surface_without_a_bulb():
    form = wetted_surface.Form(
        145, 147.7, 151, 24, 7.7, 8.7, BIRK.block_coefficient, 4.9, 2, 2, 2, 1
    )
    surface = wetted_surface.wetted_surface_m2(
        form, wetted_surface.design_surface_set(2, bulb=False)
    )
    assert surface / (145 * (24 + 2 * 8.2)) == pytest.approx(0.791533, abs=1e-6)


def test_residuary_coefficient_is_held_below_the_lowest_froude_number():
    speeds = np.array([8, 10, 12, 14, 16, 24]) * KNOT_MS
    expected_kn = [169.4, 259.0, 366.6, 491.9, 637.3, 1697.7]
    assert at_design(KCS, speeds, water=ITTC_15C) / 1e3 == pytest.approx(expected_kn, abs=0.1)


def test_duisburg_test_case_follows_the_tank():
    dtc = hull(
        355, 51, 14.5, 173467, lwl_m=355, los_m=366, propeller_diameter_m=8.911,
        wetted_surface_m2=22032,
    )  # fmt: skip
    speeds = np.array([1.335, 1.401, 1.469, 1.535, 1.602, 1.668]) * 59.407**0.5
    total_kn = at_design(dtc, speeds, water=ITTC_15C) / 1e3
    assert total_kn == pytest.approx([2146, 2375, 2635, 2913, 3225, 3564], abs=1)
    # el Moctar, Shigunov and Zorn (2012), extrapolated by ITTC 1957.
    assert total_kn == pytest.approx([2189, 2363, 2601, 2890, 3213, 3599], rel=0.02)


def test_range_flags_speed_and_length():
    # C_B = 0.66 gives Fn from 0.158 to 0.288; the data end at 205 m.
    speeds = np.array([0.155, 0.16, 0.285, 0.29, np.nan]) * (9.81 * 149) ** 0.5
    assert calm_water_in_range(BIRK, speeds).tolist() == [False, True, True, False, False]
    assert not calm_water_in_range(KCS, 10.0)
