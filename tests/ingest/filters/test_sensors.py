"""Frozen and offset sensors, and the healthy things that look like them."""

from datetime import datetime

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from ingest.filters import CONTEXT, FilterSettings, reject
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

BLOCK = np.arange(1440)


def alarms(log):
    frame = screened(log)
    return rows_with("frozen", frame) + rows_with("offset", frame)


@pytest.mark.parametrize("channel", ["stw_kt", "power_kw"])
@pytest.mark.parametrize("step_min", [10, 15, 60])
@pytest.mark.parametrize("stop", [106, 200, 288])
def test_one_frozen_sensor(channel, step_min, stop):
    log = sailing(step_min=step_min, course=85)
    log[channel][100:stop] = log[channel][100]
    assert rows_with("frozen", screened(log)) == span(100, stop)


def test_power_frozen_for_half_an_hour_in_a_fast_log():
    log = sailing() | {"power_sd_kw": np.full(288, 40.0)}
    log["power_kw"][100:103], log["power_sd_kw"][100:103] = 8400, 0
    assert rows_with("frozen", screened(log)) == span(100, 103)
    assert rows_with("frozen", screened(log, frozen_minutes=40)) == []


def test_frozen_torque_where_it_stands_in_for_power():
    log = sailing()
    log["torque_knm"] = log.pop("power_kw") / 7.85
    log["torque_knm"][100:130] = 1075
    assert rows_with("frozen", screened(log)) == span(100, 130)


def test_a_stuck_sensor_whose_last_digits_wobble():
    log = sailing()
    log["power_kw"][100:200] = 8000 + np.random.default_rng(1).uniform(-0.4, 0.4, 100)
    assert rows_with("frozen", screened(log)) == span(100, 200)


def test_power_stuck_from_first_to_last_while_the_ship_stops_and_sails():
    log = sailing(speed=np.clip(BLOCK[:288] - 100, 0.2, 12))
    log["power_kw"][:] = 907
    assert rows_with("frozen", screened(log)) == span(0, 288)


