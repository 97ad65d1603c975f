"""Computing the stale months, and putting their rows in place of the old ones."""

from dataclasses import dataclass
from datetime import date
from functools import partial

import polars as pl
from duckdb import DuckDBPyConnection

from ingest.config import Fleet
from pipelines.increments.catalogue import Catalogue, refuse
from pipelines.increments.stale import Stale, in_period
from pipelines.increments.stored import month_blocks, month_weather, rows_between
from pipelines.progress import Progress
from pipelines.samples.extent import month_bounds
from pipelines.samples.month import MonthJob, MonthResult, compute_month
from pipelines.samples.summaries.tables import MONTH_TABLES
from pipelines.samples.weather import Sources
from pipelines.warehouse.connections import memory_limit
from pipelines.warehouse.frames import insert
from pipelines.warehouse.schema import statement
from pipelines.workers import Workers

# Each table whose rows belong to a vessel and a time, with the column that holds the time.
DATED_TABLES = {
    "samples": "time_utc",
    "residuals": "time_utc",
    "store.weather": "time_utc",
    "store.assumptions": "month",
} | MONTH_TABLES


@dataclass(frozen=True)
class Computed:
    """How many samples were computed, and the vessels and classes whose results changed."""

    samples: int
    vessels: frozenset[str]
    classes: frozenset[str]


def compute_months(
    con: DuckDBPyConnection,
    fleet: Fleet,
    stale: Stale,
    catalogue: Catalogue,
    afresh: frozenset[str],
    workers: Workers,
) -> Computed:
    """`afresh` names the vessels whose stored weather may be behind the files."""

    def job(month: date) -> MonthJob:
        files = tuple(f for f in catalogue.files if in_period(f, *month_bounds(month)))
        sources = Sources(fleet.folder, files, catalogue.opened, afresh)
        vessels = stale[month]
        groups = dict(enumerate(month_blocks(con, fleet, month, vessels)))
        stored = month_weather(con, month, vessels)
        weather = {
            number: stored.filter(pl.col("vessel_id").is_in(blocks["vessel_id"].unique().to_list()))
            for number, blocks in groups.items()
        }
        return MonthJob(fleet, month, vessels, groups, weather, sources)

    progress = Progress("Computing months", len(stale))
    samples = 0
    # The frames need the memory now; DuckDB would only fill it with blocks that it has written.
    with memory_limit(con, "400MB"):
        for results in workers.spread(compute_month, map(job, stale)):
            samples += sum(map(partial(_store, con), results))
            progress.advance()
    vessels = frozenset(name for names in stale.values() for name in names)
    return Computed(samples, vessels, frozenset(fleet.vessels[name].class_id for name in vessels))


def update_sea_margins(con: DuckDBPyConnection, classes: frozenset[str]) -> None:
    for class_id in sorted(classes):
        con.execute("DELETE FROM sea_margins WHERE class_id = ?", [class_id])
        con.execute(statement("sea_margins"), {"class_id": class_id})


def _store(con: DuckDBPyConnection, result: MonthResult) -> int:
    """Returns the number of samples added."""
    for table, column in DATED_TABLES.items() if result.vessels else ():
        condition, parameters = rows_between(column, *month_bounds(result.month), result.vessels)
        con.execute(f"DELETE FROM {table} WHERE {condition}", parameters)
    for table, rows in result.tables.items():
        insert(con, table, rows)
    refuse(con, result.refused)
    return len(result.tables.get("samples", ()))
