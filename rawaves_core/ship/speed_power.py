"""Calm-water power from a ship's own speed–power curves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from rawaves_core.checks import Floats, number
from rawaves_core.constants import KNOT_MS

# A curve holds for draughts within this share of its own: about ISO 19030's 5 % of displacement.
DRAUGHT_TOLERANCE = 0.05


@dataclass(frozen=True)
class SpeedPowerCurve:
    """Brake power against speed through water at one mean draught, still-air drag included.

    `trim_m` (aft minus fore) records the curve's condition for ISO 19030; power ignores it.
    """

    draught_m: float
    speed_kt: tuple[float, ...]
    power_kw: tuple[float, ...]
    trim_m: float | None = None

    def __post_init__(self) -> None:
        speeds = [number("speed_kt", speed, 0, 80, above=True) for speed in self.speed_kt]
        powers = [number("power_kw", power, 0, 5e5, above=True) for power in self.power_kw]
        if len(speeds) != len(powers):
            raise ValueError(f"speed_kt has {len(speeds)} values, but power_kw has {len(powers)}")
        if len(speeds) < 2:
            raise ValueError("a curve needs speed_kt and power_kw at two speeds or more")
        points = sorted(zip(speeds, powers, strict=True))
        for (slow, low), (fast, high) in pairwise(points):
            if fast == slow:
                raise ValueError(f"speed_kt has {fast:g} twice")
            if high <= low:
                raise ValueError(
                    f"power_kw must rise with speed, but is {low:g} at {slow:g} kt "
                    f"and {high:g} at {fast:g} kt"
                )
        if self.trim_m is not None:
            object.__setattr__(self, "trim_m", number("trim_m", self.trim_m, -20, 20))
        object.__setattr__(self, "draught_m", number("draught_m", self.draught_m, 0, above=True))
        object.__setattr__(self, "speed_kt", tuple(speed for speed, _ in points))
        object.__setattr__(self, "power_kw", tuple(power for _, power in points))

    def power_kw_at(self, speed_ms: Floats) -> Floats:
        """A power law between neighbouring points.

        Below the curve power goes with the cube of speed. Above it the last segment's exponent
        goes on, kept between 3 and 5 so that two close trial points cannot make it wild.
        """
        speeds, powers = np.log(np.multiply(self.speed_kt, KNOT_MS)), np.log(self.power_kw)
        top_exponent = np.clip((powers[-1] - powers[-2]) / (speeds[-1] - speeds[-2]), 3, 5)
        with np.errstate(divide="ignore"):
            log_speed = np.log(speed_ms)
        return np.exp(
            np.interp(log_speed, speeds, powers)
            + 3 * np.minimum(log_speed - speeds[0], 0)
            + top_exponent * np.maximum(log_speed - speeds[-1], 0)
        )


def _weights(curves: Sequence[SpeedPowerCurve], draught_m: Floats) -> list[Floats]:
    """Each curve's share at a draught: linear between curves, the nearest one beyond them."""
    draughts = [curve.draught_m for curve in curves]
    return [np.interp(draught_m, draughts, row) for row in np.eye(len(curves))]


def power_kw(
    curves: Sequence[SpeedPowerCurve],
    speed_ms: Floats,
    draught_m: Floats,
    displacement_m3_at: Callable[[Floats], Floats],
) -> Floats:
    """Brake power from curves sorted by draught.

    Beyond the lightest and the deepest curve, power goes with displacement^(2/3) (Admiralty).
    """
    shares = zip(_weights(curves, draught_m), curves, strict=True)
    power = sum(weight * curve.power_kw_at(speed_ms) for weight, curve in shares)
    covered_m = np.clip(draught_m, curves[0].draught_m, curves[-1].draught_m)
    return power * (displacement_m3_at(draught_m) / displacement_m3_at(covered_m)) ** (2 / 3)


def in_range(
    curves: Sequence[SpeedPowerCurve], speed_ms: Floats, draught_m: Floats
) -> NDArray[np.bool_]:
    """Whether the curves span this draught, and those that are used span this speed."""
    inside = (draught_m >= curves[0].draught_m * (1 - DRAUGHT_TOLERANCE)) & (
        draught_m <= curves[-1].draught_m * (1 + DRAUGHT_TOLERANCE)
    )
    for weight, curve in zip(_weights(curves, draught_m), curves, strict=True):
        slowest, fastest = curve.speed_kt[0] * KNOT_MS, curve.speed_kt[-1] * KNOT_MS
        spanned = (speed_ms >= slowest - 1e-9) & (speed_ms <= fastest + 1e-9)
        inside = inside & (spanned | (weight == 0))
    return inside
