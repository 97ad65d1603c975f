"""Narrowing a report to a period and to some classes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date

from duckdb import DuckDBPyConnection

from pipelines.reports.parts.paths import file_stem
from pipelines.warehouse.connections import identifier, literal
from pipelines.warehouse.schema import SQL_FOLDER

_TIME_COLUMNS = ("time_utc", "departure_utc", "day", "month")


@dataclass(frozen=True)
class Selection:
    """Both days are included. What is left out narrows nothing."""

    first_day: date | None = None
    last_day: date | None = None
    classes: tuple[str, ...] = ()

    @property
    def by_date(self) -> bool:
        return self.first_day is not None or self.last_day is not None

    def label(self, *, with_classes: bool) -> str:
        """A folder name such as feeder_from-2020-05-01."""
        names = ["+".join(self.classes)] if with_classes and self.classes else []
        days = (("from", self.first_day), ("to", self.last_day))
        return "_".join([*map(file_stem, names), *(f"{word}-{day}" for word, day in days if day)])


EVERYTHING = Selection()


@contextmanager
def narrowed(con: DuckDBPyConnection, selection: Selection) -> Iterator[None]:
    """Inside this block, every table and view of `con` shows the selected rows only.

    A catalog in memory shadows each table with a filtered view and defines the analysts' views
    on top. A row per month counts when its month touches the period. Tables with no time column,
    such as `sea_margins`, still describe the whole history.
    """
    if selection == EVERYTHING:
        yield
        return
    source = identifier(con.execute("SELECT current_database()").fetchall()[0][0])
    tables = con.execute(
        """SELECT schema_name, table_name, list(column_name) FROM duckdb_columns()
        SEMI JOIN duckdb_tables() USING (database_name, table_oid)
        WHERE database_name = current_database() GROUP BY ALL"""
    ).fetchall()
    con.execute("ATTACH ':memory:' AS narrowed; USE narrowed")
    try:
        for schema, table, columns in tables:
            name = f"{identifier(schema)}.{identifier(table)}"
            con.execute(
                f"""CREATE SCHEMA IF NOT EXISTS {identifier(schema)};
                CREATE VIEW {name} AS SELECT * FROM {source}.{name}
                WHERE {" AND ".join(_conditions(selection, columns, source))}"""
            )
        for path in sorted((SQL_FOLDER / "views").glob("*.sql")):
            con.execute(path.read_text(encoding="utf-8"))
        yield
    finally:
        con.execute(f"USE {source}; DETACH narrowed")


def _conditions(selection: Selection, columns: list[str], source: str) -> Iterator[str]:
    yield "true"
    if time := next((name for name in _TIME_COLUMNS if name in columns), None):
        if first := selection.first_day:
            first = first.replace(day=1) if time == "month" else first
            yield f"({time} IS NULL OR {time} >= DATE '{first}')"
        if selection.last_day:
            yield f"({time} IS NULL OR {time} < DATE '{selection.last_day}' + 1)"
    if selection.classes:
        in_classes = f"class_id IN ({', '.join(map(literal, selection.classes))})"
        in_vessels = f"vessel_id IN (SELECT vessel_id FROM {source}.vessels WHERE {in_classes})"
        keys = {"class_id": in_classes, "vessel_id": in_vessels}
        if tests := [test for column, test in keys.items() if column in columns]:
            yield f"({' OR '.join(tests)})"
