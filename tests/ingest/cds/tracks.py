"""Simulated tracks, as frames of needs."""

from datetime import datetime

import numpy as np
import polars as pl

from ingest.metocean import describe

NOW = datetime(2021, 6, 1, 3)


def needs(start, hours, lat, lon, *, waves=True, wind=False, preliminary=False):
    """A sample every ten minutes on a straight line; `lat` and `lon` are (first, last)."""
    count = int(hours * 6)
    time = np.datetime64(start, "us") + np.timedelta64(1, "m") * (5 + 10 * np.arange(count))
    frame = {
        "time_utc": time,
        "lat_deg": np.linspace(*lat, count),
        "lon_deg": (np.linspace(*lon, count) + 180) % 360 - 180,
    }
    return pl.DataFrame(frame).with_columns(waves=waves, wind=wind, preliminary=preliminary)


def place(frame):
    return [frame[name].to_numpy() for name in ("time_utc", "lat_deg", "lon_deg")]


def on_disk(folder):
    paths = sorted(
        path for path in (folder / "metocean").rglob("*") if path.is_file() and path.name[0] != "."
    )
    return [describe(folder, path.relative_to(folder).as_posix()) for path in paths]
