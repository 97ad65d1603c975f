"""Edits whose meaning the files alone do not tell, and what the run says of them."""

from datetime import datetime, timedelta

import polars as pl
import pytest

from pipelines.increments.forget import Removal
from pipelines.warehouse.connections import connect
from pipelines.warehouse.repair import own_columns
from tests.pipelines.nightly.fleets import (
    START,
    one,
    rows,
    run,
    start_fleet,
    voyage,
    write_log,
    write_waves,
)

pytestmark = pytest.mark.usefixtures("no_reports")

COUNTS = "SELECT vessel_id, count(*) FROM samples GROUP BY 1 ORDER BY 1"
MAY = datetime(2020, 5, 10)


def test_an_ambiguous_rewrite_keeps_the_old_rows_and_says_how_to_remove_them(finished):
    write_log(finished, "AURORA_a.csv", voyage(5, MAY, seed=5, lat=3.0))
    text = run(finished).text
    assert "Kept its earlier 576 samples of 2020-01-30 00:00 to 2020-02-02 23:50" in text
    assert "rawaves forget --earlier telemetry/AURORA_a.csv" in text
    write_log(finished, "AURORA_a.csv", voyage(2, MAY + timedelta(days=1), seed=6, lat=4.0))
    run(finished)
    run(finished, removal=Removal(earlier=("telemetry/AURORA_a.csv",)))
    assert rows(finished, COUNTS) == [("AURORA", 576 + 12)]


@pytest.mark.parametrize("between", [b"", b"\x00\x01\x02" * 500], ids=["empty", "unreadable"])
def test_a_logger_caught_between_two_contents_loses_nothing(finished, between):
    (finished / "telemetry/AURORA_a.csv").write_bytes(between)
    assert "its earlier 576 samples" in run(finished).text
    assert one(finished, "SELECT count(*) FROM samples") == (576 if between else 0)
    write_log(finished, "AURORA_a.csv", voyage(5, MAY, seed=5))
    run(finished)
    assert rows(finished, COUNTS) == [("AURORA", 576 + 30)]


def test_a_log_put_aside_inside_the_folder_and_then_deleted_loses_nothing(finished):
    aside = (finished / "telemetry/AURORA_a.csv").rename(finished / "telemetry/old.csv")
    assert "Set aside its earlier 576 samples" in run(finished).text
    aside.unlink()
    assert run(finished).exit_status == 0
    assert rows(finished, COUNTS) == [("AURORA", 576)]


def test_a_log_renamed_and_given_another_year_at_once_is_pointed_out(finished):
    (finished / "telemetry/AURORA_a.csv").unlink()
    write_log(
        finished, "AURORA_b.csv", voyage().with_columns(pl.col("time_utc").dt.offset_by("-1y"))
    )
    assert "rawaves forget --file telemetry/AURORA_a.csv" in run(finished).text


def test_a_wave_file_whose_name_is_reused_loses_nothing(finished):
    write_waves(finished, start=MAY, hours=5)
    assert "Kept what it gave for 576 samples" in run(finished, full=True).text
    assert one(finished, "SELECT count(*) FROM sea_states") == 576


def test_a_corrected_wave_file_under_an_earlier_name_wins_over_the_deleted_one(finished):
    before = one(finished, "SELECT avg(hs_m) FROM sea_states")
    (finished / "metocean/waves.nc").unlink()
    write_waves(finished, "corrected.nc", scale=0.5)
    run(finished)
    assert one(finished, "SELECT avg(hs_m) FROM sea_states") == pytest.approx(before / 2, rel=1e-3)


@pytest.mark.parametrize(
    ("emptied", "moved", "hours_left"), [("a.nc", "b.nc", 48), ("b.nc", "a.nc", 47 + 1 / 6)]
)
def test_the_hour_between_two_wave_files_goes_with_one_though_the_other_moves(
    tmp_path, emptied, moved, hours_left
):
    start_fleet(tmp_path)
    write_log(tmp_path, "AURORA_a.csv", voyage(96))
    write_waves(tmp_path, "a.nc", hours=48)
    write_waves(tmp_path, "b.nc", START + timedelta(hours=48), hours=49)
    with_waves = "SELECT count(*) FROM samples WHERE NOT list_contains(reject_reasons, 'no_waves')"
    run(tmp_path)
    assert one(tmp_path, with_waves) == 6 * 96
    (tmp_path / "metocean" / emptied).write_bytes(b"")
    (tmp_path / "metocean" / moved).rename(tmp_path / "metocean/c.nc")
    run(tmp_path)
    assert one(tmp_path, with_waves) == round(6 * hours_left)


def test_a_log_moved_over_another_vessels_leaves_its_own(finished):
    start_fleet(finished, vessels=("AURORA", "BOREAS"))
    write_log(finished, "BOREAS_a.csv", voyage(5, MAY, seed=5, lat=3.0))
    run(finished)
    (finished / "telemetry/AURORA_a.csv").replace(finished / "telemetry/BOREAS_a.csv")
    run(finished)
    assert rows(finished, COUNTS) == [("BOREAS", 576 + 30)]


def holders(folder, name):
    tables = [table for table, columns in own_columns().items() if "vessel_id" in columns]
    counts = (f"SELECT '{table}' FROM {table} WHERE vessel_id = '{name}'" for table in tables)
    return {table for (table,) in rows(folder, " UNION ".join(counts))}


def test_renaming_and_forgetting_reach_every_table_of_ours_and_none_of_the_analysts(finished):
    with connect(finished / "rawaves.duckdb") as con:
        con.execute("CREATE TABLE mine AS SELECT 'AURORA' AS vessel_id")
    tables = holders(finished, "AURORA")
    for path in ("telemetry/AURORA_a.csv", "metocean/waves.nc"):
        (finished / path).unlink()
    with (start_fleet(finished, ["BOREAS"]) / "fleet.toml").open("a") as file:
        file.write('aliases = ["AURORA"]\n')
    assert "AURORA is now BOREAS" in run(finished).text
    assert (holders(finished, "AURORA"), holders(finished, "BOREAS")) == (set(), tables)
    assert one(finished, "SELECT count(*) FROM sea_states") == 576

    start_fleet(finished, ["CASTOR"])
    run(finished, removal=Removal(vessels=("BOREAS",)))
    assert holders(finished, "BOREAS") == set()
    assert rows(finished, "FROM mine") == [("AURORA",)]


def test_a_sold_vessel_loses_only_the_log_that_proves_to_be_anothers(finished):
    misfiled = write_log(finished, "AURORA_may.csv", voyage(5, MAY, seed=5))
    run(finished)
    start_fleet(finished, ["BOREAS"])
    misfiled.rename(misfiled.with_name("BOREAS_may.csv"))
    assert run(finished).exit_status == 0
    assert rows(finished, COUNTS) == [("AURORA", 576), ("BOREAS", 30)]
    assert one(finished, "SELECT min(time_utc) FROM samples") == START


def test_prices_and_voyage_settings_compute_no_sample(finished):
    extra = '[costs]\ncurrency = "EUR"\nfuel_per_t = 500\n[voyages]\nmin_distance_nm = 5000\n'
    assert one(finished, "SELECT count(*) FROM voyages") == 1
    start_fleet(finished, extra=extra + "[performance]\nmin_trend_days = 30\n")
    run(finished)
    query = "SELECT files_read, samples_computed FROM runs ORDER BY run_id DESC"
    assert rows(finished, query)[0] == (0, 0)
    assert one(finished, "SELECT count(*) FROM voyages") == 0
    assert rows(finished, "SELECT DISTINCT currency FROM energy_split") == [("EUR",)]
