"""Robust Bayesian regression of a daily series on its conditions, slow growth and steps.

    value = columns · coefficients + curve(day) + noise

Written out on NumPy and SciPy: statsmodels' state-space models take no priors, outliers or search
for steps, and a night has some milliseconds for each series.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack
from scipy.ndimage import median_filter

from rawaves_core.checks import Floats
from rawaves_core.ship_model import noise
from rawaves_core.ship_model.timeline import STEP_SD, Timeline

_ROUNDS = 3
_MOST_STEPS = 12
_OUTLIER_SD = 2.5
_MAD_TO_SD = 1.4826
# The guess of the noise's size counts as this many rows.
_GUESS_ROWS = 4
# Tried for the noise: the lasting part's variance over a usual row's own, and its days.
_LASTING, _MEMORY_DAYS = (0.15, 0.5, 1.5, 4.5), (2.0, 5.0, 12.0)
_USUAL_NOISE = 0.5, 5.0
# Tried for the growth: how far its yearly rate wanders, with ln of each one's prior odds.
_ROUGHNESS, _ROUGHNESS_ODDS = (0.015, 0.05, 0.15, 0.4), (0.0, 0.0, -1.5, -4.0)
_SEARCH_ROUGHNESS = 0.05


@dataclass(frozen=True)
class Rows:
    """A linear problem. `variance` is a guess of each row's own noise; the fit scales it."""

    values: Floats
    columns: Floats
    variance: Floats


@dataclass(frozen=True)
class Prior:
    """Of the coefficients. The first is the series' level.

    `guard` is given the whitened columns, and returns further precision for each coefficient: not
    knowledge but distrust of the data, so it widens the covariance.
    """

    mean: Floats
    covariance: Floats
    non_negative: tuple[int, ...] = ()
    guard: Callable[[Floats, Callable[[Floats], Floats]], Floats] | None = None


@dataclass(frozen=True)
class Series:
    """`estimate` and `covariance` are of the coefficients, then the ramps, then the steps."""

    timeline: Timeline
    steps: tuple[float, ...]
    estimate: Floats
    covariance: Floats
    count: int

    @property
    def coefficients(self) -> Floats:
        return self.estimate[: self.count]

    def columns(self, day: Floats) -> Floats:
        return self.timeline.columns(day, self.steps)

    def curve(self, columns: Floats) -> Floats:
        """For rows of `columns`, or any sum of them."""
        return columns @ self.estimate[self.count :]

    def step(self, day: float) -> tuple[float, float]:
        """The size of one of `steps`, and its standard deviation."""
        at = self.steps.index(day) - len(self.steps)
        return float(self.estimate[at]), float(np.sqrt(self.covariance[at, at]))

    @property
    def found(self) -> tuple[float, ...]:
        """The steps that were not listed."""
        return self.steps[len(self.timeline.listed) :]

    def sd(self, columns: Floats) -> Floats:
        spread = columns @ self.covariance[self.count :, self.count :]
        return np.sqrt(np.maximum((spread * columns).sum(axis=-1), 0))


@dataclass(frozen=True)
class _Noise:
    gain: Floats
    weight: Floats
    carry: Floats

    def whiten(self, columns: NDArray) -> Floats:
        rows = np.ascontiguousarray(columns.reshape(len(columns), -1), float)
        return noise.whiten(rows, self.gain, self.weight, self.carry)


