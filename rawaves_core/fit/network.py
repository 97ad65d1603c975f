"""Train a head-sea network as Martić, Degiuli and Grlj (2023) do in their section 4.

No maintained Python library has Levenberg–Marquardt with Bayesian regularisation, so Eqs. 6 to 11
are written out here.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rawaves_core.checks import number
from rawaves_core.fit.samples import Samples
from rawaves_core.fit.scores import nrmse
from rawaves_core.transfer.network import Network, NetworkTransfer, froude_scaled, network_inputs

__all__ = ["NetworkFit", "fit_network"]

NEURONS = 7
ITERATIONS = 500
FEWEST_POINTS = 20
#: The length at which a scale-free network sees every ship.
REFERENCE_LPP_M = 200.0

# A component this much weaker than the first is rounding error, which scaling would blow up.
_WEAKEST_COMPONENT = 1e-3
_HIGHEST_DAMPING = 1e10
_STARTS = 3
_TRIAL_ITERATIONS = 50


@dataclass(frozen=True)
class NetworkFit:
    """A trained network and how its training went. `test_nrmse` is NaN if nothing was held out."""

    method: NetworkTransfer
    training_points: int
    test_points: int
    training_nrmse: float
    test_nrmse: float
    iterations: int
    weights: int
    effective_weights: float


def fit_network(
    data: Sequence[Samples],
    *,
    neurons: int = NEURONS,
    iterations: int = ITERATIONS,
    test_share: float = 0.05,
    scale_free: bool = False,
    seed: int = 0,
    name: str = "fitted network",
) -> NetworkFit:
    """Standardise, take principal components, and train one tanh layer on head-sea points.

    Args:
        test_share: the share of the points, drawn at random, that is kept out of the training.
        scale_free: bring every ship to one length by Froude's law first, so that models and ships
            can be mixed. The paper's inputs are in metres and knots, at full scale.
    """
    number("neurons", neurons, 1)
    number("iterations", iterations, 1)
    number("test_share", test_share, 0, 0.5)
    if any((each.heading_deg < 180).any() for each in data):
        raise ValueError("a network is for head seas only, so every heading_deg must be 180")
    caw = np.concatenate([np.zeros(0), *(each.caw for each in data)])
    if caw.size < FEWEST_POINTS:
        raise ValueError(f"a network needs {FEWEST_POINTS} points in head seas; got {caw.size}")
    scaled_to_m = REFERENCE_LPP_M if scale_free else None
    inputs = froude_scaled(np.vstack([_inputs(each) for each in data]), scaled_to_m)

    random = np.random.default_rng(seed)
    tested, trained = np.split(random.permutation(caw.size), [int(np.ceil(test_share * caw.size))])
    if np.ptp(caw[trained]) == 0 or np.ptp(inputs[trained, -1]) == 0:
        raise ValueError("a network needs points that differ in wave length and in caw")
    scaling, components = _principal_components(inputs[trained])
    middle, reach = _middle_and_reach(caw[trained])
    best = _train(components, (caw[trained] - middle) / reach, neurons, iterations, random)

    first, second = _layers(best.weights, components.shape[1])
    layers = {"w1": first[:, :-1], "b1": first[:, -1], "w2": second[:-1], "b2": second[-1]}
    limits = {"input_min": inputs.min(axis=0), "input_max": inputs.max(axis=0)}
    output = {"r0": reach, "m0": middle, "scale": 1.0, "scaled_to_m": scaled_to_m}
    keys: dict = scaling | limits | layers | output
    network = Network(**keys)
    predicted = network.predict(inputs)
    return NetworkFit(
        method=NetworkTransfer(name, (network,)),
        training_points=trained.size,
        test_points=tested.size,
        training_nrmse=nrmse(caw[trained], predicted[trained]),
        test_nrmse=nrmse(caw[tested], predicted[tested]) if tested.size else np.nan,
        iterations=best.iterations,
        weights=best.weights.size,
        effective_weights=best.gamma,
    )


def _inputs(each: Samples) -> NDArray:
    draught_m = (each.draught_fore_m + each.draught_aft_m) / 2
    return network_inputs(each.ship, each.speed_ms, each.omega, draught_m)


def _middle_and_reach(values: NDArray) -> tuple[NDArray, NDArray]:
    """What maps each column onto −1 to 1."""
    return (values.max(axis=0) + values.min(axis=0)) / 2, np.ptp(values, axis=0) / 2


def _principal_components(inputs: NDArray) -> tuple[dict, NDArray]:
    """The network's keys for its inputs, and the components from −1 to 1 with a column of ones."""
    mean, deviation = inputs.mean(axis=0), inputs.std(axis=0, ddof=1)
    varies = deviation > 1e-9 * np.abs(mean)
    deviation = np.where(varies, deviation, 1.0)
    standard = (inputs - mean) / deviation * varies
    _, strengths, axes = np.linalg.svd(standard, full_matrices=False)
    axes = axes[strengths > _WEAKEST_COMPONENT * strengths[0]] * varies
    components = standard @ axes.T
    middle, reach = _middle_and_reach(components)
    scaling = {"input_mean": mean, "input_std": deviation, "pca": axes}
    scaled = np.column_stack([(components - middle) / reach, np.ones(len(inputs))])
    return scaling | {"pca_mid": middle, "pca_range": reach}, scaled


