"""How widely a ship's power scatters about its model."""

import numpy as np
from scipy.special import ndtr

from rawaves_core.checks import Floats
from rawaves_core.ship_model.model import Z_90, Prediction, Scatter
from rawaves_core.ship_model.record import Record

# A guess of a day's scatter, which counts as this many days. With few days it decides.
_GUESS_SD, _GUESS_DAYS = 0.05, 3.0
# Ratios of the weather's scatter to the rest that are tried.
_RATIOS = np.array([[0.0], [2], [4], [8], [16]])
# How a sea's resistance varies about its mean over all headings.
_ANY_SIDE_SD = 0.3
_WIDTHS = np.geomspace(0.5, 2.5, 8)[:, None]


def scatter_of(record: Record, predicted: Prediction, level_sd: float) -> Scatter:
    """The band that would have held 90 % of these stretches' blocks, and of their means.

    `level_sd` is how unsure the model's level is on the last day, which its residuals hide.
    """
    miss = np.log(record.power_kw / predicted.power_kw)
    weather_kw = np.abs(predicted.wind_kw) + np.abs(predicted.waves_kw)
    share = weather_kw / np.maximum(predicted.power_kw, predicted.calm_kw + predicted.hull_kw)
    days = record.hours / 24
    sizes = []
    for within in (record.scatter, np.zeros(len(record))):
        sd, ratio = _spread(miss, within, share, days)
        guessed = _GUESS_DAYS / (_GUESS_DAYS + days.sum())
        sizes.append((np.sqrt(sd**2 + guessed * _GUESS_SD**2 + level_sd**2), sd * ratio))
    (block_sd, block_weather_sd), (day_sd, day_weather_sd) = np.array(sizes).tolist()

    def spread(part_kw: Floats, term: Floats) -> float:
        known = ~np.isnan(term)
        return float((part_kw / predicted.power_kw)[known].std()) if known.mean() > 0.5 else 0.0

    terms = record.terms
    return Scatter(
        *(block_sd, day_sd, block_weather_sd, day_weather_sd),
        no_wind_sd=spread(predicted.wind_kw, terms.wind),
        no_seas_sd=spread(predicted.waves_kw, terms.bow_seas),
        any_side_sd=_ANY_SIDE_SD * float(terms.any_side.mean() < 0.5),
    )


def _spread(miss: Floats, within: Floats, share: Floats, days: Floats) -> tuple[float, float]:
    """s and r of the standard deviation s √(1 + (r · share)²)."""
    weights, shapes = days / days.sum(), np.sqrt(1 + (_RATIOS * share) ** 2)
    scales = (np.hypot(miss, within) / shapes) @ weights + 1e-6
    best = int((np.log(scales) + np.log(shapes) @ weights).argmin())  # Laplace's likelihood
    reach, within = Z_90 * scales[best] * _WIDTHS * shapes[best], np.maximum(within, 1e-9)
    covered = (ndtr((reach - miss) / within) - ndtr((-reach - miss) / within)) @ weights
    return float(scales[best] * np.interp(0.9, covered, _WIDTHS[:, 0])), float(_RATIOS[best, 0])
