"""UTF-8 text to records, and a record to cells."""

import csv
import re

# Parts the cells of a sheet that is read by way of text. No cell holds it, so none is quoted.
CELL_BREAK = "\x1f"
SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", CELL_BREAK: "cells"}
# A spreadsheet's #DIV/0! or #N/A in the first column is a bad value, not a comment.
_COMMENT = re.compile(rb'\s*"?(sep=|#(?![A-Z/0]+[!?]|N/A|#*[,;\t\x1f]))')
_LINE_BYTES = 1 << 20


def is_comment(line: bytes) -> bool:
    return bool(_COMMENT.match(line))


def cells_of(line: bytes, separator: str) -> tuple[str, ...]:
    """Without quotes and padding. A space as the separator stands for any run of blanks."""
    text = line.decode(errors="replace").replace("\r", "").replace("\0", "").replace("\n", " ")
    if separator == " ":
        text = " ".join(text.split())
    cells = text.split(separator)
    if '"' in text and separator != CELL_BREAK and len(text) < csv.field_size_limit():
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    return tuple(cell.strip() for cell in cells)


def record_at(data: bytes, start: int) -> tuple[bytes, int, int]:
    """The record at `start`, where the next one starts, and how many lines it spans."""
    ends: list[int] = []
    while len(ends) < 60:
        end = data.find(b"\n", ends[-1] if ends else start, start + _LINE_BYTES)
        ends.append(end + 1 if end >= 0 else min(len(data), start + _LINE_BYTES))
        if data.count(b'"', start, ends[-1]) % 2 == 0:
            return data[start : ends[-1]].rstrip(b"\r\n"), ends[-1], len(ends)
        if end < 0 or not re.search(rb'(^|[,;\t|])"[^"]*$', data[start:end]):
            break
    return data[start : ends[0]].rstrip(b"\r\n"), ends[0], 1
