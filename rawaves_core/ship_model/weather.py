"""A ship's usual weather, and the part of it that errors of the wave data hide."""

from dataclasses import dataclass, replace

import numpy as np

from rawaves_core.checks import Floats
from rawaves_core.ship_model.model import Factors
from rawaves_core.ship_model.record import Record

_LEAST_STRETCHES = 20
_LOW_SEAS = 0.3  # of the usual seas: below them, what is hidden fades to nothing
_MOST_HIDDEN = 0.5  # of the typical seas


def with_usual_weather(factors: Factors, record: Record) -> Factors:
    terms, energy = record.terms, record.terms.calm_kw * record.hours

    def usual(values: Floats) -> float:
        weights = energy * ~np.isnan(values)
        return float(weights @ np.where(weights > 0, values, 0) / max(weights.sum(), 1e-9))

    wind, bow, other = usual(terms.wind), usual(terms.bow_seas), usual(terms.other_seas)
    together = usual((terms.wind - wind) * (terms.bow_seas - bow))
    slope = together / (usual((terms.bow_seas - bow) ** 2) + 1e-4)
    return replace(
        factors,
        usual_wind=wind,
        usual_bow_seas=bow,
        usual_other_seas=other,
        wind_per_bow_seas=float(np.clip(slope, 0, 2)),
        low_seas=max(_LOW_SEAS * (bow + other), 1e-3),
    )


@dataclass(frozen=True)
class Seas:
    """How a record's wave terms are spread, as shares of calm-water resistance.

    Attributes:
        by_wind: what each stretch's wind alone would let one expect.
        variance: of their logarithm about that.
    """

    typical: float
    by_wind: Floats
    variance: float

    def hidden(self, error_variance: float) -> float:
        """What a regression on wave terms with this relative error takes for calm water.

        Errors flatten its slope by their share of the terms' variance (regression dilution), and
        the line then misses that share of a typical sea.
        """
        return min(error_variance / self.variance, _MOST_HIDDEN) * self.typical


def seas_of(record: Record, seas: Floats, wind: Floats) -> Seas:
    """Nothing is known to be hidden in a short record, or in seas that are a guess."""
    known = ~np.isnan(record.terms.bow_seas) & ~record.wind_sea
    if known.sum() < _LEAST_STRETCHES:
        return Seas(0.0, np.abs(seas), 1.0)
    typical = max(float(np.median(seas[known])), 0)
    logs = np.log(np.maximum(seas, 0.1 * typical + 1e-4))
    columns = np.sqrt([np.ones(len(seas)), np.maximum(wind, 0), np.maximum(-wind, 0)]).T
    own = columns[known]
    line = columns @ np.linalg.solve(own.T @ own + 1e-3 * np.eye(3), own.T @ logs[known])
    by_wind = np.where(known, np.exp(np.minimum(line, logs.max())), np.abs(seas))
    return Seas(typical, by_wind, float((logs - line)[known].var()) + 0.05)
