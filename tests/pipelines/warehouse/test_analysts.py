"""Readers and the run never wait for each other, and what a writer commits is never lost."""

import os
import stat
import threading

import duckdb
import pytest

from pipelines.warehouse.connections import open_published
from tests.pipelines.nightly.fleets import one, rows, run, sailing_fleet
from tests.pipelines.warehouse.analyst import Analyst, night, old_client

pytestmark = pytest.mark.usefixtures("no_reports")

NIGHTS = "SELECT count(*) FROM vessels WHERE class_id = 'night'"
COUNT = "SELECT count(*) FROM samples"
OWN_THINGS = """
CREATE SCHEMA "my notes";
CREATE SCHEMA unused;
CREATE TYPE mood AS ENUM ('calm', 'rough');
CREATE SEQUENCE tickets START 7;
CREATE TABLE "my notes".ports (
    name VARCHAR PRIMARY KEY, calls INTEGER DEFAULT 1 CHECK (calls > 0),
    id INTEGER DEFAULT nextval('tickets'), sea mood, twice AS (2 * calls)
);
CREATE TABLE "my notes".visits (port VARCHAR REFERENCES "my notes".ports (name));
INSERT INTO "my notes".ports (name, sea) VALUES ('Tema', 'rough');
INSERT INTO "my notes".visits VALUES ('Tema');
CREATE INDEX by_vessel ON samples (vessel_id);
CREATE MACRO percent(x, whole := 100) AS whole * x;
CREATE VIEW z_counted AS SELECT count(*) AS n FROM samples;
CREATE VIEW a_share AS SELECT percent(n) FROM z_counted;
COMMENT ON TABLE "my notes".visits IS 'by hand';
COMMENT ON VIEW a_share IS 'in per cent';
"""


@pytest.fixture(autouse=True)
def _impatient(monkeypatch):
    monkeypatch.setenv("RAWAVES_WAIT_S", "0")


def assert_own_things_are_there(folder):
    assert rows(folder, 'FROM "my notes".ports') == [("Tema", 1, 7, "rough", 2)]
    assert one(folder, "FROM a_share") == 57600
    with duckdb.connect(folder / "rawaves.duckdb") as con:
        facts = """SELECT nextval('tickets'), enum_range(NULL::mood),
            (SELECT comment FROM duckdb_tables() WHERE table_name = 'visits'),
            (SELECT comment FROM duckdb_views() WHERE view_name = 'a_share'),
            (SELECT index_name FROM duckdb_indexes()),
            (SELECT count(*) FROM duckdb_schemas() WHERE schema_name = 'unused')"""
        expected = (8, ["calm", "rough"], "by hand", "in per cent", "by_vessel", 1)
        assert con.execute(facts).fetchall() == [expected]
        for wrong in ("visits VALUES ('Lomé')", "ports (name, calls) VALUES ('Lomé', 0)"):
            with pytest.raises(duckdb.ConstraintException):
                con.execute(f'INSERT INTO "my notes".{wrong}')


def test_a_reader_keeps_its_results_over_many_nights_and_holds_up_none(finished):
    with Analyst(finished, read_only=True) as reader:
        for count in (1, 2, 3):
            assert night(finished, "DELETE FROM samples") == []
            assert one(finished, NIGHTS) == count
        assert reader.ask("SELECT count(*), round(avg(stw_kt)) FROM samples") == [[576, 14]]


def test_a_new_connection_sees_the_new_results_beside_an_old_one_in_the_process(finished):
    with open_published(finished) as old:
        night(finished)
        night(finished)
        with open_published(str(finished)) as new:
            assert [con.execute(NIGHTS).fetchall() for con in (old, new)] == [[(0,)], [(2,)]]
            with pytest.raises(duckdb.Error, match="read-only"):
                new.execute("DELETE FROM samples")


@pytest.mark.parametrize("when", ["before", "during"])
@pytest.mark.parametrize("ending", ["closes", "crashes"])
def test_what_was_committed_arrives_whole(finished, when, ending):
    def work():
        with Analyst(finished) as analyst:
            analyst.ask(OWN_THINGS + "CREATE TABLE large AS FROM range(300000)")
            analyst.ask("BEGIN; CREATE TABLE never_committed AS SELECT 1")
            if ending == "crashes":
                analyst.crash()

    if when == "before":
        work()
    assert night(finished, meanwhile=work if when == "during" else None) == []
    assert not list(finished.glob("*rawaves.duckdb.*"))
    assert_own_things_are_there(finished)
    assert one(finished, "SELECT sum(range) FROM large") == 300000 * 299999 // 2
    assert not rows(finished, "FROM duckdb_tables() WHERE table_name = 'never_committed'")
    assert one(finished, NIGHTS) == 1


@pytest.mark.parametrize("ending", ["closes", "crashes"])
def test_results_are_kept_while_a_writer_stays_and_published_when_it_has_gone(finished, ending):
    with Analyst(finished) as analyst:
        analyst.ask("CREATE TABLE dropped AS SELECT 1; CREATE TABLE edited AS SELECT 1 AS x")
        (held,) = night(finished)
        assert f"process {analyst.process.pid}" in held
        analyst.ask(OWN_THINGS + "DROP TABLE dropped; UPDATE edited SET x = 2")
        assert night(finished)
        assert one(finished, NIGHTS) == 0
        if ending == "crashes":
            analyst.crash()
    assert night(finished) == []
    assert one(finished, NIGHTS) == 3
    assert_own_things_are_there(finished)
    assert rows(finished, "FROM edited") == [(2,)]
    assert not rows(finished, "FROM duckdb_tables() WHERE table_name = 'dropped'")


