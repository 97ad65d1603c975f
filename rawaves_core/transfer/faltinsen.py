"""Faltinsen's short-wave formula, integrated along the real waterline."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from rawaves_core.constants import GRAVITY_MS2
from rawaves_core.hull import waterline
from rawaves_core.ship.loading import each_loading, lines_refusals, lines_warnings, offsets_of
from rawaves_core.transfer.method import Refusals, froude_number, outside_ranges

if TYPE_CHECKING:
    from rawaves_core.ship import Ship

# The speed term is not zero at the edge of the shadow. A straight piece of the waterline stands
# for a curved one, so it comes into the light over this angle on either side, and not at once.
TWILIGHT_RAD = np.radians(2.0)


@dataclass(frozen=True)
class Faltinsen:
    """Total reflection by a fixed, wall-sided hull. Valid for λ/L below about 0.5.

        R = ½ ρ g ζa² ∫ {sin²(θ + χ) + (2ωU/g) [1 − cos θ cos(θ + χ)]} sin θ dl

    over the part of the waterline that the waves reach, sin(θ + χ) > 0. θ is the waterline's angle
    to the centreline and χ the wave's angle off the bow. Faltinsen et al. (1980); Delgado (2020),
    eqs. 1 and 2, where the plus sign between the terms is missing.
    """

    name: ClassVar[str] = "faltinsen"
    head_seas_only: ClassVar[bool] = False
    along_waterline: ClassVar[bool] = True

    def caw(
        self,
        ship: Ship,
        speed_ms: Any,
        heading_deg: Any,
        omega: Any,
        draught_fore_m: Any,
        draught_aft_m: Any,
    ) -> NDArray:
        hull = offsets_of(ship, self.name)
        speed_term = 2 * np.asarray(omega) * speed_ms / GRAVITY_MS2
        arguments = draught_fore_m, draught_aft_m, heading_deg, speed_term
        width_m = np.full(np.broadcast(*arguments).shape, np.nan)
        for fore, aft, mask, (heading, term) in each_loading(*arguments):
            distinct, of_sample = np.unique(heading, return_inverse=True)
            line = waterline(hull, fore, aft, ship.lpp_m)
            at_rest_m, under_way_m = _lit_integrals(*line, np.radians(180 - distinct))
            width_m[mask] = at_rest_m[of_sample] + term * under_way_m[of_sample]
        return width_m / 2 * ship.lpp_m / ship.beam_m**2

    def refusals(self, ship: Ship, speed_ms: NDArray, fore_m: NDArray, aft_m: NDArray) -> Refusals:
        return lines_refusals(self.name, ship, fore_m, aft_m)

    def range_warnings(self, ship: Ship, speed_ms: float, fore_m: float, aft_m: float) -> list[str]:
        ranges = {"Fn": (float(froude_number(ship.lpp_m, speed_ms)), 0.0, 0.2)}
        return [
            "faltinsen holds only in short waves (λ/L below 0.5) from ahead of the beam",
            *outside_ranges(self.name, ranges),
            *lines_warnings(ship, fore_m, aft_m),
        ]


FALTINSEN = Faltinsen()


def _lit_integrals(x_m: NDArray, y_m: NDArray, chi: NDArray) -> tuple[NDArray, NDArray]:
    """The formula's two integrals for each χ. Flat ends close the waterline."""
    forward_m, outward_m = np.diff(np.r_[x_m[0], x_m, x_m[-1]]), np.diff(np.r_[0, y_m, 0])
    theta = np.arctan2(-outward_m, forward_m)
    at_rest_m, under_way_m = np.zeros((2, chi.size))
    for side in (1, -1):
        incidence = theta + side * chi[:, None]
        at_rest_m -= np.maximum(np.sin(incidence), 0) ** 2 @ outward_m
        lit = np.clip(0.5 + 0.5 * np.sin(incidence) / TWILIGHT_RAD, 0, 1)
        under_way_m -= (lit * (1 - np.cos(theta) * np.cos(incidence))) @ outward_m
    return at_rest_m, under_way_m
