"""The steps that list the findings and write the reports, and when they have nothing to do."""

import logging

from duckdb import DuckDBPyConnection

from ingest.config import Fleet
from pipelines.findings import listing
from pipelines.increments.settings import put_off_readings
from pipelines.isolation import FAULTS, described, ends_the_run, transaction
from pipelines.nightly.news import News, everything
from pipelines.reports import write_reports
from pipelines.reports.parts.history import forget_sums
from pipelines.warehouse.journal import LastRun, last_run, mark_reports_written, utc_now

log = logging.getLogger("rawaves")


def list_findings(con: DuckDBPyConnection, fleet: Fleet, news: News, before: LastRun) -> list[str]:
    """Returns what went wrong."""
    if _is_due(con, news, before):
        try:
            with transaction(con):
                listing.update(con, news.since, utc_now())
        except FAULTS as error:
            if ends_the_run(error):
                raise
            put_off_readings(con, list(news.since or fleet.vessels))
            return [f"The findings could not be listed ({described(error)}); the old ones stay."]
    return []


def refresh_reports(
    con: DuckDBPyConnection, fleet: Fleet, news: News, before: LastRun
) -> list[str]:
    """Returns what went wrong: a report that fails must not cost the night's results."""
    target = fleet.folder / "reports"
    if not (before.reports_written and (target / "index.html").exists()):
        news = everything(fleet)
    if _is_due(con, news, before):
        log.info("Writing reports")
        try:
            if news.fleet_list:
                forget_sums(con)
            write_reports(con, target, since=news.since)
        except FAULTS as error:
            if ends_the_run(error):
                raise
            return [f"The reports could not be written ({described(error)})."]
    mark_reports_written(con)
    return []


def _is_due(con: DuckDBPyConnection, news: News, before: LastRun) -> bool:
    now = last_run(con)
    return bool(news or now.files_read or now.files_refused != before.files_refused)
