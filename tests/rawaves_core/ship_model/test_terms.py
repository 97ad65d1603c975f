from dataclasses import replace

import numpy as np
import pytest

from rawaves_core import Ship, WaveSystem, added_resistance, calm_water_resistance, physics_terms
from rawaves_core.calm_water.water import sea_water, shallow_water_factor
from rawaves_core.constants import KNOT_MS
from rawaves_core.propulsion.propeller import propeller_of
from rawaves_core.ship.speed_power import SpeedPowerCurve

SHIP = Ship(230, 32.2, 10.8, 0.651)


def test_water_is_that_of_the_ittc_table():
    density, viscosity = sea_water([5, 15, 30])
    assert density == pytest.approx([1027.723, 1026.021, 1021.769], abs=0.01)
    assert viscosity == pytest.approx([1.5762e-6, 1.1892e-6, 0.8425e-6], rel=1e-3)


def test_cold_water_costs_what_the_friction_line_says():
    # From 29 to 9 °C ITTC 1957 rises by 5.9 % here. On three quarters of the resistance, with
    # 0.5 % of density and an exponent of 1.17, that is 5.8 % of power.
    warm, cold = physics_terms(SHIP, 10.0, sea_temp_c=[29, 9]).calm_kw
    assert cold / warm == pytest.approx(1.058, abs=0.005)


def test_shallow_water_is_ravens():
    # By hand, at 10 m/s in 36 m: 0.57 · 0.3^1.79 = 0.06606; Fr_h² = 0.28316 and Fr_hd² = 0.14773
    # give f = 0.33444 and 0.16003; δ = 1.46 · 0.17441 · 0.8 · 32.2 / 230 = 0.02852.
    ship = replace(SHIP, waterplane_coefficient=0.8)
    found = shallow_water_factor(ship, *np.array([10.0, 10.8, 0.7, 36.0]))
    assert found == pytest.approx((1 + 0.7 * 0.06606) * 1.02852 ** (2 / 3), abs=1e-4)


def test_the_terms_give_the_propellers_power_in_heavy_weather():
    sea, calm_n = [WaveSystem(5.0, 10.0, 170)], calm_water_resistance(SHIP, 8.0)
    terms = physics_terms(SHIP, 8.0, sea, wind_n=1e5)
    load = 1 + terms.wind + terms.bow_seas + terms.other_seas
    total_n = calm_n + 1e5 + added_resistance(SHIP, 8.0, sea)
    expected_kw = propeller_of(SHIP).power_kw(total_n, 8.0, 10.8)
    assert terms.calm_kw * load**terms.exponent == pytest.approx(expected_kw)
    assert terms.other_seas == pytest.approx(0, abs=1e-9)


def test_a_sea_without_direction_is_the_mean_over_all_headings():
    terms = physics_terms(SHIP, 9.0, [WaveSystem(3.0, 9.0, np.nan)])
    around_n = added_resistance(SHIP, 9.0, WaveSystem(3.0, 9.0, np.arange(2.5, 180, 5))).mean()
    expected = around_n / calm_water_resistance(SHIP, 9.0)
    assert terms.bow_seas + terms.other_seas == pytest.approx(expected, rel=0.01)


def test_nothing_jumps_where_the_draught_takes_the_block_coefficient_past_0_7():
    ship, draught_m = Ship(200, 32, 11, 0.72), np.linspace(7, 11, 401)
    assert ship.block_coefficient_at(7) < 0.7
    sea = [WaveSystem(3.0, 9.0, 160)]
    terms = physics_terms(ship, 7.5, sea, draught_fore_m=draught_m, draught_aft_m=draught_m)
    for values in (terms.calm_kw, terms.exponent, terms.bow_seas):
        assert np.abs(np.diff(np.log(values))).max() < 0.004


def test_a_ships_own_curve_is_its_calm_water_power():
    ship = replace(SHIP, speed_power_curves=(SpeedPowerCurve(10.8, (14, 20), (5000, 15_000)),))
    terms = physics_terms(ship, np.array([14, 20]) * KNOT_MS, calm_water="curves")
    assert terms.calm_kw == pytest.approx([5000, 15_000])


def test_what_is_unknown_stays_unknown():
    terms = physics_terms(SHIP, [0.0, 8.0, np.nan], [WaveSystem([2, np.nan, 2], np.nan, 180)])
    assert np.isnan(terms.calm_kw).tolist() == [True, False, True]
    assert np.isnan([terms.wind, terms.bow_seas]).all()
