"""Percentiles of a column of `residuals`, for every page."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pipelines.reports.parts.content import FLEET, Subject
from pipelines.reports.parts.history import History, exact_sum
from pipelines.reports.parts.rows import Columns, distinct

_SHARES = np.array([0.1, 0.25, 0.5, 0.75, 0.9])
_DECILES = np.array([0.1, 0.5, 0.9])
_MONTHLY = {"kind": pl.String, "name": pl.String, "month": pl.Date, "n": pl.Int64} | dict.fromkeys(
    ("q10", "q50", "q90"), pl.Float64
)


@dataclass(frozen=True)
class Spread:
    n: int
    q10: float
    q25: float
    q50: float
    q75: float
    q90: float
    whiskers: tuple[float, float]
    """The outermost values within 1.5 interquartile ranges of the quartiles."""


Spreads = dict[Subject, Spread]
"""A subject without a value of the column is absent."""


class Month(NamedTuple):
    month: date
    n: int
    q10: float
    q50: float
    q90: float


def read_spreads(history: History, column: str, bins: int = 2000) -> Spreads:
    """From a histogram with `bins` to the unit: counts add up, and percentiles do not."""
    rows = history.rows(
        f"""SELECT vessel_id, floor(v) AS x, count(*) AS n, {exact_sum("v - floor(v)")} AS inside
        FROM (SELECT vessel_id, {column} * {bins} AS v FROM residuals WHERE isfinite({column}))
        GROUP BY ALL""",
        keys=["x"],
    )
    counts = ((page, rows.of(page)) for page in history.roster.subjects())
    return {page: spread_of(own, bins) for page, own in counts if len(own["n"])}


def spread_of(rows: Columns, bins: int) -> Spread:
    """Interpolated as DuckDB's `quantile_cont` does, and off by less than a bin.

    A bin's values are taken to lie evenly about their mean, so a lone one is exact.
    """
    x, index = distinct(rows["x"])
    n = np.bincount(index, rows["n"])
    mean, upto = np.bincount(index, rows["inside"]) / n, np.cumsum(n)

    def ranked(rank: NDArray) -> NDArray:
        i = upto.searchsorted(rank, side="right")
        along = 1 - 2 * (upto[i] - rank - 0.5) / n[i]
        return (x[i] + mean[i] + along * np.minimum(mean[i], 1 - mean[i])) / bins

    rank = _SHARES * (upto[-1] - 1)
    below, above = ranked(np.floor(rank)), ranked(np.ceil(rank))
    q10, q25, q50, q75, q90 = (below + rank % 1 * (above - below)).tolist()
    values, reach = (x + mean) / bins, 1.5 * (q75 - q25)
    inside = values[(values >= q25 - reach) & (values <= q75 + reach)]
    whiskers = float(inside.min(initial=q25)), float(inside.max(initial=q75))
    return Spread(int(upto[-1]), q10, q25, q50, q75, q90, whiskers)


def read_margins(history: History, basis: str) -> Spreads:
    """Where the table `sea_margins` covers the same samples, a page shows its very figures."""
    spreads = read_spreads(history, f"sea_margin_{basis}")
    query = "SELECT class_id, n_samples, q10, q50, q90 FROM sea_margins WHERE basis = ?"
    for name, n, q10, q50, q90 in history.con.execute(query, [basis]).fetchall():
        page = Subject("class", name)
        if page in spreads and spreads[page].n == n:
            exact = replace(spreads[page], q10=q10, q50=q50, q90=q90)
            for same in (page, FLEET, *history.roster.children(page)):
                if same in spreads and spreads[same].n == n:
                    spreads[same] = exact
    return spreads


def read_months(
    history: History, column: str, months: Sequence[date]
) -> dict[Subject, list[Month]]:
    """Exact percentiles of each month."""
    rows = history.by_month(column, months, partial(_months, history, column))
    found = defaultdict(list)
    for kind, name, *month in rows.sort("month").iter_rows():
        found[kind, name].append(Month(*month))
    return {Subject(*page): own for page, own in found.items()}


def _months(history: History, column: str, months: Sequence[date]) -> pl.DataFrame:
    """In SQL each level would be a scan and a sort of its own; here the column is read once."""
    roster, rows = history.roster, []
    vessels = [Subject("vessel", name) for name in roster.class_of]
    pages = {vessel.name: [vessel, *roster.parents(vessel)] for vessel in vessels}
    for when in months:
        frame = history.con.sql(
            f"""SELECT vessel_id, list({column}) FROM residuals
            WHERE time_utc >= TIMESTAMP '{when}' AND time_utc < DATE '{when}' + INTERVAL 1 MONTH
            AND {column} IS NOT NULL GROUP BY ALL"""
        ).pl()
        parts = defaultdict(list)
        for vessel, part in zip(*frame, strict=True):
            own = part.to_numpy()
            for page in pages.get(vessel, ()):
                parts[page].append(own)
        for page, arrays in parts.items():
            values = np.sort(np.concatenate(arrays))
            rank = _DECILES * (len(values) - 1)
            below, above = values[rank.astype(int)], values[np.ceil(rank).astype(int)]
            deciles = (below + rank % 1 * (above - below)).tolist()
            rows.append((page.kind, page.name, when, len(values), *deciles))
    return pl.DataFrame(rows, schema=_MONTHLY, orient="row")
