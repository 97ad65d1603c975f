from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from ingest.ship_files.offsets import read_offsets
from rawaves_core import Ship, WaveSystem, added_resistance
from rawaves_core.hull import particulars
from rawaves_core.hull.parametric import wigley_hull
from rawaves_core.seaway import reference, short_and_long_crested, table
from rawaves_core.transfer import resolve_method
from rawaves_core.transfer.measured import measured_transfer
from rawaves_core.transfer.published import MITTENDORF, SNNM
from tests.rawaves_core.hull.cases import box
from tests.rawaves_core.seaway.cases import KCS, Tabled, as_keywords, conditions, fine_integral

SEA = [WaveSystem(2.5, 7.5, 140, 10), WaveSystem(2.0, 12.0, 200, 25)]


@pytest.fixture(autouse=True)
def no_tables_yet(tmp_path, monkeypatch):
    monkeypatch.setenv("RAWAVES_CACHE_DIR", str(tmp_path))
    table._forget_tables()


def assert_within_one_per_cent(ship, method, speed_ms, draughts_m, sea, heading):
    exact, allowed = fine_integral(ship, method, speed_ms, draughts_m, sea, heading)
    found = short_and_long_crested(ship, speed_ms, sea, heading, method, **as_keywords(draughts_m))
    assert (np.abs(found - exact) <= allowed).all(), (found - exact) / allowed


@pytest.mark.parametrize(
    "method",
    [Tabled(SNNM), Tabled(MITTENDORF), resolve_method("stawave2")],
    ids=["snnm", "mittendorf", "stawave2"],
)
@given(data=st.data())
def test_a_table_stays_within_one_per_cent_of_the_integral(method, data):
    ship, *sample = data.draw(conditions(method, most_trim=0.018))
    # Faster than this, the calibrated set also steps in frequency in following seas. It never
    # takes this route in use, and stands here for a method with a step in speed.
    assume(method != Tabled(MITTENDORF) or sample[0] < 0.197 * np.sqrt(9.81 * ship.lpp_m))
    assert_within_one_per_cent(ship, method, *sample)


def test_a_measured_table_with_its_kinks_stays_within_one_per_cent():
    ratio, heading, froude = np.meshgrid(np.arange(0.3, 2.1, 0.2), range(0, 181, 45), [0.1, 0.17])
    omega = np.sqrt(2 * np.pi * 9.81 / (ratio * KCS.lpp_m))
    caw = SNNM.caw(KCS, froude * np.sqrt(9.81 * KCS.lpp_m), heading, omega, 10.8, 10.8)
    method = measured_transfer(ratio, caw, heading, froude)
    for speed_ms, mean_heading in ((3.0, 44), (6.1, 136.5), (8.0, 91), (8.2, 177)):
        assert_within_one_per_cent(KCS, method, speed_ms, (9, 10), SEA, mean_heading)


def test_strip_theory_through_its_table_stays_within_one_per_cent():
    hull = wigley_hull(lpp_m=120, beam_m=16, draught_m=6.5)
    ship, method = Ship(**particulars(hull, 6.5), offsets=hull), resolve_method("salvesen_ntua")
    assert_within_one_per_cent(ship, method, 6.3, (6.35, 6.35), SEA, 152)


@pytest.mark.parametrize("name", ["kcs", "kvlcc2"])
def test_faltinsen_stays_within_one_per_cent_on_a_flat_stern(shared_data, name):
    hull, design_m = (
        read_offsets(shared_data / "hulls" / f"{name}.csv"),
        {"kcs": 10.8}.get(name, 20.8),
    )
    ship, method = Ship(**particulars(hull, design_m), offsets=hull), resolve_method("faltinsen")
    uniform = np.random.default_rng(0).uniform
    for heading in (12, 44, 61, 89, 152):
        fore_m = design_m * uniform(0.7, 1)
        sea = [WaveSystem(2.0, uniform(6, 12), heading, 25)]
        draughts_m = fore_m, fore_m + uniform(0, 2)
        assert_within_one_per_cent(ship, method, uniform(0, 10), draughts_m, sea, heading)


@pytest.mark.parametrize("quadrature", ["converged", "paper"])
def test_faltinsen_in_a_seaway_gives_a_box_its_closed_form_and_keeps_nan_apart(quadrature):
    ship, nan = Ship(100, 20, 5, 1, offsets=box()), np.nan
    sea = WaveSystem(2, 9, 180, spectrum="issc")
    found = added_resistance(
        *(ship, [0, nan, 0, 0], sea, "faltinsen", quadrature),
        long_crested_heading_deg=[180, 180, nan, 180],
        draught_aft_m=[5, 5, 5, nan],
    )
    # 2 m0 · ½ρgB, with m0 = Hs²/16.
    np.testing.assert_allclose(found, [1025.9 * 9.81 * 20 / 4, nan, nan, nan], rtol=0.01)


