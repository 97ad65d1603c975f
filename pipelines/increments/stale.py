"""Which months of which vessels must be computed again.

A vessel's month is a function of its blocks in and just around that month, the nearest draught
readings, the metocean files and the settings. That makes the tables independent of the order in
which data arrive, provided every month that a change can reach is marked as due in store.months.
The mark stays until the month has been computed, in this run or a later one.
"""

from collections.abc import Iterable
from datetime import date, datetime, timedelta

import polars as pl
from duckdb import DuckDBPyConnection

from ingest.filters import CONTEXT
from ingest.metocean import MetoceanFile
from ingest.track import DRAUGHT_REACH
from pipelines.increments.stored import registered
from pipelines.samples.extent import covered, month_bounds
from pipelines.warehouse.frames import among, insert, select
from pipelines.warehouse.schema import statement

Stale = dict[date, list[str]]

DAY_COLUMNS = ["vessel_id", "time_utc", "draught_fore_m", "draught_aft_m"]
_DAY = timedelta(days=1)
_BLOCK = timedelta(minutes=10)


def changed_days(blocks: pl.DataFrame) -> pl.DataFrame:
    """The vessels and days of changed blocks, and whether a draught is among them."""
    draught = pl.col("draught_fore_m").is_not_null() | pl.col("draught_aft_m").is_not_null()
    day = pl.col("time_utc").dt.truncate("1d").alias("day")
    return blocks.group_by("vessel_id", day).agg(draught=draught.any())


def stale_months(con: DuckDBPyConnection) -> Stale:
    """The vessels of today's fleet that are due, by month."""
    return _by_month(con, "due")


def mark_vessels(con: DuckDBPyConnection, vessels: Iterable[str], afresh: bool = False) -> None:
    """Mark all their months. With `afresh`, the metocean files are asked again too."""
    if names := sorted(vessels):
        con.execute(
            f"""UPDATE store.months SET due = true, afresh = afresh OR $afresh
            WHERE {among("vessel_id", "names")}""",
            {"names": names, "afresh": afresh},
        )


def mark_days(con: DuckDBPyConnection, days: pl.DataFrame) -> None:
    """Mark the months that changed blocks lie in or can reach. `days` is from `changed_days`."""
    if days.is_empty():
        return
    own = days.select("vessel_id", month=pl.col("day").dt.date().dt.month_start()).unique()
    known = select(con, "SELECT vessel_id, month FROM store.months")
    new = own.join(known, on=own.columns, how="anti")
    insert(con, "store.months", new.with_columns(due=True, afresh=False))
    mark_months(con, _reached(con, days))


def mark_under(con: DuckDBPyConnection, files: list[MetoceanFile]) -> None:
    """Mark the months in which a vessel sailed under one of these files."""
    for month, vessels in _by_month(con, "NOT due").items() if files else ():
        if under := _under(con, files, month, vessels):
            mark_months(con, pl.DataFrame({"vessel_id": under, "month": month}))


def mark_months(con: DuckDBPyConnection, months: pl.DataFrame, afresh: bool = False) -> None:
    with registered(con, "marked", months):
        con.execute(
            """UPDATE store.months AS m SET due = true, afresh = afresh OR ? FROM marked
            WHERE m.vessel_id = marked.vessel_id AND m.month = marked.month""",
            [afresh],
        )


def _by_month(con: DuckDBPyConnection, condition: str) -> Stale:
    query = f"""SELECT month, list(vessel_id ORDER BY vessel_id) FROM store.months
        SEMI JOIN (FROM vessels WHERE active) USING (vessel_id)
        WHERE {condition} GROUP BY month ORDER BY month"""
    return dict(con.execute(query).fetchall())


def in_period(file: MetoceanFile, start: datetime, end: datetime) -> bool:
    return file.start is None or file.end is None or (file.start <= end and file.end >= start)


def _reached(con: DuckDBPyConnection, days: pl.DataFrame) -> pl.DataFrame:
    """The months whose context holds a changed day, or whose draughts come from one."""
    day = pl.col("day")
    days = days.unique().sort("day")
    days = days.with_columns(first=day - CONTEXT, last=day + _DAY + CONTEXT - _BLOCK)
    with_draught = days.filter("draught")
    if not with_draught.is_empty():
        reach = DRAUGHT_REACH + CONTEXT + _DAY
        period = with_draught.select(start=day.min() - reach, end=day.max() + reach).row(0)
        readings = select(con, statement("draught_days"), list(period)).sort("reading")
        for side, strategy, limit in (("first", "backward", -reach), ("last", "forward", reach)):
            with_draught = with_draught.join_asof(
                readings,
                left_on="day",
                right_on="reading",
                by="vessel_id",
                strategy=strategy,  # type: ignore[arg-type]
                tolerance=reach,
                allow_exact_matches=False,
                check_sortedness=False,
            )
            neighbour = pl.col("reading") + (pl.col(side) - day)
            with_draught = with_draught.with_columns(neighbour.fill_null(day + limit).alias(side))
            with_draught = with_draught.drop("reading")
    first, last = (pl.col(side).dt.date().dt.month_start() for side in ("first", "last"))
    spans = pl.concat([days, with_draught]).select("vessel_id", first, last).unique()
    months = spans.select("vessel_id", month=pl.date_ranges("first", "last", "1mo"))
    return months.explode("month").unique()


def _under(
    con: DuckDBPyConnection, files: list[MetoceanFile], month: date, vessels: list[str]
) -> list[str]:
    """Those of the vessels that sailed under one of the files in this month."""
    start, end = month_bounds(month)
    files = [file for file in files if in_period(file, start, end)]
    if not files or not vessels:
        return []
    points = select(
        con,
        f"""SELECT vessel_id, time_utc, mean_s, lat_deg, lon_deg FROM store.weather
        WHERE time_utc >= $start AND time_utc < $end AND {among("vessel_id", "vessels")}
        AND lat_deg IS NOT NULL""",
        {"start": start, "end": end, "vessels": vessels},
    )
    return points.filter(covered(files, points))["vessel_id"].unique().to_list()
