"""Units, sentinels, shafts and wind: read rightly, or refused with the line that mends it."""

import numpy as np
import pytest

from tests.ingest.logs.fleets import (
    advice_in,
    block_means,
    codes,
    read,
    refusal,
    renamed,
    voyage,
    without,
)

KNOT_MS = 1852 / 3600


def in_other_unit(channel, header, factor, **voyage_keys):
    columns = voyage(**voyage_keys)
    expected = block_means(columns[channel])
    columns[channel] = columns[channel] * factor
    return renamed(columns, **{channel: header}), expected


@pytest.mark.parametrize(
    ("channel", "header", "factor", "unit"),
    [
        ("power_kw", "Shaft Power", 1e-3, "MW"),
        ("power_kw", "Shaft Power (kW)", 1e-3, "MW"),
        ("power_kw", "Shaft Power", 1e3, "W"),
        ("power_kw", "Shaft Power", 1 / 0.73549875, "hp"),
        ("power_kw", "Shaft Power", 100 / 12_000, "%MCR"),
        ("torque_knm", "Torque", 1e3, "Nm"),
        ("rpm", "Shaft speed", 1 / 60, "rev/s"),
        ("sog_kt", "SOG", KNOT_MS, "m/s"),
        ("sog_kt", "SOG (kn)", 1.852, "km/h"),
        ("stw_kt", "STW", KNOT_MS, "m/s"),
        ("draught_aft_m", "Draft aft", 1 / 0.3048, "ft"),
        ("draught_aft_m", "Draft aft", 100, "cm"),
        ("heading_deg", "Heading", np.pi / 180, "rad"),
    ],
)
def test_a_wrong_unit_is_refused_and_the_advice_mends_it(tmp_path, channel, header, factor, unit):
    columns, expected = in_other_unit(channel, header, factor)
    message = refusal(tmp_path, columns, ship="mcr_kw = 12000.0")
    assert f'{channel} = {{ name = "{header}", unit = "{unit}" }}' in message
    assert message.startswith("telemetry/AURORA.csv, row ")
    log = read(tmp_path, columns, vessel=advice_in(message), ship="mcr_kw = 12000.0")
    assert log.blocks[channel].to_numpy() == pytest.approx(expected, rel=1e-5)


def test_a_unit_from_fleet_toml_is_believed(tmp_path):
    columns, expected = in_other_unit("power_kw", "Power", 1e-3)
    log = read(tmp_path, columns, vessel='columns.power_kw = { unit = "kW" }')
    assert log.blocks["power_kw"].to_numpy() == pytest.approx(expected / 1000)


@pytest.mark.parametrize(
    "dead", [0, -999, 8888, 65535, "", "N/A", "Bad", "Sensor Timeout", "noise"]
)
def test_no_dead_sensor_has_a_file_refused(tmp_path, dead):
    names = {"stw_kt": "STW", "sog_kt": "SOG", "power_kw": "Power", "torque_knm": "Torque"}
    names |= {"heading_deg": "Heading", "draught_aft_m": "Draft aft", "rpm": "rpm"}
    names |= {"wind_rel_speed_ms": "AWS"}
    noise = np.random.default_rng(1).normal(0.1, 0.3, 180).round(2)
    for channel, header in names.items():
        columns = voyage() | {channel: noise if dead == "noise" else [dead] * 180}
        log = read(tmp_path, renamed(columns, **{channel: header}))
        assert (log.blocks.height, log.rows_skipped) == (18, 0)
        assert dead == "noise" or log.blocks[channel].count() == 0, channel


def test_a_day_in_port_is_read_with_its_zeros(tmp_path):
    zeros = dict.fromkeys(("sog_kt", "rpm", "power_kw", "rudder_deg"), np.zeros(144))
    columns = voyage(144, 600, speed_kt=0.0, course_deg=3.0) | zeros | {"torque_knm": [-8] * 144}
    log = read(tmp_path, renamed(columns, power_kw="Power", sog_kt="SOG", heading_deg="Heading"))
    assert log.message is None
    assert log.blocks.select(list(zeros)).unique().rows() == [(0, 0, 0, 0)]


