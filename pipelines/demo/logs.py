"""A simulated vessel's log, the truth behind it, and its CSV files."""

from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl
from scipy import ndimage

from ingest.filters import REASONS
from ingest.track.timeline import BLOCK_S, Flags, Floats
from pipelines.demo.faults import CLEAN, FAULTS, REPAIRED, plant
from pipelines.demo.scenario import BLOCKS_PER_DAY, BLOCKS_PER_HOUR, Scenario, SimulatedVessel
from pipelines.demo.seabed import depth_at_m
from pipelines.demo.sensors import read_sensors
from pipelines.demo.voyage import Motion, sail
from pipelines.demo.weather_files import Hole
from rawaves_core.constants import GRAVITY_MS2, KNOT_MS

_DECIMALS = {"lat_deg": 5, "lon_deg": 5, "power_kw": 0, "torque_knm": 1, "depth_m": 1}
_DECIMALS |= {"fuel_kg_h": 0, "sea_temp_c": 1}
_GAP_BLOCKS = 30 * BLOCKS_PER_HOUR
_COMPASS = ("heading_deg", "cog_deg", "wind_rel_dir_deg")
_EXPECTED = pl.Enum([CLEAN, REPAIRED, *REASONS])
_FAULT = pl.Enum([*(fault.name for fault in FAULTS), "hole_in_waves"])


@dataclass(frozen=True)
class SimulatedLog:
    """`log` and `truth` have one row for each block logged; see `write_demo` for `truth`.

    `upkeep_day` is the day on which the hull was cleaned.
    """

    vessel: SimulatedVessel
    log: pl.DataFrame
    truth: pl.DataFrame
    upkeep_day: date | None


def simulate(scenario: Scenario, vessel: SimulatedVessel, hole: Hole | None = None) -> SimulatedLog:
    """Sail, measure and plant faults. `hole` is where the wave files will have no values."""
    voyage = sail(scenario, vessel)
    motion = voyage.motion
    depth_m = depth_at_m(motion.lat_deg, motion.lon_deg)
    readings = read_sensors(scenario, vessel, voyage, depth_m)
    channels = {
        name: values.astype(np.float64)
        for name, values in readings.channels.items()
        if name not in vessel.lacks
    }
    expected = _without_faults(motion, depth_m)
    fault = np.full(scenario.blocks, -1)
    off = _logger_off(motion) if vessel.patchy else np.zeros(scenario.blocks, dtype=bool)
    expected[_widened(off, 1)] = -1
    if hole:
        place = (voyage.time_s + BLOCK_S / 2, motion.lat_deg, motion.lon_deg)
        inside = hole.holds(scenario, *place, steps=0)
        expected[hole.holds(scenario, *place, steps=2)] = -1
        expected[inside], fault[inside] = _code("no_waves"), len(FAULTS)
    if scenario.faults:
        steady = expected == _code(CLEAN)
        planted = plant(channels, steady, scenario.random(4, vessel.number))
        faulty = planted >= 0
        outcome = np.array([_code(kind.expected) for kind in FAULTS])[planted]
        harmless = np.isin(outcome, [_code(CLEAN), _code(REPAIRED)])
        expected[_widened(faulty & ~harmless, 1)] = -1
        judged = faulty & (steady | ~harmless)
        expected[judged], fault[faulty] = outcome[judged], planted[faulty]

    _thin_draughts(channels, motion, fault >= 0)
    keys = pl.DataFrame({"time_utc": (voyage.time_s * 1e6).astype("datetime64[us]")})
    keys = keys.select(pl.lit(vessel.id).alias("vessel_id"), "time_utc")
    log = keys.with_columns(
        pl.Series(name, _as_logged(name, values), nan_to_null=True)
        for name, values in channels.items()
    )
    truth = keys.with_columns(
        expected=_named(expected, _EXPECTED),
        fault=_named(fault, _FAULT),
        lat_deg=motion.lat_deg,
        lon_deg=motion.lon_deg,
        fouling=readings.fouling,
    )
    upkeep_day = None
    if vessel.stay and voyage.stay and not vessel.stay.growth:
        upkeep_day = scenario.start + timedelta(days=voyage.stay[-1] // BLOCKS_PER_DAY)
    return SimulatedLog(vessel, log.filter(~off), truth.filter(~off), upkeep_day)


def write_log(folder: Path, simulated: SimulatedLog) -> None:
    """One CSV file for each month, in `folder/telemetry/<vessel>/`."""
    name = simulated.vessel.id
    target = folder / "telemetry" / name
    target.mkdir(parents=True, exist_ok=True)
    start = 0
    months = simulated.log["time_utc"].dt.truncate("1mo").rle().struct.unnest()
    for length, month in months.iter_rows():
        rows = simulated.log.slice(start, length)
        rows.write_csv(target / f"{name}_{month:%Y-%m}.csv", datetime_format="%Y-%m-%dT%H:%M:%SZ")
        start += length


def _code(expected: str) -> int:
    return _EXPECTED.categories.to_list().index(expected)


def _named(codes: np.ndarray, names: pl.Enum) -> pl.Series:
    return pl.Series([None, *names.categories], dtype=names).gather(codes + 1)


def _widened(flags: Flags, blocks: int) -> Flags:
    return ndimage.maximum_filter1d(flags, 2 * blocks + 1)


def _without_faults(motion: Motion, depth_m: Floats) -> np.ndarray:
    """What the true motion calls for; -1 where sensor noise could tip it either way."""
    below_keel_m = np.maximum(depth_m - motion.draught_m, 0.1)
    depth_froude = motion.stw_kt * KNOT_MS / np.sqrt(GRAVITY_MS2 * below_keel_m)
    steady = ~_widened(motion.manoeuvring, 1) & (motion.sog_kt > 6)
    return np.select(
        [motion.sog_kt < 4, depth_froude > 0.55, steady & (depth_froude < 0.45)],
        [_code("low_speed"), _code("shallow_water"), _code(CLEAN)],
        -1,
    )


def _logger_off(motion: Motion) -> Flags:
    """In port, and for a while where the ship is furthest in time from any stop."""
    off = motion.sog_kt == 0
    middle = motion.furthest_from_a_stop()
    if np.count_nonzero(motion.sog_kt[middle : middle + 2 * _GAP_BLOCKS]) == 2 * _GAP_BLOCKS:
        off[middle : middle + _GAP_BLOCKS] = True
    return off


def _thin_draughts(channels: dict[str, Floats], motion: Motion, faulty: Flags) -> None:
    """The loading computer reports every six hours, and in every block around a port call."""
    silent = ~_widened((motion.sog_kt == 0) | faulty, 1)
    silent[:: 6 * BLOCKS_PER_HOUR] = False
    for name in ("draught_fore_m", "draught_aft_m"):
        channels[name][silent] = np.nan


def _as_logged(name: str, values: Floats) -> Floats:
    if name in _COMPASS:
        tenths = np.rint(values * 10)
        return (tenths - 3600 * np.floor(tenths / 3600)) / 10
    return np.round(values, _DECIMALS.get(name, 2))
