"""The analyses that make up the pages, in the order in which they appear."""

from collections.abc import Callable

from duckdb import DuckDBPyConnection

from pipelines.reports import (
    agreement,
    climate,
    filtering,
    inputs,
    overview,
    performance,
    residuals,
    response,
)
from pipelines.reports.content import Chapter
from pipelines.reports.roster import Roster

CHAPTERS: list[Callable[[DuckDBPyConnection, Roster], Chapter]] = [
    overview.chapter,
    agreement.chapter,
    performance.chapter,
    climate.chapter,
    response.chapter,
    residuals.chapter,
    filtering.chapter,
    inputs.chapter,
]