def fit_series(
    timeline: Timeline, given: Rows | Callable[[Floats, Floats, bool], Rows], prior: Prior
) -> Series:
    """A problem that is not linear gives its rows near the last round's coefficients and curve.

    It is also told whether those are the prior's, in the first round.
    """
    day, count = timeline.day, len(prior.mean)
    growth = timeline.columns(day, timeline.listed)
    precisions = {r: timeline.growth_precision(r) for r in _ROUGHNESS}
    own = np.linalg.inv(prior.covariance)
    coefficients, curve, spent = prior.mean, np.zeros(len(day)), 0.0
    found: tuple[float, ...] = ()
    rounds = _ROUNDS if callable(given) else _ROUNDS - 1
    for turn in range(rounds):
        rows = given(coefficients, curve, turn == 0) if callable(given) else given
        left = rows.values - rows.columns @ coefficients - curve
        if turn == 0:  # a running median follows steps, which must not pass for outliers
            left = left - median_filter(left, min(11, len(left)), mode="mirror")
        model = _noise_of(left, rows.variance, day, spent, choose=turn > 0)
        offset = rows.values - rows.columns @ prior.mean
        white = model.whiten(np.column_stack([offset, rows.columns, growth]))
        guard = (
            prior.guard(white[:, 1 : count + 1], model.whiten) if prior.guard else 0 * prior.mean
        )
        problem = _Problem(white, white.T @ white, own + np.diag(guard), timeline.size * STEP_SD)
        if timeline.search:
            problem, found = _with_steps(problem, precisions[_SEARCH_ROUGHNESS][0], timeline, model)
        if turn == rounds - 1:
            shift, covariance = _average(problem, list(precisions.values()))
        else:
            shift, root, _ = problem.solve(precisions[_SEARCH_ROUGHNESS][0])
            covariance = root.T @ root
        shift = _not_negative(shift, covariance, prior)
        spent = float((covariance * problem.gram[1:, 1:]).sum())
        coefficients = prior.mean + shift[:count]
        curve = np.hstack([growth, day[:, None] >= np.array(found)]) @ shift[count:]

    pull = covariance[:, :count] * guard
    covariance = covariance + pull @ prior.covariance @ pull.T
    estimate = np.concatenate([coefficients, shift[count:]])
    return Series(timeline, (*timeline.listed, *found), estimate, covariance, count)


@dataclass(frozen=True)
class _Problem:
    """Whitened columns: the values less the prior's, the coefficients', the ramps, the steps."""

    white: Floats
    gram: Floats
    precision: Floats
    step_sd: float

    def solve(self, growth_precision: Floats) -> tuple[Floats, Floats, float]:
        """Shift from the prior, the covariance's root R (RᵀR), and ln evidence but for priors."""
        normal = self.gram[1:, 1:].copy()
        own, steps = len(self.precision), len(self.precision) + len(growth_precision)
        normal[:own, :own] += self.precision
        normal[own:steps, own:steps] += growth_precision
        normal[steps:, steps:] += np.eye(len(normal) - steps) / self.step_sd**2
        factor, fault = lapack.dpotrf(normal, lower=1)
        if fault:
            raise np.linalg.LinAlgError("the normal equations are singular")
        root = lapack.dtrtri(factor, lower=1)[0]
        half = root @ self.gram[1:, 0]
        return root.T @ half, root, float(half @ half / 2 + np.log(root.diagonal()).sum())


def _with_steps(
    problem: _Problem, growth_precision: Floats, timeline: Timeline, model: _Noise
) -> tuple[_Problem, tuple[float, ...]]:
    """Add the likeliest step for as long as one is likelier than none."""
    cross, square = noise.step_products(problem.white, model.gain, model.weight, model.carry)
    odds = timeline.step_odds.copy()
    found: list[float] = []
    for step in timeline.listed:
        odds[timeline.beside(step)] = -np.inf
    while len(found) < _MOST_STEPS:
        shift, root, _ = problem.solve(growth_precision)
        score = cross[:, 0] - cross[:, 1:] @ shift
        known = cross[:, 1:] @ root.T
        information = np.maximum(square - np.einsum("ij,ij->i", known, known), 0)
        evidence = score**2 / (information + problem.step_sd**-2) / 2
        evidence -= np.log1p(information * problem.step_sd**2) / 2
        evidence += np.where(score < 0, odds[:, 0], odds[:, 1])
        if evidence[row := int(evidence.argmax())] <= 0:
            break
        found.append(float(timeline.day[row]))
        odds[timeline.beside(found[-1])] = -np.inf
        column = model.whiten(timeline.day >= found[-1])
        more = noise.step_products(column, model.gain, model.weight, model.carry)[0]
        gram = np.block([[problem.gram, cross[row, :, None]], [cross[row], square[row]]])
        problem, cross = replace(problem, gram=gram), np.hstack([cross, more])
    return problem, tuple(found)


