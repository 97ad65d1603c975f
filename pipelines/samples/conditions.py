"""The values in use for each sample, with their substitutes, and calm-water and wind resistance."""

import math

import numpy as np
import polars as pl

from ingest.channels import STORED
from ingest.config import VesselClass
from pipelines.samples.weather import FOUND
from rawaves_core.calm_water.resistance import calm_water_in_range, calm_water_resistance
from rawaves_core.checks import Floats
from rawaves_core.constants import KNOT_MS
from rawaves_core.wind.resistance import (
    relative_wind,
    true_wind,
    wind_at_reference_height,
    wind_resistance,
)

AS_LOGGED = {
    name: f"log_{name}" for name in ("hs_m", "tp_s", "tz_s", "wave_dir_deg", "wind_true_speed_ms")
}
"""Channels whose names go to the values in use, and the names of what the log gave for them."""

_NUMBERS = (
    *(*STORED, *AS_LOGGED.values(), "track_course_deg", "sounded_m", "water_depth_m"),
    *("hs_wind_m", "tp_wind_s", "dir_wind_deg", "hs_swell_m", "tp_swell_s", "dir_swell_deg"),
    *("wind_u10_ms", "wind_v10_ms", "file_current_east_ms", "file_current_north_ms"),
    "file_sea_temp_c",
)
_OPTIONAL = {
    **dict.fromkeys(_NUMBERS, pl.Float64),
    **dict.fromkeys(("sheltered", "depth_is_fine", "bimodal", "preliminary"), pl.Boolean),
    "source": pl.String,
}


def completed(frame: pl.DataFrame) -> pl.DataFrame:
    """With null for each channel and each value of the weather that the frame lacks."""
    absent = _OPTIONAL.keys() - set(frame.columns)
    return frame.with_columns(pl.lit(None, _OPTIONAL[name]).alias(name) for name in sorted(absent))


def with_weather(
    blocks: pl.DataFrame, weather: pl.DataFrame | None, located: pl.Series | None = None
) -> pl.DataFrame:
    """The blocks beside their weather, which has a row for each, or for each that is `located`."""
    blocks = blocks.rename(AS_LOGGED, strict=False)
    if weather is None:
        return completed(blocks)
    # A column without a value costs nothing where it is made anew.
    used = (name for name in FOUND if name in _OPTIONAL and name in weather.columns)
    weather = weather.select(name for name in used if weather[name].null_count() < weather.height)
    if located is not None and weather.width:
        weather = weather[(located.cum_sum() - 1).set(~located, None)]
    return completed(blocks.hstack(weather.get_columns()))


def with_conditions(frame: pl.DataFrame, vessel_class: VesselClass) -> pl.DataFrame:
    """For samples of one class, kept or not. What cannot be computed is null."""
    ship = vessel_class.ship
    design = pl.lit(float(ship.design_draught_m))
    fore, aft = (pl.when(pl.col(n) > 0).then(n) for n in ("draught_fore_m", "draught_aft_m"))
    frame = _with_current(completed(frame)).with_columns(
        speed_ms=_ahead(pl.coalesce("stw_kt", "current_stw_kt", "sog_kt")) * KNOT_MS,
        ground_speed_ms=_ahead(pl.coalesce("sog_kt", "stw_kt")) * KNOT_MS,
        ship_heading_deg=pl.coalesce("heading_deg", "cog_deg", "track_course_deg"),
        fore_m=pl.coalesce(fore, aft, design),
        aft_m=pl.coalesce(aft, fore, design),
        used_power_kw=_ahead(
            pl.coalesce("power_kw", pl.col("torque_knm") * pl.col("rpm") * math.pi / 30)
        ),
        wind_measured=(pl.col("wind_rel_speed_ms") >= 0).fill_null(False)
        & pl.col("wind_rel_dir_deg").is_not_null(),
    )
    frame = frame.with_columns(draught_m=(pl.col("fore_m") + pl.col("aft_m")) / 2)

    speed_ms, ground_ms = frame["speed_ms"].to_numpy(), frame["ground_speed_ms"].to_numpy()
    loading: dict = {
        "method": vessel_class.calm_water,
        "draught_fore_m": frame["fore_m"].to_numpy(),
        "draught_aft_m": frame["aft_m"].to_numpy(),
    }
    wind_ms, wind_deg = _wind_at_10_m(frame, vessel_class)
    true_ms, true_off_bow_deg = true_wind(wind_ms, wind_deg, ground_ms, 0.0)
    computed = {
        "wind_speed_10m_ms": wind_ms,
        "wind_dir_10m_deg": wind_deg,
        "wind_true_speed_ms": true_ms,
        "wind_off_bow_deg": true_off_bow_deg,
        "r_calm_n": calm_water_resistance(ship, speed_ms, **loading),
        "r_wind_n": wind_resistance(
            ship, wind_ms, wind_deg, ground_ms, mean_draught_m=frame["draught_m"].to_numpy()
        ),
    }
    return frame.with_columns(
        *(pl.Series(name, values, nan_to_null=True) for name, values in computed.items()),
        calm_in_range=calm_water_in_range(ship, speed_ms, **loading),
    )


