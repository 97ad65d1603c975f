"""The cells of the mapped columns as numbers, and the rows that an unreadable cell spoils."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.logs.channels import MEASURED
from ingest.logs.coordinates import Coordinate, parse_coordinate
from ingest.logs.findings import Findings, shown
from ingest.logs.mapping import Mapping, Source
from ingest.logs.numbers import decimal_mark, parse_numbers
from ingest.logs.options import LogOptions
from ingest.logs.positions import AXES, complete
from ingest.logs.table import Table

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
    sources = {
        channel: found
        for channel, found in mapping.items()
        if channel in MEASURED or channel in ("lat_minutes", "lon_minutes")
    }
    columns = [table.columns[source.index] for found in sources.values() for source in found]
    mark = options.decimal
    if mark is None and any(column.dtype == pl.String for column in columns):
        mark = decimal_mark(columns)
    spoilt = np.zeros(len(table.lines), bool)
    parts: dict[str, list[NDArray]] = {}
    coordinates, mapping = {}, dict(mapping)
    for channel, found in sources.items():
        for position, source in enumerate(found):
            cells = table.columns[source.index]
            if channel in AXES:
                coordinates[channel] = parse_coordinate(cells, words)
                unreadable = coordinates[channel].unreadable
            else:
                large = (
                    channel in _IN_THOUSANDS and source.unit not in ("MW", "MNm")
                ) or source.unit == "mm"
                numbers = parse_numbers(cells, mark, large, words)
                parts.setdefault(channel, []).append(numbers.values)
                unreadable = numbers.unreadable
                if numbers.ambiguous:
                    _ask_for_the_mark(source, numbers.ambiguous, findings)
                if numbers.unit and channel in MEASURED:
                    changed = _with_unit(channel, source, numbers.unit, findings)
                    mapping[channel] = (
                        *mapping[channel][:position],
                        changed,
                        *found[position + 1 :],
                    )
            if unreadable is not None and unreadable.any():
                _note_unreadable(table, channel, source, unreadable & ~spoilt, unreadable, findings)
                spoilt |= unreadable
    minutes = {
        axis: parts.pop(f"{axis[:3]}_minutes")[0] for axis in AXES if f"{axis[:3]}_minutes" in parts
    }
    if len(coordinates) == 2:
        coordinates = complete(table, mapping, coordinates, minutes, findings)
    if "wind_side" in mapping and "wind_rel_dir_deg" in parts:
        side = table.columns[mapping["wind_side"][0].index].cast(pl.String)
        port = side.str.contains(r"(?i)^\s*(p|l|bb|port|left)").fill_null(False).to_numpy()
        angle = parts["wind_rel_dir_deg"][0]
        parts["wind_rel_dir_deg"] = [np.where(port & (angle <= 180), -np.abs(angle), angle)]
    return Cells(parts, coordinates, spoilt, mapping)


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
    new: NDArray,
    unreadable: NDArray,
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
            row=int(table.lines[row]),
        )
    findings.skip(f"{shown(source.header)} is not {what}", table.lines[new])
