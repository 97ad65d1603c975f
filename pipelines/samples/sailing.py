"""Samples under way as the ship model sees them: the best of each input, and the physics.

Nothing here needs a database or depends on a fit.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl

from ingest import track
from ingest.config import VesselClass
from ingest.filters import FilterSettings
from ingest.filters.sounder import with_soundings
from ingest.metocean import MetoceanFile, sample
from pipelines.samples.conditions import with_conditions, with_weather
from pipelines.samples.durations import with_durations
from pipelines.samples.extent import coordinates
from pipelines.samples.seas import best_sea, with_logged_seas
from rawaves_core.calm_water.water import usual_sea_temp_c
from rawaves_core.constants import GRAVITY_MS2, KNOT_MS
from rawaves_core.propulsion.fuel import power_from_fuel_kw
from rawaves_core.ship import Ship
from rawaves_core.ship_model.terms import Terms, physics_terms
from rawaves_core.wind.resistance import relative_wind, wind_resistance

TERMS = ("calm_kw", "exponent", "wind", "bow_seas", "other_seas")

# Deeper than this, Raven's corrections add less than about 2 % to the power.
_DEEP_IN_DRAUGHTS = 6.0
_DEEP_FROUDE = 0.5
_WIND_DIRECTIONS_DEG = np.arange(15.0, 180, 30)[:, None]


def sailing_from_blocks(
    blocks: pl.DataFrame,
    vessel_class: VesselClass,
    settings: FilterSettings,
    folder: Path = Path(),
    files: Sequence[MetoceanFile] = (),
) -> pl.DataFrame:
    """`with_physics` for each block under way of a log, with the weather of `files` in `folder`.

    `blocks` have `BLOCK_SCHEMA` and are sorted by vessel and time. No filter but the speed's
    applies: the log may be a plan, with no power and with values that never change.
    """
    blocks = with_durations(track.prepare(blocks))
    weather = None
    if files:
        fixes = blocks.with_columns(pl.when("position_ok").then(pl.col("lat_deg", "lon_deg")))
        weather, _ = sample(folder, files, *coordinates(fixes))
    frame = with_soundings(with_logged_seas(with_weather(blocks, weather)))
    has_track = pl.col("lat_deg").is_not_null().any().over("vessel_id")
    frame = frame.with_columns(has_track=has_track)
    slowest_kt = pl.min_horizontal("stw_kt", "sog_kt")
    frame = frame.filter(slowest_kt >= settings.min_speed_kt, slowest_kt > 0)
    return with_physics(with_conditions(frame, vessel_class), vessel_class)


def sailing_from_points(
    points: pl.DataFrame, vessel_class: VesselClass, weather: pl.DataFrame | None = None
) -> pl.DataFrame:
    """`with_physics` for any points, row for row. They need one speed, and may have any channel.

    `weather` is what `ingest.metocean.sample` gives for them.
    """
    frame = with_logged_seas(with_weather(points, weather))
    return with_physics(with_conditions(frame, vessel_class), vessel_class)


def with_physics(rows: pl.DataFrame, vessel_class: VesselClass) -> pl.DataFrame:
    """For samples of one class, after `with_conditions`: the best inputs, and each of `TERMS`."""
    rows = _with_power(rows, vessel_class.ship)
    rows = _with_water(rows)
    rows = _with_any_wind(rows, vessel_class.ship)
    sea, found = best_sea(rows)
    terms = physics_terms(
        vessel_class.ship,
        rows["speed_ms"].to_numpy(),
        sea,
        draught_fore_m=rows["fore_m"].to_numpy(),
        draught_aft_m=rows["aft_m"].to_numpy(),
        sea_temp_c=rows["sea_temp_c"].to_numpy(),
        depth_m=rows["trusted_depth_m"].to_numpy(),
        wind_n=rows["r_wind_n"].to_numpy(),
        calm_n=rows["r_calm_n"].to_numpy(),
        waves_n=rows["r_aw_sc_n"].to_numpy() if "r_aw_sc_n" in rows.columns else np.nan,
        calm_water=vessel_class.calm_water,
        transfer_function=vessel_class.transfer_function,
        quadrature=vessel_class.quadrature,
    )
    columns = (pl.Series(name, getattr(terms, name), nan_to_null=True) for name in TERMS)
    return rows.with_columns(*found, *columns)


def terms_of(rows: pl.DataFrame) -> Terms:
    """The result of `with_physics`, as a ship model takes it."""
    return Terms(*(rows[name].to_numpy() for name in ("speed_ms", "draught_m", *TERMS)))


def stored_rows(rows: pl.DataFrame) -> pl.DataFrame:
    """The result of `with_physics` as rows of store.sailing."""
    return rows.select(
        *("vessel_id", "time_utc", "duration_s", "sog_kt", "current_stw_kt", "draught_m"),
        *("measured_kw", "power_from", "fuel_kg_h", "rpm", "steady", "deep", "waves_from", *TERMS),
        "temp_known",
        stw_kt=pl.col("speed_ms") / KNOT_MS,
        speed_from=pl.when(pl.col("stw_kt").is_not_null())
        .then(pl.lit("log"))
        .when(pl.col("current_stw_kt").is_not_null())
        .then(pl.lit("current"))
        .otherwise(pl.lit("ground")),
        hs_m="sea_hs_m",
        wind_true_ms="any_wind_ms",
    ).cast({pl.Float64: pl.Float32})


def _with_power(rows: pl.DataFrame, ship: Ship) -> pl.DataFrame:
    """Shaft power, else torque times rpm, else fuel. No ship sails on without burning any."""
    rows = rows.with_columns(pl.when(pl.col("fuel_kg_h") > 0).then("fuel_kg_h"))
    measured_kw = rows["used_power_kw"]
    if measured_kw.has_nulls() and rows["fuel_kg_h"].is_not_null().any():
        fuel_kw = power_from_fuel_kw(ship, rows["fuel_kg_h"].to_numpy())
        measured_kw = measured_kw.fill_null(pl.Series(fuel_kw, nan_to_null=True))
    return rows.with_columns(
        measured_kw=measured_kw,
        power_from=pl.when(pl.col("used_power_kw").is_null())
        .then(pl.when(pl.col("fuel_kg_h").is_not_null()).then(pl.lit("fuel")))
        .when(pl.col("power_kw").is_not_null())
        .then(pl.lit("shaft"))
        .otherwise(pl.lit("torque")),
    )


def _with_water(rows: pl.DataFrame) -> pl.DataFrame:
    """The temperature, the depth that is sure enough to correct by, and `deep`."""
    draught_m = pl.col("draught_m")
    # A chart that would have the ship aground is wrong there.
    fine = pl.col("depth_is_fine") & (pl.col("water_depth_m") > draught_m)
    trusted_m = pl.min_horizontal(
        pl.col("sounded_m") + draught_m, pl.when(fine).then("water_depth_m")
    )
    least_m = pl.max_horizontal(
        _DEEP_IN_DRAUGHTS * draught_m, (pl.col("speed_ms") / _DEEP_FROUDE) ** 2 / GRAVITY_MS2
    )
    usual_c = pl.Series(usual_sea_temp_c(rows["lat_deg"].to_numpy()), nan_to_null=True)
    return rows.with_columns(
        sea_temp_c=pl.coalesce("sea_temp_c", "file_sea_temp_c", usual_c),
        temp_known=pl.coalesce("sea_temp_c", "file_sea_temp_c").is_not_null(),
        temperature_from_file=pl.col("sea_temp_c").is_null()
        & pl.col("file_sea_temp_c").is_not_null(),
        trusted_depth_m=trusted_m,
        deep=pl.coalesce(
            pl.when(trusted_m.is_not_null()).then(True),
            pl.col("water_depth_m") >= least_m,
            pl.col("sheltered").ne_missing(True),
        ),
    )


def _with_any_wind(rows: pl.DataFrame, ship: Ship) -> pl.DataFrame:
    """A true wind whose direction from the bow is unknown is met from every side alike."""
    hindcast_ms = (pl.col("wind_u10_ms") ** 2 + pl.col("wind_v10_ms") ** 2).sqrt()
    rows = rows.with_columns(
        any_wind_ms=pl.coalesce("wind_true_speed_ms", "log_wind_true_speed_ms", hindcast_ms)
    ).with_columns(
        wind_all_round=pl.col("r_wind_n").is_null() & pl.col("any_wind_ms").is_not_null()
    )
    if not len(due := np.flatnonzero(rows["wind_all_round"].to_numpy())):
        return rows
    wind_ms, ground_ms, draught_m = (
        rows[name].to_numpy()[due] for name in ("any_wind_ms", "ground_speed_ms", "draught_m")
    )
    felt = relative_wind(wind_ms, _WIND_DIRECTIONS_DEG, ground_ms, 0.0)
    wind_n = rows["r_wind_n"].to_numpy().copy()
    wind_n[due] = wind_resistance(ship, *felt, ground_ms, mean_draught_m=draught_m).mean(axis=0)
    return rows.with_columns(r_wind_n=pl.Series(wind_n, nan_to_null=True))
