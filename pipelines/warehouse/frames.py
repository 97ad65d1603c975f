"""Moving polars frames into and out of DuckDB."""

from collections.abc import Sequence
from typing import Any

import polars as pl
import polars.selectors as cs
from duckdb import DuckDBPyConnection


def select(con: DuckDBPyConnection, query: str, parameters: Any = None) -> pl.DataFrame:
    return con.sql(query, params=parameters).pl()


def insert(con: DuckDBPyConnection, table: str, frame: pl.DataFrame) -> None:
    """Append a frame by column name. NaN and infinity are stored as NULL."""
    if frame.is_empty():
        return
    spoilt = frame.select(cs.float().is_finite().all())
    names = [column.name for column in spoilt if not column.item()]
    clean = frame.with_columns(pl.when(pl.col(n).is_finite()).then(pl.col(n)) for n in names)
    con.register("incoming", clean.to_arrow())
    # Unordered, each thread compresses its own row groups, in two thirds of the time.
    con.execute("SET preserve_insertion_order = false")
    con.execute(f"INSERT INTO {table} BY NAME FROM incoming")
    con.execute("RESET preserve_insertion_order")
    con.unregister("incoming")


def insert_rows(con: DuckDBPyConnection, table: str, rows: Sequence[dict[str, Any]]) -> None:
    insert(con, table, pl.DataFrame(rows, infer_schema_length=None))


def among(column: str, parameter: str) -> str:
    """A SQL condition: the column's value is in the list that the named parameter holds."""
    return f"{column} IN (SELECT unnest(${parameter}))"
