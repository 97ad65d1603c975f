"""The paper's filters, at their thresholds."""

from datetime import date, datetime
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal
from pydantic import ValidationError

from ingest.filters import REASONS, FilterSettings, reject, skipped
from ingest.track import prepare
from tests.ingest.filters.made_up import (
    as_blocks,
    rows_of,
    rows_with,
    sailing,
    screened,
    span,
    without,
)

CONTRACT = [
    *("missing_data", "position", "low_speed", "stw_sog", "trim", "unsteady", "rudder"),
    *("power_outlier", "frozen", "offset", "shallow_water", "no_waves"),
]


@pytest.mark.parametrize("step_min", [10, 15, 20, 30, 60])
@pytest.mark.parametrize("noise", [0, 1])
def test_steady_sailing_is_kept_at_any_step(step_min, noise):
    frame = screened(sailing(step_min=step_min, noise=noise, course=80), power_iqr_factor=3)
    assert frame["kept"].all()
    assert (frame["reject_reasons"].list.len() == 0).all()


def test_speed_and_trim_limits_are_the_papers():
    log = sailing(noise=0)
    log["stw_kt"][[10, 20]] = 4.99, 5.0
    log["sog_kt"][30] = 4.99
    log["stw_kt"][[40, 50]], log["sog_kt"][[40, 50]] = 16.1, (14.1, 14.11)
    log["draught_aft_m"][[60, 70, 80]] = 12.5, 12.49, 7.5
    frame = screened(log)
    assert rows_with("low_speed", frame) == [10, 30]
    assert rows_with("stw_sog", frame) == [10, 20, 30, 40]
    assert rows_with("trim", frame) == [60, 80]


def test_shallow_water_uses_the_depth_below_the_keel():
    # 15 kt is 7.717 m/s, so U/sqrt(g H) = 0.5 at H = 24.28 m. The mean draught is 10.25 m.
    log = sailing(20, noise=0) | {"depth_m": np.full(20, np.nan)}
    log["water_depth_m"][:6] = 34.5, 34.6, 8.0, np.nan, np.nan, 999
    log["depth_m"][3:6] = 24.2, 24.4, 5.0
    assert rows_with("shallow_water", screened(log)) == [0, 2, 3, 5]
    # The design draught, 10 m, stands in.
    assert rows_with(
        "shallow_water", screened(without(log, "draught_fore_m", "draught_aft_m"))
    ) == [
        2,
        3,
        5,
    ]


def test_the_rudder_mean_is_that_of_the_month_under_way():
    log = sailing(speed=np.where(np.arange(288) < 50, 0, 15))
    log["rudder_deg"][:] = np.select([log["minute"] < 500, log["minute"] < 1440], [30, 3], -2)
    log["rudder_deg"][[100, 110, 200]] += 1.6, 1.4, -1.6
    frame = screened(log, start=datetime(2024, 5, 31))
    assert rows_with("rudder", frame) == [*span(0, 50), 100, 200]


@pytest.mark.parametrize("from_torque", [False, True])
def test_power_outliers_lie_beyond_tukeys_fences(from_torque):
    log = sailing(1000, noise=3)
    log["power_kw"][[100, 500]] *= 1.3, 0.7
    load = log["power_kw"] / log["rpm"] ** 3
    low, high = np.percentile(load, [25, 75])
    expected = np.flatnonzero(
        (load < low - 1.5 * (high - low)) | (load > high + 1.5 * (high - low))
    )
    if from_torque:
        log["torque_knm"] = log.pop("power_kw") / (log["rpm"] * 2 * np.pi / 60)
    assert {100, 500} <= set(expected)
    assert rows_with("power_outlier", screened(log)) == expected.tolist()


def test_a_cleaning_late_in_the_month_is_no_outlier_and_no_offset():
    log = sailing(1440)
    log["power_kw"][1296:] *= 0.85
    assert not screened(log)["kept"][1296:].any()
    assert screened(log, hull_events={"A": [date(2024, 5, 19)]})["kept"][1296:].mean() > 0.95


@pytest.mark.parametrize(
    ("channel", "change"),
    [("stw_kt", 1), ("sog_kt", 1), ("rpm", 6), ("heading_deg", 6), ("rudder_deg", 4)],
)
@pytest.mark.parametrize("step_min", [10, 15, 60])
def test_a_change_makes_the_blocks_on_both_sides_unsteady(channel, change, step_min):
    # The sample deviation of (0, 0, x) is x/√3, just above each limit here.
    log = sailing(noise=0, step_min=step_min)
    log[channel][100:] += change
    assert rows_with("unsteady", screened(log)) == [99, 100]
    assert rows_with("unsteady", screened(rows_of(log, np.r_[:98, 100:288]))) == []


def test_a_longer_window_finds_a_slower_acceleration():
    log = sailing(40, speed=np.clip(0.4 * np.arange(40) + 6, 10, 18), noise=0)
    assert rows_with("unsteady", screened(log)) == []
    assert set(span(12, 29)) <= set(rows_with("unsteady", screened(log, steady_minutes=50)))


def test_scatter_inside_a_block_is_unsteady():
    log = sailing()
    limits = {"stw_sd_kt": 0.5, "sog_sd_kt": 0.5, "rpm_sd": 3, "heading_sd_deg": 3}
    for row, (name, limit) in enumerate(limits.items()):
        log[name] = np.where(np.arange(288) == row, 1.01, 0.99) * limit
    assert rows_with("unsteady", screened(log)) == span(0, 4)


def test_359_to_1_degrees_is_steady():
    log = sailing(course=0, noise=0)
    log["heading_deg"] = np.resize([359.0, 1.0], 288)
    assert screened(log)["kept"].all()


