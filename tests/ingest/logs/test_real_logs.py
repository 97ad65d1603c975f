"""The sample logs, against the facts that their source notes give."""

import json
from datetime import datetime

import polars as pl
import pytest

from ingest.logs.reading import blocks_of
from ingest.logs.shares import rows_of, shares_in
from pipelines.cli.main import main
from tests.ingest.logs.fleets import advice_in, codes, make_fleet, read, refusal

WIND_IN_KNOTS = 'columns.wind_rel_speed_ms = { name = "WindSpd", unit = "kt" }'


def sample(shared_data, name):
    return (shared_data / "telemetry" / name).read_bytes()


def block(blocks, *time):
    return blocks.row(by_predicate=pl.col("time_utc") == datetime(*time), named=True)


def blocks_without_a_fleet(path):
    ((_, (share,)),) = shares_in(path, path.name, None)
    return blocks_of("X", rows_of(share, None))


def inspected(capsys, path):
    assert main(["inspect", str(path), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_yu_ming_needs_only_its_wind_unit(tmp_path, shared_data):
    log = read(tmp_path, sample(shared_data, "yu_ming_2020-03-01.csv"), vessel=WIND_IN_KNOTS)
    blocks = log.blocks
    assert (log.rows_read, log.rows_skipped, log.message, blocks.height) == (8131, 0, None, 144)
    assert set(blocks["n_rows"]) == {56, 57}
    at_0720 = block(blocks, 2020, 3, 1, 7, 20)
    assert at_0720["n_rows"] == 57
    assert at_0720["stw_kt"] == pytest.approx(15.135, abs=5e-4)
    assert at_0720["sog_kt"] == pytest.approx(14.481, abs=5e-4)
    assert at_0720["power_kw"] == pytest.approx(5443.67, abs=5e-3)
    assert at_0720["rpm"] == pytest.approx(75.07, abs=5e-3)
    assert at_0720["wind_rel_dir_deg"] == pytest.approx(357.05, abs=5e-3)
    first = block(blocks, 2020, 3, 1, 0, 0)
    assert (first["stw_kt"], first["power_kw"]) == pytest.approx((9.557, 1325.96), abs=5e-3)
    at_1410 = block(blocks, 2020, 3, 1, 14, 10)
    mean_draught_m = (at_1410["draught_fore_m"] + at_1410["draught_aft_m"]) / 2
    assert mean_draught_m == pytest.approx(7.992, abs=5e-4)
    assert blocks.select("lat_deg", "lon_deg").row(-1) == pytest.approx((31.3333, 121.65), abs=1e-4)
    assert set(blocks["position_resolution_deg"]) == {1 / 60}
    assert 10 * 0.514 < blocks["wind_rel_speed_ms"].min() < blocks["wind_rel_speed_ms"].max() < 19.8
    # The logger's own MESFOC_kw averages 181 g/kWh in this block.
    assert at_0720["fuel_kg_h"] / at_0720["power_kw"] == pytest.approx(0.181, rel=0.02)
    assert {"utc_assumed", "position_format"} <= codes(log)


def test_yu_ming_without_its_wind_unit_is_read_without_wind(tmp_path, shared_data):
    log = read(tmp_path, sample(shared_data, "yu_ming_2020-03-01.csv"))
    assert log.blocks.height == 144
    assert log.blocks["wind_rel_speed_ms"].count() == 0
    assert 'wind_rel_speed_ms = { name = "WindSpd", unit = "kt" }' in log.message


@pytest.mark.parametrize("hours", [(0, 1), (7, 8), (9, 10), (17, 18), (13, 15), (21, 24)])
def test_any_hours_of_yu_ming_read_as_in_the_whole_day(tmp_path, shared_data, hours):
    """The last stretch is in port, where the speed cannot tell the positions' form."""
    data = sample(shared_data, "yu_ming_2020-03-01.csv")
    header, *lines = data.splitlines(keepends=True)
    lines = [line for line in lines if int(line.split(b",")[2].split(b":")[0]) in range(*hours)]
    whole = read(tmp_path, data, vessel=WIND_IN_KNOTS).blocks
    part = read(tmp_path, b"".join([header, *lines]), vessel=WIND_IN_KNOTS).blocks
    expected = whole.filter(pl.col("time_utc").dt.hour().is_between(*hours, closed="left"))
    assert part.drop("weights").equals(expected.drop("weights"))


def test_inspect_shows_yu_mings_fixes_and_drop_outs(shared_data, capsys):
    (log,) = inspected(capsys, shared_data / "telemetry/yu_ming_2020-03-01.csv")["logs"]
    assert log["area"] == {"south": 28.6667, "north": 31.3333, "west": 121.65, "east": 123.4167}
    assert (log["start"], log["end"]) == ("2020-03-01T00:00:06Z", "2020-03-01T23:59:53Z")
    columns = {column["channel"]: column for column in log["columns"]}
    assert columns["power_kw"]["max"] == 6973
    assert columns["draught_fore_m"]["removed"] == columns["torque_knm"]["removed"] == 27
    assert log["frozen"] == []


def test_inspect_reports_the_57_frozen_hours_of_ubc(shared_data, capsys):
    path = shared_data / "telemetry/ubc_name.xlsx"
    report = inspected(capsys, path)
    (log,) = report["logs"]
    assert report["usable"]
    assert (log["rows_read"], log["blocks"], log["step_s"]) == (8639, 866, 60)
    assert log["frozen"] == [
        {
            "what": "logger",
            "start": "2018-12-26T10:55:01Z",
            "end": "2018-12-28T20:07:01Z",
            "hours": 57.2,
            "rows": 3433,
        }
    ]
    assert {column["channel"]: column["header"] for column in log["columns"]} == {
        "time_utc": "Dateime",
        "stw_kt": "SpeedlogSpeed (kn)",
        "sog_kt": "Gps Speed (kn)",
        "rpm": "Speed 1 (rpm)",
        "torque_knm": "Torque 1 (kNm)",
        "power_kw": "Power1 (kW)",
    }
    main(["inspect", str(path)])
    text = capsys.readouterr().out
    assert "frozen for 57 h 12 min" in text
    assert "`frozen` rejects: 343." in text
    assert "2018-12-23T12:04:03Z. A clock put forward" in text


def test_ubc_blocks(shared_data):
    blocks = blocks_without_a_fleet(shared_data / "telemetry/ubc_name.xlsx")
    assert (blocks["n_rows"] == 10).sum() == 862
    at_2000 = block(blocks, 2018, 12, 22, 20, 0)
    means = (at_2000["stw_kt"], at_2000["sog_kt"], at_2000["power_kw"])
    assert means == pytest.approx((13.68, 13.65, 4343.0))


def test_ubcs_fuel_is_asked_about_and_then_agrees_with_its_counter(tmp_path, shared_data):
    data = sample(shared_data, "ubc_name.xlsx")
    log = read(tmp_path, data)
    assert (log.blocks.height, log.blocks["fuel_kg_h"].count()) == (866, 0)
    # "Eng1 Tot1 Mass (kg)" runs from 2,195,119 to 2,270,064 before the logger freezes.
    for line in (advice_in(log.message), 'columns.fuel_kg_h = "Eng1 Tot1 Mass (kg)"'):
        blocks = read(tmp_path, data, vessel=line).blocks
        live = blocks.filter(pl.col("time_utc") < datetime(2018, 12, 26, 11))
        burnt_kg = (live["fuel_kg_h"] * live["n_rows"] / 60).sum()
        assert burnt_kg == pytest.approx(74_945, rel=0.02)
    wrong = read(tmp_path, data, vessel='columns.fuel_kg_h = "Consump2 Rate  (kg/h)"')
    assert "too little for the power" in wrong.message


def test_lab021_block(shared_data):
    blocks = blocks_without_a_fleet(shared_data / "telemetry/lab021_voyage_data.csv")
    expected = {
        **{"n_rows": 60, "stw_kt": 13.1598, "sog_kt": 12.505, "power_kw": 11563.21, "rpm": 81.838},
        **{"wind_rel_speed_ms": 12.917, "wind_rel_dir_deg": 315.85, "heading_deg": 337.05},
        **{"rudder_deg": 1.235, "depth_m": 245.02},
    }
    assert blocks.select(list(expected)).to_dicts() == [pytest.approx(expected, abs=5e-3)]


def test_lab021_disagrees_with_its_particulars(tmp_path, shared_data, capsys):
    make_fleet(tmp_path, ship="mcr_kw = 8170.0")
    fleet_file = tmp_path / "fleet.toml"
    fleet_file.write_text(fleet_file.read_text().replace("9.5", "12.0").replace("25.4", "32.2"))
    path = tmp_path / "telemetry/AURORA.csv"
    path.write_bytes(sample(shared_data, "lab021_voyage_data.csv"))
    warnings = " ".join(inspected(capsys, path)["logs"][0]["warnings"])
    assert "above the MCR of 8170 kW" in warnings
    assert "over the design draught of 12 m" in warnings


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("lab021_draft.csv", "has no time"),
        ("lab021_particular.csv", "has no time"),
        ("lab021_speed_power.csv", "has no time"),
    ],
)
def test_the_other_samples_are_refused_for_a_true_reason(tmp_path, shared_data, name, reason):
    message = refusal(tmp_path, sample(shared_data, name), f"AURORA/{name}")
    assert message.startswith(f"telemetry/AURORA/{name}: the log {reason}")


def test_inspect_passes_wave_files_on(shared_data, capsys):
    report = inspected(capsys, shared_data / "metocean/era5_waves_northsea.nc")
    assert (report["kind"], report["grids"][0]["holds"]) == ("metocean", ["waves"])
    assert main(["inspect", str(shared_data / "metocean/era5_spectra_d2fd.nc")]) == 3
    assert "spectra" in capsys.readouterr().err
