"""Columns by number, by scale, by their unit and by their cells."""

import polars as pl
import pytest

from ingest.errors import ConfigError, InputError
from ingest.logs import read_vessel_log
from tests.ingest.logs.fleets import (
    START,
    block_means,
    case,
    make_fleet,
    pasted,
    read,
    refusal,
    renamed,
    span,
    voyage,
    without,
)

DUPLAT = "DUPLAT 2023.03.08.csv"


def test_two_columns_of_one_name_are_told_apart_by_number(tmp_path):
    name = "AURORA 2023.03.08.csv"
    assert read(tmp_path, case(DUPLAT), name).blocks["lat_deg"].count() == 0
    by_hand = read(tmp_path, case(DUPLAT), name, vessel="columns.lon_deg = { column = 7 }")
    for log in (by_hand, pasted(tmp_path, case(DUPLAT), DUPLAT)):
        assert span(log, "lon_deg") == pytest.approx((-42.11, -41.3), abs=0.02)


def test_shafts_of_one_name(tmp_path):
    text = "time,sog,Power,Power\n2020-03-01 00:00,14,3000,4000\n"
    assert "power_kw = { column = 3 }" in read(tmp_path, text).message
    log = read(tmp_path, text, vessel="columns.power_kw = { column = [3, 4] }")
    assert log.blocks["power_kw"][0] == 7000


def test_a_file_without_a_header_says_so_and_is_read_by_numbers(tmp_path):
    assert "the file has no header row" in refusal(tmp_path, case("NOHEAD.csv"))
    assert "no header row" in refusal(tmp_path, "1583020800;14,5;7000\n1583021400;14,6;7010\n")
    channels = ("time_utc", "lat_deg", "lon_deg", "sog_kt", "stw_kt", "power_kw")
    keys = "\n".join(f"columns.{c} = {{ column = {n} }}" for n, c in enumerate(channels, 1))
    blocks = read(tmp_path, case("NOHEAD.csv"), vessel=keys).blocks
    assert (blocks.height, blocks["power_kw"][0]) == (48, 7048)


def test_a_scale_comes_before_the_unit(tmp_path):
    keys = 'columns.sea_temp_c = { name = "q", scale = 0.1, unit = "K" }'
    log = read(tmp_path, voyage(1) | {"q": [2931.5]}, vessel=keys)
    assert log.blocks["sea_temp_c"][0] == pytest.approx(20)


@pytest.mark.parametrize(
    "entry",
    [
        "{ column = 0 }",
        "{ column = true }",
        '{ column = 2, name = "a" }',
        "{ scale = 0 }",
        "{ scale = nan }",
        '{ scale = "x" }',
        "{ column = [2, 3] }",
    ],
)
def test_an_impossible_column_is_refused(tmp_path, entry):
    with pytest.raises(ConfigError, match="sog_kt"):
        make_fleet(tmp_path, vessel=f"columns.sog_kt = {entry}")


@pytest.mark.parametrize(
    ("channel", "header", "factor"),
    [
        ("sog_kt", "SOG (0.1 kn)", 10),
        ("sog_kt", "SOG [1/10 kn]", 10),
        ("sog_kt", "SOGx10", 10),
        ("sog_kt", "SOG (kn*100)", 100),
        ("stw_kt", "stw_tenths_of_a_knot", 10),
        ("power_kw", "Shaft power (1000 kW)", 1e-3),
        ("power_kw", "Shaft power (kW x 1000)", 1e-3),
        ("draught_aft_m", "Draft aft (0,1 m)", 10),
        ("lat_deg", "latitudeE7", 1e7),
        ("lat_deg", "Lat (1e-6 deg)", 1e6),
    ],
)
def test_a_scale_in_the_header(tmp_path, channel, header, factor):
    columns = renamed(voyage() | {channel: voyage()[channel] * factor}, **{channel: header})
    log = read(tmp_path, columns)
    assert log.blocks[channel].to_numpy() == pytest.approx(block_means(voyage()[channel]))


