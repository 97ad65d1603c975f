"""A folder that the first release wrote, by `scripts/released_fleet.py`, keeps all it holds."""

import shutil
import tarfile
from pathlib import Path

import pytest

from pipelines.cli.main import main
from pipelines.warehouse.connections import reading
from pipelines.warehouse.schema import migrations
from tests.pipelines.nightly.fleets import assert_same, one, results, rows, run

# What was read from the inputs, and so cannot be had again.
READ = {
    "samples": "vessel_id, time_utc, lat_deg, lon_deg, stw_kt, power_kw, draught_aft_m, hs_m, kept",
    "sea_states": "vessel_id, time_utc, hs_m, tp_s, wave_dir_deg, hs_swell_m, source",
    "residuals": "vessel_id, time_utc, stw_kt, hs_m",
    "source_files": "path, status, rows_read",
    "vessels": "*",
    "bunkers": "*",
    "mean_speeds": "*, knots(1852)",
}
COLUMNS = """SELECT table_name, column_name, data_type FROM duckdb_columns()
    WHERE database_name = current_database() AND schema_name = 'main' AND NOT internal"""


@pytest.fixture
def released(tmp_path):
    with tarfile.open(Path(__file__).with_name("format_3.tar.xz")) as archive:
        archive.extractall(tmp_path, filter="data")
    assert one(tmp_path / "fleet", "FROM store.format") == 3
    return tmp_path / "fleet"


def without_inputs(folder):
    for name in ("telemetry", "metocean"):
        shutil.rmtree(folder / name)
    return folder


def what_was_read(folder):
    with reading(folder) as con:
        return {t: con.sql(f"SELECT {c} FROM {t} ORDER BY ALL").pl() for t, c in READ.items()}


def test_without_its_inputs_it_keeps_every_row_and_column_and_gains_the_new_tables(released):
    before, columns = what_was_read(without_inputs(released)), set(rows(released, COLUMNS))
    tables = {table for table, *_ in columns}
    filled = {table for table in tables if one(released, f"SELECT count(*) FROM {table}")}
    assert len(before["samples"]) == 216 + 72 + 36

    assert run(released).exit_status == 0
    assert one(released, "FROM store.format") == max(migrations())
    assert_same(what_was_read(released), before)
    assert columns - set(rows(released, COLUMNS)) == set()
    assert {
        table for table in filled if not one(released, f"SELECT count(*) FROM {table}")
    } == set()
    assert one(released, "SELECT count(*) FROM runs") == 3
    split = "SELECT vessel_id, count(expected_kw) FROM power_split GROUP BY 1 ORDER BY 1"
    assert rows(released, split) == [("AURORA", 216), ("BOREAS", 72)]
    assert rows(released, "SELECT DISTINCT vessel_id FROM voyages WHERE vessel_id = 'AURORA'")
    assert (released / "reports" / "vessels" / "AURORA.html").exists()


def test_logs_that_are_still_there_give_their_new_channels(released, tmp_path, no_reports):
    fresh = shutil.copytree(
        released, tmp_path / "fresh", ignore=shutil.ignore_patterns("*rawaves*")
    )
    assert run(released).exit_status == 0
    query = "SELECT count(fuel_kg_h), avg(sea_temp_c), avg(fuel_kg_h / power_kw) FROM samples"
    assert rows(released, query)[0] == pytest.approx((216, 24.5, 0.18), rel=1e-4)

    def auroras(folder):
        tables = results(folder, without=["bunkers", "findings"]).items()
        return {t: f.filter(vessel_id="AURORA") for t, f in tables if "vessel_id" in f.columns}

    run(fresh)
    assert_same(auroras(released), auroras(fresh))


def test_query_and_report_work_before_any_run_and_leave_the_file(released, capsys):
    before = (without_inputs(released) / "rawaves.duckdb").read_bytes()
    query = "SELECT tonnes, (SELECT count(*) FROM samples) FROM bunkers"
    assert main(["query", query, "--dir", str(released), "--format", "csv"]) == 0
    assert "412.5,324" in capsys.readouterr().out
    assert main(["report", str(released)]) == 0
    assert "AURORA" in (released / "reports" / "vessels" / "AURORA.html").read_text("utf-8")
    assert (released / "rawaves.duckdb").read_bytes() == before
