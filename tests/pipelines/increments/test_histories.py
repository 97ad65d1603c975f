"""After any history of edits, every public table and view equals that of a rebuild.

`RAWAVES_HISTORIES=200` tries that many; `RAWAVES_HISTORIES=17-18` only those seeds.
"""

import os
import random
import shutil
from contextlib import contextmanager, nullcontext
from types import SimpleNamespace

import polars as pl
import pytest

from pipelines.warehouse.connections import connect
from pipelines.warehouse.schema import migrate
from tests.pipelines.increments.edits import apply_one
from tests.pipelines.increments.histories import History
from tests.pipelines.nightly.fleets import assert_same, results_in, run

FIRST, _, END = os.environ.get("RAWAVES_HISTORIES", "2").rpartition("-")


@contextmanager
def kept_open(database):
    """Runs work in this database and write no pages: publishing would take a third of the time."""
    with connect(database) as con, pytest.MonkeyPatch.context() as patch:
        con.execute("SET threads = 1; PRAGMA disable_checkpoint_on_shutdown")
        draft = nullcontext(SimpleNamespace(con=con, restored=()))
        patch.setattr("pipelines.nightly.run.drafting", lambda _: draft)
        patch.setattr("pipelines.nightly.run.publish", lambda _: [])
        patch.setattr("pipelines.nightly.reports.write_reports", lambda *_, **__: None)
        yield con


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    """An empty database, and the fleet folder with its database after the first night."""
    home = tmp_path_factory.mktemp("start")
    with connect(home / "empty.duckdb") as con:
        migrate(con)
        con.execute("CHECKPOINT")
    History(random.Random()).night(home / "nightly")
    with kept_open(shutil.copyfile(home / "empty.duckdb", home / "nightly.duckdb")) as con:
        run(home / "nightly")
        con.execute("CHECKPOINT")
    return home


def public(con, history):
    tables = results_in(con, views=True)
    files = tables["source_files"].filter(pl.col("path").is_in(list(history.files)))
    return tables | {"source_files": files}


@pytest.mark.parametrize("seed", range(int(FIRST or 0), int(END)))
def test_an_increment_equals_a_rebuild(seed, start, tmp_path):
    home, history = shutil.copytree(start, tmp_path / "home"), History(random.Random(seed))
    nights = history.random.choice([2, 2, 3])
    with kept_open(home / "nightly.duckdb") as con:
        for night in range(1, nights + 1):
            for _ in range(history.random.randint(3, 6)):
                print(f"night {night}, {apply_one(history)}")
            if night == nights:
                history.list_all()
            history.night(home / "nightly")
            print(run(home / "nightly", full=history.random.random() < 0.1).text)
        incremental = public(con, history)

    history.write_with_ghosts(home / "rebuilt")
    with kept_open(home / "empty.duckdb") as con:
        run(home / "rebuilt")
        assert_same(incremental, public(con, history))
    shutil.rmtree(home)
