"""The eight nodes around each point, which file supplies each, and the interpolation."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ingest.metocean.catalogue import MetoceanFile, Part, Points
from ingest.metocean.lattice import Ints, Lattice

Source = tuple[str, Part]


@dataclass(frozen=True)
class Claim:
    """The nodes that one source supplies, and their (time, lat, lon) indices in its file."""

    source: int
    nodes: NDArray[np.int32]
    indices: NDArray[np.int32]


@dataclass(frozen=True)
class Supply:
    """Who supplies a variable. The arrays have one entry per point of the stencil."""

    claims: list[Claim]
    covered: NDArray[np.bool_]
    preliminary: NDArray[np.bool_]
    source: NDArray[np.int32]


def by_lattice(files: Iterable[MetoceanFile]) -> dict[Lattice, list[Source]]:
    """Parts that can be joined, each group in the sort order of its names."""
    groups: dict[Lattice, list[Source]] = defaultdict(list)
    for file in sorted(files, key=lambda file: file.name):
        for part in file.parts:
            groups[part.lattice].append((file.name, part))
    return groups


class Stencil:
    """Where points lie on one lattice. It is found once and serves every file and variable.

    `rows` are the points within reach of the sources. A point on a grid line or on a time step
    needs no node beyond it. Nodes are distinct and sorted by time.
    """

    def __init__(self, sources: Sequence[Source], points: Points) -> None:
        self.sources = sources
        lattice = sources[0][1].lattice
        self._first_slot = min(part.slots[0] for _, part in sources)
        last_slot = max(part.slots[1] for _, part in sources)
        self._n_lat, self._n_lon = len(lattice.lat) + 1, len(lattice.lon)
        self._supplies: dict[tuple[int, ...], Supply] = {}

        slot, later = lattice.bracket_time(points.time_us)
        rows = np.flatnonzero(points.known & (slot >= self._first_slot) & (slot <= last_slot))
        row, north = lattice.lat.bracket(points.lat_deg[rows])
        column, east = lattice.lon.bracket(points.lon_deg[rows])
        has_row = np.any([part.lat.file_index() >= 0 for _, part in sources], axis=0)
        has_column = np.any([part.lon.file_index() >= 0 for _, part in sources], axis=0)
        inside = (row >= 0) & (column >= 0) & has_row[row] & has_column[column]
        self.rows = rows[inside]
        self._later, self._north, self._east = later[self.rows], north[inside], east[inside]

        key = self._key(slot[self.rows] - self._first_slot, row[inside], column[inside])
        key = 8 * key + 4 * (self._later > 0) + 2 * (self._north > 0) + (self._east > 0)
        cells, self._cell = np.unique(key, return_inverse=True)
        corners = self._corner_keys(cells).ravel()
        order = np.argsort(corners, kind="stable")  # merges eight nearly sorted runs
        corners = corners[order]
        is_new = np.diff(corners, prepend=-1) > 0
        self._nodes = corners[is_new]
        node = np.empty(len(order), np.int32)
        node[order] = np.cumsum(is_new, dtype=np.int32) - 1
        self._corners = node.reshape(8, -1)

    @property
    def n_nodes(self) -> int:
        return len(self._nodes)

    def _key(self, slot: Any, row: Any, column: Any) -> Any:
        return (slot * self._n_lat + row) * self._n_lon + column

    def _split(self, keys: Ints) -> tuple[Ints, Ints, Ints]:
        rest, column = np.divmod(keys, self._n_lon)
        return *np.divmod(rest, self._n_lat), column

    def _corner_keys(self, cells: Ints) -> Ints:
        slot, row, column = self._split(cells >> 3)
        return np.stack(
            [
                self._key(at_slot, at_row, at_column)
                for at_slot in (slot, slot + (cells >> 2 & 1))
                for at_row in (row, row + (cells >> 1 & 1))
                for at_column in (column, (column + (cells & 1)) % self._n_lon)
            ]
        )

    def supply(self, role: str) -> Supply:
        """Each node comes from final data before preliminary, then from the last name."""
        holders = tuple(i for i, (_, part) in enumerate(self.sources) if role in part.roles)
        if holders not in self._supplies:
            self._supplies[holders] = self._share_out(holders)
        return self._supplies[holders]

    def _share_out(self, holders: tuple[int, ...]) -> Supply:
        owner = np.full(self.n_nodes, -1, np.int32)
        is_preliminary = np.zeros(self.n_nodes, bool)
        claims = []
        for preliminary in (False, True):
            for source in reversed(holders):
                claim = self._claim(source, preliminary, owner)
                if claim is not None:
                    owner[claim.nodes] = source
                    is_preliminary[claim.nodes] = preliminary
                    claims.append(claim)
        owners = owner[self._corners]
        return Supply(
            claims,
            covered=owners.min(axis=0)[self._cell] >= 0,
            preliminary=is_preliminary[self._corners].max(axis=0)[self._cell],
            source=owners.max(axis=0)[self._cell],
        )

    def _claim(self, source: int, preliminary: bool, owner: NDArray) -> Claim | None:
        part = self.sources[source][1]
        file_row, file_column = np.append(part.lat.file_index(), -1), part.lon.file_index()
        found = []
        for first, index, count, step in part.preliminary_runs if preliminary else part.final_runs:
            first -= self._first_slot
            bounds = self._key(np.array([first, first + count]), 0, 0)
            start, stop = np.searchsorted(self._nodes, bounds)
            slot, row, column = self._split(self._nodes[start:stop])
            row, column = file_row[row], file_column[column]
            free = np.flatnonzero((row >= 0) & (column >= 0) & (owner[start:stop] < 0))
            if len(free):
                at = (start + free, index + step * (slot[free] - first), row[free], column[free])
                found.append(np.array(at, np.int32))
        if not found:
            return None
        table = np.concatenate(found, axis=1)
        return Claim(source, table[0], table[1:])

    def interpolator(self) -> "Interpolator":
        from scipy.sparse import csr_array

        weights = np.empty((len(self.rows), 2, 4), np.float32)
        for corner, (north, east) in enumerate(((0, 0), (0, 1), (1, 0), (1, 1))):
            weight = (self._north if north else 1 - self._north) * (
                self._east if east else 1 - self._east
            )
            weights[:, :, corner] = weight[:, None]
        nodes = np.ascontiguousarray(self._corners.T)[self._cell]
        starts = np.arange(0, weights.size + 1, 4, dtype=np.int32)
        shape = (2 * len(self.rows), self.n_nodes)
        bilinear = csr_array((weights.ravel(), nodes.ravel(), starts), shape=shape)
        return Interpolator(bilinear, self._later.astype(np.float32))


@dataclass(frozen=True)
class Interpolator:
    """From values at a stencil's nodes to values at its points."""

    bilinear: Any  # sparse weights: rows 2n and 2n + 1 are point n at its two times
    later: NDArray[np.float32]  # the weight of the second time

    def __call__(self, values: NDArray, *, either_time: bool = False) -> NDArray[np.float32]:
        """Bilinear over the corners that have a value, then linear in time.

        A time at which all four corners are missing gives NaN, or with `either_time` leaves the
        other time to stand alone.
        """
        wet = ~np.isnan(values)
        total = self.bilinear @ np.where(wet, values, np.float32(0))
        with np.errstate(invalid="ignore"):
            total /= self.bilinear @ wet.astype(np.float32)
        before, after = total[0::2], total[1::2]
        result = before + (after - before) * self.later
        return np.where(np.isnan(result), np.fmax(before, after), result) if either_time else result
