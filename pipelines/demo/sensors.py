"""The power that a voyage takes, and what healthy, noisy sensors make of it."""

from dataclasses import dataclass

import numpy as np

from ingest.track.timeline import BLOCK_S, Floats, turn_deg
from pipelines.demo.scenario import BLOCKS_PER_DAY, BLOCKS_PER_HOUR, Scenario, SimulatedVessel
from pipelines.demo.seabed import DEEPEST_M
from pipelines.demo.voyage import Voyage, wander
from pipelines.demo.weather import weather_of
from rawaves_core.angles import relative_wave_heading
from rawaves_core.calm_water.resistance import calm_water_resistance
from rawaves_core.constants import GRAVITY_MS2, KNOT_MS, WATER_DENSITY_KG_M3
from rawaves_core.propulsion.propeller import propeller_of
from rawaves_core.seaway import WaveSystem, added_resistance
from rawaves_core.seaway.spectra import peak_period
from rawaves_core.ship import Ship
from rawaves_core.ship_model.terms import physics_terms
from rawaves_core.wind.resistance import relative_wind, wind_resistance

FOUL_AT_START_DAYS = 180

_BLOCKS_PER_YEAR = 365.25 * BLOCKS_PER_DAY
_ENGINE_WEAR = 1.04
_UNTOLD_SFOC_G_KWH = 182.0
_ECHO_RANGE_M = 250.0
_SEA = ("u10", "v10", "shww", "mpww", "mdww", "shts", "mpts", "mdts", "sst_c")


@dataclass(frozen=True)
class Readings:
    """`channels` are the log's; `fouling` is the true rise of calm-water power."""

    channels: dict[str, Floats]
    fouling: Floats


def read_sensors(
    scenario: Scenario, vessel: SimulatedVessel, voyage: Voyage, depth_m: Floats
) -> Readings:
    """Ten-minute means of every channel."""
    random, blocks = scenario.random(3, vessel.number), scenario.blocks
    motion, design, ship = voyage.motion, vessel.design, vessel.design.ship
    sea = _sea_met(scenario, voyage)
    speed_ms, ground_ms = motion.stw_kt * KNOT_MS, motion.sog_kt * KNOT_MS
    fore_m, aft_m = motion.draught_m - motion.trim_m / 2, motion.draught_m + motion.trim_m / 2
    loading = {"draught_fore_m": fore_m, "draught_aft_m": aft_m}

    def noise(deviation: float | Floats) -> np.ndarray:
        return deviation * random.standard_normal(blocks, dtype=np.float32)

    def felt(wind_ms: Floats) -> tuple[Floats, Floats]:
        return relative_wind(wind_ms, sea["mdww"], ground_ms, motion.heading_deg, motion.cog_deg)

    wind_ms = np.hypot(sea["u10"], sea["v10"]) * np.exp(0.06 * wander(random, blocks, 1))
    fouling = _fouling(vessel, voyage)
    calm_n = calm_water_resistance(ship, speed_ms, "hollenbach", fore_m, aft_m)
    if scenario.spectral:
        waves_n = _spectral_n(ship, speed_ms, motion.heading_deg, sea, loading)
    else:
        waves_n = _closed_form_n(ship, motion.heading_deg, sea)
    # A hindcast misses the true height by about a tenth, for many hours at a time.
    waves_n *= design.wave_bias * np.exp(0.2 * wander(random, blocks, 12))
    terms = physics_terms(
        ship,
        speed_ms,
        draught_fore_m=fore_m,
        draught_aft_m=aft_m,
        sea_temp_c=sea["sst_c"],
        depth_m=np.where(depth_m < DEEPEST_M, depth_m, np.nan),
        wind_n=wind_resistance(ship, *felt(wind_ms), ground_ms, mean_draught_m=motion.draught_m),
        calm_n=calm_n * design.calm_bias,
        waves_n=waves_n,
    )
    hull = (1 + fouling + 0.018 * wander(random, blocks, 8)) ** (1 / terms.exponent)
    load = np.maximum(hull + terms.wind + terms.bow_seas + terms.other_seas, 0.3)
    power_kw = np.nan_to_num(terms.calm_kw * load**terms.exponent)
    rpm = _rpm(ship, power_kw, speed_ms, motion.draught_m)
    fuel_kg_h = power_kw * (design.sfoc_g_kwh or _UNTOLD_SFOC_G_KWH) * _ENGINE_WEAR / 1000

    height_m = (ship.anemometer_height_m or 10) + ship.design_draught_m - motion.draught_m
    felt_ms, felt_deg = felt(wind_ms * (height_m / 10) ** ship.wind_profile_exponent)
    power_kw *= 1 + noise(0.015)
    moving = motion.stw_kt > 0
    log_scale = 1 + vessel.log_drift_per_year * np.arange(blocks) / _BLOCKS_PER_YEAR
    yaw_deg = 0.2 + 0.07 * np.hypot(sea["shww"], sea["shts"])
    turn = turn_deg(np.diff(motion.cog_deg, prepend=motion.cog_deg[0])) * moving
    below_keel_m = np.maximum(depth_m - motion.draught_m, 1.0)
    channels = {
        "lat_deg": motion.lat_deg + noise(3e-5),
        "lon_deg": turn_deg(motion.lon_deg + noise(3e-5)),
        "stw_kt": np.abs(motion.stw_kt * log_scale + noise(0.07)),
        "sog_kt": np.abs(motion.sog_kt + noise(0.04)),
        "heading_deg": motion.heading_deg + noise(yaw_deg) * moving,
        "cog_deg": motion.cog_deg + noise(yaw_deg),
        "rpm": rpm * (1 + noise(0.002)),
        "power_kw": power_kw,
        "torque_knm": power_kw / np.maximum(rpm * np.pi / 30, 1e-9),
        "rudder_deg": random.uniform(-1.5, 1.5) + np.clip(turn / 5, -8, 8) + noise(yaw_deg * 0.8),
        "draught_fore_m": fore_m,
        "draught_aft_m": aft_m,
        "wind_rel_speed_ms": np.abs(felt_ms + noise(0.3)),
        "wind_rel_dir_deg": felt_deg + noise(2.0),
        "depth_m": np.where(below_keel_m < _ECHO_RANGE_M, below_keel_m * (1 + noise(0.02)), np.nan),
        "fuel_kg_h": fuel_kg_h * (1 + noise(0.02)),
        "sea_temp_c": sea["sst_c"] + noise(0.1),
    }
    return Readings(channels, fouling)


