"""Samples under way, as the daily means that the ship model is fitted to and read on."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rawaves_core.constants import KNOT_MS
from rawaves_core.ship_model.model import LEAST_RESISTANCE

# A day's samples are parted by these, so that each mean is of samples alike in what they know.
_FLAGS = {
    "steady": pl.col("steady") & pl.col("deep"),
    "from_fuel": pl.col("used_power_kw").is_null() & pl.col("measured_kw").is_not_null(),
    "over_ground": pl.col("stw_kt").is_null(),
    "wind_sea": pl.col("waves_from").eq_missing("wind"),
    "no_draught": (pl.max_horizontal("draught_fore_m", "draught_aft_m") > 0).ne_missing(True),
}
_MAY_LACK = ("measured_kw", "fuel_kg_h", "rpm", "wind", "bow_seas")
_BY_ENERGY = ("speed_ms", "draught_m", "exponent", "wind", "bow_seas", "other_seas", "rpm")
_BY_TIME = ("calm_kw", "measured_kw", "fuel_kg_h", "sea_temp_c")
_OTHERS = ("duration_s", "stw_kt", "sog_kt", "current_stw_kt", "trusted_depth_m", "r_calm_n")
_WIDEST_SCATTER = 1.0


@dataclass(frozen=True)
class _Groups:
    """Rows come in long runs of one group, so the runs are summed first."""

    starts: NDArray
    group: NDArray

    def total(self, values: NDArray) -> NDArray:
        if not len(self.starts):
            return np.zeros(0)
        return np.bincount(self.group, np.add.reduceat(values, self.starts))


def sailing_days(sailing: pl.DataFrame) -> pl.DataFrame:
    """Rows of store.sailing_days, from `with_physics` with each vessel's rows in order of time."""
    if not (known := (sailing["calm_kw"] > 0).fill_null(False)).all():
        sailing = sailing.filter(known)
    lacks = {f"no_{name}": pl.col(name).is_null() for name in _MAY_LACK}
    keys = sailing.select("vessel_id", day=pl.col("time_utc").dt.date(), **_FLAGS, **lacks)
    changed = keys.select(pl.any_horizontal(pl.all().ne_missing(pl.all().shift())))
    starts = changed.to_series().arg_true().to_numpy().astype(np.int64)
    bits = (pl.col(name).cast(pl.Int16) * 2**i for i, name in enumerate([*_FLAGS, *lacks]))
    runs = keys[starts].select("vessel_id", "day", *_FLAGS, kind=pl.sum_horizontal(bits))
    day = runs.select(pl.struct("vessel_id", "day").rle_id()).to_series().to_numpy()
    key = (day.astype(np.int64) << 16) + runs["kind"].to_numpy()
    _, first, group = np.unique(key, return_index=True, return_inverse=True)

    rows = {name: sailing[name].to_numpy() for name in (*_BY_ENERGY, *_BY_TIME, *_OTHERS)}
    with np.errstate(divide="ignore", invalid="ignore"):
        means = _means(rows, _Groups(starts, group))
    counts = np.bincount(group, np.diff(starts, append=sailing.height), len(first))
    return runs[first].with_columns(
        *(pl.Series(name, values, pl.Float32, nan_to_null=True) for name, values in means.items()),
        n_samples=pl.Series(counts.astype(np.int32)),
    )


def _means(rows: dict[str, NDArray], groups: _Groups) -> dict[str, NDArray]:
    seconds, energy = rows["duration_s"], rows["duration_s"] * rows["calm_kw"]
    all_seconds, all_energy = groups.total(seconds), groups.total(energy)

    def by_time(values: NDArray) -> NDArray:
        return groups.total(values * seconds) / all_seconds

    def by_energy(values: NDArray) -> NDArray:
        return groups.total(values * energy) / all_energy

    def log_over(other_kt: NDArray) -> NDArray:
        both = rows["stw_kt"] + other_kt > 0
        logged, other = (groups.total(np.where(both, kt, 0)) for kt in (rows["stw_kt"], other_kt))
        return logged / other

    load = 1 + _or_zero(rows["wind"]) + _or_zero(rows["bow_seas"] + rows["other_seas"])
    miss = np.log(np.maximum(rows["measured_kw"] / rows["calm_kw"], 1e-3))
    miss -= rows["exponent"] * np.log(np.maximum(load, LEAST_RESISTANCE))
    shallowness = _or_zero(rows["draught_m"] / rows["trusted_depth_m"])
    np.power(shallowness, 1.79, out=shallowness, where=shallowness > 0)
    return {
        **{name: by_energy(rows[name]) for name in _BY_ENERGY},
        **{name: by_time(rows[name]) for name in _BY_TIME},
        "hours": all_seconds / 3600,
        "distance_nm": groups.total(rows["speed_ms"] * seconds) / KNOT_MS / 3600,
        "scatter": np.sqrt(np.clip(by_time(miss**2) - by_time(miss) ** 2, 0, _WIDEST_SCATTER**2)),
        "shallowness": by_energy(shallowness),
        "log_over_ground": log_over(rows["sog_kt"]),
        "log_over_current": log_over(rows["current_stw_kt"]),
        "effective_kw": by_time(rows["r_calm_n"] * rows["speed_ms"]) / 1000,
    }


def _or_zero(values: NDArray) -> NDArray:
    return np.where(np.isnan(values), 0, values)