def has_logged_true_wind() -> pl.Expr:
    return pl.all_horizontal(pl.col("log_wind_true_speed_ms", "wind_true_dir_deg").is_not_null())


def _ahead(value: pl.Expr) -> pl.Expr:
    """A negative speed or power is going astern or a sensor's offset; no method holds there."""
    return pl.when(value >= 0).then(value)


def _with_current(frame: pl.DataFrame) -> pl.DataFrame:
    """Add `current_stw_kt`: the velocity over ground less the log's current, else the file's."""
    if frame["current_east_ms"].is_null().all() and frame["file_current_east_ms"].is_null().all():
        return frame.with_columns(current_stw_kt=pl.lit(None, pl.Float64))
    logged = pl.col("current_east_ms").is_not_null() & pl.col("current_north_ms").is_not_null()
    east_kt, north_kt = (
        pl.when(logged).then(name).otherwise(f"file_{name}") / KNOT_MS
        for name in ("current_east_ms", "current_north_ms")
    )
    course = pl.coalesce("cog_deg", "track_course_deg", "heading_deg").radians()
    ground_kt = _ahead(pl.col("sog_kt"))
    squares = (ground_kt * course.sin() - east_kt) ** 2 + (ground_kt * course.cos() - north_kt) ** 2
    return frame.with_columns(current_stw_kt=squares.sqrt())


def _wind_at_10_m(frame: pl.DataFrame, vessel_class: VesselClass) -> tuple[Floats, Floats]:
    """Relative wind at 10 m: the anemometer's, else from the log's true wind, else the hindcast."""
    measured = frame["wind_measured"].to_numpy()
    ground_ms = frame["ground_speed_ms"].to_numpy()
    speed_ms = np.where(measured, frame["wind_rel_speed_ms"].to_numpy(), np.nan)
    direction_deg = frame["wind_rel_dir_deg"].to_numpy().copy()
    if vessel_class.ship.anemometer_height_m is not None:
        speed_ms, direction_deg = wind_at_reference_height(
            vessel_class.ship, speed_ms, direction_deg, ground_ms, frame["draught_m"].to_numpy()
        )
    if not measured.all():
        east, north, logged = pl.col("wind_u10_ms"), pl.col("wind_v10_ms"), has_logged_true_wind()
        hindcast_ms, hindcast_deg = (east**2 + north**2).sqrt(), pl.arctan2(-east, -north).degrees()
        true_ms, true_deg, heading_deg, course_deg = (
            frame.lazy()
            .filter(~pl.col("wind_measured"))
            .select(
                speed=pl.when(logged).then("log_wind_true_speed_ms").otherwise(hindcast_ms),
                direction=pl.when(logged).then("wind_true_dir_deg").otherwise(hindcast_deg),
                heading="ship_heading_deg",
                course=pl.coalesce("cog_deg", "ship_heading_deg"),
            )
            .collect()
            .to_numpy()
            .T
        )
        speed_ms[~measured], direction_deg[~measured] = relative_wind(
            true_ms, true_deg, ground_ms[~measured], heading_deg, course_deg
        )
    return speed_ms, direction_deg
