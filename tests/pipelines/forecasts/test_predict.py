from datetime import datetime
from unittest import mock

import polars as pl
import pytest

import rawaves
from pipelines.cli.main import main
from tests.pipelines.nightly.fleets import rows

COLUMNS = ["time_utc", "stw_kt", "power_kw", "power_low_kw", "power_high_kw", "fuel_kg_h"]


def plan(**columns):
    count = len(next(iter(columns.values())))
    return pl.DataFrame({"time_utc": [datetime(2020, 3, 1 + n) for n in range(count)], **columns})


def predicted(folder, file, output):
    call = [
        "predict",
        str(file),
        "--vessel",
        "AURORA",
        "--dir",
        str(folder),
        "--output",
        str(output),
    ]
    assert main(call) == 0
    return pl.read_csv(output, try_parse_dates=True)


def test_a_ships_own_log_gets_the_expected_power_and_its_own_power_is_not_read(finished, tmp_path):
    log, database = finished / "telemetry/AURORA_a.csv", finished / "rawaves.duckdb"
    before = database.read_bytes()
    found = predicted(finished, log, tmp_path / "a.csv")
    assert found.columns == COLUMNS
    # The view does the model's arithmetic a second time, in SQL.
    expected = [
        kw for (kw,) in rows(finished, "SELECT expected_kw FROM power_split ORDER BY time_utc")
    ]
    with mock.patch("pipelines.forecasts.prediction.is_made", return_value=False):
        as_ordered = rawaves.predict(finished, "AURORA", pl.read_csv(log))
    assert as_ordered["power_kw"].to_list() == pytest.approx(expected, rel=1e-3)
    assert found["power_kw"].to_list() == pytest.approx(expected, rel=0.02)
    assert found["power_kw"].mean() == pytest.approx(5200, rel=0.02)  # as logged
    pl.read_csv(log).with_columns(power_kw=None, rpm=1.0).write_csv(tmp_path / "blind.csv")
    assert predicted(finished, tmp_path / "blind.csv", tmp_path / "b.csv").equals(found)
    assert database.read_bytes() == before


def test_time_speed_and_a_height_are_enough_past_the_logs_end(finished_once, caplog):
    conditions = plan(stw_kt=[14.0, 14.0, 16.0, 1.0], hs_m=[1.0, 4.0, 1.0, 1.0])
    found = rawaves.predict(finished_once, "AURORA", conditions)
    calm, rough, fast = found["power_kw"]
    assert rough > 1.1 * calm
    assert (16 / 14) ** 2.5 < fast / calm < (16 / 14) ** 4
    assert (found["power_low_kw"] < found["power_kw"]).all()
    assert (found["power_kw"] < found["power_high_kw"]).all()
    assert (found["fuel_kg_h"] / found["power_kw"]).is_between(0.15, 0.22).all()
    assert "the usual 9.2 m" in caplog.text


def test_pandas_comes_back_as_pandas_and_time_may_be_its_index(finished_once):
    conditions = plan(stw_kt=[13.0, 14.0])
    found = rawaves.predict(finished_once, "AURORA", conditions.to_pandas().set_index("time_utc"))
    assert pl.from_pandas(found).equals(rawaves.predict(finished_once, "AURORA", conditions))


def test_a_plan_wholly_in_port_gives_no_rows(finished_once):
    found = rawaves.predict(finished_once, "AURORA", plan(stw_kt=[0.5, 1.0]))
    assert (found.columns, found.height) == (COLUMNS, 0)


def test_who_has_no_model_is_told_how_to_get_one(finished, capsys):
    with (finished / "fleet.toml").open("a") as file:
        file.write('\n[vessels.NEW]\nclass = "feeder"\n')
    call = ["predict", str(finished / "telemetry/AURORA_a.csv"), "--dir", str(finished), "--vessel"]
    assert main([*call, "AURORRA"]) == 2
    assert "Did you mean AURORA" in capsys.readouterr().err
    assert main([*call, "NEW"]) == 1
    assert "no model yet" in capsys.readouterr().err
    assert main([*call, "AURORA", "--output", call[1]]) == 2
