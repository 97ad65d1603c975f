"""An analyst's query, as a table for the terminal or as CSV, JSON or Parquet."""

import re
import shutil
import sys
import tempfile
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from ingest.errors import ConfigError
from pipelines.errors import RunError
from pipelines.warehouse.connections import DATABASE_NAME, identifier, literal, reading

_TABLE_ROWS = 1000
# What a spreadsheet takes for a formula, also behind blanks (OWASP, "CSV Injection").
_FORMULA = r"^(\s*[=+@＝＋－＠-]|[\t\r])"
_NUMBER = re.compile(r"u?(tiny|small|big|huge)?int(eger)?|float|double|decimal")


def export(folder: Path, query: str, form: str, output: Path | None) -> None:
    """Write the result to `output`, which appears whole or not at all, or to standard output."""
    if output and not output.parent.is_dir():
        raise ConfigError(f"The folder of --output, {output.parent}, does not exist.")
    if output and output.resolve() == (folder / DATABASE_NAME).resolve():
        raise ConfigError("--output names the database itself. Choose another file.")
    beside = output.parent if output else None
    with reading(folder) as con, tempfile.TemporaryDirectory(prefix=".", dir=beside) as scratch:
        path = Path(scratch) / "result"
        try:
            _write(con, _relation(con, query), form, path)
        except (duckdb.ProgrammingError, duckdb.DataError) as error:
            raise ConfigError(f"The query is wrong: {error}") from error
        except duckdb.Error as error:
            raise RunError(f"The query failed: {error}") from error
        if output:
            path.replace(output)
        else:
            with path.open(encoding="utf-8", newline="") as file:
                shutil.copyfileobj(file, sys.stdout)


def _relation(con: DuckDBPyConnection, query: str) -> DuckDBPyRelation:
    statements = con.extract_statements(query)
    # PIVOT arrives as a temporary type for its columns, followed by the query itself.
    kinds = [
        item.type.name for item in statements if item.query.strip() and item.type.name != "CREATE"
    ]
    reads = statements and statements[-1].type.name in ("SELECT", "EXPLAIN", "MULTI")
    if not reads or len(kinds) > 1:
        raise ConfigError("`rawaves query` is read-only and takes one query, such as a SELECT.")
    return con.sql(query)


def _write(con: DuckDBPyConnection, result: DuckDBPyRelation, form: str, path: Path) -> None:
    if form == "table":
        path.write_text(_table(result), encoding="utf-8")
        return
    if form == "csv":
        result = _defused(result)
    con.register("rawaves_result", result)
    source, options = "FROM rawaves_result", {"csv": "HEADER", "json": "ARRAY"}.get(form, "")
    con.execute(f"COPY ({source}) TO {literal(str(path))} (FORMAT {form}, {options})")


def _defused(result: DuckDBPyRelation) -> DuckDBPyRelation:
    """Text that would open as a formula, in a cell or a header, gets an apostrophe before it."""
    columns = []
    for number, (name, kind) in enumerate(zip(result.columns, result.types, strict=True), 1):
        value = f"#{number}"
        if not _NUMBER.fullmatch(kind.id):
            value = f"regexp_replace({value}::VARCHAR, {literal(_FORMULA)}, '''\\1')"
        header = f"'{name}" if re.match(_FORMULA, name) else name
        columns.append(f"{value} AS {identifier(header)}")
    return result.project(", ".join(columns))


def _table(result: DuckDBPyRelation) -> str:
    rows = result.limit(_TABLE_ROWS + 1).fetchall()
    cells = [result.columns, *([_cell(value) for value in row] for row in rows[:_TABLE_ROWS])]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    align = [">" if _NUMBER.fullmatch(kind.id) else "<" for kind in result.types]
    lines = [
        "  ".join(f"{c:{a}{w}}" for c, a, w in zip(row, align, widths, strict=True)).rstrip()
        for row in cells
    ]
    if len(rows) > _TABLE_ROWS:
        lines.append(f"(the first {_TABLE_ROWS} rows; --format csv gives all)")
    return "\n".join(lines) + "\n"


def _cell(value: object) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:.6g}"
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(value))
