"""The worked example of Holtrop and Mennen (1982), and an independent recalculation of it."""

import numpy as np
import pytest

from rawaves_core.calm_water import holtrop
from rawaves_core.calm_water.friction import Water
from rawaves_core.calm_water.resistance import calm_water_in_range, calm_water_resistance
from rawaves_core.constants import KNOT_MS
from rawaves_core.ship import Ship
from rawaves_core.ship.appendages import Appendage

WATER = Water(1025, 1.1883e-6)
SPEED, DRAUGHT = np.asarray(25 * KNOT_MS), np.asarray(10.0)
BLOCK = 37500 / (200 * 32 * 10)
SHIP = Ship(
    200, 32, 10, BLOCK, lwl_m=205, prismatic_coefficient=BLOCK / 0.98,
    waterplane_coefficient=0.75 * 205 / 200, lcb_from_ap_m=97.5 - 0.0075 * 205, bulb_area_m2=20,
    bulb_height_m=4, transom_area_m2=16, appendages=[Appendage(50, 1.5)], stern_coefficient=10,
    wetted_surface_m2=7381.45,
)  # fmt: skip
FORM = holtrop.loaded(SHIP, DRAUGHT, DRAUGHT)


def test_1982_total_is_the_published_one():
    total = holtrop.resistance(SHIP, SPEED, DRAUGHT, DRAUGHT, 1982, WATER)
    assert total == pytest.approx(1793.26e3, rel=1e-3)


@pytest.mark.parametrize(
    ("edition", "form_factor", "wave_kn", "total_kn"),
    [(1982, 1.15644, 556.84, 1791.98), (1984, 1.18508, 553.79, 1813.84)],
)
def test_both_editions_term_by_term(edition, form_factor, wave_kn, total_kn):
    assert holtrop.form_factor(FORM, edition) == pytest.approx(form_factor, abs=1e-5)
    waves = holtrop.wave_resistance(FORM, SPEED, edition, WATER)
    total = holtrop.resistance(SHIP, SPEED, DRAUGHT, DRAUGHT, edition, WATER)
    assert [waves / 1e3, total / 1e3] == pytest.approx([wave_kn, total_kn], abs=0.01)


def test_terms_that_the_editions_share():
    assert holtrop.wetted_surface_m2(FORM) == pytest.approx(7381.45, abs=0.01)
    assert holtrop.correlation_allowance(FORM) == pytest.approx(0.35250e-3, abs=1e-8)
    assert holtrop.bulb_resistance(FORM, SPEED, WATER) == pytest.approx(49, abs=0.5)
    # Fn_T is 5.432 at 25 kt, and half of that at half the speed.
    transom = holtrop.transom_drag_area_m2(FORM, SPEED * np.array([1, 0.5]))
    assert transom == pytest.approx([0, 16 * 0.2 * (1 - 0.2 * 2.716)], abs=1e-3)


def test_high_speed_branch_of_1984():
    block = 900 / (50 * 12 * 3.2)
    ship = Ship(
        50, 12, 3.2, block, lwl_m=50, prismatic_coefficient=block / 0.78, bulb_area_m2=0,
        waterplane_coefficient=0.8, lcb_from_ap_m=25 - 2.25, half_entrance_angle_deg=25,
        transom_area_m2=10,
    )  # fmt: skip
    form = holtrop.loaded(ship, *np.array([3.2, 3.2]))
    speeds = np.array([25 * KNOT_MS, 0.47 * (9.81 * 50) ** 0.5])
    waves_kn = holtrop.wave_resistance(form, speeds, 1984, WATER) / 1e3
    assert waves_kn == pytest.approx([475.04, 272.93], abs=0.01)


def test_kcs_from_four_particulars_is_near_the_result_for_its_real_form():
    # 1948 kN with the real bulb, transom and coefficients, without air drag.
    draught = np.asarray(10.8)
    total = holtrop.resistance(Ship(230, 32.2, 10.8, 0.651), 24 * KNOT_MS, draught, draught)
    assert total == pytest.approx(1948e3, rel=0.1)


def test_a_tanker_in_ballast_needs_less_than_laden():
    draughts = np.array([9.0, 20.8])
    light, laden = calm_water_resistance(
        Ship(320, 58, 20.8, 0.81), 7, "holtrop", draughts, draughts
    )
    assert 0.6 < light / laden < 0.9


def test_range_flags_speed_and_draught():
    flags = calm_water_in_range(SHIP, [10, 21, 10], "holtrop", [10, 10, 7], [10, 10, 7])
    assert flags.tolist() == [True, False, False]