@pytest.mark.parametrize(
    "cell", [8888, 9999, -999, -99, -1, 0, "N/A", "Bad", "#N/A", "--", "NaN", "inf"]
)
def test_a_sentinel_costs_its_cell_only(tmp_path, cell):
    columns = voyage(30)
    channels = ("stw_kt", "heading_deg", "power_kw", "rpm", "draught_aft_m", "wind_rel_speed_ms")
    expected = {c: np.delete(columns[c][10:20], 3).mean() for c in channels}
    for channel in channels:
        columns[channel] = [*columns[channel][:13], cell, *columns[channel][14:]]
    log = read(tmp_path, columns)
    assert log.blocks.select(channels).row(1, named=True) == pytest.approx(expected, rel=1e-5)
    assert log.rows_skipped == 0


def test_8888_kw_among_its_like_is_a_reading(tmp_path):
    columns = without(voyage(3), "torque_knm") | {"power_kw": [8880, 8888, 8902]}
    assert read(tmp_path, columns).blocks["power_kw"][0] == pytest.approx(8890)


def test_the_users_own_sentinels(tmp_path):
    columns = voyage(3) | {"rpm": [90, 77.7, "kaputt"]}
    log = read(tmp_path, columns, vessel='missing_values = [77.7, "Kaputt"]')
    assert (log.blocks["rpm"][0], log.rows_skipped) == (90, 0)


def test_rudder_as_0_to_360(tmp_path):
    log = read(tmp_path, voyage(2) | {"rudder_deg": [358.1, 0.9]})
    assert log.blocks.select("rudder_deg", "rudder_sd_deg").row(0) == pytest.approx((-0.5, 1.4))


def twin(**columns):
    return without(voyage(2), "power_kw", "rpm", "torque_knm", "rudder_deg") | columns


def test_twin_shafts_are_combined_and_never_halved(tmp_path):
    columns = twin(**{"Port Power (MW)": [3.0, 3.5], "Stbd Power (kW)": [4000, ""]})
    columns |= {"RPM 1": [80, 80], "RPM 2": [90, 90], "RudderPort": [1, -5], "RudderStbd": [358, 2]}
    blocks = read(tmp_path, columns).blocks
    assert blocks.select("power_kw", "rpm", "rudder_deg").row(0) == (7000, 85, -3.5)
    log = read(tmp_path, without(columns, "Stbd Power (kW)"))
    assert log.blocks["power_kw"][0] is None
    assert "one shaft of two" in log.message


def test_a_total_is_not_added_to_its_parts(tmp_path):
    columns = twin(Power1=[3000] * 2, Power2=[4000] * 2, TotalPower=[7000] * 2)
    assert read(tmp_path, columns).blocks["power_kw"][0] == 7000


def test_power_comes_from_torque_shaft_by_shaft(tmp_path):
    columns = twin(Torque1=[300] * 2, Torque2=[500] * 2, rpm1=[60] * 2, rpm2=[90] * 2)
    expected_kw = 2 * np.pi * (300 * 1 + 500 * 1.5)
    assert read(tmp_path, columns).blocks["power_kw"][0] == pytest.approx(expected_kw)


def test_the_unused_second_shaft_of_a_single_screw_ship(tmp_path):
    columns = twin(Power1=[7000] * 2, Power2=["", ""], rpm1=[90, 90], rpm2=[0, 0])
    assert read(tmp_path, columns).blocks.select("power_kw", "rpm").row(0) == (7000, 90)


def test_two_columns_for_one_channel_are_asked_about(tmp_path):
    columns = renamed(voyage(), wind_rel_dir_deg="Relative Wind Angle (Degrees)")
    columns["Relative Wind Direction (Degrees)"] = columns["heading_deg"]
    log = read(tmp_path, columns)
    assert (log.blocks.height, log.blocks["wind_rel_dir_deg"].count()) == (18, 0)
    assert "Relative Wind Direction (Degrees)" in log.message
    blocks = read(tmp_path, columns, vessel=advice_in(log.message)).blocks
    assert blocks["wind_rel_dir_deg"].count() == 18


