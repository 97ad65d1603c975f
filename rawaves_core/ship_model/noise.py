"""Noise that is part independent and part lasting, as a current or a misread draught lasts.

The lasting part is an Ornstein–Uhlenbeck process, so a scalar Kalman filter whitens it in one
pass, whatever the gaps. `carry[i]` is the correlation of that part between rows i − 1 and i.
"""

import math

import numpy as np
from numba import njit

from rawaves_core.checks import Floats


@njit(cache=True, nogil=True)
def gains(own: Floats, lasting: float, carry: Floats) -> tuple[Floats, Floats]:
    """Each row's Kalman gain, and one over the standard deviation of its innovation."""
    gain, weight = np.empty(own.size), np.empty(own.size)
    unsure = lasting
    for i in range(own.size):
        unsure = lasting + carry[i] ** 2 * (unsure - lasting)
        gain[i] = unsure / (unsure + own[i])
        weight[i] = 1 / math.sqrt(unsure + own[i])
        unsure *= 1 - gain[i]
    return gain, weight


@njit(cache=True, nogil=True)
def whiten(columns: Floats, gain: Floats, weight: Floats, carry: Floats) -> Floats:
    """W · columns, where WᵀW is the inverse of the noise's covariance."""
    white, state = np.empty(columns.shape), np.zeros(columns.shape[1])
    for i in range(columns.shape[0]):
        for j in range(columns.shape[1]):
            surprise = columns[i, j] - carry[i] * state[j]
            state[j] = carry[i] * state[j] + gain[i] * surprise
            white[i, j] = surprise * weight[i]
    return white


@njit(cache=True, nogil=True)
def step_products(
    white: Floats, gain: Floats, weight: Floats, carry: Floats
) -> tuple[Floats, Floats]:
    """For a whitened unit step at every row: its products with `white`, and with itself.

    From a row on, these are linear and quadratic in the filter's forecast p for that row, which is
    0 where the step begins. So one pass backwards gives them all (de Jong and Penzer 1998).
    """
    rows, count = white.shape
    cross, square = np.empty((rows, count)), np.empty(rows)
    constant, slope = np.zeros(count), np.zeros(count)
    q0 = q1 = q2 = 0.0
    for i in range(rows - 1, -1, -1):
        onward = carry[i + 1] if i + 1 < rows else 0.0
        a, b, w = onward * (1 - gain[i]), onward * gain[i], weight[i]  # the next p is a p + b
        for j in range(count):
            constant[j] += w * white[i, j] + b * slope[j]
            slope[j] = a * slope[j] - w * white[i, j]
            cross[i, j] = constant[j]
        q0 += w * w + b * (q1 + b * q2)
        q1 = a * (q1 + 2 * b * q2) - 2 * w * w
        q2 = a * a * q2 + w * w
        square[i] = q0
    return cross, square
