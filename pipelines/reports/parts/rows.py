"""One query for all pages, handed out page by page."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from duckdb import DuckDBPyConnection
from numpy.typing import NDArray

from pipelines.reports.parts.content import Subject
from pipelines.reports.parts.roster import Roster

Columns = dict[str, NDArray]


@dataclass(frozen=True)
class Rows:
    """The result of a query whose first column is `vessel_id` or `class_id`. NULL is NaN."""

    roster: Roster
    by_class: bool
    columns: Columns
    spans: dict[str, slice]

    def of(self, subject: Subject) -> Columns:
        names = self.roster.vessels(subject)
        if self.by_class:
            names = tuple(self.roster.classes) if subject.kind == "fleet" else (subject.name,)
        spans = [self.spans[name] for name in names if name in self.spans] or [slice(0)]
        return {
            name: np.concatenate([values[span] for span in spans])
            for name, values in self.columns.items()
        }


def read_rows(con: DuckDBPyConnection, roster: Roster, query: str, order: str = "") -> Rows:
    frame = con.sql(query).pl()
    key = frame.columns[0]
    frame = frame.sort(key, *order.split())
    spans, start = {}, 0
    for length, name in frame[key].rle().struct.unnest().iter_rows():
        spans[name] = slice(start, start + length)
        start += length
    columns = {column.name: column.to_numpy() for column in frame.drop(key)}
    return Rows(roster, key == "class_id", columns, spans)


@dataclass(frozen=True)
class Spread:
    """Exact percentiles, interpolated as DuckDB's `quantile_cont` does."""

    n: int
    q10: float
    q25: float
    q50: float
    q75: float
    q90: float
    whiskers: tuple[float, float]
    """The outermost values within 1.5 interquartile ranges of the quartiles."""


@dataclass(frozen=True)
class Spreads:
    """A subject without a value of the column is absent."""

    whole: dict[Subject, Spread]
    monthly: dict[Subject, dict[date, Spread]]


def read_spreads(
    con: DuckDBPyConnection, roster: Roster, column: str, *, monthly: bool = False
) -> Spreads:
    """Percentiles of a column of `residuals` for every page.

    Percentiles do not add up from vessels to classes, so in SQL each level would be a scan and a
    sort of its own. Here the column is read once, a month at a time to bound DuckDB's memory.
    """
    months = con.execute(
        """SELECT unnest(generate_series(
            date_trunc('month', min(time_utc)), max(time_utc), INTERVAL 1 MONTH
        ))::DATE FROM residuals"""
    ).fetchall()
    vessels = [Subject("vessel", name) for name in roster.class_of]
    pages = {vessel.name: [vessel, *roster.parents(vessel)] for vessel in vessels}
    parts: dict[Subject, dict[date, list[NDArray]]] = {}
    for (when,) in months:
        frame = con.sql(
            f"""SELECT vessel_id, list({column}) FROM residuals
            WHERE time_utc >= TIMESTAMP '{when}' AND time_utc < DATE '{when}' + INTERVAL 1 MONTH
            AND {column} IS NOT NULL GROUP BY ALL"""
        ).pl()
        for vessel, part in zip(*frame, strict=True):
            values = part.to_numpy()
            for page in pages.get(vessel, ()):
                parts.setdefault(page, {}).setdefault(when, []).append(values)
    whole = {
        page: _spread([values for part in by_month.values() for values in part])
        for page, by_month in parts.items()
    }
    return Spreads(
        whole,
        {
            page: {when: _spread(part) for when, part in by_month.items()}
            for page, by_month in (parts.items() if monthly else ())
        },
    )


def _spread(parts: list[NDArray]) -> Spread:
    values = np.concatenate(parts)
    values.sort()
    last = len(values) - 1

    def percentile(share: float) -> float:
        below = int(share * last)
        step = values[min(below + 1, last)] - values[below]
        return float(values[below] + (share * last - below) * step)

    q10, q25, q50, q75, q90 = map(percentile, (0.1, 0.25, 0.5, 0.75, 0.9))
    reach = 1.5 * (q75 - q25)
    low = values[values.searchsorted(q25 - reach)]
    high = values[values.searchsorted(q75 + reach, side="right") - 1]
    return Spread(len(values), q10, q25, q50, q75, q90, (float(low), float(high)))
