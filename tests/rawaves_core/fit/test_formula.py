import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from rawaves_core import Ship
from rawaves_core.fit import scores
from rawaves_core.fit.formula import fit_formula
from rawaves_core.fit.samples import folds_by_hull, samples
from rawaves_core.fit.swarm import LOSSES, asymmetric_loss, minimise
from rawaves_core.transfer import band
from rawaves_core.transfer.published import MITTENDORF, PARAMETER_TABLE
from tests.rawaves_core.fit.simulated import KNOWN, SLENDER, TANKER, tank

NOISE = 0.4


def curve_error(method, data):
    return np.sqrt(np.mean([(e.predicted_by(method) - e.predicted_by(KNOWN)) ** 2 for e in data]))


def coverage(method, data):
    return np.mean([scores.inside_band(each, method) for each in data])


@pytest.mark.parametrize(("seed", "relative_noise"), [(0, 0.0), (1, 0.1)])
def test_the_swarm_recovers_a_known_curve_and_its_band_covers_fresh_points(seed, relative_noise):
    data = tank(SLENDER, 130, seed, NOISE, relative_noise)
    fitted = fit_formula(data, generations=120, seed=seed)
    fresh = tank(SLENDER, 1000, 100 + seed, NOISE, relative_noise)
    assert curve_error("snnm", fresh) > 4 * NOISE  # so there is something to find
    assert curve_error(fitted, fresh) < NOISE
    assert 0.85 <= coverage(fitted, fresh) <= 0.95


def test_the_papers_band_keeps_its_limits_and_holds_about_three_quarters():
    fitted = fit_formula(tank(SLENDER, 130, 0), band="paper", generations=120)
    for curve in (fitted, *band(fitted)):
        size = np.abs(curve.parameters)
        assert (PARAMETER_TABLE["search_min"] <= size).all()
        assert (size <= PARAMETER_TABLE["search_max"]).all()
    # The 5 and 95 % expectiles of normal scatter are ±1.14 σ, which hold 74.6 %.
    assert 0.6 < coverage(fitted, tank(SLENDER, 1000, 100)) < 0.8


def test_groups_are_fitted_apart_and_a_seed_repeats():
    slender, blunt = tank(SLENDER, 10, 0), tank({"tanker": TANKER}, 20, 0)
    both = fit_formula(slender + blunt, generations=8, seed=3)
    alone = fit_formula(slender, generations=8, seed=3)
    assert both.parameters == alone.parameters
    assert both.blunt_parameters != alone.blunt_parameters == MITTENDORF.blunt_parameters
    assert fit_formula(slender, generations=8, seed=4).parameters != alone.parameters


def test_what_the_points_say_nothing_of_stays_as_published():
    fitted = fit_formula(tank(SLENDER, 20, 0, headings=[180]), generations=10)
    original = PARAMETER_TABLE["original"]
    # The law of low speeds, the two trim terms, and the stern's draught.
    for number in (8, 11, 16, 28, 29):
        assert fitted.parameters[number - 1] == original[number - 1]
    assert fitted.parameters[0] != original[0]


def test_artificial_points_hold_the_long_waves_down(monkeypatch):
    ship, ratios = SLENDER["panamax"], np.linspace(0.5, 2.2, 20)
    rising = [samples("", ship, 0.2, 180, ratios, 3 * ratios)]
    far = samples("", ship, 0.2, 180, [3, 4, 5], 0)
    held = far.predicted_by(fit_formula(rising, generations=60))
    monkeypatch.setattr("rawaves_core.fit.formula._long_waves", lambda each: each)
    free = far.predicted_by(fit_formula(rising, generations=60))
    assert np.abs(held).sum() < 0.6 * np.abs(free).sum()


def test_a_trimmed_ship_is_not_refused_by_its_own_fit():
    ratios = np.linspace(0.3, 2, 12)
    draughts = {"draught_fore_m": 4.0, "draught_aft_m": 7.5}
    data = samples("ballast", SLENDER["feeder"], 0.2, 180, ratios, 25 / (1 + ratios), **draughts)
    fitted = fit_formula([data], generations=40)
    assert np.isfinite([data.predicted_by(curve) for curve in (fitted, *band(fitted))]).all()


def test_too_few_points_and_unknown_names_are_refused():
    with pytest.raises(ValueError, match="needs 10 points"):
        fit_formula(tank(SLENDER, 3, 0))
    with pytest.raises(ValueError, match="loss must be one of"):
        fit_formula(tank(SLENDER, 9, 0), loss="l2")


def test_the_losses_are_the_papers():
    residuals = np.array([-3.0, 0.5, 1000.0])
    assert LOSSES["squared"](residuals) == pytest.approx([9, 0.25, 1e6])
    assert LOSSES["absolute"](residuals) == pytest.approx([3, 0.5, 1000])
    assert LOSSES["huber"](residuals) == pytest.approx([3.13875, 0.125, 1349.08875])
    expected = [np.log(np.cosh(3)), np.log(np.cosh(0.5)), 1000 - np.log(2)]
    assert LOSSES["logcosh"](residuals) == pytest.approx(expected)


def test_the_asymmetric_loss_finds_the_normal_expectile():
    points = stats.norm.ppf(np.arange(0.0005, 1, 0.001))
    best = optimize.minimize_scalar(lambda level: asymmetric_loss(0.95)(points - level).mean())
    assert best.x == pytest.approx(
        1.140, abs=0.005
    )  # the root of 0.9 (φ(e) − e (1 − Φ(e))) = 0.05 e


def test_the_swarm_steps_round_undefined_places():
    def bowl(x):
        return np.square(np.sqrt(x) - [0.5, 1.0]).sum(axis=1)

    best = minimise(bowl, np.array([2.0, 2.0]), np.full(2, -2.0), np.full(2, 2.0), 100, seed=0)
    assert best == pytest.approx([0.25, 1.0], abs=0.02)


def test_breusch_pagan_is_n_times_r_squared_of_the_squared_residuals():
    level = np.linspace(1, 10, 200)
    even = np.random.default_rng(0).normal(size=200)
    expected = stats.chi2.sf(200 * stats.pearsonr(level, even**2)[0] ** 2, 1)
    assert scores.breusch_pagan_p(even, level, np.full(200, 0.2)) == pytest.approx(expected)
    assert expected > 0.05 > 1e-4 > scores.breusch_pagan_p(even * level, level)


def test_loadings_of_one_hull_are_left_out_together_and_a_series_apart():
    ships = {
        "laden": Ship(200, 32, 12, 0.80),
        "ballast": Ship(200, 32, 7, 0.76),
        "fine": Ship(122, 16, 6.5, 0.6),
        "full": Ship(122, 16, 6.5, 0.7),
    }
    data = [samples(name, ship, 0.2, 180, 1, 5) for name, ship in ships.items()]
    folds = [[each.name for each in fold] for fold in folds_by_hull(data, 5)]
    assert folds == [["fine"], ["full"], ["laden", "ballast"]]
    assert folds_by_hull(data[:2], 5) == []


@given(st.lists(st.integers(100, 110), min_size=2, max_size=12, unique=True), st.integers(2, 15))
def test_every_ship_is_left_out_exactly_once(lengths, count):
    data = [samples(str(lpp), Ship(lpp, 18, 6, 0.6), 0.2, 180, 1, 5) for lpp in lengths]
    folds = folds_by_hull(data, count)
    assert sorted(each.ship.lpp_m for fold in folds for each in fold) == sorted(lengths)
    assert all(0 < len(fold) < len(data) for fold in folds)
