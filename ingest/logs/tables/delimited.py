"""Delimited text to a table: at once if it is regular, else line by line."""

import re
from itertools import pairwise

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.channels import MEASURED
from ingest.errors import EmptyLogError, InputError
from ingest.logs.tables.cut_cells import looks_cut
from ingest.logs.tables.layout import VALUE, Layout, is_units_row, layout_of, other_form
from ingest.logs.tables.table import (
    CUT_SHORT,
    Named,
    Table,
    header_key,
    header_score,
    wanted_columns,
)
from ingest.text.decoding import as_utf8, is_binary
from ingest.text.splitting import CELL_BREAK, SEPARATORS, cells_of, is_comment

_PIECE = 1 << 17
_CHUNK_LINES = 200_000
_PLAIN_NUMBER = re.compile(r"(-?\d+(\.\d*)?([eE][-+]?\d+)?)?")


def read_delimited(name: str, data: bytes, named: Named, encoding: str | None) -> Table:
    """The table in a CSV or TSV file."""
    data, encoding = as_utf8(data, encoding)
    if not data[:4096].strip() and not data.strip():
        raise EmptyLogError(f"{name}: the file is empty. It is read again once it changes.")
    if is_binary(data):
        raise InputError(f"{name}: this is not CSV, Excel or Parquet. Export the log as CSV.")
    layout = layout_of(name, data, named)
    if unread := other_form(data, layout):
        return Table(name, (), (), {}, np.array([], np.int64), "text", unread=unread)
    wanted = wanted_columns(layout.headers, layout.units, named)
    bad_lines: dict[str, NDArray] = {}
    if (columns := _read_regular(data, layout, wanted)) is not None:
        lines = np.arange(len(columns[0])) + layout.skipped_lines + 1
    else:
        columns, lines, bad_lines = _read_irregular(name, data, layout, list(wanted), named)
    cut = len(lines) and _ends_in_a_cut_cell(data, layout, lines[-1])
    return Table(
        name,
        layout.headers,
        layout.units,
        columns,
        lines,
        form=f"text, {encoding}, {SEPARATORS[layout.separator]}",
        title=layout.title,
        bad_lines=bad_lines,
        cut_column=len(layout.headers) - 1 if cut else None,
        last_line=int(lines[-1]) if cut else 0,
    )


def _read_regular(
    data: bytes, layout: Layout, wanted: dict[int, str | None]
) -> dict[int, pl.Series] | None:
    """The columns of a file in which every line is a whole row; None for any other file."""
    width = len(layout.headers)
    if len(layout.first_row) != width:
        return None
    start = 0
    for _ in range(layout.skipped_lines):
        start = data.find(b"\n", start) + 1
    body = np.frombuffer(data, np.uint8, offset=start)
    n_lines = _count(body, "\n") + (not data.endswith(b"\n"))
    if not start or _count(body, layout.separator) != n_lines * (width - 1):
        return None
    if b'"' in data and _count(body, '"') % 2:
        return None
    # Beside decimal commas, "5.443" may be thousands, so such a file is read as text.
    commas = any("," in cell for cell in layout.first_row)
    typed = {
        index
        for index, cell in enumerate(layout.first_row)
        if wanted.get(index) in MEASURED and not commas and _PLAIN_NUMBER.fullmatch(cell)
    }
    try:
        frame = pl.read_csv(
            data,
            has_header=False,
            skip_lines=layout.skipped_lines,
            separator=layout.separator,
            quote_char=None if layout.separator == CELL_BREAK else '"',
            schema={str(i): pl.Float64 if i in typed else pl.String for i in range(width)},
        )
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        return None
    columns = frame.get_columns()
    if frame.height != n_lines or columns[0].has_nulls():
        return None
    # Columns of numbers have refused any header among the rows already.
    numeric = (i for i, cell in enumerate(layout.first_row) if VALUE.match(cell))
    if not typed and not columns[next(numeric, 0)].str.contains(r"^\W*\d").all():
        return None
    return {index: columns[index] for index in wanted}


def _count(codes: NDArray, character: str) -> int:
    """In pieces that fit the processor's cache."""
    steps = range(0, len(codes), _PIECE)
    return sum(int(np.count_nonzero(codes[i : i + _PIECE] == ord(character))) for i in steps)


