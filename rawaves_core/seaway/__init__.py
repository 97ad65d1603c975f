"""Mean added resistance in irregular seas: section 3.1 of Mittendorf et al. (2023)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rawaves_core.angles import fold_180
from rawaves_core.checks import finite, one_of, require_broadcast
from rawaves_core.seaway.spectra import NUMBER_FIELDS, Sea, WaveSystem, wave_systems
from rawaves_core.transfer import TransferMethod, resolve_method
from rawaves_core.transfer.method import head_on_only, operating_condition, require_applicable

if TYPE_CHECKING:
    from rawaves_core.ship import Ship

__all__ = ["QUADRATURES", "WaveSystem", "added_resistance", "short_and_long_crested"]

QUADRATURES = ("converged", "paper")


def added_resistance(
    ship: Ship,
    speed_ms: ArrayLike,
    sea: Sea,
    method: str | TransferMethod = "mittendorf",
    quadrature: str = "converged",
    *,
    long_crested_heading_deg: ArrayLike | None = None,
    draught_fore_m: ArrayLike | None = None,
    draught_aft_m: ArrayLike | None = None,
) -> NDArray:
    """Mean added resistance in N: R = 2 ∫∫ (R_AW/ζa²) E(ω, β) dω dβ.

    Args:
        speed_ms: speed through the water.
        sea: a `WaveSystem`, or any number of them.
        method: a name in `transfer.METHOD_NAMES`, or the object from a fit or a measured table.
            It is held at its value for λ/L = 0.15 in shorter waves.
        quadrature: "converged" is the integral within 1 %; "paper" is the paper's 50 × 36 grid.
        long_crested_heading_deg: if given, the summed frequency spectrum of all systems is met
            at this one heading. Otherwise the sea is short-crested.
        draught_fore_m, draught_aft_m: the design draught if left out.

    Arrays broadcast. NaN gives NaN for that sample; an impossible value raises ValueError.
    """
    spread = long_crested_heading_deg is None
    heading = 180.0 if long_crested_heading_deg is None else long_crested_heading_deg
    condition = operating_condition(ship, speed_ms, draught_fore_m, draught_aft_m)
    heading = finite("long_crested_heading_deg", heading)
    short, long = _integrate(ship, method, quadrature, (*condition, heading), sea, spread)
    return short if spread else long


def short_and_long_crested(
    ship: Ship,
    speed_ms: ArrayLike,
    sea: Sea,
    mean_heading_deg: ArrayLike,
    method: str | TransferMethod = "mittendorf",
    quadrature: str = "converged",
    *,
    draught_fore_m: ArrayLike | None = None,
    draught_aft_m: ArrayLike | None = None,
) -> tuple[NDArray, NDArray]:
    """Both results of `added_resistance`, in N, for the cost of one."""
    condition = operating_condition(ship, speed_ms, draught_fore_m, draught_aft_m)
    heading = finite("mean_heading_deg", mean_heading_deg)
    return _integrate(ship, method, quadrature, (*condition, heading), sea, spread=True)


def _integrate(
    ship: Ship,
    method: str | TransferMethod,
    quadrature: str,
    condition: tuple[NDArray, NDArray, NDArray, NDArray],
    sea: Sea,
    spread: bool,
) -> tuple[NDArray, NDArray]:
    model, systems = resolve_method(method), wave_systems(sea)
    one_of("quadrature", quadrature, QUADRATURES)
    heading_name = "mean_heading_deg" if spread else "long_crested_heading_deg"
    names = "speed_ms", "draught_fore_m", "draught_aft_m", heading_name
    require_broadcast(
        **dict(zip(names, condition, strict=True)),
        **{f"sea[{i}].{n}": getattr(s, n) for i, s in enumerate(systems) for n in NUMBER_FIELDS},
    )
    require_applicable(model, ship, *condition[:3])
    if head_on_only(model) and (spread or np.any(fold_180(condition[3]) < 180)):
        raise ValueError(
            f"method {model.name} is for head seas only, so it needs long_crested_heading_deg=180"
        )

    from rawaves_core.seaway.batches import integrate_samples  # numba is slow to import

    return integrate_samples(ship, model, quadrature, condition, systems)
