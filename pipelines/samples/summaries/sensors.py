"""What each sensor of a vessel did in a month, against a second source where there is one."""

import numpy as np
import polars as pl

from ingest.config import Fleet

BLOCK_HOURS = 1 / 6

_UNDER_WAY_KT = 5.0
# In lighter wind the hindcast, not the anemometer, sets the ratio of the two.
_LEAST_WIND_MS = 4.0


def vessel_months(frame: pl.DataFrame, fleet: Fleet) -> pl.DataFrame:
    """Rejected samples count too, since the filters hide the very faults that are sought."""
    frozen = frame["reject_reasons"].list.contains("frozen")
    under_way = pl.when((pl.coalesce("sog_kt", "stw_kt") >= _UNDER_WAY_KT) & ~frozen)
    time, group = pl.col("time_utc"), pl.col("vessel_month")
    readings = frame.select(
        *("vessel_id", "class_id", "month", time, group),
        frozen=frozen,
        step=pl.when(group == group.shift()).then(time.diff()),
        stw_bias=under_way.then(pl.col("stw_kt") / pl.col("sog_kt") - 1),
        rudder=under_way.then("rudder_deg"),
        power=pl.col("used_power_kw").clip(lower_bound=0),
        **{name: under_way.then(values) for name, values in _against_hindcast(frame).items()},
    )
    months = readings.group_by(group, maintain_order=True).agg(
        pl.col("vessel_id", "class_id", "month").first(),
        pl.col("sine", "cosine", "power").mean(),
        n_power=pl.col("power").count(),
        first_utc=time.first(),
        last_utc=time.last(),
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
    ships = [fleet.classes[name].ship for name in months["class_id"]]
    return months.with_columns(
        wind_dir_bias_deg=pl.arctan2("sine", "cosine").degrees(),
        logged_mwh=pl.col("power") * pl.col("n_power") * BLOCK_HOURS / 1000,
        fuel_t_per_mwh=pl.Series([ship.sfoc_g_kwh for ship in ships], dtype=pl.Float64) / 1000,
        co2_t_per_t_fuel=pl.Series([ship.co2_t_per_t_fuel for ship in ships], dtype=pl.Float64),
    ).drop("vessel_month", "class_id", "sine", "cosine", "power", "n_power")


def _against_hindcast(frame: pl.DataFrame) -> dict[str, pl.Series]:
    """The excess of the true wind speed, and sine and cosine of the relative direction's turn.

    The vane is judged on the relative wind, since that is what a misaligned one turns.
    """
    names = ["wind_u10_ms", "wind_v10_ms", "ground_speed_ms", "wind_true_speed_ms"]
    names += ["ship_heading_deg", "wind_dir_10m_deg"]
    # Single precision is ample for a wind, and its sines are several times faster.
    east, north, ground, measured, heading, vane = (
        frame[name].cast(pl.Float32).to_numpy() for name in names
    )
    hindcast = np.sqrt(east**2 + north**2)
    comparable = frame["wind_measured"].to_numpy() & (hindcast >= _LEAST_WIND_MS)
    sine, cosine = np.sin(np.radians(heading)), np.cos(np.radians(heading))
    ahead, starboard = ground - east * sine - north * cosine, north * sine - east * cosine
    felt = comparable & (ahead**2 + starboard**2 >= _LEAST_WIND_MS**2)
    turn = np.where(felt, np.radians(vane) - np.arctan2(starboard, ahead), np.nan)
    found = {
        "wind_bias": measured / np.where(comparable, hindcast, np.nan) - 1,
        "sine": np.sin(turn),
        "cosine": np.cos(turn),
    }
    return {name: pl.Series(v, nan_to_null=True).cast(pl.Float64) for name, v in found.items()}
