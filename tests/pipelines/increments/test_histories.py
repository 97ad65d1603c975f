"""After any history of edits, every public table and view equals that of a rebuild.

`RAWAVES_HISTORIES=200` tries that many; `RAWAVES_HISTORIES=17-18` only those seeds.
"""

import os
import random
import shutil

import polars as pl
import pytest

from tests.pipelines.increments.edits import apply_one
from tests.pipelines.increments.histories import History
from tests.pipelines.nightly.fleets import assert_same, results, run

FIRST, _, END = os.environ.get("RAWAVES_HISTORIES", "2").rpartition("-")


@pytest.fixture(scope="module")
def first_night(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    History(random.Random()).night(folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pipelines.nightly.reports.write_reports", lambda *_, **__: None)
        run(folder)
    return folder


def public(folder, history):
    tables = results(folder, views=True)
    files = tables["source_files"].filter(pl.col("path").is_in(list(history.files)))
    return tables | {"source_files": files}


@pytest.mark.parametrize("seed", range(int(FIRST or 0), int(END)))
def test_an_increment_equals_a_rebuild(seed, first_night, tmp_path, no_reports):
    folder = shutil.copytree(first_night, tmp_path / "nightly")
    history = History(random.Random(seed))
    nights = history.random.choice([2, 2, 3])
    for night in range(1, nights + 1):
        for _ in range(history.random.randint(3, 6)):
            print(f"night {night}, {apply_one(history)}")
        if night == nights:
            history.list_all()
        history.night(folder)
        print(run(folder, full=history.random.random() < 0.1).text)

    history.write_with_ghosts(tmp_path / "rebuilt")
    run(tmp_path / "rebuilt")
    assert_same(public(folder, history), public(tmp_path / "rebuilt", history))
    shutil.rmtree(tmp_path)
