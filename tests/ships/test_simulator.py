"""The simulated ships are independent of the product, obey closed forms, and live their lives."""

import ast
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import benchmarks.ships
from benchmarks.ships.lives import CHANGE_DAY
from benchmarks.ships.physics import DESIGNS, KNOT_MS, Conditions, Hull
from benchmarks.ships.sailing import live
from benchmarks.ships.sensors import logged
from benchmarks.ships.trades import lane


def test_the_truth_imports_nothing_from_the_product():
    folder = Path(benchmarks.ships.__file__).parent
    own = ("physics", "trades", "weather", "lives", "sailing", "sensors", "truth")
    imported = set()
    for name in own:
        for node in ast.walk(ast.parse((folder / f"{name}.py").read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module)
    ours = {name for name in imported if name.startswith(("rawaves", "ingest", "pipe", "bench"))}
    assert ours and ours <= {f"benchmarks.ships.{name}" for name in own}


@given(st.sampled_from(list(DESIGNS)), st.integers(0, 999), st.floats(0.7, 1.1), st.floats(0.6, 1))
def test_speed_growth_cold_shoals_wind_and_head_seas_all_cost_power(name, seed, pace, loading):
    design = DESIGNS[name]
    hull = Hull.drawn(design, np.random.default_rng(seed), None)
    speed_ms = pace * design.service_kt * KNOT_MS
    at = Conditions(loading * design.design_draught_m)
    power_kw = hull.drive(speed_ms, at)[0]
    assert 1.05**2 < hull.drive(1.05 * speed_ms, at)[0] / power_kw < 1.05**6
    for change in (
        {"hull_growth": 0.1},
        {"blade_growth": 0.1},
        {"sea_temp_c": 5.0},
        {"depth_m": 2.5 * design.design_draught_m},
        {"wind_ms": 10.0},
        {"seas": ((3.0, 9.0, 0.0),)},
    ):
        assert hull.drive(speed_ms, replace(at, **change))[0] > 1.005 * power_kw


def test_a_lane_is_as_long_as_its_great_circles():
    # By the spherical law of cosines: 19.57 miles to the one waypoint, and 1,695.42 from it.
    assert lane("Dakar", "Recife").run_nm[-1] == pytest.approx(19.57 + 1695.42, abs=0.02)


@pytest.fixture(scope="module")
def cold():
    return live("cold", 0)


def test_the_speed_over_ground_adds_up_to_each_passage(cold):
    history, hours = cold[0], cold[0].life.step_minutes / 60
    for passage in history.passages[:-1]:
        run_nm = history.rows["sog_ms"][passage.start : passage.stop].sum() / KNOT_MS * hours
        assert run_nm == pytest.approx(passage.distance_nm)


def test_the_cold_ship_moves_from_28_to_8_degrees(cold):
    day, temp_c = cold[0].rows["day"], cold[0].rows["sea_temp_c"]
    assert temp_c[day < CHANGE_DAY].mean() == pytest.approx(28, abs=1.5)
    assert temp_c[day > CHANGE_DAY + 50].mean() == pytest.approx(8, abs=1.5)


def test_a_seed_fixes_the_log(cold):
    assert logged(*cold).equals(logged(*live("cold", 0)))


def test_a_ship_that_holds_its_power_slows_down_as_it_fouls():
    rows = live("constant_power", 0)[0].rows
    steady = (rows["pace"] > 0.999) & (rows["hs_m"] < 2.5) & (rows["depth_m"] > 500)
    early, late = (steady & (np.abs(rows["day"] - day) < 90) for day in (90, 458))
    power, speed = (rows[n][late].mean() / rows[n][early].mean() for n in ("power_kw", "stw_ms"))
    assert power == pytest.approx(1, abs=0.005)
    assert 0.94 < speed < 0.99


def test_no_storm_takes_more_than_the_engine_has_and_few_take_all_of_it():
    history = live("ballast", 0)[0]
    load = history.rows["power_kw"] / history.hull.design.mcr_kw
    assert history.rows["hs_m"].max() > 7
    assert load.max() <= 1 + 1e-9
    assert (load > 0.95).mean() < 0.005
