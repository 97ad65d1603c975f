"""The compiled spectral integral of `faltinsen`, along each sample's own waterline.

No table can hold it: the shadow's edge moves quickly with draught and heading on a flat stern.
`transfer/faltinsen.py` states the same integral in plain NumPy.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from rawaves_core.constants import GRAVITY_MS2
from rawaves_core.seaway.grids import LOG_STEP, Frequencies, Headings, evaluated_omega, frequencies
from rawaves_core.seaway.integral import (
    LONG_CRESTED_LANE,
    first_node,
    integral_workspace,
    integrate,
)
from rawaves_core.seaway.lanes import (
    WIDTH,
    compiled,
    load,
    maximum,
    minimum,
    spread,
    store,
    where,
)
from rawaves_core.ship.loading import offsets_of
from rawaves_core.transfer.faltinsen import TWILIGHT_RAD
from rawaves_core.transfer.method import TransferMethod

if TYPE_CHECKING:
    from rawaves_core.ship import Ship


def integrate_waterline(
    ship: Ship,
    method: TransferMethod,
    quadrature: str,
    blocks: tuple[Headings, ...],
    condition: NDArray,
    sea: NDArray,
) -> NDArray:
    """Both integrals of C_AW, as two rows, for rows of speed, draughts and folded heading."""
    stations = offsets_of(ship, method.name).stations
    _, fore_m, aft_m, _ = condition
    slope = (fore_m - aft_m) / ship.lpp_m
    # Flat ends close the waterline.
    x_m = np.pad([station.x_m for station in stations], 1, "edge")
    y_m = np.zeros((x_m.size, slope.size))
    for row, station in enumerate(stations, 1):
        y_m[row] = station.half_breadth_m(aft_m + slope * station.x_m)

    # Compiled code would keep a constant from outside this package even after it had changed.
    lines = x_m, y_m, TWILIGHT_RAD
    grid = frequencies(ship.lpp_m, quadrature, LOG_STEP)
    term_per_ms = 2 * evaluated_omega(ship.lpp_m, grid) / GRAVITY_MS2
    results, scratch = np.empty((len(blocks), 2, slope.size)), integral_workspace(grid)
    for nodes, result in zip(blocks, results, strict=True):
        _kernel(lines, term_per_ms, condition, sea, grid, nodes, scratch, result)
    return np.array([results[:, 0].sum(axis=0), results[0, 1]]) * ship.lpp_m / ship.beam_m**2 / 2


@compiled
def _kernel(
    lines: tuple, term_per_ms: NDArray, condition: NDArray, sea: NDArray, grid: Frequencies,
    nodes: Headings, scratch: tuple, result: NDArray,
) -> None:  # fmt: skip
    x_m, y_m, twilight_rad = lines
    response, last = scratch[0], load(LONG_CRESTED_LANE, 0)
    for sample in range(condition.shape[1]):
        speed_ms, heading = condition[0, sample], math.radians(condition[3, sample])
        if math.isnan(speed_ms + condition[1, sample] + condition[2, sample]):
            result[0, sample] = result[1, sample] = math.nan
            continue
        cos_chi = 0 - where(last, math.cos(heading), load(nodes.cos, 0))
        sin_chi = where(last, math.sin(heading), load(nodes.sin, 0))

        at_rest_m, under_way_m = spread(0.0), spread(0.0)
        for piece in range(x_m.size - 1):
            inward_m = y_m[piece, sample] - y_m[piece + 1, sample]
            if inward_m == 0:
                continue
            forward_m = x_m[piece + 1] - x_m[piece]
            length_m = math.sqrt(forward_m * forward_m + inward_m * inward_m)
            sin_theta, cos_theta = inward_m / length_m, forward_m / length_m
            for side in (1.0, -1.0):
                sine = cos_chi * sin_theta + sin_chi * (side * cos_theta)
                cosine = cos_chi * cos_theta - sin_chi * (side * sin_theta)
                lit = minimum(maximum(0.5 + sine * (0.5 / twilight_rad), 0), 1)
                at_rest_m = at_rest_m + maximum(sine, 0) * sine * inward_m
                under_way_m = under_way_m + lit * (1 - cosine * cos_theta) * inward_m

        for node in range(first_node(sea, sample, grid), grid.padded + 1):
            store(response, node * WIDTH, at_rest_m + under_way_m * (term_per_ms[node] * speed_ms))
        result[0, sample], result[1, sample] = integrate(sea, sample, grid, nodes, scratch)
