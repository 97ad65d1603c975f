"""Keeping store.weather true to metocean files that are moved, rewritten or forgotten."""

from collections.abc import Iterable
from datetime import datetime

import polars as pl
from duckdb import DuckDBPyConnection

from ingest.metocean import MetoceanFile
from pipelines.increments.stale import in_period, mark_months
from pipelines.increments.stored import registered
from pipelines.samples.extent import covered, month_bounds
from pipelines.samples.weather import KINDS, Kind
from pipelines.warehouse.frames import among, select


def rename_sources(con: DuckDBPyConnection, paths: dict[str, str]) -> None:
    """Name the new path wherever a value came from the old. All at once, as two may be swapped."""
    if paths:
        with registered(con, "moves", pl.DataFrame({"was": paths.keys(), "now": paths.values()})):
            for kind in KINDS:
                con.execute(
                    f"UPDATE store.weather SET {kind.source} = now FROM moves "
                    f"WHERE {kind.source} = was"
                )


def withdraw(con: DuckDBPyConnection, old: MetoceanFile, usable: Iterable[str]) -> int:
    """Have the files asked again wherever this content reached. Returns the samples that it gave.

    It may have helped a neighbouring file at its edge, so the values of all `usable` files go.
    """
    given, names = 0, {"old": old.name, "usable": list(usable)}
    for (month,) in con.execute("SELECT DISTINCT month FROM store.months").fetchall():
        if not in_period(old, *month_bounds(month)):
            continue
        points = select(
            con,
            f"""SELECT vessel_id, time_utc, mean_s, lat_deg, lon_deg, active, {_from("$3")} AS given
            FROM store.weather JOIN vessels USING (vessel_id)
            WHERE time_utc >= $1 AND time_utc < $2 AND lat_deg IS NOT NULL""",
            [*month_bounds(month), old.name],
        )
        points = points.filter(covered([old], points))
        if points.is_empty():
            continue
        given += points.filter("given").height
        period = dict(zip(("start", "end"), month_bounds(month), strict=True))
        with registered(con, "points", points.select("vessel_id", "time_utc", "active")):
            for kind in KINDS:
                con.execute(
                    f"""UPDATE store.weather AS w SET {_cleared(kind)} FROM points
                    WHERE w.vessel_id = points.vessel_id AND w.time_utc = points.time_utc
                    AND w.time_utc >= $start AND w.time_utc < $end AND ({kind.source} = $old
                    OR active AND ({kind.source} IS NULL OR {among(kind.source, "usable")}))""",
                    names | period,
                )
        mark_months(con, points.select("vessel_id", month=month).unique(), afresh=True)
    return given


def samples_from(con: DuckDBPyConnection, old: MetoceanFile) -> int:
    period = [old.start or datetime.min, old.end or datetime.max]
    query = f"SELECT count(*) FROM store.weather WHERE time_utc BETWEEN $1 AND $2 AND {_from('$3')}"
    return con.execute(query, [*period, old.name]).fetchall()[0][0]


def forget_sources(con: DuckDBPyConnection, paths: list[str]) -> None:
    """Remove what these files gave, and have the remaining ones asked."""
    for kind in KINDS:
        chosen, parameters = among(kind.source, "paths"), {"paths": paths}
        query = f"""SELECT DISTINCT vessel_id, date_trunc('month', time_utc)::DATE AS month
            FROM store.weather WHERE {chosen}"""
        mark_months(con, select(con, query, parameters), afresh=True)
        con.execute(f"UPDATE store.weather SET {_cleared(kind)} WHERE {chosen}", parameters)


def _from(parameter: str) -> str:
    return f"coalesce({parameter} IN ({', '.join(kind.source for kind in KINDS)}), false)"


def _cleared(kind: Kind) -> str:
    return ", ".join(f"{name} = NULL" for name in (*kind.columns, *kind.flags))
