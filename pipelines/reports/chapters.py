"""The analyses that make up the pages, in the order in which they appear."""

from collections.abc import Callable

from duckdb import DuckDBPyConnection

from pipelines.reports import hulls
from pipelines.reports.parts.content import Chapter
from pipelines.reports.parts.roster import Roster
from pipelines.reports.study import (
    agreement,
    climate,
    filtering,
    inputs,
    overview,
    residuals,
    response,
)

CHAPTERS: list[Callable[[DuckDBPyConnection, Roster], Chapter]] = [
    overview.chapter,
    agreement.chapter,
    hulls.chapter,
    climate.chapter,
    response.chapter,
    residuals.chapter,
    filtering.chapter,
    inputs.chapter,
]
