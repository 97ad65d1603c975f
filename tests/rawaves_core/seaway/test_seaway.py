import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rawaves_core import WaveSystem, added_resistance
from rawaves_core.constants import KNOT_MS
from rawaves_core.seaway import reference, short_and_long_crested
from rawaves_core.seaway.lanes import compiled
from rawaves_core.transfer import resolve_method
from rawaves_core.transfer.published import MITTENDORF, SNNM
from tests.rawaves_core.seaway.cases import (
    KCS,
    SHIPS,
    Tabled,
    as_keywords,
    check_rows,
    conditions,
    fine_integral,
)

FORMULAS = pytest.mark.parametrize(
    "name", ["mittendorf", "mittendorf_lower", "mittendorf_upper", "snnm"]
)
BOTH_ROUTES = pytest.mark.parametrize("method", [MITTENDORF, Tabled(SNNM)], ids=["direct", "table"])
BOTH_QUADRATURES = pytest.mark.parametrize("quadrature", ["converged", "paper"])
SEA = [WaveSystem(2.0, 7.0, 150, 10), WaveSystem(1.5, 12.0, 60, 25)]


def check_cases():
    for row in check_rows("seaway.csv"):
        sea = [WaveSystem(row["hs_wind_m"], row["tp_wind_s"], row["heading_wind_deg"], 10)]
        if row["hs_swell_m"]:
            sea.append(
                WaveSystem(row["hs_swell_m"], row["tp_swell_s"], row["heading_swell_deg"], 25)
            )
        yield row, *SHIPS[row["ship"]], row["speed_kt"] * KNOT_MS, sea


@pytest.mark.parametrize(("quadrature", "tolerance"), [("paper", 0.001), ("converged", 0.01)])
def test_reproduces_the_check_values(quadrature, tolerance):
    for row, ship, draughts, speed_ms, sea in check_cases():
        call = partial(added_resistance, ship, speed_ms, sea, quadrature=quadrature, **draughts)
        found = call(), call(long_crested_heading_deg=row["mean_heading_deg"])
        expected = row[f"r_sc_{quadrature}_n"], row[f"r_lc_{quadrature}_n"]
        assert found == pytest.approx(expected, rel=tolerance), row


def test_the_numpy_statement_reproduces_the_check_values_to_their_last_digit():
    for row, ship, draughts, speed_ms, sea in check_cases():
        sample = ship, MITTENDORF, speed_ms, tuple(draughts.values()), sea
        found = (
            reference.short_crested(*sample),
            reference.long_crested(*sample, row["mean_heading_deg"]),
        )
        assert found == pytest.approx((row["r_sc_paper_n"], row["r_lc_paper_n"]), abs=0.06)


def test_the_brute_force_of_these_tests_agrees_with_the_converged_check_values():
    for row, ship, draughts, speed_ms, sea in list(check_cases())[::8]:
        sample = ship, MITTENDORF, speed_ms, tuple(draughts.values()), sea
        expected = row["r_sc_converged_n"], row["r_lc_converged_n"]
        assert fine_integral(*sample, row["mean_heading_deg"])[0] == pytest.approx(expected, 1e-3)


@FORMULAS
@given(data=st.data())
def test_the_kernel_equals_the_numpy_statement_on_the_papers_grid(name, data):
    method = resolve_method(name)
    ship, speed_ms, draughts_m, sea, heading = data.draw(conditions(method))
    sample = ship, method, speed_ms, draughts_m, sea
    expected = reference.short_crested(*sample), reference.long_crested(*sample, heading)
    found = short_and_long_crested(
        ship, speed_ms, sea, heading, method, "paper", **as_keywords(draughts_m)
    )
    # Single precision, where terms cancel: 2e-5 of the force that C_AW = 1 would give.
    unit_n = 1025.9 * 9.81 * ship.beam_m**2 / ship.lpp_m * sum(s.hs_m**2 for s in sea) / 8
    assert found == pytest.approx(expected, rel=1e-4, abs=2e-5 * unit_n)


@FORMULAS
@given(data=st.data())
def test_converged_is_within_one_per_cent_of_the_integral(name, data):
    method = resolve_method(name)
    ship, speed_ms, draughts_m, sea, heading = data.draw(conditions(method))
    exact, allowed = fine_integral(ship, method, speed_ms, draughts_m, sea, heading)
    found = short_and_long_crested(ship, speed_ms, sea, heading, method, **as_keywords(draughts_m))
    assert (np.abs(found - exact) <= allowed).all()


def test_a_very_narrow_sea_is_resolved_too():
    sea = [WaveSystem(2, 11, 160, 500)]
    exact, allowed = fine_integral(KCS, MITTENDORF, 8, (10.8, 10.8), sea, 160)
    assert abs(added_resistance(KCS, 8, sea) - exact[0]) <= allowed[0]


