import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rawaves_core import WaveSystem, added_resistance
from rawaves_core.transfer.measured import measured_transfer
from tests.rawaves_core.hull.cases import MERCHANT, RHO, G, caw

HEAD_SEAS = measured_transfer([0.5, 1, 1, 2], [2, 7, 9, 1])
GRID = np.meshgrid([0.3, 1, 2.5], [0, 70, 180], [0.1, 0.25])


def plane(ratio, heading_deg, froude):
    return 1 + 2 * ratio + heading_deg / 60 + 10 * froude * ratio


@pytest.mark.parametrize(
    ("ratio", "expected"), [(1, 8), (0.75, 5), (0.1, 2), (2, 1), (4, 1 / 16), (np.nan, np.nan)]
)
def test_repeats_are_averaged_short_waves_held_and_long_waves_faded(ratio, expected):
    assert caw(MERCHANT, HEAD_SEAS, 0.17, 180, ratio) == pytest.approx(expected, nan_ok=True)


@given(st.floats(0.3, 2.5), st.floats(0, 180), st.floats(0, 0.4))
def test_interpolation_is_linear_and_other_speeds_keep_the_nearest(ratio, heading_deg, froude):
    table = measured_transfer(GRID[0], plane(*GRID), *GRID[1:])
    assert not table.head_seas_only
    expected = plane(ratio, heading_deg, np.clip(froude, 0.1, 0.25))
    assert caw(MERCHANT, table, froude, -heading_deg, ratio) == pytest.approx(expected)


def test_a_heading_tested_at_one_speed_holds_at_the_others():
    table = measured_transfer(
        [1, 2] * 3, [4, 4, 8, 8, 1, 1], [180] * 4 + [30] * 2, [0.1, 0.1, 0.2, 0.2, 0.2, 0.2]
    )
    assert caw(MERCHANT, table, 0.15, [180, 105, 0], 1.5) == pytest.approx([6, 3.5, 1])


def test_a_table_of_head_seas_refuses_other_headings():
    assert HEAD_SEAS.head_seas_only
    with pytest.raises(ValueError, match="only head seas"):
        caw(MERCHANT, HEAD_SEAS, 0.2, [180, 150], 1)


def test_a_table_of_bow_seas_gives_nothing_abaft_them_and_says_so():
    table = measured_transfer([1, 2, 1, 2], [4, 4, 2, 2], [180, 180, 240, 240])
    assert table.head_seas_only
    assert caw(MERCHANT, table, 0.2, [150, 120, 119], 1.5) == pytest.approx([3, 2, 0])
    assert "60° off the bow" in table.range_warnings(MERCHANT, 8, 10, 10)[0]


def test_a_flat_table_in_a_seaway_gives_the_closed_form():
    # R = 2 m0 · R_AW/ζa², and m0 = Hs²/16.
    flat = measured_transfer([0.1, 50, 0.1, 50], 3, [0, 0, 180, 180])
    found = added_resistance(
        MERCHANT, 8, [WaveSystem(hs_m=2, tp_s=9, heading_deg=130)], method=flat
    )
    assert found == pytest.approx(3 * RHO * G * 30**2 / 200 * 2**2 / 8, rel=0.01)


def test_a_table_is_a_value():
    assert {pickle.loads(pickle.dumps(HEAD_SEAS))} == {HEAD_SEAS}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [3, 4], 0), "needs head seas"),
        (([1, 1], [3, 4]), "only one wave length"),
        (([1, 2], [3, np.nan]), "NaN"),
        (([0, 2], [3, 4]), "wave_length_ratio"),
    ],
)
def test_an_unusable_table_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        measured_transfer(*arguments)
