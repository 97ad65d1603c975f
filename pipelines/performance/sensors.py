"""What each sensor of a vessel did in a month, against a second source where there is one."""

import polars as pl

from ingest.config import Fleet

BLOCK_HOURS = 1 / 6
MONTH = pl.col("time_utc").dt.truncate("1mo").dt.date()

_UNDER_WAY_KT = 5.0
# In lighter wind the hindcast, not the anemometer, sets the ratio of the two.
_LEAST_WIND_MS = 4.0


def vessel_months(frame: pl.DataFrame, fleet: Fleet) -> pl.DataFrame:
    """Rejected samples count too, since the filters hide the very faults that are sought."""
    frozen = pl.col("reject_reasons").list.contains("frozen")
    under_way = (pl.coalesce("sog_kt", "stw_kt") >= _UNDER_WAY_KT) & ~pl.col("frozen")
    time = pl.col("time_utc")
    speed_bias, turn = _wind_against_hindcast()
    ships = {name: fleet.classes[name].ship for name in frame["class_id"].unique()}
    fuel = {name: ship.sfoc_g_kwh and ship.sfoc_g_kwh / 1000 for name, ship in ships.items()}
    carbon = {name: ship.co2_t_per_t_fuel for name, ship in ships.items()}
    step = pl.when(pl.col("vessel_id", "month").pipe(_as_in_row_before)).then(time.diff())
    return (
        frame.lazy()
        .with_columns(frozen=frozen, month=MONTH)
        .with_columns(
            step=step,
            stw_bias=pl.when(under_way).then(pl.col("stw_kt") / pl.col("sog_kt") - 1),
            rudder=pl.when(under_way).then("rudder_deg"),
            wind_bias=pl.when(under_way).then(speed_bias),
            turn=pl.when(under_way).then(turn),
            power=pl.col("used_power_kw").clip(lower_bound=0),
        )
        .with_columns(turn_sin=pl.col("turn").sin(), turn_cos=pl.col("turn").cos())
        .group_by("vessel_id", "month")
        .agg(
            pl.col("class_id").first(),
            pl.col("turn_sin", "turn_cos", "power").mean(),
            n_power=pl.col("power").count(),
            first_utc=time.min(),
            last_utc=time.max(),
            n_samples=pl.len(),
            n_frozen=pl.col("frozen").sum(),
            longest_gap_h=(pl.col("step").max().dt.total_minutes().fill_null(10) - 10) / 60,
            n_speed=pl.col("stw_bias").count(),
            stw_bias_pct=100 * pl.col("stw_bias").median(),
            n_rudder=pl.col("rudder").count(),
            rudder_offset_deg=pl.col("rudder").median(),
            n_wind=pl.col("wind_bias").count(),
            wind_speed_bias_pct=100 * pl.col("wind_bias").median(),
        )
        .with_columns(
            wind_dir_bias_deg=pl.arctan2("turn_sin", "turn_cos").degrees(),
            logged_mwh=pl.col("power") * pl.col("n_power") * BLOCK_HOURS / 1000,
            fuel_t_per_mwh=pl.col("class_id").replace_strict(fuel, return_dtype=pl.Float64),
            co2_t_per_t_fuel=pl.col("class_id").replace_strict(carbon, return_dtype=pl.Float64),
        )
        .drop("class_id", "turn_sin", "turn_cos", "power", "n_power")
        .sort("vessel_id", "month")
        .collect()
    )


def _as_in_row_before(columns: pl.Expr) -> pl.Expr:
    return pl.all_horizontal(columns == columns.shift())


def _wind_against_hindcast() -> tuple[pl.Expr, pl.Expr]:
    """The excess of the true wind speed, and the turn in radians of the relative direction.

    The vane is judged on the relative wind, since that is what a misaligned one turns.
    """
    east, north = pl.col("wind_u10_ms"), pl.col("wind_v10_ms")
    hindcast_ms = (east**2 + north**2).sqrt()
    comparable = pl.col("wind_measured") & (hindcast_ms >= _LEAST_WIND_MS)
    heading = pl.when(comparable).then(pl.col("ship_heading_deg").radians())
    sine, cosine = heading.sin(), heading.cos()
    ahead = pl.col("ground_speed_ms") - east * sine - north * cosine
    starboard = north * sine - east * cosine
    turn = pl.col("wind_dir_10m_deg").radians() - pl.arctan2(starboard, ahead)
    return (
        pl.when(comparable).then(pl.col("wind_true_speed_ms") / hindcast_ms - 1),
        pl.when(ahead**2 + starboard**2 >= _LEAST_WIND_MS**2).then(turn),
    )