@BOTH_ROUTES
@BOTH_QUADRATURES
def test_nan_spoils_only_its_own_sample(method, quadrature):
    columns = np.tile([[8.0], [10], [11], [2], [8], [150], [10], [120]], 9)
    columns[range(8), range(8)] = np.nan
    speed, fore, aft, *system, mean = columns
    options = {"method": method, "quadrature": quadrature, **as_keywords((fore, aft))}
    short, long = short_and_long_crested(KCS, speed, [SEA[1], WaveSystem(*system)], mean, **options)
    # The short-crested sea needs no mean heading, the long-crested none of a system's own.
    assert np.flatnonzero(~np.isnan(short)).tolist() == [7, 8]
    assert np.flatnonzero(~np.isnan(long)).tolist() == [5, 6, 8]
    assert short[7] == short[8] and long[5] == long[6] == long[8]


@BOTH_ROUTES
@BOTH_QUADRATURES
def test_systems_add_and_one_of_no_height_adds_nothing(method, quadrature):
    call = partial(added_resistance, KCS, 8, method=method, quadrature=quadrature)
    flat = WaveSystem(0, [np.nan, 0, 30], [np.nan, 10, 20])
    assert call([*SEA, flat]) == pytest.approx([call(SEA[0]) + call(SEA[1])] * 3, rel=1e-12)
    assert call([]) == 0


@BOTH_ROUTES
@BOTH_QUADRATURES
def test_absurd_periods_give_a_finite_force(method, quadrature):
    sea = WaveSystem(1, [1e-6, 0.3, 100, 1e6], 170, [[0.1], [500]])
    assert np.isfinite(short_and_long_crested(KCS, 8, sea, 170, method, quadrature)).all()


def test_a_sea_wholly_in_the_padded_range_meets_one_constant():
    held = reference.padded_transfer_function(KCS, SNNM, 8, (10.8, 10.8), 180, np.array(9.0))
    sea = WaveSystem(0.5, [0.01, 1, 2.5], 180, spectrum="issc")
    found = added_resistance(KCS, 8, sea, "snnm", long_crested_heading_deg=180)
    assert found == pytest.approx([held * 0.5**2 / 8] * 3, rel=1e-4)


@BOTH_ROUTES
def test_arrays_broadcast(method):
    sea = WaveSystem([1, 2, 3], 9, 180)
    grid = added_resistance(KCS, [[5], [9]], sea, method)
    assert grid.shape == (2, 3)
    assert grid[1, 2] == added_resistance(KCS, 9, WaveSystem(3, 9, 180), method)
    assert isinstance(added_resistance(KCS, 9, SEA, method), float)
    assert added_resistance(KCS, np.empty((0, 1)), sea, method).shape == (0, 3)


def many_samples(method, chosen=slice(None)):
    rng = np.random.default_rng(1)
    low, high = [5, 9.5, 10, 0, 3, 0, 1, 0], [7, 10.5, 11, 4, 18, 360, 90, 360]
    speed, fore, aft, *system, mean = rng.uniform(low, high, (9000, 8))[chosen].T
    sea = WaveSystem(*system)
    return np.array(
        short_and_long_crested(KCS, speed, sea, mean, method, **as_keywords((fore, aft)))
    )


@BOTH_ROUTES
def test_a_sample_does_not_depend_on_the_others_or_on_the_callers_threads(method):
    parts = [slice(None), slice(17, 18), slice(None, None, -2), slice(100, 5000)]
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(partial(many_samples, method), parts))
    for part, result in zip(parts, results, strict=True):
        assert np.array_equal(result, results[0][:, part])


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize(
    "start", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_a_worker_process_gives_the_same_after_its_parent_ran_the_kernel(start):
    speed_ms = np.linspace(5, 7, 5000)
    for_worker = [(KCS, speed_ms, SEA, name) for name in ("snnm", "stawave2")]
    here = [added_resistance(*arguments) for arguments in for_worker]
    with ProcessPoolExecutor(1, multiprocessing.get_context(start)) as pool:
        there = list(pool.map(added_resistance, *zip(*for_worker, strict=True), timeout=120))
    assert np.array_equal(here, there)


def test_compiles_where_numba_has_nowhere_to_cache():
    # Numba finds no cache folder for a function without a file, as when every folder is read-only.
    assert compiled(eval("lambda x: 2 * x"))(21) == 42


@pytest.mark.parametrize(
    ("wrong", "named"),
    [
        ({"speed_ms": -1}, "speed_ms"),
        ({"quadrature": "exact"}, "quadrature"),
        ({"long_crested_heading_deg": np.inf}, "long_crested_heading_deg"),
        ({"draught_aft_m": 19}, "trim"),
        ({"sea": [(2, 8, 180)]}, "WaveSystem"),
    ],
)
def test_an_impossible_value_is_named(wrong, named):
    with pytest.raises(ValueError, match=named):
        added_resistance(KCS, **{"speed_ms": 8, "sea": SEA} | wrong)