def test_a_run_waits_for_a_writer(finished, monkeypatch):
    monkeypatch.setenv("RAWAVES_WAIT_S", "60")
    with Analyst(finished) as analyst:
        analyst.ask("CREATE TABLE mine AS SELECT 42")
        assert night(finished, meanwhile=threading.Timer(1, analyst.crash).start) == []
    assert (one(finished, "FROM mine"), one(finished, NIGHTS)) == (42, 1)


def test_a_writer_in_the_same_process_keeps_its_lock_and_its_commits(finished):
    with duckdb.connect(finished / "rawaves.duckdb") as con:
        con.execute("CREATE TABLE mine AS SELECT 1 AS x")
        assert "this process" in night(finished)[0]
        assert one(finished, "FROM mine") == 1
        with pytest.raises(AssertionError, match="lock"):
            Analyst(finished)
        con.execute("INSERT INTO mine VALUES (2)")
    assert night(finished) == []
    assert (rows(finished, "FROM mine"), one(finished, NIGHTS)) == ([(1,), (2,)], 2)


def test_a_writer_that_has_lost_its_lock_still_holds_the_file(finished):
    with Analyst(finished) as analyst:
        # Reading the file, as a back-up from the notebook would, frees the process's lock.
        analyst.ask(f"SELECT octet_length(content) FROM read_blob('{finished}/rawaves.duckdb')")
        assert night(finished)


def test_no_commit_is_lost_however_writers_and_runs_interleave(finished):
    with Analyst(finished) as analyst:
        analyst.ask("CREATE TABLE tally (n INTEGER)")
    committed, stop = [], threading.Event()

    def write():
        while not stop.is_set():
            try:
                with Analyst(finished) as analyst:
                    analyst.ask(f"INSERT INTO tally VALUES ({len(committed)})")
                    committed.append((len(committed),))
                    if len(committed) % 2:
                        analyst.crash()
            except AssertionError:  # Refused, for the moment of a swap.
                continue

    thread = threading.Thread(target=write)
    thread.start()
    nights = 0
    try:
        while len(committed) < 5:
            night(finished)
            nights += 1
    finally:
        stop.set()
        thread.join()
    assert night(finished) == []
    assert rows(finished, "FROM tally ORDER BY n") == committed
    assert one(finished, NIGHTS) == nights + 1


def test_the_file_keeps_its_link_group_and_mode(finished, tmp_path):
    link, shared = finished / "rawaves.duckdb", tmp_path / "shared.duckdb"
    link.symlink_to(link.rename(shared))
    group = 1234 if os.getuid() == 0 else max(os.getgroups(), default=os.getgid())
    os.chown(shared, -1, group)
    shared.chmod(0o660)
    with Analyst(finished, client=old_client()) as analyst:
        analyst.ask("CREATE TABLE mine AS SELECT 42")
        analyst.crash()
    for count in (1, 2):
        night(finished)
        assert link.resolve() == shared
        assert (shared.stat().st_gid, stat.S_IMODE(shared.stat().st_mode)) == (group, 0o660)
        assert (one(finished, NIGHTS), one(finished, "FROM mine")) == (count, 42)


def test_a_folder_with_a_question_mark_is_published_and_read(finished):
    with Analyst(finished) as analyst:
        analyst.ask("CREATE TABLE mine AS SELECT 42")
        analyst.crash()
    folder = finished.rename(finished.with_name("fleet?"))
    for count in (0, 1, 2):
        assert (one(folder, NIGHTS), one(folder, "FROM mine")) == (count, 42)
        assert night(folder) == []


def test_every_table_and_view_opens_in_a_duckdb_1_client(demo_folder):
    with Analyst(demo_folder, read_only=True, client=old_client()) as analyst:
        assert analyst.ask("SELECT version()")[0][0].startswith("v1.")
        names = analyst.ask(
            "SELECT table_name FROM information_schema.tables WHERE table_schema = 'main'"
        )
        assert len(names) > 12
        for (name,) in names:
            query = f"SELECT count(*) FROM (FROM {name} LIMIT 50)"
            assert len(analyst.ask(f"FROM {name} LIMIT 50")) == one(demo_folder, query), name


def test_a_duckdb_1_client_can_keep_its_own_tables(finished):
    with Analyst(finished, client=old_client()) as analyst:
        analyst.ask(OWN_THINGS)
    night(finished)
    assert_own_things_are_there(finished)


def test_a_file_that_an_analyst_made_before_the_first_run_is_taken_in(tmp_path):
    folder = sailing_fleet(tmp_path)
    with Analyst(folder) as analyst:
        analyst.ask("CREATE TABLE first AS SELECT 42")
    run(folder)
    with Analyst(folder, client=old_client()) as analyst:
        assert analyst.ask(f"SELECT *, ({COUNT}) FROM first") == [[42, 576]]
