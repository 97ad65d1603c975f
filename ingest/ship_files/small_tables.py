"""The reader for the small tables that users write by hand or save from a spreadsheet."""

import codecs
import csv
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from ingest.errors import InputError
from rawaves_core.checks import nearest

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
# A spreadsheet's #DIV/0! or #N/A in the first column is a bad value, not a comment.
_COMMENT = re.compile(r'\s*"?(sep=|#(?![A-Z/0]+[!?]|N/A|#*[,;\t]))')
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+")
_EMPTY = {"", "nan", "na", "n/a", "null", "none", "-"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """A text file in any encoding that Notepad or Excel writes, its lines ended by "\\n"."""
    try:
        raw = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({getattr(error, 'strerror', error)}).") from None
    encodings = [name for mark, name in _MARKS if raw.startswith(mark)][:1]
    if not encodings and raw[:2].count(0) == 1:
        encodings = ["utf-16-be" if raw[0] == 0 else "utf-16-le"]
    for encoding in encodings or ("utf-8-sig", "cp1252"):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return re.sub(r"\r*\n|\r", "\n", text)
    raise InputError(f"{path}: this is not a text file, or it is damaged. Save it as UTF-8 text.")


@dataclass(frozen=True)
class _Cells:
    header_line: int
    header: list[str]
    rows: list[tuple[int, list[str]]]
    delimiter: str


def _delimiter(line: str) -> str:
    return max(",;\t|", key=line.count)


def _from_header_on(lines: list[tuple[int, str]], names: Sequence[str]) -> list[tuple[int, str]]:
    """The header and the rows below it, without titles above and comments between.

    The header is the line that has most of the wanted names. NumPy writes it as a comment.
    """
    wanted = {_plain(name) for name in names}

    def merit(index: int) -> tuple[int, bool]:
        line = lines[index][1]
        cells = line.split(_delimiter(line) if _delimiter(line) in line else None)
        found = len(wanted.intersection(map(_plain, cells)))
        is_comment = bool(_COMMENT.match(line))
        return (found * (found > 1 or not is_comment), not is_comment)

    start = max(range(min(len(lines), 200)), key=merit)
    number, header = lines[start]
    rows = [(number, line) for number, line in lines[start + 1 :] if not _COMMENT.match(line)]
    return [(number, header.lstrip("# ")), *rows]


def _split(path: Path, names: Sequence[str]) -> _Cells:
    numbered = enumerate(read_text(path).rstrip("\x1a").split("\n"), start=1)
    lines = [(number, line) for number, line in numbered if line.strip(' \t,;"')]
    if all(_COMMENT.match(line) for _, line in lines):
        raise InputError(f"{path}: the file is empty. It needs a header and rows of values.")
    lines = _from_header_on(lines, names)
    delimiter = _delimiter(lines[0][1])
    if delimiter not in lines[0][1]:
        delimiter = " "
        lines = [(number, line.strip().replace("\t", " ")) for number, line in lines]
    reader = csv.reader(
        (line + "\n" for _, line in lines), delimiter=delimiter, skipinitialspace=True, strict=False
    )
    rows, start = [], 0
    try:
        for cells in reader:
            rows.append((lines[start][0], [cell.strip() for cell in cells]))
            start = reader.line_num
    except csv.Error as error:
        raise InputError(f"{path}, row {lines[start][0]}: {error}. Is a quote left open?") from None
    header_line, header = rows[0]
    while header and not header[-1]:
        header.pop()
    return _Cells(header_line, [_plain(name) for name in header], rows[1:], delimiter)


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
            column = pl.Series(name, [value or None for value in values], pl.String)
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
    for line, row in cells.rows:
        if any(row[len(cells.header) :]):
            raise InputError(
                f"{path}, row {line}: {len(row)} values under {len(cells.header)} column names. "
                "Write numbers with a decimal point and no thousands separator."
            )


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
