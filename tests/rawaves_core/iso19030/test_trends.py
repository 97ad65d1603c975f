import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

from rawaves_core.iso19030.regression import robust_fit
from rawaves_core.iso19030.trends import YEAR_DAYS, Days, fit_hull

DAY = np.arange(365.0)
YEARS = DAY / YEAR_DAYS
LINE = np.column_stack([np.ones(365), YEARS])
NO_PRIOR = np.full(2, np.inf)


def days(ratio, speed_kt=15.0, power_kw=None):
    speed_kt, none = np.broadcast_to(speed_kt, 365), np.zeros(365)
    power_kw = ratio * speed_kt**3 if power_kw is None else power_kw
    steady = (none + 10, power_kw, none, none, none, none + 3)
    return Days(DAY, none + 100, ratio, none, speed_kt, *steady)


def test_robust_fit_agrees_with_statsmodels_among_outliers():
    rng = np.random.default_rng(1)
    values = 1 + 0.12 * YEARS + rng.normal(0, 0.02, 365) + 0.4 * (rng.random(365) < 0.1)
    expected = sm.RLM(values, LINE, sm.robust.norms.TukeyBiweight()).fit().params
    assert robust_fit(LINE, values, np.ones(365), NO_PRIOR).coefficients == pytest.approx(
        expected, abs=3e-4
    )


def test_variance_of_the_slope_grows_with_serial_correlation_as_theory_says():
    # Errors that are constant over 5 days: 73 observations, whose slope has variance 12 σ² / 73.
    rng = np.random.default_rng(2)
    variances = [
        robust_fit(LINE, np.repeat(rng.normal(0, 1, 73), 5), np.ones(365), NO_PRIOR).sd([0, 1]) ** 2
        for _ in range(200)
    ]
    assert 1 < np.mean(variances) / (12 / 73) < 1.5  # the jackknife errs on the safe side


@given(st.floats(0.6, 1.6), st.floats(-20, 40))
def test_trend_is_in_per_cent_of_the_starting_power(level, rate):
    trend = fit_hull(days(level * (1 + rate / 100 * YEARS))).trend_pct_per_year
    assert trend.value == pytest.approx(rate, abs=1e-3)


def test_slowing_down_on_a_wrong_curve_is_not_fouling():
    rng = np.random.default_rng(3)
    speed_kt = 18 * np.exp(-0.2 * YEARS + np.repeat(rng.normal(0, 0.06, 73), 5))
    ratio = (speed_kt / 16) ** -0.5 + rng.normal(0, 0.005, 365)
    assert np.polyfit(YEARS, ratio, 1)[0] > 0.08
    assert abs(fit_hull(days(ratio, speed_kt)).trend_pct_per_year.value) < 1


def test_fouling_at_fixed_power_is_not_blamed_on_speed():
    rng = np.random.default_rng(4)
    ratio = 1 + 0.12 * YEARS + rng.normal(0, 0.02, 365)
    ship = days(ratio, 16 / np.cbrt(ratio), 4096 * (1 + rng.normal(0, 0.003, 365)))
    assert fit_hull(ship).trend_pct_per_year.value == pytest.approx(12, abs=1)


def test_too_few_days_are_refused():
    with pytest.raises(ValueError, match="days must number at least 5"):
        fit_hull(days(np.ones(365)).between(0, 4))
