"""Which corners of its grid cell may speak for a place near land.

A wave model knows no water smaller than its cells, and its files carry open-sea values some way
inland. So a place gets none if the water in sight of it is too small, and otherwise
only those of the corners that it reaches by water. Where the map does not explain the model's dry
nodes (ice) or its wet ones (a great lake), the grid alone decides.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ingest.metocean.coast.land import LAND, PER_DEG, SEA, any_around, land_map, on_land, pixels

# The side of the square that open water fills: what a model needs to resolve a basin, but no more
# than ERA5's cell, and no less than a lagoon, whose bars, flats and dams even a fine model lacks.
_SIDE_STEPS, _SIDE_DEG = 2.5, (0.15, 0.5)
# A model this fine resolves its coast: between four wet corners it is believed.
RESOLVING_STEP_DEG = 0.1
# Across wider cells two straight lines miss too many ways by water, so all corners count.
_COARSEST_STEP_DEG = 1.0
# Without the map: what the one wet corner of a cell weighs at its centre.
_MIN_WET_WEIGHT = 0.2499


@dataclass(frozen=True)
class Cells:
    """Places in their cells. The corners' arrays have four columns."""

    lat_deg: NDArray
    lon_deg: NDArray
    corner_lat_deg: NDArray
    corner_lon_deg: NDArray
    weights: NDArray
    wet: NDArray[np.bool_]


def near_land(lat_deg: NDArray, lon_deg: NDArray, step_deg: float) -> NDArray[np.bool_]:
    """Whether land may be near enough to part a place from its cell, or to dry a node of it."""
    return any_around(LAND, lat_deg, lon_deg, max(step_deg, _side_deg(step_deg)))


def far_inland(lat_deg: NDArray, lon_deg: NDArray, margin_deg: float) -> NDArray[np.bool_]:
    """Whether the map has no sea within so many degrees of each place."""
    return ~any_around(SEA, lat_deg, lon_deg, margin_deg)


def _side_deg(step_deg: float) -> float:
    return float(np.clip(_SIDE_STEPS * step_deg, *_SIDE_DEG))


def shelter(cells: Cells, step_deg: float) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Whether each place is sheltered, and which of its wet corners are cut off from it."""
    wet_weight = (cells.weights * cells.wet).sum(axis=1)
    sheltered = (wet_weight > 0) & (wet_weight < _MIN_WET_WEIGHT)
    cut = np.zeros_like(cells.wet)
    rows = np.flatnonzero(near_land(cells.lat_deg, cells.lon_deg, step_deg))
    corner_lat, corner_lon = cells.corner_lat_deg[rows], cells.corner_lon_deg[rows]
    lake = cells.wet[rows] & on_land(corner_lat, corner_lon)
    lake[lake] = far_inland(corner_lat[lake], corner_lon[lake], max(step_deg, 0.25))
    rows = rows[~lake.any(axis=1)]
    if len(rows):
        is_open, cut[rows] = _by_the_map(cells, rows, step_deg)
        left = (cells.weights[rows] * (cells.wet[rows] & ~cut[rows])).sum(axis=1)
        sheltered[rows] = ~is_open | ((wet_weight[rows] > 0) & (left == 0))
    return sheltered, cut


def _by_the_map(cells: Cells, rows: NDArray, step_deg: float) -> tuple[NDArray, NDArray]:
    from ingest.metocean.coast import sight

    land, side = land_map(), _side_deg(step_deg) * PER_DEG
    reach = max(step_deg * PER_DEG, side)
    # Each pixel is judged once, at its centre: ships lie in port for days, and share their lanes.
    lat, lon = cells.lat_deg[rows], cells.lon_deg[rows]
    y, x = (np.floor(a) + 0.5 for a in pixels(lat, lon))
    is_open = ~any_around(LAND, lat, lon, _side_deg(step_deg))
    places, place = np.unique((y + 1j * x)[~is_open], return_inverse=True)
    is_open[~is_open] = sight.are_open(land, places.real.copy(), places.imag.copy(), side)[place]
    cut = np.zeros((len(rows), 4), bool)
    if step_deg > _COARSEST_STEP_DEG:
        return is_open, cut

    row, corner = np.nonzero(cells.wet[rows] & is_open[:, None])
    at = rows[row], corner
    node_y, node_x = pixels(cells.corner_lat_deg[at], cells.corner_lon_deg[at])
    nodes, node = np.unique(node_y + 1j * node_x, return_inverse=True)
    # A wet node on land or in a lagoon has its values from the nearest open water.
    goals = sight.nearest_open(land, nodes.real.copy(), nodes.imag.copy(), side, _disc(reach, 16))
    cut[row, corner] = ~sight.are_joined(land, y[row], x[row], goals[node], _disc(reach * 0.75, 6))
    return is_open, cut


def _disc(radius: float, steps: int) -> NDArray:
    """Evenly spaced offsets within a radius, the nearest first."""
    offsets = np.mgrid[-steps : steps + 1, -steps : steps + 1].reshape(2, -1).T
    distance = np.hypot(*offsets.T)
    order = np.argsort(distance, kind="stable")
    return np.ascontiguousarray(offsets[order[distance[order] <= steps]] * (radius / steps))
