"""Bringing a database that analysts have worked in to today's format, and losing nothing of theirs.

They may have dropped or altered a table of ours, or made their own under a name that we now need.
"""

import logging
import re
from dataclasses import dataclass
from functools import cache
from itertools import count

import duckdb
from duckdb import DuckDBPyConnection

from pipelines.errors import RunError
from pipelines.warehouse.schema import (
    SQL_FOLDER,
    format_version,
    identifier,
    literal,
    migrate,
    migrations,
    refuse_newer,
)

log = logging.getLogger("rawaves")

Name = tuple[str, str]  # Schema and name, in lower case: DuckDB ignores case.

# Views are not migrated but defined anew, so only this says which were ours in a released format.
_RELEASED_VIEWS = {
    3: """assumptions baseline_residuals baseline_sea_margins bias_split cleaning_savings
    energy_split filter_rejections filter_yield kept_samples monthly_sea_margins performance_days
    residual_statistics sea_margin_regression sea_margin_uncertainty sea_states sensor_health
    source_files wave_climate wave_model_residuals store.baseline_cells"""
}
_VIEW = re.compile(r"^CREATE OR REPLACE VIEW ([\w.]+)", re.MULTILINE | re.IGNORECASE)
_FORMAT = ("store", "format")


@dataclass(frozen=True)
class _Table:
    definition: str
    comment: str | None
    columns: list[tuple[str, str, bool]]  # Name, type, and whether it may be NULL.
    comments: list[str | None]


def upgrade(con: DuckDBPyConnection) -> tuple[str, ...]:
    """Migrate. Returns the tables of ours that had to be made again, and so lack rows or values."""
    refuse_newer(con)
    found = _tables(con)
    stored, latest = format_version(con) or _likely_format(found), max(migrations())
    ours = _reference(stored)
    broken = [n for n in ours if n not in found or found[n].columns != ours[n].columns]
    views = _views(con)
    theirs = (found.keys() - ours.keys()) | (views - _own_views(stored))
    in_the_way: set[Name] = set()
    if theirs:  # Building every format's tables takes over a second.
        in_the_way = theirs & own_names(latest).union(*map(_reference, range(stored, latest)))

    changing = in_the_way | set(ours if stored < latest else broken)
    indexes = _drop_indexes(con, changing)
    moved = {name: _move_aside(con, name, name in views) for name in sorted(in_the_way)}
    for name in broken:
        _restore(con, name, ours[name], found.get(name))
    if stored and not format_version(con):
        con.execute("INSERT INTO store.format VALUES (?)", [stored])
    migrate(con)
    for name, definition in indexes:
        _make_index(con, definition, moved.get(name))
    return tuple(".".join(name).removeprefix("main.") for name in broken if name != _FORMAT)


def own_columns() -> dict[str, list[str]]:
    """Today's tables, as `schema.name`, each with the names of its columns."""
    tables = _reference(max(migrations())).items()
    return {".".join(name): [column for column, *_ in table.columns] for name, table in tables}


def own_names(version: int) -> set[Name]:
    """The tables and views of rawaves in a format."""
    return set(_reference(version)) | _own_views(version)


def free_name(con: DuckDBPyConnection, name: str) -> str:
    taken = {other for _, other in _tables(con).keys() | _views(con)}
    return next(n for i in count(1) if (n := f"{name}_recovered_{i}").lower() not in taken)


def _own_views(version: int) -> set[Name]:
    if version == 0:
        return set()
    released = [names for last, names in sorted(_RELEASED_VIEWS.items()) if version <= last]
    texts = (path.read_text(encoding="utf-8") for path in (SQL_FOLDER / "views").glob("*.sql"))
    names = released[0].split() if released else _VIEW.findall("\n".join(texts))
    return {(schema or "main", name) for schema, _, name in (n.rpartition(".") for n in names)}


@cache
def _reference(version: int) -> dict[Name, _Table]:
    """The tables that the migrations up to a format make."""
    with duckdb.connect() as con:
        for number, path in migrations().items():
            if number <= version:
                con.execute(path.read_text(encoding="utf-8"))
        return _tables(con)


def _likely_format(found: dict[Name, _Table]) -> int:
    """For a database whose `store.format` is gone: the format that its tables fit best, or 0."""
    if not any(schema == "store" for schema, _ in found):
        return 0

    def fit(version: int) -> int:
        tables = _reference(version).items()
        return sum(1 if n in found and found[n].columns == t.columns else -1 for n, t in tables)

    return max([0, *migrations()], key=fit)


