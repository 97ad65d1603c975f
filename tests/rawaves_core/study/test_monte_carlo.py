"""Expected spreads are those of first-order error propagation, on identical samples."""

import numpy as np
import pytest

from rawaves_core.study import monte_carlo as mc

WAVES, WIND, TOTAL = 0.2, 0.05, 1.3


def samples(vessels=1):
    """Waves go with 1/period, with speed, and by 0.001 a degree; calm water with speed²."""
    values = {
        "waves": WAVES,
        "wind": WIND,
        "total": TOTAL,
        "waves_lower": WAVES - 0.05,
        "waves_upper": WAVES + 0.05,
        "waves_shorter": WAVES * mc.PERIOD_STEP,
        "waves_longer": WAVES / mc.PERIOD_STEP,
        "waves_backed": WAVES - 0.001 * mc.DIRECTION_STEP_DEG,
        "waves_veered": WAVES + 0.001 * mc.DIRECTION_STEP_DEG,
        "waves_faster": WAVES * mc.SPEED_STEP,
        "calm_faster": mc.SPEED_STEP**2,
    }
    rows = np.arange(256)
    return mc.Responses(rows % vessels, rows, **{k: np.full(256, v) for k, v in values.items()})


def spread(basis, errors, source="all", vessels=1, seed=0):
    return mc.median_margins(samples(vessels), basis, errors, 200, seed)[source].std()


@pytest.mark.parametrize(
    ("basis", "source", "size", "sensitivity"),
    [
        ("theory", "hs", 0.04, 2 * WAVES),
        ("theory", "period", 0.05, WAVES),
        ("theory", "direction", 5, 0.001),
        ("theory", "stw", 0.01, 2 * (WAVES + WIND) - WAVES),
        ("theory", "wind_coefficients", 0.1, WIND),
        ("theory", "transfer_function", 1, 0.05 / 1.645),
        ("theory", "calm_water", 0.05, WAVES + WIND),
        ("empirical", "stw", 0.01, 3 * TOTAL),
        ("empirical", "power", 0.02, TOTAL),
        ("empirical", "propulsive_efficiency", 0.05, TOTAL),
        ("empirical", "hs", 0.04, 0),
        ("empirical", "wind_coefficients", 0.2, 0),
    ],
)
def test_a_bias_reaches_the_median_undiminished(basis, source, size, sensitivity):
    found = spread(basis, {source: mc.Error(bias=size)})
    assert found == pytest.approx(size * sensitivity, rel=0.03, abs=1e-9)


def test_scatter_averages_out():
    # The median of n normal values has the deviation 1.2533 σ / √n.
    found = spread("empirical", {"power": mc.Error(scatter=0.02)})
    assert found == pytest.approx(1.2533 * 0.02 * TOTAL / 16, rel=0.15)


def test_sister_ships_average_their_sensors_but_share_their_efficiency():
    errors = {"power": mc.Error(0.02), "propulsive_efficiency": mc.Error(0.02)}
    assert spread("empirical", errors, "power", 16) == pytest.approx(0.02 * TOTAL * 0.3, rel=0.15)
    shared = spread("empirical", errors, "propulsive_efficiency", 16)
    assert shared == pytest.approx(0.02 * TOTAL, rel=0.03)


def test_sources_add_in_variance_and_the_seed_fixes_the_draws():
    errors = {"power": mc.Error(0.03), "propulsive_efficiency": mc.Error(0.04)}
    first = spread("empirical", errors)
    assert first == pytest.approx(0.05 * TOTAL, rel=0.1)
    mc._standard_normals.cache_clear()
    assert spread("empirical", errors) == first != spread("empirical", errors, seed=1)
