"""What the methods that work on a ship's lines share: the lines, and one pass per loading."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from rawaves_core.hull.offsets import Hull

if TYPE_CHECKING:
    from rawaves_core.ship.particulars import Ship

_NO_OFFSETS = "{name} works on the hull's lines, so the ship needs `offsets`"


def offsets_of(ship: Ship, name: str) -> Hull:
    """The ship's lines; ValueError on behalf of the method `name` if it has none."""
    if ship.offsets is None:
        raise ValueError(_NO_OFFSETS.format(name=name))
    return ship.offsets


def lines_refusals(name: str, ship: Ship, fore_m: NDArray, aft_m: NDArray) -> dict[str, NDArray]:
    """For each cause, the draughts at which the lines give no floating hull."""
    shallowest_m = np.minimum(fore_m, aft_m)
    if ship.offsets is None:
        return {_NO_OFFSETS.format(name=name): ~np.isnan(shallowest_m)}
    lowest_m = min(ship.offsets.z_m) + 0.02 * ship.design_draught_m
    return {f"{name} needs both draughts above {lowest_m:.3g} m": shallowest_m <= lowest_m}


def lines_warnings(ship: Ship, fore_m: float, aft_m: float) -> list[str]:
    """Says so if the water stands above the highest offsets."""
    top_m = np.inf if ship.offsets is None else max(ship.offsets.z_m)
    if max(fore_m, aft_m) <= 1.001 * top_m:
        return []
    return [f"the offsets end at {top_m:g} m; above that the sides are taken as vertical"]


def each_loading(
    fore_m: Any, aft_m: Any, *others: Any
) -> Iterator[tuple[float, float, NDArray, list[NDArray]]]:
    """Both draughts, a mask of their samples, and `others` at those samples, pair by pair.

    The arguments broadcast. Samples with a NaN in any of them are left out.
    """
    loadings = np.asarray(fore_m) + 1j * np.asarray(aft_m)
    of_sample, *arrays = np.broadcast_arrays(loadings, *others)
    known = ~np.isnan(sum(arrays))
    for loading in np.unique(loadings):
        mask = known & (of_sample == loading)
        if mask.any():
            yield float(loading.real), float(loading.imag), mask, [array[mask] for array in arrays]