def _tables(con: DuckDBPyConnection) -> dict[Name, _Table]:
    rows = con.execute(
        """SELECT lower(t.schema_name), lower(t.table_name), any_value(t.sql), any_value(t.comment),
            list((c.column_name, c.data_type, c.is_nullable) ORDER BY c.column_index),
            list(c.comment ORDER BY c.column_index)
        FROM duckdb_tables() t JOIN duckdb_columns() c USING (database_name, table_oid)
        WHERE database_name = current_database() GROUP BY 1, 2 ORDER BY 1, 2"""
    ).fetchall()
    return {(schema, name): _Table(*rest) for schema, name, *rest in rows}


def _views(con: DuckDBPyConnection) -> set[Name]:
    query = """SELECT lower(schema_name), lower(view_name) FROM duckdb_views()
        WHERE database_name = current_database() AND NOT internal"""
    return set(con.execute(query).fetchall())


def _move_aside(con: DuckDBPyConnection, name: Name, is_view: bool) -> Name:
    kind, new = "view" if is_view else "table", free_name(con, name[1])
    try:
        con.execute(f"ALTER {kind} {_sql(name)} RENAME TO {identifier(new)}")
    except duckdb.Error as error:
        raise RunError(
            f"rawaves needs the name {name[1]}, and cannot rename the {kind} that has it: {error}\n"
            "The database is as it was. Give that another name, and run again."
        ) from error
    message = "rawaves needs the name %s, so your %s is now %s. Change the views that use it."
    log.warning(message, name[1], kind, new)
    return name[0], new


def _restore(con: DuckDBPyConnection, name: Name, table: _Table, altered: _Table | None) -> None:
    """Make the table again, with what is left of its rows. What does not fit is kept beside it."""
    log.warning(
        "The table %s was %s by hand; it is made again.",
        name[1],
        "altered" if altered else "dropped",
    )
    old = (name[0], free_name(con, name[1]))
    if altered:
        con.execute(f"CREATE TABLE {_sql(old)} AS FROM {_sql(name)}; DROP TABLE {_sql(name)}")
    con.execute(f"CREATE SCHEMA IF NOT EXISTS {name[0]}; {table.definition}")
    targets = [f"COLUMN {_sql(name)}.{identifier(column)}" for column, *_ in table.columns]
    comments = zip([f"TABLE {_sql(name)}", *targets], [table.comment, *table.comments], strict=True)
    for target, comment in comments:
        con.execute(f"COMMENT ON {target} IS {literal(comment) if comment else 'NULL'}")
    if not altered:
        return
    left = {column for column, *_ in altered.columns}
    values = ", ".join(
        f"TRY_CAST({identifier(column) if column in left else 'NULL'} AS {kind})"
        for column, kind, _ in table.columns
    )
    fits = {column[:2] for column in altered.columns} <= {column[:2] for column in table.columns}
    try:
        con.execute(f"INSERT INTO {_sql(name)} SELECT {values} FROM {_sql(old)}")
    except duckdb.ConstraintException:
        fits = False
    if fits:
        con.execute(f"DROP TABLE {_sql(old)}")
    else:
        log.warning("The altered table is kept as %s.", ".".join(old))


def _drop_indexes(con: DuckDBPyConnection, tables: set[Name]) -> list[tuple[Name, str]]:
    """DuckDB alters no table that has an index. Returns each one's table and definition."""
    rows = con.execute(
        """SELECT lower(schema_name), lower(table_name), index_name, sql FROM duckdb_indexes()
        WHERE database_name = current_database()"""
    ).fetchall()
    rows = [row for row in rows if row[:2] in tables]
    for schema, _, index, _ in rows:
        con.execute(f"DROP INDEX {_sql((schema, index))}")
    return [(row[:2], row[3]) for row in rows]


def _make_index(con: DuckDBPyConnection, definition: str, moved_to: Name | None) -> None:
    if moved_to:
        definition = re.sub(r" ON .+?(?= USING |\()", f" ON {_sql(moved_to)}", definition, count=1)
    try:
        con.execute(definition)
    except (duckdb.CatalogException, duckdb.BinderException) as error:
        log.warning("An index no longer fits its table: %s\n%s", definition, error)


def _sql(name: Name) -> str:
    return ".".join(map(identifier, name))
