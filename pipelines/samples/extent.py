"""Where and when samples lie: their month, their coordinates, and the files that reach them."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

import numpy as np
import polars as pl

from ingest.metocean import MetoceanFile


def month_bounds(month: date) -> tuple[datetime, datetime]:
    start = datetime.combine(month, time())
    return start, (start + timedelta(days=31)).replace(day=1)


def covered(files: Iterable[MetoceanFile], points: pl.DataFrame) -> np.ndarray:
    """Which of the points (time_utc, mean_s, lat_deg, lon_deg) these files can affect."""
    times, lat, lon = coordinates(points)
    found = np.zeros(points.height, dtype=bool)
    for file in files:
        rest = np.flatnonzero(~found)
        found[rest] = file.covers(times[rest], lat[rest], lon[rest])
    return found


def coordinates(points: pl.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The mean time, latitude and longitude of blocks."""
    offset = (points["mean_s"].to_numpy() * 1e6).round().astype("timedelta64[us]")
    times = points["time_utc"].to_numpy() + offset
    return times, points["lat_deg"].to_numpy(), points["lon_deg"].to_numpy()
