"""Robust linear regression on a time series, with a covariance that survives serial correlation.

Written out because a fleet needs thousands of small fits a night, each with priors and a block
jackknife; no library has that combination.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rawaves_core.checks import Floats

# Tuning constants for 95 % efficiency under normal errors (Holland and Welsch 1977).
_HUBER, _BISQUARE = 1.345, 4.685
_MAD_TO_SD = 1.4826
_HUBER_STEPS, _BISQUARE_STEPS = 3, 3
# Against a prior, this many neighbouring days count as one observation.
_DAYS_PER_OBSERVATION = 5
# A jackknife block outlasts the weather, and in a long record a round trip too.
_BLOCK_DAYS, _MIN_BLOCKS, _MAX_BLOCKS = 21, 5, 12
_LEAST_SCALE = 1e-7


@dataclass(frozen=True)
class Fit:
    coefficients: Floats
    spread: Floats
    """The covariance is spread.T @ spread; in this form no variance can round below zero."""
    degrees_of_freedom: int
    weights: Floats
    """The weights in the end, outliers discounted; they sum to 1."""

    def sd(self, gradient: Floats) -> float:
        """The standard error of a linear function of the first coefficients."""
        return float(np.linalg.norm(self.spread[:, : len(gradient)] @ gradient))


def robust_fit(
    design: Floats, values: Floats, weights: Floats, prior_sd: Floats, shrink: Floats | float = 0.0
) -> Fit:
    """An M-estimate, Huber's and then Tukey's bisquare, from rows in order of time.

    Each coefficient has a normal prior about zero; `prior_sd` is infinite for none. `shrink` is a
    further ridge penalty per unit of weight, which does not fade as data accumulate.

    The covariance is the delete-a-block jackknife (Künsch 1989) over 5 to 12 consecutive blocks,
    plus the prior's share of what the data leave open.
    """
    root = np.sqrt(weights / weights.sum())
    rows, targets = design * root[:, None], values * root
    precision = _DAYS_PER_OBSERVATION / prior_sd**2
    residuals = (values - _median(values)) * root
    for step in range(_HUBER_STEPS + _BISQUARE_STEPS):
        scale = max(_MAD_TO_SD * _median(np.abs(residuals)), _LEAST_SCALE)
        size = np.abs(residuals) / scale
        if step < _HUBER_STEPS:
            trust = _HUBER / np.maximum(size, _HUBER)
        else:
            trust = np.maximum(1 - (size / _BISQUARE) ** 2, 1e-3) ** 2
        penalty = scale**2 * precision + shrink
        trusted = rows.T * trust
        normal = trusted @ rows + np.diag(penalty)
        coefficients = np.linalg.solve(normal, trusted @ targets)
        residuals = targets - rows @ coefficients

    # Reweighting treats the weights as given; the slope of the influence function corrects that.
    inner = np.minimum(size / _BISQUARE, 1) ** 2
    damping = max(((1 - inner) * (1 - 5 * inner)).sum() / trust.sum(), 0.5)
    spread = _jackknife(trusted, rows, residuals, normal) / damping
    pull = np.linalg.solve(normal, np.diag(penalty * np.where(np.isinf(prior_sd), 0, prior_sd)))
    final = trust * root**2
    return Fit(coefficients, np.vstack([spread, pull.T]), len(spread) - 1, final / final.sum())


def _jackknife(trusted: Floats, rows: Floats, residuals: Floats, normal: Floats) -> Floats:
    """One row per block, such that their outer products sum to the covariance."""
    count = len(rows)
    blocks = min(max(count // _BLOCK_DAYS, _MIN_BLOCKS), _MAX_BLOCKS, count)
    edges = np.arange(blocks + 1) * count // blocks
    parts = [trusted[:, a:b] @ rows[a:b] for a, b in pairwise(edges.tolist())]
    scores = np.add.reduceat(trusted * residuals, edges[:-1], axis=1).T
    shifts = np.linalg.solve(normal - np.array(parts), scores[:, :, None])[:, :, 0]
    return (shifts - shifts.mean(axis=0)) * np.sqrt((blocks - 1) / blocks)


def _median(values: Floats) -> float:
    """Several times faster than np.median on short arrays."""
    ordered = np.sort(values)
    return float(ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2
