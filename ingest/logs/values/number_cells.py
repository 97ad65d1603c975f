"""The cells of the mapped columns as numbers, and the rows that an unreadable cell spoils."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.channels import AXES, EXTRAS, MEASURED
from ingest.config.log_options import LogOptions
from ingest.logs.columns.sources import Mapping, Source
from ingest.logs.findings import Findings, column_line, shown
from ingest.logs.tables.numbers import decimal_mark, parse_numbers
from ingest.logs.tables.table import Table
from ingest.logs.values.position_cells import Coordinate, parse_coordinate
from ingest.logs.values.position_parts import complete

_MINUTES = {"lat_deg": "lat_minutes", "lon_deg": "lon_minutes"}
_IN_THOUSANDS = ("power_kw", "power_sd_kw", "torque_knm", "depth_m", "fuel_kg_h")
_SMALL_NUMBERS = ("MW", "MNm", "t/h", "t/d", "m3/h", "m3/d", "kg/s", "l/s", "kg/min", "l/min")


@dataclass(frozen=True)
class Cells:
    """Numbers in the file's own units and order. `mapping` has the units found in cells."""

    parts: dict[str, list[NDArray]]
    coordinates: dict[str, Coordinate]
    spoilt: NDArray
    mapping: Mapping


def read_cells(table: Table, mapping: Mapping, options: LogOptions, findings: Findings) -> Cells:
    words = [word for word in options.missing_values if isinstance(word, str)]
    numeric = [
        channel for channel in mapping if channel in MEASURED or channel in _MINUTES.values()
    ]
    columns = [table.columns[source.index] for channel in numeric for source in mapping[channel]]
    mark: str | None = options.decimal
    if mark is None and any(column.dtype == pl.String for column in columns):
        mark = decimal_mark(columns)
    spoilt = np.zeros(len(table.lines), bool)
    parts: dict[str, list[NDArray]] = {}
    coordinates, mapping = {}, dict(mapping)
    for channel in numeric:
        sources = []
        for source in mapping[channel]:
            cells = table.columns[source.index]
            if channel in AXES:
                coordinates[channel] = parse_coordinate(cells, words)
                unreadable = coordinates[channel].unreadable
            else:
                numbers = parse_numbers(cells, mark, _may_be_thousands(channel, source), words)
                parts.setdefault(channel, []).append(numbers.values)
                unreadable = numbers.unreadable
                if numbers.ambiguous:
                    _ask_for_the_mark(channel, source, numbers.ambiguous, findings)
                if numbers.unit and channel in MEASURED:
                    source = _with_unit(channel, source, numbers.unit, findings)
            sources.append(source)
            if unreadable is not None and unreadable.any():
                _note_unreadable(table, channel, source, unreadable, spoilt, findings)
        mapping[channel] = tuple(sources)
        if channel in findings.left_out:
            parts.pop(channel, None)
            coordinates.pop(channel, None)
    minutes = {axis: parts.pop(name)[0] for axis, name in _MINUTES.items() if name in parts}
    if len(coordinates) == 2:
        coordinates = complete(table, mapping, coordinates, minutes, findings)
    if "wind_side" in mapping and "wind_rel_dir_deg" in parts:
        sides = table.columns[mapping["wind_side"][0].index]
        parts["wind_rel_dir_deg"] = [_to_port(parts["wind_rel_dir_deg"][0], sides)]
    return Cells(parts, coordinates, spoilt, mapping)


def _may_be_thousands(channel: str, source: Source) -> bool:
    is_large = channel in _IN_THOUSANDS and source.unit not in _SMALL_NUMBERS
    return source.unit == "mm" or (is_large and source.scale <= 1)


def _to_port(angle: NDArray, sides: pl.Series) -> NDArray:
    """Angles of 0 to 180 made negative where their side is port."""
    port = sides.cast(pl.String).str.contains(r"(?i)^\s*[plb]").fill_null(False).to_numpy()
    return np.where(port & (angle <= 180), -np.abs(angle), angle)


def _ask_for_the_mark(channel: str, source: Source, cell: str, findings: Findings) -> None:
    doubt = "is a decimal mark or parts the thousands. If it is a decimal mark,"
    keys = ('decimal = ","', '# or: decimal = "."')
    if channel in EXTRAS:
        cause = f"{source.name} is left out: nothing says whether its comma {doubt}"
        findings.left_out[channel] = findings.warn("column_left_out", cause, keys=keys)
    else:
        cause = f"{source.name} holds {shown(cell)}, and nothing in the file says whether that"
        findings.refuse(f"{cause} comma {doubt}", keys=keys)


def _with_unit(channel: str, source: Source, unit: str, findings: Findings) -> Source:
    if unit not in MEASURED[channel].units or (
        source.unit_from != "assumed" and unit != source.unit
    ):
        findings.leave_out(
            channel,
            "column_left_out",
            f"The cells of {source.name} are in {unit}, but {channel} is to be read in "
            f"{source.unit}, so it is left out. Correct the header or fleet.toml.",
        )
        return source
    return replace(source, unit=unit, unit_from="file") if source.unit_from == "assumed" else source


def _note_unreadable(
    table: Table,
    channel: str,
    source: Source,
    unreadable: NDArray,
    spoilt: NDArray,
    findings: Findings,
) -> None:
    """A few unreadable cells spoil their rows. A column of them is not what its header says."""
    cells = table.columns[source.index]
    what = "a position" if channel in AXES else "a number"
    if unreadable.sum() > max(2, cells.count() / 2):
        row = int(np.argmax(unreadable))
        line = table.lines_of(np.array([row]), source.index)[0]
        findings.notes.append(f"{source.name} is {shown(cells[row])} in line {line}.")
        findings.leave_out(
            channel,
            "column_left_out",
            f"{source.name} is left out: most of its cells are not {what}. To name another column,",
            column_line(channel, ["..."]),
        )
    elif channel in EXTRAS and not table.was_long:
        findings.removed[channel] = findings.removed.get(channel, 0) + int(unreadable.sum())
    else:
        findings.skip(
            f"{source.name} is not {what}", table.lines_of(unreadable & ~spoilt, source.index)
        )
        # In a long table, the cell was the whole row.
        spoilt |= unreadable & (not table.was_long)
