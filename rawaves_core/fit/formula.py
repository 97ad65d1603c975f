"""Calibrate the formula's parameters and its 90 % band: Mittendorf et al. (2022), sections 3, 4."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from rawaves_core.checks import number, one_of
from rawaves_core.fit.samples import Samples
from rawaves_core.fit.swarm import LOSSES, Loss, asymmetric_loss, minimise
from rawaves_core.transfer.formula import N_PARAMETERS, Formula, formula_caw
from rawaves_core.transfer.published import MITTENDORF, PARAMETER_TABLE

__all__ = ["fit_formula"]

BANDS = ("calibrated", "paper")
GENERATIONS = 500
#: A group with fewer points keeps the published parameters.
FEWEST_POINTS = 10

_TAIL = 0.05  # the share of points beyond each bound
# The paper adds "multiple artificial samples" of C_AW = 0 beyond λ/L = 2.5, and does not say where.
_LONG_WAVES = np.array([2.75, 3.5, 5.0])
_MOST_LONG_WAVE_SHARE = 0.25
_BASELINE = {"slender": "original", "blunt": "original_cb_above_075"}


def fit_formula(
    data: Sequence[Samples],
    *,
    loss: str = "squared",
    band: str = "calibrated",
    generations: int = GENERATIONS,
    seed: int = 0,
    name: str = "fitted formula",
) -> Formula:
    """The formula fitted to these points, slender and blunt ships apart, with its band.

    A parameter that moves none of the points keeps the value of Liu and Papanikolaou (2020).

    Args:
        loss: "squared", "absolute", "huber" or "logcosh", for the mean curve.
        band: "paper" takes γ = 0.05 and 0.95 in the asymmetric squared loss. That fits
            expectiles, which hold 75 % of normal scatter. "calibrated" takes the γ whose
            expectiles are the residuals' 5 and 95 % quantiles, then sets each bound's offset
            x30 so that 5 % of the points lie beyond it.
        generations: the most that each swarm may take.
    """
    one_of("loss", loss, LOSSES)
    one_of("band", band, BANDS)
    number("generations", generations, 1)
    groups = fitted_groups(data)
    if not groups:
        raise ValueError(
            f"a fit needs {FEWEST_POINTS} points of slender ships (C_B below "
            f"{MITTENDORF.blunt_from:.2f}) or {FEWEST_POINTS} of blunt ones"
        )
    curves = {
        group: [PARAMETER_TABLE[f"{group}_{curve}"] for curve in ("mean", "lower", "upper")]
        for group in _BASELINE
    }
    for group, members in groups.items():
        baseline = np.array(PARAMETER_TABLE[_BASELINE[group]])
        fitted = _fit_group(members, baseline, LOSSES[loss], band, generations, seed)
        curves[group] = [tuple(parameters) for parameters in fitted]
    ranges = _ranges([each for members in groups.values() for each in members])
    mean, lower, upper = (
        Formula(name + suffix, curves["slender"][index], curves["blunt"][index], ranges=ranges)
        for index, suffix in enumerate(("", " (lower)", " (upper)"))
    )
    return replace(mean, band=(lower, upper))


def group_of(each: Samples) -> str:
    return "blunt" if each.ship.block_coefficient >= MITTENDORF.blunt_from else "slender"


def fitted_groups(data: Sequence[Samples]) -> dict[str, list[Samples]]:
    """The slender and the blunt ships, if they have enough points to be fitted."""
    groups = {g: [e for e in data if group_of(e) == g and e.caw.size] for g in _BASELINE}
    return {g: ships for g, ships in groups.items() if count_points(ships) >= FEWEST_POINTS}


def count_points(data: Sequence[Samples]) -> int:
    return sum(each.caw.size for each in data)


def _fit_group(
    data: list[Samples], baseline: NDArray, loss: Loss, band: str, generations: int, seed: int
) -> list[NDArray]:
    """x1 to x30 of the mean, the lower and the upper curve."""
    training = [*data, *map(_long_waves, data)]
    target = np.concatenate([each.caw for each in training])
    given = _arguments(training)
    model: Callable[[NDArray], NDArray] = partial(formula_caw, **given)
    lowest, highest = (np.array(PARAMETER_TABLE[key]) for key in ("search_min", "search_max"))
    # The formula refuses a trim angle of 4/x16, and must not refuse the ships that it is fitted to.
    steepest = np.max(np.abs(given["draught_aft_m"] - given["draught_fore_m"]) / given["lpp_m"])
    highest[15] = np.clip(3.9 / max(steepest, 1e-3), lowest[15] + 1, highest[15])
    felt = _felt(model, baseline)

    def residuals(parameters: NDArray) -> NDArray:
        return (target - model(parameters))[: count_points(data)]

    def search(loss: Loss, start: NDArray, side: int) -> NDArray:
        free = np.r_[felt[:-1], side != 0]
        low, high = lowest.copy(), highest.copy()
        low[-1], high[-1] = sorted((0, side * highest[-1]))
        best = np.r_[start[:-1], side * 0.1]

        def objective(positions: NDArray) -> NDArray:
            parameters = np.tile(best, (len(positions), 1))
            parameters[:, free] = positions
            return loss(target - model(parameters.T[..., None])).mean(axis=1)

        best[free] = minimise(objective, best[free], low[free], high[free], generations, seed)
        return best

    curves = [mean := search(loss, baseline, 0)]
    for side in (-1, 1):
        tail = _TAIL if band == "paper" else _expectile_tail(side * residuals(mean))
        bound = search(asymmetric_loss(tail if side < 0 else 1 - tail), mean, side)
        if band == "calibrated":
            bound[-1] += side * _upper_quantile(side * residuals(bound))
        curves.append(bound)
    return curves


def _long_waves(each: Samples) -> Samples:
    """Artificial points of no resistance, which stand in for the formula's cut-off.

    Each tested speed and heading gets them, unless they would then outweigh the measurements.
    """
    conditions = np.column_stack([each.froude, each.heading_deg])
    conditions = np.unique(conditions, axis=0)
    most = max(int(_MOST_LONG_WAVE_SHARE * each.caw.size / _LONG_WAVES.size), 1)
    rows = np.linspace(0, len(conditions) - 1, min(most, len(conditions))).round().astype(int)
    froude, heading_deg = np.repeat(conditions[rows], _LONG_WAVES.size, axis=0).T
    ratio = np.tile(_LONG_WAVES, rows.size)
    return replace(
        each, froude=froude, heading_deg=heading_deg, wave_length_ratio=ratio, caw=0 * ratio
    )


def _arguments(data: Sequence[Samples]) -> dict:
    """The keywords of `formula_caw`, with one value for each point."""
    columns: list[dict] = [
        {
            "lpp_m": each.ship.lpp_m,
            "beam_m": each.ship.beam_m,
            "block_coefficient": each.ship.block_coefficient_at(
                (each.draught_fore_m + each.draught_aft_m) / 2
            ),
            "entrance_length_m": each.ship.entrance_length_m,
            "run_length_m": each.ship.run_length_m,
            "gyradius_ratio": each.ship.gyradius_ratio,
            "draught_fore_m": each.draught_fore_m,
            "draught_aft_m": each.draught_aft_m,
            "froude": each.froude,
            "heading_deg": each.heading_deg,
            "wave_length_ratio": each.wave_length_ratio,
        }
        for each in data
    ]
    return {
        key: np.concatenate([np.full(of["froude"].size, of[key]) for of in columns])
        for key in columns[0]
    }


def _felt(model: Callable[[NDArray], NDArray], baseline: NDArray) -> NDArray:
    """Which parameters move any point. Even-keel tests say nothing of the trim terms, for one."""
    nudged = baseline[:, None] * (1 + 0.01 * np.eye(N_PARAMETERS))
    return np.abs(model(nudged[..., None]) - model(baseline)).max(axis=1) > 1e-9


def _upper_quantile(residuals: NDArray) -> float:
    """The value that a fresh residual exceeds at most 5 % of the time, if there are 19 or more."""
    beyond = max(int((residuals.size + 1) * _TAIL), 1)
    return float(np.sort(residuals)[-beyond]) + 1e-9  # the point itself counts as inside


def _expectile_tail(residuals: NDArray) -> float:
    """1 − γ of the expectile that lies at the upper quantile: 0.012 if normal."""
    excess = residuals - _upper_quantile(residuals)
    return float(np.clip(np.maximum(excess, 0).sum() / np.abs(excess).sum(), 0.005, _TAIL))


def _ranges(data: Sequence[Samples]) -> tuple[tuple[str, float, float], ...]:
    """The span of the hull forms and speeds, rounded outwards. C_AW does not depend on size."""
    given = _arguments(data)
    deepest_m = np.maximum(given["draught_fore_m"], given["draught_aft_m"])
    quantities = {
        "L/B": given["lpp_m"] / given["beam_m"],
        "B/T": given["beam_m"] / deepest_m,
        "C_B": given["block_coefficient"],
        "Fn": given["froude"],
    }
    return tuple(
        (name, max(round(values.min() - 0.006, 2), 0.0), round(values.max() + 0.006, 2))
        for name, values in quantities.items()
    )