@dataclass(frozen=True)
class _State:
    """F = β·E_D + α·E_W is what the training minimises; γ weights are effectively in use."""

    weights: NDArray
    alpha: float = 0.0
    beta: float = 1.0
    gamma: float = 0.0
    damping: float = 0.005
    iterations: int = 0


def _layers(weights: NDArray, columns: int) -> tuple[NDArray, NDArray]:
    """The hidden layer's weights and the output's, each with its bias last."""
    neurons = weights.size // (columns + 1)
    return weights[: neurons * columns].reshape(neurons, columns), weights[neurons * columns :]


def _outputs(weights: NDArray, inputs: NDArray) -> NDArray:
    first, second = _layers(weights, inputs.shape[1])
    return np.tanh(inputs @ first.T) @ second[:-1] + second[-1]


def _fill_jacobian(jacobian: NDArray, weights: NDArray, inputs: NDArray) -> None:
    """Each point's derivatives by the weights, in place: allocating them anew doubles the time."""
    columns = inputs.shape[1]
    first, second = _layers(weights, columns)
    hidden = np.tanh(inputs @ first.T)
    for neuron, slope in enumerate(((1 - hidden**2) * second[:-1]).T):
        np.multiply(slope[:, None], inputs, out=jacobian[:, neuron * columns :][:, :columns])
    jacobian[:, first.size : -1] = hidden
    jacobian[:, -1] = 1


def _train(
    inputs: NDArray, target: NDArray, neurons: int, iterations: int, random: np.random.Generator
) -> _State:
    """Try a few random starts briefly, and go on with the one that leaves the least noise."""
    starts = random.uniform(-0.7, 0.7, (_STARTS, neurons * (inputs.shape[1] + 1) + 1))
    trial = min(_TRIAL_ITERATIONS, iterations)
    trials = [_descend(_State(weights), inputs, target, trial) for weights in starts]
    return _descend(max(trials, key=lambda state: state.beta), inputs, target, iterations)


def _descend(state: _State, inputs: NDArray, target: NDArray, iterations: int) -> _State:
    jacobian = np.empty((target.size, state.weights.size))
    while state.iterations < iterations and (better := _step(state, inputs, target, jacobian)):
        state = better
    return state


def _step(state: _State, inputs: NDArray, target: NDArray, jacobian: NDArray) -> _State | None:
    """One Levenberg–Marquardt step and the new α and β; None if no step lowers F."""
    weights, alpha, beta, damping = state.weights, state.alpha, state.beta, state.damping
    errors = target - _outputs(weights, inputs)
    _fill_jacobian(jacobian, weights, inputs)
    # One decomposition of JᵀJ serves every trial damping, and the trace in Eq. 8.
    curvatures, axes = np.linalg.eigh(jacobian.T @ jacobian)
    curvatures = beta * np.maximum(curvatures, 0)
    downhill = axes.T @ (beta * (errors @ jacobian) - alpha * weights)
    before = beta * errors @ errors + alpha * weights @ weights

    while damping < _HIGHEST_DAMPING:
        trial = weights + axes @ (downhill / (curvatures + alpha + damping))
        errors = target - _outputs(trial, inputs)
        if beta * errors @ errors + alpha * trial @ trial < before:
            # Eq. 8. At the first step α is 0, and the damping is all that holds the weights.
            gamma = float(np.sum(curvatures / (curvatures + (alpha or damping))))
            gamma = min(gamma, target.size - 1)
            return _State(
                trial,
                alpha=gamma / (2 * max(trial @ trial, 1e-12)),
                beta=(target.size - gamma) / (2 * max(errors @ errors, 1e-12)),
                gamma=gamma,
                damping=max(damping / 10, 1e-12),
                iterations=state.iterations + 1,
            )
        damping *= 10
    return None
