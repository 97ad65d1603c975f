"""Where a table's nodes lie. The spacings keep interpolation inside the 1 % of `converged`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rawaves_core.seaway.reference import PADDING_WAVE_LENGTH_RATIO
from rawaves_core.transfer.formula import STEP_FROUDE
from rawaves_core.transfer.method import TransferMethod

_DRAUGHTS = np.exp(0.05 * np.arange(-30, 11))

# Closer towards the formula's trim limit, where its short-wave tail grows quickly.
_TRIMS = np.r_[3, 6, 9, 11.5, 13.5, 15:28] / 1000
_TRIMS = np.r_[-_TRIMS[::-1], 0, _TRIMS]

# Closer towards rest, because the formulas hold roots of the speed.
_FROUDES = np.r_[0, np.geomspace(1e-4, 0.02, 18), np.geomspace(0.02, 0.06, 9)[1:-1]]
_FROUDES = np.r_[_FROUDES, np.arange(8, 81) * 0.0075]
# The formula changes branch where the ship overtakes the shortest wave, and where its speed, or
# its lead over that wave, reaches Fn = 0.12.
_PADDED_GROUP_FROUDE = (PADDING_WAVE_LENGTH_RATIO / (8 * np.pi)) ** 0.5
_FROUDE_BREAKS = (_PADDED_GROUP_FROUDE, STEP_FROUDE, STEP_FROUDE + _PADDED_GROUP_FROUDE)

_HEADING_STEP_DEG = 3.0
_BEAM_CUSP_DEG = (87.5, 89.5, 90.5, 92.5)  # the stern's draught goes as √|cos β|
_NUDGE = 1e-9  # how far inside its own side of a step a node is evaluated


class Axes(NamedTuple):
    froude: NDArray  # with a node on each side of every break
    draught: NDArray  # mean draught over design draught
    trim: NDArray  # by the stern, over length
    evaluated_froude: NDArray  # just inside each node's own side


def axes_for(method: TransferMethod) -> Axes:
    breaks = np.unique(np.r_[_FROUDE_BREAKS, getattr(method, "froude_breaks", ())].round(12))
    breaks = breaks[breaks > 0]
    plain = _FROUDES[np.abs(_FROUDES[:, None] - breaks).min(axis=1) > 1e-6]
    places = np.r_[plain, np.nextafter(breaks, 0), breaks]
    evaluated = np.r_[plain, breaks * (1 - _NUDGE), breaks * (1 + _NUDGE)]
    order = np.argsort(places)
    return Axes(places[order], _DRAUGHTS, _TRIMS, evaluated[order])


def locate(values: NDArray, axis: NDArray) -> tuple[NDArray, NDArray]:
    """The node below each value, and the share of the way to the next; NaN off the axis."""
    position = np.interp(values, axis, np.arange(axis.size), left=np.nan, right=np.nan)
    below = np.fmin(position, axis.size - 2).astype(np.int32)
    return below, (position - below).astype("f4")


class FineHeadings:
    """Headings for the long-crested sea: parabolas through three nodes, never across a step."""

    def __init__(self, method: TransferMethod, steps_rad: Sequence[float]) -> None:
        kinks_deg = getattr(method, "heading_breaks_deg", ())
        self._edges = np.unique(np.r_[np.degrees(steps_rad), kinks_deg, _BEAM_CUSP_DEG].round(9))
        widths = np.diff(self._edges)
        self._cells = np.maximum(np.ceil(widths / _HEADING_STEP_DEG), 2).astype(int)
        self._spacing = widths / self._cells
        self._first = np.r_[0, np.cumsum(self._cells + 1)[:-1]]
        inside = self._edges[:-1] * (1 + _NUDGE), np.r_[self._edges[1:-1] * (1 - _NUDGE), 180]
        self.nodes_deg = np.concatenate(list(map(np.linspace, *inside, self._cells + 1)))

    def locate(self, heading_deg: NDArray) -> tuple[NDArray, NDArray]:
        """The first of each heading's three nodes, and their weights as three rows."""
        sector = np.searchsorted(self._edges[1:-1], heading_deg, side="right")
        position = (heading_deg - self._edges[sector]) / self._spacing[sector]
        middle = np.clip(np.rint(position), 1, self._cells[sector] - 1)
        t = (position - middle).astype("f4")
        weights = np.stack([t * (t - 1) / 2, 1 - t * t, t * (t + 1) / 2])
        return self._first[sector] + middle.astype(int) - 1, weights