def _read_irregular(
    name: str, data: bytes, layout: Layout, wanted: list[int], named: Named
) -> tuple[dict[int, pl.Series], NDArray, dict[str, NDArray]]:
    """Split line by line, so that a broken line costs only itself."""
    separator = f"\\x{ord(layout.separator):02x}"
    lines = pl.read_lines(data, name="text", row_index_name="line", row_index_offset=1)
    lines = lines.slice(layout.skipped_lines).filter(
        pl.col("text").str.contains(f'[^\\s"\\x00{separator}]')
    )
    lines = _without_headers(name, lines, layout, named)
    text = pl.col("text")
    if layout.separator != CELL_BREAK and b'"' in data:
        lines = _join_quoted_lines(lines, layout)
        cell = f'{separator}(?: *"((?:[^"]|"")*)" *|([^{separator}]*))'
        text = (layout.separator + text).str.replace_all(cell, CELL_BREAK + "${1}${2}")
        cells = text.str.slice(1).str.replace_all('""', '"', literal=True).str.split(CELL_BREAK)
    else:
        cells = text.str.split(layout.separator)
    width = len(layout.headers)
    split = pl.col("cells").list
    rows = pl.concat(
        lines.slice(start, _CHUNK_LINES)
        .select("line", cells=cells)
        .select(
            "line",
            *(split.get(index, null_on_oob=True).alias(str(index)) for index in wanted),
            width=split.len(),
            spills=split.slice(width).list.join("").str.contains(r"\S"),
        )
        for start in range(0, max(lines.height, 1), _CHUNK_LINES)
    )
    widths, numbers = rows["width"].to_numpy(), rows["line"].to_numpy()
    named_last = max((i for i, header in enumerate(layout.headers) if header), default=width - 1)
    short = widths <= named_last
    # Some writers leave out empty cells at the end of every row; a rare short row is a cut one.
    usual = np.bincount(widths)[widths] >= max(3, len(widths) / 10)
    usual[-1:] &= data.endswith(b"\n")
    cut, spills = (
        short & ~usual,
        rows["spills"].to_numpy() | ((widths > width) & ~usual & (len(widths) > 3)),
    )
    kept = ~(cut | spills)
    rows = rows.filter(kept)
    bad_lines = {CUT_SHORT: numbers[cut], "more cells than headers": numbers[spills]}
    return {index: rows[str(index)] for index in wanted}, numbers[kept].astype(np.int64), bad_lines


def _without_headers(name: str, lines: pl.DataFrame, layout: Layout, named: Named) -> pl.DataFrame:
    """Drop comments and repeated headers and units; refuse a file whose columns change midway."""
    separator = f"\\x{ord(layout.separator):02x}"
    has_number = f'(?:^|{separator})[\\s"]*[-+]?\\d+(?:[^\\d/]|/\\d|$)'
    wordy = lines.filter(~pl.col("text").str.contains(has_number))
    known = [[header_key(cell) for cell in row if cell] for row in (layout.headers, layout.units)]
    repeats = []
    for line, text in wordy.unique("text", maintain_order=True).head(1000).rows():
        cells = cells_of(text.encode(), layout.separator)
        if is_comment(text.encode()) or [header_key(cell) for cell in cells if cell] in known:
            repeats.append(text)
        elif header_score(cells, named) >= 3 or (any(layout.units) and is_units_row(cells)):
            raise InputError(
                f"{name}, row {line}: the headers or units change here. "
                "Split the file at this row, so that each part has one header."
            )
    return lines.filter(~pl.col("text").is_in(repeats)) if repeats else lines


def _join_quoted_lines(lines: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Join the lines of a row with line breaks in a quoted cell. A stray quote joins nothing."""
    texts = lines["text"]
    odd = (texts.str.count_matches('"', literal=True) % 2 == 1).arg_true().to_list()
    width, joined = len(layout.headers), {}
    keep = np.ones(lines.height, bool)
    for first, last in pairwise(odd):
        if keep[first] and last - first < 50:
            text = " ".join(texts[first : last + 1])
            if len(cells_of(text.encode(), layout.separator)) == width and (
                texts[last].count(layout.separator) != width - 1
                or texts[first].count(layout.separator) != width - 1
            ):
                joined[first] = text
                keep[first + 1 : last + 1] = False
    if not joined:
        return lines
    texts = texts.clone().scatter(list(joined), list(joined.values()))
    return lines.with_columns(texts).filter(keep)


def _ends_in_a_cut_cell(data: bytes, layout: Layout, last_row_line: int) -> bool:
    """Whether the text stops, without a line end, in a cell that looks unfinished."""
    if data.endswith((b"\n", b"\r")) or data.count(b"\n") + 1 != last_row_line:
        return False
    *above, last = data[-65536:].split(b"\n")[-61:]
    if last.endswith(b'"') and last.count(b'"') % 2 == 0:
        return False
    rows = [cells_of(line, layout.separator) for line in above]
    rows = [row for row in rows if row not in (layout.headers, layout.units)]
    cells = [row[-1] for row in rows if len(row) == len(layout.headers)]
    return looks_cut(cells_of(last, layout.separator)[-1], cells)
