"""Measures of a fit."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from rawaves_core.fit.samples import Samples
from rawaves_core.transfer import TransferMethod, band


def rms_error(measured: NDArray, predicted: NDArray) -> float:
    return float(np.sqrt(np.mean(np.square(measured - predicted))))


def nrmse(measured: NDArray, predicted: NDArray) -> float:
    """RMS error over the data's deviation (Martić et al. 2023, Eq. 5); NaN if they have none."""
    return rms_error(measured, predicted) / np.std(measured) if np.ptp(measured) > 0 else np.nan


def r_squared(measured: NDArray, predicted: NDArray) -> float:
    """The coefficient of determination. Below 0, the data's mean would have done better."""
    return 1 - nrmse(measured, predicted) ** 2


def inside_band(each: Samples, method: str | TransferMethod) -> NDArray[np.bool_]:
    """Which points lie between the least and the greatest of the method and its two bounds."""
    curves = np.array([each.predicted_by(curve) for curve in (method, *(band(method) or ()))])
    return (curves.min(axis=0) <= each.caw) & (each.caw <= curves.max(axis=0))


def breusch_pagan_p(residuals: NDArray, *explanatory: NDArray) -> float:
    """The chance of so much dependence of the scatter on these variables, if it were even.

    Breusch and Pagan (1979) in Koenker's form, which does not assume normal residuals. NaN if
    nothing varies.
    """
    from statsmodels.stats.diagnostic import het_breuschpagan  # in the extra `fit`

    varying = [values for values in explanatory if np.ptp(values) > 1e-9]
    if not varying or np.ptp(np.abs(residuals)) == 0:
        return np.nan
    design = np.column_stack([np.ones(residuals.size), *varying])
    return float(het_breuschpagan(residuals, design)[1])
