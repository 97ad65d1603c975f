"""The two meta-models that Delgado (2020) prints: Eq. 39 with Table 4, and Eq. 40 with Table 5."""

from __future__ import annotations

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike, NDArray

from rawaves_core.fit.metamodel import Polynomial

if TYPE_CHECKING:
    from rawaves_core.ship import Ship

WARNING = (
    "a regression as printed by Delgado (2020), for container ships of 175 to 355 m at design "
    "draught and Fn 0.18 to 0.25; its scale (ζ = Hs) is inferred, and it follows the spectral "
    "methods poorly"
)

_LINEAR = {
    "1": -2.3214,
    "l_b": 0.35982,
    "e1": -0.95443,
    "fn": 0.45025,
    "omega": -0.0067063,
    "steepness": -1.3275,
    "chi": 0.091301,
}
_TEN_TERMS = {
    "1": -0.09541,
    "steepness": -0.74541,
    "e1*cb": 1.0453,
    "omega*chi": -0.0149,
    "omega^2": -6.31e-5,
    "chi^2": 0.20843,
    "l_b*b_t*fn": 0.007247,
    "chi^3": -0.05354,
    "omega^2*chi^2": 0.000132,
    "omega^3*chi^3": -2.67e-7,
}

PRINTED = {
    name: Polynomial(tuple(table), tuple(table.values()))
    for name, table in (("delgado_linear", _LINEAR), ("delgado_polynomial", _TEN_TERMS))
}


def printed_metamodels(
    ship: Ship, speed_ms: ArrayLike, hs_m: ArrayLike, tp_s: ArrayLike, heading_deg: ArrayLike
) -> dict[str, NDArray]:
    """Mean added resistance in N by each printed model, in one short-crested sea. See `WARNING`."""
    return {
        name: model.resistance(ship, speed_ms, hs_m, tp_s, heading_deg)
        for name, model in PRINTED.items()
    }
