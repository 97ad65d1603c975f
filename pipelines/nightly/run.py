"""The nightly run as a list of steps. `pipelines.flow` runs this same list as Prefect tasks.

Each step finds out for itself whether it has anything to do.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from ingest.config import Fleet, load_fleet
from ingest.fetching import Wanted
from pipelines.errors import RunError
from pipelines.increments.catalogue import load_catalogue
from pipelines.increments.forget import NOTHING, Removal, forget
from pipelines.increments.logs import load_logs
from pipelines.increments.needs import plan_downloads
from pipelines.increments.results import compute_months, update_sea_margins
from pipelines.increments.settings import store_fleet
from pipelines.increments.stale import stale_months
from pipelines.increments.vessels import rename_vessels, settle_retired
from pipelines.isolation import is_disk_full
from pipelines.nightly.fetching import fetch_weather
from pipelines.nightly.news import gather_news
from pipelines.nightly.readings import find_voyages, fit_hulls
from pipelines.nightly.reports import list_findings, refresh_reports
from pipelines.nightly.summary import Summary, refusals, summarise
from pipelines.warehouse.draft import Draft, exclusive, open_draft, publish
from pipelines.warehouse.journal import LastRun, last_run, record_run, utc_now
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
        con, before = draft.con, last_run(draft.con)
        changes = step(store_fleet, con, fleet, full or was_edited(draft, before))
        forget(con, fleet, removal)
        renamed = rename_vessels(con, fleet)
        logs = step(load_logs, con, fleet, changes, workers)
        retired = settle_retired(con, changes)
        catalogue = step(load_catalogue, con, folder, changes.everything)
        fetched, catalogue = step(fetch_weather, con, fleet, catalogue, offline)
        computed = step(compute_months, con, fleet, catalogue, workers)

        news = gather_news(fleet, changes, computed.since, retired)
        failures = [*fetched.failures, *computed.failures]
        step(update_sea_margins, con, news.classes)
        failures += step(fit_hulls, con, fleet, news)
        failures += step(find_voyages, con, fleet, news)

        record_run(
            con,
            fleet,
            started,
            {"offline": offline, "full": full},
            files_read=logs.files_read + len(catalogue.opened),
            rows_read=logs.rows_read,
            samples_computed=computed.samples,
            downloads_failed=len(fetched.failures),
        )
        failures += step(list_findings, con, fleet, news, before)
        failures += step(refresh_reports, con, fleet, news, before)
        notes = [*renamed, *logs.notes, *catalogue.notes]
        summary = step(summarise, con, folder, failures, fetched.waiting, notes)
        return summary.with_problems(step(publish, draft))


def plan_fetch(fleet: Fleet) -> tuple[Wanted, list[str]]:
    """What a run would fetch now, and the files it would refuse. Stores nothing."""
    with drafting(fleet.folder) as draft:
        con = draft.con
        changes = store_fleet(con, fleet, was_edited(draft, last_run(con)))
        rename_vessels(con, fleet)
        load_logs(con, fleet, changes, Workers())
        catalogue = load_catalogue(con, fleet.folder, changes.everything)
        return plan_downloads(con, fleet, stale_months(con), catalogue), refusals(con)


def was_edited(draft: Draft, before: LastRun) -> bool:
    """Whether someone has changed our tables, so that nothing stored can be taken as done."""
    edited = bool(draft.restored) or not before.intact
    if edited:
        log.warning("The results were edited by hand; all is computed again.")
    return edited


@contextmanager
def drafting(folder: Path) -> Iterator[Draft]:
    """`open_draft`, with a full disk told in plain words."""
    try:
        with open_draft(folder) as draft:
            yield draft
    except (OSError, duckdb.Error) as error:
        if not is_disk_full(error):
            raise
        raise RunError(
            f"The disk that holds {folder} is full. The database is as it was. A run needs room "
            "for a second copy of it; old logs and metocean files can be deleted."
        ) from error
