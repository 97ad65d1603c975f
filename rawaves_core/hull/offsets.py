"""A hull as a table of offsets, joined by straight lines."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

MIN_STATIONS = 3


class Station(NamedTuple):
    """One side of a transverse section, from its lowest point upwards."""

    x_m: float
    z_m: NDArray
    y_m: NDArray

    def below(self, draught_m: float) -> "Station":
        """The wetted part. It starts on the centreline and ends on the waterline.

        A section that ends below the waterline is continued straight up. Of a dry one, a
        single point is left.
        """
        count = int(np.searchsorted(self.z_m, draught_m))
        if count == 0:
            return Station(self.x_m, np.array([draught_m]), np.zeros(1))
        crossing = slice(count - 1, count + 1)
        half_breadth_m = np.interp(draught_m, self.z_m[crossing], self.y_m[crossing])
        return Station(
            self.x_m,
            np.r_[self.z_m[0], self.z_m[:count], draught_m],
            np.r_[0.0, self.y_m[:count], half_breadth_m],
        )

    def half_breadth_m(self, draught_m: NDArray) -> NDArray:
        """Where `below` ends, for many draughts. At a step it is the value just under it."""
        return np.interp(np.nextafter(draught_m, -np.inf), self.z_m, self.y_m, left=0)

    @property
    def area_m2(self) -> float:
        """Area of both sides."""
        return 2 * float(np.trapezoid(self.y_m, self.z_m))


@dataclass(frozen=True, init=False, repr=False)
class Hull:
    """Points on one side of a symmetric hull, in any order; equal `x_m` makes a station.

    `x_m` runs forward from the aft perpendicular, `z_m` up from the baseline, and `y_m` is the
    half-breadth. Each station may have its own heights. A half-breadth of 0 means no hull at
    that height, so a section can have a gap, as above a bulb.
    """

    x_m: tuple[float, ...]
    z_m: tuple[float, ...]
    y_m: tuple[float, ...]

    def __init__(self, x_m: ArrayLike, z_m: ArrayLike, y_m: ArrayLike) -> None:
        columns = [np.asarray(values, dtype=float).ravel() for values in (x_m, z_m, y_m)]
        if len({column.size for column in columns}) != 1:
            raise ValueError("x_m, z_m and y_m must have one value for each point")
        points = np.unique(np.column_stack(columns), axis=0)
        _check(points)
        for name, column in zip(("x_m", "z_m", "y_m"), points.T, strict=True):
            object.__setattr__(self, name, tuple(column.tolist()))

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return (
            f"Hull({len(self.stations)} stations, x_m {self.x_m[0]:g} to {self.x_m[-1]:g}, "
            f"z_m up to {max(self.z_m):g}, y_m up to {max(self.y_m):g})"
        )

    @cached_property
    def _hash(self) -> int:
        return hash((self.x_m, self.z_m, self.y_m))

    @cached_property
    def stations(self) -> tuple[Station, ...]:
        """The sections from aft to fore."""
        x_m, z_m, y_m = np.array([self.x_m, self.z_m, self.y_m])
        deck_m = z_m[x_m == x_m[np.argmax(y_m)]].max()
        return tuple(
            _station(float(x), z_m[x_m == x], y_m[x_m == x], deck_m) for x in np.unique(x_m)
        )


def _check(points: NDArray) -> None:
    if not np.isfinite(points).all():
        raise ValueError("x_m, z_m and y_m must be finite numbers")
    x_m, z_m, y_m = points.T
    if (y_m < 0).any():
        raise ValueError(f"y_m is a half-breadth and cannot be negative, got {y_m.min():g}")
    sections = sum(np.ptp(z_m[x_m == x]) > 0 for x in np.unique(x_m))
    if sections < MIN_STATIONS:
        raise ValueError(
            f"a hull needs at least {MIN_STATIONS} stations (points of equal x_m) with two or "
            f"more heights each, got {sections}"
        )
    if not (y_m > 0).any():
        raise ValueError("every y_m is 0, so there is no hull")


def _station(x_m: float, z_m: NDArray, y_m: NDArray, deck_m: float) -> Station:
    """Put sorted points in the order in which the contour passes them."""
    heights, counts = np.unique(z_m, return_counts=True)
    for height in heights[1:][counts[1:] > 1]:
        # A horizontal step starts at the end that is nearer to the point below it.
        step = np.flatnonzero(z_m == height)
        previous = y_m[step[0] - 1]
        if abs(y_m[step[-1]] - previous) < abs(y_m[step[0]] - previous):
            y_m[step] = y_m[step[::-1]]
    is_open_bulb = z_m[-1] < 0.9 * deck_m and 0 < y_m[-1] < 0.8 * y_m.max()
    if is_open_bulb:
        z_m, y_m = np.r_[z_m, z_m[-1]], np.r_[y_m, 0.0]
    z_m.flags.writeable = y_m.flags.writeable = False
    return Station(x_m, z_m, y_m)


def scale_hull(
    hull: Hull, length: float, beam: float | None = None, draught: float | None = None
) -> Hull:
    """The hull stretched by a factor in each direction; `length` alone gives a geosim.

    The form coefficients at the scaled draught stay as they were.
    """
    beam = length if beam is None else beam
    draught = length if draught is None else draught
    for name, factor in (("length", length), ("beam", beam), ("draught", draught)):
        if not 0 < factor < np.inf:
            raise ValueError(f"the {name} factor must be above 0, got {factor}")
    return Hull(
        np.multiply(hull.x_m, length), np.multiply(hull.z_m, draught), np.multiply(hull.y_m, beam)
    )
