"""Seeded, simulated fleet folders of the paper's size: 228 vessels in 32 classes."""

import shutil
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from pathlib import Path

import netCDF4
import numpy as np
import polars as pl

from ingest.metocean.era5_layout import write_era5
from pipelines.demo.folder import write_fleet_toml
from pipelines.demo.logs import simulate, write_log
from pipelines.demo.scenario import Scenario, vessels
from pipelines.demo.weather_files import write_weather

_FLEET = Scenario(classes=32, vessels=228, start=date(2019, 1, 1), spectral=False)
# The study ends in mid-month, so that its next day falls into a month of average length.
SCENARIOS = {
    "month": replace(_FLEET, days=30, grid_deg=0.5, step_hours=1),
    "study": replace(_FLEET, start=date(2018, 12, 16), days=821, grid_deg=2.0, step_hours=3),
    "tenth": replace(_FLEET, start=date(2018, 12, 16), days=82, grid_deg=2.0, step_hours=3),
}
NEXT_DAY = "next day"


def workload(home: Path, name: str) -> Path:
    """The workload's folder, made once, without results. Its next day waits in a subfolder."""
    folder, scenario = home / name, SCENARIOS[name]
    if not (folder / "fleet.toml").exists():
        shutil.rmtree(folder, ignore_errors=True)
        if name == "month":
            _write_repeated_day(folder, scenario)
        else:
            write_weather(folder, scenario, wind=False)
            _write_next_days_waves(folder / NEXT_DAY, scenario)
        _write_fleet(folder, scenario)
    for path in (*folder.glob("*/**/*_next.*"), *folder.glob("rawaves.duckdb*")):
        if NEXT_DAY not in path.parts:
            path.unlink()
    for name in ("reports", ".rawaves"):
        shutil.rmtree(folder / name, ignore_errors=True)
    return folder


def add_next_day(folder: Path) -> None:
    shutil.copytree(folder / NEXT_DAY, folder, dirs_exist_ok=True)


def _write_fleet(folder: Path, scenario: Scenario) -> None:
    end = datetime.combine(scenario.start + timedelta(days=scenario.days), time())
    upkeep_days = {}
    for vessel in vessels(scenario):
        simulated = simulate(replace(scenario, days=scenario.days + 1), vessel)
        before = pl.col("time_utc") < end
        write_log(folder, replace(simulated, log=simulated.log.filter(before)))
        path = folder / NEXT_DAY / "telemetry" / vessel.id / f"{vessel.id}_next.csv"
        path.parent.mkdir(parents=True, exist_ok=True)
        simulated.log.filter(~before).write_csv(path, datetime_format="%Y-%m-%dT%H:%M:%SZ")
        upkeep_days[vessel.id] = simulated.upkeep_day
    write_fleet_toml(folder, scenario, upkeep_days)


def _write_next_days_waves(folder: Path, scenario: Scenario) -> None:
    start = scenario.start + timedelta(days=scenario.days)
    write_weather(folder, replace(scenario, start=start, days=1), wind=False)
    (folder / "metocean" / "simulated_depth.nc").unlink()
    next(folder.glob("metocean/*.nc")).rename(folder / "metocean" / "simulated_waves_next.nc")


def _write_repeated_day(folder: Path, scenario: Scenario) -> None:
    """One file a day. All hold the same simulated fields, which decode no faster for that."""
    write_weather(folder, replace(scenario, days=1), wind=False)
    simulated = next(folder.glob("metocean/*.nc"))
    with netCDF4.Dataset(simulated) as file:
        file.set_auto_mask(False)
        lat, lon = file["latitude"][:], file["longitude"][:]
        fields = {name: v[:24] for name, v in file.variables.items() if v.ndim == 3}
    simulated.unlink()
    paths = [folder / "metocean" / f"waves_{day:02}.nc" for day in range(scenario.days)]
    hours = np.datetime64(scenario.start, "h") + np.arange(24)
    write_era5(paths[0], hours, lat, lon, fields)
    for day, path in enumerate(paths[1:], 1):
        shutil.copyfile(paths[0], path)
        with netCDF4.Dataset(path, "a") as file:
            file["valid_time"][:] += day * 86400
