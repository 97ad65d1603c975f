import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rawaves_core import WaveSystem
from rawaves_core.seaway.spectra import (
    SPREADING_NORM,
    directional_spectrum,
    frequency_spectrum,
    peak_enhancement,
    peak_period,
    zero_crossing_period,
)

OMEGA = np.geomspace(0.05, 3000, 6000)


def moment(system, order):
    return np.trapezoid(frequency_spectrum(system, OMEGA) * OMEGA**order, OMEGA)


def test_gamma_follows_equation_6():
    expected = [5, 5, math.exp(5.75 - 1.15 * 4), 1, 1]
    assert peak_enhancement([6, 7.2, 8, 10, 14], 4) == pytest.approx(expected)


def test_the_spreading_norm_is_that_of_equation_2():
    for s in (1, 10, 25, 75):
        printed = 2 ** (2 * s - 1) * math.gamma(s + 1) ** 2 / (math.pi * math.gamma(2 * s + 1))
        assert SPREADING_NORM[s] == pytest.approx(printed)


@given(st.floats(0.1, 12), st.floats(2, 22))
def test_the_spectrum_holds_its_significant_height(hs_m, tp_s):
    # A_γ is a fit, good to a quarter of a per cent in energy for γ up to 5.
    assert moment(WaveSystem(hs_m, tp_s, 0), 0) == pytest.approx(hs_m**2 / 16, rel=0.004)


def test_issc_is_equation_24_of_delgado_however_steep_the_sea():
    omega, peak = np.array([0.6, 0.9, 2.0]), 2 * np.pi / 7
    printed = 0.313 * 5**2 * peak**4 / omega**5 * np.exp(-1.25 * (peak / omega) ** 4)
    spectrum = frequency_spectrum(WaveSystem(5, 7, 0, spectrum="issc"), omega)
    assert spectrum == pytest.approx(printed, rel=0.002)  # 0.313 is 5/16 rounded


@pytest.mark.parametrize("spreading", ["cos2s", "cos2"])
def test_spreading_keeps_the_energy_and_peaks_at_the_mean_heading(spreading):
    system = WaveSystem(3, 9, 350, 25, spreading=spreading)
    omega, heading = np.array([0.5, 0.7, 1.1, 4]), np.arange(360.0)[:, None]
    density = directional_spectrum(system, omega, heading)
    assert density.sum(axis=0) * np.radians(1) == pytest.approx(frequency_spectrum(system, omega))
    assert (density.argmax(axis=0) == 350).all()


def test_periods_of_the_pierson_moskowitz_spectrum_in_closed_form():
    # m_n is proportional to 1.25^(n/4) Γ(1 − n/4).
    m = {n: 1.25 ** (n / 4) * math.gamma(1 - n / 4) for n in (-1, 0, 1, 2)}
    ratios = {"energy": m[-1], "mean": 1 / m[1], "zero_crossing": m[2] ** -0.5}
    for kind, ratio in ratios.items():
        assert peak_period(12 * ratio, 1, kind) == pytest.approx(12, rel=1e-5)


@given(st.floats(0.1, 12), st.floats(3, 6))
def test_the_peak_period_is_that_whose_own_spectrum_has_the_given_period(hs_m, gentleness):
    tp_s = gentleness * hs_m**0.5
    m = {n: moment(WaveSystem(hs_m, tp_s, 0), n) for n in (-1, 0, 1, 2)}
    periods = {"energy": m[-1] / m[0], "mean": m[0] / m[1], "zero_crossing": (m[0] / m[2]) ** 0.5}
    for kind, period in periods.items():
        assert peak_period(2 * np.pi * period, hs_m, kind) == pytest.approx(tp_s, rel=3e-4)
    tz_s = 2 * np.pi * periods["zero_crossing"]
    assert zero_crossing_period(tp_s, hs_m) == pytest.approx(tz_s, rel=3e-4)


def test_period_conversion_copes_with_a_flat_sea_and_with_nan():
    periods = peak_period([0, 6, np.nan, 6], [0, 0, 1, np.nan])
    assert periods == pytest.approx([0, 6 / 0.8572, np.nan, np.nan], rel=1e-4, nan_ok=True)


@pytest.mark.parametrize(
    "wrong",
    [
        {"hs_m": -1},
        {"tp_s": [8, 0]},
        {"heading_deg": np.inf},
        {"s_max": 0},
        {"s_max": 1e4},
        {"spectrum": "pm"},
        {"spreading": "cos4"},
    ],
)
def test_an_impossible_sea_is_named(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        WaveSystem(**{"hs_m": 2, "tp_s": 8, "heading_deg": 0} | wrong)
