"""The compiled spectral integral: one sample's sea against its transfer function.

The transfer function arrives as `response`: one row of lanes per frequency node, one heading per
lane. `formula_kernel` computes those rows and `table_kernel` interpolates them. The lanes are
single precision, which costs about 1e-5 of the result.
"""

import math

import numpy as np
from numpy.typing import NDArray

from rawaves_core.seaway.grids import Frequencies, Headings
from rawaves_core.seaway.lanes import (
    WIDTH,
    ceil,
    exp,
    inlined,
    load,
    maximum,
    minimum,
    spread,
    sqrt,
    store,
    total,
    where,
)
from rawaves_core.seaway.spectra import HIGHEST_S_MAX, SPREADING_NORM

# A sea is an array (system, one of these, sample). An s_max of 0 stands for cos² spreading.
HS, TP, HEADING, S_MAX, IS_JONSWAP = range(5)

#: 1 in the lane of the long-crested heading.
LONG_CRESTED_LANE = (np.arange(WIDTH) == WIDTH - 1).astype("f4")

_NORM = SPREADING_NORM.astype("f4")
_LOWEST_RATIO = 0.55  # ω/ωp; a millionth of the energy lies below


def workspace(n_floats: int) -> NDArray:
    """Zeroed scratch memory that starts on a cache line, with a spare block of lanes."""
    memory = np.zeros(n_floats + 2 * WIDTH, "f4")
    return memory[-memory.ctypes.data % 64 // 4 :]


def integral_workspace(grid: Frequencies) -> tuple[NDArray, ...]:
    """Room for `response`, and for the spreading, orders and energies of `integrate`."""
    sizes = (grid.padded + 1) * WIDTH, (HIGHEST_S_MAX + 1) * WIDTH, *[grid.size] * 3
    return tuple(map(workspace, sizes))


@inlined
def _peak_and_first_node(tp_s: float, grid: Frequencies) -> tuple[float, int]:
    """ωp, and the first frequency node at which the system has energy."""
    peak, lowest = 2 * math.pi / tp_s, float(grid.omega[0])
    if grid.log_step == 0:
        return peak, int(min(_LOWEST_RATIO * abs(peak) / (grid.omega[1] - lowest), grid.size))
    # A peak beyond these limits lies where the transfer function has long been constant.
    peak = min(max(peak, 2 * lowest), 4.0 * grid.omega[grid.padded])
    return peak, int(math.log(_LOWEST_RATIO * peak / lowest) / grid.log_step)


@inlined
def first_node(sea: NDArray, sample: int, grid: Frequencies) -> int:
    """The first row of `response` that the sample needs."""
    longest = 1e-3
    for system in range(sea.shape[0]):
        if sea[system, HS, sample] > 0 and sea[system, TP, sample] > longest:
            longest = sea[system, TP, sample]
    return min(_peak_and_first_node(longest, grid)[1], grid.padded)


@inlined
def _fill_spreading(spreading: NDArray, mean_deg: float, s_max: float, nodes: Headings) -> None:
    """Row s: each heading's share of the energy, port and starboard together (Eq. 2)."""
    mean = np.float32(math.radians(mean_deg))
    along, across = load(nodes.cos, 0) * math.cos(mean), load(nodes.sin, 0) * math.sin(mean)
    weight, long_crested = load(nodes.weight, 0), load(LONG_CRESTED_LANE, 0)
    if s_max == 0:
        port, starboard = maximum(along + across, 0), maximum(along - across, 0)
        share = (port * port + starboard * starboard) * weight * (2 / math.pi)
        store(spreading, WIDTH, share + long_crested)
        return
    port_cos2, starboard_cos2 = (1 + along + across) * 0.5, (1 + along - across) * 0.5
    port, starboard = weight, weight
    for s in range(1, math.ceil(s_max) + 1):
        port = maximum(port * port_cos2, 1e-15)  # subnormal numbers are slow
        starboard = maximum(starboard * starboard_cos2, 1e-15)
        store(spreading, s * WIDTH, (port + starboard) * _NORM[s] + long_crested)


@inlined
def _fill_spectrum(
    scratch: tuple, peak: float, log_gamma: float, s_max: float, first: int, end: int,
    grid: Frequencies,
) -> None:  # fmt: skip
    """Each node's share of Hs²/16 before A_γ (Eqs. 4, 5, 7), split between two orders s."""
    _, _, orders, at_order, below_order = scratch
    for node in range(first, end, WIDTH):
        ratio = load(grid.omega, node) * (1 / peak)
        inverse = 1 / ratio
        inverse2, rising = inverse * inverse, ratio < 1
        offset = (ratio - 1) * where(rising, 1 / 0.07, 1 / 0.09)
        shape = exp(log_gamma * exp(-0.5 * offset * offset) - 1.25 * inverse2 * inverse2)
        cell = load(grid.weight, node) * (5 / peak)
        energy = inverse2 * inverse2 * inverse * shape * cell

        exact = s_max * where(
            rising, ratio * ratio * ratio * ratio * ratio, inverse2 * sqrt(inverse)
        )
        order = ceil(exact)
        if grid.log_step > 0:
            # s is a staircase in ω. Its mean over the node's cell puts each step in its place.
            reach = maximum(exact * where(rising, 2.5, 1.25) * grid.log_step, 1e-4)
            low, high = exact - reach, exact + reach
            lowest, highest = ceil(low), ceil(high)
            above = (highest - lowest) * (high - (highest + lowest - 1) * 0.5)
            order = lowest + above / (2 * reach)
        order = maximum(minimum(order, math.ceil(s_max)), 1)
        store(orders, node, ceil(order))
        store(below_order, node, energy * (ceil(order) - order))
        store(at_order, node, energy * (1 + order - ceil(order)))


@inlined
def integrate(
    sea: NDArray, sample: int, grid: Frequencies, nodes: Headings, scratch: tuple
) -> tuple[float, float]:
    """2 ∫∫ C_AW E dω dβ and 2 ∫ C_AW S dω, in m², summed over the sample's wave systems."""
    response, spreading, orders, at_order, below_order = scratch
    short_crested = long_crested = 0.0
    held = load(response, grid.padded * WIDTH)
    for system in range(sea.shape[0]):
        hs_m, tp_s = sea[system, HS, sample], sea[system, TP, sample]
        if hs_m == 0:
            continue
        if math.isnan(hs_m + tp_s):
            return math.nan, math.nan
        heading_deg, s_max = sea[system, HEADING, sample], sea[system, S_MAX, sample]
        if math.isnan(heading_deg + s_max):  # a long-crested sea needs neither
            short_crested, heading_deg, s_max = math.nan, 0.0, 1.0
        s_max = min(s_max, HIGHEST_S_MAX)  # it indexes memory, so trust no earlier check
        _fill_spreading(spreading, heading_deg, s_max, nodes)

        gentleness = tp_s / math.sqrt(hs_m)
        log_gamma = math.log(5) if gentleness <= 3.6 else 1.15 * max(5 - gentleness, 0.0)
        log_gamma *= sea[system, IS_JONSWAP, sample]
        peak, first = _peak_and_first_node(tp_s, grid)
        end = grid.size
        if grid.log_step > 0:
            # Once s is 1 and the transfer function is held, the rest has a closed form.
            span = 0.4 * math.log(max(s_max, 10.0)) - math.log(_LOWEST_RATIO)
            end = max(first + int(span / grid.log_step) + 4, grid.padded + 2)
        _fill_spectrum(scratch, peak, log_gamma, s_max, first, end, grid)
        if grid.log_step > 0:
            tail = 1.25 * (peak / grid.omega[end - 1] / (1 + grid.log_step / 2)) ** 4
            at_order[end - 1] += tail * (1 - tail / 2)

        lanes = spread(0.0)
        for node in range(np.uintp(first), np.uintp(end)):
            row = np.intp(orders[node]) * WIDTH
            share = load(spreading, row) * at_order[node]
            share = share + load(spreading, row - WIDTH) * below_order[node]
            lanes = lanes + share * load(response, min(int(np.intp(node)), grid.padded) * WIDTH)
        if grid.log_step > 0 and first < grid.padded:
            # Padding leaves a corner. This is the trapezoid rule's end correction for it.
            row = np.intp(orders[grid.padded]) * WIDTH
            corner = (load(response, (grid.padded - 1) * WIDTH) - held) * load(spreading, row)
            lanes = lanes + corner * ((at_order[grid.padded] + below_order[grid.padded]) / 12)

        scale = 2 * hs_m * hs_m / 16 * (1 - 0.287 * log_gamma)
        last = load(LONG_CRESTED_LANE, 0)
        short_crested += scale * total(where(last, 0, lanes))
        long_crested += scale * total(where(last, lanes, 0))
    return short_crested, long_crested
