"""Any transfer function as a table over speed, mean draught and trim, built as samples need it.

The nodes are fixed, so a sample's result never depends on the others. A sample whose cell the
table cannot fill (off the grid, or a corner that the method refuses) is evaluated at its own
condition instead.
"""

from __future__ import annotations

import logging
import os
import threading
import time
from collections import OrderedDict
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from rawaves_core.constants import GRAVITY_MS2
from rawaves_core.seaway.grids import (
    LOG_STEP,
    Headings,
    evaluated_omega,
    frequencies,
    heading_steps,
)
from rawaves_core.seaway.integral import workspace
from rawaves_core.seaway.lanes import WIDTH
from rawaves_core.seaway.table_axes import FineHeadings, axes_for, locate
from rawaves_core.seaway.table_kernel import Layout, integrate_nodes
from rawaves_core.seaway.table_store import folder_for, stored
from rawaves_core.transfer import TransferMethod, applicable
from rawaves_core.transfer.method import froude_number, head_on_only, wave_frequency

if TYPE_CHECKING:
    from rawaves_core.ship import Ship

#: All tables together. The least recently used go first.
MEMORY_LIMIT_BYTES = 320 * 2**20

_LOWEST_OMEGA = 0.12  # rad/s: a 28 s swell has no energy below
_LONGEST_WAVE_LENGTH_RATIO = 400
_UNBUILT, _REFUSED = -1, -2
_OWN_NODES_AT_ONCE = 256
_FROUDE_BANDS = (0.05, 0.28)
_REPORT_EVERY_S = 5

_log = logging.getLogger("rawaves")


