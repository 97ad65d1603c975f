"""The eight nodes around each point, which file supplies each, and the interpolation."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ingest.metocean.catalogue import MetoceanFile, Part, Points
from ingest.metocean.lattice import Ints, Lattice
from ingest.metocean.times import bridge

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


def joinable(files: Iterable[MetoceanFile]) -> list[list[Source]]:
    """Parts that can be joined, each group in the sort order of its names."""
    groups: dict[tuple[str, bool, Lattice], list[Source]] = defaultdict(list)
    lone = []
    for file in sorted(files, key=lambda file: file.name):
        for part in file.parts:
            groups[part.family, part.forecast, part.lattice].append((file.name, part))
            if part.reach > 1 and part.steps == 1:
                lone.append((file.name, part))
    for sources in groups.values():
        if lone and (guests := _next_to(sources, lone)):
            sources[:] = sorted(sources + guests, key=lambda source: source[0])
    return list(groups.values())


def _next_to(sources: list[Source], lone: list[Source]) -> list[Source]:
    """The lone times that lie one step before or after a coarser series, put on its lattice."""
    host = sources[0][1]
    runs = [run for _, part in sources for run in part.runs]
    ends = {slot for first, _, count, _ in runs for slot in (first - 1, first + count)}
    guests = []
    for name, part in lone:
        if part.step_s < host.step_s <= part.reach * part.step_s:
            seconds = part.offset_s + part.slots[0] * part.step_s
            slot, rest = divmod(seconds - host.offset_s, host.step_s)
            if not rest and slot in ends:
                run = ((slot, 0, 1, 1),)
                guest = replace(part, step_s=host.step_s, offset_s=host.offset_s, reach=1)
                guest = replace(
                    guest,
                    final_runs=run if part.final_runs else (),
                    preliminary_runs=run if part.preliminary_runs else (),
                )
                if all(
                    getattr(guest, k) == getattr(host, k) for k in ("lattice", "family", "forecast")
                ):
                    guests.append((name, guest))
    return guests


class Stencil:
    """Where points lie on one lattice. It is found once and serves every file and variable.

    `rows` are the points within reach of the sources. A point on a grid line or on a time step
    needs no node beyond it. Nodes are distinct and sorted by time.
    """

    def __init__(self, sources: Sequence[Source], points: Points) -> None:
        self.sources = sources
        self.lattice = lattice = sources[0][1].lattice
        self._first_slot = min(part.slots[0] for _, part in sources)
        last_slot = max(part.slots[1] for _, part in sources)
        self._n_lat, self._n_lon = len(lattice.lat) + 1, len(lattice.lon)
        self._n_gaps = max(part.reach for _, part in sources) + 1
        self._supplies: dict[tuple[int, ...], Supply] = {}

        slot, later = lattice.bracket_time(points.time_us)
        rows = np.flatnonzero(points.known & (slot >= self._first_slot) & (slot <= last_slot))
        row, north = lattice.lat.bracket(points.lat_deg[rows])
        column, east = lattice.lon.bracket(points.lon_deg[rows])
        has_row = np.any([a.file_index() >= 0 for a in {p.lat for _, p in sources}], axis=0)
        has_column = np.any([a.file_index() >= 0 for a in {p.lon for _, p in sources}], axis=0)
        inside = (row >= 0) & (column >= 0) & has_row[row] & has_column[column]
        self.rows, row, column = rows[inside], row[inside], column[inside]
        self._north, self._east = north[inside], east[inside]
        slot, later = slot[self.rows], later[self.rows]
        gap = (later > 0).astype(np.int64)
        # Bridged points have nodes of their own, so many slots on, which only uneven parts supply.
        self._bridged_shift = last_slot - self._first_slot + 2
        if self._n_gaps > 2:
            slot, gap, later = bridge([p for _, p in sources], slot, later, row, column)
            slot = slot + (gap > 1) * self._bridged_shift
        self._later = later

        key = self._key(slot - self._first_slot, row, column) * self._n_gaps + gap
        key = 4 * key + 2 * (self._north > 0) + (self._east > 0)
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
        key, gap = np.divmod(cells >> 2, self._n_gaps)
        slot, row, column = self._split(key)
        return np.stack(
            [
                self._key(at_slot, at_row, at_column)
                for at_slot in (slot, slot + gap)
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
        runs = part.preliminary_runs if preliminary else part.final_runs
        shifts = (0, self._bridged_shift) if part.reach > 1 else (0,)
        for shift, (first, index, count, step) in product(shifts, runs):
            first += shift - self._first_slot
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

    def count_at_corners(self, flags: NDArray[np.bool_]) -> NDArray[np.uint8]:
        """At how many of each point's four corners a node has the flag, at either time."""
        at = flags[self._corners]
        return (at[:4] | at[4:]).sum(axis=0, dtype=np.uint8)[self._cell]

    def corners(self, which: Ints, flags: NDArray[np.bool_]) -> tuple[NDArray, ...]:
        """For some points, in four columns: latitude, longitude, weight and flag of the corners."""
        nodes = self._corners[:, self._cell[which]].T
        _, row, column = self._split(self._nodes[nodes[:, :4]])
        return (
            self.lattice.lat.nodes_deg()[row],
            self.lattice.lon.nodes_deg()[column],
            self._weights(which),
            flags[nodes[:, :4]] | flags[nodes[:, 4:]],
        )

    def _weights(self, which: Ints | slice) -> NDArray[np.float32]:
        north, east = self._north[which], self._east[which]
        products = [a * b for a in (1 - north, north) for b in (1 - east, east)]
        return np.stack(products, axis=1, dtype=np.float32)

    def interpolator(self, without: tuple[Ints, Ints] | None = None) -> "Interpolator":
        """`without` names points, and the corner of each that is not to count."""
        from scipy.sparse import csr_array

        weights = self._weights(slice(None))
        if without:
            weights[without] = 0
        weights = np.tile(weights, 2)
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
