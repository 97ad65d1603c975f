"""The table reference, the cookbook and the notebooks stay true."""

import os
import re
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from pipelines.warehouse.connections import reading
from scripts.table_reference import TARGET, reference
from tests.pipelines.reports.warehouses import warehouse

ROOT = Path(__file__).resolve().parents[3]
RECIPES = dict(
    re.findall(
        r"## (.*?)\n.*?```sql\n(.*?)```", (ROOT / "docs/cookbook.md").read_text("utf-8"), re.S
    )
)
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def test_the_table_reference_is_current():
    with warehouse({}) as con:
        assert TARGET.read_text("utf-8") == reference(con), "run scripts/table_reference.py"


def test_every_table_view_and_column_has_a_comment():
    with warehouse({}) as con:
        bare = con.execute(
            """SELECT name FROM (
                SELECT table_name AS name, comment, internal FROM duckdb_tables()
                UNION ALL SELECT view_name, comment, internal FROM duckdb_views()
                UNION ALL SELECT table_name || '.' || column_name, comment, internal
                FROM duckdb_columns()
            ) WHERE NOT internal AND coalesce(comment, '') = ''"""
        ).fetchall()
    assert bare == []


@pytest.mark.parametrize("title", RECIPES)
def test_a_cookbook_query_answers_on_the_demo_fleet(demo_folder, title):
    with reading(demo_folder) as con:
        rows = con.execute(RECIPES[title]).fetchall()
    assert rows
    assert all(any(value is not None for value in column) for column in zip(*rows, strict=True))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_stored_without_outputs_and_runs(path, demo_folder, tmp_path, monkeypatch):
    notebook = nbformat.read(path, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)
    monkeypatch.setenv("RAWAVES_DEMO", str(demo_folder))
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    assert any("image/png" in output.get("data", {}) for cell in code for output in cell.outputs)
