"""The analyses that make up the fleet study, in the order in which they appear."""

from pipelines.reports import hulls
from pipelines.reports.parts.content import Chapter
from pipelines.reports.parts.history import History
from pipelines.reports.study import (
    agreement,
    climate,
    filtering,
    inputs,
    overview,
    residuals,
    response,
)
from pipelines.reports.study.logged import read_logged


def read_study(history: History) -> list[Chapter]:
    logged = read_logged(history)
    return [
        overview.chapter(history, logged),
        agreement.chapter(history),
        hulls.chapter(history),
        climate.chapter(history),
        response.chapter(history),
        residuals.chapter(history),
        filtering.chapter(history, logged),
        inputs.chapter(history),
    ]
