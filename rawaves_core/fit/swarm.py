"""The losses and the adaptive particle swarm of Mittendorf et al. (2022), section 3."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.config import Config
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from scipy.special import huber
from scipy.stats import qmc

Loss = Callable[[NDArray], NDArray]

#: Eqs. 22 to 25, of the residual y − ŷ.
LOSSES: dict[str, Loss] = {
    "squared": np.square,
    "absolute": np.abs,
    "huber": lambda residual: huber(1.35, residual),
    "logcosh": lambda residual: np.logaddexp(residual, -residual) - np.log(2),
}

_PARTICLES = 25
_TOLERANCE = 1e-6
_PATIENCE = 100  # generations in which the loss must fall by the tolerance
_UNDEFINED = 1e12  # the loss where the model has no value

# pymoo would print this advice to stdout, among the results.
Config.warnings["not_compiled"] = False


def asymmetric_loss(gamma: float) -> Loss:
    """Eq. 30, whose minimum is the γ-expectile. It prints γ − 1 for 1 − γ."""
    return lambda residual: np.where(residual < 0, 1 - gamma, gamma) * residual**2


class _Problem(Problem):
    def __init__(self, objective: Loss, lowest: NDArray, highest: NDArray) -> None:
        super().__init__(n_var=lowest.size, n_obj=1, xl=lowest, xu=highest)
        self.objective = objective

    def _evaluate(self, positions: NDArray, out: dict, *_: object, **__: object) -> None:
        with np.errstate(all="ignore"):
            out["F"] = np.fmin(self.objective(positions), _UNDEFINED)


def minimise(
    objective: Loss, start: NDArray, lowest: NDArray, highest: NDArray, generations: int, seed: int
) -> NDArray:
    """The best position that the swarm finds. `objective` takes one position in each row.

    One particle begins at `start`, so the result is never worse than that; the others begin on a
    Latin hypercube.
    """
    positions = qmc.LatinHypercube(start.size, seed=seed).random(_PARTICLES)
    positions = qmc.scale(positions, lowest, highest)
    positions[0] = np.clip(start, lowest, highest)
    swarm = PSO(_PARTICLES, positions, w=0.9, c1=2.0, c2=2.0, max_velocity_rate=0.025)
    swarm.setup(_Problem(objective, lowest, highest), termination=NoTermination(), seed=seed)
    best = []
    for _ in range(generations):
        swarm.next()
        best.append(swarm.opt[0].F[0])
        if len(best) > _PATIENCE and best[-_PATIENCE - 1] - best[-1] < _TOLERANCE:
            break
    return swarm.opt[0].X
