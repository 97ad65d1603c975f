"""Added resistance in regular waves: every method behind one interface."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rawaves_core.angles import fold_180
from rawaves_core.checks import finite, positive, require_broadcast
from rawaves_core.transfer.method import (
    TransferMethod,
    caw_scale_n_m2,
    operating_condition,
    refusals,
    require_applicable,
)

if TYPE_CHECKING:
    from rawaves_core.ship import Ship

__all__ = [
    "METHOD_NAMES",
    "TransferMethod",
    "applicable",
    "band",
    "range_warnings",
    "resolve_method",
    "transfer_function",
]

# The module that holds each method, under its name in capitals. Imported on first use.
_MODULES = {
    "mittendorf": "published",
    "mittendorf_lower": "published",
    "mittendorf_upper": "published",
    "snnm": "published",
    "stawave2": "stawave",
    "martic": "martic",
    "faltinsen": "faltinsen",
    "salvesen": "salvesen",
    "salvesen_ntua": "salvesen",
}
METHOD_NAMES = tuple(_MODULES)


def resolve_method(method: str | TransferMethod) -> TransferMethod:
    """The method of this name, or the object itself if it is one already."""
    if isinstance(method, str) and method in _MODULES:
        return getattr(import_module(f"{__name__}.{_MODULES[method]}"), method.upper())
    if isinstance(method, TransferMethod):
        return method
    raise ValueError(
        f"method must be one of {', '.join(METHOD_NAMES)}, or the object that a fit or a "
        f"measured table gives; got {method!r}"
    )


def transfer_function(
    ship: Ship,
    speed_ms: ArrayLike,
    heading_deg: ArrayLike,
    omega: ArrayLike,
    method: str | TransferMethod = "mittendorf",
    *,
    draught_fore_m: ArrayLike | None = None,
    draught_aft_m: ArrayLike | None = None,
) -> NDArray:
    """Added resistance per squared wave amplitude, R_AW/ζa², in N/m². Not padded in short waves.

    Args:
        speed_ms: speed through the water.
        heading_deg: relative wave heading; 180 is head seas and 0 following seas.
        omega: wave frequency, not encounter frequency, in rad/s.
        method: one of `METHOD_NAMES`, or the object that a fit or a measured table gives.
        draught_fore_m, draught_aft_m: the design draught if left out.

    Arrays broadcast. NaN gives NaN for that sample; an impossible value raises ValueError.
    """
    model = resolve_method(method)
    speed, fore, aft = operating_condition(ship, speed_ms, draught_fore_m, draught_aft_m)
    require_applicable(model, ship, speed, fore, aft)
    heading = fold_180(finite("heading_deg", heading_deg))
    frequency = positive("omega", omega)
    require_broadcast(
        speed_ms=speed, heading_deg=heading, omega=frequency, draught_fore_m=fore, draught_aft_m=aft
    )
    caw = model.caw(ship, speed, heading, frequency, fore, aft)
    unknown = np.isnan(speed + fore + aft + heading + frequency)
    return caw_scale_n_m2(ship) * np.where(unknown, np.nan, caw)


def band(method: str | TransferMethod) -> tuple[TransferMethod, TransferMethod] | None:
    """The lower and upper bounds of the method's nominal 90 % band, if it has one.

    The bounds are separate fits and now and then cross each other or the mean, mostly in
    following seas. Report the least and the greatest of the three results.
    """
    return getattr(resolve_method(method), "band", None)


def applicable(
    ship: Ship,
    method: str | TransferMethod,
    speed_ms: ArrayLike,
    draught_fore_m: ArrayLike | None = None,
    draught_aft_m: ArrayLike | None = None,
) -> NDArray[np.bool_]:
    """False for each sample whose speed or draughts would make the method raise. NaN is True."""
    condition = operating_condition(ship, speed_ms, draught_fore_m, draught_aft_m)
    accepted = np.ones(np.broadcast(*condition).shape, bool)
    for refused in refusals(resolve_method(method), ship, *condition).values():
        accepted &= ~refused
    return accepted


def range_warnings(
    ship: Ship, method: str | TransferMethod, speed_ms: float, fore_m: float, aft_m: float
) -> list[str]:
    """Where this ship and condition lie outside what the method was made for, in words."""
    warnings = getattr(resolve_method(method), "range_warnings", None)
    return list(warnings(ship, speed_ms, fore_m, aft_m)) if warnings else []