def test_a_misspelt_name_in_fleet_toml_is_refused_with_the_right_one(tmp_path):
    columns = renamed(voyage(), power_kw="ME_LOAD")
    assert '{ name = "ME_LOAD" }' in refusal(
        tmp_path, columns, vessel='columns.power_kw = "ME_LOAD1"'
    )


def test_wind_without_a_unit_is_assumed_aloud(tmp_path):
    log = read(tmp_path, renamed(voyage(), wind_rel_speed_ms="REL_WIND_SPEED"))
    assert "wind_unit_assumed" in codes(log)
    assert log.blocks["wind_rel_speed_ms"].count() == 18


def test_true_wind_is_never_taken_for_relative(tmp_path):
    named = renamed(voyage(), wind_rel_speed_ms="True Wind Speed", wind_rel_dir_deg="Wind Dir")
    blocks = read(tmp_path, named).blocks
    assert blocks["wind_rel_speed_ms"].count() == blocks["wind_rel_dir_deg"].count() == 0

    turning = renamed(voyage(), wind_rel_speed_ms="Wind speed", wind_rel_dir_deg="Wind dir")
    turning["Wind dir"] = 240 + turning["rudder_deg"]
    turning["heading_deg"] = 20.0 + 70 * (np.arange(180) // 50)
    log = read(tmp_path, turning)
    assert log.blocks["wind_rel_dir_deg"].count() == 0
    assert "stays put when the ship turns" in log.message
    turning["Wind dir"] = (turning["Wind dir"] - turning["heading_deg"]) % 360
    assert read(tmp_path, turning).blocks["wind_rel_dir_deg"].count() == 18


def test_wind_as_0_to_180_with_a_side(tmp_path):
    columns = voyage(2, 600) | {"wind_rel_dir_deg": [30, 30], "Wind side": ["P", "S"]}
    assert read(tmp_path, columns).blocks["wind_rel_dir_deg"].to_list() == [330, 30]


def test_a_mean_draught_and_trim(tmp_path):
    columns = without(voyage(1), "draught_fore_m", "draught_aft_m") | {"Draft": [8], "Trim": [1]}
    log = read(tmp_path, columns)
    assert log.blocks.select("draught_fore_m", "draught_aft_m").row(0) == (7.5, 8.5)
    assert "trim_sign_assumed" in codes(log)


def test_a_disguised_speed_is_refused_not_flipped(tmp_path):
    assert "negative throughout" in refusal(tmp_path, voyage() | {"stw_kt": -voyage()["stw_kt"]})


def test_thousands_follow_the_files_decimal_mark_or_are_asked_about(tmp_path):
    header = "time;lat;lon;sog;power\n2020-03-01 00:00;"
    assert read(tmp_path, header + "54,75;3,5;14,5;7.250\n").blocks["power_kw"][0] == 7250
    assert read(tmp_path, header + "54.75;3.5;14.5;7,250\n").blocks["power_kw"][0] == 7250
    assert read(tmp_path, header + "54,75;3,5;14,125;7 250,5\n").blocks["sog_kt"][0] == 14.125
    assert 'decimal = ","' in refusal(tmp_path, header + "54;3;14;7,250\n")


def test_depth_from_the_surface(tmp_path):
    columns = voyage(1) | {"Depth": [50], "draught_fore_m": [8], "draught_aft_m": [9]}
    assert "depth_datum_assumed" in codes(read(tmp_path, columns))
    log = read(tmp_path, columns, vessel='columns.depth_m = { unit = "m_total" }')
    assert log.blocks["depth_m"][0] == 41.5


def test_8888_kw_among_steady_8400_is_a_sentinel(tmp_path):
    columns = without(voyage(5), "torque_knm") | {"power_kw": [8400, 8410, 8888, 8390, 8400]}
    assert read(tmp_path, columns).blocks["power_kw"][0] == pytest.approx(8400)


def test_a_minus_after_its_number(tmp_path):
    columns = voyage(20)
    written = [f"{abs(deg)}{'-' * int(deg < 0)}" for deg in columns["rudder_deg"]]
    log = read(tmp_path, {**columns, "rudder_deg": written})
    assert log.blocks["rudder_deg"].to_numpy() == pytest.approx(block_means(columns["rudder_deg"]))
