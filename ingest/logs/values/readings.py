"""The cells of the mapped columns as numbers, and the rows that an unreadable cell spoils."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.channels import MEASURED
from ingest.config.log_options import LogOptions
from ingest.logs.columns.mapping import Mapping, Source
from ingest.logs.remarks import Findings, shown
from ingest.logs.tables.numbers import decimal_mark, parse_numbers
from ingest.logs.tables.table import Table
from ingest.logs.values.position_cells import Coordinate, parse_coordinate
from ingest.logs.values.position_forms import AXES, complete

_MINUTES = {"lat_deg": "lat_minutes", "lon_deg": "lon_minutes"}
_IN_THOUSANDS = ("power_kw", "power_sd_kw", "torque_knm", "depth_m")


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
                    _ask_for_the_mark(source, numbers.ambiguous, findings)
                if numbers.unit and channel in MEASURED:
                    source = _with_unit(channel, source, numbers.unit, findings)
            sources.append(source)
            if unreadable is not None and unreadable.any():
                _note_unreadable(table, channel, source, unreadable, spoilt, findings)
                # In a long table, the cell was the whole row.
                spoilt |= unreadable & (not table.was_long)
        mapping[channel] = tuple(sources)
    minutes = {axis: parts.pop(name)[0] for axis, name in _MINUTES.items() if name in parts}
    if len(coordinates) == 2:
        coordinates = complete(table, mapping, coordinates, minutes, findings)
    if "wind_side" in mapping and "wind_rel_dir_deg" in parts:
        sides = table.columns[mapping["wind_side"][0].index]
        parts["wind_rel_dir_deg"] = [_to_port(parts["wind_rel_dir_deg"][0], sides)]
    return Cells(parts, coordinates, spoilt, mapping)


def _may_be_thousands(channel: str, source: Source) -> bool:
    return source.unit == "mm" or (channel in _IN_THOUSANDS and source.unit not in ("MW", "MNm"))


def _to_port(angle: NDArray, sides: pl.Series) -> NDArray:
    """Angles of 0 to 180 made negative where their side is port."""
    port = sides.cast(pl.String).str.contains(r"(?i)^\s*[plb]").fill_null(False).to_numpy()
    return np.where(port & (angle <= 180), -np.abs(angle), angle)


def _ask_for_the_mark(source: Source, cell: str, findings: Findings) -> None:
    findings.refuse(
        f"{shown(source.header)} holds {shown(cell)}, and nothing in the file says whether that "
        "comma is a decimal mark or parts the thousands. If it is a decimal mark,",
        keys=('decimal = ","', '# or: decimal = "."'),
    )


def _with_unit(channel: str, source: Source, unit: str, findings: Findings) -> Source:
    if unit not in MEASURED[channel].units or (
        source.unit_from != "assumed" and unit != source.unit
    ):
        findings.refuse(
            f"the cells of {shown(source.header)} are in {unit}, but {channel} is to be read in "
            f"{source.unit}. Correct the header or fleet.toml, or, to read the log without it,",
            f"{channel} = false",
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
    """A few unreadable cells cost their rows. A column of them is not what its header says."""
    cells = table.columns[source.index]
    what = "a position" if channel in AXES else "a number"
    if unreadable.sum() > max(2, cells.count() / 2):
        row = int(np.argmax(unreadable))
        findings.refuse(
            f"{shown(source.header)} is {shown(cells[row])}, which is not {what}, and so are most "
            "of its cells. Name another column, or none, and",
            f'{channel} = {{ name = "..." }}',
            f"# or: {channel} = false",
            row=int(table.lines_of(np.array([row]), source.index)[0]),
        )
    lines = table.lines_of(unreadable & ~spoilt, source.index)
    findings.skip(f"{shown(source.header)} is not {what}", lines)
