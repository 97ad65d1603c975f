"""What every transfer function looks like, and the conditions that one refuses."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rawaves_core.checks import floats, require_broadcast
from rawaves_core.constants import GRAVITY_MS2, WATER_DENSITY_KG_M3

if TYPE_CHECKING:
    from rawaves_core.ship import Ship

Refusals = dict[str, NDArray[np.bool_]]


@runtime_checkable
class TransferMethod(Protocol):
    """A model of added resistance in regular waves. Hashable and picklable.

    A method may also have:

    - `refusals(ship, speed_ms, draught_fore_m, draught_aft_m)`: for each cause, in words, the
      samples that it cannot compute. NaN is never refused.
    - `range_warnings(...)`, same arguments for one sample: how it leaves the published range.
    - `band`: the (lower, upper) methods of its 90 % band.
    - `head_sector_deg`: a head-seas-only method that answers at every heading, with zero
      further than this from the bow. Without it, such a method is only asked at 180°.
    - `froude_breaks`, `heading_breaks_deg`: where it has a step or a kink.
    - `uses_draught`, `uses_trim`: False if it ignores both draughts, or their difference.
    - `along_waterline`: True for Faltinsen's integral, which has its own kernel in a seaway.
    - `costly`: True if its table is worth keeping on disk between runs.
    """

    @property
    def name(self) -> str: ...

    @property
    def head_seas_only(self) -> bool: ...

    def caw(
        self,
        ship: Ship,
        speed_ms: Any,
        heading_deg: Any,
        omega: Any,
        draught_fore_m: Any,
        draught_aft_m: Any,
    ) -> NDArray:
        """C_AW = R_AW / (ρ g ζa² B²/L). Arrays broadcast; the heading is in [0, 180]."""
        ...


def head_on_only(method: TransferMethod) -> bool:
    """Whether the method answers at 180° alone, so that no short-crested sea can be integrated."""
    return method.head_seas_only and not getattr(method, "head_sector_deg", None)


def caw_scale_n_m2(ship: Ship) -> float:
    """ρ g B²/L, which turns C_AW into R_AW/ζa²."""
    return WATER_DENSITY_KG_M3 * GRAVITY_MS2 * ship.beam_m**2 / ship.lpp_m


def froude_number(lpp_m: ArrayLike, speed_ms: ArrayLike) -> NDArray:
    return np.asarray(speed_ms) / np.sqrt(GRAVITY_MS2 * np.asarray(lpp_m))


def wave_frequency(lpp_m: float, wave_length_ratio: ArrayLike) -> NDArray:
    """ω in rad/s of the deep-water wave with this λ/L."""
    return np.sqrt(2 * np.pi * GRAVITY_MS2 / (lpp_m * np.asarray(wave_length_ratio)))


def operating_condition(
    ship: Ship,
    speed_ms: ArrayLike,
    draught_fore_m: ArrayLike | None,
    draught_aft_m: ArrayLike | None,
) -> tuple[NDArray, NDArray, NDArray]:
    """Speed and both draughts as arrays; a draught left out is the design draught."""
    fore, aft = (ship.design_draught_m if d is None else d for d in (draught_fore_m, draught_aft_m))
    speed = floats("speed_ms", speed_ms)
    fore, aft = floats("draught_fore_m", fore), floats("draught_aft_m", aft)
    require_broadcast(speed_ms=speed, draught_fore_m=fore, draught_aft_m=aft)
    return speed, fore, aft


def refusals(
    method: TransferMethod, ship: Ship, speed_ms: NDArray, fore_m: NDArray, aft_m: NDArray
) -> Refusals:
    """For each cause, the samples that the method cannot compute."""
    found = {
        "speed_ms must be finite and at least 0": (speed_ms < 0) | (speed_ms == np.inf),
        "draught_fore_m must be finite and above 0": (fore_m <= 0) | (fore_m == np.inf),
        "draught_aft_m must be finite and above 0": (aft_m <= 0) | (aft_m == np.inf),
    }
    if hasattr(method, "refusals"):
        impossible = tuple(found.values())
        if any(refused.any() for refused in impossible):
            speed_ms, fore_m, aft_m = (
                np.where(refused, np.nan, values)
                for refused, values in zip(impossible, (speed_ms, fore_m, aft_m), strict=True)
            )
        found |= method.refusals(ship, speed_ms, fore_m, aft_m)
    return found


def require_applicable(
    method: TransferMethod, ship: Ship, speed_ms: NDArray, fore_m: NDArray, aft_m: NDArray
) -> None:
    """Raise ValueError with the cause and the values of the first refused sample."""
    for cause, refused in refusals(method, ship, speed_ms, fore_m, aft_m).items():
        if np.any(refused):
            mask, *condition = np.broadcast_arrays(refused, speed_ms, fore_m, aft_m)
            speed, fore, aft = (values[mask][0] for values in condition)
            raise ValueError(
                f"{cause}; got {speed:g} m/s at draughts of {fore:g} m fore and {aft:g} m aft"
            )


def outside_ranges(name: str, ranges: dict[str, tuple[float, float, float]]) -> list[str]:
    """A sentence for each quantity, given as (value, lowest, highest), that is out of range."""
    return [
        f"{quantity} is {value:.3g}, outside the range of {name} ({low:g} to {high:g})"
        for quantity, (value, low, high) in ranges.items()
        if not low <= value <= high
    ]
