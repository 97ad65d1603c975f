"""A log's own waves, true wind, current and sea temperature."""

import numpy as np
import pytest

from tests.ingest.logs.fleets import (
    advice_in,
    block_means,
    case,
    codes,
    pasted,
    read,
    span,
    voyage,
    without,
)

KNOT_MS = 1852 / 3600
NO_WIND = without(voyage(2, 600), "wind_rel_speed_ms", "wind_rel_dir_deg")


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"Sea temp (K)": 288.15}, {"sea_temp_c": 15}),
        ({"Sea water temp [°F]": 59}, {"sea_temp_c": 15}),
        ({"SST": 300.15}, {"sea_temp_c": 27}),
        ({"SW temp": 77}, {"sea_temp_c": 25}),
        ({"Water temp": 77}, {"sea_temp_c": None}),
        ({"Sea temp": 0}, {"sea_temp_c": None}),
        # The WMO's table gives force 6 as 10.8 to 13.8 m/s, with a mean of 12.3.
        ({"Wind force": 6}, {"wind_true_speed_ms": 12.3}),
        ({"TWS (kn)": 20, "TWD": -90}, {"wind_true_speed_ms": 10.29, "wind_true_dir_deg": 270}),
        ({"TWS": 25}, {"wind_true_speed_ms": None}),
        ({"True wind direction (to)": 270}, {"wind_true_dir_deg": 90}),
        ({"TWA": -60, "heading_deg": 50}, {"wind_true_dir_deg": 350}),
        ({"Current E (kn)": 1, "Current N (kn)": -2}, {"current_north_ms": -2 * KNOT_MS}),
        ({"Current speed (m/s)": 1, "Current dir": 90}, {"current_east_ms": 1}),
        ({"Current speed (m/s)": 1, "Current dir (from)": 90}, {"current_east_ms": -1}),
        ({"Current speed": 1, "Current dir": 90}, {"current_east_ms": None}),
        ({"uo": 1}, {"current_east_ms": None}),
        ({"Hs": 2, "Tz": 6.5}, {"tz_s": 6.5, "tp_s": None}),
        ({"TZ": 0}, {"tz_s": None}),
        ({"Wave dir (going to)": 300}, {"wave_dir_deg": 120}),
    ],
    ids=" + ".join,
)
def test_as_stored(tmp_path, cells, expected):
    blocks = read(tmp_path, NO_WIND | {header: [cell] * 2 for header, cell in cells.items()}).blocks
    assert blocks.select(list(expected)).row(0, named=True) == pytest.approx(expected, abs=0.02)


def test_a_period_of_no_stated_kind_is_taken_as_the_mean_aloud(tmp_path):
    log = read(tmp_path, case("OWNWAVES.csv"))
    assert log.blocks.select("hs_m", "tm_s", "wave_dir_deg").row(0) == (1.95, 8.5, 200)
    assert "column_assumed" in codes(read(tmp_path, NO_WIND | {"Wave period": [7, 7]}))


def test_the_height_of_wind_sea_and_swell_together(tmp_path):
    log = pasted(tmp_path, case("COMBHS.csv"))
    assert span(log, "hs_m") == (1.89, 2.10)
    assert log.blocks["cog_deg"].to_numpy() == pytest.approx(229, abs=2)


def both_winds():
    """A wind of 8 m/s from 140°, abeam of a ship that makes 15 kt on 50°."""
    ship_ms = 15 * KNOT_MS
    relative = np.hypot(8, ship_ms), np.degrees(np.arctan2(8, ship_ms))
    names = ("wind_rel_speed_ms", "wind_rel_dir_deg", "wind_true_speed_ms", "wind_true_dir_deg")
    return voyage(30) | {n: np.full(30, x) for n, x in zip(names, (*relative, 8, 140), strict=True)}


@pytest.mark.parametrize(
    ("channel", "header", "value"),
    [
        ("wind_true_speed_ms", "TWS", 8 / KNOT_MS),
        ("wind_rel_speed_ms", "AWS", np.hypot(8 / KNOT_MS, 15)),
        ("wind_true_dir_deg", "True wind direction", 320),
        ("wind_true_dir_deg", "True wind direction", 90),
    ],
)
def test_true_and_relative_wind_check_each_other(tmp_path, channel, header, value):
    columns = without(both_winds(), channel) | {header: [value] * 30}
    log = read(tmp_path, columns)
    assert log.blocks[channel].count() == 0
    blocks = read(tmp_path, columns, vessel=advice_in(log.message)).blocks
    assert blocks[channel].to_numpy() == pytest.approx(both_winds()[channel][0], rel=0.01)


def test_a_current_given_as_where_it_comes_from(tmp_path):
    fair_kt = 1.5 * np.sin(np.arange(180) / 20)
    columns = voyage() | {"stw_kt": 15 - fair_kt, "Current speed (kn)": np.abs(fair_kt)}
    columns["Current direction"] = np.where(fair_kt > 0, 230, 50)
    assert read(tmp_path, columns).blocks["current_east_ms"].count() == 0
    east_ms = block_means(fair_kt) * KNOT_MS * np.sin(np.radians(50))
    assert pasted(tmp_path, columns).blocks["current_east_ms"].to_numpy() == pytest.approx(east_ms)
