"""The compiled spectral integral of a transfer function interpolated between table nodes."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rawaves_core.seaway.grids import Frequencies, Headings
from rawaves_core.seaway.integral import (
    LONG_CRESTED_LANE,
    first_node,
    integral_workspace,
    integrate,
    workspace,
)
from rawaves_core.seaway.lanes import WIDTH, compiled, load, spread, store, where


class Layout(NamedTuple):
    """A node holds a row of lanes per frequency, then a strip of frequencies per fine heading."""

    first_row: int  # the frequency node of the first row, which longer waves take too
    n_rows: int
    node_size: int


def integrate_nodes(
    values: NDArray,
    layout: Layout,
    slots: NDArray,
    weights: NDArray,
    strips: NDArray,
    strip_shares: NDArray,
    sea: NDArray,
    grid: Frequencies,
    nodes: Headings,
) -> NDArray:
    """Both integrals of C_AW, as two rows; NaN for a sample with no weight on any node.

    Args:
        values: the table's nodes, one per row.
        slots, weights: (corner, sample); which nodes to blend, and how.
        strips, strip_shares: the first of three fine headings round the long-crested one, and
            their weights.
    """
    result = np.empty((2, strips.size))
    blend = np.empty(len(slots), np.intp), workspace(len(slots)), workspace(grid.size)
    # Samples of one cell in a row find its nodes in the processor's cache. 16 bits sort fastest.
    order = np.argsort(slots[0].astype(np.int16), kind="stable")
    corners = order, slots, weights, strips, strip_shares
    _kernel(values, layout, corners, sea, grid, nodes, blend, integral_workspace(grid), result)
    return result


@compiled
def _kernel(
    values: NDArray, layout: Layout, corners: tuple, sea: NDArray, grid: Frequencies,
    nodes: Headings, blend: tuple, scratch: tuple, result: NDArray,
) -> None:  # fmt: skip
    order, slots, weights, strips, strip_shares = corners
    starts, shares, long_crested = blend
    response, n_rows = scratch[0], layout.n_rows

    for sample in order:
        n_corners = 0
        for corner in range(slots.shape[0]):
            if weights[corner, sample] > 0:
                starts[n_corners] = slots[corner, sample] * layout.node_size
                shares[n_corners] = weights[corner, sample]
                n_corners += 1
        if n_corners == 0:
            result[0, sample] = result[1, sample] = math.nan
            continue

        first = first_node(sea, sample, grid)
        strip = (WIDTH + strips[sample]) * n_rows
        for row in range(max(first - layout.first_row, 0), n_rows, WIDTH):
            lanes = spread(0.0)
            for corner in range(n_corners):
                for step in range(3):
                    share = shares[corner] * strip_shares[step, sample]
                    lanes = (
                        lanes + load(values, starts[corner] + strip + step * n_rows + row) * share
                    )
            store(long_crested, row, lanes)

        last = load(LONG_CRESTED_LANE, 0)
        for node in range(first, grid.padded + 1):
            row = max(node - layout.first_row, 0)
            lanes = spread(0.0)
            for index in range(np.uintp(n_corners)):
                lanes = lanes + load(values, starts[index] + row * WIDTH) * shares[index]
            store(response, node * WIDTH, where(last, long_crested[row], lanes))

        result[0, sample], result[1, sample] = integrate(sea, sample, grid, nodes, scratch)
