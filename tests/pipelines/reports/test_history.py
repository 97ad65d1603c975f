"""A night's pages, from stored sums and the latest weeks, equal those from all samples."""

from datetime import date, datetime

import pytest

from pipelines.reports import write_reports
from pipelines.warehouse.connections import reading
from tests.pipelines.nightly.fleets import one, run, voyage, write_log
from tests.pipelines.reports.warehouses import warehouse

FLEET = {"feeder": ["AURORA", "BOREAS"], "big": ["CASTOR"]}
_TABLES = {"samples": "time_utc", "residuals": "time_utc", "store.vessel_months": "month"}


def pages(con, folder, **options):
    write_reports(con, folder, **options)
    return {path.name: path.read_bytes() for path in folder.rglob("*.html")}


def differing(con, tmp_path, since):
    night, whole = pages(con, tmp_path / "night", since=since), pages(con, tmp_path / "whole")
    return [name for name in whole if night[name] != whole[name]]


@pytest.fixture
def con():
    with warehouse(FLEET, days=60) as con:
        yield con


def test_nights_equal_a_report_as_months_close_and_old_ones_change(con, tmp_path):
    def cuts():
        return con.execute("SELECT DISTINCT cut FROM store.page_sums").fetchall()

    for i, (table, time) in enumerate(_TABLES.items()):
        con.execute(f"CREATE TEMP TABLE held{i} AS FROM {table} WHERE {time} >= '2020-03-01'")
        con.execute(f"DELETE FROM {table} WHERE {time} >= '2020-03-01'")
    assert differing(con, tmp_path, {}) == []
    assert cuts() == [(date(2020, 2, 1),)]

    for i, table in enumerate(_TABLES):
        con.execute(f"INSERT INTO {table} FROM held{i}")
    march = dict.fromkeys(["AURORA", "BOREAS", "CASTOR"], date(2020, 3, 1))
    assert differing(con, tmp_path, march) == []
    assert cuts() == [(date(2020, 3, 1),)]

    con.execute(
        """UPDATE residuals SET hs_m = 2 * hs_m, sea_margin_theory = 2 * sea_margin_theory
        WHERE vessel_id = 'BOREAS' AND month(time_utc) = 2"""
    )
    # Unannounced, the change is not seen: so the night has not read that month.
    assert "BOREAS.html" in differing(con, tmp_path, march)
    assert differing(con, tmp_path, {"BOREAS": date(2020, 2, 1)}) == []

    con.execute("UPDATE vessels SET class_id = 'big' WHERE vessel_id = 'BOREAS'")
    con.execute("UPDATE residuals SET class_id = 'big' WHERE vessel_id = 'BOREAS'")
    assert differing(con, tmp_path, {"BOREAS": date.min}) == []


def test_a_run_s_pages_equal_a_report_after_new_and_corrected_logs(finished, tmp_path):
    for name, log in (
        ("AURORA_b.csv", voyage(12, datetime(2020, 2, 20))),
        ("AURORA_c.csv", voyage(12, datetime(2020, 2, 21))),
        ("AURORA_a.csv", voyage(96, seed=1)),
    ):
        write_log(finished, name, log)
        assert run(finished).problems == ()
        assert one(finished, "SELECT min(cut) FROM store.page_sums") == date(2020, 2, 1)
        with reading(finished) as con:
            whole = pages(con, tmp_path / "whole")
        assert {p.name: p.read_bytes() for p in (finished / "reports").rglob("*.html")} == whole
