"""How a text is laid out: its separator, and which lines are titles, the header and its units."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ingest.channels import unit_named
from ingest.logs.tables import limits
from ingest.logs.tables.table import Named, header_score
from ingest.text.splitting import SEPARATORS, cells_of, is_comment, record_at

VALUE = re.compile(r"-?\d[\d.,]*$|\d+[-/.]\w+[-/.]\d")
_TITLE_LINES = 200
_TITLE_BYTES = 1 << 17
_GEOCSV_UNITS = re.compile(r"(?m)^#\s*field_unit\s*:(.*)$")
_NMEA = re.compile(rb"(?m)(?:^|[\s\\,;])[$!][A-Z]{5},")
_MARKUP = {
    "JSON": re.compile(rb'\s*(\[\s*)*\{\s*"|\s*\[\s*\['),
    "XML or HTML": re.compile(rb"(?i)\s*<(\?xml|!doctype|html|[\w:]+[^<>]*>\s*<)"),
}


@dataclass(frozen=True)
class Layout:
    """`score` counts the channels that the header names, or that fleet.toml numbers without one."""

    separator: str
    headers: tuple[str, ...]
    units: tuple[str, ...]
    skipped_lines: int
    first_row: tuple[str, ...]
    title: str
    score: int


@lru_cache(maxsize=128)
def _as_header(line: bytes, named: Named) -> tuple[int, int, str]:
    """Channels named, cells, and the separator that makes this line the best header."""
    ways = [(0, 1, ",")]
    for separator in SEPARATORS:
        if separator.encode() in line:
            cells = cells_of(line, separator)
            ways.append((header_score(cells[: limits.COLUMNS], named), len(cells), separator))
    return max(ways)


def layout_of(name: str, data: bytes, named: Named) -> Layout:
    """Find the header among the first lines: the one that names the most channels."""
    best, merit, start, number = (-1, 0, ","), (-1.0, 0), 0, 0
    header, body, skipped = b"", 0, 0
    while start < min(len(data), _TITLE_BYTES) and number < _TITLE_LINES:
        line, start, spanned = record_at(data, start)
        number += spanned
        found, comment = _as_header(line, named), is_comment(line)
        # NumPy writes its header as a comment, and GeoCSV repeats it in one.
        own = (found[0] + 1.5 * (found[0] > 1 and not comment), found[1])
        if own > merit:
            best, merit, header, body, skipped = found, own, line, start, number
        if best[0] >= 4 and not comment:
            break
    # A line of JSON has many commas, and is named for what it is.
    if not any(form.match(data[:4096]) for form in _MARKUP.values()):
        limits.check_columns(name, best[1])
    separator, title = best[2], data[:body].partition(header or b"\n")[0].decode(errors="replace")
    headers = cells_of(header, separator)
    if not best[0] and _is_data(headers) and _is_data(cells_of(record_at(data, 0)[0], separator)):
        n_numbered = sum(isinstance(place, int) for place in named)
        blank = ("",) * len(headers)
        return Layout(separator, blank, blank, 0, headers, "", n_numbered)
    above = cells_of(title.rstrip("\r\n").rpartition("\n")[2].encode(), separator)
    has_units_above = len(above) == len(headers) > 3 and is_units_row(above, len(above) // 2)
    units = above if has_units_above else ()
    if declared := _GEOCSV_UNITS.search(title):
        units = cells_of(declared[1].encode(), separator)
    # An empty row, or a row of descriptions, may stand between the headers and their units.
    after, passed = body, 0
    for between in range(3):
        line, after, spanned = record_at(data, after)
        cells, passed = cells_of(line, separator), passed + spanned
        if is_units_row(cells, 2 if between else 1):
            units, body, skipped = cells, after, skipped + passed
            break
        if any(re.search(r"\d", cell) for cell in cells):
            break
    units = (*units, *[""] * len(headers))[: len(headers)]
    first_row = cells_of(record_at(data, body)[0], separator)
    return Layout(separator, headers, units, skipped, first_row, title, best[0])


def _is_data(cells: tuple[str, ...]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(filled) > 1 and 2 * sum(bool(VALUE.match(cell)) for cell in filled) > len(filled)


def is_units_row(cells: tuple[str, ...], least_units: int = 1) -> bool:
    # A lone C, F, K, L or T is too often something else to tell a row by.
    others = [cell for cell in cells if cell.lower() in "cfklt" or not unit_named(cell)]
    return len(cells) - len(others) >= least_units and not any(VALUE.match(cell) for cell in others)


def other_form(data: bytes, layout: Layout) -> str | None:
    """Why a text is not read, in one line, if it is no table with a header."""
    for form, start in _MARKUP.items():
        if start.match(data[:4096]):
            return f"this is {form}, which is not read. Export the log as CSV."
    head = data[:4096]
    if layout.score < 2 and 2 * len(_NMEA.findall(head)) > head.count(b"\n"):
        return "raw NMEA sentences are not read. Convert them to CSV, with a row for each time."
    if not layout.skipped_lines and not layout.score:
        return (
            "the file has no header row. Add one, or name its columns by number in fleet.toml, "
            "such as time_utc = { column = 1 }."
        )
    return None
