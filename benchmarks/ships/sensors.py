"""What an ordinary ship's logger makes of its history, with a vendor's hindcast joined to it."""

import numpy as np
import polars as pl

from benchmarks.ships.physics import KNOT_MS
from benchmarks.ships.sailing import History
from benchmarks.ships.weather import Columns, Noise

_OPTIONAL = {"sea_temp_c": 0.67, "fuel_kg_h": 0.75, "torque_knm": 0.5, "rudder_deg": 0.7}
"""The share of ships that log each."""
_DECIMALS = {"lat_deg": 4, "lon_deg": 4, "power_kw": 0, "torque_knm": 1, "fuel_kg_h": 1}
_ECHO_RANGE_M = 200
_PILOT_NM = 8


def logged(history: History, rng: np.random.Generator, misjoined: float = 0.0) -> pl.DataFrame:
    """One row for each of the history's: the channels, `logged`, and `sound` (steady, no fault).

    On the share `misjoined` of the days, the waves are those of another day.
    """
    life, rows = history.life, history.rows
    noise = Noise(rng, rows["day"])
    turn_deg = (np.diff(rows["cog_deg"], prepend=rows["cog_deg"][0]) + 180) % 360 - 180
    channels = _navigation(history, noise, turn_deg) | _engine(history, noise)
    channels |= _anemometer(history, noise) | _hindcast(rows, noise, misjoined)
    absent = {name for name, share in _OPTIONAL.items() if rng.random() > share} - set(life.has)
    for name in life.later_lacks:
        channels[name][rows["later"]] = np.nan

    spikes, drop_outs = (rng.random(len(noise.day)) < 0.001 for _ in range(2))
    for name in ("power_kw", "torque_knm"):
        channels[name][spikes] *= 1.6
    channels["stw_kt"][drop_outs] = np.nan
    changing = (
        (rows["pace"] < 0.999) | (np.abs(turn_deg) > 2) | (np.diff(rows["order"], prepend=0) != 0)
    )
    unsteady = np.convolve(changing | spikes | drop_outs, np.ones(3), "same") > 0
    minutes = np.arange(len(noise.day)) * np.timedelta64(life.step_minutes, "m")
    return pl.DataFrame(
        {"time_utc": np.datetime64(history.first_day, "us") + minutes}
        | {
            name: values.round(_DECIMALS.get(name, 2))
            for name, values in channels.items()
            if name not in (*absent, *life.lacks)
        }
        | {"logged": _uptime(history, rng), "sound": ~unsteady & (rows["stw_ms"] > 6 * KNOT_MS)},
        nan_to_null=True,
    )


def _navigation(history: History, noise: Noise, turn_deg: np.ndarray) -> Columns:
    life, rows, rng = history.life, history.rows, noise.rng
    scale = 1 + rng.normal(0, 0.012) + life.log_drift_pct_per_year / 100 * noise.day / 365.25
    scale = scale * np.where(rows["later"], life.later_log, 1) + noise.red(0.005, 2)
    moving, yaw_deg = rows["stw_ms"] > 0, 0.25 + 0.1 * rows["hs_m"]
    misread_m = np.zeros(len(noise.day))
    for passage in history.passages:
        misread_m[passage.start :] = rng.normal(0, 0.08)
    below_keel_m = (rows["depth_m"] - rows["draught_m"]) * (1 + noise.white(0.02))
    helm_deg = rng.normal(0, 0.8) + np.clip(turn_deg / 6, -8, 8) + noise.white(0.8 * yaw_deg)
    return {
        "lat_deg": rows["lat_deg"] + noise.white(5e-5),
        "lon_deg": (rows["lon_deg"] + noise.white(5e-5) + 180) % 360 - 180,
        "stw_kt": np.abs(
            rows["stw_ms"] / KNOT_MS * scale + noise.white(0.06 + 0.015 * rows["hs_m"])
        ),
        "sog_kt": np.abs(rows["sog_ms"] / KNOT_MS + noise.white(0.03)),
        "heading_deg": (rows["heading_deg"] + noise.white(yaw_deg) * moving) % 360,
        "cog_deg": (rows["cog_deg"] + noise.white(yaw_deg)) % 360,
        "rudder_deg": helm_deg * moving,
        "draught_fore_m": rows["draught_m"] - rows["trim_m"] / 2 + misread_m,
        "draught_aft_m": rows["draught_m"] + rows["trim_m"] / 2 + misread_m,
        "depth_m": np.where(below_keel_m < _ECHO_RANGE_M, below_keel_m, np.nan),
        "sea_temp_c": rows["sea_temp_c"] + rng.normal(0.5, 0.5) + noise.white(0.2),
    }


