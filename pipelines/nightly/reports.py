"""The run's step that writes the reports, and when it has nothing to do."""

import logging

from duckdb import DuckDBPyConnection

from ingest.config import Fleet
from pipelines.isolation import FAULTS, described, ends_the_run
from pipelines.nightly.news import News, everything
from pipelines.reports import write_reports
from pipelines.warehouse.journal import LastRun, last_run, mark_reports_written

log = logging.getLogger("rawaves")


def refresh_reports(
    con: DuckDBPyConnection, fleet: Fleet, news: News, before: LastRun
) -> list[str]:
    """Returns what went wrong: a report that fails must not cost the night's results."""
    target, now = fleet.folder / "reports", last_run(con)
    if not (before.reports_written and (target / "index.html").exists()):
        news = everything(fleet)
    if news or now.files_read or now.files_refused != before.files_refused:
        log.info("Writing reports")
        try:
            write_reports(con, target)
        except FAULTS as error:
            if ends_the_run(error):
                raise
            return [f"The reports could not be written ({described(error)})."]
    mark_reports_written(con)
    return []