def test_a_sensor_that_freezes_again_and_again():
    log = sailing(720)
    stuck = BLOCK[:720] % 60 >= 20
    log["power_kw"][stuck] = log["power_kw"][BLOCK[:720] // 60 * 60 + 20][stuck]
    assert rows_with("frozen", screened(log)) == np.flatnonzero(stuck).tolist()


@pytest.mark.parametrize("noise", [0, 1])
def test_a_frozen_logger_even_in_a_log_without_noise(noise):
    log = sailing(noise=noise)
    for values in without(log, "minute").values():
        values[100:104] = values[100]
    assert rows_with("frozen", screened(log)) == span(100, 104)


def test_a_freeze_is_told_from_coarse_resolution():
    log = sailing(1440)
    log["stw_kt"], log["power_kw"] = log["stw_kt"].round(1), log["power_kw"].round(-2)
    assert alarms(log) == []
    log["stw_kt"][700:740] = 15.3
    assert rows_with("frozen", screened(log)) == span(700, 740)


@given(st.integers(0, 2**32), st.floats(0.05, 3), st.integers(0, 2))
def test_healthy_sensors_raise_no_alarm_at_any_noise_and_resolution(seed, noise, decimals):
    swell = np.sin(BLOCK / 40) * np.sin(BLOCK / 290 + seed)
    log = sailing(1440, speed=15 + swell, course=90, noise=noise, seed=seed)
    log["stw_kt"] = log["stw_kt"].round(max(decimals, 1))
    log["power_kw"] = log["power_kw"].round(-decimals)
    assert alarms(log) == []


@pytest.mark.parametrize("memory", [0, 0.5, 0.8])
@pytest.mark.parametrize("deviation", [0.03, 0.08])
def test_rough_sensors_are_not_offset(deviation, memory):
    log = sailing(4320, course=90)
    shocks = np.random.default_rng(2).normal(0, deviation * np.sqrt(1 - memory**2), (2, 4320))
    log["power_kw"] *= 1 + lfilter([1], [1, -memory], shocks[0])
    log["stw_kt"] += 5 * lfilter([1], [1, -memory], shocks[1])
    assert alarms(log) == []


SMOOTH = {
    "constant": 15.0,
    "legs": np.repeat([12.0, 18, 14, 16], 360),
    "port to port": np.clip(np.minimum(BLOCK, BLOCK[::-1]) / 2, 0, 15),
    "slow ramps": np.interp(BLOCK, [0, 30, 700, 730, 1400, 1440], [12, 15, 15, 17, 17, 14]),
    "sine": 15 + np.sin(BLOCK / 50),
    "rounded sine": (15 + 0.5 * np.sin(BLOCK / 23)).round(1),
    "hunting for a while": np.where((BLOCK // 40 == 9) & (BLOCK % 2 == 0), 17.0, 15.0),
}


@pytest.mark.parametrize("name", SMOOTH)
def test_a_hand_made_log_without_noise_raises_no_alarm(name):
    assert alarms(sailing(1440, speed=SMOOTH[name], course=90, noise=0)) == []


def test_a_freeze_in_a_smooth_log():
    log = sailing(1440, speed=SMOOTH["sine"], course=90, noise=0)
    log["power_kw"][600:640] = log["power_kw"][600]
    assert rows_with("frozen", screened(log)) == span(600, 640)


def _shift(log, channel, rows, sign):
    if channel == "stw_kt":
        log[channel][rows] += 1.2 * sign
    else:
        log[channel][rows] *= 1.15**sign


@pytest.mark.parametrize("channel", ["stw_kt", "power_kw"])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("rows", [(300, 312), (300, 500), (100, 1300), (800, 1440), (0, 300)])
def test_an_offset_is_rejected_from_its_start_to_its_end(channel, sign, rows):
    log = sailing(1440, course=90)
    _shift(log, channel, slice(*rows), sign)
    if channel == "power_kw" and rows[0] == 0:
        rows = (300, 300 + 72 * 6)  # Only one step is in sight, and its later level is the usual.
    assert rows_with("offset", screened(log)) == span(*rows)


@pytest.mark.parametrize("channel", ["stw_kt", "power_kw"])
def test_the_pause_between_two_offsets_is_kept(channel):
    log = sailing(1440, course=90)
    _shift(log, channel, np.r_[300:450, 500:650], 1)
    assert rows_with("offset", screened(log)) == span(300, 450) + span(500, 650)


@pytest.mark.parametrize("channel", ["stw_kt", "power_kw"])
@pytest.mark.parametrize(("rows", "at_sea"), [((300, 600), (300, 560)), ((600, 900), (640, 900))])
def test_an_offset_that_starts_or_ends_in_port(channel, rows, at_sea):
    log = sailing(1440, speed=np.where((BLOCK >= 560) & (BLOCK < 640), 0, 15), course=90)
    _shift(log, channel, slice(*rows), 1)
    assert rows_with("offset", screened(log)) == span(*at_sea)


@pytest.mark.parametrize(("channel", "expected"), [("stw_kt", span(500, 900)), ("sog_kt", [])])
def test_a_whole_passage_with_a_wrong_speed_log_is_told_from_one_in_a_current(channel, expected):
    in_port = (np.abs(BLOCK - 474.5) < 25) | (np.abs(BLOCK - 924.5) < 25)
    log = sailing(1440, speed=np.where(in_port, 0, 15), course=90)
    log[channel][475:925] += 1.2
    assert rows_with("offset", screened(log)) == expected


def test_an_offset_of_power_without_rpm_and_in_an_hourly_log():
    log = without(sailing(step_min=60, course=90), "rpm")
    log["power_kw"][100:150] *= 1.25
    assert rows_with("offset", screened(log)) == span(100, 150)


def test_an_offset_that_grows_with_the_speed_and_starts_inside_a_block():
    log = sailing(1440, speed=np.interp(BLOCK, [500, 510], [12, 18]), course=90)
    log["stw_kt"][300] *= 1.06
    log["stw_kt"][301:800] *= 1.1
    assert rows_with("offset", screened(log)) == span(300, 800)


HEALTHY_STEPS = {
    "current": {"sog_kt": 1.1},
    "current at constant SOG": {"stw_kt": 1.08, "rpm": 1.08, "power_kw": 1.26},
    "speed change": {"stw_kt": 1.1, "sog_kt": 1.1, "rpm": 1.1, "power_kw": 1.33},
    "squall": {"stw_kt": 0.9, "sog_kt": 0.9, "power_kw": 1.14},
    "squall at constant power": {"stw_kt": 0.9, "sog_kt": 0.9, "rpm": 0.955},
    "squall at constant speed": {"rpm": 1.06, "power_kw": 1.35},
    "pitch change": {"stw_kt": 1.08, "sog_kt": 1.08, "power_kw": 1.26},
    "turn into the sea": {"heading_deg": 1.6, "power_kw": 1.15},
    "loading": {"draught_fore_m": 1.2, "draught_aft_m": 1.2, "power_kw": 1.15},
}


@pytest.mark.parametrize("name", HEALTHY_STEPS)
def test_a_step_that_other_channels_explain_is_no_offset(name):
    log = sailing(720, course=90)
    for channel, factor in HEALTHY_STEPS[name].items():
        log[channel][300:450] *= factor
    assert alarms(log) == []


def test_fouling_and_a_cleaning_in_port_or_in_a_gap_are_no_offset():
    log = sailing(1440, speed=np.where((BLOCK >= 700) & (BLOCK < 800), 0, 15), course=90)
    log["power_kw"] *= np.where(BLOCK < 750, 1 + BLOCK / 3000, 1)
    assert alarms(log) == []
    assert alarms(rows_of(log, np.r_[:700, 800:1440])) == []


@pytest.mark.parametrize("channel", ["stw_kt", "power_kw"])
def test_months_computed_apart_agree_with_the_whole(channel):
    log = sailing(144 * 24, course=90)
    _shift(log, channel, slice(144 * 10, 144 * 14), 1)
    blocks, june = as_blocks(log, start=datetime(2024, 5, 20)), datetime(2024, 6, 1)

    def reasons(frame):
        return reject(prepare(frame), FilterSettings()).select("time_utc", "reject_reasons")

    time = pl.col("time_utc")
    apart = [
        reasons(blocks.filter(time < june + CONTEXT)).filter(time < june),
        reasons(blocks.filter(time >= june - CONTEXT)).filter(time >= june),
    ]
    assert rows_with("offset", reasons(blocks)) == span(144 * 10, 144 * 14)
    assert pl.concat(apart).equals(reasons(blocks))


def test_a_smooth_rounded_signal_that_rests_on_its_crest_is_not_frozen():
    log = sailing(432, speed=15 + np.sin(np.arange(432) / 30), noise=0)
    log["power_kw"] = np.round(2.4 * log["stw_kt"] ** 3, -1)
    assert rows_with("frozen", screened(log)) == []
