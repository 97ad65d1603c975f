"""Check values calculated independently from the formulas of ISO 15016, Annex C."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rawaves_core.angles import fold_180, relative_wave_heading, wrap_180, wrap_360
from rawaves_core.ship import Ship
from rawaves_core.ship.wind_tables import ITTC_CX, WindTable, ittc_table
from rawaves_core.wind.resistance import (
    relative_wind,
    true_wind,
    wind_at_reference_height,
    wind_resistance,
)

# The checks take air of 1.225 kg/m³; the area makes up for the 1.2 used here.
SHIP = Ship(300, 40, 14, 0.65, frontal_area_m2=1500 * 1.225 / 1.2, anemometer_height_m=40)
angles = st.floats(-1000, 1000)


@pytest.mark.parametrize(
    ("measured", "heading", "true", "at_10_m", "seventh_kn", "ninth_kn"),
    [
        ((10, 0), 90, (0,), (10, 0), 0, 0),
        ((20, 0), 90, (10, 90), (18.203, 0), 140.29, 148.52),
        ((15, 30), 45, (8.074, 113.26), (13.890, 26.29), 60.71, 63.26),
        ((15, -30), 45, (8.074, 336.74), (13.890, -26.29), 60.71, 63.26),
        ((10, 90), 350, (14.142, 125), (8.398, 77.65), -46.46, -44.78),
        ((5, 180), 0, (15, 180), (2.305, 180), -63.91, -65.67),
        ((0, 77), 200, (10, 20), (1.797, 0), -58.68, -59.40),
    ],
)
def test_from_anemometer_to_resistance(measured, heading, true, at_10_m, seventh_kn, ninth_kn):
    assert true_wind(*measured, 10, heading)[: len(true)] == pytest.approx(true, abs=0.005)
    speed, direction = wind_at_reference_height(SHIP, *measured, 10)
    assert speed == pytest.approx(at_10_m[0], abs=5e-4)
    assert fold_180(direction - at_10_m[1]) < 0.005
    assert wind_resistance(SHIP, speed, direction, 10) / 1e3 == pytest.approx(seventh_kn, abs=0.005)
    ninth = wind_at_reference_height(replace(SHIP, wind_profile_exponent=1 / 9), *measured, 10)
    assert wind_resistance(SHIP, *ninth, 10) / 1e3 == pytest.approx(ninth_kn, abs=0.005)


def test_hindcast_wind_with_and_without_drift():
    assert relative_wind(10, 36.87, 10, 90) == pytest.approx((17.889, 360 - 26.57), abs=0.006)
    assert relative_wind(10, 36.87, 10, 90, 95) == pytest.approx((17.481, 360 - 24.07), abs=0.006)


def test_a_lighter_ship_carries_its_anemometer_higher():
    lower = replace(SHIP, anemometer_height_m=39)
    assert wind_at_reference_height(lower, 20, 0, 10, 13)[0] == pytest.approx(18.203, abs=5e-4)


def test_without_a_height_the_wind_is_taken_as_measured():
    ship = replace(SHIP, anemometer_height_m=None)
    assert wind_at_reference_height(ship, 15, 30, 10) == pytest.approx((15, 30))


@given(st.floats(0, 15), st.sampled_from(list(ITTC_CX)))
def test_calm_air_adds_nothing(sog, table):
    assert wind_resistance(replace(SHIP, wind_table=table), sog, 0, sog) == pytest.approx(
        0, abs=1e-8
    )


@given(st.floats(1, 40), angles, st.floats(0, 15), angles, angles)
def test_true_and_relative_wind_are_inverses(speed, direction, sog, heading, course):
    felt = relative_wind(speed, direction, sog, heading, course)
    back_speed, back_direction = true_wind(*felt, sog, heading, course)
    assert back_speed == pytest.approx(speed)
    assert fold_180(back_direction - direction) < 1e-6


def test_nan_stays_in_its_sample_and_impossible_values_are_named():
    force = wind_resistance(SHIP, [np.nan, 5, 5, 5], [0, np.nan, 0, 0], [5, 5, np.nan, 5])
    assert np.isnan(force).tolist() == [True, True, True, False]
    with pytest.raises(ValueError, match="wind_rel_speed_ms"):
        wind_resistance(SHIP, -1, 0, 5)


def test_a_users_table_is_used():
    ship = replace(SHIP, frontal_area_m2=1000, wind_table=WindTable((0, 180), (1, -1)))
    assert wind_resistance(ship, 10, -45, 0) == pytest.approx(0.5 * 1.2 * 1000 * 0.5 * 100)


def test_tables_are_the_digitised_ittc_charts(shared_data):
    rows = list(csv.DictReader((shared_data / "wind/ittc_cx.csv").read_text().splitlines()))
    assert len(rows) == sum(map(len, ITTC_CX.values()))
    for row in rows:
        table = ittc_table(f"{row['ship_type']}/{row['condition']}")
        assert table.at(float(row["angle_deg"])) == -float(row["cx"])


@given(angles | st.sampled_from([-1e-20, 180, -180, 360, -180.00000000000003]))
def test_angles_land_in_their_ranges(angle):
    assert 0 <= wrap_360(angle) < 360 and -180 <= wrap_180(angle) < 180
    for wrapped in (wrap_360(angle), wrap_180(angle)):
        assert np.exp(1j * np.radians(wrapped)) == pytest.approx(np.exp(1j * np.radians(angle)))


def test_waves_from_ahead_are_head_seas():
    headings = relative_wave_heading([0, 180, 90, 270, 10], [0, 0, 0, 0, 350])
    assert headings.tolist() == [180, 0, 90, 90, 160]
