"""What each sensor of a vessel did in a month, against a second source where there is one."""

import numpy as np
import polars as pl

from ingest.config import Fleet
from rawaves_core.propulsion.fuel import base_sfoc_g_kwh, power_from_fuel_kw

_UNDER_WAY_KT = 5.0
# In lighter wind the hindcast, not the anemometer, sets the ratio of the two.
_LEAST_WIND_MS = 4.0
# In a longer gap a ship may have sailed there and back.
_LONGEST_BRIDGE_H = 7 * 24
_AT_SEA_SHARE = 0.7  # of the month's usual speed


def vessel_months(frame: pl.DataFrame, fleet: Fleet) -> pl.DataFrame:
    """Rejected samples count too, since the filters hide the very faults that are sought."""
    frozen = frame["reject_reasons"].list.contains("frozen")
    speed_kt = pl.coalesce("sog_kt", "stw_kt")
    under_way = pl.when((speed_kt >= _UNDER_WAY_KT) & ~frozen)
    time, group, hours = pl.col("time_utc"), pl.col("vessel_month"), pl.col("duration_s") / 3600
    step_h = pl.when(group == group.shift()).then(time.diff().dt.total_seconds() / 3600)
    readings = frame.select(
        *("vessel_id", "class_id", "month", time, group),
        hours=hours,
        frozen_h=hours * frozen,
        frozen=frozen,
        gap_h=step_h - pl.max_horizontal(hours, hours.shift()),
        speed_kt=under_way.then(speed_kt),
        stw_bias=under_way.then(pl.col("stw_kt") / pl.col("sog_kt") - 1),
        rudder=under_way.then("rudder_deg"),
        mwh=_power_kw(frame, fleet) * hours / 1000,
        **{name: under_way.then(values) for name, values in _against_hindcast(frame).items()},
    )

    def hours_with(name: str) -> pl.Expr:
        return (pl.col("hours") * pl.col(name).is_not_null()).sum()

    def blocks_with(name: str) -> pl.Expr:
        return (6 * hours_with(name)).round().cast(pl.Int32)

    months = readings.group_by(group, maintain_order=True).agg(
        pl.col("vessel_id", "class_id", "month").first(),
        pl.col("sine", "cosine", "speed_kt").mean(),
        pl.col("frozen_h").sum(),
        logged_mwh=pl.when(pl.col("mwh").count() > 0).then(pl.col("mwh").sum()),
        logged_h=pl.col("hours").sum(),
        under_way_h=hours_with("speed_kt"),
        first_utc=time.first(),
        last_utc=time.last(),
        n_samples=pl.len(),
        n_frozen=pl.col("frozen").sum(),
        longest_gap_h=pl.col("gap_h").max().fill_null(0).clip(lower_bound=0),
        n_speed=blocks_with("stw_bias"),
        stw_bias_pct=100 * pl.col("stw_bias").median(),
        n_rudder=blocks_with("rudder"),
        rudder_offset_deg=pl.col("rudder").median(),
        n_wind=blocks_with("wind_bias"),
        wind_speed_bias_pct=100 * pl.col("wind_bias").median(),
    )
    ships = [fleet.classes[name].ship for name in months["class_id"]]
    return months.with_columns(
        *_gaps(frame, readings["gap_h"].to_numpy(), months["speed_kt"].to_numpy()),
        wind_dir_bias_deg=pl.arctan2("sine", "cosine").degrees(),
        fuel_t_per_mwh=pl.Series([base_sfoc_g_kwh(ship) for ship in ships], dtype=pl.Float64)
        / 1000,
        co2_t_per_t_fuel=pl.Series([ship.co2_t_per_t_fuel for ship in ships], dtype=pl.Float64),
    ).drop("vessel_month", "class_id", "sine", "cosine", "speed_kt")


def _power_kw(frame: pl.DataFrame, fleet: Fleet) -> pl.Series:
    """Shaft power, else that of the fuel."""
    power_kw = frame["used_power_kw"]
    due = np.flatnonzero((power_kw.is_null() & (frame["fuel_kg_h"] >= 0)).fill_null(False))
    if not len(due):
        return power_kw
    filled, rows = power_kw.to_numpy().copy(), frame.select("class_id", "fuel_kg_h")[due]
    for name in rows["class_id"].unique():
        own = (rows["class_id"] == name).to_numpy()
        fuel_kg_h = rows["fuel_kg_h"].to_numpy()[own]
        filled[due[own]] = power_from_fuel_kw(fleet.classes[name].ship, fuel_kg_h)
    return pl.Series(filled, nan_to_null=True)


def _gaps(frame: pl.DataFrame, gap_h: np.ndarray, usual_kt: np.ndarray) -> list[pl.Series]:
    """Each month's hours in gaps of up to a week, and how many of them the ship sailed.

    That follows from the way made good, and without a position from the speed at both ends.
    """
    ends = np.flatnonzero((gap_h > 0) & (gap_h <= _LONGEST_BRIDGE_H))
    month, hours = frame["vessel_month"].to_numpy()[ends], gap_h[ends]
    edges = frame.select("lat_deg", "lon_deg", kt=pl.coalesce("sog_kt", "stw_kt"))
    before, after = edges[ends - 1].to_numpy().T, edges[ends].to_numpy().T
    distance_nm = 60 * np.hypot(
        after[0] - before[0],
        ((after[1] - before[1] + 180) % 360 - 180) * np.cos(np.radians(after[0] + before[0]) / 2),
    )
    at_sea = np.minimum(before[2], after[2]) >= _AT_SEA_SHARE * usual_kt[month]
    by_way = np.nan_to_num(np.minimum(distance_nm / usual_kt[month], hours))
    sailed = np.where(np.isnan(distance_nm), hours * at_sea, by_way)
    return [
        pl.Series(name, np.bincount(month, values, len(usual_kt)), pl.Float64)
        for name, values in (("gap_h", hours), ("gap_under_way_h", sailed))
    ]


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
