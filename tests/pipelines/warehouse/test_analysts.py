"""Analysts and the run never wait for each other, and lose nothing to each other."""

import pytest

from pipelines.nightly import run as nightly
from tests.pipelines.nightly.fleets import (
    one,
    rows,
    run,
    sailing_fleet,
    start_fleet,
    voyage,
    write_log,
)
from tests.pipelines.warehouse.analyst import Analyst, old_client

pytestmark = pytest.mark.usefixtures("no_reports")

COUNT = "SELECT count(*) FROM samples"
OWN_THINGS = """
CREATE SCHEMA "my notes";
CREATE TABLE "my notes".ports (name VARCHAR PRIMARY KEY, calls INTEGER DEFAULT 1);
INSERT INTO "my notes".ports (name) VALUES ('Tema');
CREATE MACRO percent(x) AS 100 * x;
CREATE VIEW z_counted AS SELECT count(*) AS n FROM samples;
CREATE VIEW a_share AS SELECT percent(n) FROM z_counted;
"""


@pytest.fixture
def news(finished):
    """The next run adds 12 samples to the 576."""
    start_fleet(finished, ["AURORA", "BOREAS"])
    write_log(finished, "BOREAS.csv", voyage(2))
    return finished


def assert_own_things_are_there(folder, samples=588):
    assert rows(folder, 'FROM "my notes".ports') == [("Tema", 1)]
    assert one(folder, "FROM a_share") == 100 * samples


def during_the_run(monkeypatch, action):
    real = nightly.update_sea_margins
    monkeypatch.setattr(nightly, "update_sea_margins", lambda *given: (action(), real(*given)))


@pytest.mark.parametrize("read_only", [True, False])
def test_an_open_connection_keeps_the_old_results_and_a_new_one_sees_the_new(news, read_only):
    with Analyst(news, read_only) as analyst:
        assert one(news, COUNT) == 576
        assert run(news).exit_status == 0
        assert analyst.ask(COUNT) == [[576]]
        with Analyst(news) as colleague:
            assert colleague.ask(COUNT) == [[588]]


@pytest.mark.parametrize("ending", ["closes", "stays", "crashes"])
def test_what_was_committed_before_the_run_is_still_there(news, ending):
    with Analyst(news) as analyst:
        analyst.ask(OWN_THINGS)
        analyst.ask("BEGIN; CREATE TABLE never_committed AS SELECT 1")
        if ending == "crashes":
            analyst.crash()
        if ending != "closes":
            run(news)
            assert not (news / "rawaves.duckdb.wal").exists()
            assert_own_things_are_there(news)
    run(news, full=True)
    assert_own_things_are_there(news)
    assert not rows(news, "FROM duckdb_tables() WHERE table_name = 'never_committed'")
    assert not list((news / ".rawaves").glob("retired/*/"))


def test_what_is_committed_during_the_run_is_carried_over(news, monkeypatch):
    with Analyst(news) as analyst:
        analyst.ask("CREATE TABLE dropped AS SELECT 1; CREATE TABLE edited AS SELECT 1 AS x")

    def work():
        with Analyst(news) as analyst:
            assert analyst.ask(COUNT) == [[576]]
            analyst.ask(OWN_THINGS + "DROP TABLE dropped; UPDATE edited SET x = 2")

    during_the_run(monkeypatch, work)
    run(news)
    assert_own_things_are_there(news)
    assert rows(news, "FROM edited") == [(2,)]
    assert not rows(news, "FROM duckdb_tables() WHERE table_name = 'dropped'")


@pytest.mark.parametrize("wrote_before", [True, False])
@pytest.mark.parametrize("ending", ["closes", "stays", "crashes"])
def test_what_a_lingering_connection_commits_arrives_with_the_next_run(news, wrote_before, ending):
    with Analyst(news) as analyst:
        if wrote_before:
            analyst.ask("CREATE TABLE early AS SELECT 1")
        run(news)
        analyst.ask(OWN_THINGS + "CREATE TABLE large AS FROM range(300000)")
        if ending == "crashes":
            analyst.crash()
        if ending == "stays":
            run(news)
            assert_own_things_are_there(news)
    run(news)
    assert_own_things_are_there(news)
    assert one(news, "SELECT sum(range) FROM large") == 300000 * 299999 // 2
    assert one(news, "SELECT count(*) FROM residuals") > 500


def test_a_table_changed_in_the_old_and_the_new_file_is_kept_twice(news):
    with Analyst(news) as analyst:
        analyst.ask("CREATE TABLE notes AS SELECT 1 AS x")
        run(news)
        analyst.ask("UPDATE notes SET x = 2")
    with Analyst(news) as colleague:
        colleague.ask("UPDATE notes SET x = 3")
    run(news)
    assert (one(news, "FROM notes"), one(news, "FROM notes_recovered_1")) == (3, 2)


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


def test_a_duckdb_1_client_can_keep_its_own_tables(news):
    with Analyst(news, client=old_client()) as analyst:
        analyst.ask(OWN_THINGS)
    run(news)
    assert_own_things_are_there(news)


def test_a_file_that_an_analyst_made_before_the_first_run_is_taken_in(tmp_path):
    folder = sailing_fleet(tmp_path)
    with Analyst(folder) as analyst:
        analyst.ask("CREATE TABLE first AS SELECT 42")
    run(folder)
    with Analyst(folder, client=old_client()) as analyst:
        assert analyst.ask(f"SELECT *, ({COUNT}) FROM first") == [[42, 576]]
