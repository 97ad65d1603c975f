"""A file's cells under their headers, before anything is understood of their values."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.logs.headers.hints import hint
from ingest.logs.headers.meanings import recognise
from ingest.logs.headers.rules import PLAIN, Meaning

# The columns that fleet.toml mentions: header keys, and numbers counted from 1.
Named = frozenset[str | int]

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
    cell of `last_line` may be unfinished. `unread` says why its form is none that is read.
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
    unread: str = ""
    notes: tuple[str, ...] = ()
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
        return _meanings(self.headers, self.units)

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

    def find(self, header: str | int) -> list[int]:
        """Positions of the columns so numbered or named: exactly, else in any case and spacing."""
        if isinstance(header, int):
            return [header - 1] * (header - 1 in self.columns)
        exact = [index for index, name in enumerate(self.headers) if name == header]
        key = header_key(header)
        return exact or [i for i, name in enumerate(self.headers) if header_key(name) == key]


@lru_cache(maxsize=512)
def _meanings(headers: tuple[str, ...], units: tuple[str, ...]) -> tuple[Meaning | None, ...]:
    """A bare "Tz" is a wave period among waves, and the zone next to a clock or a local time."""
    found = list(map(recognise, headers, units))
    channels = [meaning.channel if meaning else None for meaning in found]
    among_waves = "hs_m" in channels and not any(m and m.zone == "local" for m in found)
    for index, (header, meaning) in enumerate(zip(headers, found, strict=True)):
        if header_key(header) == "tz" and meaning and meaning.unit != "s":
            after_clock = index and channels[index - 1] in ("time_utc", "date") and header != "Tz"
            if after_clock or not among_waves:
                found[index] = Meaning("utc_offset", PLAIN)
    return tuple(found)


@lru_cache(maxsize=16384)
def header_key(header: str) -> str:
    return " ".join(header.casefold().split())


@lru_cache(maxsize=512)
def wanted_columns(
    headers: tuple[str, ...], units: tuple[str, ...], named: Named
) -> dict[int, str | None]:
    """The columns worth loading, each with its likely channel."""
    wanted: dict[int, str | None] = {}
    for index, (header, meaning) in enumerate(zip(headers, _meanings(headers, units), strict=True)):
        # A hemisphere letter often follows its coordinate without a header of its own.
        after_position = wanted.get(index - 1) in (
            "lat_deg",
            "lon_deg",
            "lat_minutes",
            "lon_minutes",
        )
        is_index = index == 0 or header == PANDAS_INDEX
        is_named = header_key(header) in named or header_key(header) in CALENDAR_PARTS
        is_named |= index + 1 in named
        if meaning or is_named or after_position or is_index or hint(header, units[index]):
            wanted[index] = meaning.channel if meaning else None
    return wanted


def header_score(cells: Sequence[str], named: Named) -> int:
    """How many different channels a row would name if it were the header."""
    found = set()
    for cell in cells:
        if header_key(cell) in named:
            found.add(cell)
        elif any(map(str.isalpha, cell)) and (meaning := recognise(cell)):
            found.add(meaning.channel)
    return len(found)
