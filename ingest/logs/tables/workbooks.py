"""A workbook's sheets as tables."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.errors import InputError
from ingest.logs.tables import limits
from ingest.logs.tables.delimited import read_delimited
from ingest.logs.tables.table import Named, Table
from ingest.text.splitting import CELL_BREAK

# A cell with content. Those that only have a style are not loaded.
_CELL = re.compile(
    rb'<(?:\w+:)?c\s[^<>]*?\br="([A-Z]{1,3})(\d+)"[^<>]*(?<!/)>.*?</(?:\w+:)?c>', re.S
)
_WIDE = re.compile(rb'r="([A-Z]{2,3})\d')
_ROW = re.compile(rb'row [^<>]*?\br="(\d+)"')
_ALWAYS_LOADED_CELLS = 2_000_000
_MOST_STRAYS = 100
_FAR_COLUMNS, _FAR_ROWS = 100, 1000


def read_workbook(
    name: str, data: bytes, named: Named, archive: zipfile.ZipFile | None
) -> Iterator[Table]:
    """Each sheet, by way of text: titles, units rows and numbers as text are then as in CSV."""
    import fastexcel

    data, strays = _without_far_cells(name, data, archive) if archive else (data, [])
    notes = (f"Cells far from the table are left out: {', '.join(strays[:5])}.",) * bool(strays)
    try:
        workbook = fastexcel.read_excel(data)
        for sheet_name in workbook.sheet_names:
            sheet = workbook.load_sheet(sheet_name, header_row=None, skip_rows=0, dtypes="string")
            limits.check_columns(name, sheet.width)
            if not sheet.width or not sheet.height:
                continue
            cells = sheet.to_polars().select(
                pl.all()
                .cast(pl.String)
                .str.replace_all(r"[\r\n\x1f]+", " ")
                .str.replace_all('"', "″")
            )
            text = cells.write_csv(include_header=False, separator=CELL_BREAK, quote_style="never")
            if text.replace(CELL_BREAK, "").strip():
                label = f"{name}, sheet {sheet_name}" if len(workbook.sheet_names) > 1 else name
                table = read_delimited(label, text.encode(), named, None)
                yield replace(table, part=sheet_name, form="Excel", notes=notes)
    except fastexcel.FastExcelError as error:
        raise InputError(
            f"{name}: the workbook is damaged or needs a password "
            f"({str(error).splitlines()[0]}). {limits.UNFINISHED}"
        ) from error


def _without_far_cells(name: str, data: bytes, archive: zipfile.ZipFile) -> tuple[bytes, list[str]]:
    """A sheet is loaded as a full rectangle, so one far-off cell could take all the memory.

    The size that a sheet states may be absent or wrong, so its cells are asked.
    """
    mended, strays = {}, []
    for member in archive.namelist():
        if re.search(r"worksheets/[^/]+\.xml$", member):
            xml = archive.read(member)
            width = max(map(_column_number, set(_WIDE.findall(xml))), default=26)
            height = max(map(int, _ROW.findall(xml)), default=0)
            if width * height > max(_ALWAYS_LOADED_CELLS, 4 * xml.count(b' r="')):
                mended[member], far = _trimmed(name, xml)
                strays += far
    if not strays:
        return data, []
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as copy:
        for member in archive.namelist():
            copy.writestr(member, mended.get(member) or archive.read(member))
    return packed.getvalue(), strays


def _trimmed(name: str, xml: bytes) -> tuple[bytes, list[str]]:
    """The sheet without a few cells beyond a wide margin, and their names."""
    found = ((_column_number(c[1]), int(c[2]), *c.span()) for c in _CELL.finditer(xml))
    cells = np.fromiter(found, np.dtype((np.int64, 4)))
    if not len(cells):
        return xml, []
    far = _beyond_a_margin(cells[:, 0], _FAR_COLUMNS) | _beyond_a_margin(cells[:, 1], _FAR_ROWS)
    if not far.all():
        width, height = cells[~far, :2].max(axis=0)
        limits.check_cells(name, int(width * height), limits.SHEET_CELLS)
    cuts = [0, *cells[far, 2:].ravel(), len(xml)]
    names = [b"".join(_CELL.findall(xml[start:end])[0]).decode() for start, end in cells[far, 2:]]
    return b"".join(xml[a:b] for a, b in zip(cuts[::2], cuts[1::2], strict=True)), names


def _beyond_a_margin(places: NDArray, margin: int) -> NDArray:
    outermost = np.sort(places)[-_MOST_STRAYS - 1 :]
    gaps = np.flatnonzero(np.diff(outermost) > margin)
    return places > outermost[gaps[0]] if len(gaps) else np.zeros(len(places), bool)


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**i for i, code in enumerate(reversed(letters)))
