import numpy as np
import polars as pl
import pytest

from ingest.logs.blocks.averaging import WILD_FIX_REPAIR
from ingest.logs.values.position_cells import parse_coordinate
from tests.ingest.logs.fleets import advice_in, block_means, codes, read, refusal, renamed, voyage


def positions(log):
    return log.blocks.select("lat_deg", "lon_deg").to_numpy()


def rewritten(columns, form):
    columns = dict(columns)
    for axis, letters in (("lat_deg", "NS"), ("lon_deg", "EW")):
        columns[axis] = [
            form.format(
                d=int(abs(x)),
                m=abs(x) % 1 * 60,
                h=letters[int(x < 0)],
                x=abs(x),
                s="-" * int(x < 0),
                c=int(abs(x)) + abs(x) % 1 * 0.6,
            )
            for x in columns[axis]
        ]
    return renamed(columns, lat_deg="Latitude", lon_deg="Longitude")


@pytest.mark.parametrize("start", [(54.55, 3.55), (-0.3, -0.4), (-33.2, 179.6)])
@pytest.mark.parametrize(
    "form",
    [
        *(
            "{x:.5f} {h}",
            "{h}{x:.5f}°",
            "{d}°{m:.3f}'{h}",
            "{d:03d}-{m:06.3f}{h}",
            "{h} {d} {m:.3f}",
        ),
        *("{s}{d}°{m:.3f}′", "{d}{m:06.3f},{h}", "{s}{d}{m:06.3f}", "{c:.5f} {h}", "{s}{c:.5f}"),
    ],
)
def test_every_form_gives_the_same_track(tmp_path, start, form):
    columns = voyage(18, 600, lat=start[0], lon=start[1])
    expected = np.column_stack([columns["lat_deg"], columns["lon_deg"]])
    assert positions(read(tmp_path, rewritten(columns, form))) == pytest.approx(expected, abs=2e-5)


def test_seconds_and_a_longitude_to_360(tmp_path):
    columns = voyage(1) | {"lat_deg": ["28° 40' 30\" S"], "lon_deg": [350.5]}
    assert positions(read(tmp_path, columns))[0] == pytest.approx([-28.675, -9.5])


def test_minutes_and_hemispheres_in_columns_of_their_own_even_with_swapped_names(tmp_path):
    columns = renamed(voyage(1), lat_deg="LATITUDE_DEGREES", lon_deg="LONGITUDE_DEGREES")
    columns |= {"LATITUDE_DEGREES": [0], "LONGITUDE_DEGREES": [12], "E/W": ["S"], "N/S": ["W"]}
    columns |= {"LATITUDE_SECONDS": [30], "LONGITUDE_SECONDS": [45]}
    assert positions(read(tmp_path, columns))[0] == pytest.approx([-0.5, -12.75])


def test_a_hemisphere_column_without_a_header(tmp_path):
    text = "time,lat,,lon,,sog\n2020-03-01 00:00,2840.000,S,12325.000,W,0\n"
    assert positions(read(tmp_path, text))[0] == pytest.approx([-28 - 40 / 60, -123 - 25 / 60])


@pytest.mark.parametrize("speed_kt", [0.0, 12.0])
def test_decimal_degrees_with_small_fractions_stay_decimal(tmp_path, speed_kt):
    columns = voyage(60, lat=54.1234, lon=3.1234, speed_kt=speed_kt)
    log = read(tmp_path, renamed(columns, lat_deg="Lat", lon_deg="Lon"))
    assert log.blocks["lat_deg"].to_numpy() == pytest.approx(block_means(columns["lat_deg"]))
    assert "position_format" not in codes(log)


def test_a_configured_form_is_applied_and_checked(tmp_path):
    vessel = 'columns.lat_deg = { name = "lat_deg", unit = "deg.min" }'
    log = read(tmp_path, voyage(1, lat=28.4, lon=122.6), vessel=vessel)
    assert positions(log)[0] == pytest.approx([28 + 40 / 60, 123])
    assert "said to be in deg.min" in refusal(tmp_path, voyage(), vessel=vessel)


def test_swapped_coordinates_are_refused_and_the_advice_mends_them(tmp_path):
    columns = renamed(voyage(lat=28.1, lon=123.1), lat_deg="Lon", lon_deg="Lat")
    log = read(tmp_path, columns, vessel=advice_in(refusal(tmp_path, columns)))
    assert positions(log)[0] == pytest.approx([28.1, 123.1], abs=0.03)


def test_the_date_line_is_averaged_on_the_circle(tmp_path):
    columns = voyage(2) | {"lon_deg": [179.99, -179.97]}
    assert positions(read(tmp_path, columns))[0, 1] == pytest.approx(-179.99)


@pytest.mark.parametrize(
    ("fix", "repair"),
    [
        ((0, 0), None),
        ((91, 181), None),
        ((-999, -999), None),
        ((-54.6, 3.6), WILD_FIX_REPAIR),
        ((27.3, 1.8), WILD_FIX_REPAIR),
    ],
)
def test_a_bad_fix_does_not_move_its_block(tmp_path, fix, repair):
    columns = voyage(30)
    good = np.delete(np.arange(10, 20), 4)
    expected = [columns["lat_deg"][good].mean(), columns["lon_deg"][good].mean()]
    columns["lat_deg"][14], columns["lon_deg"][14] = fix
    log = read(tmp_path, columns)
    assert positions(log)[1] == pytest.approx(expected)
    assert log.blocks["position_repair"].to_list() == [None, repair, None]
    assert log.blocks["stw_kt"][1] == pytest.approx(columns["stw_kt"][10:20].mean())


def test_a_dead_receiver_costs_only_the_positions(tmp_path):
    log = read(tmp_path, voyage(20) | {"lat_deg": [0] * 20, "lon_deg": [0] * 20})
    assert (log.blocks["lat_deg"].count(), log.blocks["power_kw"].count()) == (0, 2)


@pytest.mark.parametrize(
    "cell", ["33.5-", "33 30.0 -", "33d 30.0m S", "33d 29m 60s S", "33S30.0", "33°S 30.0'"]
)
def test_rarer_ways_to_write_south(cell):
    assert parse_coordinate(pl.Series([cell])).numbers[0] == pytest.approx(-33.5)
