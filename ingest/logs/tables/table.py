"""A file's cells under their headers, before anything is understood of their values."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.logs.headers.meanings import Meaning, recognise

CUT_SHORT, REPEATED = "cut short", "repeated"
PANDAS_INDEX = "__index_level_0__"
CALENDAR_PARTS = {
    spelling: spellings[0]
    for spellings in (
        ("year", "yr", "yyyy"),
        ("month", "mon", "mo"),
        ("day", "dd", "dy"),
        ("hour", "hours", "hr", "hh"),
        ("minute", "minutes", "min"),
        ("second", "seconds", "sec", "ss"),
    )
    for spelling in spellings
}


@dataclass(frozen=True)
class Table:
    """One CSV file, sheet or archive member.

    `columns` holds, by position, only those that may matter. `lines` is each row's line in the
    file, and `bad_lines` the lines that gave no row, by cause. `cut_column` is set if the last
    cell of `last_line` may be unfinished.
    """

    name: str
    headers: tuple[str, ...]
    units: tuple[str, ...]
    columns: dict[int, pl.Series]
    lines: NDArray
    form: str
    part: str = ""
    title: str = ""
    bad_lines: dict[str, NDArray] = field(default_factory=dict)
    cut_column: int | None = None
    last_line: int = 0
    # For a table that was long: by column, the line of each cell, or 0 where it has none.
    cell_lines: dict[int, NDArray] | None = None

    @property
    def was_long(self) -> bool:
        return self.cell_lines is not None

    def lines_of(self, rows: NDArray, column: int | None = None) -> NDArray:
        """The file's lines that hold these rows, or one column's cells in them."""
        if not self.cell_lines:
            return self.lines[rows]
        chosen = (
            [self.cell_lines[column]] if column in self.cell_lines else self.cell_lines.values()
        )
        lines = np.concatenate([each[rows] for each in chosen])
        return lines[lines > 0]

    @cached_property
    def meanings(self) -> tuple[Meaning | None, ...]:
        return tuple(map(recognise, self.headers, self.units))

    def take(self, rows: NDArray) -> "Table":
        columns = {index: column.gather(rows) for index, column in self.columns.items()}
        return replace(self, columns=columns, lines=self.lines[rows], bad_lines={})

    def without_cut_row(self) -> "Table":
        cut = self.lines == self.last_line
        if self.cut_column is None or not cut.any():
            return self
        lines = np.append(self.bad_lines.get(CUT_SHORT, self.lines[:0]), self.last_line)
        bad_lines = self.bad_lines | {CUT_SHORT: lines}
        return replace(self.take(np.flatnonzero(~cut)), bad_lines=bad_lines, cut_column=None)

    def find(self, header: str) -> list[int]:
        """Positions of the columns so named: exactly, else whatever the case and spacing."""
        exact = [index for index, name in enumerate(self.headers) if name == header]
        key = header_key(header)
        return exact or [i for i, name in enumerate(self.headers) if header_key(name) == key]


def header_key(header: str) -> str:
    return " ".join(header.casefold().split())


@lru_cache(maxsize=512)
def wanted_columns(
    headers: tuple[str, ...], units: tuple[str, ...], named: frozenset[str]
) -> dict[int, str | None]:
    """The columns worth loading, each with its likely channel. `named` holds header keys."""
    wanted: dict[int, str | None] = {}
    for index, (header, unit) in enumerate(zip(headers, units, strict=True)):
        meaning = recognise(header, unit)
        # A hemisphere letter often follows its coordinate without a header of its own.
        after_position = wanted.get(index - 1) in (
            "lat_deg",
            "lon_deg",
            "lat_minutes",
            "lon_minutes",
        )
        is_index = index == 0 or header == PANDAS_INDEX
        is_named = header_key(header) in named or header_key(header) in CALENDAR_PARTS
        if meaning or is_named or after_position or is_index:
            wanted[index] = meaning.channel if meaning else None
    return wanted


def header_score(cells: Sequence[str], named: frozenset[str]) -> int:
    """How many different channels a row would name if it were the header."""
    found = set()
    for cell in cells:
        if header_key(cell) in named:
            found.add(cell)
        elif any(map(str.isalpha, cell)) and (meaning := recognise(cell)):
            found.add(meaning.channel)
    return len(found)
