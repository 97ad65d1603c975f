"""Simulated ships with a planted rate of fouling, whose truth differs from the models in use.

|              | Truth                                        | What rawaves sees or uses      |
| calm water   | Holtrop, ±1.5 % a passage, a yearly cycle    | Hollenbach                     |
| waves        | SNNM or STAwave-2, times 0.8 to 1.3          | the calibrated formula         |
| wave height  | storms that double in winter                 | 15 % off, correlated over days |
| efficiency   | falls with Hs²                               | 0.7                            |
| wind force   | times 0.7 to 1.3                             | the ITTC table                 |
| speed, power | by passage, with a drift; currents           | bias, noise and spikes         |

Every third ship holds its power, and so slows down in weather and as it fouls.
"""

import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection
from scipy.signal import lfilter

from ingest.config import Fleet, load_fleet
from pipelines.hulls.refit import update
from pipelines.samples.conditions import with_conditions
from pipelines.samples.resistance import with_resistance
from pipelines.samples.summaries.tables import MONTH_TABLES, month_tables
from pipelines.warehouse.connections import connect
from pipelines.warehouse.frames import insert, insert_rows
from pipelines.warehouse.schema import migrate
from rawaves_core import Ship, WaveSystem, added_resistance, calm_water_resistance, wind_resistance
from rawaves_core.angles import relative_wave_heading
from rawaves_core.constants import KNOT_MS
from rawaves_core.wind.resistance import relative_wind

Columns = dict[str, np.ndarray]
# Lpp, beam, design draught, block coefficient; and the usual speed in knots.
_CLASSES = {
    "feeder": ((175.0, 25.4, 9.5, 0.60), 15.5),
    "panamax": ((230.0, 32.2, 10.8, 0.651), 17.0),
    "large": ((350.0, 51.0, 14.5, 0.68), 17.5),
}