def test_the_step_at_froude_012_is_kept():
    speed_ms = (0.12 + np.array([-1e-7, 1e-7])) * np.sqrt(9.81 * KCS.lpp_m)
    direct = added_resistance(KCS, speed_ms, SEA)
    assert direct[1] < 0.98 * direct[0]
    assert added_resistance(KCS, speed_ms, SEA, Tabled(MITTENDORF)) == pytest.approx(direct, 1e-3)


@pytest.mark.parametrize(
    ("speed_ms", "draughts_m"),
    [(30.0, (10.8, 10.8)), (8.0, (2.0, 2.1)), (8.0, (7.0, 14.0)), (8.0, (0.05, 5.5))],
    ids=["fast", "light", "trimmed", "a corner out of the water"],
)
def test_a_sample_off_the_table_is_computed_at_its_own_condition(speed_ms, draughts_m):
    samples = KCS, [speed_ms, 8.0, speed_ms], SEA, 160
    draughts = as_keywords([[draught, 10.8, draught] for draught in draughts_m])
    direct = short_and_long_crested(*samples, SNNM, **draughts)
    tabled = short_and_long_crested(*samples, Tabled(SNNM), **draughts)
    np.testing.assert_allclose(tabled, direct, rtol=0.002)


def test_the_papers_grid_goes_through_a_table_too():
    method = resolve_method("stawave2")
    expected = reference.short_crested(KCS, method, 8.3, (10.8, 10.8), SEA)
    assert added_resistance(KCS, 8.3, SEA, method, "paper") == pytest.approx(expected, rel=0.002)


def test_a_method_for_head_seas_alone_serves_only_long_crested_head_seas():
    method, sea = measured_transfer([0.1, 50], [2, 2]), WaveSystem(2, 9, 180, spectrum="issc")
    flat_n = 2 * 1025.9 * 9.81 * KCS.beam_m**2 / KCS.lpp_m * 2**2 / 8
    found = added_resistance(KCS, 8, sea, method, long_crested_heading_deg=-180)
    assert found == pytest.approx(flat_n, rel=1e-4)
    for heading in (None, 170):
        with pytest.raises(ValueError, match="head seas only"):
            added_resistance(KCS, 8, sea, method, long_crested_heading_deg=heading)


CALLS = []


@dataclass(frozen=True)
class Costly:
    level: float = 1.0
    name = "costly"
    head_seas_only = False
    costly = True

    def caw(self, ship, speed_ms, heading_deg, omega, fore_m, aft_m):
        CALLS.append((fore_m, aft_m))
        return self.level * speed_ms * np.ones(np.broadcast(heading_deg, omega).shape)


def calls_for(ship, speed_ms, method):
    CALLS.clear()
    sea = WaveSystem(2, 9, 100, spectrum="issc")
    per_caw_n = 1025.9 * 9.81 * ship.beam_m**2 / ship.lpp_m * 2**2 / 8
    found = added_resistance(ship, speed_ms, sea, method)
    assert found == pytest.approx(method.level * np.array(speed_ms) * per_caw_n, rel=1e-3)
    return len(CALLS)


def test_a_costly_table_is_built_once_and_then_read_from_disk(tmp_path):
    assert calls_for(KCS, 6.0, Costly()) == 1
    table._forget_tables()
    assert calls_for(replace(KCS), [4.0, 6.0, 11.0], Costly()) == 0
    assert calls_for(KCS, [1.0, 6.0, 20.0], Costly()) == 2  # two more bands of speed
    assert calls_for(KCS, 6.0, Costly(2.0)) == calls_for(replace(KCS, beam_m=33), 6, Costly()) == 1

    for path in tmp_path.rglob("*.npy"):
        path.write_bytes(path.read_bytes()[:500])
    table._forget_tables()
    assert calls_for(KCS, 6.0, Costly()) == 1


def test_a_cache_folder_that_cannot_be_made_only_costs_time(tmp_path):
    (tmp_path / "tables").write_text("a file in the way")
    assert calls_for(KCS, 6.0, Costly()) == 1


def test_the_tables_together_stay_under_the_memory_limit(monkeypatch):
    monkeypatch.setattr(table, "MEMORY_LIMIT_BYTES", 3 * 2**20)
    ships = [replace(KCS, lpp_m=length) for length in range(220, 232)]
    first = [added_resistance(ship, [6, 8], SEA, Tabled(SNNM)) for ship in ships]
    assert 0 < table.cached_bytes() <= 3 * 2**20
    assert np.array_equal(first[0], added_resistance(ships[0], [6, 8], SEA, Tabled(SNNM)))
