"""One query for all pages, handed out page by page."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection
from numpy.typing import NDArray

from pipelines.reports.parts.content import Subject
from pipelines.reports.parts.roster import Roster

Columns = dict[str, NDArray]
Record = dict[str, Any]


@dataclass(frozen=True)
class Rows:
    """The result of a query whose first column is `vessel_id` or `class_id`. NULL is NaN."""

    roster: Roster
    by_class: bool
    none: Columns
    spans: dict[str, list[tuple[Columns, slice]]]

    def of(self, subject: Subject) -> Columns:
        names = self.roster.vessels(subject)
        if self.by_class:
            names = tuple(self.roster.classes) if subject.kind == "fleet" else (subject.name,)
        spans = [span for name in names for span in self.spans.get(name, ())]
        if not spans:
            return self.none
        return {key: np.concatenate([part[key][span] for part, span in spans]) for key in self.none}


def distinct(cells: NDArray) -> tuple[NDArray, NDArray]:
    """`np.unique` with its inverse for whole numbers, without a sort unless some are wild."""
    low = cells.min()
    if cells.max() - low > 8 * len(cells) + 1000:
        return np.unique(cells, return_inverse=True)
    offset = (cells - low).astype(np.intp)
    met = np.bincount(offset) > 0
    return np.flatnonzero(met) + low, (np.cumsum(met) - 1)[offset]


def rows_of(roster: Roster, *frames: pl.DataFrame) -> Rows:
    """From frames of the same columns, each sorted by its first."""
    key, spans = frames[0].columns[0], defaultdict(list)
    for frame in frames:
        columns, start = {column.name: column.to_numpy() for column in frame.drop(key)}, 0
        for length, name in frame[key].rle().struct.unnest().iter_rows():
            spans[name].append((columns, slice(start, start + length)))
            start += length
    none = {name: values[:0] for name, values in columns.items()}
    return Rows(roster, key == "class_id", none, dict(spans))


def read_rows(con: DuckDBPyConnection, roster: Roster, query: str, order: str = "") -> Rows:
    frame = con.sql(query).pl()
    return rows_of(roster, frame.sort(frame.columns[0], *order.split()))


def read_records(con: DuckDBPyConnection, query: str) -> dict[str, list[Record]]:
    """The rows of a query, by the value of its first column; none for any other value."""
    frame = con.sql(query).pl()
    key, found = frame.columns[0], defaultdict(list)
    for record in frame.to_dicts():
        found[record[key]].append(record)
    return found
