"""The manual's commands, queries, Python and notebooks run as they are printed."""

import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import rawaves
from pipelines.cli.main import main
from tests.docs.manual import DOCS, NOTEBOOKS, PAGES, ROOT, blocks, commands, text_of


def examples(find):
    found = [(page, n, each) for page in PAGES for n, each in enumerate(find(page), start=1)]
    return [pytest.param(each, id=f"{page.stem}-{n}") for page, n, each in found]


def on_the_demo(page):
    reading = [words for words in commands(page) if words[0] not in ("demo", "run", "report")]
    return [words for words in reading if "rawaves-demo" in words or words[0] == "estimate"]


@pytest.fixture
def beside_the_demo(demo_folder, tmp_path, monkeypatch):
    """A working folder with `rawaves-demo` in it. What an example writes stays out of the demo."""
    (tmp_path / "rawaves-demo").mkdir()
    for name in ("fleet.toml", "rawaves.duckdb", "metocean", "plan.csv", "route.csv"):
        (tmp_path / "rawaves-demo" / name).symlink_to(demo_folder / name)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def installed(monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


def test_yu_ming_goes_from_an_empty_folder_to_its_page_in_two_commands(
    shared_data, tmp_path, installed
):
    walkthrough = DOCS / "first-steps/own-ship.md"
    shutil.copy(shared_data / "telemetry/yu_ming_2020-03-01.csv", tmp_path)

    def printed(block):
        call = ["sh", "-ec", block]
        return subprocess.check_output(call, cwd=tmp_path, stdin=subprocess.DEVNULL, text=True)

    start, query = blocks(walkthrough, "sh")
    assert [line.split()[1] for line in start.splitlines()] == ["init", "run"]
    printed(start)
    page = "fleet/reports/vessels/yu_ming.html"
    assert f"`{page}`" in text_of(walkthrough)
    assert "Shanghai" in text_of(tmp_path / page)
    port, distance_nm, *_ = printed(query).splitlines()[2].split()
    # The log's SOURCES.md: she stops in the Yangtze's mouth, and SOG integrates to 210.1 NM.
    assert (port, float(distance_nm)) == ("Shanghai", pytest.approx(210.1, rel=0.01))
    with rawaves.connect(tmp_path / "fleet") as db:
        [(ratio,)] = db.sql(
            "SELECT sum(expected_kw) / sum(measured_kw) FROM power_split"
        ).fetchall()
    assert ratio == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("words", examples(on_the_demo))
def test_a_command_answers_on_the_demo_fleet(beside_the_demo, words, capsys):
    assert main(words) == 0
    answer = Path(words[-1]).read_text() if "--output" in words else capsys.readouterr().out
    assert len(answer.splitlines()) > 2


@pytest.mark.parametrize("query", examples(lambda page: blocks(page, "sql")))
def test_a_query_answers_on_the_demo_fleet(demo_folder, query):
    with rawaves.connect(demo_folder) as db:
        rows = db.execute(query).fetchall()
    assert rows
    assert all(any(value is not None for value in column) for column in zip(*rows, strict=True))


@pytest.mark.parametrize("code", examples(lambda page: blocks(page, "python")))
def test_python_runs_beside_the_demo_fleet(beside_the_demo, code, monkeypatch):
    small = partial(rawaves.write_demo, classes=1, vessels=1, days=10, spectral=False)
    monkeypatch.setattr(rawaves, "write_demo", small)
    names = {}
    exec(code, names)
    assert names["rawaves"] is rawaves


def test_the_readmes_example_prints_a_plausible_margin(capsys):
    exec(blocks(ROOT / "README.md", "python")[0], {})
    # The check values give the KCS about 100 kN in such a sea; calm water is about 600 kN.
    assert 0.08 < float(capsys.readouterr().out) < 0.25


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_stored_without_outputs_and_runs(path, beside_the_demo, tmp_path, installed):
    notebook = nbformat.read(path, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    assert any("image/png" in output.get("data", {}) for cell in code for output in cell.outputs)
