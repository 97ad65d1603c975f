import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rawaves_core.ship import Ship
from rawaves_core.ship.estimates import SHIP_TYPES

KCS = Ship(lpp_m=230, beam_m=32.2, design_draught_m=10.8, block_coefficient=0.651)


@pytest.mark.parametrize(
    ("ship", "kind", "entrance", "run", "prismatic", "lcb", "surface"),
    [
        (KCS, "container", 73.6, 34.8, 0.66, 111.6, 9530),
        (Ship(175, 25.4, 9.5, 0.572), "container", 73.7, 59.7, 0.589, 84.94, None),
        (Ship(320, 58, 20.8, 0.808), "tanker", 60.6, 75.7, 0.811, 171.14, 27194),
        (Ship(355, 51, 14.5, 0.661), "container", 108.8, 54.7, None, None, 22032),
    ],
    ids=["KCS", "S175", "KVLCC2", "DTC"],
)
def test_estimates_are_near_the_benchmark_hulls(ship, kind, entrance, run, prismatic, lcb, surface):
    assert ship.ship_type == kind
    assert (ship.entrance_length_m, ship.run_length_m) == pytest.approx((entrance, run), rel=0.15)
    for estimate, published in [
        (ship.prismatic_coefficient, prismatic),
        (ship.lcb_from_ap_m, lcb),
        (ship.wetted_surface_m2, surface),
    ]:
        assert published is None or estimate == pytest.approx(published, rel=0.04)


@given(st.sampled_from(list(SHIP_TYPES)), st.floats(0.3, 1), st.floats(3, 10), st.floats(1.6, 6))
def test_estimates_are_values_that_a_user_could_have_given(kind, block, length_ratio, beam_ratio):
    ship = Ship(30 * length_ratio, 30, 30 / beam_ratio, block, ship_type=kind)
    assert min(ship.entrance_length_m, ship.run_length_m) > 0.049 * ship.lpp_m
    assert ship.entrance_length_m + ship.run_length_m <= ship.lpp_m
    stated = Ship(**{key: value for key, value in vars(ship).items() if key != "_estimated"})
    assert stated == ship and list(dict(stated.assumptions)) == ["no_anemometer_height"]


def test_only_what_is_left_out_is_listed():
    assumptions = dict(replace(KCS, run_length_m=34.8).assumptions)
    assert "estimated_run_length_m" not in assumptions
    assert "entrance_length_m = 70" in assumptions["estimated_entrance_length_m"]
    assert "guessed from the block coefficient" in assumptions["estimated_ship_type"]


def test_replace_estimates_afresh_and_keeps_what_was_given():
    ship = pickle.loads(pickle.dumps(replace(KCS, frontal_area_m2=900)))
    changed = replace(ship, lpp_m=180, block_coefficient=0.82)
    fresh = Ship(180, 32.2, 10.8, 0.82, frontal_area_m2=900)
    assert changed == fresh and hash(changed) == hash(fresh)
    assert changed.assumptions == fresh.assumptions
    assert changed.ship_type == "tanker"


def test_an_estimated_end_leaves_room_for_a_given_one():
    assert replace(KCS, run_length_m=200).entrance_length_m == pytest.approx(30)


def test_displacement_and_slenderness():
    assert KCS.displacement_m3_at(10.8) == pytest.approx(52030, rel=1e-3)
    assert KCS.slenderness == pytest.approx(230 / 52030 ** (1 / 3), rel=1e-3)
    blocks = KCS.block_coefficient_at([10.8 / 2, np.nan])
    np.testing.assert_allclose(blocks, [1 - 0.349 * 2 ** (1 / 3), np.nan])


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("lpp_m", -1),
        ("lpp_m", None),
        ("beam_m", float("nan")),
        ("beam_m", "32"),
        ("design_draught_m", True),
        ("block_coefficient", 65.1),
        ("propulsive_efficiency", 70),
        ("propellers", 1.5),
        ("ship_type", "yacht"),
        ("prismatic_coefficient", 0.6),
        ("lcb_from_ap_m", 1.5),
        ("entrance_length_m", 300),
        ("thruster_diameters_m", 2.0),
        ("wind_table", "container"),
    ],
)
def test_an_impossible_value_is_named(key, value):
    with pytest.raises(ValueError, match=key):
        replace(KCS, **{key: value})
