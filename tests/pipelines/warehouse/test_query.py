import csv
import json
import subprocess
import sys

import polars as pl
import pytest

from pipelines.cli.main import main
from tests.pipelines.warehouse.analyst import Analyst


@pytest.fixture
def query(finished, capsys):
    def call(sql, *options):
        return main(
            ["query", sql, "--dir", str(finished), *map(str, options)]
        ), *capsys.readouterr()

    return call


def test_each_format_holds_the_same_rows(query, tmp_path):
    sql = "SELECT vessel_id, count(*) AS n FROM samples GROUP BY 1"
    expected = [{"vessel_id": "AURORA", "n": 576}]
    assert json.loads(query(sql, "--format", "json")[1]) == expected
    assert query(sql, "--format", "csv")[1] == "vessel_id,n\nAURORA,576\n"
    assert query(sql)[1].splitlines()[-1].split() == ["AURORA", "576"]
    assert query(sql, "--output", tmp_path / "it's.parquet") == (0, "", "")
    assert pl.read_parquet(tmp_path / "it's.parquet").to_dicts() == expected


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\t=1", "\r=1"])
def test_text_in_a_csv_never_opens_as_a_formula(query, tmp_path, text):
    path = tmp_path / "out.csv"
    query(f"SELECT '{text}' AS \"{text}\", -1.5 AS n, 'a=b' AS plain", "--output", path)
    with path.open(newline="") as file:
        assert list(csv.reader(file)) == [[f"'{text}", "n", "plain"], [f"'{text}", "-1.5", "a=b"]]


@pytest.mark.parametrize(
    "sql", ["DELETE FROM samples", "SELECT 1; DROP TABLE runs", "SELEC 1", "FROM sampels", ""]
)
def test_a_wrong_or_writing_query_is_a_wrong_call(query, sql):
    status, out, err = query(sql)
    assert (status, out) == (2, "")
    assert "query" in err
    assert "Traceback" not in err


def test_a_failed_query_leaves_an_earlier_output_file(query, tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("earlier")
    assert query("SELECT vessel_id::INTEGER FROM samples", "--output", path)[0] == 2
    assert path.read_text() == "earlier"


def test_a_query_works_while_an_analyst_holds_the_write_lock(query, finished):
    with Analyst(finished) as analyst:
        analyst.ask("CREATE TABLE mine AS SELECT 42 AS x")
        assert query("FROM mine", "--format", "csv")[1] == "x\n42\n"


def test_a_folder_without_a_database_says_what_to_do(tmp_path, capsys):
    assert main(["query", "SELECT 1", "--dir", str(tmp_path)]) == 1
    assert "rawaves run" in capsys.readouterr().err


def test_help_and_query_load_no_heavy_library(finished):
    script = f"""
import sys
from pipelines.cli.main import main
main(["query", "select 1", "--dir", {str(finished)!r}])
print([name for name in ("numpy", "polars", "prefect", "pydantic") if name in sys.modules])"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines()[-1] == "[]"
