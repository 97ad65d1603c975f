"""Taking a reading: a step that works out vessels' tables from their stored months."""

from collections.abc import Callable
from dataclasses import replace

from duckdb import DuckDBPyConnection

from ingest.config import Fleet
from pipelines.hulls import refit
from pipelines.increments.settings import put_off_readings
from pipelines.isolation import sparing
from pipelines.nightly.news import News
from pipelines.voyages.update import update_voyages

Reading = Callable[[DuckDBPyConnection, Fleet, News], list[str]]


def reading(name: str, update: Callable[[DuckDBPyConnection, Fleet, News], object]) -> Reading:
    """A step that calls `update` if there is news, and returns the faults of single vessels.

    `update` runs in a transaction, and after a fault again for fewer vessels.
    """

    def step(con: DuckDBPyConnection, fleet: Fleet, news: News) -> list[str]:
        def update_some(vessels: list[str]) -> None:
            update(con, fleet, replace(news, since={v: news.since[v] for v in vessels}))

        faults = sparing(con, update_some, sorted(news.since)) if news else {}
        if faults:
            put_off_readings(con, list(faults))
        return [
            f"{vessel}: {name} failed ({fault}). Its earlier results stay, and the next run tries "
            "again."
            for vessel, fault in faults.items()
        ]

    step.__name__ = name
    return step


fit_hulls = reading("fit_hulls", lambda con, fleet, news: refit.update(con, fleet, {*news.since}))
find_voyages = reading(
    "find_voyages", lambda con, fleet, news: update_voyages(con, fleet, news.vessels)
)
