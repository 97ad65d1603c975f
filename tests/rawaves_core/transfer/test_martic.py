import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rawaves_core import Ship, WaveSystem, added_resistance, transfer_function
from rawaves_core.constants import KNOT_MS
from rawaves_core.transfer.martic import MARTIC
from rawaves_core.transfer.method import caw_scale_n_m2, wave_frequency

pytestmark = pytest.mark.filterwarnings("ignore:.*outside the range of martic")

RATIOS = np.array([0.3, 0.5, 0.7, 0.9, 1.0, 1.1, 1.2, 1.3, 1.5, 2, 3])
# Table 1 of Martić et al. (2023) in the order of the inputs, and the printed weights evaluated
# for it by an independent implementation, to two decimals.
CASES = {
    "S175": (
        (175, 25.4, 9.5, 24053, 86.5, 0.572, 0.589, 16.1, 43.75),
        0,
        [2.16, 2.23, 3.40, 7.81, 8.49, 9.80, 9.56, 8.32, 5.31, 1.47, 0.10],
    ),
    "KCS": (
        (230, 32.2, 10.8, 52030, 111.596, 0.651, 0.661, 24, 57.5),
        1,
        [3.96, 3.33, 3.43, 4.73, 5.73, 6.81, 7.85, 8.73, 9.78, 9.14, 5.43],
    ),
    "DTC": (
        (355, 51, 14.5, 173467, 174.531, 0.661, 0.669, 16, 87.3),
        2,
        [0.52, 1.01, 1.86, 2.56, 3.03, 3.59, 4.22, 4.84, 5.88, 6.75, 5.34],
    ),
}
FEEDER = Ship(130, 21, 7.5, 0.65, prismatic_coefficient=0.665, lcb_from_ap_m=64)


def ship_of(particulars):
    lpp, beam, draught, _, lcb, block, prismatic, _, gyradius = particulars
    keys = {"prismatic_coefficient": prismatic, "lcb_from_ap_m": lcb}
    return Ship(lpp, beam, draught, block, gyradius_ratio=gyradius / lpp, **keys)


@pytest.mark.parametrize(("particulars", "index", "expected"), CASES.values(), ids=CASES)
def test_the_weights_give_the_check_table(particulars, index, expected):
    inputs = np.array([[*particulars, omega] for omega in wave_frequency(particulars[0], RATIOS)])
    assert MARTIC.networks[index].predict(inputs) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("name", CASES)
def test_martic_gives_the_check_table(name):
    particulars, _, expected = CASES[name]
    ship, omega = ship_of(particulars), wave_frequency(particulars[0], RATIOS)
    force = transfer_function(ship, particulars[7] * KNOT_MS, 180, omega, "martic")
    # A Ship's volume is C_B·L·B·T. Table 1 prints one for the S175 that is 0.4 % less, which
    # moves the steep flank of the peak by 0.06.
    tolerance = 0.07 if name == "S175" else 0.01
    assert force / caw_scale_n_m2(ship) == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize(
    ("lpp_m", "speed_kt", "expected"),
    [
        (90, 25, 0),
        (150, 25, 0),
        (160, 18, 0),
        (175, 16, 0),
        (175, 18, 1),
        (200, 12, 1),
        (400, 9, 2),
    ],
)
def test_the_class_follows_the_length_and_between_classes_the_speed(lpp_m, speed_kt, expected):
    ship = Ship(lpp_m, lpp_m / 7, lpp_m / 20, 0.62)
    assert MARTIC.class_of(ship, speed_kt * KNOT_MS) == expected


def test_it_warns_outside_table_5_and_only_there():
    with warnings.catch_warnings(action="error"):
        transfer_function(FEEDER, 15 * KNOT_MS, 180, 0.7, "martic")
    with pytest.warns(UserWarning, match=r"speed_kt is 22, outside .* \(12.1 to 19\)"):
        transfer_function(FEEDER, np.array([15, 22]) * KNOT_MS, 180, 0.7, "martic")
    with pytest.warns(UserWarning, match="block_coefficient is 0.81"):
        transfer_function(Ship(320, 58, 20.8, 0.81), 11, 180, 0.5, "martic")


def test_it_refuses_all_but_head_seas():
    with pytest.raises(ValueError, match="head seas only"):
        transfer_function(FEEDER, 8, [180, 150], 0.7, "martic")
    with pytest.raises(ValueError, match="head seas only"):
        added_resistance(FEEDER, 8, WaveSystem(3, 8, 180), "martic")


def test_a_long_crested_sea_is_the_integral_of_the_curve():
    omega = np.linspace(0.2, 8, 4000)
    peak = 2 * np.pi / 9
    spectrum = 5 / 16 * 3**2 * peak**4 / omega**5 * np.exp(-1.25 * (peak / omega) ** 4)
    curve = transfer_function(FEEDER, 8, 180, omega, "martic")
    sea = WaveSystem(3, 9, 180, spectrum="issc")
    force = added_resistance(FEEDER, 8, sea, "martic", long_crested_heading_deg=180)
    assert force == pytest.approx(2 * np.trapezoid(spectrum * curve, omega), rel=0.03)


@given(st.floats(60, 420), st.floats(0, 15), st.floats(0.01, 20))
def test_a_sample_is_finite_and_independent_of_its_neighbours(lpp_m, speed_ms, omega):
    ship = Ship(lpp_m, lpp_m / 7, lpp_m / 20, 0.62)
    alone = transfer_function(ship, speed_ms, 180, omega, "martic")
    together = transfer_function(ship, [np.nan, speed_ms, 12], 180, omega, "martic")
    assert np.isfinite(alone)
    assert np.isnan(together[0])
    assert together[1] == pytest.approx(alone)


def test_it_can_be_hashed_and_sent_to_a_worker():
    assert {pickle.loads(pickle.dumps(MARTIC))} == {MARTIC}
