"""The nightly run as a list of steps. `pipelines.flow` runs this same list as Prefect tasks."""

import errno
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import polars as pl
from duckdb import DuckDBPyConnection

from ingest import cds
from ingest.config import Fleet, load_fleet
from pipelines.errors import RunError
from pipelines.hulls import refit
from pipelines.increments.catalogue import load_catalogue
from pipelines.increments.forget import NOTHING, Removal, forget
from pipelines.increments.logs import load_logs
from pipelines.increments.needs import plan_downloads
from pipelines.increments.results import compute_months, update_sea_margins
from pipelines.increments.settings import store_fleet
from pipelines.increments.stale import stale_months
from pipelines.nightly.summary import Summary, refusals, summarise
from pipelines.reports import write_reports
from pipelines.warehouse.draft import Draft, exclusive, open_draft, publish
from pipelines.warehouse.journal import last_run, mark_reports_written, record_run, utc_now
from pipelines.workers import Workers

log = logging.getLogger("rawaves")


def run_fleet(
    folder: Path | str, *, offline: bool = False, full: bool = False, removal: Removal = NOTHING
) -> Summary:
    """Bring a fleet folder's database and reports up to date, without Prefect."""
    fleet = load_fleet(Path(folder).resolve())
    with exclusive(fleet.folder):
        return run_steps(fleet, offline, full, Workers(), removal)


def run_steps(
    fleet: Fleet, offline: bool, full: bool, workers: Workers, removal: Removal = NOTHING
) -> Summary:
    """The caller holds the folder's lock."""
    started, folder, step = utc_now(), fleet.folder, workers.step
    with drafting(folder) as draft:
        con = draft.con
        before = last_run(con)
        if not before.intact:
            log.warning("Rows of the results were edited by hand; all is computed again.")
        changes = step(store_fleet, con, fleet, full or not before.intact)
        forgotten = forget(con, fleet, removal)
        logs = step(load_logs, con, fleet, changes.reading, workers)
        days = pl.concat([logs.days, forgotten.days])
        catalogue = step(load_catalogue, con, folder, changes.metocean_reader)
        stale = step(stale_months, con, days, changes.computing, catalogue.changed)

        fetched = cds.Fetched([], [], [])
        if fleet.era5.fetch and not offline:
            requests = step(plan_downloads, con, fleet, stale, catalogue)
            fetched = step(cds.download, requests, folder, fleet.era5)
        if fetched.files:
            catalogue = step(load_catalogue, con, folder, False, catalogue.opened)
            stale = step(stale_months, con, days, changes.computing, catalogue.changed)

        computed = step(compute_months, con, fleet, stale, catalogue, changes.joined, workers)
        step(update_sea_margins, con, computed.classes | changes.classes | forgotten.classes)
        if vessels := computed.vessels | changes.performance | set(removal.vessels):
            step(refit.update, con, fleet, set(vessels))
        counts = {
            "files_read": logs.files_read + len(catalogue.opened),
            "rows_read": logs.rows_read,
            "samples_computed": computed.samples,
            "downloads_failed": len(fetched.failures),
        }
        record_run(con, fleet, started, {"offline": offline, "full": full}, **counts)

        current = before.reports_written and (folder / "reports" / "index.html").exists()
        mended = before.files_refused != last_run(con).files_refused
        news = vessels or changes.fleet_list or counts["files_read"] or mended
        failures = step(refresh_reports, con, folder, bool(news or not current))
        summary = step(summarise, con, folder, [*fetched.failures, *failures], fetched.waiting)
        step(publish, draft)
    return summary


def plan_fetch(fleet: Fleet) -> tuple[list[cds.Request], list[str]]:
    """The requests that a run would make now, and the files it would refuse. Stores nothing."""
    with drafting(fleet.folder) as draft:
        con = draft.con
        changes = store_fleet(con, fleet, False)
        logs = load_logs(con, fleet, changes.reading, Workers())
        catalogue = load_catalogue(con, fleet.folder, changes.metocean_reader)
        stale = stale_months(con, logs.days, changes.computing, [])
        return plan_downloads(con, fleet, stale, catalogue), refusals(con)


def refresh_reports(con: DuckDBPyConnection, folder: Path, due: bool) -> list[str]:
    """Returns what went wrong: a report that fails must not cost the night's results."""
    if due:
        log.info("Writing reports")
        try:
            write_reports(con, folder / "reports")
        except Exception as error:
            if _is_disk_full(error):
                raise
            log.debug("Writing the reports failed", exc_info=True)
            return [f"The reports could not be written ({type(error).__name__}: {error})."]
    mark_reports_written(con)
    return []


@contextmanager
def drafting(folder: Path) -> Iterator[Draft]:
    """`open_draft`, with a full disk told in plain words."""
    try:
        with open_draft(folder) as draft:
            yield draft
    except (OSError, duckdb.Error) as error:
        if not _is_disk_full(error):
            raise
        raise RunError(
            f"The disk that holds {folder} is full. The database is as it was. A run needs room "
            "for a second copy of it; old logs and metocean files can be deleted."
        ) from error


def _is_disk_full(error: Exception) -> bool:
    codes = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return any(os.strerror(code) in str(error) for code in codes)
