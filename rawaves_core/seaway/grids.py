"""The nodes and weights of the two quadratures, in frequency and in heading.

The transfer function is symmetric, so headings cover 0° to 180° only. They come in blocks of one
fewer than the kernel's lanes: the last lane carries the heading of the long-crested sea.
"""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rawaves_core.seaway.lanes import WIDTH
from rawaves_core.seaway.reference import PAPER_OMEGA, padding_frequency
from rawaves_core.transfer.formula import waterline_angle

if TYPE_CHECKING:
    from rawaves_core.ship import Ship
    from rawaves_core.transfer import TransferMethod

#: Steps in ln ω of `converged`. JONSWAP's peak and the pitch resonance are about 0.08 wide; the
#: finer step is for parameters that make the resonance a sharp corner.
LOG_STEP, FINE_LOG_STEP = 0.04, 0.025
_LOG_SPAN_BELOW_PADDING = 6.0  # down to λ/L = 24,000
_LOG_SPAN_ABOVE_PADDING = 5.0
_S_MAX_PER_BLOCK = 40
_WATERLINE_BLOCKS = 4  # an integral along a waterline steps wherever a flat stretch becomes lit


class Frequencies(NamedTuple):
    """Frequency nodes. The arrays run on for a block of lanes past `size`."""

    omega: NDArray  # rad/s
    weight: NDArray  # rad/s
    size: int
    padded: int  # the first node at which the transfer function is held
    log_step: float  # 0 on the paper's grid, whose steps are equal in ω


class Headings(NamedTuple):
    """One block of heading nodes."""

    angle: NDArray  # rad
    cos: NDArray
    sin: NDArray
    weight: NDArray  # rad; 0 in the last lane


@lru_cache(maxsize=512)
def frequencies(lpp_m: float, quadrature: str, log_step: float) -> Frequencies:
    padding = padding_frequency(lpp_m)
    if quadrature == "paper":
        omega, log_step = PAPER_OMEGA, 0.0
        weight = np.gradient(omega)
        weight[[0, -1]] /= 2
        padded = min(int(np.searchsorted(omega, padding)), omega.size - 1)
    else:
        padded = round(_LOG_SPAN_BELOW_PADDING / log_step)
        omega = padding * np.exp(log_step * np.arange(-padded, _LOG_SPAN_ABOVE_PADDING // log_step))
        weight = log_step * omega
    extended = (np.pad(values, (0, WIDTH), "edge").astype("f4") for values in (omega, weight))
    return Frequencies(next(extended), next(extended), omega.size, padded, log_step)


def evaluated_omega(lpp_m: float, grid: Frequencies) -> NDArray:
    """The frequencies at which the padded transfer function is needed."""
    return np.minimum(grid.omega[: grid.padded + 1].astype(float), padding_frequency(lpp_m))


def heading_steps(ship: Ship, head_sector_deg: float | None = None) -> tuple[float, ...]:
    """0, π, and the headings between at which a transfer function may step or kink, in rad."""
    e1 = float(waterline_angle(ship.beam_m, ship.entrance_length_m))
    e2 = float(waterline_angle(ship.beam_m, ship.run_length_m))
    steps = {0.0, e1, e2, np.pi / 2, np.pi - e2, np.pi - e1, np.pi}
    if head_sector_deg:
        steps = {0.0, np.pi / 2, np.pi - float(np.radians(head_sector_deg)), np.pi}
    return tuple(sorted(steps))


def blocks_needed(method: TransferMethod, s_max: NDArray) -> NDArray:
    """A sea's width in heading falls as 1/√s, and the nodes must be closer than that."""
    least = _WATERLINE_BLOCKS if getattr(method, "along_waterline", False) else 1
    return np.fmax(np.ceil(np.sqrt(s_max / _S_MAX_PER_BLOCK)), least).astype(int)


@lru_cache(maxsize=512)
def headings(steps: tuple[float, ...], quadrature: str, n_blocks: int) -> tuple[Headings, ...]:
    if quadrature == "paper":
        angle = np.radians(np.arange(0, 181, 10))
        return (_block(angle, np.radians(np.r_[5, [10] * 17, 5])),)
    angle, weight = _gauss_between(np.array(steps), n_blocks * (WIDTH - 1))
    return tuple(map(_block, np.split(angle, n_blocks), np.split(weight, n_blocks)))


def _gauss_between(steps: NDArray, count: int) -> tuple[NDArray, NDArray]:
    """A Gauss–Legendre rule on each sector, with the nodes shared out by the sectors' widths."""
    widths = np.diff(steps)
    orders = np.ones(widths.size, int)
    while orders.sum() < count:
        orders[np.argmax(widths / (orders - 0.75))] += 1
    rules = [np.polynomial.legendre.leggauss(order) for order in orders]
    nodes, weights = (np.concatenate(part) for part in zip(*rules, strict=True))
    half_widths = np.repeat(widths / 2, orders)
    return np.repeat(steps[:-1], orders) + (nodes + 1) * half_widths, weights * half_widths


def _block(angle: NDArray, weight: NDArray) -> Headings:
    spare = (0, WIDTH - angle.size)
    angle, weight = np.pad(angle, spare, "edge"), np.pad(weight, spare)
    return Headings(angle, *(row.astype("f4") for row in (np.cos(angle), np.sin(angle), weight)))
