"""Motions and Salvesen's added resistance: limits, identities and a textbook form of the theory."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rawaves_core.hull import scale_hull
from rawaves_core.strip import motions
from rawaves_core.strip.section import solve_section
from rawaves_core.transfer import applicable, resolve_method
from tests.rawaves_core.hull.cases import MERCHANT, G, caw, omega_of, ship_of, speed_of

froudes, headings, ratios = st.floats(0, 0.35), st.floats(0, 180), st.floats(0.05, 20)


def textbook(ship, speed, heading_deg, omega):
    """Heave, pitch and C_AW with the coefficients as Salvesen, Tuck and Faltinsen print them.

    Every station is solved at the encounter frequency itself, and summed by the trapezoid rule.
    """
    k, beta = omega**2 / G, np.radians(heading_deg)
    we = omega - k * speed * np.cos(beta)
    stations = [station.below(ship.design_draught_m) for station in ship.offsets.stations]
    x = np.array([station.x_m for station in stations]) - ship.lcb_from_ap_m
    rows = []
    for station in stations:
        solved = solve_section(station, np.array([we**2 / G]))
        phi, m33, m22 = (
            value if we > 0 else value.conj()
            for value in (solved.heave[0], solved.heave_mass_m2[0], solved.sway_mass_m2[0])
        )
        middle, step = (solved.start + solved.end) / 2, solved.end - solved.start
        wave = 2 * np.exp(k * middle.imag - 1j * k * np.sin(beta) * middle.real)
        h = phi @ (wave.real * step.real - np.sin(beta) * wave.imag * step.imag)
        breadth = 2 * station.y_m[-1]
        depth = station.area_m2 / max(breadth, 1e-9)
        scattered = -we * np.exp(-2 * k * depth) * (m33 + m22 * np.sin(beta) ** 2).imag
        rows.append((m33, G * wave.real @ step.real, -omega * we * h, breadth, scattered))
    m33, f, h, breadth, scattered = np.array(rows).T
    a, b, phase = m33.real, -we * m33.imag, np.exp(-1j * k * x * np.cos(beta))

    def integral(values):
        return np.trapezoid(values, x)

    a33, b33, u = integral(a), integral(b), speed
    added = [
        [a33, -integral(x * a) - u / we**2 * b33],
        [-integral(x * a) + u / we**2 * b33, integral(x * x * a) + u**2 / we**2 * a33],
    ]
    damping = [
        [b33, -integral(x * b) + u * a33],
        [-integral(x * b) - u * a33, integral(x * x * b) + u**2 / we**2 * b33],
    ]
    restoring = [[G * integral((-x) ** (i + j) * breadth) for i in (0, 1)] for j in (0, 1)]
    mass = integral([s.area_m2 for s in stations]) * np.diag([1, (0.25 * ship.lpp_m) ** 2])
    force = [integral(phase * (f + h)), -integral(phase * (x * (f + h) + u / (1j * we) * h))]
    eta = np.linalg.solve(
        -(we**2) * (mass + added) + 1j * we * np.array(damping) + restoring, force
    )
    hat = [integral((f + h) / phase), -integral((x * (f + h) + 1j * u / we * h) / phase)]
    work = (-0.5j * k * np.cos(beta) * (eta @ hat)).real
    r7 = -0.5 * omega**2 / we * k * np.cos(beta) * integral(scattered).real
    return eta[0], eta[1] / k, (work + r7) / (G * ship.beam_m**2 / ship.lpp_m)


@pytest.mark.parametrize(
    ("froude", "heading_deg", "ratio"),
    [(0.2, 180, 1.1), (0.25, 130, 0.7), (0.1, 40, 0.8), (0.35, 10, 0.4)],  # the last overtakes
)
def test_the_fast_form_is_the_textbook_theory(froude, heading_deg, ratio):
    condition = speed_of(MERCHANT, froude), heading_deg, omega_of(MERCHANT, ratio)
    heave, pitch, resistance = textbook(MERCHANT, *condition)
    found = motions(MERCHANT, *condition)
    assert found.heave_ratio * np.exp(1j * np.radians(found.heave_phase_deg)) == pytest.approx(
        heave, abs=0.015
    )
    assert found.pitch_ratio * np.exp(1j * np.radians(found.pitch_phase_deg)) == pytest.approx(
        pitch, abs=0.015
    )
    assert caw(MERCHANT, "salvesen", froude, heading_deg, ratio) == pytest.approx(resistance, 0.03)


@given(froudes, headings)
def test_in_long_waves_the_ship_follows_the_surface(froude, heading_deg):
    found = motions(MERCHANT, speed_of(MERCHANT, froude), heading_deg, omega_of(MERCHANT, 1e5))
    assert found.heave_ratio == pytest.approx(1, abs=0.005)
    assert found.pitch_ratio == pytest.approx(abs(np.cos(np.radians(heading_deg))), abs=0.01)
    assert caw(MERCHANT, "salvesen", froude, heading_deg, 100) == pytest.approx(0, abs=1e-3)


def test_in_long_head_waves_heave_is_in_phase_and_pitch_lags_a_quarter():
    found = motions(MERCHANT, 5, 180, omega_of(MERCHANT, 200))
    assert np.cos(np.radians(found.heave_phase_deg)) > 0.999
    assert found.pitch_phase_deg == pytest.approx(270, abs=1)


def test_nothing_jumps_where_the_ship_keeps_pace_with_the_waves():
    omega = omega_of(MERCHANT, 0.5)
    speed = G / omega * np.array([1 - 1e-6, 1, 1 + 1e-6])
    found = motions(MERCHANT, speed, 0, omega)
    assert found.encounter_omega[0] > 0 > found.encounter_omega[2]
    resistance = caw(MERCHANT, "salvesen", speed / speed_of(MERCHANT, 1), 0, 0.5)
    assert max(map(np.ptp, (found.heave_ratio, found.pitch_ratio, resistance))) < 0.01


def test_at_rest_the_waves_push_the_ship_their_way():
    ratio = np.geomspace(0.15, 3, 40)
    assert (caw(MERCHANT, "salvesen", 0, 180, ratio) > 0).all()
    assert (caw(MERCHANT, "salvesen", 0, 0, ratio) < 0).all()


@given(froudes, headings, ratios, st.sampled_from([(10, 10), (0.3, 7), (13, 12)]))
def test_results_are_finite_and_do_not_depend_on_the_other_samples(
    froude, heading, ratio, draughts
):
    fore, aft = draughts
    alone = caw(
        MERCHANT, "salvesen", froude, heading, ratio, draught_fore_m=fore, draught_aft_m=aft
    )
    among = caw(
        MERCHANT,
        "salvesen",
        [[0.1], [froude], [np.nan]],
        [heading, 77],
        [ratio, 1.3],
        draught_fore_m=[fore, 10],
        draught_aft_m=[aft, 10],
    )
    assert np.isfinite(among[:2]).all()
    assert np.isnan(among[2]).all()
    assert among[1, 0] == pytest.approx(alone, abs=1e-9)


def test_many_waves_at_once_equal_the_same_waves_in_small_calls():
    heading, ratio = np.linspace(0, 180, 13)[:, None], np.geomspace(0.2, 4, 50)
    expected = [caw(MERCHANT, "salvesen", 0.2, value, ratio) for value in heading]
    np.testing.assert_allclose(caw(MERCHANT, "salvesen", 0.2, heading, ratio), expected, atol=1e-9)


@pytest.mark.parametrize("method", ["salvesen", "faltinsen"])
def test_a_model_gives_the_coefficients_of_its_ship(method):
    model = ship_of(scale_hull(MERCHANT.offsets, 1 / 64), 10 / 64)
    condition = 0.2, [[180], [130], [20]], [0.4, 1, 2]
    np.testing.assert_allclose(
        caw(model, method, *condition), caw(MERCHANT, method, *condition), 1e-5
    )


@pytest.mark.parametrize(
    ("heading_deg", "ratio", "share"),
    [(180, 0.8, 1), (120, 2, 1), (180, 0.5, 0), (90, 1, 0), (20, 1, 0), (105, 0.65, 0.25)],
)
def test_the_combination_is_salvesen_in_long_bow_waves_and_snnm_elsewhere(
    heading_deg, ratio, share
):
    both, theory, formula = (
        caw(MERCHANT, name, 0.2, heading_deg, ratio)
        for name in ("salvesen_ntua", "salvesen", "snnm")
    )
    assert both == pytest.approx(share * theory + (1 - share) * formula)


def test_the_combination_has_no_step():
    along = caw(MERCHANT, "salvesen_ntua", 0.2, 150, np.linspace(0.4, 0.9, 501))
    across = caw(MERCHANT, "salvesen_ntua", 0.2, np.linspace(80, 130, 501), 0.9)
    assert max(np.abs(np.diff(along)).max(), np.abs(np.diff(across)).max()) < 0.05


@pytest.mark.parametrize("name", ["faltinsen", "salvesen", "salvesen_ntua"])
def test_methods_on_lines_say_what_they_cannot_do(name):
    with pytest.raises(ValueError, match=f"{name} works on the hull's lines"):
        caw(replace(MERCHANT, offsets=None), name, 0.2, 180, 1)
    assert applicable(MERCHANT, name, 8, [10, 0.1], [10, 0.1]).tolist() == [True, False]
    method = resolve_method(name)
    assert {pickle.loads(pickle.dumps(method))} == {method}


@pytest.mark.parametrize("key", ["speed_ms", "omega", "draught_aft_m"])
def test_motions_name_an_impossible_value(key):
    with pytest.raises(ValueError, match=key):
        motions(MERCHANT, **{"speed_ms": 5, "heading_deg": 180, "omega": 0.5, key: -1})


def test_salvesen_alone_warns_of_following_seas_and_both_warn_of_speed():
    alone, both = (resolve_method(name) for name in ("salvesen", "salvesen_ntua"))
    assert "abaft the beam" in alone.range_warnings(MERCHANT, 9, 10, 10)[0]
    assert both.range_warnings(MERCHANT, 9, 10, 10) == []
    assert "range of strip theory" in both.range_warnings(MERCHANT, 16, 10, 10)[0]
