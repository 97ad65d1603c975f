"""Samples under way, as the daily means that the ship model is fitted to and read on."""

import numpy as np
import polars as pl

from rawaves_core.checks import Floats
from rawaves_core.constants import KNOT_MS
from rawaves_core.ship_model.model import LEAST_RESISTANCE

# A day's samples are parted by these, so that each mean is of samples alike in what they know.
_FLAGS = {
    "steady": pl.col("steady") & pl.col("deep"),
    "from_fuel": pl.col("used_power_kw").is_null() & pl.col("measured_kw").is_not_null(),
    "over_ground": pl.col("stw_kt").is_null(),
    "wind_sea": pl.col("waves_from").eq_missing("wind"),
}
_MAY_LACK = ("measured_kw", "fuel_kg_h", "rpm", "wind", "bow_seas")
_BY_ENERGY = ("speed_ms", "draught_m", "exponent", "wind", "bow_seas", "other_seas", "rpm")
_BY_TIME = ("calm_kw", "measured_kw", "fuel_kg_h", "sea_temp_c")
_WIDEST_MISS = 1.0


def sailing_days(sailing: pl.DataFrame) -> pl.DataFrame:
    """Rows of store.sailing_days, from `with_physics` with each vessel's rows in order of time."""
    flags = [*_FLAGS.values(), *(pl.col(name).is_null() for name in _MAY_LACK)]
    day = pl.col("time_utc").dt.date()
    keys = sailing.select(
        kind=pl.sum_horizontal(f.cast(pl.Int16) * 2**i for i, f in enumerate(flags)),
        new=(
            day.ne_missing(day.shift())
            | pl.col("vessel_id").ne_missing(pl.col("vessel_id").shift())
        ),
    )
    key = (np.cumsum(keys["new"].to_numpy()) << len(flags)) + keys["kind"].to_numpy()
    runs = np.flatnonzero(np.diff(key, prepend=-1))
    _, first, group = np.unique(key[runs], return_index=True, return_inverse=True)

    def column(name: str) -> Floats:
        return sailing[name].to_numpy()

    def total(values: Floats) -> np.ndarray:
        return np.bincount(group, np.add.reduceat(values, runs)) if len(runs) else np.zeros(0)

    known = column("calm_kw") > 0
    hours = column("duration_s") * known / 3600
    energy = np.where(known, column("calm_kw"), 0) * hours

    def mean(values: Floats, weights: Floats, summed: Floats) -> Floats:
        return total(np.where(known, values, 0) * weights) / summed

    def ratio_to(name: str) -> Floats:
        stw_kt, other_kt = column("stw_kt"), column(name)
        both = stw_kt + other_kt > 0
        return total(np.where(both, stw_kt, 0)) / total(np.where(both, other_kt, 0))

    with np.errstate(divide="ignore", invalid="ignore"):
        by_time, by_energy = (hours, total(hours)), (energy, total(energy))
        means = {name: mean(column(name), *by_energy) for name in _BY_ENERGY}
        means |= {name: mean(column(name), *by_time) for name in _BY_TIME}
        weather = np.nan_to_num(column("wind")) + np.nan_to_num(
            column("bow_seas") + column("other_seas")
        )
        miss = np.log(np.maximum(column("measured_kw") / column("calm_kw"), 1e-3))
        miss -= column("exponent") * np.log(np.maximum(1 + weather, LEAST_RESISTANCE))
        shallowness = np.nan_to_num(column("draught_m") / column("trusted_depth_m"))
        np.power(shallowness, 1.79, out=shallowness, where=shallowness > 0)
        spread = mean(miss**2, *by_time) - mean(miss, *by_time) ** 2
        means |= {
            "hours": by_time[1],
            "distance_nm": mean(column("speed_ms"), *by_time) * by_time[1] / KNOT_MS,
            "scatter": np.sqrt(np.clip(spread, 0, _WIDEST_MISS**2)),
            "shallowness": mean(shallowness, *by_energy),
            "log_over_ground": ratio_to("sog_kt"),
            "log_over_current": ratio_to("current_stw_kt"),
            "effective_kw": mean(column("r_calm_n") * column("speed_ms"), *by_time) / 1000,
        }
    return (
        sailing[runs[first]]
        .select("vessel_id", day=day, **_FLAGS)
        .with_columns(
            *(pl.Series(n, values, pl.Float32, nan_to_null=True) for n, values in means.items()),
            kind=keys["kind"][runs[first]],
            n_samples=pl.Series(total(known.astype(float))).cast(pl.Int32),
        )
        .filter(pl.col("hours") > 0)
    )
