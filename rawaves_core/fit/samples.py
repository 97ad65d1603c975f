"""What a transfer function is fitted to: points of C_AW, ship by ship."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rawaves_core.angles import fold_180
from rawaves_core.checks import finite, non_negative, positive
from rawaves_core.constants import GRAVITY_MS2
from rawaves_core.transfer import TransferMethod, transfer_function
from rawaves_core.transfer.method import caw_scale_n_m2, wave_frequency

if TYPE_CHECKING:
    from rawaves_core.ship import Ship

_COLUMNS = ("froude", "heading_deg", "wave_length_ratio", "caw")


@dataclass(frozen=True, eq=False)
class Samples:
    """Measured or computed C_AW of one ship in one loading. Make them with `samples`."""

    name: str
    ship: Ship
    draught_fore_m: float
    draught_aft_m: float
    froude: NDArray
    heading_deg: NDArray
    wave_length_ratio: NDArray
    caw: NDArray

    @property
    def speed_ms(self) -> NDArray:
        return self.froude * np.sqrt(GRAVITY_MS2 * self.ship.lpp_m)

    @property
    def omega(self) -> NDArray:
        return wave_frequency(self.ship.lpp_m, self.wave_length_ratio)

    def select(self, rows: NDArray) -> Samples:
        return replace(self, **{name: getattr(self, name)[rows] for name in _COLUMNS})

    def predicted_by(self, method: str | TransferMethod) -> NDArray:
        """The method's C_AW at these points, whether or not they are in its range."""
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            force = transfer_function(
                self.ship,
                self.speed_ms,
                self.heading_deg,
                self.omega,
                method,
                draught_fore_m=self.draught_fore_m,
                draught_aft_m=self.draught_aft_m,
            )
        return force / caw_scale_n_m2(self.ship)


def samples(
    name: str,
    ship: Ship,
    froude: ArrayLike,
    heading_deg: ArrayLike,
    wave_length_ratio: ArrayLike,
    caw: ArrayLike,
    *,
    draught_fore_m: float | None = None,
    draught_aft_m: float | None = None,
) -> Samples:
    """One ship's points. Arrays broadcast, and a point with a NaN is left out."""
    columns = np.broadcast_arrays(
        non_negative("froude", froude),
        fold_180(finite("heading_deg", heading_deg)),
        positive("wave_length_ratio", wave_length_ratio),
        finite("caw", caw),
    )
    known = ~np.isnan(sum(columns))
    fore_m, aft_m = (
        float(positive(key, ship.design_draught_m if given is None else given))
        for key, given in (("draught_fore_m", draught_fore_m), ("draught_aft_m", draught_aft_m))
    )
    return Samples(name, ship, fore_m, aft_m, *(column[known] for column in columns))


def folds_by_hull(data: Sequence[Samples], count: int) -> list[list[Samples]]:
    """Up to `count` groups of ships to leave out in turn; none if there is only one hull.

    Loadings of one hull stay together, or the test would be on a hull that the fit has seen.
    """
    keys = [_hull_key(each.ship, [other.ship for other in data]) for each in data]
    hulls = sorted(set(keys))
    count = min(count, len(hulls)) if len(hulls) > 1 else 0
    return [
        [each for each, key in zip(data, keys, strict=True) if key in hulls[fold::count]]
        for fold in range(count)
    ]


def _hull_key(ship: Ship, fleet: list[Ship]) -> tuple[float, ...]:
    """Length and beam identify a hull, but for a series that differs in C_B at one draught."""
    size = ship.lpp_m, ship.beam_m
    forms = {
        (s.design_draught_m, s.block_coefficient) for s in fleet if (s.lpp_m, s.beam_m) == size
    }
    is_series = len(forms) > len({draught_m for draught_m, _ in forms})
    return (*size, ship.block_coefficient) if is_series else size
