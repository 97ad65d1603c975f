import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from rawaves_core import Ship, transfer_function
from rawaves_core.constants import KNOT_MS
from rawaves_core.transfer import applicable, band, resolve_method
from rawaves_core.transfer.formula import Formula
from rawaves_core.transfer.stawave import stawave1_resistance
from tests.rawaves_core.seaway.cases import KCS, KVLCC2, SHIPS, check_rows

RHO_G = 1025.9 * 9.81
METHODS = ["mittendorf", "mittendorf_lower", "mittendorf_upper", "snnm", "stawave2"]


def rows_of(method):
    rows = [row for row in check_rows("transfer_functions.csv") if row["method"] == method]
    assert rows
    return rows


@pytest.mark.parametrize("method", METHODS)
def test_reproduces_the_check_values(method):
    for row in rows_of(method):
        ship, draughts = SHIPS[row["ship"]]
        omega = np.sqrt(2 * np.pi * 9.81 / (row["wave_length_ratio"] * ship.lpp_m))
        speed_ms = row["speed_kt"] * KNOT_MS
        value = transfer_function(ship, speed_ms, row["heading_deg"], omega, method, **draughts)
        caw = value / (RHO_G * ship.beam_m**2 / ship.lpp_m)
        assert caw == pytest.approx(row["caw"], abs=1e-6), row


def test_stawave1_is_the_flat_transfer_function_of_the_check_values():
    for row in rows_of("stawave1"):
        ship, _ = SHIPS[row["ship"]]
        expected_n = row["caw"] * RHO_G * ship.beam_m**2 / ship.lpp_m * 3**2 / 8  # 2 m0 = Hs²/8
        assert stawave1_resistance(ship, 3, row["heading_deg"]) == pytest.approx(expected_n)


def test_stawave1_by_hand():
    # 1025.9 · 9.81 · 2² · 32 · √(32/40) / 16
    ship = Ship(200, 32, 10, 0.7)
    assert stawave1_resistance(ship, 2, bow_length_m=40) == pytest.approx(72_013, abs=1)


@pytest.mark.parametrize("method", METHODS)
def test_arrays_broadcast_and_nan_spoils_only_its_own_sample(method):
    arguments = np.tile([[8.0], [170.0], [0.6], [10.0], [11.0]], 6)
    arguments[range(5), range(5)] = np.nan
    speed, heading, omega, fore, aft = arguments
    draughts = {"draught_fore_m": fore, "draught_aft_m": aft}
    values = transfer_function(KCS, speed, [heading, -heading], omega, method, **draughts)
    alone = transfer_function(KCS, 8, 170 + 720, 0.6, method, draught_fore_m=10, draught_aft_m=11)
    assert np.isnan(values[:, :5]).all()
    assert values[:, 5] == pytest.approx([alone, alone])


@pytest.mark.parametrize("method", METHODS)
def test_finite_from_rest_and_in_the_longest_and_shortest_waves(method):
    grid = np.ix_([0, 1e-9, 15], np.arange(0, 181, 15), [1e-4, 0.5, 1e3])
    assert np.isfinite(transfer_function(KVLCC2, *grid, method)).all()


@pytest.mark.parametrize(
    ("wrong", "named"),
    [
        ({"speed_ms": [5, -1]}, "speed_ms.*-1 m/s"),
        ({"speed_ms": 90}, "speed_ms is too high"),
        ({"omega": 0}, "omega"),
        ({"heading_deg": np.inf}, "heading_deg"),
        ({"draught_fore_m": 0}, "draught_fore_m"),
        ({"draught_fore_m": 33, "draught_aft_m": 33}, "below beam_m"),
        ({"draught_fore_m": 4, "draught_aft_m": 12}, "trim"),
        ({"method": "mitendorf"}, "one of mittendorf"),
        ({"method": None}, "method"),
    ],
)
def test_an_impossible_value_is_named(wrong, named):
    with pytest.raises(ValueError, match=named):
        transfer_function(KCS, **{"speed_ms": 8, "heading_deg": 180, "omega": 0.6} | wrong)


@pytest.mark.parametrize("method", METHODS)
def test_applicable_is_false_exactly_where_the_call_raises(method):
    draughts = [-1, 1e-3, 3, 11, 40, np.inf]
    grid = np.meshgrid([-1, 0, 9, 200], draughts, draughts)
    accepted = applicable(KCS, method, *grid)
    assert accepted.any()
    for fine, speed, fore, aft in zip(*map(np.ravel, (accepted, *grid)), strict=True):
        try:
            value = transfer_function(
                KCS, speed, 150, 0.6, method, draught_fore_m=fore, draught_aft_m=aft
            )
        except ValueError:
            assert not fine
        else:
            assert fine and np.isfinite(value)


def test_the_trim_limit_is_four_over_x16():
    # 0.0260 rad for the blunt mean and 0.032 rad for SNNM, on 320 m: 8.33 m and 10.24 m.
    assert applicable(KVLCC2, "mittendorf", 7, 10, [18.3, 18.4]).tolist() == [True, False]
    assert applicable(KVLCC2, "snnm", 7, 10, [20.2, 20.3]).tolist() == [True, False]


def test_no_step_where_a_lighter_draught_takes_the_block_coefficient_below_070():
    ship, draught_m = replace(KCS, block_coefficient=0.71), np.linspace(8, 10.8, 500)
    assert ship.block_coefficient_at(8) < 0.70
    values = transfer_function(ship, 8, 180, 0.5, draught_fore_m=draught_m, draught_aft_m=draught_m)
    assert np.abs(np.diff(values) / values[1:]).max() < 0.002


def test_only_the_calibrated_mean_has_a_band():
    assert [bound.name for bound in band("mittendorf")] == ["mittendorf_lower", "mittendorf_upper"]
    assert band("snnm") is None and band("stawave2") is None


@pytest.mark.parametrize("name", METHODS)
def test_methods_survive_the_trip_to_a_worker(name):
    method = resolve_method(name)
    assert {method: 1}[resolve_method(pickle.loads(pickle.dumps(method)))] == 1


def test_a_formula_needs_thirty_finite_parameters():
    with pytest.raises(ValueError, match="30 finite numbers"):
        Formula("short", (1.0,) * 29)


def test_importing_the_contracts_names_loads_neither_numba_nor_scipy():
    script = """
import sys
from rawaves_core import Ship, WaveSystem, added_resistance, transfer_function
from rawaves_core import ShipModel, calm_water_resistance, wind_resistance
print({'numba', 'scipy'} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
