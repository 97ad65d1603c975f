"""Lines of sight over the map, compiled. Places are (y, x) in its pixels, lengths in its rows."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ingest.metocean.coast.land import HEIGHT, PER_DEG, TILE, WIDTH, LandMap

_RAYS = 64
# A gap between islands that is narrower than so many rays, 17°, lets little of a sea through.
_SECTOR = 3
# Water counts up to this many sides of the square that it must fill: off a straight coast a ship
# sees five such squares, and in a long channel one if that is over a quarter of a side wide.
_HORIZON = 1.8


def _compiled(function: Callable) -> Any:
    with suppress(RuntimeError):  # no folder for the cache is writable
        return njit(function, nogil=True, error_model="numpy", cache=True)
    return njit(function, nogil=True, error_model="numpy")


@_compiled
def _is_land(land: LandMap, y: float, x: float) -> bool:
    row, column = min(max(int(y), 0), HEIGHT - 1), int(x + WIDTH) % WIDTH
    bits = land.rows[land.tiles[row // TILE, column // TILE], row % TILE]
    return (bits >> (column % TILE)) & 1 == 1


@_compiled
def _stretch(y: float) -> float:
    """Columns per row of the same length."""
    return 1 / max(np.sin(np.radians(y / PER_DEG)), 0.1)


@_compiled
def _free_share(land: LandMap, y: float, x: float, dy: float, dx: float) -> float:
    """How much of a straight line is run before land stops it."""
    steps = int(max(abs(dy), abs(dx))) + 1
    step_y, step_x = dy / steps, dx / steps
    for step in range(steps + 1):
        if _is_land(land, y + step * step_y, x + step * step_x):
            return max(step - 0.5, 0.0) / steps
    return 1.0


@_compiled
def _is_open(land: LandMap, y: float, x: float, side: float) -> bool:
    if _is_land(land, y, x):
        return False
    reach, stretch = _HORIZON * side, _stretch(y)
    free, counted, seen = np.empty(_RAYS), np.zeros(_RAYS), 0.0
    for ray in range(_RAYS + _SECTOR - 1):
        if ray < _RAYS:
            angle = 2 * np.pi * ray / _RAYS
            dy, dx = reach * np.cos(angle), reach * stretch * np.sin(angle)
            free[ray] = _free_share(land, y, x, dy, dx) ** 2
        if ray >= _SECTOR - 1:  # a ray counts as far as some whole sector around it is free
            sector = 1.0
            for k in range(ray - _SECTOR + 1, ray + 1):
                sector = min(sector, free[k % _RAYS])
            for k in range(ray - _SECTOR + 1, ray + 1):
                gain = max(sector - counted[k % _RAYS], 0.0)
                counted[k % _RAYS] += gain
                seen += gain
            if np.pi * _HORIZON**2 * seen / _RAYS >= 1:
                return True
    return False


@_compiled
def are_open(land: LandMap, y: NDArray, x: NDArray, side: float) -> NDArray:
    """Whether the water in sight of each place would fill a square of this side."""
    found = np.empty(len(y), np.bool_)
    for n in range(len(y)):
        found[n] = _is_open(land, y[n], x[n], side)
    return found


@_compiled
def nearest_open(land: LandMap, y: NDArray, x: NDArray, side: float, offsets: NDArray) -> NDArray:
    """For each place, the first of the offsets from it that is in open water, else itself."""
    found = np.empty((len(y), 2))
    for n in range(len(y)):
        found[n, 0], found[n, 1] = y[n], x[n]
        for k in range(len(offsets)):
            at_y, at_x = y[n] + offsets[k, 0], x[n] + offsets[k, 1] * _stretch(y[n])
            if _is_open(land, at_y, at_x, side):
                found[n, 0], found[n, 1] = at_y, at_x
                break
    return found


@_compiled
def are_joined(land: LandMap, y: NDArray, x: NDArray, goals: NDArray, bends: NDArray) -> NDArray:
    """Whether two straight lines over water lead to each goal, by a bend near midway."""
    found = np.zeros(len(y), np.bool_)
    for n in range(len(y)):
        half_y = (goals[n, 0] - y[n]) / 2
        half_x = ((goals[n, 1] - x[n] + WIDTH / 2) % WIDTH - WIDTH / 2) / 2
        stretch = _stretch(y[n])
        for k in range(len(bends)):
            dy, dx = half_y + bends[k, 0], half_x + bends[k, 1] * stretch
            if (
                not _is_land(land, y[n] + dy, x[n] + dx)
                and _free_share(land, y[n], x[n], dy, dx) == 1
                and _free_share(land, y[n] + dy, x[n] + dx, 2 * half_y - dy, 2 * half_x - dx) == 1
            ):
                found[n] = True
                break
    return found
