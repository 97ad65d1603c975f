"""The public functions as a user calls them from Python."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from rawaves_core import (
    Ship,
    WaveSystem,
    added_resistance,
    calm_water_resistance,
    transfer_function,
    wind_resistance,
)
from rawaves_core.hull import scale_hull
from tests.rawaves_core.hull.cases import wall_sided

TANKER = Ship(320, 58, 20.8, 0.81, frontal_area_m2=1200)
# Straight ends, 20 m long aft and 30 m forward.
BARGE = wall_sided([0, 20, 70, 100], [0, 10, 10, 0], 8)
COLUMNS = {"y_m": BARGE.y_m, "x_m": BARGE.x_m, "z_m": BARGE.z_m}


def in_a_seaway(speed_ms, hs_m, tp_s, heading_deg, s_max, **draughts):
    sea = WaveSystem(hs_m, tp_s, heading_deg, s_max)
    return added_resistance(TANKER, speed_ms, sea, **draughts)


LOADING = {"speed_ms": 7, "draught_fore_m": 18, "draught_aft_m": 19}
CALLS = [
    (in_a_seaway, LOADING | {"hs_m": 2, "tp_s": 9, "heading_deg": 150, "s_max": 10}),
    (lambda **keys: transfer_function(TANKER, **keys), LOADING | {"heading_deg": 150, "omega": 1}),
    (lambda **keys: calm_water_resistance(TANKER, **keys), LOADING),
    (
        lambda **keys: wind_resistance(TANKER, **keys),
        {"wind_rel_speed_ms": 15, "wind_rel_dir_deg": 30, "sog_ms": 7, "mean_draught_m": 10},
    ),
]
ARGUMENTS = pytest.mark.parametrize(
    ("call", "given", "name"), [(call, given, name) for call, given in CALLS for name in given]
)


@ARGUMENTS
def test_a_masked_value_is_unknown_for_its_sample_alone(call, given, name):
    masked = np.ma.masked_equal([given[name], -32767], -32767)
    np.testing.assert_allclose(call(**given | {name: masked}), [call(**given), np.nan])


@ARGUMENTS
def test_text_and_shapes_that_do_not_fit_are_refused_by_name(call, given, name):
    with pytest.raises(ValueError, match=name):
        call(**given | {name: "twelve"})
    other = next(key for key in given if key != name)
    with pytest.raises(ValueError, match=rf"{name} has shape \(2,\)"):
        call(**given | {name: [given[name]] * 2, other: [given[other]] * 3})


@pytest.mark.parametrize(
    "offsets",
    [BARGE, COLUMNS, pl.DataFrame(COLUMNS), np.column_stack([BARGE.x_m, BARGE.z_m, BARGE.y_m])],
)
def test_a_ship_takes_what_is_left_out_from_its_offsets(offsets):
    ship = Ship(100, 20, 5, 0.75, offsets=offsets)
    assert ship.offsets == BARGE
    assert (ship.entrance_length_m, ship.run_length_m) == pytest.approx((0.99 * 30, 0.99 * 20))
    assert ship.midship_coefficient == pytest.approx(1)
    assert "estimated_entrance_length_m" not in dict(ship.assumptions)
    assert replace(ship, entrance_length_m=25).entrance_length_m == 25
    assert replace(ship, offsets=None) == Ship(100, 20, 5, 0.75)


@pytest.mark.parametrize(
    ("offsets", "cause"),
    [
        ("hull.csv", r"read_offsets\('hull.csv'\)"),
        (Path("hull.csv"), r"read_offsets\('hull.csv'\)"),
        (pl.DataFrame(COLUMNS).drop("z_m"), "columns x_m, z_m and y_m"),
        (3, "columns x_m, z_m and y_m"),
        (np.ones((9, 3)), "at least 3 stations"),
        (scale_hull(BARGE, 1, 2, 1), "half-breadth"),
        (scale_hull(BARGE, 3.28), "unit and scale"),
    ],
)
def test_offsets_that_are_not_this_ships_lines_are_refused(offsets, cause):
    with pytest.raises(ValueError, match=f"^offsets .*{cause}"):
        Ship(100, 20, 5, 0.75, offsets=offsets)


def test_a_lighter_ship_shows_the_wind_more_hull():
    area_m2 = 1200 + 58 * 10.8
    found = wind_resistance(TANKER, [17, 7], 0, 7, mean_draught_m=10)
    assert found == pytest.approx([0.5 * 1.2 * area_m2 * 0.97 * (17**2 - 7**2), 0])


@pytest.mark.parametrize("method", ["hollenbach", "holtrop"])
def test_air_drag_is_counted_once_in_ballast_too(method):
    # Running with the wind, the ship feels no air, so the wind table cannot matter.
    ships = TANKER, replace(TANKER, wind_table="car_carrier/average")
    first, second = (
        calm_water_resistance(ship, 7, method, 9, 11)
        + wind_resistance(ship, 0, 0, 7, mean_draught_m=10)
        for ship in ships
    )
    assert first == pytest.approx(second)
