"""Computing the stale months, and putting their rows in place of the old ones."""

from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import starmap

import polars as pl
from duckdb import DuckDBPyConnection

from ingest.config import Fleet
from pipelines.increments.catalogue import Catalogue, refuse
from pipelines.increments.stale import in_period, stale_months
from pipelines.increments.stored import month_blocks, month_weather, rows_between
from pipelines.isolation import FAULTS, described, ends_the_run, sparing, transaction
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
    "store.stretches": "start_utc",
} | MONTH_TABLES
_TALLIES = {"store.rejections": "count_rejections", "store.missing_waves": "count_missing_waves"}


@dataclass(frozen=True)
class Computed:
    """How many samples were computed, each vessel's first month with new results, and faults."""

    samples: int
    since: dict[str, date]
    failures: list[str]


class _Failed(Exception):
    """Stands for a fault in `compute_month`, which may have run on another machine."""


def compute_months(
    con: DuckDBPyConnection, fleet: Fleet, catalogue: Catalogue, workers: Workers
) -> Computed:
    """Compute what is due. A vessel's month that fails keeps its old rows, and stays due."""
    stale = stale_months(con)
    afresh = con.execute("SELECT month, vessel_id FROM store.months WHERE afresh").fetchall()
    samples, failures = [], []

    def job(month: date, vessels: list[str]) -> MonthJob:
        files = tuple(f for f in catalogue.files if in_period(f, *month_bounds(month)))
        behind = frozenset(name for when, name in afresh if when == month)
        sources = Sources(fleet.folder, files, catalogue.opened, behind, catalogue.arrived)
        groups = dict(enumerate(month_blocks(con, fleet, month, vessels)))
        stored = month_weather(con, month, vessels)
        weather = {
            number: stored.filter(pl.col("vessel_id").is_in(blocks["vessel_id"].unique().to_list()))
            for number, blocks in groups.items()
        }
        return MonthJob(fleet, month, vessels, groups, weather, sources)

    def compute_here(month: date, vessels: list[str]) -> None:
        samples.append(_store(con, month, vessels, compute_month(job(month, vessels))))

    progress = Progress("Computing months", len(stale))
    # The frames need the memory now; DuckDB would only fill it with blocks that it has written.
    with memory_limit(con, "400MB") if stale else nullcontext():
        outcomes = workers.spread(try_month, starmap(job, stale.items()))
        for (month, vessels), results in zip(stale.items(), outcomes, strict=True):
            try:
                with transaction(con):
                    samples.append(_store(con, month, vessels, results))
            except FAULTS as error:
                if ends_the_run(error):
                    raise
                faults = sparing(con, partial(compute_here, month), vessels)
                failures += _put_off(con, month, faults)
            progress.advance()
    since = {name: month for month in reversed(stale) for name in stale[month]}
    return Computed(sum(samples), since, failures)


def try_month(job: MonthJob) -> Iterator[MonthResult | _Failed]:
    """A fault is handed over as a result, so that the other months' jobs go on."""
    try:
        yield from compute_month(job)
    except FAULTS as error:
        if ends_the_run(error):
            raise
        yield _Failed(described(error))


def tally(con: DuckDBPyConnection, month: date, vessels: list[str]) -> None:
    """Count a month's rows for the summary, which then need not read the history."""
    condition, parameters = rows_between("month", *month_bounds(month), vessels)
    for table, name in _TALLIES.items():
        con.execute(f"DELETE FROM {table} WHERE {condition}", parameters)
        con.execute(statement(name), parameters)
    con.execute(
        f"UPDATE store.months SET due = false, afresh = false WHERE {condition}", parameters
    )


def update_sea_margins(con: DuckDBPyConnection, classes: frozenset[str]) -> None:
    for class_id in sorted(classes):
        con.execute("DELETE FROM sea_margins WHERE class_id = ?", [class_id])
        con.execute(statement("sea_margins"), {"class_id": class_id})


def _store(
    con: DuckDBPyConnection,
    month: date,
    vessels: list[str],
    results: Iterable[MonthResult | _Failed],
) -> int:
    """Put the results in place of the vessels' old rows. Returns the number of samples."""
    for table, column in DATED_TABLES.items():
        condition, parameters = rows_between(column, *month_bounds(month), vessels)
        con.execute(f"DELETE FROM {table} WHERE {condition}", parameters)
    samples = 0
    for result in results:
        if isinstance(result, _Failed):
            raise result
        for table, rows in result.tables.items():
            insert(con, table, rows)
        refuse(con, result.refused)
        samples += len(result.tables.get("samples", ()))
        result.tables.clear()
    tally(con, month, vessels)
    return samples


def _put_off(con: DuckDBPyConnection, month: date, faults: dict[str, str]) -> list[str]:
    """By the next run, tonight's metocean files are no news, so all are asked then."""
    if faults:
        condition, parameters = rows_between("month", *month_bounds(month), list(faults))
        con.execute(f"UPDATE store.months SET afresh = true WHERE {condition}", parameters)
    return [
        f"{name}, {month:%Y-%m} could not be computed ({fault}). Its earlier results stay, and "
        "the next run tries again."
        for name, fault in faults.items()
    ]
