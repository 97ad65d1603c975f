"""A transfer function that a user measured in a tank or computed by CFD."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rawaves_core.angles import fold_180
from rawaves_core.checks import finite, non_negative, positive
from rawaves_core.constants import GRAVITY_MS2
from rawaves_core.transfer.method import froude_number, outside_ranges

if TYPE_CHECKING:
    from rawaves_core.ship import Ship

# A table that comes this near to head or following seas is held over the rest of the way.
_HEADING_REACH_DEG = 30.0
_LONG_WAVE_POWER = 4


class _Curve(NamedTuple):
    heading_deg: float
    froude: float
    wave_length_ratio: tuple[float, ...]
    caw: tuple[float, ...]

    def at(self, ratio: NDArray) -> NDArray:
        fade = np.minimum(self.wave_length_ratio[-1] / ratio, 1) ** _LONG_WAVE_POWER
        return np.interp(ratio, self.wave_length_ratio, self.caw) * fade


@dataclass(frozen=True)
class MeasuredTransfer:
    """C_AW interpolated linearly in λ/L, then in Froude number, then in heading.

    Outside the table: shorter waves keep the first value; in longer waves the last value falls
    as (λ_last/λ)⁴; other speeds keep the nearest one's. The draught makes no difference. A table
    that does not come within 30° of following seas is for head seas only, and gives 0 abaft its
    last heading; one with nothing but 180° refuses any other heading.
    """

    name: str
    curves: tuple[_Curve, ...] = field(repr=False)
    has_froude: bool
    uses_draught: ClassVar[bool] = False
    uses_trim: ClassVar[bool] = False

    @property
    def head_seas_only(self) -> bool:
        return self.curves[0].heading_deg > _HEADING_REACH_DEG

    @property
    def head_sector_deg(self) -> float:
        """How far from the bow a table of part of the headings reaches; others have no sector."""
        if not _HEADING_REACH_DEG < self.curves[0].heading_deg < 180:
            raise AttributeError("head_sector_deg")
        return 180 - self.curves[0].heading_deg

    @property
    def froude_breaks(self) -> tuple[float, ...]:
        return tuple(sorted({curve.froude for curve in self.curves} - {0.0}))

    @property
    def heading_breaks_deg(self) -> tuple[float, ...]:
        return tuple(sorted({curve.heading_deg for curve in self.curves}))

    def caw(
        self,
        ship: Ship,
        speed_ms: Any,
        heading_deg: Any,
        omega: Any,
        draught_fore_m: Any,
        draught_aft_m: Any,
    ) -> NDArray:
        headings = self.heading_breaks_deg
        if headings == (180,) and np.any(np.asarray(heading_deg) < 180 - 1e-6):
            raise ValueError(
                f"{self.name} has only head seas (180°), but heading_deg is "
                f"{np.nanmin(heading_deg):g}"
            )
        ratio = 2 * np.pi * GRAVITY_MS2 / (np.square(omega) * ship.lpp_m)
        froude = froude_number(ship.lpp_m, speed_ms)
        # Zero in the shape of the result, and NaN where a sample is unknown.
        caw = 0 * (ratio + froude + heading_deg + draught_fore_m + draught_aft_m)
        for curve in self.curves:
            speeds = [
                other.froude for other in self.curves if other.heading_deg == curve.heading_deg
            ]
            weight = _share(heading_deg, headings, curve.heading_deg)
            caw = caw + weight * _share(froude, speeds, curve.froude) * curve.at(ratio)
        if self.head_seas_only:
            caw = caw * (np.asarray(heading_deg) >= headings[0] - 1e-6)
        return caw

    def range_warnings(self, ship: Ship, speed_ms: float, fore_m: float, aft_m: float) -> list[str]:
        speeds = [curve.froude for curve in self.curves]
        froude = round(float(froude_number(ship.lpp_m, speed_ms)), 3)
        ranges = {"Fn": (froude, round(min(speeds), 3), round(max(speeds), 3))}
        warnings = outside_ranges(self.name, ranges) if self.has_froude else []
        if hasattr(self, "head_sector_deg"):
            warnings.append(
                f"{self.name} gives 0 further than {self.head_sector_deg:g}° off the bow"
            )
        return warnings


def measured_transfer(
    wave_length_ratio: ArrayLike,
    caw: ArrayLike,
    heading_deg: ArrayLike = 180.0,
    froude: ArrayLike | None = None,
    *,
    name: str = "measured",
) -> MeasuredTransfer:
    """A method for `transfer_function` from points of C_AW = R_AW / (ρ g ζa² B²/L).

    Each heading and Froude number may have its own wave lengths. Repeated points are averaged,
    as are port and starboard headings. Without `froude`, the table holds at every speed.
    """
    columns = np.broadcast_arrays(
        fold_180(finite("heading_deg", heading_deg)).round(6),
        non_negative("froude", 0.0 if froude is None else froude),
        positive("wave_length_ratio", wave_length_ratio),
        finite("caw", caw),
    )
    points = np.column_stack([column.ravel() for column in columns])
    if not points.size or np.isnan(points).any():
        raise ValueError("a measured transfer function needs points, and none may be NaN")
    if points[:, 0].max() < 180 - _HEADING_REACH_DEG:
        raise ValueError(
            f"heading_deg reaches only {points[:, 0].max():g}, but the table needs head seas, "
            "which are 180° (0° is following seas)"
        )
    curves = (
        _curve(heading, speed, *points[(points[:, :2] == (heading, speed)).all(axis=1), 2:].T)
        for heading, speed in np.unique(points[:, :2], axis=0).tolist()
    )
    return MeasuredTransfer(name, tuple(curves), has_froude=froude is not None)


def _curve(heading_deg: float, froude: float, ratio: NDArray, caw: NDArray) -> _Curve:
    ratios, of_point, repeats = np.unique(ratio, return_inverse=True, return_counts=True)
    if ratios.size < 2:
        raise ValueError(
            f"heading {heading_deg:g}° at Froude number {froude:g} has only one wave length, and "
            "a curve needs two; give all points of a curve the same heading_deg and froude"
        )
    means = np.bincount(of_point, caw) / repeats
    return _Curve(heading_deg, froude, tuple(ratios.tolist()), tuple(means.tolist()))


def _share(value: Any, nodes: Sequence[float], node: float) -> NDArray:
    """The weight of one node in linear interpolation; the end nodes hold outside."""
    return np.interp(value, nodes, np.equal(nodes, node).astype(float))