def _sea_met(scenario: Scenario, voyage: Voyage) -> dict[str, Floats]:
    """The weather along the track, worked out hourly. Directions run on past 360°."""
    every = np.append(np.arange(0, scenario.blocks - 1, BLOCKS_PER_HOUR), scenario.blocks - 1)
    time_s, motion = voyage.time_s + BLOCK_S / 2, voyage.motion
    sea = weather_of(scenario.seed).at(time_s[every], motion.lat_deg[every], motion.lon_deg[every])
    hourly = {name: getattr(sea, name) for name in _SEA}
    for name in ("mdww", "mdts"):
        hourly[name] = np.unwrap(hourly[name], period=360)
    return {name: np.interp(time_s, time_s[every], values) for name, values in hourly.items()}


def _fouling(vessel: SimulatedVessel, voyage: Voyage) -> Floats:
    """A hull that is due for a cleaning has been fouling for a while. The others start clean."""
    block = np.arange(len(voyage.time_s), dtype=np.float64)
    rate = vessel.fouling_per_year / _BLOCKS_PER_YEAR
    if not (vessel.stay and voyage.stay):
        return rate * block
    if vessel.stay.growth:
        idle = np.clip((block - voyage.stay.start) / len(voyage.stay), 0, 1)
        return rate * block + vessel.stay.growth * idle
    since = block - voyage.stay[-1]
    return rate * np.where(since >= 0, since, block + FOUL_AT_START_DAYS * BLOCKS_PER_DAY)


def _spectral_n(
    ship: Ship,
    speed_ms: Floats,
    heading_deg: Floats,
    sea: dict[str, Floats],
    loading: dict[str, Floats],
) -> Floats:
    systems = [
        WaveSystem(
            hs_m=sea[height],
            tp_s=peak_period(sea[period], sea[height]),
            heading_deg=relative_wave_heading(sea[direction], heading_deg),
            s_max=s_max,
        )
        for height, period, direction, s_max in (
            ("shww", "mpww", "mdww", 10),
            ("shts", "mpts", "mdts", 25),
        )
    ]
    fore_m, aft_m = loading["draught_fore_m"], loading["draught_aft_m"]
    return added_resistance(ship, speed_ms, systems, draught_fore_m=fore_m, draught_aft_m=aft_m)


def _closed_form_n(ship: Ship, heading_deg: Floats, sea: dict[str, Floats]) -> Floats:
    """STAwave-1's head-sea value (ISO 15016), fading to a tenth in following seas."""
    per_m2 = WATER_DENSITY_KG_M3 * GRAVITY_MS2 / 16 * ship.beam_m
    per_m2 *= np.sqrt(ship.beam_m / ship.entrance_length_m)
    wind_sea, swell = (
        sea[height] ** 2 * (0.55 + 0.45 * np.cos(np.radians(sea[direction] - heading_deg)))
        for height, direction in (("shww", "mdww"), ("shts", "mdts"))
    )
    return per_m2 * (wind_sea + swell)


def _rpm(ship: Ship, power_kw: Floats, speed_ms: Floats, draught_m: Floats) -> Floats:
    """The rate at which the propeller takes this power: K_Q/J³ = P / (2π ρ D² V_A³)."""
    propeller, diameter_m = propeller_of(ship), ship.propeller_diameter_m
    advance_ms = speed_ms * (1 - np.interp(draught_m, propeller.draught_m, propeller.wake))
    taken = 1000 * power_kw * ship.mechanical_efficiency / (2 * np.pi * WATER_DENSITY_KG_M3)
    j = np.linspace(0, propeller.screw.pitch_ratio, 60)
    slowness = advance_ms / np.cbrt(np.maximum(taken, 1e-9) / diameter_m**2)
    ratio = np.interp(slowness, j / np.cbrt(propeller.screw.kq(j)), j)
    return 60 * advance_ms / (np.maximum(ratio, 1e-9) * diameter_m)
