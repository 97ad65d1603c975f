import csv
import json
import os
import subprocess
import sys

import polars as pl
import pytest

from pipelines.cli.main import main
from pipelines.warehouse.export import export_table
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


@pytest.mark.parametrize(
    "sql",
    [
        "COPY (SELECT 1) TO '{}'",
        "EXPLAIN ANALYZE COPY (SELECT 1) TO '{}'",
        "/* é */ explain (analyze, format json) copy runs to '{}'",
        "WITH c AS (COPY (SELECT 1) TO '{}') SELECT 1",
        "WITH c AS MATERIALIZED ( -- é\n copy runs TO '{}') FROM c",
        "EXPLAIN ANALYZE WITH c AS (COPY runs TO '{}') FROM c",
        "FROM enable_logging(storage = 'file', storage_path = '{}')",
        "FROM enable_profiling(format = 'query_tree', save_location = '{}')",
    ],
)
def test_no_statement_writes_a_file(query, finished, sql):
    log = finished / "telemetry" / "AURORA_a.csv"
    before = log.read_bytes()
    assert query(sql.format(log))[0] == 2
    assert log.read_bytes() == before


@pytest.mark.parametrize(
    "sql",
    [
        "EXPLAIN SELECT 1",
        "EXPLAIN ANALYZE (FROM runs)",
        "PIVOT (SELECT 1 AS a) ON a",
        "SELECT 'as (copy' AS copy",
        "CREATE TEMP MACRO two() AS 2; SELECT two()",
        "DESCRIBE runs",
    ],
)
def test_every_kind_of_reading_is_allowed(query, sql):
    status, out, err = query(sql)
    assert (status, err) == (0, "")
    assert out


def test_the_output_replaces_no_input_by_any_name(query, finished, tmp_path):
    outside = tmp_path / "archive"
    outside.mkdir()
    for name in ("linked.csv", "hull.csv"):
        (outside / name).write_text("theirs")
    (finished / "telemetry" / "old.csv").symlink_to(outside / "linked.csv")
    (tmp_path / "logs").symlink_to(finished / "telemetry")
    with (finished / "fleet.toml").open("a") as file:
        file.write('[classes.other]\noffsets = "../archive/hull.csv"\n')
    inside = ("fleet.toml", "rawaves.duckdb", "rawaves.duckdb.wal", "metocean/waves.nc")
    paths = [finished / name for name in (*inside, "telemetry/new.csv", ".rawaves/run.lock")]
    for path in (*paths, *outside.iterdir(), tmp_path / "logs" / "AURORA_a.csv"):
        before = path.read_bytes() if path.exists() else None
        status, _, err = query("SELECT 1", "--output", path)
        assert (status, "--output" in err) == (2, True), path
        assert before == (path.read_bytes() if path.exists() else None)
    for path in (finished / "margins.csv", outside / "new.csv"):
        assert query("SELECT 1", "--output", path)[0] == 0


def test_a_frame_is_written_as_a_query_is(finished, capsys):
    export_table(pl.DataFrame({"name": ["=A1"], "n": [1.5]}), finished, "csv", None)
    assert capsys.readouterr().out == "name,n\n'=A1,1.5\n"


@pytest.mark.parametrize("form", ["csv", "json"])
def test_redirected_output_is_utf_8_whatever_the_code_page(finished, form):
    command = ["query", "SELECT 'Ærø 船' AS name", "--dir", finished, "--format", form]
    env = os.environ | {"PYTHONIOENCODING": "cp1252"}
    out = subprocess.check_output([sys.executable, "-m", "pipelines", *command], env=env)
    assert "Ærø 船" in out.decode("utf-8")
