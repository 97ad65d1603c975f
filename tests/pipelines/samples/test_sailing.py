"""The best of each input, on single points and without a database."""

import numpy as np
import polars as pl
import pytest

from ingest.config import VesselClass
from ingest.filters import FilterSettings
from pipelines.samples.sailing import sailing_from_blocks, sailing_from_points
from pipelines.samples.substitutes import substitutes
from rawaves_core import Ship, WaveSystem, added_resistance, wind_resistance
from rawaves_core.constants import KNOT_MS
from tests.ingest.filters.made_up import as_blocks, sailing, without

SHIP = Ship(175, 25.4, 9.5, 0.572, sfoc_g_kwh=180)
FEEDER = VesselClass("feeder", SHIP, "mittendorf", "mittendorf", "hollenbach", "converged", "")
SPEED_MS = 14 * KNOT_MS
FILE = {"hs_m": 3.0, "tp_s": 9.0, "wave_dir_deg": 90.0, "source": "waves.nc"}


def point(weather=None, **channels):
    """Heading east at 14 knots, at the standard temperature."""
    given = {"stw_kt": 14.0, "heading_deg": 90.0, "sea_temp_c": 15.0} | channels
    points = pl.DataFrame({name: [value] for name, value in given.items() if value is not None})
    return sailing_from_points(points, FEEDER, weather and pl.DataFrame(weather)).row(0, named=True)


def waves_n(row):
    return (row["bow_seas"] + row["other_seas"]) * row["r_calm_n"]


def force_n(hs_m, tp_s, heading_deg):
    return added_resistance(SHIP, SPEED_MS, WaveSystem(hs_m, tp_s, heading_deg))


def test_the_sea_is_a_files_else_the_logs_else_the_winds_else_none():
    wind = {"wind_true_speed_ms": 12.0, "wind_true_dir_deg": 90.0}
    logged = {"hs_m": 2.0, "tp_s": 8.0, "wave_dir_deg": 270.0}
    wind_sea_m = 0.115 * 12**1.41
    for row, source, expected_n in (
        (point(FILE, **logged, **wind), "file", force_n(3, 9, 180)),
        (point(**logged, **wind), "log", force_n(2, 8, 0)),
        (point(**wind), "wind", force_n(wind_sea_m, 5 * wind_sea_m**0.5, 180)),
    ):
        assert row["waves_from"] == source
        assert waves_n(row) == pytest.approx(expected_n, rel=1e-3)
    assert (point()["waves_from"], point()["bow_seas"]) == (None, None)


def test_any_kind_of_period_gives_the_same_sea():
    # For a Pierson-Moskowitz spectrum Tm02 = 0.7104 Tp and Tm01 = 0.7718 Tp.
    for period in ({"tz_s": 7.104}, {"tm_s": 7.718}):
        row = point(hs_m=2.0, wave_dir_deg=90.0, **period)
        assert waves_n(row) == pytest.approx(force_n(2, 10, 180), rel=5e-3)


def test_a_height_alone_runs_with_a_wind_that_can_have_raised_it_and_else_comes_from_all_sides():
    all_round_n = force_n(4, 10, np.arange(2.5, 180, 5)).mean()
    for wind_ms, expected_n in ((14.0, force_n(4, 10, 180)), (5.0, all_round_n)):
        row = point(hs_m=4.0, wind_true_speed_ms=wind_ms, wind_true_dir_deg=90.0)
        assert waves_n(row) == pytest.approx(expected_n, rel=0.02)


def test_waves_of_a_ship_without_a_heading_come_from_all_sides():
    row = point(hs_m=4.0, tp_s=10.0, wave_dir_deg=90.0, heading_deg=None)
    assert waves_n(row) == pytest.approx(force_n(4, 10, np.arange(2.5, 180, 5)).mean(), rel=0.02)


def test_a_gale_raises_no_sea_in_sheltered_water():
    row = point({"sheltered": True}, wind_rel_speed_ms=25.0, wind_rel_dir_deg=0.0)
    assert (row["waves_from"], waves_n(row), row["deep"]) == (None, 0, False)


def test_a_true_wind_is_felt_with_the_ships_own():
    # 10 m/s from the south, on the starboard beam.
    row = point(wind_true_speed_ms=10.0, wind_true_dir_deg=180.0)
    felt = np.hypot(10, SPEED_MS), np.degrees(np.arctan2(10, SPEED_MS))
    assert row["r_wind_n"] == pytest.approx(wind_resistance(SHIP, *felt, SPEED_MS))


def test_a_wind_force_without_a_direction_resists_less_than_from_ahead_and_more_than_none():
    ahead = point(wind_true_speed_ms=12.0, wind_true_dir_deg=90.0)
    assert 0 < point(wind_true_speed_ms=12.0)["wind"] < ahead["wind"] / 2


@pytest.mark.parametrize("from_file", [False, True])
def test_a_current_gives_the_speed_through_water(from_file):
    current = {"current_east_ms": 2 * KNOT_MS, "current_north_ms": 5 * KNOT_MS}
    weather = {f"file_{name}": value for name, value in current.items()} if from_file else None
    channels = {} if from_file else current
    assert point(weather, stw_kt=None, sog_kt=14.0, **channels)["speed_ms"] / KNOT_MS == (
        pytest.approx(13)  # 12 knots east and 5 south
    )
    assert point(weather, sog_kt=12.0, **channels)["speed_ms"] == SPEED_MS


def test_power_is_the_shafts_else_the_torques_else_the_fuels():
    torque = {"torque_knm": 600.0, "rpm": 300 / np.pi}
    found = [point(**given, fuel_kg_h=900.0) for given in ({"power_kw": 7e3} | torque, torque, {})]
    assert [row["power_from"] for row in found] == ["shaft", "torque", "fuel"]
    assert [row["measured_kw"] for row in found] == pytest.approx([7000, 6000, 900 / 0.180])
    assert point(fuel_kg_h=0.0)["measured_kw"] is None


def test_only_a_sounder_or_a_fine_chart_corrects_for_depth():
    deep_kw = point()["calm_kw"]
    coarse, fine = (point({"water_depth_m": 25.0, "depth_is_fine": f}) for f in (False, True))
    assert (coarse["calm_kw"], coarse["deep"]) == (deep_kw, False)
    assert fine["deep"]
    assert fine["calm_kw"] > 1.05 * deep_kw


def test_a_log_of_time_and_speed_gives_a_row_for_each_block_under_way_and_says_what_it_assumed():
    log = sailing(30, speed=np.where(np.arange(30) < 10, 2.0, 14.0), step_min=60, noise=0)
    blocks = as_blocks(without(log, *set(log) - {"minute", "sog_kt"}))
    rows = sailing_from_blocks(blocks.drop("water_depth_m"), FEEDER, FilterSettings())
    assert rows["duration_s"].to_list() == [3600] * 20
    assert rows["calm_kw"].to_numpy() == pytest.approx(point()["calm_kw"])
    codes = {"sog_for_stw", "design_draught", "no_position", "no_power", "no_wind", "no_sea"}
    assert set(substitutes(rows)["code"]) == codes | {"no_sea_temperature"}
