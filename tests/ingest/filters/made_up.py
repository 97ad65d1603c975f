"""Small made-up logs, whose track follows from their speed and course."""

from datetime import datetime

import numpy as np
import polars as pl

from ingest.filters import FilterSettings, reject
from ingest.logs.blocks.merging import BLOCK_SCHEMA
from ingest.track import prepare

NOISE = {"stw_kt": 0.06, "sog_kt": 0.04, "rpm": 0.15, "power_kw": 60.0, "heading_deg": 0.3}
START = datetime(2024, 5, 10)


def sailing(
    blocks=288, *, speed=15.0, course=60.0, lat=20.0, lon=-40.0, step_min=10, noise=1.0, seed=0
):
    """Channels as arrays to edit. `speed` and `course` may vary; rpm and power follow the speed."""
    speed, course = np.full(blocks, speed, float), np.full(blocks, course, float)
    run_deg = speed * step_min / 3600

    def midway(steps):
        return np.cumsum(steps) - steps / 2

    lat_deg = lat + midway(run_deg * np.cos(np.radians(course)))
    lon_deg = lon + midway(run_deg * np.sin(np.radians(course)) / np.cos(np.radians(lat_deg)))
    log = {
        "minute": np.arange(blocks) * step_min,
        "lat_deg": lat_deg,
        "lon_deg": (lon_deg + 180) % 360 - 180,
        "stw_kt": speed.copy(),
        "sog_kt": speed.copy(),
        "heading_deg": course,
        "rpm": 5 * speed,
        "power_kw": 2.5 * speed**3,
        "rudder_deg": np.zeros(blocks),
        "draught_fore_m": np.full(blocks, 10.0),
        "draught_aft_m": np.full(blocks, 10.5),
        "water_depth_m": np.full(blocks, 999.0),
    }
    random = np.random.default_rng(seed)
    for name, deviation in NOISE.items():
        log[name] = log[name] + noise * deviation * random.standard_normal(blocks)
    log["heading_deg"] %= 360
    return log


def without(log, *names):
    return {name: values for name, values in log.items() if name not in names}


def rows_of(log, rows):
    return {name: values[rows] for name, values in log.items()}


def as_blocks(log, vessel="A", start=START):
    minute = log["minute"]
    frame = pl.DataFrame(without(log, "minute"), nan_to_null=True).with_columns(
        vessel_id=pl.lit(vessel),
        time_utc=np.datetime64(start, "us") + (minute // 10 * 10).astype("timedelta64[m]"),
        mean_s=minute % 10 * 60.0,
    )
    empty = pl.DataFrame(schema={**BLOCK_SCHEMA, "water_depth_m": pl.Float64})
    return pl.concat([empty, frame], how="diagonal").with_columns(
        pl.col("position_resolution_deg").fill_null(1e-5), has_waves=True, design_draught_m=10.0
    )


def screened(log, start=START, hull_events=None, **settings):
    return reject(prepare(as_blocks(log, start=start)), FilterSettings(**settings), hull_events)


def rows_with(reason, frame):
    return np.flatnonzero(frame["reject_reasons"].list.contains(reason)).tolist()


def span(start, stop):
    return list(range(start, stop))
