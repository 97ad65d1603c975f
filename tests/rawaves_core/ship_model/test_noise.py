"""The filter's recursions against the dense matrices that they stand for."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rawaves_core.ship_model import noise


@given(st.integers(0, 999), st.integers(1, 40), st.floats(0.01, 10), st.floats(0.5, 20))
def test_whitening_and_step_products_are_those_of_the_covariance(seed, count, lasting, memory):
    rng = np.random.default_rng(seed)
    day, own = np.sort(rng.integers(0, 60, count)) * 1.0, rng.uniform(0.1, 5, count)
    precision = np.linalg.inv(np.diag(own) + lasting * np.exp(-np.abs(day[:, None] - day) / memory))
    columns, steps = rng.normal(size=(count, 3)), np.tril(np.ones((count, count)))

    carry = np.exp(-np.diff(day, prepend=-np.inf) / memory)
    gain, weight = noise.gains(own, lasting, carry)
    white = noise.whiten(columns, gain, weight, carry)
    cross, square = noise.step_products(white, gain, weight, carry)

    assert white.T @ white == pytest.approx(columns.T @ precision @ columns)
    assert 2 * np.log(weight).sum() == pytest.approx(np.linalg.slogdet(precision)[1])
    assert cross == pytest.approx(steps.T @ precision @ columns)
    assert square == pytest.approx((steps.T @ precision @ steps).diagonal())
