import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rawaves_core import Ship, transfer_function
from rawaves_core.fit.database import parametric_ships, scale_ship, seaway_database
from rawaves_core.fit.metamodel import PREDICTORS, Tree
from rawaves_core.fit.printed import printed_metamodels
from rawaves_core.fit.regression import fit_metamodels
from rawaves_core.fit.scores import r_squared
from rawaves_core.hull import particulars
from rawaves_core.transfer.method import caw_scale_n_m2

KCS = Ship(230, 32.2, 10.8, 0.651, entrance_length_m=74, run_length_m=36)


def random_predictors(rows, seed):
    return dict(zip(PREDICTORS, np.random.default_rng(seed).uniform(0, 2, (10, rows)), strict=True))


def test_the_printed_models_are_tables_4_and_5():
    speed, hs, tp, chi = 10.0, 3.0, 9.0, np.radians(150)
    e1, fn, peak = np.arctan(0.99 * 16.1 / 74), speed / np.sqrt(9.81 * 230), 2 * np.pi / tp
    w = (peak - peak**2 * speed / 9.81 * np.cos(chi)) * np.sqrt(230 / 9.81)
    s = hs / (9.81 * tp**2 / (2 * np.pi))
    linear = -2.3214 + 0.35982 * 230 / 32.2 - 0.95443 * e1 + 0.45025 * fn
    linear += -0.0067063 * w - 1.3275 * s + 0.091301 * chi
    ten = -0.09541 - 0.74541 * s + 1.0453 * e1 * 0.651 - 0.0149 * w * chi - 6.31e-5 * w**2
    ten += 0.20843 * chi**2 + 0.007247 * 230 / 10.8 * fn - 0.05354 * chi**3
    ten += 0.000132 * (w * chi) ** 2 - 2.67e-7 * (w * chi) ** 3
    forces = printed_metamodels(KCS, speed, hs, tp, 210)
    scale = caw_scale_n_m2(KCS) * hs**2
    assert forces["delgado_linear"] == pytest.approx(linear * scale)
    assert forces["delgado_polynomial"] == pytest.approx(ten * scale)


def test_no_waves_give_nothing_and_nan_gives_nan():
    for force in printed_metamodels(KCS, [10, np.nan, 10], [0, 2, 2], [np.nan, 8, 8], 180).values():
        assert force[0] == 0
        assert np.isnan(force[1])
        assert np.isfinite(force[2])
    with pytest.raises(ValueError, match="tp_s"):
        printed_metamodels(KCS, 10, 2, 0, 180)


def test_a_database_row_is_the_double_integral_of_eqs_23_to_25():
    rows = seaway_database(KCS, "snnm", [0.2])
    assert (rows["hs_m"] <= 15 / 16 * rows["tp_s"]).all()
    assert rows["response"].size == 7 * sum(int(15 / 8 * tp) for tp in range(2, 16))
    (row,) = np.flatnonzero(
        (rows["hs_m"] == 3) & (rows["tp_s"] == 10) & np.isclose(rows["chi"], np.radians(150))
    )
    omega, off_deg, peak = np.linspace(0.2, 8, 1500), np.linspace(-90, 90, 361), 2 * np.pi / 10
    spectrum = 0.313 * 3**2 * peak**4 / omega**5 * np.exp(-1.25 * (peak / omega) ** 4)
    held = np.minimum(omega, np.sqrt(2 * np.pi * 9.81 / (0.15 * 230)))
    curve = transfer_function(KCS, 0.2 * np.sqrt(9.81 * 230), 150 + off_deg[:, None], held, "snnm")
    spread = 2 / np.pi * np.cos(np.radians(off_deg)) ** 2
    force = 2 * np.trapezoid(spread * np.trapezoid(curve * spectrum, omega), np.radians(off_deg))
    assert rows["resistance_n"][row] == pytest.approx(force, rel=0.01)
    assert rows["response"][row] == pytest.approx(force / caw_scale_n_m2(KCS) / 9, rel=0.01)


def test_a_scaled_ship_agrees_with_its_scaled_lines():
    scaled = scale_ship(parametric_ships()["S175"], 1.1, 0.9, 0.8)
    assert (scaled.lpp_m, scaled.beam_m) == pytest.approx((192.5, 22.86))
    from_lines = particulars(scaled.offsets, 7.6)
    for key in ("block_coefficient", "entrance_length_m", "run_length_m", "lcb_from_ap_m"):
        assert getattr(scaled, key) == pytest.approx(from_lines[key], rel=1e-3)


def test_the_stepwise_search_finds_the_true_terms():
    x = random_predictors(1500, 0)
    exact = 0.5 + 2 * x["chi"] ** 2 - x["e1"] * x["cb"] + 0.1 * (x["omega"] * x["chi"]) ** 3
    model = fit_metamodels(x, np.random.default_rng(1).normal(exact, 0.01), terms=6)["stepwise"]
    found = dict(zip(model.terms, model.coefficients, strict=True))
    true = {"1": 0.5, "chi^2": 2, "e1*cb": -1, "omega^3*chi^3": 0.1}
    assert {t: c for t, c in found.items() if abs(c) > 0.01} == pytest.approx(true, abs=0.01)


def test_one_hull_leaves_the_hull_terms_out():
    x = random_predictors(300, 0) | {"l_b": np.full(300, 7.0), "e1": np.full(300, 0.2)}
    linear = fit_metamodels(x, 1 + 3 * x["fn"] - x["chi"], terms=3)["linear"]
    expected = {"1": 1, "fn": 3, "omega": 0, "steepness": 0, "chi": -1}
    assert dict(zip(linear.terms, linear.coefficients, strict=True)) == pytest.approx(
        expected, abs=1e-9
    )


def test_the_tree_learns_steps():
    def steps(x):
        return np.where(x["chi"] > 1, 5.0, 0.0) + (x["l_b"] > 0.5)

    x, fresh = random_predictors(2000, 0), random_predictors(500, 1)
    tree = fit_metamodels(x, steps(x), terms=2)["tree"]
    assert len(tree.value) == 7
    assert r_squared(steps(fresh), tree.response(fresh)) > 0.98


@given(st.floats(0, 180))
def test_a_tree_gives_a_force_for_one_sample(heading_deg):
    tree = Tree((PREDICTORS.index("chi"), -1, -1), (2.0, 0.1, 0.4), (1, -1, -1), (2, -1, -1))
    expected = 0.1 if np.radians(heading_deg) <= 2 else 0.4
    force = tree.resistance(KCS, 10, 2, 8, heading_deg)
    assert force == pytest.approx(expected * 4 * caw_scale_n_m2(KCS))
