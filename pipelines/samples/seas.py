"""The best sea there is for each sample: a file's, else the log's, else that of the wind."""

import numpy as np
import polars as pl

from pipelines.samples.weather import LOGGED
from rawaves_core.angles import fold_180, relative_wave_heading
from rawaves_core.checks import Floats
from rawaves_core.seaway import WaveSystem
from rawaves_core.seaway.spectra import (
    SWELL_S_MAX,
    WIND_SEA_S_MAX,
    peak_period,
    zero_crossing_period,
)
from rawaves_core.ship_model.terms import wind_sea

SEA_COLUMNS = (
    *("hs_m", "tp_s", "wave_dir_deg", "hs_wind_m", "tp_wind_s", "dir_wind_deg"),
    *("hs_swell_m", "tp_swell_s", "dir_swell_deg", "ship_heading_deg"),
)
_FROM_LOG = ("hs_m", "tp_s", "tz_s", "wave_dir_deg", "source", "bimodal", "preliminary")
# A wind can have raised a sea if its own sea would hold half of the energy.
_RAISED_SHARE = 0.7


def with_logged_seas(frame: pl.DataFrame) -> pl.DataFrame:
    """Where no file has waves, take a whole sea state from the log; after `with_weather`."""
    if frame["log_hs_m"].is_null().all():
        return frame
    hs_m = np.where(frame["log_hs_m"].to_numpy() >= 0, frame["log_hs_m"].to_numpy(), np.nan)
    tp_s = _logged_peak_period_s(frame, hs_m)
    whole = np.isfinite(hs_m + tp_s + frame["log_wave_dir_deg"].to_numpy())
    use = pl.lit(pl.Series(whole)) & pl.col("hs_m").is_null()
    logged = {
        "hs_m": pl.col("log_hs_m"),
        "tp_s": pl.lit(pl.Series(tp_s)),
        "tz_s": pl.lit(pl.Series(zero_crossing_period(tp_s, hs_m))),
        "wave_dir_deg": pl.col("log_wave_dir_deg"),
        "source": pl.lit(LOGGED),
        **dict.fromkeys(("bimodal", "preliminary"), pl.lit(False)),
    }
    return frame.with_columns(
        pl.when(use).then(value).otherwise(name).alias(name) for name, value in logged.items()
    )


def stored_weather(weather: pl.DataFrame, frame: pl.DataFrame) -> pl.DataFrame:
    """The rows of store.weather, with the seas that `with_logged_seas` took from the log."""
    if frame["log_hs_m"].is_null().all():
        return weather
    key = ["vessel_id", "time_utc"]
    logged = frame.select(*key, *_FROM_LOG).filter(pl.col("source") == LOGGED)
    return weather.update(logged, on=key, how="full").select(weather.columns)


def _logged_peak_period_s(frame: pl.DataFrame, hs_m: Floats) -> Floats:
    """From the first that the log has of the peak, zero-crossing and mean period."""
    periods = pl.col("log_tp_s", "log_tz_s", "tm_s")
    tp_s, tz_s, tm_s = frame.select(pl.when(periods > 0).then(periods)).to_numpy().T
    for period_s, kind in ((tz_s, "zero_crossing"), (tm_s, "mean")):
        if np.isfinite(period_s).any():
            tp_s = np.where(np.isnan(tp_s), peak_period(period_s, hs_m, kind), tp_s)
    return tp_s


def wave_systems(rows: pl.DataFrame, heading_deg: np.ndarray) -> list[WaveSystem]:
    """Wind sea and swell; where the source has totals only, the total sea and no swell."""
    given = {name: rows[name].to_numpy() for name in SEA_COLUMNS}
    split = ~np.isnan(given["hs_wind_m"])

    def system(part: str, s_max: int, *otherwise: Floats | float) -> WaveSystem:
        names = (f"hs_{part}_m", f"tp_{part}_s", f"dir_{part}_deg")
        height, period, direction = (
            np.where(split, given[name], other)
            for name, other in zip(names, otherwise, strict=True)
        )
        # A partition that has died down has no period or direction.
        height[np.isnan(period + direction) & ~np.isnan(height)] = 0.0
        return WaveSystem(height, period, relative_wave_heading(direction, heading_deg), s_max)

    return [
        system("wind", WIND_SEA_S_MAX, given["hs_m"], given["tp_s"], given["wave_dir_deg"]),
        system("swell", SWELL_S_MAX, 0.0, np.nan, np.nan),
    ]


def best_sea(rows: pl.DataFrame) -> tuple[list[WaveSystem], pl.DataFrame]:
    """The sea as `physics_terms` takes it; and `waves_from`, `sea_hs_m` and `sea_heading_deg`.

    `rows` come from `with_conditions`, with `any_wind_ms`. Sheltered water is taken as flat,
    unless the log has waves: no wind raises an open sea there.
    """
    sea = wave_systems(rows, rows["ship_heading_deg"].to_numpy())
    from_file = pl.col("hs_m").is_not_null() & pl.col("source").ne_missing(LOGGED)
    exposed = pl.col("sheltered").ne_missing(True)
    found = rows.select(
        sea_hs_m="hs_m",
        waves_from=pl.when(from_file)
        .then(pl.lit("file"))
        .when(pl.col("log_hs_m") >= 0)
        .then(pl.lit("log"))
        .when(exposed & pl.col("any_wind_ms").is_not_null())
        .then(pl.lit("wind")),
    )
    own = [np.asarray(values) for values in (sea[0].hs_m, sea[0].tp_s, sea[0].heading_deg)]
    if found["sea_hs_m"].has_nulls():
        lacking = found["sea_hs_m"].is_null().to_numpy()
        own = [np.where(lacking, *pair) for pair in zip(_hinted_sea(rows), own, strict=True)]
        sea[0] = WaveSystem(own[0], own[1], own[2], WIND_SEA_S_MAX)
        found = found.with_columns(
            pl.col("sea_hs_m").fill_null(pl.Series(own[0], nan_to_null=True))
        )
    return sea, found.with_columns(sea_heading_deg=pl.Series(own[2], nan_to_null=True))


def _hinted_sea(rows: pl.DataFrame) -> tuple[Floats, Floats, Floats]:
    """Height, peak period and relative heading from a part of a sea state, or from the wind."""
    hs_m, sheltered = rows["log_hs_m"].to_numpy(), rows["sheltered"].fill_null(False).to_numpy()
    logged = hs_m >= 0
    wind_hs_m, wind_tp_s = wind_sea(np.where(sheltered, 0.0, rows["any_wind_ms"].to_numpy()))
    hs_m = np.where(logged, hs_m, wind_hs_m)
    tp_s = np.where(logged, _logged_peak_period_s(rows, hs_m), wind_tp_s)
    along_wind_deg = fold_180(rows["wind_off_bow_deg"].to_numpy() + 180)
    along_wind_deg[wind_hs_m < _RAISED_SHARE * hs_m] = np.nan
    logged_deg = relative_wave_heading(
        rows["log_wave_dir_deg"].to_numpy(), rows["ship_heading_deg"].to_numpy()
    )
    return hs_m, tp_s, np.where(logged & np.isfinite(logged_deg), logged_deg, along_wind_deg)
