"""What a fleet folder offers to Python. Each function loads its libraries when it is called."""

from __future__ import annotations

import logging
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    import polars as pl
    from duckdb import DuckDBPyConnection

    from pipelines.forecasts.prediction import Forecast
    from pipelines.nightly.summary import Summary

Folder = str | PathLike[str]
Frame = TypeVar("Frame")

log = logging.getLogger("rawaves")


def run(folder: Folder = ".", *, offline: bool = False, full: bool = False) -> Summary:
    """The nightly run, reports included, as `rawaves run` does it.

    Args:
        offline: fetch no weather.
        full: compute everything again.

    Returns:
        Its summary: `text`, `problems` such as refused files, and the command's `exit_status`.

    Raises:
        ConfigError: `fleet.toml` is wrong.
        RunError: the run failed, and the database is as it was.
    """
    from pipelines.flow.child import run_in_child

    return run_in_child(Path(folder), offline=offline, full=full)


def connect(folder: Folder = ".") -> DuckDBPyConnection:
    """A read-only DuckDB connection to the latest results. It never holds up a run."""
    from pipelines.warehouse.connections import open_published

    return open_published(Path(folder))


def predict(folder: Folder, vessel: str, conditions: Frame) -> Frame:
    """A vessel's power, its 90 % band and its fuel, as `rawaves predict` gives them.

    Args:
        conditions: a pandas or polars frame of channels, such as `time_utc`, `stw_kt`,
            `draught_fore_m` and `hs_m`. Time, which may be a pandas index, and one speed are
            enough. What stands in for the rest is logged as a warning.

    Returns:
        The same kind of frame, with one row per ten-minute block under way: `time_utc`, `stw_kt`,
        `power_kw`, `power_low_kw`, `power_high_kw` and `fuel_kg_h`.
    """
    import polars as pl

    from ingest.config import load_fleet
    from pipelines.forecasts.prediction import predict

    frame: Any = conditions
    is_pandas = hasattr(frame, "reset_index")
    if is_pandas:
        if frame.index.dtype.kind == "M" and frame.index.name not in frame.columns:
            frame = frame.rename_axis(frame.index.name or "time_utc").reset_index()
        frame = pl.from_pandas(frame)
    if not isinstance(frame, pl.DataFrame):
        raise TypeError(f"conditions must be a pandas or polars frame, not {type(frame).__name__}")
    table: Any = _told(predict(load_fleet(Path(folder)), vessel, frame))
    return table.to_pandas() if is_pandas else table


def route(
    folder: Folder,
    waypoints: str | PathLike[str],
    *,
    speed_kt: float,
    first: date | str,
    last: date | str,
    vessel: str | None = None,
    vessel_class: str | None = None,
    draught_m: float | None = None,
    offline: bool = False,
) -> pl.DataFrame:
    """A route's margins, power and fuel by month, as `rawaves route --format csv` gives them.

    Args:
        waypoints: the path of a GPX file, or of a CSV file with `lat` and `lon`.
        first, last: the days of departure, as dates or like "2024-01-31".
        vessel, vessel_class: one of them. A class needs no log.
    """
    from ingest.config import load_fleet
    from pipelines.forecasts.passages import plan_of
    from pipelines.forecasts.route import sail_route

    fleet = load_fleet(Path(folder))
    plan = plan_of(fleet, Path(waypoints), vessel, vessel_class, speed_kt, draught_m)
    start, end = (date.fromisoformat(str(day)[:10]) for day in (first, last))
    return _told(sail_route(fleet, plan, start, end, offline))


def write_demo(folder: Folder, **options: Any) -> pl.DataFrame:
    """Write the logs, weather and `fleet.toml` of a simulated fleet, and return its truth."""
    from pipelines.demo import write_demo

    return write_demo(Path(folder), **options)


def _told(forecast: Forecast) -> pl.DataFrame:
    for line in (*forecast.notes, *forecast.problems):
        log.warning("%s", line)
    return forecast.table