@pytest.mark.parametrize("channel", ["stw_kt", "sog_kt", "rpm", "power_kw", "rudder_deg"])
def test_a_hole_in_a_channel_is_missing_data_and_its_absence_is_not(channel):
    log = sailing(noise=0)
    log[channel][50:53] = np.nan
    assert rows_with("missing_data", screened(log)) == span(50, 53)
    assert screened(without(log, channel))["kept"].all()


def test_a_channel_that_is_logged_less_often_has_no_holes():
    log = sailing(noise=0)
    log["wind_rel_speed_ms"] = log["wind_rel_dir_deg"] = np.resize([9, 9, np.nan], 288)
    assert screened(log)["kept"].all()


def test_a_gap_beside_the_first_or_last_block_is_a_gap():
    log = sailing(20, noise=0)
    log["rpm"][[0, 19]] += 10
    assert rows_with("unsteady", screened(rows_of(log, np.r_[0, 3:17, 19]))) == []


def test_the_manual_lists_every_setting_with_its_default():
    manual = (Path(__file__).parents[3] / "docs/methods/filters.md").read_text(encoding="utf-8")
    for key, value in FilterSettings():
        default = "" if value is True else " off |" if value is None else f" {value:g} |"
        assert f"| `{key}` |{default}" in manual


@pytest.mark.parametrize("reading", [np.nan, 0.0])
def test_a_dead_power_meter_costs_no_samples_and_is_reported(reading):
    log = sailing(720)
    log["power_kw"][300:450] = reading
    frame = screened(log)
    assert frame["kept"][300:450].all()
    assert frame["power_kw"][300:450].is_null().all()
    assert skipped(frame, FilterSettings())["code"].to_list() == ["filter_skipped_power_outlier"]


def test_time_position_and_one_speed_are_enough():
    log = {name: sailing()[name] for name in ("minute", "lat_deg", "lon_deg", "sog_kt")}
    frame = screened(log)
    assert frame["kept"].all()
    codes = skipped(frame, FilterSettings(trim=False))["code"].str.strip_prefix("filter_skipped_")
    assert set(codes) == {"stw_sog", "rudder", "power_outlier", "frozen", "offset", "shallow_water"}
    assert rows_with("missing_data", screened(without(log, "sog_kt"))) == span(0, 288)


@pytest.fixture(scope="module")
def everything_wrong():
    log = sailing(600)
    log["stw_kt"][100:140] = log["stw_kt"][100]
    log["power_kw"][300:360] *= 1.3
    for name, value in {
        "lat_deg": np.nan,
        "stw_kt": 4.0,
        "draught_aft_m": 14.0,
        "rudder_deg": 9.0,
        "power_kw": 1e5,
        "water_depth_m": 11.0,
        "heading_deg": np.nan,
    }.items():
        log[name][500] = value
    return prepare(as_blocks(log)).with_columns(has_waves=pl.int_range(600) != 500)


def test_a_sample_has_all_its_reasons_in_the_contracts_order(everything_wrong):
    reasons = reject(everything_wrong, FilterSettings())["reject_reasons"]
    assert reasons[500].to_list() == [name for name in CONTRACT if name not in ("frozen", "offset")]
    assert list(REASONS)[:12] == CONTRACT


@pytest.mark.parametrize("reason", CONTRACT)
def test_every_filter_can_be_switched_off(everything_wrong, reason):
    frame = reject(everything_wrong, FilterSettings(**{reason: False}))
    assert set(frame["reject_reasons"].explode().drop_nulls()) == set(CONTRACT) - {reason}


@pytest.mark.parametrize("wrong", [{"min_speed_kt": -1}, {"max_trim_m": np.nan}, {"min_speed": 3}])
def test_impossible_settings_are_refused(wrong):
    with pytest.raises(ValidationError, match=next(iter(wrong))):
        FilterSettings(**wrong)


@pytest.mark.parametrize("blocks", [0, 1, 2])
def test_very_short_logs(blocks):
    frame = screened(rows_of(sailing(), slice(blocks)))
    assert frame["kept"].to_list() == [True] * blocks
    assert frame["reject_reasons"].dtype == pl.List(pl.String)
    assert skipped(frame, FilterSettings()).is_empty()


def _garbled(seed):
    random = np.random.default_rng(seed)
    log = sailing(150, seed=seed, lat=random.uniform(-3, 3), lon=random.choice([-1, 179]))
    for values in without(log, "minute").values():
        for start, length in random.integers(0, [150, 40], (random.integers(4), 2)):
            rows = slice(start, start + length)
            values[rows] = [np.nan, 0, values[start], -values[rows], 1e9][random.integers(5)]
    return rows_of(log, random.random(150) < random.uniform(0.3, 1.2))


@pytest.mark.filterwarnings("error")
@given(st.integers(0, 2**32), st.integers(0, 2**32))
def test_garbled_logs_give_sound_frames_whatever_the_other_vessels(one, other):
    logs = [as_blocks(_garbled(one), "A"), as_blocks(_garbled(other), "B")]
    together = reject(prepare(pl.concat(logs)), FilterSettings())
    assert_frame_equal(
        together,
        pl.concat(reject(prepare(log), FilterSettings()) for log in logs),
        check_exact=True,
    )
    assert (together["kept"] == (together["reject_reasons"].list.len() == 0)).all()
    assert not together.select(pl.any_horizontal(pl.col(pl.Float64).is_nan()).any()).item()
    good = together.filter("position_ok")
    assert good["lon_deg"].is_between(-180, 180, closed="left").all(ignore_nulls=False)
    assert good["lat_deg"].is_between(-90, 90).all(ignore_nulls=False)
