"""An analyst's query, as a table for the terminal or as CSV, JSON or Parquet."""

import io
import re
import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from ingest.errors import ConfigError
from pipelines.errors import RunError
from pipelines.temporary import temporary_folder
from pipelines.warehouse.connections import connect, reading
from pipelines.warehouse.inputs import protected
from pipelines.warehouse.schema import format_version, identifier, literal, migrations

_TABLE_ROWS = 1000
_COPY_IN_WITH = re.compile(r"\b(as|materialized) (\( )+copy\b", re.IGNORECASE)
_OLDER = "\nAn older rawaves wrote this database. `rawaves run` adds today's tables and columns."
# What a spreadsheet takes for a formula, also behind blanks (OWASP, "CSV Injection").
_FORMULA = r"^(\s*[=+@＝＋－＠-]|[\t\r])"
_NUMBER = re.compile(r"u?(tiny|small|big|huge)?int(eger)?|float|double|decimal")


def export(folder: Path, query: str, form: str | None, output: Path | None) -> None:
    """Write the result to `output`, which appears whole or not at all, or to standard output."""
    form = check_output(folder, form, output)
    with reading(folder) as con:
        try:
            _deliver(con, _relation(con, query), form, output)
        except (duckdb.ProgrammingError, duckdb.DataError) as error:
            older = isinstance(error, duckdb.CatalogException | duckdb.BinderException)
            hint = _OLDER if older and format_version(con) < max(migrations()) else ""
            raise ConfigError(f"The query is wrong: {error}{hint}") from error
        except duckdb.Error as error:
            raise RunError(f"The query failed: {error}") from error


def export_table(
    table: Any, folder: Path, form: str | None, output: Path | None, inputs: Sequence[Path] = ()
) -> None:
    """`export` for a polars or Arrow table. `inputs` are further files not to be written over."""
    form = check_output(folder, form, output, inputs)
    with connect() as con:
        con.register("rawaves_table", table)
        _deliver(con, con.sql("FROM rawaves_table"), form, output)


def check_output(
    folder: Path, form: str | None, output: Path | None, inputs: Sequence[Path] = ()
) -> str:
    """Refuse an output that cannot be written or would harm an input. Returns the format."""
    ending = output.suffix.lower().lstrip(".") if output else ""
    form = form or (ending if ending in ("csv", "json", "parquet") else "table")
    if not output:
        if form == "parquet":
            raise ConfigError("Parquet goes to a file: add --output FILE.")
        return form
    if not output.parent.is_dir():
        raise ConfigError(f"The folder of --output, {output.parent}, does not exist.")
    if output.is_dir():
        raise ConfigError(f"--output {output} is a folder. Name a file.")
    if what := protected(output, folder, inputs):
        raise ConfigError(f"--output {output} would write {what}. Choose another file.")
    return form


def _deliver(
    con: DuckDBPyConnection, result: DuckDBPyRelation, form: str, output: Path | None
) -> None:
    if output and (output.is_file() or not output.exists()):
        target = output.resolve()
        with tempfile.TemporaryDirectory(prefix=".", dir=target.parent) as scratch:
            _write(con, result, form, Path(scratch) / "result")
            (Path(scratch) / "result").replace(target)
        return
    with temporary_folder("result") as home:
        _write(con, result, form, home / "result")
        with (home / "result").open("rb") as file:
            if output:  # A device or a pipe, which a rename would destroy.
                with output.open("wb") as stream:
                    shutil.copyfileobj(file, stream)
            elif hasattr(sys.stdout, "buffer") and not sys.stdout.isatty():
                # As bytes: the text layer would use the local code page, and add CR on Windows.
                sys.stdout.flush()
                shutil.copyfileobj(file, sys.stdout.buffer)
            else:
                shutil.copyfileobj(io.TextIOWrapper(file, "utf-8", newline=""), sys.stdout)


def _relation(con: DuckDBPyConnection, query: str) -> DuckDBPyRelation:
    # A read-only database stops neither COPY nor a call that points a log or a profile at a file.
    con.execute("SET lock_configuration = true")
    if not _only_reads(con, query):
        raise ConfigError("`rawaves query` is read-only and takes one query, such as a SELECT.")
    return con.sql(query)


def _only_reads(con: DuckDBPyConnection, query: str) -> bool:
    # PIVOT may arrive as a temporary type for its columns, followed by the query itself.
    statements = con.extract_statements(query)
    written = [item for item in statements if item.query.strip() and item.type.name != "CREATE"]
    words = " ".join(re.findall(r"\w+|.", rest, re.DOTALL)[0] for rest in _tokens(query, 16))
    if not statements or len(written) > 1 or _COPY_IN_WITH.search(words):
        return False
    if statements[-1].type.name == "EXPLAIN":  # With ANALYZE, that runs the statement.
        later = _tokens(statements[-1].query)[1:]
        return _only_reads(con, next((rest for rest in later if _is_statement(con, rest)), ""))
    return statements[-1].type.name in ("SELECT", "MULTI")


def _tokens(query: str, length: int = sys.maxsize // 2) -> list[str]:
    """The query from each of its tokens on, but for comments."""
    text, comment = query.encode(), duckdb.token_type.comment
    starts = [start for start, kind in duckdb.tokenize(query) if kind != comment]
    return [text[start : start + length].decode(errors="ignore") for start in starts]


def _is_statement(con: DuckDBPyConnection, text: str) -> bool:
    try:
        return bool(con.extract_statements(text))
    except duckdb.ParserException:
        return False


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
