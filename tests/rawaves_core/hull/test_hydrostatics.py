import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ingest.ship_files.offsets import read_offsets
from rawaves_core.hull import (
    Hull,
    hydrostatics,
    merchant_hull,
    particulars,
    scale_hull,
    waterline,
    wigley_hull,
)
from tests.rawaves_core.hull.cases import MERCHANT, box, ship_of, wall_sided


@pytest.mark.parametrize(
    ("name", "draught_m", "lpp_m", "volume_m3", "lcb_pct"),
    [
        ("s175", 9.5, 175, 24154, -1.46),  # from the published C_B of 0.572
        ("kvlcc2", 20.8, 320, 312622, 3.48),
        ("kcs", 10.8, 230, 52030, -1.48),
    ],
)
def test_benchmark_hulls_displace_their_published_volume(
    shared_data, name, draught_m, lpp_m, volume_m3, lcb_pct
):
    afloat = hydrostatics(read_offsets(shared_data / "hulls" / f"{name}.csv"), draught_m)
    assert afloat.lpp_m == lpp_m
    assert afloat.volume_m3 == pytest.approx(volume_m3, rel=0.015)
    assert 100 * (afloat.lcb_from_ap_m / lpp_m - 0.5) == pytest.approx(lcb_pct, abs=0.05)


@pytest.mark.parametrize(
    ("name", "draught_m", "surface_m2", "entrance_m", "run_m"),
    # KRISO's wetted surfaces without the rudder; the lengths were read off the same files apart.
    [("kvlcc2", 20.8, 27194, 66.3, 83.5), ("kcs", 10.8, 9424, 74.1, 35.6)],
)
def test_a_ship_takes_its_particulars_from_real_lines(
    shared_data, name, draught_m, surface_m2, entrance_m, run_m
):
    ship = ship_of(read_offsets(shared_data / "hulls" / f"{name}.csv"), draught_m)
    assert ship.wetted_surface_m2 == pytest.approx(surface_m2, rel=0.02)
    assert (ship.entrance_length_m, ship.run_length_m) == pytest.approx(
        (entrance_m, run_m), abs=0.1
    )
    assert ship.los_m > ship.lwl_m + 5  # both have a bulb
    assert ship.bulb_area_m2 > 0


@pytest.mark.parametrize(
    ("full", "volume_m3", "midship"), [(True, 0.0946, 0.909), (False, 0.0780, 0.667)]
)
def test_wigley_hulls_match_journee(full, volume_m3, midship):
    # Journée (1992), Delft report 0909; straight lines between the offsets lose 0.3 %.
    afloat = hydrostatics(wigley_hull(3, 0.3, 0.1875, full_sections=full), 0.1875)
    assert afloat.volume_m3 == pytest.approx(volume_m3, rel=0.004)
    assert afloat.midship_coefficient == pytest.approx(midship, rel=0.004)
    assert afloat.waterplane_coefficient == pytest.approx(0.693, abs=0.001)


@given(st.floats(1, 14), st.floats(1, 14))
def test_a_trimmed_box_in_closed_form(fore_m, aft_m):
    afloat = hydrostatics(box(), fore_m, aft_m, lpp_m=100)  # its sides go on above 10 m
    mean_m = (fore_m + aft_m) / 2
    assert afloat.volume_m3 == pytest.approx(100 * 20 * mean_m)
    assert afloat.lcb_from_ap_m == pytest.approx(100 * (aft_m + 2 * fore_m) / (6 * mean_m))
    assert afloat.block_coefficient == pytest.approx(1)
    assert afloat.lcf_from_ap_m == pytest.approx(50)


def test_a_level_box_has_its_bottom_and_sides_wetted():
    afloat = hydrostatics(box(), 4)
    assert (afloat.wetted_surface_m2, afloat.kb_m) == pytest.approx((100 * (20 + 2 * 4), 2))


def test_entrance_and_run_end_at_99_percent_of_the_beam():
    hull = wall_sided([-10, 0, 20, 60, 100], [0, 0, 10, 10, 0], 8)
    found = particulars(hull, 5)
    assert (found["entrance_length_m"], found["run_length_m"]) == pytest.approx((39.6, 19.8))
    np.testing.assert_array_equal(waterline(hull, 5), [[0, 20, 60, 100], [0, 10, 10, 0]])


def test_a_bulb_that_is_left_open_at_its_top_does_not_reach_the_waterline():
    body = box()
    hull = Hull([*body.x_m, 104, 104, 104], [*body.z_m, 0, 2, 4], [*body.y_m, 0, 2, 0.5])
    assert waterline(hull, 8)[1][-1] == 0


def test_a_step_in_a_section_is_followed_in_either_direction():
    # 2 m wide up to z = 1, 10 m wide up to 3, then 4 m wide.
    z_m, y_m = [0, 0, 1, 1, 3, 3, 5], [0, 1, 1, 5, 5, 2, 2]
    hull = Hull(np.repeat([0, 5, 10], 7), z_m * 3, y_m * 3)
    assert hydrostatics(hull, 4).volume_m3 == pytest.approx(10 * (2 + 20 + 4))


@given(st.floats(0.45, 0.88), st.floats(-0.02, 0.02))
def test_a_merchant_hull_has_the_form_asked_for(block, lcb):
    found = particulars(merchant_hull(180, 28, 9, block, 180 * (0.5 + lcb)), 9)
    assert found["block_coefficient"] == pytest.approx(block, abs=1e-4)
    assert found["lcb_from_ap_m"] == pytest.approx(180 * (0.5 + lcb), abs=0.05)
    assert (found["lpp_m"], found["beam_m"]) == pytest.approx((180, 28))


@given(*[st.floats(0.5, 2)] * 3)
def test_scaling_multiplies_the_volume_and_keeps_the_form(length, beam, draught):
    afloat = hydrostatics(scale_hull(MERCHANT.offsets, length, beam, draught), 10 * draught)
    assert afloat.volume_m3 == pytest.approx(200 * 30 * 10 * 0.65 * length * beam * draught, 1e-4)
    assert afloat.entrance_length_m == pytest.approx(MERCHANT.entrance_length_m * length)


def test_a_hull_is_a_value_whatever_the_order_of_its_points():
    hull = MERCHANT.offsets
    points = np.random.default_rng(0).permutation(np.c_[hull.x_m, hull.z_m, hull.y_m])
    assert len({hull, Hull(*points.T), pickle.loads(pickle.dumps(hull))}) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: particulars(box(), 12), "offsets end 10 m above the baseline"),
        (lambda: particulars(box(), -1), "draught must be above 0"),
        (lambda: particulars(box(), 5, lpp_m=30), "does not fit an lpp_m of 30"),
        (lambda: particulars(wall_sided([-50, 0, 50], [1, 5, 1], 9), 5), "aft perpendicular"),
        (lambda: hydrostatics(box(), 4, 5), "needs lpp_m"),
        (lambda: scale_hull(box(), 1, beam=0), "beam factor"),
        (lambda: wall_sided([0, 1], [1, 1], 1), "at least 3 stations"),
        (lambda: wall_sided([0, 1, 2], [1, np.nan, 1], 1), "finite"),
        (lambda: merchant_hull(100, 15, 6, 0.95), "block_coefficient"),
        (lambda: merchant_hull(100, 15, 6, 0.8, 80), "lcb_from_ap_m"),
    ],
)
def test_impossible_values_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
