"""Write a whole simulated fleet folder."""

import json
from collections.abc import Mapping
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import polars as pl

from ingest.errors import ConfigError
from pipelines.demo.logs import simulate, write_log
from pipelines.demo.routes import ROUTES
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
route.csv     waypoints from Rotterdam to New York, for `rawaves route`
plan.csv      a day of speeds, draughts and wave heights, for `rawaves predict`

Try these in this folder:

    rawaves query "FROM voyages"
    rawaves predict plan.csv --vessel ALTAIR
    rawaves route route.csv --vessel ALTAIR --speed 17 --from {start} --to {last_start} --offline

The ships' power comes from the models that analyse it, with a bias and noise. So the results
show how the program works, and are no evidence that its models are right.
"""
_CROSSING = (
    *("Maas", "Noord Hinder", "Dover", "Beachy Head", "Casquets"),
    *("Scilly", "Grand Banks", "Nantucket", "Ambrose"),
)
_CROSSING_DAYS = 10


def write_demo(folder: Path, **options: Any) -> pl.DataFrame:
    """Write fleet.toml, telemetry/, metocean/ and README.txt. `options` are `Scenario`'s fields.

    Returns the truth for each `vessel_id` and `time_utc`. `expected` is the reason for which the
    block should be rejected, "clean" or "repaired" if it should be kept, and null if either is
    right. `fault` names what was planted. `lat_deg`, `lon_deg` and `fouling` (the rise of
    calm-water power, as a fraction) are the true values.

    The files of an earlier demo in `folder` are overwritten.
    Any other fleet there raises ConfigError.
    """
    scenario, folder = Scenario(**options), Path(folder)
    _claim(folder)
    last_start = scenario.start + timedelta(days=max(scenario.days - _CROSSING_DAYS, 0))
    readme = _README.format(**vars(scenario), last_start=last_start)
    (folder / "README.txt").write_text(readme, encoding="utf-8")
    _write_questions(folder, scenario)
    hole = hole_in_waves(scenario)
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
    lines += ["", "[costs]", 'currency = "USD"', "fuel_per_t = 550", "cleaning = 40000"]
    for design in designs(scenario):
        lines += ["", f"[classes.{design.id}]"]
        lines += [f"{key} = {json.dumps(value)}" for key, value in design.particulars.items()]
    for vessel in vessels(scenario):
        lines += ["", f"[vessels.{vessel.id}]", f'class = "{vessel.design.id}"']
        day = upkeep_days.get(vessel.id)
        docked = scenario.start - timedelta(days=FOUL_AT_START_DAYS if day else 1)
        events = {"dry_dockings": [docked]}
        if day and vessel.stay and vessel.stay.listed:
            events.setdefault(vessel.stay.listed, []).append(day)
        lines += [f"{key} = [{', '.join(map(str, days))}]" for key, days in events.items()]
    (folder / "fleet.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")


def _write_questions(folder: Path, scenario: Scenario) -> None:
    """A route, and a plan for the day after the logs end."""
    waypoints = ROUTES["north_atlantic"][0]
    route = pl.DataFrame(waypoints, ["lat_deg", "lon_deg"], orient="row")
    route.select(pl.Series("name", _CROSSING), pl.all()).write_csv(folder / "route.csv")
    day = scenario.start + timedelta(days=scenario.days)
    rows = [
        f"{day}T{hour:02}:00:00Z,{15 + hour // 6},11.5,11.9,{2 + hour % 6 / 2}\n"
        for hour in range(24)
    ]
    header = "time_utc,stw_kt,draught_fore_m,draught_aft_m,hs_m\n"
    (folder / "plan.csv").write_text(header + "".join(rows), encoding="utf-8")


def hole_in_waves(scenario: Scenario) -> Hole | None:
    """One hole in the waves, where the first vessel is well at sea in the period's second half."""
    if not scenario.faults or scenario.days < 14:
        return None
    voyage, half = sail(scenario, vessels(scenario)[0]), scenario.blocks // 2
    block = half + voyage.motion.furthest_from_a_stop(half)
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
