"""STAwave-1 and STAwave-2, the head-sea corrections for speed trials.

ITTC 7.5-04-01-01.1 and ISO 15016. Waves within 45° of the bow count as head waves; outside that
sector the procedure applies no correction.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rawaves_core.angles import fold_180
from rawaves_core.checks import finite, non_negative, positive
from rawaves_core.constants import GRAVITY_MS2, WATER_DENSITY_KG_M3
from rawaves_core.transfer.formula import peak_shape
from rawaves_core.transfer.method import froude_number, outside_ranges

if TYPE_CHECKING:
    from rawaves_core.ship import Ship

HEAD_SECTOR_DEG = 45.0


def _in_head_sector(heading_deg: Any) -> NDArray:
    """1 within the sector, 0 outside, NaN for NaN."""
    return np.heaviside(heading_deg - (180 - HEAD_SECTOR_DEG), 1)


def stawave1_resistance(
    ship: Ship, hs_m: ArrayLike, heading_deg: ArrayLike = 180.0, bow_length_m: float | None = None
) -> NDArray:
    """Mean added resistance in N, whatever the speed and the period.

        R = ρ g Hs² B √(B / L_BWL) / 16

    `bow_length_m` is L_BWL, from the bow to where the waterline reaches 95 % of the beam. It
    defaults to the entrance length, which is a little longer. The estimate holds for little
    heave and pitch, and up to `stawave1_max_hs_m`.
    """
    height_m = non_negative("hs_m", hs_m)
    sector = _in_head_sector(fold_180(finite("heading_deg", heading_deg)))
    length_m = ship.entrance_length_m if bow_length_m is None else bow_length_m
    bluntness = np.sqrt(ship.beam_m / positive("bow_length_m", length_m))
    return WATER_DENSITY_KG_M3 * GRAVITY_MS2 * height_m**2 * ship.beam_m * bluntness / 16 * sector


def stawave1_max_hs_m(ship: Ship) -> float:
    return 2.25 * (ship.lpp_m / 100) ** 0.5


@dataclass(frozen=True)
class Stawave2:
    """C_AW = C_M + C_R at the mean draught."""

    name: ClassVar[str] = "stawave2"
    head_seas_only: ClassVar[bool] = True
    head_sector_deg: ClassVar[float] = HEAD_SECTOR_DEG
    uses_trim: ClassVar[bool] = False

    def caw(
        self,
        ship: Ship,
        speed_ms: Any,
        heading_deg: Any,
        omega: Any,
        draught_fore_m: Any,
        draught_aft_m: Any,
    ) -> NDArray:
        from scipy.special import i1, k1

        draught_m = (draught_fore_m + draught_aft_m) / 2
        block = ship.block_coefficient_at(draught_m)
        froude = froude_number(ship.lpp_m, speed_ms)
        length_beam = ship.lpp_m / ship.beam_m

        tuning = omega * np.sqrt(ship.lpp_m / GRAVITY_MS2) * np.cbrt(ship.gyradius_ratio) / 1.17
        tuning = tuning * np.maximum(froude, 1e-300) ** 0.143  # at rest the height below is 0
        b1 = np.where(tuning < 1, 11, -8.5)
        d1 = np.where(tuning < 1, 14, -566 * length_beam**-2.66)
        height = 4 * 60.3 * block**1.34 * froude**1.5 * np.exp(-3.5 * froude)

        # I1² overflows in short waves; beyond 10 the share is 1 to double precision.
        depth = np.clip(1.5 * draught_m * np.square(omega) / GRAVITY_MS2, 1e-30, 10)
        reflected_share = 1 / (1 + (k1(depth) / (np.pi * i1(depth))) ** 2)
        f1 = 0.692 * (speed_ms / np.sqrt(GRAVITY_MS2 * draught_m)) ** 0.769 + 1.81 * block**6.95

        head_on = height * peak_shape(tuning, b1, d1) + 0.5 * length_beam * f1 * reflected_share
        return head_on * _in_head_sector(heading_deg)

    def range_warnings(self, ship: Ship, speed_ms: float, fore_m: float, aft_m: float) -> list[str]:
        draught_m = (fore_m + aft_m) / 2
        ranges = {
            "L": (ship.lpp_m, 75, 350),
            "L/B": (ship.lpp_m / ship.beam_m, 4, 9),
            "B/T": (ship.beam_m / draught_m, 2.2, 5.5),
            "C_B": (float(ship.block_coefficient_at(draught_m)), 0.50, 0.90),
            "Fn": (float(froude_number(ship.lpp_m, speed_ms)), 0.10, 0.30),
        }
        return outside_ranges(self.name, ranges)


STAWAVE2 = Stawave2()
