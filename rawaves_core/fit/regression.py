"""Fit the meta-models of Delgado (2020), sections 3.6 and 4.2 to 4.5, to a database."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations_with_replacement, product

import numpy as np
from numpy.typing import NDArray
from scipy import stats
from sklearn.tree import DecisionTreeRegressor
from statsmodels.regression.linear_model import OLS

from rawaves_core.checks import number
from rawaves_core.fit.metamodel import (
    PREDICTORS,
    Metamodel,
    Polynomial,
    Predictors,
    Tree,
    term_values,
)
from rawaves_core.fit.printed import PRINTED

__all__ = ["fit_metamodels"]

_P_TO_ENTER, _P_TO_LEAVE = 0.05, 0.10
_DEGREE = 3
_MOST_ROWS_TO_SELECT_ON = 40_000  # times 292 candidates, this is 93 MB
_FEWEST_IN_A_LEAF = 4  # MATLAB's "fine tree"
_COLLINEAR = 1e-7  # the least singular value of terms that are each of unit length


def fit_metamodels(given: Predictors, response: NDArray, terms: int = 10) -> dict[str, Metamodel]:
    """Four models of the response.

    `linear` and `polynomial` have the terms of the thesis's Eqs. 39 and 40, `stepwise` chooses up
    to `terms` of its own (the constant included), and `tree` is a regression tree.
    """
    number("terms", terms, 2)
    if not np.isfinite(response + sum(given[name] for name in PREDICTORS)).all():
        raise ValueError("the database must hold finite numbers only")
    return {
        "linear": _least_squares(PRINTED["delgado_linear"].terms, given, response),
        "polynomial": _least_squares(PRINTED["delgado_polynomial"].terms, given, response),
        "stepwise": _least_squares(_select(given, response, terms), given, response),
        "tree": _tree(given, response),
    }


def _design(terms: Sequence[str], given: Predictors) -> tuple[NDArray, NDArray]:
    """A row of unit length for each term, and its length before. They span ten decades."""
    rows = np.empty((len(terms), given[PREDICTORS[0]].size))
    for row, term in zip(rows, terms, strict=True):
        row[:] = term_values(term, given)
    lengths = np.sqrt(np.einsum("ij,ij->i", rows, rows))
    lengths[lengths == 0] = 1
    rows /= lengths[:, None]
    return rows, lengths


def _least_squares(terms: Sequence[str], given: Predictors, response: NDArray) -> Polynomial:
    """Terms that the earlier ones already span are dropped, as L/B is if there is one hull."""
    rows, lengths = _design(terms, given)
    kept: list[int] = []
    for index in range(len(terms)):
        if np.linalg.svd(rows[[*kept, index]].T, compute_uv=False)[-1] > _COLLINEAR:
            kept.append(index)
    coefficients = OLS(response, rows[kept].T).fit().params / lengths[kept]
    return Polynomial(tuple(terms[index] for index in kept), tuple(coefficients.tolist()))


def _candidates() -> list[str]:
    """Every product of up to three predictors, and powers of ω and χ together as in Eq. 40."""
    degrees = range(1, _DEGREE + 1)
    products = [Counter(p) for n in degrees for p in combinations_with_replacement(PREDICTORS, n)]
    products += [Counter(omega=a, chi=b) for a, b in product(degrees, degrees) if a + b > _DEGREE]
    return [
        "*".join(name if power == 1 else f"{name}^{power}" for name, power in factors.items())
        for factors in products
    ]


def _select(given: Predictors, response: NDArray, most: int) -> list[str]:
    """Stepwise selection: add the best term while it is significant, drop any that ceases to be.

    statsmodels has no such search. Projecting the chosen terms out of all candidates at once
    gives each one's F statistic without a regression of its own.
    """
    if response.size > _MOST_ROWS_TO_SELECT_ON:
        drawn = np.random.default_rng(0).permutation(response.size)[:_MOST_ROWS_TO_SELECT_ON]
        given, response = {name: given[name][drawn] for name in PREDICTORS}, response[drawn]
    terms = ["1", *_candidates()]
    rows, _ = _design(terms, given)
    chosen, seen = [0], set()
    while len(chosen) < most and frozenset(chosen) not in seen:
        seen.add(frozenset(chosen))
        basis = np.linalg.qr(rows[chosen].T)[0]
        residuals = response - basis @ (basis.T @ response)
        left = np.einsum("ij,ij->i", rows, rows) - np.square(rows @ basis).sum(axis=1)
        gains = np.where(left > 1e-10, (rows @ residuals) ** 2 / np.maximum(left, 1e-10), 0)
        # Of terms that are equal but for rounding, the simplest.
        best = int(np.argmax(gains >= gains.max() * (1 - 1e-6)))
        freedom = response.size - len(chosen) - 1
        unexplained = max(residuals @ residuals - gains[best], 1e-20 * response @ response)
        if not stats.f.sf(gains[best] * freedom / unexplained, 1, freedom) < _P_TO_ENTER:
            break
        chosen.append(best)
        while len(chosen) > 1:
            p_values = OLS(response, rows[chosen].T).fit().pvalues[1:]
            if not p_values.max() > _P_TO_LEAVE:
                break
            del chosen[1 + int(p_values.argmax())]
    return [terms[index] for index in chosen]


def _tree(given: Predictors, response: NDArray) -> Tree:
    table = np.column_stack([given[name] for name in PREDICTORS])
    # Splitting stops at rounding error, which would only make the file large.
    regressor = DecisionTreeRegressor(
        min_samples_leaf=_FEWEST_IN_A_LEAF,
        min_impurity_decrease=1e-8 * float(response.var()),
        random_state=0,
    )
    nodes = regressor.fit(table, response).tree_
    is_leaf = nodes.children_left < 0
    return Tree(
        predictor=tuple(np.where(is_leaf, -1, nodes.feature).tolist()),
        value=tuple(np.where(is_leaf, nodes.value.ravel(), nodes.threshold).tolist()),
        left=tuple(nodes.children_left.tolist()),
        right=tuple(nodes.children_right.tolist()),
    )
