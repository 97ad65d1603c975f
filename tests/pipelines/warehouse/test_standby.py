"""The spare copy equals the database byte for byte, and saves every run the copying."""

import filecmp
import os
import random
import sys

import pytest

from pipelines.warehouse import files, standby
from pipelines.warehouse.draft import exclusive, open_draft
from tests.pipelines.nightly.fleets import one
from tests.pipelines.warehouse.analyst import Analyst, night

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux keeps a spare")

EDITS = (
    "SELECT 1",
    "INSERT INTO bulk SELECT random() FROM range(150000)",
    "UPDATE bulk SET x = random() WHERE rowid % 1000 = 0",
    "DELETE FROM bulk WHERE rowid < 130000",
    "TRUNCATE bulk",
    "CHECKPOINT",
)


@pytest.fixture
def folder(tmp_path):
    night(tmp_path, "CREATE TABLE bulk AS SELECT random() AS x FROM range(300000)")
    return tmp_path


@pytest.fixture
def copies(monkeypatch):
    """The files that were copied whole."""
    seen, real = [], files.copy_file
    for module in (files, standby):
        monkeypatch.setattr(module, "copy_file", lambda *both: (seen.append(both), real(*both)))
    return seen


def spare(folder):
    return folder / ".rawaves" / "copies" / "standby.duckdb"


def test_whatever_a_run_writes_the_spare_follows_without_a_copy(folder, copies):
    choose = random.Random(1).choices
    for _ in range(8):
        night(folder, *choose(EDITS, k=4))
        assert filecmp.cmp(spare(folder), folder / "rawaves.duckdb", shallow=False)
    assert copies == []


def test_a_dry_run_a_passing_reader_or_an_idle_connection_costs_no_copy(folder, copies):
    with exclusive(folder), open_draft(folder) as draft:
        draft.con.execute("TRUNCATE bulk")
    with Analyst(folder, read_only=True):
        night(folder)
    with Analyst(folder):
        pass
    night(folder)
    assert (one(folder, "SELECT count(*) FROM bulk"), copies) == (300000, [])


def test_a_back_up_is_never_written_to(folder):
    before = (folder / "rawaves.duckdb").read_bytes()
    with (folder / "rawaves.duckdb").open("rb") as being_copied:
        night(folder, EDITS[1])
        linked = (folder / "rawaves.duckdb").read_bytes()
        os.link(folder / "rawaves.duckdb", folder / "back-up")
        night(folder, EDITS[1])
        night(folder, EDITS[1])
        assert being_copied.read() == before
    assert (folder / "back-up").read_bytes() == linked


@pytest.mark.parametrize("mishap", ["restored", "spare damaged", "note cut", "run failed"])
def test_a_spare_that_is_not_as_noted_is_not_used(folder, mishap):
    database = folder / "rawaves.duckdb"
    back_up = database.read_bytes()
    night(folder, EDITS[1])
    if mishap == "restored":
        database.write_bytes(back_up)
    elif mishap == "spare damaged":
        spare(folder).write_bytes(back_up)
    elif mishap == "note cut":
        spare(folder).with_suffix(".json").write_text("{")
    else:
        with pytest.raises(ZeroDivisionError):
            night(folder, "TRUNCATE bulk; CHECKPOINT", meanwhile=lambda: 1 / 0)
    night(folder)
    assert one(folder, "SELECT count(*) FROM bulk") == (300000 if mishap == "restored" else 450000)
