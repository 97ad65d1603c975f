"""Stuck readings of wind and waves, and the weather as a witness of a step in power."""

import numpy as np
import polars as pl
import pytest

from ingest.filters import without_stuck_weather
from tests.ingest.filters.made_up import as_blocks, rows_with, sailing, screened, span, without

HOURS = np.arange(240)
LEVELS = {"wind_rel_speed_ms": 11, "wind_rel_dir_deg": 40, "wind_true_speed_ms": 4, "hs_m": 2}


def windy(**options):
    random = np.random.default_rng(1)
    weather = {name: level * random.uniform(0.8, 1.2, 240) for name, level in LEVELS.items()}
    return sailing(240, step_min=60, course=HOURS // 24 * 30.0, **options) | weather


def unknown(log):
    frame = without_stuck_weather(as_blocks(log).with_columns(duration_s=3600.0))
    found = {name: frame.select(pl.col(name).is_null().arg_true())[name] for name in LEVELS}
    return {name: rows.to_list() for name, rows in found.items() if len(rows)}


@pytest.mark.parametrize("value", [0.0, 3.0])
@pytest.mark.parametrize("name", LEVELS)
def test_a_reading_that_is_stuck_for_days_is_unknown(name, value):
    log = windy()
    log[name][100:200] = value
    lost = [name, "wind_rel_dir_deg"] if name == "wind_rel_speed_ms" else [name]
    assert unknown(log) == dict.fromkeys(lost, span(100, 200))


def test_a_true_wind_from_a_dead_anemometer_goes_with_it():
    log = windy()
    log["wind_rel_speed_ms"][100:] = 0
    log["wind_true_speed_ms"][100:] = log["sog_kt"][100:] * 1852 / 3600
    assert unknown(log)["wind_true_speed_ms"] == span(100, 240)


def test_daily_notes_a_calm_in_port_and_a_made_up_log_stay():
    assert not unknown(windy() | {"hs_m": 1.0 + HOURS // 48, "wind_true_speed_ms": HOURS // 24 / 1})
    in_port = windy(speed=15.0 * (HOURS < 100))
    in_port["wind_rel_speed_ms"][100:] = 0
    assert not unknown(in_port)
    assert not unknown(windy(noise=0) | {"wind_rel_speed_ms": np.full(240, 9.0)})


def test_one_wave_height_for_a_whole_log_is_an_estimate_unless_it_is_zero():
    assert not unknown(windy() | {"hs_m": np.full(240, 2.0)})
    assert unknown(windy() | {"hs_m": np.zeros(240)}) == {"hs_m": span(0, 240)}


@pytest.mark.parametrize(
    ("name", "calm", "rough"),
    [("wind_rel_speed_ms", 10, 19), ("log_wind_true_speed_ms", 4, 13), ("sea_m", 1, 2.5)],
)
def test_a_day_of_weather_is_no_offset_unless_it_should_have_eased_the_load(name, calm, rough):
    day = (HOURS >= 100) & (HOURS < 124)
    log = without(sailing(240, step_min=60), "rpm") | {"wind_rel_dir_deg": np.zeros(240)}
    log["power_kw"] *= 1 + 0.25 * day

    def offsets(then, otherwise):
        return rows_with("offset", screened(log | {name: np.where(day, then, otherwise) * 1.0}))

    assert offsets(rough, calm) == []
    assert offsets(calm, rough) == offsets(calm, calm) == span(100, 124)
