"""Write a whole simulated fleet folder."""

import json
from collections.abc import Mapping
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import polars as pl

from ingest.errors import ConfigError
from pipelines.demo.logs import simulate, write_log
from pipelines.demo.scenario import Scenario, designs, vessels
from pipelines.demo.sensors import FOUL_AT_START_DAYS
from pipelines.demo.voyage import sail
from pipelines.demo.weather_files import Hole, write_weather

_README = """\
This fleet is SIMULATED. No ship, log or wave file in it is real.

`rawaves demo` wrote it: {vessels} vessels in {classes} classes, for {days} days from {start}, \
with seed {seed}.

fleet.toml    the classes and the vessels
telemetry/    one log for each vessel and month, with sensor noise and planted faults
metocean/     made-up wind, waves and depth, in the layout of ERA5 files

The ships' power comes from the models that analyse it, with a bias and noise. So the results
show how the program works, and are no evidence that its models are right.
"""


def write_demo(folder: Path, **options: Any) -> pl.DataFrame:
    """Write fleet.toml, telemetry/, metocean/ and README.txt. `options` are `Scenario`'s fields.

    Returns the truth for each `vessel_id` and `time_utc`. `expected` is the reason for which the
    block should be rejected, "clean" or "repaired" if it should be kept, and null if either is
    right. `fault` names what was planted. `lat_deg`, `lon_deg` and `fouling` (the rise of
    calm-water resistance, as a fraction) are the true values.

    The files of an earlier demo in `folder` are overwritten.
    Any other fleet there raises ConfigError.
    """
    scenario, folder = Scenario(**options), Path(folder)
    _claim(folder)
    (folder / "README.txt").write_text(_README.format(**vars(scenario)), encoding="utf-8")
    hole = _hole(scenario)
    truth, upkeep_days = [], {}
    for vessel in vessels(scenario):
        simulated = simulate(scenario, vessel, hole)
        write_log(folder, simulated)
        truth.append(simulated.truth)
        upkeep_days[vessel.id] = simulated.upkeep_day
    write_weather(folder, scenario, hole)
    write_fleet_toml(folder, scenario, upkeep_days)
    return pl.concat(truth)


def write_fleet_toml(
    folder: Path, scenario: Scenario, upkeep_days: Mapping[str, date | None]
) -> None:
    """`upkeep_days` holds each vessel's `SimulatedLog.upkeep_day`."""
    lines = ["# A simulated fleet: no ship, log or wave file here is real.", "simulated = true"]
    for design in designs(scenario):
        lines += ["", f"[classes.{design.id}]"]
        lines += [f"{key} = {json.dumps(value)}" for key, value in design.particulars.items()]
    for vessel in vessels(scenario):
        lines += ["", f"[vessels.{vessel.id}]", f'class = "{vessel.design.id}"']
        day = upkeep_days.get(vessel.id)
        docked = scenario.start - timedelta(days=FOUL_AT_START_DAYS if day else 1)
        events = {"dry_dockings": [docked]}
        if day and vessel.upkeep:
            events.setdefault(vessel.upkeep, []).append(day)
        lines += [f"{key} = [{', '.join(map(str, days))}]" for key, days in events.items()]
    (folder / "fleet.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")


def _hole(scenario: Scenario) -> Hole | None:
    """One hole in the waves, where the first vessel is after two thirds of the period."""
    if not scenario.faults or scenario.days < 14:
        return None
    voyage, block = sail(scenario, vessels(scenario)[0]), 2 * scenario.blocks // 3
    return Hole(voyage.time_s[block], voyage.motion.lat_deg[block], voyage.motion.lon_deg[block])


def _claim(folder: Path) -> None:
    readme = folder / "README.txt"
    is_demo = readme.is_file() and readme.read_bytes().startswith(_README[:24].encode())
    taken = [name for name in ("fleet.toml", "README.txt", "telemetry") if (folder / name).exists()]
    if taken and not is_demo:
        raise ConfigError(
            f"{folder} already has a {taken[0]} that the demo did not write. "
            "Give the demo a folder of its own."
        )
    folder.mkdir(parents=True, exist_ok=True)