def _average(problem: _Problem, growths: list[tuple[Floats, float]]) -> tuple[Floats, Floats]:
    """Shift and covariance, averaged over the kinds of growth by their evidence."""
    fits = [problem.solve(precision) for precision, _ in growths]
    evidence = np.array([fit[2] + det / 2 for fit, (_, det) in zip(fits, growths, strict=True)])
    evidence += _ROUGHNESS_ODDS
    chance = np.exp(evidence - evidence.max())
    chance /= chance.sum()
    mean = chance @ np.array([shift for shift, _, _ in fits])
    spreads = [root.T @ root + np.outer(shift - mean, shift - mean) for shift, root, _ in fits]
    return mean, np.tensordot(chance, spreads, 1)


def _not_negative(shift: Floats, covariance: Floats, prior: Prior) -> Floats:
    """The estimate, given that the coefficients which came out below zero are zero."""
    held: list[int] = []
    result = shift
    while below := [i for i in prior.non_negative if prior.mean[i] + result[i] < -1e-9]:
        held += below
        excess = prior.mean[held] + shift[held]
        result = shift - covariance[:, held] @ np.linalg.solve(
            covariance[np.ix_(held, held)], excess
        )
        result[held] = -prior.mean[held]
    return result


def _noise_of(left: Floats, guess: Floats, day: Floats, spent: float, *, choose: bool) -> _Noise:
    """The likeliest noise for these residuals, of which the fit has used `spent` rows' worth.

    An outlier keeps its row, with a variance that grows as the fourth power of its size.
    """
    usual, gap = median(guess), np.diff(day, prepend=-np.inf)
    size = np.abs(left) / np.sqrt(guess + usual)
    spread = (len(day) * _MAD_TO_SD * median(size) + _GUESS_ROWS) / (len(day) + _GUESS_ROWS)
    excess = np.maximum(size / (_OUTLIER_SD * spread), 1)
    own, bounded = guess * excess**4, (left / excess)[:, None]
    rows = max(len(day) - spent, 0) + _GUESS_ROWS
    carries = {days: np.exp(-gap / days) for days in _MEMORY_DAYS}

    def tried(lasting: float, days: float) -> tuple[float, float, float, float]:
        gain, weight = noise.gains(guess, lasting * usual, carries[days])
        white = noise.whiten(bounded, gain, weight, carries[days])[:, 0]
        scale = (float(white @ white) + _GUESS_ROWS) / rows
        unusual = np.log(lasting / _USUAL_NOISE[0]) ** 2 + np.log(days / _USUAL_NOISE[1]) ** 2
        return np.log(weight).sum() - rows / 2 * np.log(scale) - unusual / 3, scale, lasting, days

    best = tried(*_USUAL_NOISE)
    if choose:
        best = max(best, *(tried(size, best[3]) for size in _LASTING if size != best[2]))
        best = max(best, *(tried(best[2], days) for days in _MEMORY_DAYS if days != best[3]))
    _, scale, lasting, days = best
    return _Noise(*noise.gains(scale * own, scale * lasting * usual, carries[days]), carries[days])


def median(values: Floats) -> float:
    """Several times faster than np.median on short arrays."""
    return float(np.partition(values, len(values) // 2)[len(values) // 2])


def normal(x: Any, sd: Any) -> Any:
    """The normal density, but for its constant."""
    return np.exp(-0.5 * (x / sd) ** 2) / sd
