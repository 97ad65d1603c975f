"""The pulsating source under a free surface, in two dimensions, integrated over straight panels.

Points are complex numbers y + iz with z up from the surface, and time goes as e^(iωt). With
K = ω²/g, the source at q gives at p (Wehausen and Laitone 1960, eq. 13.31; Frank 1967)

    G = ln|p − q| − ln|p − q̄| − 2 Re F(w) + 2πi Re e^w,      w = −iK (p − q̄)

where F(w) = e^w E1(w), continued across the negative real axis, is the principal-value integral.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import exp1

# e^w E1(w) is smooth in ln w, where a Taylor series about the nearest node is good to 1e-7 and
# some thirty times faster than evaluating E1.
_STEP = np.pi / 64
_LOG_RADII = np.arange(-16, 6.4, _STEP)
_ANGLES = np.linspace(np.pi / 2, np.pi, 33)


@cache
def _taylor_table() -> NDArray:
    """e^w E1(w) and its Taylor coefficients in ln w, at nodes over the second quadrant."""
    w = np.exp(_LOG_RADII[:, None] + 1j * _ANGLES).ravel()
    value = np.exp(w) * exp1(w)
    first = w * value - 1
    second = w * (value + first)
    third = w * (value + 2 * first + second)
    return np.array([value, first, second / 2, third / 6])


def scaled_exponential_integral(log_w: NDArray) -> NDArray:
    """e^w E1(w) from ln w, for Re w ≤ 0 ≤ Im w; |w| is held between 1e-7 and 600."""
    log_radius = np.clip(log_w.real, _LOG_RADII[0], _LOG_RADII[-1])
    row = np.rint((log_radius - _LOG_RADII[0]) / _STEP).astype(np.intp)
    column = np.rint((log_w.imag - _ANGLES[0]) / _STEP).astype(np.intp)
    offset = (log_radius - _LOG_RADII[row]) + 1j * (log_w.imag - _ANGLES[column])
    value, first, second, third = _taylor_table().take(row * _ANGLES.size + column, axis=1)
    return value + offset * (first + offset * (second + offset * third))


def panel_integrals(
    points: NDArray, start: NDArray, end: NDArray, wave_number: NDArray
) -> tuple[NDArray, NDArray]:
    """∫ G dl and ∫ ∂G/∂n dl, each as [wave number, point, panel].

    The normal is to the right of the way from `start` to `end`. A point on a panel gets the
    principal value.
    """
    direct = _logarithm(points, start, end)
    image = _logarithm(points.conj(), start, end)
    wave = _wave(points, start, end, wave_number)
    return direct[0] - image[0] + wave[0], direct[1] - image[1] + wave[1]


def _logarithm(points: NDArray, start: NDArray, end: NDArray) -> tuple[NDArray, NDArray]:
    length = np.abs(end - start)
    # In the panel's own axes, it lies along the real axis and is seen from `near` to `far`.
    near = (start - points[:, None]) * length / (end - start)
    far = near + length
    angle = np.where(np.abs(near.imag) < 1e-9 * length, 0.0, np.angle(far / near))
    source = far.real * np.log(np.abs(far)) - near.real * np.log(np.abs(near)) - length
    return source - near.imag * angle, angle


def _wave(
    points: NDArray, start: NDArray, end: NDArray, wave_number: NDArray
) -> tuple[NDArray, NDArray]:
    # Neighbouring panels share their corners, so each corner is evaluated once.
    corners, index = np.unique(np.r_[start, end], return_inverse=True)
    first, last = np.split(index, 2)
    k = wave_number[:, None, None]
    unit = -1j * (points[:, None] - corners.conj())
    side = np.where(unit.imag < 0, -1.0, 1.0)
    log_unit = np.log(-np.abs(unit.real) + 1j * np.abs(unit.imag))
    exponential = np.exp(k * unit)
    principal = scaled_exponential_integral(np.log(k) + log_unit)
    principal.imag *= side
    principal += 1j * np.pi * side * exponential
    # F has the antiderivative F + ln w, with the logarithm's cut turned out of the water.
    log_unit.imag = side * (log_unit.imag - np.pi)
    principal, exponential, log_unit = (
        values[..., last] - values[..., first] for values in (principal, exponential, log_unit)
    )
    dl_dw = np.abs(end - start) / (1j * k * (end - start).conj())
    source = -2 * ((principal + log_unit) * dl_dw).real + 2j * np.pi * (exponential * dl_dw).real
    return source, 2 * principal.imag - 2j * np.pi * exponential.imag
