"""Grids as windows onto a worldwide lattice, so that neighbouring files join without a seam.

Files whose nodes fall on the same latitudes, longitudes and time steps share a `Lattice`,
whatever their extent, their latitude order or their longitude convention.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ingest.errors import InputError

Ints = NDArray[np.int64]

# A point this close to a grid line lies on it (about a metre; float32 coordinates are no better).
_ON_LINE_DEG = 1e-5
# A node may miss its place on the lattice by this share of a step.
_JITTER = 0.005


@dataclass(frozen=True)
class Ruler:
    """The nodes along latitude or longitude: evenly spaced around the globe, or listed."""

    is_longitude: bool
    per_circle: int = 0
    offset_deg: float = 0.0
    listed_deg: tuple[float, ...] = ()

    def nodes_deg(self) -> NDArray[np.float64]:
        """Ascending. Even latitudes run past the poles, where no file has them."""
        if self.listed_deg:
            return np.array(self.listed_deg)
        return -180 + self.offset_deg + np.arange(self.per_circle) * 360 / self.per_circle

    def __len__(self) -> int:
        return self.per_circle or len(self.listed_deg)

    def bracket(self, degrees: NDArray) -> tuple[Ints, NDArray[np.float64]]:
        """The node at or before each point (-1 outside), and the share of the way to the next."""
        nodes = self.nodes_deg()
        nudged = degrees + _ON_LINE_DEG
        if self.is_longitude:
            nudged = nodes[0] + (nudged - nodes[0]) % 360
        gaps = np.diff(nodes, append=nodes[0] + 360)
        if self.per_circle:
            index = ((nudged - nodes[0]) * (self.per_circle / 360)).astype(np.int64)
            index = index.clip(0, self.per_circle - 1)
        else:
            index = np.searchsorted(nodes, nudged, side="right") - 1
        past_deg = nudged - _ON_LINE_DEG - nodes[index]
        share = np.where(past_deg > _ON_LINE_DEG, past_deg / gaps[index], 0.0)
        if not self.per_circle:
            is_hole = gaps > 2 * np.median(gaps[:-1])
            is_hole[-1] |= not self.is_longitude or gaps[-1] > 1.01 * gaps[:-1].max()
            index[is_hole[index] & (share > 0)] = -1
        return index, share


@dataclass(frozen=True)
class Axis:
    """A file's latitudes or longitudes, as runs of (ruler node, file index, count, index step)."""

    ruler: Ruler
    runs: tuple[tuple[int, int, int, int], ...]
    size: int

    def file_index(self) -> Ints:
        """For each node of the ruler, its index in the file, or -1."""
        table = np.full(len(self.ruler), -1)
        for node, index, count, step in self.runs:
            table[node : node + count] = index + step * np.arange(count)
        return table

    def extent_deg(self) -> tuple[float, float]:
        """South and north, or west and east; west exceeds east across the date line."""
        nodes = self.ruler.nodes_deg()[self.file_index() >= 0]
        if not self.ruler.is_longitude:
            return round(float(nodes[0]), 4), round(float(nodes[-1]), 4)
        nodes = np.sort((nodes + 180) % 360 - 180)
        first = int(np.argmax(np.diff(nodes, prepend=nodes[-1] - 360).round(6)))
        return round(float(nodes[first]), 4), round(float(nodes[first - 1]), 4)

    def step_deg(self) -> float:
        return round(float(np.median(np.diff(self.ruler.nodes_deg()))), 4)


@dataclass(frozen=True)
class Lattice:
    """Time slot n is at `offset_s + n * step_s` after 1970. A step of 0 holds at all times."""

    product: str
    lat: Ruler
    lon: Ruler
    step_s: int
    offset_s: int

    def bracket_time(self, time_us: Ints) -> tuple[Ints, NDArray[np.float64]]:
        if not self.step_s:
            return np.zeros(len(time_us), np.int64), np.zeros(len(time_us))
        slot, past_us = np.divmod(time_us - self.offset_s * 10**6, self.step_s * 10**6)
        return slot, past_us / (self.step_s * 10**6)


def grid_axes(
    lat_deg: NDArray, lon_deg: NDArray, used: tuple[slice, slice] = (slice(None), slice(None))
) -> tuple[Axis, Axis]:
    """The axes of a file's coordinates, or of the `used` ones among them."""
    for name, degrees, limit, some in zip(
        ("latitude", "longitude"), (lat_deg, lon_deg), (90.001, 720), used, strict=True
    ):
        if not np.all(np.abs(degrees) <= limit):
            raise InputError(f"its {name}s are not degrees. Use a regular grid.")
        if len(np.unique(degrees[some].astype(float) % 360)) < 2:
            raise InputError(
                f"has a single {name}, so nothing can be interpolated. Download a larger area."
            )
    return _make_axis(lat_deg, False, used[0]), _make_axis(lon_deg, True, used[1])


def _make_axis(degrees: NDArray, is_longitude: bool, used: slice) -> Axis:
    """Place two or more distinct coordinates, in any order, on a ruler."""
    indices = np.arange(len(degrees))[used]
    values = np.asarray(degrees, dtype=float)[used]
    if is_longitude:
        values = _unwrapped(values)
    values, first = np.unique(values, return_index=True)
    ruler, nodes = _even_ruler(values, is_longitude) or (
        Ruler(is_longitude, listed_deg=tuple(values.tolist())),
        np.arange(len(values)),
    )
    nodes, kept = np.unique(nodes, return_index=True)
    return Axis(ruler, as_runs(nodes, indices[first][kept]), len(degrees))


def as_runs(nodes: Ints, indices: Ints) -> tuple[tuple[int, int, int, int], ...]:
    """Compress ascending nodes and their file indices into (node, index, count, index step)."""
    runs: list[list[int]] = []
    for node, index in zip(nodes.tolist(), indices.tolist(), strict=True):
        run = runs[-1] if runs else None
        if run and node == run[0] + run[2] and (run[2] == 1 or index == run[1] + run[2] * run[3]):
            run[3] = (index - run[1]) // run[2]
            run[2] += 1
        else:
            runs.append([node, index, 1, 1])
    return tuple((node, index, count, step) for node, index, count, step in runs)


def _unwrapped(lon_deg: NDArray) -> NDArray:
    """Longitudes that ascend from the far side of their widest gap, each meridian once."""
    wrapped = (lon_deg + 180) % 360 - 180
    ordered = np.unique(wrapped)
    west = ordered[np.argmax(np.diff(ordered, prepend=ordered[-1] - 360))]
    return np.where(wrapped < west, wrapped + 360, wrapped)


def _even_ruler(values: NDArray, is_longitude: bool) -> tuple[Ruler, Ints] | None:
    gaps = np.diff(values)
    if not len(gaps):
        return None
    usual = np.sort(gaps)[(len(gaps) - 1) // 2]
    per_circle = round(360 / gaps[np.abs(gaps - usual) < 0.1 * usual].mean())
    if not 2 <= per_circle <= 360_000:
        return None
    step = 360 / per_circle
    offset = float(values[0] + 180) % step
    halves = round(2 * offset / step)  # nodes lie on the corners or the centres of cells, as a rule
    offset = halves % 2 * step / 2 if abs(offset - halves * step / 2) < 1e-4 else round(offset, 4)
    position = (values + 180 - offset) / step
    if np.abs(position - np.rint(position)).max() > _JITTER:
        return None
    return Ruler(is_longitude, per_circle, offset), np.rint(position).astype(np.int64) % per_circle
