"""Small fleet folders, and a simulated voyage to write into them."""

import csv
import io
import re
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from ingest.config import load_fleet
from ingest.errors import InputError
from ingest.logs import read_log
from ingest.logs.advice.inspection import inspect_log

CLASS = """
[classes.c]
lpp_m = 175.0
beam_m = 25.4
design_draught_m = 9.5
block_coefficient = 0.572
"""
START = datetime(2020, 3, 14, 22, 0)


def make_fleet(folder, vessel="", ship="", more=""):
    """A fleet of AURORA. `vessel` and `ship` are further keys, `more` further tables."""
    (folder / "telemetry").mkdir(exist_ok=True)
    text = f'{CLASS}{ship}\n[vessels.AURORA]\nclass = "c"\n{vessel}\n{more}\n'
    (folder / "fleet.toml").write_text(text, encoding="utf-8")
    return load_fleet(folder)


def voyage(n=180, step_s=60, start=START, lat=54.55, lon=3.55, course_deg=50.0, speed_kt=15.0):
    """Columns of a simulated log, by dead reckoning, rounded as a logger would."""
    rng = np.random.default_rng(7)

    def noisy(mean, sd, digits):
        return np.round(mean + sd * rng.standard_normal(n), digits)

    run_deg = speed_kt * step_s / 3600 * np.arange(n) / 60
    lats = lat + run_deg * np.cos(np.radians(course_deg))
    lons = lon + run_deg * np.sin(np.radians(course_deg)) / np.cos(np.radians(lats))
    rpm, torque = noisy(90, 0.4, 1), noisy(800, 6, 1)
    return {
        "time_utc": [start + timedelta(seconds=step_s * i) for i in range(n)],
        "lat_deg": np.round(lats, 5),
        "lon_deg": np.round((lons + 180) % 360 - 180, 5),
        "stw_kt": noisy(speed_kt + 0.3, 0.1, 2),
        "sog_kt": np.abs(noisy(speed_kt, 0.05, 2)),
        "heading_deg": np.round(noisy(course_deg, 1, 1) % 360, 1),
        "rpm": rpm,
        "torque_knm": torque,
        "rudder_deg": noisy(0, 1.5, 1),
        "draught_fore_m": noisy(8.8, 0.02, 2),
        "draught_aft_m": noisy(9.2, 0.02, 2),
        "wind_rel_speed_ms": noisy(11, 1, 1),
        "wind_rel_dir_deg": np.round(noisy(355, 8, 0) % 360),
        "power_kw": np.round(rpm * torque * np.pi / 30, 1),
    }


def renamed(columns, **names):
    return {names.get(key, key): values for key, values in columns.items()}


def without(columns, *keys):
    return {key: values for key, values in columns.items() if key not in keys}


def as_csv(columns, delimiter=","):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(zip(*columns.values(), strict=True))
    return text.getvalue()


def read(folder, content, name="AURORA.csv", **config):
    """Write columns, text or bytes as a log of a fresh fleet, and read it."""
    fleet = make_fleet(folder, **config)
    content = as_csv(content) if isinstance(content, dict) else content
    path = folder / "telemetry" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_log(fleet, f"telemetry/{name}")


def refusal(folder, content, name="AURORA.csv", **config):
    with pytest.raises(InputError) as refused:
        read(folder, content, name, **config)
    return str(refused.value)


def advice_in(message):
    """The indented lines of a message, as keys for the vessel's table."""
    lines = [line.strip() for line in message.splitlines() if line.startswith("    ")]
    prefix = "columns." if ".columns]" in message else ""
    return "\n".join(prefix + line for line in lines if not line.startswith("#"))


def codes(log):
    return {code for _, code, _ in log.assumptions}


def block_means(values, rows=10):
    return np.asarray(values, float).reshape(-1, rows).mean(axis=1)


def case(name):
    """The bytes of a made-up log in cases/, each of which shows a fault seen in a real one."""
    return (Path(__file__).parent / "cases" / name).read_bytes()


def inspected(folder, content, name="AURORA.csv"):
    """What `inspect` says of a log's first vessel, with no fleet."""
    content = as_csv(content) if isinstance(content, dict) else content
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return inspect_log(path, name, None)["logs"][0]


def pasted(folder, content, name="AURORA.csv", ship="", uncomment=False):
    """Read a log with the block that `inspect` prints for it, pasted unread."""
    block = inspected(folder, content, name)["fleet_toml"].replace('"CLASS"', '"c"')
    if uncomment:
        block = re.sub(r"(?m)^# (?=\w+ = )", "", block)
    (folder / "fleet.toml").write_text(f"{CLASS}{ship}\n{block}", encoding="utf-8")
    (folder / "telemetry").mkdir(exist_ok=True)
    (folder / name).replace(folder / "telemetry" / name)
    return read_log(load_fleet(folder), f"telemetry/{name}")


def span(log, channel):
    return log.blocks[channel].min(), log.blocks[channel].max()


def details(log):
    return "\n".join(detail for _, _, detail in log.assumptions)
