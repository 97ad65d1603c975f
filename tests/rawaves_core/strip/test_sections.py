"""The two-dimensional solver, against independent solutions and identities."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import exp1

from rawaves_core.hull.offsets import Station
from rawaves_core.strip.green import scaled_exponential_integral
from rawaves_core.strip.section import solve_section

ANGLE = np.linspace(0, np.pi, 201)


def section(z_m, y_m, draught_m):
    return Station(0.0, np.array(z_m, float), np.array(y_m, float)).below(draught_m)


SEMICIRCLE = section(1 - np.cos(ANGLE), np.sin(ANGLE), 1)
SHAPES = {
    "semicircle": SEMICIRCLE,
    "box": section([0, 2], [1, 1], 0.8),
    "wedge": section([0, 2], [0, 1.5], 1),
    "bulb with a neck": section([0, 0.2, 0.5, 0.9, 1.2, 2], [0, 0.3, 0.35, 0.1, 0.1, 0.5], 1.5),
    "boss under a stern": section([0, 0.2, 0.4, 1, 1.3, 2], [0, 0.2, 0, 0, 0.8, 1], 1.5),
    "submerged bulb": section(0.5 - 0.5 * np.cos(ANGLE), 0.5 * np.sin(ANGLE).round(9), 1.4),
}


def ursell_heave_mass(k):
    """(a − ib/ω)/ρ of a unit semicircle, by Ursell's (1949) source and wave-free multipoles."""
    theta = (np.arange(200) + 0.5) * np.pi / 400  # from straight down

    def basis(r):
        w = k * r * (-np.cos(theta) + 1j * np.sin(theta))
        source = (np.exp(w) * (exp1(w) + 1j * np.pi)).real - 1j * np.pi * np.exp(w).real
        n = 2 * np.arange(1, 30)[:, None]
        poles = np.cos(n * theta) / r**n + k / (n - 1) * np.cos((n - 1) * theta) / r ** (n - 1)
        return np.vstack([source, poles]).T

    radial = (basis(1 + 1e-5) - basis(1 - 1e-5)) / 2e-5
    potential = basis(1) @ np.linalg.lstsq(radial, -np.cos(theta))[0]
    return np.pi * np.mean(potential * np.cos(theta))


@given(st.floats(-12, 6), st.floats(np.pi / 2, np.pi - 1e-9))
def test_the_tabulated_exponential_integral_is_scipys(log_radius, angle):
    w = np.exp(log_radius + 1j * angle)
    found = scaled_exponential_integral(np.array([log_radius + 1j * angle]))
    assert found[0] == pytest.approx(np.exp(w) * exp1(w), abs=1e-6)


def test_the_semicircle_heaves_as_ursell_found_at_irregular_frequencies_too():
    # The first three irregular frequencies are at Ka = 1.82, 3.29 and 4.89.
    k = np.r_[0.1, 0.25, 0.5, 1, 1.5, np.arange(1.75, 1.9, 0.01), 3.29, np.arange(4.8, 5, 0.02)]
    expected = [ursell_heave_mass(value) for value in k]
    np.testing.assert_allclose(solve_section(SEMICIRCLE, k).heave_mass_m2, expected, atol=0.003)


def test_added_masses_tend_to_those_of_a_circle_in_unbounded_water():
    assert solve_section(SEMICIRCLE, np.array([1e-5])).sway_mass_m2[0] == pytest.approx(
        np.pi / 2, rel=0.005
    )
    deep = section(1 - np.cos(ANGLE), np.sin(ANGLE).round(9), 40)
    solved = solve_section(deep, np.array([1.0]), panels=40)
    assert (solved.heave_mass_m2[0], solved.sway_mass_m2[0]) == pytest.approx((np.pi,) * 2, 0.01)


@pytest.mark.parametrize("shape", SHAPES)
def test_damping_carries_the_energy_of_the_radiated_wave(shape):
    # b = ρ g² Ā²/ω³, with the wave's amplitude ratio Ā from Green's theorem far away.
    k = np.geomspace(0.1, 4, 40)[:, None]
    solved = solve_section(SHAPES[shape], k[:, 0], panels=40)
    middle, step = (solved.start + solved.end) / 2, solved.end - solved.start
    wave = np.exp(-1j * k * middle)  # e^(kz) (cos ky − i sin ky)
    flux = -k * wave * step  # its normal derivative times the panel's length
    heave = 2 * (solved.heave * flux.real + wave.real * step.real).sum(axis=1)
    sway = 2 * (solved.sway * flux.imag - wave.imag * step.imag).sum(axis=1)
    for mass, far in ((solved.heave_mass_m2, heave), (solved.sway_mass_m2, sway)):
        np.testing.assert_allclose(
            -mass.imag, np.abs(far) ** 2, atol=0.02 * np.abs(mass.imag).max()
        )


@pytest.mark.parametrize("shape", SHAPES)
def test_the_default_panels_are_enough(shape):
    k = np.geomspace(0.05, 8, 10)
    coarse, fine = (solve_section(SHAPES[shape], k, *more).heave_mass_m2 for more in ((), (80,)))
    np.testing.assert_allclose(coarse, fine, atol=0.03 * np.abs(fine).max())


def test_a_dry_section_has_no_added_mass():
    assert solve_section(section([2, 3], [0, 1], 1), np.array([1.0])).heave_mass_m2 == [0]
