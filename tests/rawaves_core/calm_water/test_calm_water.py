from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rawaves_core.calm_water.resistance import METHODS, calm_water_in_range, calm_water_resistance
from rawaves_core.constants import KNOT_MS
from rawaves_core.ship import Ship
from rawaves_core.ship.estimates import SHIP_TYPES
from rawaves_core.ship.speed_power import SpeedPowerCurve
from rawaves_core.study.indirect import indirect_added_resistance

pytestmark = pytest.mark.filterwarnings("error")

# P = 2 V³ in ballast and 3 V³ laden, in kW and knots.
CURVES = [
    SpeedPowerCurve(12, (10, 16), (3000, 12288)),
    SpeedPowerCurve(7, (12, 10, 18), (3456, 2000, 11664)),
]
TANKER = Ship(175, 32.2, 12, 0.8, speed_power_curves=CURVES)
REGRESSIONS = [method for method in METHODS if method != "curves"]


@st.composite
def ships(draw):
    length = draw(st.floats(40, 400))
    beam = length / draw(st.floats(4.5, 8.5))
    return Ship(
        length,
        beam,
        beam / draw(st.floats(2.2, 5)),
        draw(st.floats(0.5, 0.87)),
        ship_type=draw(st.sampled_from(list(SHIP_TYPES))),
    )


def power_kw(speed_kt, draught):
    speed = np.multiply(speed_kt, KNOT_MS)
    force = calm_water_resistance(TANKER, speed, "curves", draught, draught)
    return force * speed / (0.7 * 0.98) / 1000


def test_curves_interpolate_in_speed_and_draught_and_extrapolate_by_the_cube():
    speeds = np.array([5, 10, 13, 20])
    for draught, factor in [(7, 2), (9.5, 2.5), (12, 3)]:
        assert power_kw(speeds, draught) == pytest.approx(factor * speeds**3)


def test_beyond_the_deepest_curve_power_follows_the_admiralty_formula():
    displacement_ratio = 13 * (1 - 0.2 * (12 / 13) ** (1 / 3)) / (12 * 0.8)
    assert power_kw(10, 13) == pytest.approx(3000 * displacement_ratio ** (2 / 3))


def test_curves_flag_what_they_do_not_span():
    speeds = np.array([10, 9, 17, 17, 12, 12]) * KNOT_MS
    draughts = [9, 9, 7, 9, 12.5, 13]
    flags = calm_water_in_range(TANKER, speeds, "curves", draughts, draughts)
    assert flags.tolist() == [True, False, True, False, True, False]


@pytest.mark.parametrize("method", ["hollenbach", "hollenbach_min", "holtrop", "holtrop_1982"])
def test_still_air_drag_is_counted_once(method):
    larger = replace(TANKER, frontal_area_m2=TANKER.frontal_area_m2 + 100)
    gain = calm_water_resistance(larger, 7, method) - calm_water_resistance(TANKER, 7, method)
    assert gain == pytest.approx(0.5 * 1.2 * 0.97 * 100 * 7**2)


def test_curves_hold_their_air_drag_already():
    larger = replace(TANKER, frontal_area_m2=2000)
    assert calm_water_resistance(larger, 7, "curves") == calm_water_resistance(TANKER, 7, "curves")


@given(ships(), st.floats(0.08, 0.25), st.sampled_from(REGRESSIONS))
def test_resistance_never_steps_with_draught(ship, froude, method):
    draughts = np.linspace(0.35, 1.2, 2000) * ship.design_draught_m
    speed = froude * (9.81 * ship.lpp_m) ** 0.5
    force = calm_water_resistance(ship, speed, method, draughts, draughts)
    assert np.abs(np.diff(np.log(force))).max() < 0.003


@given(ships(), st.floats(0.4, 1.1))
def test_resistance_rises_with_speed_inside_its_envelopes(ship, loading):
    speeds = np.linspace(0.01, 0.3, 100) * (9.81 * ship.lpp_m) ** 0.5
    draught = loading * ship.design_draught_m
    low, mean, high, holtrop = (
        calm_water_resistance(ship, speeds, method, draught, draught)
        for method in ("hollenbach_min", "hollenbach", "hollenbach_max", "holtrop")
    )
    assert (np.diff(mean) > 0).all() and (np.diff(holtrop) > 0).all()
    assert (low > 0).all() and (low <= mean).all() and (mean < high).all()


@given(ships(), st.sampled_from(REGRESSIONS))
def test_wild_samples_give_finite_results(ship, method):
    speed, fore, aft = np.ix_([1e-9, 0.01, 5, 60], [0.001, 0.5, 8, 99], [0.001, 0.5, 8, 99])
    force = calm_water_resistance(ship, speed, method, fore, aft)
    assert np.isfinite(force).all() and (force > 0).all()


@pytest.mark.parametrize("method", METHODS)
def test_each_sample_stands_alone(method):
    speed, fore = [0, np.nan, 7, 7, 7, 20], [12, 12, np.nan, 12, 4, 12]
    together = calm_water_resistance(TANKER, speed, method, fore)
    alone = [calm_water_resistance(TANKER, v, method, t) for v, t in zip(speed, fore, strict=True)]
    np.testing.assert_allclose(together, alone, rtol=1e-12)
    assert together[0] == 0
    assert np.isnan(together).tolist() == [False, True, True, False, False, False]
    assert calm_water_resistance(TANKER, [], method, [], []).shape == (0,)
    assert calm_water_in_range(TANKER, speed, method, fore).shape == (6,)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"speed_ms": [5, -1]}, "speed_ms"),
        ({"speed_ms": np.inf}, "speed_ms"),
        ({"speed_ms": 5, "draught_aft_m": 0}, "draught_aft_m"),
        ({"speed_ms": 5, "method": "holenbach"}, 'mean "hollenbach"'),
        ({"speed_ms": 5, "method": "curves"}, "speed_power_curves"),
    ],
)
def test_impossible_arguments_are_named(arguments, named):
    with pytest.raises(ValueError, match=named):
        calm_water_resistance(Ship(175, 32.2, 12, 0.8), **arguments)


def test_indirect_added_resistance_keeps_negative_values():
    # 10 MW · 0.686 / 7 m/s = 980 kN.
    result = indirect_added_resistance(TANKER, 10_000, [7, 7, 0], [800e3, 1000e3, 0], 30e3)
    np.testing.assert_allclose(result, [150e3, -50e3, np.nan])
