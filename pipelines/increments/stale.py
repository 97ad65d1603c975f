"""Which months of which vessels must be computed again.

A vessel's month is a function of its blocks in and just around that month, the nearest draught
readings, the metocean files and the settings. That makes the tables independent of the order in
which data arrive, provided every month that a change can reach is found here.
"""

from collections.abc import Iterable
from datetime import date, datetime, timedelta

import polars as pl
from duckdb import DuckDBPyConnection

from ingest.filters import CONTEXT
from ingest.metocean import MetoceanFile
from ingest.track import DRAUGHT_REACH
from pipelines.samples.extent import covered, month_bounds
from pipelines.warehouse.frames import among, select
from pipelines.warehouse.schema import statement

Stale = dict[date, list[str]]

_DAY = timedelta(days=1)
_BLOCK = timedelta(minutes=10)


def changed_days(blocks: pl.DataFrame) -> pl.DataFrame:
    """The vessels and days of changed blocks, and whether a draught is among them."""
    draught = pl.col("draught_fore_m").is_not_null() | pl.col("draught_aft_m").is_not_null()
    day = pl.col("time_utc").dt.truncate("1d").alias("day")
    return blocks.group_by("vessel_id", day).agg(draught=draught.any())


def stale_months(
    con: DuckDBPyConnection,
    days: pl.DataFrame,
    whole_vessels: Iterable[str],
    metocean: list[MetoceanFile],
) -> Stale:
    """The vessels to compute, by month: for changed days, settings and metocean files."""
    stored = select(con, statement("vessel_months"))
    reached = _reached(con, days)
    is_stale = pl.col("vessel_id").is_in(list(whole_vessels)) | pl.col("reached").is_not_null()
    stored = stored.join(reached.with_columns(reached=True), on=reached.columns, how="left")
    stale: Stale = {}
    for (month,), rows in sorted(stored.partition_by("month", as_dict=True).items()):
        vessels = rows.filter(is_stale)["vessel_id"].to_list()
        vessels += _under(con, metocean, month, rows.filter(~is_stale)["vessel_id"].to_list())
        if vessels:
            stale[month] = sorted(vessels)
    return stale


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
        WHERE time_utc >= $start AND time_utc < $end AND {among("vessel_id", "vessels")}""",
        {"start": start, "end": end, "vessels": vessels},
    )
    return points.filter(covered(files, points))["vessel_id"].unique().to_list()
