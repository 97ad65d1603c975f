"""The reader for the small tables that users write by hand or save from a spreadsheet."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from ingest.errors import InputError
from ingest.text.decoding import read_decoded
from ingest.text.splitting import SEPARATORS, cells_of, is_comment, record_at
from rawaves_core.checks import nearest

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+")
_SUMMARIES = {"total", "totals", "sum", "summe", "grand_total", "average", "mean"}
# What Cyrillic, Greek or Korean becomes in the Western code page.
_GARBLED = re.compile(r"[^\x00-\x7f]{4}")
_EMPTY = {"", "nan", "na", "n/a", "null", "none", "-"}


@dataclass(frozen=True)
class _Cells:
    header_line: int
    header: list[str]
    rows: list[tuple[int, list[str]]]
    delimiter: str
    encoding: str


def _delimiter(line: bytes) -> str:
    most = max(SEPARATORS, key=lambda separator: line.count(separator.encode()))
    return most if most.encode() in line else " "


def _records(text: str) -> list[tuple[int, bytes]]:
    """Each record that holds anything, with its first line."""
    data, start, number, records = text.encode(), 0, 1, []
    while start < len(data):
        record, start, spanned = record_at(data, start)
        if record.strip(b' \t,;"'):
            records.append((number, record))
        number += spanned
    return records


def _split(path: Path, names: Sequence[str]) -> _Cells:
    """The header and the rows below it, without titles above and comments between.

    The header is the line that has most of the wanted names. NumPy writes it as a comment.
    """
    text, encoding = read_decoded(path)
    records, wanted = _records(text), {_plain(name) for name in names}
    if all(is_comment(record) for _, record in records):
        raise InputError(f"{path}: the file is empty. It needs a header and rows of values.")

    def merit(index: int) -> tuple[int, bool]:
        line = records[index][1]
        found = len(wanted.intersection(map(_plain, cells_of(line, _delimiter(line)))))
        return (found * (found > 1 or not is_comment(line)), not is_comment(line))

    start = max(range(min(len(records), 200)), key=merit)
    header_line, first = records[start][0], records[start][1].lstrip(b"# ")
    delimiter, rows = _delimiter(first), []
    for number, record in records[start + 1 :]:
        if not is_comment(record):
            if (
                any(cell.startswith('"') for cell in record.decode().split(delimiter))
                and record.count(b'"') % 2
            ):
                raise InputError(f"{path}, row {number}: a quote is left open. Close or delete it.")
            rows.append((number, list(cells_of(record, delimiter))))
    header = [_plain(name) for name in cells_of(first, delimiter)]
    while header and not header[-1]:
        header.pop()
    return _Cells(header_line, header, rows, delimiter, encoding)


def _plain(name: str) -> str:
    """`Speed (kt)` and `speed_kt` are the same column."""
    return re.sub(r"[\W_]+", "_", name.lower()).strip("_")


def read_header(path: Path | str, likely: Sequence[str] = ()) -> list[str]:
    """The names of a table's columns, in lower case and with underscores.

    `likely` names tell the header from titles above it.
    """
    return _split(Path(path), likely).header


def read_table(
    path: Path | str,
    numeric: Sequence[str] = (),
    text: Sequence[str] = (),
    optional: Sequence[str] = (),
    sparse: bool = False,
) -> pl.DataFrame:
    """The named columns of a CSV file, and `line`, each row's line in the file.

    A column in `optional` may be absent or have empty cells, which become null; it is numeric
    unless it is also in `text`. With `sparse`, any cell may be empty. Other columns of the file
    are ignored, as are titles above the header, blank lines and lines that start with #.
    Cells are separated by commas, semicolons, tabs or spaces.
    """
    path = Path(path)
    names = list(dict.fromkeys([*numeric, *text, *optional]))
    cells = _split(path, names)
    _check_header(path, cells, names, optional)
    _check_rows(path, cells)

    columns = [pl.Series("line", [line for line, _ in cells.rows], pl.Int64)]
    for name in names:
        values = [""] * len(cells.rows)
        if _plain(name) in cells.header:
            index = cells.header.index(_plain(name))
            values = [row[index] if index < len(row) else "" for _, row in cells.rows]
        if name in text:
            column = pl.Series(name, _texts(path, cells, name, values), pl.String)
        else:
            column = pl.Series(name, _numbers(path, cells, name, values), pl.Float64)
        if not sparse and name not in optional and column.has_nulls():
            line = columns[0].filter(column.is_null())[0]
            raise InputError(f"{path}, row {line}: {name} has no value. Fill it or delete the row.")
        columns.append(column)
    return pl.DataFrame(columns)


def _check_header(path: Path, cells: _Cells, names: list[str], optional: Sequence[str]) -> None:
    where = f"{path}, row {cells.header_line}"
    spare = set(cells.header) - {_plain(name) for name in names}
    for name in names:
        if cells.header.count(_plain(name)) > 1:
            raise InputError(f"{where}: there are two columns {name}. Delete or rename one.")
        if _plain(name) not in cells.header and name not in optional:
            guess = nearest(name, sorted(spare))
            needed = ", ".join(other for other in names if other not in optional)
            raise InputError(
                f"{where}: there is no column {name}. The header must name {needed}, but has "
                f"{', '.join(cells.header)[:200]}." + (f" Is {guess} meant?" if guess else "")
            )


def _check_rows(path: Path, cells: _Cells) -> None:
    if not cells.rows:
        raise InputError(f"{path}: there is a header, but no rows of values.")
    line, last = cells.rows[-1]
    if len(cells.rows) > 2 and _plain(last[0]) in _SUMMARIES:
        raise InputError(f"{path}, row {line}: {last[0]!r} sums up the others. Delete the row.")
    for line, row in cells.rows:
        if any(row[len(cells.header) :]):
            raise InputError(
                f"{path}, row {line}: {len(row)} values under {len(cells.header)} column names. "
                "Write numbers with a decimal point and no thousands separator."
            )


def _texts(path: Path, cells: _Cells, name: str, values: list[str]) -> list[str | None]:
    """A column's names, each in one spelling however its accents and spaces were typed."""
    for (line, _), value in zip(cells.rows, values, strict=True):
        if cells.encoding == "cp1252" and _GARBLED.search(value):
            raise InputError(
                f"{path}, row {line}: {name} reads {value[:40]!r} in the Western code page. "
                "Save the file as UTF-8."
            )
    return [" ".join(unicodedata.normalize("NFC", value).split()) or None for value in values]


def _numbers(path: Path, cells: _Cells, name: str, values: list[str]) -> list[float | None]:
    """A column's numbers. A comma is a decimal mark unless it could separate thousands."""
    with_comma = [cell for _, row in cells.rows for cell in row if _DECIMAL_COMMA.fullmatch(cell)]
    decimal_comma = cells.delimiter == ";" or not all(map(_THOUSANDS.fullmatch, with_comma))
    numbers: list[float | None] = []
    for (line, _), value in zip(cells.rows, values, strict=True):
        if value.lower() in _EMPTY:
            numbers.append(None)
            continue
        # Beside decimal commas, 1.250 may be a thousand times what it seems.
        doubtful = with_comma and _THOUSANDS.fullmatch(value) and ("." in value) == decimal_comma
        plain = value.replace("−", "-").replace(",", ".")
        if doubtful or not _NUMBER.fullmatch(plain) or math.isinf(float(plain)):
            raise InputError(
                f"{path}, row {line}: {name} is {value[:40]!r}, which is not a plain number. "
                "Write it like 1250.5, with no unit and no thousands separator."
            )
        numbers.append(float(plain))
    return numbers
