"""Real coastlines with a made-up depth: it grows with the distance from land, slowly on shelves."""

import json
from functools import cache
from importlib.resources import files

import numpy as np
from scipy import ndimage

from ingest.track.timeline import Flags, Floats

GRID_DEG = 0.5
LAT_DEG = np.linspace(90, -90, 361)
LON_DEG = np.arange(0, 360, GRID_DEG)
DEEPEST_M = 999.0
"""Where ERA5's model bathymetry stops."""

# South, north, west and east of: the North Sea and the Channel, the Yellow Sea, the Sunda Shelf.
_SHELVES = ((49.5, 56, 358, 360), (50, 56, 0, 9), (30, 40, 119, 124), (-6, 4, 100, 110))


def on_land(lat_deg: Floats, lon_deg: Floats) -> Flags:
    """A grid of whether each latitude and longitude lies inside the reports' coastlines."""
    edges = _coast_edges()
    land = np.zeros((len(lat_deg), len(lon_deg)), dtype=bool)
    for row, lat in enumerate(lat_deg + 1e-6):
        x0, y0, x1, y1 = edges[:, (edges[1] < lat) != (edges[3] < lat)]
        crossings = np.sort(x0 + (lat - y0) * (x1 - x0) / (y1 - y0))
        for turn_deg in (-360, 0, 360):  # a ring may run on past the date line
            land[row] ^= np.searchsorted(crossings, lon_deg % 360 + turn_deg) % 2 == 1
    return land


@cache
def _coast_edges() -> Floats:
    text = (files("pipelines.reports") / "static" / "land.json").read_text(encoding="utf-8")
    rings = [np.reshape(ring, (-1, 2)).cumsum(axis=0) / 100 for ring in json.loads(text)["rings"]]
    return np.vstack([np.hstack([ring, np.roll(ring, -1, axis=0)]) for ring in rings]).T.copy()


@cache
def _land() -> Flags:
    return on_land(LAT_DEG, LON_DEG)


def dry_nodes(grid_deg: float) -> Flags:
    """The land mask of a global grid. A node is wet if any sea is nearest to it, or nearly so.

    So even a coarse grid has waves for a ship in a strait.
    """
    stride = round(grid_deg / GRID_DEG)
    return ndimage.minimum_filter(_land(), size=stride // 2 * 2 + 3, mode="wrap")[
        ::stride, ::stride
    ]


@cache
def _depth_m() -> Floats:
    margin = len(LON_DEG) // 18
    sea = np.pad(~_land(), ((0, 0), (margin, margin)), mode="wrap")
    offshore_nm = ndimage.distance_transform_edt(sea)[:, margin:-margin] * GRID_DEG * 60
    depth_m = 24 + 0.08 * offshore_nm**2
    for south, north, west, east in _SHELVES:
        shelf = np.outer(
            (south <= LAT_DEG) & (north >= LAT_DEG), (west <= LON_DEG) & (east >= LON_DEG)
        )
        depth_m[shelf] = 24 + 0.25 * offshore_nm[shelf]
    return np.minimum(depth_m, DEEPEST_M)


def depth_map_m() -> Floats:
    """Water depth on LAT_DEG by LON_DEG, NaN on land."""
    return np.where(dry_nodes(GRID_DEG), np.nan, _depth_m())


def depth_at_m(lat_deg: Floats, lon_deg: Floats) -> Floats:
    """Water depth at points, bilinear."""
    nodes = [(90 - lat_deg) / GRID_DEG, lon_deg / GRID_DEG]
    return ndimage.map_coordinates(_depth_m(), nodes, order=1, mode="grid-wrap")