def _engine(history: History, noise: Noise) -> Columns:
    rows, rng = history.rows, noise.rng
    meter = 1 + rng.normal(0, 0.015) + noise.red(0.007, 10) + noise.white(0.012)
    meter *= np.where(rows["later"], history.life.later_power_meter, 1)
    flow_meter = 1 + rng.normal(0, 0.004) + noise.white(0.02)
    return {
        "rpm": rows["rpm"] * (1 + noise.white(0.002)),
        "power_kw": rows["power_kw"] * meter,
        "torque_knm": rows["power_kw"] * meter / np.maximum(rows["rpm"] * np.pi / 30, 1e-9),
        "fuel_kg_h": rows["fuel_kg_h"] * flow_meter,
    }


def _anemometer(history: History, noise: Noise) -> Columns:
    """High on the mast, at a height that fleet.toml does not give, in disturbed flow."""
    rows, rng = history.rows, noise.rng
    aloft_ms = rows["wind_ms"] * ((history.hull.design.air_draught_m + 8) / 10) ** 0.11
    angle = np.radians(rows["wind_from_deg"] - rows["heading_deg"])
    felt = aloft_ms * np.exp(1j * angle) + rows["sog_ms"]
    distortion = 1 + rng.normal(0, 0.03) + 0.05 * np.abs(np.sin(np.angle(felt)))
    return {
        "wind_rel_speed_ms": np.abs(felt) * (distortion + noise.white(0.05)),
        "wind_rel_dir_deg": (np.angle(felt, deg=True) + rng.normal(0, 3) + noise.white(4)) % 360,
    }


def _hindcast(rows: Columns, noise: Noise, misjoined: float) -> Columns:
    """One height, period and direction for the two seas that the ship meets."""
    rng = noise.rng
    mean = sum(
        rows[height] ** 2 * np.exp(1j * np.radians(rows[direction]))
        for height, direction in (("sea_m", "wind_from_deg"), ("swell_m", "swell_from_deg"))
    )
    peak_s = np.where(rows["sea_m"] > rows["swell_m"], rows["sea_s"], rows["swell_s"])
    waves = {
        "hs_m": rows["hs_m"] * np.exp(rng.normal(0, 0.04) + noise.smooth(0.13, 1)),
        "tp_s": peak_s * np.exp(noise.smooth(0.08, 1)),
        "wave_dir_deg": (np.angle(mean, deg=True) + noise.smooth(15, 1)) % 360,
    }
    day = noise.day.astype(int)
    wrong = (rng.random(day[-1] + 1) < misjoined)[day]
    elsewhen = round(11.5 / noise.day[1])
    return {name: np.where(wrong, np.roll(v, elsewhen), v) for name, v in waves.items()}


def _uptime(history: History, rng: np.random.Generator) -> np.ndarray:
    """Gaps in mid-ocean on every ship, and no port stays on one in three."""
    rows, per_hour = history.rows, 60 / history.life.step_minutes
    on = np.ones(len(rows["day"]), dtype=bool)
    off_in_port = rng.random() < 1 / 3
    for passage, following in zip(history.passages, history.passages[1:], strict=False):
        length = passage.stop - passage.start
        if passage.distance_nm > 1000 and rng.random() < 0.3:
            start = passage.start + int(rng.uniform(0.3, 0.6) * length)
            on[start : start + int(rng.uniform(2, 30) * per_hour)] = False
        if off_in_port:
            near = rows["off_port_nm"][passage.start + length // 2 : passage.stop] < _PILOT_NM
            start = passage.stop - near.sum() * rng.integers(2)
            late = min(rng.uniform(0, 24) * per_hour, 0.2 * (following.stop - following.start))
            on[start : following.start + int(late)] = False
    day = rows["day"].astype(int)
    outages = Noise(rng, np.arange(day[-1] + 1.0)).red(1, 5)
    return on & (outages >= np.quantile(outages, history.life.missing_days))[day]
