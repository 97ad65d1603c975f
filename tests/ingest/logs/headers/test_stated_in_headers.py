"""What a header or a units row says of zone, sign and unit is never passed over."""

from datetime import timedelta

import numpy as np
import polars as pl
import pytest

from tests.ingest.logs.fleets import as_csv, read, refusal, renamed, voyage, without


def ahead(hours, header):
    columns = voyage(30)
    columns["time_utc"] = [time + timedelta(hours=hours) for time in columns["time_utc"]]
    return renamed(columns, time_utc=header)


@pytest.mark.parametrize("header", ["Time (Asia/Tokyo)", "Time [+09:00]", "Timestamp +0900"])
def test_a_zone_in_the_header_is_applied(tmp_path, header):
    assert read(tmp_path, ahead(9, header)).blocks.equals(read(tmp_path, voyage(30)).blocks)


@pytest.mark.parametrize("header", ["Time (JST)", "time_cet", "Ship Time", "Time (on board)"])
def test_a_local_clock_needs_its_zone(tmp_path, header):
    assert "time_zone" in refusal(tmp_path, ahead(9, header))
    log = read(tmp_path, ahead(9, header), vessel='time_zone = "+09:00"')
    assert log.blocks.equals(read(tmp_path, voyage(30)).blocks)


@pytest.mark.parametrize(
    ("lat", "lon", "sign"),
    [
        ("Lat (°S)", "Lon (°W)", -1),
        ("Latitude South", "longitude_w", -1),
        ("Latitude (degs)", "Longitude (°E)", 1),
    ],
)
def test_positions_counted_south_and_west(tmp_path, lat, lon, sign):
    columns = voyage(30, 600, lat=sign * 33.7, lon=sign * 74.7)
    written = {**columns, **{axis: np.abs(columns[axis]) for axis in ("lat_deg", "lon_deg")}}
    blocks = read(tmp_path, renamed(written, lat_deg=lat, lon_deg=lon)).blocks
    assert blocks["lat_deg"].to_numpy() == pytest.approx(columns["lat_deg"])
    assert blocks["lon_deg"].to_numpy() == pytest.approx(columns["lon_deg"])


@pytest.mark.parametrize("layout", ["{h}\n{u}", "{h}\n\n{u}", "{u}\n{h}", "{h}\n{d}\n{u}"])
def test_a_units_row_near_the_headers(tmp_path, layout):
    columns = voyage(9, 600)
    columns = {key: columns[key] for key in (*list(columns)[:4], "wind_rel_speed_ms")}
    top = layout.format(h="Time,Lat,Lon,STW,AWS", u="Unit,deg,deg,kn,kn", d="a,b,b,c,c")
    log = read(tmp_path, top + "\n" + as_csv(columns).partition("\n")[2])
    assert log.rows_skipped == 0
    expected = columns["wind_rel_speed_ms"] * 1852 / 3600
    assert log.blocks["wind_rel_speed_ms"].to_numpy() == pytest.approx(expected)


def test_a_column_each_from_year_to_minute(tmp_path):
    times = voyage()["time_utc"]
    names = ("Year", "Month", "Day", "Hour", "Minute")
    parts = {name: [getattr(time, name.lower()) for time in times] for name in names}
    log = read(tmp_path, {**parts, **without(voyage(), "time_utc")})
    assert log.blocks.equals(read(tmp_path, voyage()).blocks)


def test_the_nameless_index_of_a_pandas_parquet_file(tmp_path):
    columns = {**without(voyage(), "time_utc"), "__index_level_0__": voyage()["time_utc"]}
    pl.DataFrame(columns).write_parquet(tmp_path / "log")
    log = read(tmp_path, (tmp_path / "log").read_bytes(), "AURORA.parquet")
    assert log.blocks.equals(read(tmp_path, voyage()).blocks)


def test_one_constant_speed_against_another_does_not_outweigh_a_stated_unit(tmp_path):
    log = read(tmp_path, {**voyage(30, 600), "stw_kt": [7.7] * 30})
    assert log.blocks["stw_kt"].to_list() == pytest.approx([7.7] * 30)
