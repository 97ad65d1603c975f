"""What sound ships do, and the filters must not take for a fault."""

import numpy as np
import polars as pl
import pytest

from ingest.filters import FilterSettings, reject, skipped
from ingest.track import prepare
from tests.ingest.filters.made_up import as_blocks, rows_with, sailing, screened, span, without


def with_columns(log, settings=None, **columns):
    frame = prepare(as_blocks(log)).with_columns(**columns)
    return reject(frame, FilterSettings(**settings or {}))


def test_ballast_trim_passes_but_on_a_container_ship_or_under_a_stated_limit():
    log = sailing(8, noise=0)
    log["draught_fore_m"][:4] = 5.0, 5.0, 5.0, 8.0
    log["draught_aft_m"][:4] = 8.0, 9.4, 9.6, 5.0  # 1.6 % of 280 m is 4.48 m
    assert rows_with("trim", with_columns(log, ballast_lpp_m=280.0)) == [2, 3]
    laden = with_columns(log, ballast_lpp_m=280.0, design_draught_m=7.0)
    assert rows_with("trim", laden) == span(0, 4)
    assert rows_with("trim", with_columns(log, ballast_lpp_m=0.0)) == span(0, 4)
    for literal in ({"max_trim_m": 2.5}, {"max_ballast_trim_pct": 0}):
        assert rows_with("trim", with_columns(log, literal, ballast_lpp_m=280.0)) == span(0, 4)


def storm():
    """At constant rpm the ship loses a fifth of her speed, and K_Q rises along its line."""
    log = sailing(1440)
    loss = 0.2 * np.exp(-(((np.arange(1440) - 700) / 80) ** 2))
    for name in ("stw_kt", "sog_kt"):
        log[name] *= 1 - loss
    log["power_kw"] *= 1 + 1.2 * loss
    return without(log, "lat_deg", "lon_deg"), loss > 0.05


def test_a_storm_loads_the_propeller_and_is_no_outlier_but_by_the_papers_rule():
    log, rough = storm()
    assert screened(log)["kept"].to_numpy()[rough].all()
    assert not screened(log, propeller_load_exponent=0)["kept"].to_numpy()[rough].any()


def test_a_spike_in_a_storm_is_still_an_outlier():
    log, _ = storm()
    log["power_kw"][[690, 710]] *= 1.3, 0.7
    assert {690, 710} <= set(rows_with("power_outlier", screened(log)))


def test_the_limits_of_scatter_grow_with_the_sea():
    log = sailing(3, noise=0) | {"stw_sd_kt": np.array([0.9, 0.9, 1.1])}
    sea_m = pl.Series([2.0, 5.0, 5.0])
    assert rows_with("unsteady", with_columns(log, sea_m=sea_m)) == [0, 2]
    assert rows_with("unsteady", with_columns(log, {"steady_sea_m": 99}, sea_m=sea_m)) == span(0, 3)


@pytest.mark.parametrize("step_min", [10, 60])
def test_a_log_without_a_position_is_kept_and_one_that_loses_it_is_not(step_min):
    log = sailing(noise=0, step_min=step_min)
    frame = screened(without(log, "lat_deg", "lon_deg", "heading_deg"))
    assert frame["kept"].all()
    assert "filter_skipped_position" in skipped(frame, FilterSettings())["code"]
    log["lat_deg"][200:] = np.nan
    assert rows_with("position", screened(log)) == span(200, 288)


def test_sheltered_water_is_not_missing_weather():
    row = pl.int_range(4)
    columns = {"has_waves": row >= 2, "sheltered": row % 2 == 1}
    frame = with_columns(sailing(4), **columns)
    assert frame["reject_reasons"].to_list() == [["no_waves"], ["sheltered"], [], []]
    assert with_columns(sailing(4), {"no_waves": False}, **columns)["kept"].all()


def sounded(depth_m, chart_m=999.0):
    log = sailing(len(depth_m)) | {"depth_m": depth_m}
    log["water_depth_m"][:] = chart_m
    return rows_with("shallow_water", screened(log))


def test_the_sounder_finds_a_bank_that_the_chart_lacks():
    depth_m = 150 + np.random.default_rng(0).normal(0, 1, 288)
    depth_m[100:130] -= 145
    assert sounded(depth_m) == span(100, 130)
    assert sounded(depth_m[100:130].repeat(9), chart_m=60) == span(0, 270)


def test_a_sounder_that_has_lost_the_bottom_is_not_believed():
    random = np.random.default_rng(0)
    held = random.uniform(60, 61, 288)
    held[100:] = 12.3
    assert sounded(held, chart_m=80) == [100]
    assert sounded(np.resize([0.0, 0.4], 288), chart_m=80) == []
    assert sounded(np.where(random.random(288) < 0.5, random.uniform(2, 15, 288), np.nan)) == []


@pytest.mark.parametrize("witness", ["fuel_kg_h", "depth_m"])
def test_a_step_of_power_that_the_fuel_or_the_depth_shares_is_no_offset(witness):
    log = without(sailing(720), "rpm")
    log["power_kw"][300:400] *= 1.2
    assert rows_with("offset", screened(log)) == span(300, 400)
    shoal = np.where(np.isin(np.arange(720), span(300, 400)), 26.0, 90.0)
    log[witness] = 0.18 * log["power_kw"] if witness == "fuel_kg_h" else shoal
    log["water_depth_m"][:] = 120
    assert rows_with("offset", screened(log)) == []


def test_a_lasting_step_of_power_is_disbelieved_only_against_the_shaft_speed():
    log = sailing(720)
    log["power_kw"][500:] *= 1.2
    assert not screened(log)["believed"][500:].any()
    assert screened(without(log, "rpm"))["believed"].all()


def test_a_hull_that_steps_under_way_moves_rpm_too_and_is_believed():
    log = sailing(720)
    log["power_kw"][500:] *= 1.25
    log["rpm"][500:] *= 1.04
    assert screened(log)["believed"].all()


def test_a_frozen_fuel_meter_counts_only_where_it_stands_in_for_power():
    log = sailing(720)
    log["fuel_kg_h"] = 0.18 * log["power_kw"]
    log["fuel_kg_h"][300:400] = log["fuel_kg_h"][300]
    assert rows_with("frozen", screened(log)) == []
    assert rows_with("frozen", screened(without(log, "power_kw"))) == span(300, 400)
