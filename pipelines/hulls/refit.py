"""Refitting the vessels that have changed, from the reduced tables alone."""

from collections import defaultdict
from dataclasses import fields

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from ingest.config import Fleet
from pipelines.hulls.margin_errors import update_margin_errors
from pipelines.hulls.trends import TABLES, Row, vessel_rows
from pipelines.warehouse.frames import among, insert_rows, select
from rawaves_core.iso19030.trends import Days

_COLUMNS = [field.name for field in fields(Days)]


def update(con: DuckDBPyConnection, fleet: Fleet, vessels: set[str]) -> None:
    """A vessel that has left fleet.toml keeps its results for as long as it has samples."""
    if not vessels:
        return
    spans = con.execute(
        f"""SELECT vessel_id, min(first_utc)::DATE - DATE '1970-01-01',
            max(last_utc)::DATE + 1 - DATE '1970-01-01'
        FROM store.vessel_months WHERE {among("vessel_id", "names")} GROUP BY ALL ORDER BY ALL""",
        {"names": sorted(vessels)},
    ).fetchall()
    logged = {name: (start, end) for name, start, end in spans if name in fleet.vessels}
    retired = {name for name, _, _ in spans} - logged.keys()

    query = f"FROM store.hull_days WHERE {among('vessel_id', 'names')}"
    days = days_by_vessel(select(con, query, {"names": sorted(vessels)}))
    rows: dict[str, list[Row]] = {table: [] for table in TABLES}
    for name, span in logged.items():
        found = vessel_rows(fleet.vessels[name], span, days[name], fleet.performance)
        for table in TABLES:
            rows[table] += found[table]
    for table in TABLES:
        condition = among("vessel_id", "names")
        con.execute(f"DELETE FROM {table} WHERE {condition}", {"names": sorted(vessels - retired)})
        insert_rows(con, table, rows[table])
    update_margin_errors(con, fleet.performance.errors)


def days_by_vessel(hull_days: pl.DataFrame) -> dict[str, dict[str, Days]]:
    """Rows of store.hull_days by vessel and basis; what is absent has no days."""
    ordered = hull_days.sort("vessel_id", "basis", "day").with_columns(pl.col("day").cast(pl.Int32))
    everything = Days(*(ordered[name].cast(pl.Float64).to_numpy() for name in _COLUMNS))
    found: dict[str, dict[str, Days]] = defaultdict(
        lambda: defaultdict(lambda: everything.take(slice(0)))
    )
    groups = ordered.group_by("vessel_id", "basis", maintain_order=True).len()
    ends = np.cumsum(groups["len"].to_numpy())
    for (name, basis, count), end in zip(groups.iter_rows(), ends.tolist(), strict=True):
        found[name][basis] = everything.take(slice(end - count, end))
    return found
