"""One bad vessel or month costs only itself, and odd names cost nothing."""

import os
import signal
import threading
import time

import pytest

from pipelines.hulls import refit
from pipelines.increments import results as months
from pipelines.nightly.run import run_fleet
from pipelines.warehouse.connections import connect
from pipelines.workers import Workers
from tests.pipelines.nightly.fleets import (
    assert_same,
    one,
    results,
    rows,
    run,
    start_fleet,
    voyage,
    write_log,
    write_waves,
)

COUNTS = "SELECT vessel_id, month(time_utc), count(*) FROM residuals GROUP BY ALL ORDER BY ALL"


@pytest.fixture
def two_ships(finished, no_reports):
    start_fleet(finished, ["AURORA", "BOREAS"])
    write_log(finished, "BOREAS.csv", voyage(seed=1))
    return finished


def test_a_month_that_fails_keeps_its_rows_and_catches_up(two_ships, monkeypatch):
    def compute_month(job, compute=months.compute_month):
        yield from compute(job)
        if "AURORA" in job.vessels and job.month.month == 2:
            raise ZeroDivisionError("planted")

    heights = "SELECT avg(hs_m) FROM sea_states WHERE vessel_id = 'AURORA' AND month(time_utc) = 2"
    before = one(two_ships, heights)
    write_waves(two_ships, "z.nc", scale=0.5)
    with monkeypatch.context() as patch:
        patch.setattr(months, "compute_month", compute_month)
        summary = run_fleet(two_ships, offline=True)
    assert summary.exit_status == 3
    assert [line[:15] for line in summary.problems] == ["AURORA, 2020-02"]
    assert "planted" in summary.text
    assert rows(two_ships, COUNTS) == [(v, m, 288) for v in ("AURORA", "BOREAS") for m in (1, 2)]
    assert one(two_ships, heights) == pytest.approx(before)

    assert run(two_ships).exit_status == 0
    assert one(two_ships, heights) == pytest.approx(before / 2, rel=1e-3)


def test_a_fit_that_fails_costs_one_vessel_and_is_tried_again(two_ships, monkeypatch):
    def update(con, fleet, vessels, *more, update=refit.update):
        update(con, fleet, vessels, *more)
        if "BOREAS" in vessels:
            con.execute("SELECT error('planted')").fetchall()

    start_fleet(two_ships, ["AURORA", "BOREAS"], '[costs]\ncurrency = "EUR"\nfuel_per_t = 500\n')
    models = "SELECT vessel_id, currency FROM ship_models ORDER BY 1"
    with monkeypatch.context() as patch:
        patch.setattr(refit, "update", update)
        summary = run_fleet(two_ships, offline=True)
    assert [line[:24] for line in summary.problems] == ["BOREAS: fit_hulls failed"]
    assert rows(two_ships, models) == [("AURORA", "EUR")]
    run(two_ships)
    assert rows(two_ships, models) == [("AURORA", "EUR"), ("BOREAS", "EUR")]


def test_odd_characters_in_paths_are_only_characters(finished, tmp_path):
    odd = "a?b*c[1]{2}#%20'\" $é;=&"
    folder = start_fleet(tmp_path / odd)
    write_log(folder, f"AURORA/{odd}.csv", voyage()[:300])
    voyage()[300:].write_parquet(tmp_path / "rest")
    (tmp_path / "rest").rename(folder / "telemetry" / "AURORA" / f"{odd}.parquet")
    write_waves(tmp_path / "plain").parent.rename(folder / "metocean")
    (folder / "metocean/waves.nc").rename(folder / "metocean" / f"{odd}.nc")
    for _ in range(2):
        assert run(folder).exit_status == 0
    assert rows(folder, COUNTS) == rows(finished, COUNTS)


@pytest.mark.parametrize("table", ["store.files", "store.months", "vessels"])
def test_a_dropped_table_of_the_bookkeeping_comes_back(finished, no_reports, table):
    before = results(finished)
    (finished / "telemetry/AURORA_a.csv").unlink()
    with connect(finished / "rawaves.duckdb") as con:
        con.execute(f"DROP TABLE {table}")
    assert run(finished, full=True).exit_status == 0
    without_notes = results(finished) | {"assumptions": before["assumptions"]}
    assert_same(without_notes, before)


def test_ctrl_c_does_not_wait_for_the_jobs_in_hand():
    release, started = threading.Event(), []

    def job(number):
        started.append(number)
        if number == 0:
            time.sleep(0.1)
            os.kill(os.getpid(), signal.SIGINT)
        return release.wait(60)

    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            list(Workers().spread(job, range(9), threads=2))
        assert sorted(started) == [0, 1]
    finally:
        signal.signal(signal.SIGINT, earlier)
        release.set()
