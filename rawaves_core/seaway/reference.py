"""Eq. 1 of Mittendorf et al. (2023) for one sample, in plain NumPy.

This is the readable statement of what the compiled kernel computes. The tests hold the two
together, and the benchmark times one beside the other.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from rawaves_core.angles import fold_180
from rawaves_core.seaway.spectra import Sea, directional_spectrum, frequency_spectrum
from rawaves_core.transfer.method import TransferMethod, caw_scale_n_m2, wave_frequency

if TYPE_CHECKING:
    from rawaves_core.ship import Ship

PADDING_WAVE_LENGTH_RATIO = 0.15
PAPER_OMEGA = np.linspace(0.01, 2 * np.pi, 50)
PAPER_HEADINGS_DEG = np.arange(-180.0, 180.0, 10.0)


def padding_frequency(lpp_m: float) -> float:
    """Above this frequency the transfer function is held, for lack of tank data."""
    return float(wave_frequency(lpp_m, PADDING_WAVE_LENGTH_RATIO))


def padded_transfer_function(
    ship: Ship,
    method: TransferMethod,
    speed_ms: float,
    draughts_m: tuple[float, float],
    heading_deg: float | NDArray,
    omega: NDArray,
) -> NDArray:
    """R_AW/ζa² in N/m², held at its value for λ/L = 0.15 in shorter waves."""
    held = np.minimum(omega, padding_frequency(ship.lpp_m))
    caw = method.caw(ship, speed_ms, fold_180(heading_deg), held, *draughts_m)
    return caw_scale_n_m2(ship) * caw


def short_crested(
    ship: Ship,
    method: TransferMethod,
    speed_ms: float,
    draughts_m: tuple[float, float],
    sea: Sea,
    omega: NDArray = PAPER_OMEGA,
    headings_deg: NDArray = PAPER_HEADINGS_DEG,
) -> float:
    """R = 2 ∫∫ (R_AW/ζa²) E(ω, β) dω dβ in N. The headings are equally spaced round the circle."""
    beta = headings_deg[:, None]
    response = padded_transfer_function(ship, method, speed_ms, draughts_m, beta, omega)
    per_radian = np.trapezoid(response * directional_spectrum(sea, omega, beta), omega)
    return 2 * float(np.sum(per_radian)) * 2 * np.pi / headings_deg.size


def long_crested(
    ship: Ship,
    method: TransferMethod,
    speed_ms: float,
    draughts_m: tuple[float, float],
    sea: Sea,
    heading_deg: float,
    omega: NDArray = PAPER_OMEGA,
) -> float:
    """R = 2 ∫ (R_AW/ζa²) S(ω) dω in N, with all systems met at the one heading."""
    response = padded_transfer_function(ship, method, speed_ms, draughts_m, heading_deg, omega)
    return 2 * float(np.trapezoid(response * frequency_spectrum(sea, omega), omega))
