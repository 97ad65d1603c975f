"""Reading back what a month is computed from: its blocks with their context, and its weather."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime

import polars as pl
from duckdb import DuckDBPyConnection

from ingest.config import Fleet
from ingest.filters import CONTEXT
from ingest.track import DRAUGHT_REACH
from pipelines.samples.extent import month_bounds
from pipelines.warehouse.frames import among, select
from pipelines.warehouse.schema import statement

# Frames of about this many rows are computed at a time: they stay in cache, and copies are small.
_GROUP_ROWS = 60_000


@contextmanager
def registered(con: DuckDBPyConnection, name: str, frame: pl.DataFrame) -> Iterator[None]:
    """Let SQL read a frame by this name."""
    con.register(name, frame.to_arrow())
    yield
    con.unregister(name)


def rows_between(
    column: str, start: datetime, end: datetime, vessels: list[str]
) -> tuple[str, dict]:
    """A SQL condition for these vessels' rows in a period, and its parameters."""
    condition = f"{column} >= $start AND {column} < $end AND {among('vessel_id', 'vessels')}"
    return condition, {"start": start, "end": end, "vessels": vessels}


def month_weather(con: DuckDBPyConnection, month: date, vessels: list[str]) -> pl.DataFrame:
    condition, parameters = rows_between("time_utc", *month_bounds(month), vessels)
    return select(con, f"SELECT * FROM store.weather WHERE {condition}", parameters)


def month_blocks(
    con: DuckDBPyConnection, fleet: Fleet, month: date, vessels: list[str]
) -> list[pl.DataFrame]:
    """Each file's blocks in and around the month, ready for `merge_blocks`, in groups of vessels.

    A vessel without a block in the month itself is left out.
    """
    first, last = month_bounds(month)
    start, end = first - CONTEXT, last + CONTEXT
    condition, parameters = rows_between("time_utc", start, end, vessels)
    blocks = select(con, f"FROM store.blocks WHERE {condition} AND withdrawn IS NULL", parameters)

    time = pl.col("time_utc")
    reading = pl.col("draught_fore_m").is_not_null() & pl.col("draught_aft_m").is_not_null()
    found = blocks.group_by("vessel_id").agg(
        rows=time.is_between(first, last, closed="left").sum(),
        before=(reading & (time < first)).any(),
        after=(reading & (time >= last)).any(),
    )
    found = found.filter(pl.col("rows") > 0)
    parts = [blocks]
    for side, edge, period in (
        ("before", start, {"start": start - DRAUGHT_REACH, "end": start}),
        ("after", end, {"start": end, "end": end + DRAUGHT_REACH}),
    ):
        if lacking := found.filter(~pl.col(side))["vessel_id"].to_list():
            parameters = period | {"edge": edge, "vessels": lacking}
            parts.append(select(con, statement("nearest_draughts"), parameters))

    # A later path wins; of one path, the file as it is now wins over its earlier contents.
    order = select(con, "SELECT file_id FROM store.files ORDER BY path, NOT superseded, file_id")
    rank = pl.col("file_id").replace_strict(
        order["file_id"], pl.int_range(order.height, eager=True)
    )
    # And a deleted log gives way to those that have come since.
    behind = pl.col("outranked").fill_null(0).cast(pl.Int64) * order.height
    blocks = pl.concat(parts).with_columns(rank=rank - behind).drop("outranked", "withdrawn")
    groups = _vessel_groups(fleet, dict(found.select("vessel_id", "rows").iter_rows()))
    return [blocks.filter(pl.col("vessel_id").is_in(group)) for group in groups]


def _vessel_groups(fleet: Fleet, rows_of: dict[str, int]) -> list[list[str]]:
    """The vessels in groups of bounded size, sister ships together."""
    groups: list[list[str]] = []
    rows = _GROUP_ROWS
    for vessel in sorted(rows_of, key=lambda name: (fleet.vessels[name].class_id, name)):
        if rows >= _GROUP_ROWS:
            groups.append([])
            rows = 0
        groups[-1].append(vessel)
        rows += rows_of[vessel]
    return groups
