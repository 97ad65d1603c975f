"""Each kept sample against the calm-water reference of its class, on both bases."""

import numpy as np
import polars as pl

from ingest.config import VesselClass
from ingest.config.hull_settings import ConditionSettings
from rawaves_core.calm_water.resistance import calm_water_resistance
from rawaves_core.iso19030 import values as iso19030

FAILURES = ("wind", "depth", "rudder", "displacement", "trim", "power")
INPUTS = (
    *("speed_ms", "ground_speed_ms", "fore_m", "aft_m", "draught_m", "used_power_kw"),
    *("wind_speed_10m_ms", "wind_dir_10m_deg", "r_calm_n", "r_wind_n", "r_aw_sc_n"),
    *("rudder_deg", "water_depth_m", "depth_m"),
)


def with_references(
    rows: pl.DataFrame, vessel_class: VesselClass, limits: ConditionSettings
) -> pl.DataFrame:
    """For samples of one class with power and wind: ratios, performance values, failed conditions.

    The class's speed–power curves are the reference where it has any, whatever its `calm_water`.
    A condition that cannot be tested for want of a channel counts as met.
    """
    ship = vessel_class.ship
    given = {name: rows[name].to_numpy() for name in INPUTS}
    speed_ms, draught_m, power_kw = given["speed_ms"], given["draught_m"], given["used_power_kw"]
    loading = given["fore_m"], given["aft_m"]
    method = "curves" if ship.speed_power_curves else vessel_class.calm_water
    reference_n = given["r_calm_n"]
    if method != vessel_class.calm_water:
        reference_n = calm_water_resistance(ship, speed_ms, method, *loading)
    kw_per_n = iso19030.shaft_power_kw(ship, np.ones(1), speed_ms)
    reference_kw = reference_n * kw_per_n

    weather_n = given["r_wind_n"] + given["r_aw_sc_n"]
    wave_ratio = (power_kw - weather_n * kw_per_n) / reference_kw
    wind = iso19030.wind_correction(
        ship,
        given["wind_speed_10m_ms"],
        given["wind_dir_10m_deg"],
        given["ground_speed_ms"],
        draught_m,
        limits.air_density_kg_m3,
    )
    iso_kw = power_kw - wind.power_kw
    iso_ratio = iso_kw / reference_kw
    # In light wind the two ratios are close, so one exponent serves both.
    either = np.where(np.isnan(wave_ratio), iso_ratio, wave_ratio)
    exponent = iso19030.power_exponent(ship, method, speed_ms, draught_m, either)

    # The echo sounder knows of banks that the wave model's grid does not.
    depth_m = np.fmin(given["water_depth_m"], _sounded(given["depth_m"]) + draught_m)
    least_m = limits.depth_factor * iso19030.least_depth_m(ship.beam_m, draught_m, speed_ms)
    fails = dict.fromkeys(FAILURES, np.zeros(rows.height, dtype=bool)) | {
        "wind": wind.true_speed_ms > limits.max_wind_ms,
        "depth": depth_m <= least_m,
        "rudder": np.abs(given["rudder_deg"]) >= limits.max_rudder_deg,
    }
    if ship.speed_power_curves:
        reading = iso19030.against_curves(ship, speed_ms, iso_kw, draught_m)
        iso_ratio, iso_value = reading.power_ratio, reading.performance_value_pct
        off_pct = 100 * np.abs(reading.displacement_ratio - 1)
        fails["displacement"] = off_pct > limits.max_displacement_pct
        off_pct = 100 * np.abs(loading[1] - loading[0] - reading.curve_trim_m) / ship.lpp_m
        fails["trim"] = off_pct > limits.max_trim_pct
    else:
        iso_value = iso19030.performance_value_pct(iso_ratio, exponent)
    fails["power"] = np.isnan(iso_value)

    numbers = {
        "kw_per_n": kw_per_n,
        "reference_n": reference_n,
        "exponent": exponent,
        "iso_ratio": iso_ratio,
        "iso_value_pct": iso_value,
        "wave_ratio": wave_ratio,
        "wave_value_pct": iso19030.performance_value_pct(wave_ratio, exponent),
    }
    return rows.with_columns(
        *(pl.Series(name, values, nan_to_null=True) for name, values in numbers.items()),
        *(pl.Series(f"fails_{name}", values) for name, values in fails.items()),
        iso_met=~np.any(list(fails.values()), axis=0),
    )


def _sounded(depth_m: np.ndarray) -> np.ndarray:
    """An echo sounder that has lost the bottom gives zero."""
    return np.where(depth_m > 0, depth_m, np.nan)