@pytest.mark.parametrize("factor", [1e7, 600_000])
def test_positions_as_whole_numbers_are_offered_with_their_scale(tmp_path, factor):
    columns = voyage() | {
        axis: (voyage()[axis] * factor).round() for axis in ("lat_deg", "lon_deg")
    }
    assert read(tmp_path, columns).blocks["lat_deg"].count() == 0
    lat_deg = pasted(tmp_path, columns).blocks["lat_deg"].to_numpy()
    assert lat_deg == pytest.approx(block_means(voyage()["lat_deg"]))


def test_a_shaft_meters_columns_are_read_or_offered_by_their_units(tmp_path):
    blocks = pasted(tmp_path, case("HEMI.csv")).blocks
    means = blocks.select("rpm", "torque_knm", "power_kw").mean().row(0)
    assert means == pytest.approx((88, 760, 7000), rel=0.01)
    columns = without(voyage(), "power_kw", "torque_knm")
    columns |= {"Kyma (kW)": voyage()["power_kw"], "DG1 (kW)": [500] * 180}
    assert 'without shaft power. If that is "Kyma (kW)",' in read(tmp_path, columns).message
    assert pasted(tmp_path, columns, uncomment=True).blocks["power_kw"].count() == 18


def test_a_column_of_times_is_the_time_whatever_its_name(tmp_path):
    assert read(tmp_path, case("AISPOS.csv")).blocks.height == 48
    assert "noon reports" in refusal(tmp_path, case("TELEGRAM.csv"))
    eta = {"ETA date": ["2020-04-01 12:00"] * 180}
    for header in ("Kyma fix time", "when"):
        assert (
            read(tmp_path, renamed(voyage(), time_utc=header) | eta).blocks["time_utc"][0] == START
        )
    assert "no time" in refusal(tmp_path, without(voyage(), "time_utc") | eta)
    assert "are local" in refusal(tmp_path, renamed(voyage(), time_utc="ais_local_timestamp"))


def test_time_and_one_speed_are_enough(tmp_path):
    log = read(tmp_path, "time,stw\n2020-03-01 00:00,14\n")
    assert (log.blocks["stw_kt"][0], log.message) == (14, None)
    assert "half of a position" in read(tmp_path, without(voyage(), "lon_deg")).message


def test_planned_conditions_are_read_at_any_step_and_without_the_engine(tmp_path):
    fleet, unused = make_fleet(tmp_path), ("power_kw", "fuel_kg_h", "torque_knm", "rpm")
    path = tmp_path / "plan.csv"
    rows = "".join(f"2021-05-1{day} 12:00,14,{day % 2 * '7'},,\n" for day in range(5))
    path.write_text("time,STW,Power,ME fuel,rpm\n" + rows)
    for source in (path, pl.read_csv(path, try_parse_dates=True)):
        log = read_vessel_log(fleet, "AURORA", source, unused)
        assert (
            log.blocks.select("vessel_id", "stw_kt", "power_kw").rows()
            == [("AURORA", 14, None)] * 5
        )
        assert log.message is None
    ships = pl.read_csv(path).with_columns(ship=pl.Series(["AURORA", "B", "B", "C", "AURORA"]))
    assert read_vessel_log(fleet, "AURORA", ships, unused).blocks.height == 2
    with pytest.raises(InputError, match="several ships"):
        read_vessel_log(fleet, "AURORA", ships[1:4])


def test_port_and_starboard_pairs(tmp_path):
    levels = {"ME_P_Power": 3000, "ME_S_Power": 4000, "RPM P": 80, "RPM S": 90}
    levels |= {"Draft aft port": 9.0, "Draft aft stbd": 9.4, "Draft fwd PS": 0, "Draft fwd SB": 8}
    levels |= {"AWS port (m/s)": 9, "AWS stbd (m/s)": 14}
    log = read(tmp_path, {"time": [START], "sog": [15]} | {k: [v] for k, v in levels.items()})
    stored = log.blocks.select("power_kw", "rpm", "draught_fore_m", "draught_aft_m").row(0)
    assert stored == pytest.approx((7000, 85, 8, 9.2))
    assert 'wind_rel_speed_ms = { name = "AWS port (m/s)" }' in log.message


def test_tz_after_the_clock_is_its_zone_even_among_waves(tmp_path):
    assert "may be UTC, or local" in refusal(tmp_path, "time,TZ,sog,Hs\n2020-03-01 00:00,8,14,2\n")
