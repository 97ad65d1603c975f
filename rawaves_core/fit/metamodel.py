"""Meta-models: the mean added resistance in a seaway, straight from ten dimensionless numbers.

Delgado (2020), "Simplified approach for the estimation of the added resistance of ships in waves",
MSc thesis, Table 3. The sea is the ISSC spectrum with cos² spreading. The response is
R / (ρ g Hs² B²/L): the thesis divides by an amplitude that it does not state, and Hs is inferred
from the size of its coefficients.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rawaves_core.angles import fold_180
from rawaves_core.checks import finite, non_negative, one_of, positive
from rawaves_core.constants import GRAVITY_MS2
from rawaves_core.transfer.formula import waterline_angle
from rawaves_core.transfer.method import caw_scale_n_m2, froude_number

if TYPE_CHECKING:
    from rawaves_core.ship import Ship

#: L/B, B/T, the waterline's angles E1 and E2, C_B, k_yy/L, Fn, Hs/λp, the peak's encounter
#: frequency ω_ep √(L/g), and the mean heading χ. Angles are in radians, with π for head seas.
PREDICTORS = ("l_b", "b_t", "e1", "e2", "cb", "kyy", "fn", "steepness", "omega", "chi")

Predictors = Mapping[str, NDArray]


def predictors(
    ship: Ship, speed_ms: ArrayLike, hs_m: ArrayLike, tp_s: ArrayLike, heading_deg: ArrayLike
) -> dict[str, NDArray]:
    """The `PREDICTORS` at design draught, broadcast to one shape."""
    speed, height = non_negative("speed_ms", speed_ms), non_negative("hs_m", hs_m)
    peak = 2 * np.pi / positive("tp_s", np.where(height == 0, 1.0, tp_s))
    chi = np.radians(fold_180(finite("heading_deg", heading_deg)))
    encounter = peak - peak**2 * speed / GRAVITY_MS2 * np.cos(chi)  # Eq. 27
    columns = np.broadcast_arrays(
        ship.lpp_m / ship.beam_m,
        ship.beam_m / ship.design_draught_m,
        waterline_angle(ship.beam_m, ship.entrance_length_m),
        waterline_angle(ship.beam_m, ship.run_length_m),
        ship.block_coefficient,
        ship.gyradius_ratio,
        froude_number(ship.lpp_m, speed),
        height * peak**2 / (2 * np.pi * GRAVITY_MS2),
        encounter * np.sqrt(ship.lpp_m / GRAVITY_MS2),
        chi,
    )
    return dict(zip(PREDICTORS, columns, strict=True))


def term_values(term: str, given: Predictors) -> NDArray:
    """The product that a term such as "omega^2*chi" stands for. The constant is "1"."""
    product = np.ones(given[PREDICTORS[0]].shape)
    for name, power in _factors(term):
        product = product * given[name] ** power
    return product


def _factors(term: str) -> list[tuple[str, int]]:
    factors = []
    for factor in term.split("*") if term != "1" else ():
        name, caret, power = factor.partition("^")
        if caret and power not in tuple("123456789"):
            raise ValueError(f"the power in the term {term!r} must be from 1 to 9")
        factors.append((one_of("a factor of a term", name, PREDICTORS), int(power or 1)))
    return factors


class Metamodel(ABC):
    """A model of the response, and the force that follows from it."""

    @abstractmethod
    def response(self, given: Predictors) -> NDArray:
        """R / (ρ g Hs² B²/L)."""

    def resistance(
        self,
        ship: Ship,
        speed_ms: ArrayLike,
        hs_m: ArrayLike,
        tp_s: ArrayLike,
        heading_deg: ArrayLike,
    ) -> NDArray:
        """Mean added resistance in N at design draught. Arrays broadcast; NaN gives NaN."""
        given = predictors(ship, speed_ms, hs_m, tp_s, heading_deg)
        response = np.where(np.isnan(sum(given.values())), np.nan, self.response(given))
        return np.where(np.equal(hs_m, 0), 0.0, response * caw_scale_n_m2(ship) * np.square(hs_m))


@dataclass(frozen=True)
class Polynomial(Metamodel):
    """A sum of terms, each with its coefficient."""

    terms: tuple[str, ...]
    coefficients: tuple[float, ...]

    def __post_init__(self) -> None:
        if not self.terms or len(self.terms) != len(self.coefficients):
            raise ValueError("there must be one coefficient for each term, and at least one term")
        for term in self.terms:
            _factors(term)

    def response(self, given: Predictors) -> NDArray:
        return np.stack([term_values(term, given) for term in self.terms], -1) @ self.coefficients


@dataclass(frozen=True)
class Tree(Metamodel):
    """A regression tree, as one entry per node. Node 0 is the root.

    At a branch, a sample goes to the node `left` if its predictor number `predictor` is at most
    `value`, else to `right`. At a leaf, `predictor` is −1 and `value` is the response.
    """

    predictor: tuple[int, ...] = field(repr=False)
    value: tuple[float, ...] = field(repr=False)
    left: tuple[int, ...] = field(repr=False)
    right: tuple[int, ...] = field(repr=False)

    def __post_init__(self) -> None:
        count = len(self.value)
        if count == 0 or {len(self.predictor), len(self.left), len(self.right)} != {count}:
            raise ValueError("predictor, value, left and right must have one entry for each node")
        for node, (index, *children) in enumerate(
            zip(self.predictor, self.left, self.right, strict=True)
        ):
            if not -1 <= index < len(PREDICTORS):
                raise ValueError(f"predictor[{node}] must be from -1 to {len(PREDICTORS) - 1}")
            # Children that come later rule out a loop.
            if index >= 0 and not all(node < child < count for child in children):
                raise ValueError(f"left[{node}] and right[{node}] must be later nodes of the tree")

    def response(self, given: Predictors) -> NDArray:
        index, value, left, right = map(
            np.array, (self.predictor, self.value, self.left, self.right)
        )
        table = np.stack([given[name] for name in PREDICTORS], -1)
        node = np.zeros(table.shape[:-1], int)
        while (branching := index[node] >= 0).any():
            tested = np.take_along_axis(table, index[node][..., None], -1)[..., 0]
            child = np.where(tested <= value[node], left[node], right[node])
            node = np.where(branching, child, node)
        return value[node]