@dataclass(frozen=True)
class Plan:
    """One ship's history. Rates are per cent a year; a cleaning removes all fouling."""

    seed: int
    days: int = 730
    fouling_pct_per_year: float = 12.0
    start: date | None = None
    cleaning_day: int | None = None
    log_drift_pct_per_year: float = 0.0
    step_minutes: int = 120

    @property
    def name(self) -> str:
        return f"S{self.seed}"

    @property
    def class_id(self) -> str:
        return list(_CLASSES)[self.seed // 3 % 3]

    @property
    def first_day(self) -> date:
        return self.start or date(2021, 1, 1) + timedelta(self.seed * 137 % 365)


def simulated_fleet(folder: Path, plans: list[Plan], settings: str = "") -> Fleet:
    """Write and load the fleet.toml of these ships. Each leaves dock on its first day."""
    lines = ["simulated = true", settings]
    for name, (particulars, _) in _CLASSES.items():
        keys = ("lpp_m", "beam_m", "design_draught_m", "block_coefficient")
        lines += [f"[classes.{name}]", "sfoc_g_kwh = 180"]
        lines += [f"{key} = {value}" for key, value in zip(keys, particulars, strict=True)]
    for plan in plans:
        lines += [f"[vessels.{plan.name}]", f'class = "{plan.class_id}"']
        lines.append(f"dry_dockings = [{plan.first_day}]")
        if plan.cleaning_day:
            lines.append(f"cleanings = [{plan.first_day + timedelta(plan.cleaning_day)}]")
    (folder / "fleet.toml").write_text("\n".join(lines), encoding="utf-8")
    return load_fleet(folder)


def analyse(frames: Iterable[pl.DataFrame], fleet: Fleet) -> DuckDBPyConnection:
    """A database in memory, filled by the hull-performance steps of the nightly run."""
    con = connect()
    migrate(con)
    vessels = [{"vessel_id": v.id, "class_id": v.class_id} for v in fleet.vessels.values()]
    insert_rows(con, "vessels", [row | {"active": True} for row in vessels])
    reduced = [month_tables(frame, fleet) for frame in frames]
    for table in MONTH_TABLES:
        insert(con, table, pl.concat(tables[table] for tables in reduced))
    update(con, fleet, set(fleet.vessels))
    return con


def run(plans: list[Plan], settings: str = "") -> DuckDBPyConnection:
    """Simulate and analyse these ships."""
    with tempfile.TemporaryDirectory() as folder:
        fleet = simulated_fleet(Path(folder), plans, settings)
    return analyse((simulate(plan, fleet) for plan in plans), fleet)


def simulate(plan: Plan, fleet: Fleet) -> pl.DataFrame:
    """The ship's samples at sea, as the nightly run hands them to `month_tables`."""
    vessel_class = fleet.classes[plan.class_id]
    rng = np.random.default_rng(plan.seed)
    minutes = np.arange(0, plan.days * 1440, plan.step_minutes)
    time = np.datetime64(plan.first_day, "us") + minutes.astype("timedelta64[m]")
    noise = _Noise(rng, minutes / 1440)
    winter = np.cos(2 * np.pi * (noise.day + plan.first_day.timetuple().tm_yday - 20) / 365.25)
    voyage = _voyage(plan, vessel_class.ship, noise)
    weather = _weather(winter, noise)
    truth = _propulsion(plan, vessel_class.ship, voyage, weather, winter, noise)
    logged = _sensors(plan, voyage, truth, noise) | _hindcast(weather, winter, noise)
    absent = ("cog_deg", "track_course_deg", "torque_knm", "rpm", "depth_m", "tz_s")
    frame = (
        pl.DataFrame({"time_utc": time} | logged)
        .filter(voyage["at_sea"])
        .with_columns(
            *(pl.lit(None, pl.Float64).alias(name) for name in absent),
            vessel_id=pl.lit(plan.name),
            class_id=pl.lit(plan.class_id),
            water_depth_m=999.0,
            bimodal=True,
            kept=True,
            reject_reasons=pl.lit([], pl.List(pl.String)),
        )
    )
    return with_resistance(with_conditions(frame, vessel_class), vessel_class)


@dataclass(frozen=True)
class _Noise:
    rng: np.random.Generator
    day: np.ndarray

    def white(self, sd: float) -> np.ndarray:
        return self.rng.normal(0, sd, len(self.day))

    def red(self, sd: float, days: float) -> np.ndarray:
        """A stationary first-order process with that correlation time."""
        memory = np.exp(-self.day[1] / days)
        shocks = self.white(sd * np.sqrt(1 - memory**2))
        shocks[0] = self.rng.normal(0, sd)
        return lfilter([1], [1, -memory], shocks)


def _voyage(plan: Plan, ship: Ship, noise: _Noise) -> Columns:
    """Passages of 5 to 16 days, out deep and home lighter, with two days in port."""
    rng, count = noise.rng, plan.days // 7 + 2
    ends = np.cumsum(rng.uniform(7, 18, count))
    leg = np.searchsorted(ends, noise.day, side="right")
    home, years = leg % 2, noise.day / 365.25
    orders = rng.normal(0, rng.uniform(0.02, 0.1), count)[leg] + rng.normal(0, 0.05) * years
    loading = 0.95 - 0.12 * home + rng.normal(0, 0.04, count)[leg] + rng.normal(0, 0.02) * years
    return {
        "at_sea": ends[leg] - noise.day > 2,
        "ordered_ms": _CLASSES[plan.class_id][1] * KNOT_MS * np.exp(orders + noise.red(0.015, 1)),
        "draught_m": ship.design_draught_m * loading,
        "heading_deg": (rng.uniform(40, 140) + 180 * home + noise.red(20, 3)) % 360,
        "passage_factor": 1 + rng.normal(0, 0.015, count)[leg],
        "current_ms": noise.red(0.2, 1) + 0.1 * (1 - 2 * home),
    }


def _weather(winter: np.ndarray, noise: _Noise) -> Columns:
    wind_ms = np.minimum(7.2 * np.exp(0.25 * winter + noise.red(0.42, 1.5)), 26)
    sea_m = 0.019 * wind_ms**2 / (1 + wind_ms / 100)
    return {
        "wind_ms": wind_ms,
        "hs_wind_m": sea_m,
        "tp_wind_s": 2 + 3.3 * np.sqrt(sea_m),
        "dir_wind_deg": (260 + noise.red(70, 2)) % 360,
        "hs_swell_m": 1.5 * np.exp(0.35 * winter + noise.red(0.35, 3)),
        "tp_swell_s": 10.5 * np.exp(0.08 * winter + noise.red(0.12, 3)),
        "dir_swell_deg": (280 + noise.red(45, 5)) % 360,
    }


def _propulsion(
    plan: Plan, ship: Ship, voyage: Columns, weather: Columns, winter: np.ndarray, noise: _Noise
) -> Columns:
    rng, heading_deg = noise.rng, voyage["heading_deg"]
    loading = {"draught_fore_m": voyage["draught_m"], "draught_aft_m": voyage["draught_m"]}
    since = noise.day
    if plan.cleaning_day:
        since = np.where(since < plan.cleaning_day, since, since - plan.cleaning_day)
    hull = voyage["passage_factor"] * (1 + plan.fouling_pct_per_year / 100 * since / 365.25)
    hull = hull * (1 + rng.uniform(0, 0.006) * winter)  # cold water is more viscous
    sea = [
        WaveSystem(
            weather[f"hs_{part}_m"],
            weather[f"tp_{part}_s"],
            relative_wave_heading(weather[f"dir_{part}_deg"], heading_deg),
            s_max,
        )
        for part, s_max in (("wind", 10), ("swell", 25))
    ]
    method = "stawave2" if plan.seed % 2 else "snnm"
    wave_factor, wind_factor = rng.uniform(0.8, 1.3), rng.uniform(0.7, 1.3)
    height_m = np.hypot(weather["hs_wind_m"], weather["hs_swell_m"])
    efficiency = (
        0.98 * rng.uniform(0.66, 0.74) * (1 - np.minimum(10 * height_m / ship.lpp_m, 0.5) ** 2)
    )

    def state(speed_ms: np.ndarray) -> Columns:
        ground_ms = speed_ms + voyage["current_ms"]
        wind = relative_wind(weather["wind_ms"], weather["dir_wind_deg"], ground_ms, heading_deg)
        force_n = (
            hull * calm_water_resistance(ship, speed_ms, "holtrop", **loading)
            + wave_factor * added_resistance(ship, speed_ms, sea, method=method, **loading)
            + wind_factor
            * wind_resistance(ship, *wind, ground_ms, mean_draught_m=voyage["draught_m"])
        )
        return {
            "speed_ms": speed_ms,
            "ground_ms": ground_ms,
            "power_kw": force_n * speed_ms / efficiency / 1000,
            "wind_ms": wind[0],
            "wind_deg": wind[1],
        }

    ordered_ms = voyage["ordered_ms"]
    if plan.seed % 3:
        return state(ordered_ms / (1 + (6 * height_m / ship.lpp_m) ** 2))
    calm_n = calm_water_resistance(ship, ordered_ms, "holtrop", **loading)
    held_kw, found = 1.15 * calm_n * ordered_ms / 686, state(ordered_ms)
    for _ in range(2):
        speed_ms = found["speed_ms"] * np.cbrt(held_kw / np.maximum(found["power_kw"], 1))
        found = state(np.clip(speed_ms, 0.5 * ordered_ms, 1.2 * ordered_ms))
    return found


def _sensors(plan: Plan, voyage: Columns, truth: Columns, noise: _Noise) -> Columns:
    rng = noise.rng
    log = 1 + rng.normal(0, 0.01) + plan.log_drift_pct_per_year / 100 * noise.day / 365.25
    meter = 1 + rng.normal(0, 0.02) + noise.red(0.01, 5) + noise.white(0.015)
    meter = meter + 0.3 * (noise.red(1, 0.5) > 2.5)
    draught_m = voyage["draught_m"] + noise.red(0.1, 8)
    return {
        "stw_kt": truth["speed_ms"] / KNOT_MS * (log + noise.red(0.006, 2) + noise.white(0.008)),
        "sog_kt": truth["ground_ms"] / KNOT_MS + noise.white(0.03),
        "heading_deg": voyage["heading_deg"],
        "power_kw": truth["power_kw"] * meter,
        "rudder_deg": 0.5 + noise.white(0.4),
        "draught_fore_m": draught_m,
        "draught_aft_m": draught_m,
        "wind_rel_speed_ms": truth["wind_ms"] * (1 + rng.normal(0, 0.04) + noise.white(0.05)),
        "wind_rel_dir_deg": (truth["wind_deg"] + noise.white(5)) % 360,
    }


def _hindcast(weather: Columns, winter: np.ndarray, noise: _Noise) -> Columns:
    rng = noise.rng
    height = np.exp(rng.normal(0, 0.04) + rng.normal(0, 0.02) * winter + noise.red(0.15, 2))
    period, turn_deg = np.exp(noise.red(0.08, 2)), noise.red(15, 2)
    seen = {}
    for part in ("wind", "swell"):
        seen[f"hs_{part}_m"] = weather[f"hs_{part}_m"] * height
        seen[f"tp_{part}_s"] = weather[f"tp_{part}_s"] * period
        seen[f"dir_{part}_deg"] = (weather[f"dir_{part}_deg"] + turn_deg) % 360
    larger = seen["hs_wind_m"] > seen["hs_swell_m"]
    wind_ms = weather["wind_ms"] * np.exp(noise.red(0.1, 1))
    wind_rad = np.radians(seen["dir_wind_deg"])
    return seen | {
        "hs_m": np.hypot(seen["hs_wind_m"], seen["hs_swell_m"]),
        "tp_s": np.where(larger, seen["tp_wind_s"], seen["tp_swell_s"]),
        "wave_dir_deg": np.where(larger, seen["dir_wind_deg"], seen["dir_swell_deg"]),
        "wind_u10_ms": -wind_ms * np.sin(wind_rad),
        "wind_v10_ms": -wind_ms * np.cos(wind_rad),
    }
