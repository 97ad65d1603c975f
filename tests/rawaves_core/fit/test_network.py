import warnings

import numpy as np
import pytest

from rawaves_core import Ship, transfer_function
from rawaves_core.fit.database import scale_ship
from rawaves_core.fit.network import fit_network
from rawaves_core.fit.samples import samples
from rawaves_core.fit.scores import nrmse, rms_error
from tests.rawaves_core.fit.simulated import KNOWN, SLENDER, tank

HEAD = {"headings": [180]}


def test_it_learns_a_known_curve_down_to_the_noise():
    data = tank(SLENDER, 150, 0, noise=0.3, **HEAD)
    fit = fit_network(data, iterations=150, test_share=0.2)
    assert (fit.training_points, fit.test_points) == (360, 90)
    noise_nrmse = 0.3 / np.concatenate([each.caw for each in data]).std()
    assert 0.7 * noise_nrmse < fit.test_nrmse < 1.7 * noise_nrmse
    for each in tank(SLENDER, 300, 1, **HEAD):
        assert rms_error(each.predicted_by(KNOWN), each.predicted_by(fit.method)) < 0.35


def test_regularisation_keeps_a_large_network_from_fitting_noise():
    ship, ratios = SLENDER["feeder"], np.linspace(0.5, 2, 60)
    line = 10 - 4 / np.sqrt(ratios)
    noisy = samples("", ship, 0.2, 180, ratios, np.random.default_rng(0).normal(line, 0.3))
    fit = fit_network([noisy], neurons=15, iterations=200, test_share=0)
    assert len(fit.method.networks[0].pca) == 1  # only the frequency varies
    assert fit.effective_weights < 8 < 40 < fit.weights
    assert rms_error(line, noisy.predicted_by(fit.method)) < 0.15


def test_a_scale_free_network_carries_a_model_test_to_the_ship():
    ship = SLENDER["panamax"]
    model = scale_ship(ship, 0.02, 0.02, 0.02)
    (tested,) = tank({"model": model}, 120, 0, noise=0.1, **HEAD)
    method = fit_network([tested], iterations=80, scale_free=True).method
    full = samples("ship", ship, tested.froude, 180, tested.wave_length_ratio, tested.caw)
    assert full.predicted_by(method) == pytest.approx(tested.predicted_by(method))
    assert nrmse(full.caw, full.predicted_by(method)) < 0.1
    with warnings.catch_warnings(action="error"):
        transfer_function(ship, full.speed_ms, 180, 0.5, method)
    with pytest.warns(UserWarning, match=r"beam_m is 40, outside .* \(32.2 to 32.2\)"):
        transfer_function(Ship(230, 40, 10.8, 0.65), 10, 180, 0.5, method)


def test_a_seed_repeats():
    data = tank(SLENDER, 10, 0, **HEAD)
    first, again, other = (fit_network(data, iterations=5, seed=s).method for s in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("heading", "ratios", "message"),
    [
        (150, np.linspace(0.5, 2, 30), "head seas only"),
        (180, np.linspace(0.5, 2, 5), "needs 20 points"),
        (180, np.ones(30), "differ in wave length"),
    ],
)
def test_unusable_points_are_refused(heading, ratios, message):
    with pytest.raises(ValueError, match=message):
        fit_network([samples("", SLENDER["feeder"], 0.2, heading, ratios, ratios)])
