"""The values in use for each sample, with their substitutes, and calm-water and wind resistance."""

import math

import numpy as np
import polars as pl

from ingest.config import VesselClass
from pipelines.samples.weather import lacks_anemometer
from rawaves_core.calm_water.resistance import calm_water_in_range, calm_water_resistance
from rawaves_core.constants import KNOT_MS
from rawaves_core.wind.resistance import (
    relative_wind,
    true_wind,
    wind_at_reference_height,
    wind_resistance,
)


def with_conditions(frame: pl.DataFrame, vessel_class: VesselClass) -> pl.DataFrame:
    """For samples of one class, kept or not. What cannot be computed is null."""
    ship = vessel_class.ship
    design = pl.lit(float(ship.design_draught_m))
    fore, aft = (pl.when(pl.col(n) > 0).then(n) for n in ("draught_fore_m", "draught_aft_m"))
    frame = frame.with_columns(
        speed_ms=_ahead(pl.coalesce("stw_kt", "sog_kt")) * KNOT_MS,
        ground_speed_ms=_ahead(pl.coalesce("sog_kt", "stw_kt")) * KNOT_MS,
        ship_heading_deg=pl.coalesce("heading_deg", "cog_deg", "track_course_deg"),
        fore_m=pl.coalesce(fore, aft, design),
        aft_m=pl.coalesce(aft, fore, design),
        used_power_kw=_ahead(
            pl.coalesce("power_kw", pl.col("torque_knm") * pl.col("rpm") * math.pi / 30)
        ),
        wind_measured=~lacks_anemometer(),
    ).with_columns(draught_m=(pl.col("fore_m") + pl.col("aft_m")) / 2)

    speed_ms, ground_ms = frame["speed_ms"].to_numpy(), frame["ground_speed_ms"].to_numpy()
    loading: dict = {
        "method": vessel_class.calm_water,
        "draught_fore_m": frame["fore_m"].to_numpy(),
        "draught_aft_m": frame["aft_m"].to_numpy(),
    }
    wind_ms, wind_deg = _wind_at_10_m(frame, vessel_class)
    computed = {
        "wind_speed_10m_ms": wind_ms,
        "wind_dir_10m_deg": wind_deg,
        "wind_true_speed_ms": true_wind(wind_ms, wind_deg, ground_ms, 0.0)[0],
        "r_calm_n": calm_water_resistance(ship, speed_ms, **loading),
        "r_wind_n": wind_resistance(
            ship, wind_ms, wind_deg, ground_ms, mean_draught_m=frame["draught_m"].to_numpy()
        ),
    }
    return frame.with_columns(
        *(pl.Series(name, values, nan_to_null=True) for name, values in computed.items()),
        calm_in_range=calm_water_in_range(ship, speed_ms, **loading),
    )


def _ahead(value: pl.Expr) -> pl.Expr:
    """A negative speed or power is going astern or a sensor's offset; no method holds there."""
    return pl.when(value >= 0).then(value)


def _wind_at_10_m(frame: pl.DataFrame, vessel_class: VesselClass) -> tuple[np.ndarray, np.ndarray]:
    """Relative wind at the reference height: from the anemometer, else from the hindcast."""
    measured = frame["wind_measured"].to_numpy()
    ground_ms = frame["ground_speed_ms"].to_numpy()
    speed_ms, direction_deg = wind_at_reference_height(
        vessel_class.ship,
        np.where(measured, frame["wind_rel_speed_ms"].to_numpy(), np.nan),
        frame["wind_rel_dir_deg"].to_numpy(),
        ground_ms,
        frame["draught_m"].to_numpy(),
    )
    rest = frame.filter(~measured)
    if rest.height:
        east, north = rest["wind_u10_ms"].to_numpy(), rest["wind_v10_ms"].to_numpy()
        speed_ms[~measured], direction_deg[~measured] = relative_wind(
            np.hypot(east, north),
            np.degrees(np.arctan2(-east, -north)),
            ground_ms[~measured],
            rest["ship_heading_deg"].to_numpy(),
            rest["cog_deg"].fill_null(rest["ship_heading_deg"]).to_numpy(),
        )
    return speed_ms, direction_deg
