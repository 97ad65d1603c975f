"""A position whose minutes, hemisphere or sign stand apart from its degrees."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ingest.channels import AXES
from ingest.logs.columns.sources import Mapping, line_of, names_of
from ingest.logs.findings import Findings
from ingest.logs.tables.table import Table
from ingest.logs.values.position_cells import Coordinate, hemisphere_signs

_HEMISPHERES = ("lat_hemisphere", "lon_hemisphere")
# A header that ends in "S" or "West" counts that way; one that ends in "N/S" or "D M S" does not.
_COUNTED_NEGATIVE = re.compile(
    r"(?i)(?:[a-z]{3}|°)(?<!north)(?<!east)[ _(\[°]*(?<![a-z])(s|w|south|west)[)\] ]*$"
)


def complete(
    table: Table,
    mapping: Mapping,
    coordinates: dict[str, Coordinate],
    minutes: dict[str, NDArray],
    findings: Findings,
) -> dict[str, Coordinate]:
    """Add the minutes and hemispheres that stand in columns of their own."""
    lat, lon = coordinates["lat_deg"], coordinates["lon_deg"]
    if set(lat.letters) & set("EW") and not set(lat.letters) & set("NS"):
        refuse_swapped(mapping, "carry each other's letters", findings)
    # Hemisphere columns go by what they hold: their names have been seen swapped.
    found = (hemisphere_signs(table.columns[index]) for index in _letter_columns(table, mapping))
    signs = dict(each for each in found if each)
    completed = {}
    for axis, coordinate in zip(AXES, (lat, lon), strict=True):
        numbers = coordinate.numbers
        if axis in minutes and not (numbers % 1 > 0).any():
            part = np.where(np.abs(minutes[axis]) <= 60, minutes[axis], np.nan)
            numbers = np.copysign(
                np.abs(numbers) + np.abs(part) / 60, np.where(part < 0, -1, numbers)
            )
            coordinate = replace(coordinate, with_minutes=True)
            if axis not in signs and not (numbers < 0).any():
                findings.assume(
                    "hemisphere_assumed",
                    "Positions without a sign or letter are taken as north and east.",
                )
        if axis in signs:
            numbers = np.abs(numbers) * signs[axis]
        elif not coordinate.letters and not (numbers < 0).any():
            index = mapping[axis][0].index
            if _COUNTED_NEGATIVE.search(f"{table.headers[index]} {table.units[index]}"):
                numbers = -numbers
        completed[axis] = replace(coordinate, numbers=numbers)
    return completed


def _letter_columns(table: Table, mapping: Mapping) -> list[int]:
    """Columns that follow a coordinate without a known name, then those named as hemispheres."""
    coordinates = [c for c in (*AXES, "lat_minutes", "lon_minutes") if c in mapping]
    following = {mapping[channel][0].index + 1 for channel in coordinates} & table.columns.keys()
    return [
        *(index for index in following if not table.meanings[index]),
        *(i for i, m in enumerate(table.meanings) if m and m.channel in _HEMISPHERES),
        *(mapping[channel][0].index for channel in _HEMISPHERES if channel in mapping),
    ]


def refuse_swapped(mapping: Mapping, how: str, findings: Findings) -> None:
    findings.refuse(
        f"{names_of(mapping, 'lat_deg')} and {names_of(mapping, 'lon_deg')} {how}. If so,",
        line_of("lat_deg", mapping["lon_deg"]),
        line_of("lon_deg", mapping["lat_deg"]),
        sure=True,
    )