class _Table:
    """The nodes built so far for one ship, method and block of headings."""

    def __init__(self, ship: Ship, method: TransferMethod, quadrature: str, nodes: Headings):
        self.ship, self.method, self.nodes = ship, method, nodes
        self.grid = frequencies(ship.lpp_m, quadrature, LOG_STEP)
        omega = evaluated_omega(ship.lpp_m, self.grid)
        lowest = max(_LOWEST_OMEGA, float(wave_frequency(ship.lpp_m, _LONGEST_WAVE_LENGTH_RATIO)))
        first_row = min(int(np.searchsorted(omega, lowest)), omega.size - 1)
        self.omega = omega[first_row:]

        sector_deg = getattr(method, "head_sector_deg", None)
        self.fine = FineHeadings(method, heading_steps(ship, sector_deg))
        self.headings_deg = np.r_[np.degrees(nodes.angle), self.fine.nodes_deg]
        self.n_values = self.headings_deg.size * self.omega.size
        self.layout = Layout(first_row, self.omega.size, -(-self.n_values // WIDTH) * WIDTH)

        self.axes = axes_for(method)
        self.speeds_ms = self.axes.evaluated_froude * np.sqrt(GRAVITY_MS2 * ship.lpp_m)
        self.slots = np.full([axis.size for axis in self.axes[:3]], _UNBUILT, np.int32)
        self.costly = getattr(method, "costly", False)
        identity = ship, method, self.omega.size, quadrature, nodes.angle.round(9).tolist()
        self.folder = folder_for(*identity) if self.costly else None
        self.values, self.n_built = self._storage(0), 0
        self.lock = threading.Lock()

    def _storage(self, n_nodes: int) -> NDArray:
        """Nodes that start on cache lines; one spare, as the kernel reads whole blocks of lanes."""
        size = (n_nodes + 1) * self.layout.node_size
        return workspace(size)[:size].reshape(n_nodes + 1, -1)

    def _make_room(self, n_nodes: int) -> None:
        if n_nodes >= len(self.values):
            grown = self._storage(max(n_nodes, len(self.values) * 5 // 4))
            grown[: self.n_built] = self.values[: self.n_built]
            self.values = grown  # other threads keep reading the old array, which stays valid

    def _evaluate(self, speed_ms: NDArray, fore_m: float, aft_m: float) -> NDArray:
        """One node per speed: frequency by lane of headings, then fine heading by frequency."""
        headings_deg = np.array([180.0]) if head_on_only(self.method) else self.headings_deg
        caw = self.method.caw(
            self.ship, speed_ms[:, None, None], headings_deg[:, None], self.omega, fore_m, aft_m
        )
        caw = np.broadcast_to(caw, (speed_ms.size, self.headings_deg.size, self.omega.size))
        parts = caw[:, :WIDTH].transpose(0, 2, 1), caw[:, WIDTH:]
        return np.hstack([part.reshape(speed_ms.size, -1) for part in parts], dtype="f4")

    def _at_loading(self, key: int, speed_index: NDArray, fore_m: float, aft_m: float) -> NDArray:
        """A costly method's work is per loading, so it does a whole band of speeds, for keeps."""
        if not self.costly:
            return self._evaluate(self.speeds_ms[speed_index], fore_m, aft_m)
        built = np.empty((speed_index.size, self.n_values), "f4")
        bands = np.searchsorted(_FROUDE_BANDS, self.axes.froude)
        for band in np.unique(bands[speed_index]):
            compute = partial(self._evaluate, self.speeds_ms[bands == band], fore_m, aft_m)
            values = stored(self.folder, f"{key}-{band}", compute)
            inside = bands[speed_index] == band
            built[inside] = values[speed_index[inside] - np.searchsorted(bands, band)]
        return built

    def _build(self, wanted: NDArray) -> None:
        """Fill these nodes, with one call of the method per loading condition."""
        speed_index, draught_index, trim_index = np.unravel_index(wanted, self.slots.shape)
        speed_ms = self.speeds_ms[speed_index]
        mean_m = self.axes.draught[draught_index] * self.ship.design_draught_m
        half_trim_m = self.axes.trim[trim_index] * self.ship.lpp_m / 2
        fore_m, aft_m = mean_m - half_trim_m, mean_m + half_trim_m
        accepted = applicable(self.ship, self.method, speed_ms, fore_m, aft_m)
        self.slots.flat[wanted[~accepted]] = _REFUSED

        self._make_room(self.n_built + int(accepted.sum()))
        loading = draught_index * self.axes.trim.size + trim_index
        keys, next_report = np.unique(loading[accepted]), time.monotonic() + _REPORT_EVERY_S
        for done, key in enumerate(keys):
            group = np.flatnonzero(accepted & (loading == key))
            if time.monotonic() > next_report:
                next_report = time.monotonic() + _REPORT_EVERY_S
                _log.info("Tabulating %s: loading %d of %d", self.method.name, done + 1, keys.size)
            try:
                built = self._at_loading(key, speed_index[group], fore_m[group[0]], aft_m[group[0]])
            except ValueError:  # the sample's own condition may still be fine
                self.slots.flat[wanted[group]] = _REFUSED
                continue
            slots = np.arange(self.n_built, self.n_built + group.size)
            self.values[slots, : self.n_values] = built
            self.n_built += group.size
            self.slots.flat[wanted[group]] = np.where(np.isfinite(built).all(1), slots, _REFUSED)

    def _corners(self, speed_ms: NDArray, fore_m: NDArray, aft_m: NDArray) -> tuple[NDArray, ...]:
        """The eight nodes round each sample, as rows, and their weights (NaN off the grid)."""
        ship = self.ship
        draught = (fore_m + aft_m) / 2 / ship.design_draught_m
        trim = (aft_m - fore_m) / ship.lpp_m
        if not getattr(self.method, "uses_draught", True):
            draught, trim = np.ones_like(draught), np.zeros_like(trim)
        if not getattr(self.method, "uses_trim", True):
            trim = np.zeros_like(trim)
        node: NDArray = np.zeros((1, speed_ms.size), np.int32)
        weight: NDArray = np.ones(node.shape, "f4")
        for values, axis in (
            (froude_number(ship.lpp_m, speed_ms), self.axes.froude),
            (draught, self.axes.draught),
            (trim, self.axes.trim),
        ):
            below, share = locate(values, axis)
            node = node * axis.size + below
            node = np.vstack([node, node + 1])
            weight = np.vstack([weight * (1 - share), weight * share])
        return node, weight

    def integrate(self, condition: NDArray, sea: NDArray) -> NDArray:
        speed_ms, fore_m, aft_m, heading_deg = condition
        node, weight = self._corners(speed_ms, fore_m, aft_m)
        known = ~np.isnan(speed_ms + fore_m + aft_m)
        used = (weight > 0) & known
        with self.lock:
            slots = self.slots.take(node)
            if (unbuilt := used & (slots == _UNBUILT)).any():
                self._build(np.unique(node[unbuilt]))
                slots = self.slots.take(node)
            values = self.values
        in_table = known & ~np.isnan(weight[0]) & ~(used & (slots < 0)).any(axis=0)
        weight *= in_table
        fine = self.fine.locate(heading_deg)
        result = integrate_nodes(
            values, self.layout, slots, weight, *fine, sea, self.grid, self.nodes
        )

        others = np.flatnonzero(known & ~in_table)
        for start in range(0, others.size, _OWN_NODES_AT_ONCE):
            own = others[start : start + _OWN_NODES_AT_ONCE]
            result[:, own] = self._at_own_condition(condition[:, own], sea.take(own, axis=2))
        return result

    def _at_own_condition(self, condition: NDArray, sea: NDArray) -> NDArray:
        distinct, of_sample = np.unique(condition[:3].T, axis=0, return_inverse=True)
        values = self._storage(len(distinct))
        for slot, (speed_ms, fore_m, aft_m) in enumerate(distinct):
            values[slot, : self.n_values] = self._evaluate(np.array([speed_ms]), fore_m, aft_m)[0]
        slots = of_sample.astype(np.int32).reshape(1, -1)
        fine, weight = self.fine.locate(condition[3]), np.ones(slots.shape, "f4")
        return integrate_nodes(
            values, self.layout, slots, weight, *fine, sea, self.grid, self.nodes
        )


_tables: OrderedDict[tuple, _Table] = OrderedDict()
_tables_lock = threading.Lock()


def _forget_tables() -> None:
    """A forked child must not inherit a lock that one of its parent's threads holds."""
    global _tables, _tables_lock
    _tables, _tables_lock = OrderedDict(), threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_tables)


def cached_bytes() -> int:
    return sum(table.values.nbytes + table.slots.nbytes for table in _tables.values())


def integrate_table(
    ship: Ship,
    method: TransferMethod,
    quadrature: str,
    nodes: Headings,
    condition: NDArray,
    sea: NDArray,
) -> NDArray:
    """Both integrals of C_AW, as two rows, for rows of speed, draughts and folded heading."""
    key = ship, method, quadrature, nodes.angle.tobytes()
    with _tables_lock:
        if key not in _tables:
            _tables[key] = _Table(ship, method, quadrature, nodes)
        _tables.move_to_end(key)
        table = _tables[key]
    result = table.integrate(condition, sea)
    with _tables_lock:
        while len(_tables) > 1 and cached_bytes() > MEMORY_LIMIT_BYTES:
            _tables.popitem(last=False)
    return result
