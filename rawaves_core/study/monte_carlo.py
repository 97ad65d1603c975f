"""Errors of the inputs, carried to the median sea margin of a class by Monte Carlo.

The sources are those that Mittendorf et al. (2023) discuss in section 5. A bias is drawn once for
the class, or once per vessel for its own sensors, and so never averages out over time. Scatter is
drawn per vessel and day. The spectral integral is not repeated for each draw: every sample brings
its value at a few shifted inputs, and a draw interpolates between those.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from rawaves_core.checks import Floats

# The shifts at which `Responses` are evaluated: factors, and degrees.
PERIOD_STEP, SPEED_STEP, DIRECTION_STEP_DEG = 1.12, 1.03, 20.0
MAX_SAMPLES = 256

SOURCES = {
    "theory": (
        *("hs", "period", "direction", "stw", "wind_coefficients"),
        *("transfer_function", "calm_water"),
    ),
    "empirical": ("stw", "power", "propulsive_efficiency", "calm_water"),
}
_ALL_SOURCES = tuple(dict.fromkeys(name for names in SOURCES.values() for name in names))
_PER_VESSEL = ("stw", "power")
_BAND_EDGE = float(ndtri(0.95))

Draws = NDArray[np.float32]


@dataclass(frozen=True)
class Error:
    """Standard deviations: fractions; degrees for direction; 1 for the transfer function's band."""

    bias: float = 0.0
    scatter: float = 0.0


@dataclass(frozen=True)
class Responses:
    """Samples of equal weight. Forces are fractions of each one's calm-water resistance.

    `vessel` and `vessel_day` number the vessels and their days from 0.
    """

    vessel: NDArray[np.intp]
    vessel_day: NDArray[np.intp]
    waves: Floats
    wind: Floats
    total: Floats
    waves_lower: Floats
    waves_upper: Floats
    waves_shorter: Floats
    waves_longer: Floats
    waves_backed: Floats
    waves_veered: Floats
    waves_faster: Floats
    calm_faster: Floats


def median_margins(
    samples: Responses, basis: str, errors: Mapping[str, Error], draws: int, seed: int
) -> dict[str, Floats]:
    """Draws of the median margin, for each source alone and for `all` together."""
    drawn = {
        name: _draw(samples, name, errors[name], draws, seed)
        for name in SOURCES[basis]
        if errors.get(name, Error()) != Error()
    }
    margin = _theory if basis == "theory" else _empirical
    cases = {name: {name: values} for name, values in drawn.items()} | {"all": drawn}
    count = len(samples.vessel)
    medians = {}
    for name, case in cases.items():
        ordered = np.sort(np.broadcast_to(margin(samples, case), (draws, count)), axis=1)
        medians[name] = ordered[:, [(count - 1) // 2, count // 2]].mean(axis=1, dtype=float)
    return medians


def _draw(samples: Responses, name: str, error: Error, draws: int, seed: int) -> Draws:
    columns = max(MAX_SAMPLES, len(samples.vessel))
    bias, scatter = _standard_normals(_ALL_SOURCES.index(name), draws, columns, seed)
    values = error.bias * (bias[:, samples.vessel] if name in _PER_VESSEL else bias[:, :1])
    if error.scatter:
        values = values + error.scatter * scatter[:, samples.vessel_day]
    return values.astype(np.float32, copy=False)


@lru_cache(maxsize=len(_ALL_SOURCES))
def _standard_normals(source: int, draws: int, columns: int, seed: int) -> tuple[Draws, Draws]:
    """A Latin hypercube for the biases, since few draws must give their spread, and scatter."""
    generator = np.random.default_rng([seed, source])
    strata = ndtri((np.arange(draws) + 0.5) / draws).astype(np.float32)
    bias = generator.permuted(np.tile(strata[:, None], columns), axis=0)
    return bias, generator.standard_normal((draws, columns), dtype=np.float32)


def _single(values: Floats) -> Draws:
    return values.astype(np.float32)


def _parabola(below: Floats, middle: Floats, above: Floats, steps: Draws) -> Draws:
    """The change from `middle` along the parabola through three values a step apart.

    Past two steps, where a parabola would run away, the change is held.
    """
    steps = np.clip(steps, -2, 2)
    return steps * (_single((above - below) / 2) + steps * _single((above + below) / 2 - middle))


def _calm(samples: Responses, drawn: Mapping[str, Draws]) -> Draws:
    exponent = _single(np.log(samples.calm_faster) / np.log(SPEED_STEP))
    return np.exp(drawn.get("stw", 0) * exponent + drawn.get("calm_water", 0))


def _theory(samples: Responses, drawn: Mapping[str, Draws]) -> Draws:
    """(R_waves + R_wind) / R_calm. A relative error e is the factor exp(e)."""
    middle = samples.waves
    waves = _single(middle)
    if "period" in drawn:
        steps = drawn["period"] / float(np.log(PERIOD_STEP))
        waves = waves + _parabola(samples.waves_shorter, middle, samples.waves_longer, steps)
    if "direction" in drawn:
        steps = drawn["direction"] / DIRECTION_STEP_DEG
        waves = waves + _parabola(samples.waves_backed, middle, samples.waves_veered, steps)
    if "stw" in drawn:
        waves = waves + drawn["stw"] * _single((samples.waves_faster - middle) / np.log(SPEED_STEP))
    if "transfer_function" in drawn:
        edges = drawn["transfer_function"] / _BAND_EDGE
        up, down = _single(samples.waves_upper - middle), _single(middle - samples.waves_lower)
        waves = waves + edges * np.where(edges > 0, up, down)
    waves = waves * np.exp(2 * drawn.get("hs", np.float32(0)))
    wind = _single(samples.wind) * np.exp(drawn.get("wind_coefficients", np.float32(0)))
    return (waves + wind) / _calm(samples, drawn)


def _empirical(samples: Responses, drawn: Mapping[str, Draws]) -> Draws:
    """P η / (V R_calm) - 1. The wind is subtracted and added again, so its errors cancel."""
    none = np.float32(0)
    gain = drawn.get("power", none) + drawn.get("propulsive_efficiency", none)
    return (
        _single(samples.total) * np.exp(gain - drawn.get("stw", none)) / _calm(samples, drawn) - 1
    )
