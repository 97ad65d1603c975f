"""Waypoints from a CSV or a GPX file."""

import re
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.errors import InputError
from ingest.logs.values.position_cells import parse_coordinate
from ingest.routes.great_circles import leg_lengths_nm
from ingest.ship_files.small_tables import read_header, read_table
from ingest.text.decoding import read_text

_AXES = {"lat": ("latitude", 90, 90, "NS"), "lon": ("longitude", 180, 360, "EW")}
_UNITS = ("", "_deg", "_degrees", "_dd")
_HEADERS = {
    "lat": [name + unit for name in ("lat", "latitude") for unit in _UNITS],
    "lon": [name + unit for name in ("lon", "longitude", "long", "lng") for unit in _UNITS],
    "name": ["name", "waypoint", "wp", "wpt", "port", "label"],
}
_SAME_PLACE_NM = 1e-3
_HALF_WAY_ROUND_NM = 10_790


@dataclass(frozen=True)
class Waypoints:
    """At least two, each in another place than the one before."""

    lat_deg: NDArray
    lon_deg: NDArray
    names: tuple[str, ...]

    @property
    def lengths_nm(self) -> NDArray:
        return leg_lengths_nm(self.lat_deg, self.lon_deg)

    def leg_name(self, leg: int) -> str:
        return f"leg {leg + 1} ({self.names[leg]} to {self.names[leg + 1]})"


def read_waypoints(path: Path) -> Waypoints:
    text = read_text(path).lstrip("\ufeff \t\n")
    cells = _gpx_cells(path, text) if text.startswith("<") else _table_cells(path)
    lat_deg, lon_deg = (_degrees(path, cells, axis) for axis in _AXES)
    lengths_nm = leg_lengths_nm(lat_deg, lon_deg)
    if not (lengths_nm > _SAME_PLACE_NM).any():
        raise InputError(f"{path}: a route needs at least two different waypoints.")
    if lengths_nm.max() > _HALF_WAY_ROUND_NM:
        raise InputError(
            f"{path}, {cells['place'][int(lengths_nm.argmax()) + 1]}: this waypoint lies opposite "
            "the one before, so no one great circle joins them. Add a waypoint between."
        )
    moved = np.r_[True, lengths_nm > _SAME_PLACE_NM]
    names = cells.filter(moved).select(pl.coalesce("name", "place")).to_series()
    return Waypoints(lat_deg[moved], lon_deg[moved], tuple(names))


def _table_cells(path: Path) -> pl.DataFrame:
    header = read_header(path, [name for names in _HEADERS.values() for name in names])
    found = {key: [name for name in header if name in names] for key, names in _HEADERS.items()}
    if len(found["lat"]) != 1 or len(found["lon"]) != 1:
        raise InputError(
            f"{path}: a route needs a header with one column lat and one column lon, but has "
            f"{', '.join(header)[:200]}. A column name is optional; GPX is read too."
        )
    lat, lon, name = found["lat"][0], found["lon"][0], next(iter(found["name"]), "name")
    table = read_table(path, text=[lat, lon, name], optional=[name])
    return table.select(lat=lat, lon=lon, name=name, place=pl.format("row {}", "line"))


def _gpx_cells(path: Path, text: str) -> pl.DataFrame:
    """The file's route; without one its track, and without that its waypoints in order."""
    try:
        # The text is decoded already, whatever encoding its first line names.
        root = ElementTree.fromstring(re.sub(r"^<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"{path}: this is not valid GPX ({error}). Export it again.") from None
    paths = root.findall("{*}rte") or root.findall("{*}trk")
    if len(paths) > 1:
        raise InputError(f"{path}: it holds {len(paths)} routes. Export one to a file of its own.")
    points = next(filter(None, (root.findall(f".//{{*}}{t}pt") for t in ("rte", "trk", "w"))), [])
    if not points:
        raise InputError(f"{path}: there is no GPX route, track or waypoint in it.")
    rows = [
        (each.get("lat"), each.get("lon"), each.findtext("{*}name") or None, f"point {number}")
        for number, each in enumerate(points, start=1)
    ]
    schema = dict.fromkeys(("lat", "lon", "name", "place"), pl.String)
    return pl.DataFrame(rows, schema=schema, orient="row")


def _degrees(path: Path, cells: pl.DataFrame, axis: str) -> NDArray:
    label, low, high, letters = _AXES[axis]
    # Cell by cell where they are not plain numbers: people mix the forms in one list.
    degrees = cells[axis].cast(pl.Float64, strict=False).to_numpy().copy()
    for row in np.flatnonzero(np.isnan(degrees)).tolist():
        written = parse_coordinate(cells[axis][row : row + 1])
        if written.letters in letters:
            degrees[row] = written.numbers[0]
    if wrong := np.flatnonzero(~((degrees >= -low) & (degrees <= high))).tolist():
        cell, place = cells[axis][wrong[0]] or "", cells["place"][wrong[0]]
        raise InputError(
            f"{path}, {place}: {cell[:40]!r} is no {label}. Write it in degrees, like -5.25 or "
            f"5°15'{letters[1]}."
        )
    return degrees
