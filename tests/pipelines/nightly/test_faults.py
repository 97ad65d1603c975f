"""Kills, full disks, second runs and foreign files leave the last good database."""

import hashlib
import multiprocessing
import os
import resource
import shutil
import signal
import sys
from itertools import count

import pytest

from pipelines.cli.main import main
from pipelines.errors import RunError
from pipelines.warehouse.connections import connect
from pipelines.warehouse.draft import exclusive
from pipelines.warehouse.schema import migrations
from tests.pipelines.nightly.fleets import (
    assert_same,
    one,
    results,
    run,
    start_fleet,
    voyage,
    write_log,
)
from tests.pipelines.warehouse.analyst import Analyst

KILLS = 20
# What changes the disk, or stands between two things that do.
_FILE_OPERATIONS = {"os.rename", "os.link", "os.remove", "os.mkdir", "shutil.copyfile"}
_FILE_OPERATIONS |= {"shutil.rmtree", "shutil.copymode"}


@pytest.fixture(scope="module")
def processes():
    """Children that start with the libraries loaded, yet from a parent that has run nothing."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["pipelines.nightly.run"])
    return context


def digest(folder):
    return hashlib.sha256((folder / "rawaves.duckdb").read_bytes()).hexdigest()


def add_news(folder):
    start_fleet(folder, ["AURORA", "BOREAS"])
    write_log(folder, "BOREAS.csv", voyage(30))
    write_log(folder, "AURORA_a.csv", voyage(seed=9))
    return folder


def run_until(folder, last_point, points):
    """Count the file operations and the inserts of a run, and die by SIGKILL at one of them."""
    counter = count(1)

    def point():
        points.value = next(counter)
        if points.value == last_point:
            os.kill(os.getpid(), signal.SIGKILL)

    def on_audit(event, arguments):
        if event in _FILE_OPERATIONS and str(folder) in str(arguments[0]):
            point()

    def on_call(frame, event, _):
        if frame.f_code.co_name == "insert" and "warehouse" in frame.f_code.co_filename:
            point()

    sys.addaudithook(on_audit)
    sys.settrace(on_call)
    run(folder)


def child(processes, target, *arguments):
    process = processes.Process(target=target, args=arguments)
    process.start()
    process.join(300)
    return process.exitcode


def test_a_kill_at_any_point_leaves_a_good_database_and_the_next_run_completes(
    finished, tmp_path, processes, no_reports
):
    with Analyst(finished) as analyst:
        analyst.ask("CREATE TABLE mine AS SELECT 42")
        analyst.crash()
    old = results(add_news(finished))
    whole = shutil.copytree(finished, tmp_path / "whole")
    total = processes.RawValue("i")
    assert child(processes, run_until, whole, 0, total) == 0
    new = results(whole)

    # Every step of the publication, and the rest evenly.
    last = set(range(total.value - 8, total.value + 1))
    spread = KILLS - len(last)
    points = last | {1 + i * (total.value - 9) // spread for i in range(spread)}
    assert len(points) == KILLS
    outcomes = set()
    for point in sorted(points):
        folder = shutil.copytree(finished, tmp_path / f"killed at {point}")
        assert child(processes, run_until, folder, point, total) == -signal.SIGKILL
        published = one(folder, "SELECT count(*) FROM runs") == 2
        outcomes.add(published)
        # Killed just before the rename, a crashed analyst's log is away until the next run.
        expected = {k: v for k, v in (new if published else old).items() if k != "mine"}
        assert_same(results(folder, without=["mine"]), expected)
        assert run(folder).exit_status == 0
        assert_same(results(folder), new)
        shutil.rmtree(folder)
    assert outcomes == {True, False}


def run_without_room(folder, limit_bytes):
    """A limit on file size fails a write just as a full disk does, and needs no mounting."""
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit_bytes, limit_bytes))
    with pytest.raises(RunError, match="is full"):
        run(folder)


@pytest.mark.parametrize("room", [0.5, 1.01])
def test_a_full_disk_leaves_the_database_and_the_next_run_completes(finished, processes, room):
    before = digest(add_news(finished))
    write_log(finished, "BOREAS.csv", voyage(24 * 90, heading=90.0, lat=0.0, lon=-179.0)[:9000])
    limit = int((finished / "rawaves.duckdb").stat().st_size * room)
    assert child(processes, run_without_room, finished, limit) == 0
    assert digest(finished) == before
    assert not (finished / ".rawaves" / "draft").exists()
    run(finished)
    assert one(finished, "SELECT count(DISTINCT vessel_id) FROM samples") == 2


def test_a_second_run_stops_at_once(finished, capsys):
    before = digest(finished)
    with exclusive(finished):
        assert main(["run", str(finished)]) == 1
    assert "Another run is working on" in capsys.readouterr().err
    assert digest(finished) == before


def test_a_database_from_a_newer_version_is_refused_untouched(finished, capsys):
    with connect(finished / "rawaves.duckdb") as con:
        con.execute("UPDATE store.format SET version = ?", [max(migrations()) + 1])
    before = digest(finished)
    with pytest.raises(RunError, match="newer rawaves"):
        run(add_news(finished))
    assert main(["query", "FROM samples", "--dir", str(finished)]) == 1
    assert "Upgrade rawaves" in capsys.readouterr().err
    assert digest(finished) == before


def test_a_database_of_an_earlier_format_is_migrated_with_its_rows(tmp_path):
    folder = start_fleet(tmp_path)
    with connect(folder / "rawaves.duckdb") as con:
        for version in (1, 2):
            con.execute(migrations()[version].read_text(encoding="utf-8"))
        con.execute("INSERT INTO store.format VALUES (2)")
        con.execute("INSERT INTO vessels VALUES ('SOLD', 'feeder', false)")
    run(folder)
    assert one(folder, "FROM store.format") == max(migrations())
    assert one(folder, "SELECT count(*) FROM vessels") == 2


def test_a_file_name_that_is_not_utf_8_costs_only_that_file(finished, no_reports):
    write_log(finished, "AURORA_b.csv", voyage(1)).rename(
        finished / "telemetry" / os.fsdecode(b"AURORA_m\xe4rz.csv")
    )
    assert "AURORA_m\\xe4rz.csv" in run(finished).problems[0]


def test_a_damaged_database_is_refused_untouched(finished):
    (finished / "rawaves.duckdb").write_bytes(b"not a database" * 1000)
    before = digest(finished)
    with pytest.raises(RunError, match="back-up"):
        run(finished)
    assert digest(finished) == before


def test_reports_that_fail_cost_no_results_and_are_written_next_time(finished):
    reports = add_news(finished) / "reports"
    shutil.rmtree(reports)
    reports.write_text("in the way")
    summary = run(finished)
    assert (summary.exit_status, one(finished, "SELECT count(*) FROM samples")) == (3, 576 + 180)
    reports.unlink()
    assert run(finished).exit_status == 0
    assert (reports / "vessels" / "BOREAS.html").exists()
