"""Salvesen's (1978) added resistance from strip theory, alone and joined with SNNM."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from rawaves_core.constants import GRAVITY_MS2, WATER_DENSITY_KG_M3
from rawaves_core.ship.loading import lines_refusals, lines_warnings, offsets_of
from rawaves_core.strip.ship_motions import ship_response
from rawaves_core.transfer.method import Refusals, caw_scale_n_m2, froude_number, outside_ranges
from rawaves_core.transfer.published import SNNM

if TYPE_CHECKING:
    from rawaves_core.ship import Ship

# Salvesen's share rises from 0 to 1 over each of these. Below half a ship's length, reflection
# dominates and his weak-scatterer theory misses it; in beam seas his force is zero by construction.
BLEND_WAVE_LENGTH_RATIO = (0.5, 0.8)
BLEND_HEADING_DEG = (90.0, 120.0)


@dataclass(frozen=True)
class Salvesen:
    """The work of the wave on the heaving and pitching hull, and the wave that it scatters."""

    name: ClassVar[str] = "salvesen"
    head_seas_only: ClassVar[bool] = False
    costly: ClassVar[bool] = True
    caveat: ClassVar[str] = (
        "salvesen is unreliable abaft the beam and low in short waves; for a seaway, use "
        "salvesen_ntua"
    )

    def caw(
        self,
        ship: Ship,
        speed_ms: Any,
        heading_deg: Any,
        omega: Any,
        draught_fore_m: Any,
        draught_aft_m: Any,
    ) -> NDArray:
        offsets_of(ship, self.name)
        response = ship_response(ship, speed_ms, heading_deg, omega, draught_fore_m, draught_aft_m)
        return WATER_DENSITY_KG_M3 * response.resistance / caw_scale_n_m2(ship)

    def refusals(self, ship: Ship, speed_ms: NDArray, fore_m: NDArray, aft_m: NDArray) -> Refusals:
        return lines_refusals(self.name, ship, fore_m, aft_m)

    def range_warnings(self, ship: Ship, speed_ms: float, fore_m: float, aft_m: float) -> list[str]:
        return [self.caveat, *_strip_warnings(ship, speed_ms, fore_m, aft_m)]


SALVESEN = Salvesen()


@dataclass(frozen=True)
class SalvesenNtua:
    """Salvesen in the longer waves from ahead of the beam, and SNNM elsewhere.

    Delgado (2020), section 4.1, who calls SNNM the NTUA method. The thesis does not print where
    it switches, so the limits of the blend are this project's own.
    """

    name: ClassVar[str] = "salvesen_ntua"
    head_seas_only: ClassVar[bool] = False
    costly: ClassVar[bool] = True
    froude_breaks: ClassVar[tuple[float, ...]] = (0.12,)  # where SNNM changes its speed law

    def caw(
        self,
        ship: Ship,
        speed_ms: Any,
        heading_deg: Any,
        omega: Any,
        draught_fore_m: Any,
        draught_aft_m: Any,
    ) -> NDArray:
        offsets_of(ship, self.name)
        draughts = draught_fore_m, draught_aft_m
        ratio = 2 * np.pi * GRAVITY_MS2 / (np.square(omega) * ship.lpp_m)
        share = _smooth_step(ratio, *BLEND_WAVE_LENGTH_RATIO)
        share = share * _smooth_step(heading_deg, *BLEND_HEADING_DEG)
        formula = SNNM.caw(ship, speed_ms, heading_deg, omega, *draughts)
        # The strip theory skips what is NaN.
        needed_omega = np.where(share > 0, omega, np.nan)
        theory = SALVESEN.caw(ship, speed_ms, heading_deg, needed_omega, *draughts)
        return np.where(share > 0, share * theory + (1 - share) * formula, formula)

    def refusals(self, ship: Ship, speed_ms: NDArray, fore_m: NDArray, aft_m: NDArray) -> Refusals:
        lines = lines_refusals(self.name, ship, fore_m, aft_m)
        return lines | SNNM.refusals(ship, speed_ms, fore_m, aft_m)

    def range_warnings(self, ship: Ship, speed_ms: float, fore_m: float, aft_m: float) -> list[str]:
        condition = ship, speed_ms, fore_m, aft_m
        return _strip_warnings(*condition) + SNNM.range_warnings(*condition)


SALVESEN_NTUA = SalvesenNtua()


def _strip_warnings(ship: Ship, speed_ms: float, fore_m: float, aft_m: float) -> list[str]:
    ranges = {
        "L/B": (round(ship.lpp_m / ship.beam_m, 3), 5.0, 20.0),
        "Fn": (round(float(froude_number(ship.lpp_m, speed_ms)), 3), 0.0, 0.3),
    }
    return outside_ranges("strip theory", ranges) + lines_warnings(ship, fore_m, aft_m)


def _smooth_step(value: Any, low: float, high: float) -> NDArray:
    """0 up to `low` and 1 from `high`, with a continuous slope."""
    t = np.clip((np.asarray(value) - low) / (high - low), 0, 1)
    return t * t * (3 - 2 * t)
