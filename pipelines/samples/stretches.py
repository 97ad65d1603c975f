"""A month of samples as stretches, from which voyages are put together.

A stretch is a time without a gap in which the ship lies still, or moves on one day in weather
that is either good or not. There are a few a day, so a vessel's whole history is quick to read.
"""

import numpy as np
import polars as pl

from ingest.config.voyage_settings import VoyageSettings
from ingest.track.timeline import (
    HOUR_S,
    MAKING_WAY_KT,
    Flags,
    Floats,
    Indices,
    first_known,
    runs,
    within,
)
from pipelines.samples.beaufort import NEXT_FORCE_MS
from rawaves_core.constants import KNOT_MS

SHORT_GAP_S = HOUR_S
"""A gap up to this long is filled from the stretch around it."""
ROUNDING_H = 1e-4
"""Seventy-two sixths of an hour must count as twelve, whichever way their sum rounds."""
AT_REST_KT = 0.3
STEERAGE_KT = 1.0
"""With the engine running, a ship this fast is on her way, if only hove to in a gale."""

_DAY_S = 24 * HOUR_S


def stretches(frame: pl.DataFrame, sailing: pl.DataFrame, settings: VoyageSettings) -> pl.DataFrame:
    """Rows of store.stretches. `sailing` is `with_physics` of the samples that are `believed`."""
    samples = _samples(frame)
    believed = samples["believed"].to_numpy()
    start_s, hours, speed_kt = (samples[name].to_numpy() for name in ("start_s", "hours", "kt"))
    moving = samples["moving"].to_numpy()

    def spread(values: pl.Series, otherwise: Floats | float = np.nan) -> Floats:
        """From the rows of `sailing` to those of `samples`."""
        result = np.full(samples.height, otherwise, dtype=float)
        result[believed] = values.to_numpy()
        return result

    gap_s = np.diff(start_s, append=np.inf) - hours * HOUR_S
    last = samples["last"].to_numpy() | (gap_s > SHORT_GAP_S)
    span_h = hours + np.where(last, 0.0, gap_s / HOUR_S)
    weather = spread(_good_weather(sailing, settings).cast(pl.Float64))
    good = _lasting(weather == 1, span_h, last, samples["last"].to_numpy(), settings)
    new_day = moving[1:] & (np.diff(start_s // _DAY_S) != 0)
    first = np.flatnonzero(np.r_[True, last[:-1] | np.diff(moving) | np.diff(good) | new_day])
    first = first[first < samples.height]

    def total(values: Floats) -> Floats:
        return np.add.reduceat(first_known(values, 0.0), first)

    def mean(values: Floats, weights: Floats) -> Floats:
        weight = total(np.where(np.isnan(values), 0.0, weights))
        return total(values * weights) / np.where(weight > 0, weight, np.nan)

    power_kw = spread(sailing["measured_kw"], samples["power_kw"].to_numpy())
    fuel_kg_h = spread(sailing["fuel_kg_h"], samples["fuel_kg_h"].to_numpy())
    metered, measured = np.isfinite(fuel_kg_h), np.isfinite(power_kw)
    calm_kw, cubed = spread(sailing["calm_kw"]), np.maximum(speed_kt, STEERAGE_KT) ** 3
    sums = {
        "hours": total(span_h),
        "rest_h": total(span_h * samples["at_rest"].to_numpy()),
        "logged_h": total(hours * (metered | measured | ~moving)),
        "power_h": total(hours * measured),
        "weather_h": total(hours * np.isfinite(weather)),
        "distance_nm": total(span_h * speed_kt),
        "stw_kt": mean(spread(sailing["speed_ms"] / KNOT_MS, speed_kt), span_h),
        "draught_m": mean(samples["draught_m"].to_numpy(), span_h),
        "energy_mwh": total(hours * power_kw) / 1000,
        "unmetered_mwh": total(hours * power_kw * ~metered) / 1000,
        "fuel_t": total(hours * fuel_kg_h) / 1000,
        # The samples without terms, such as the slow ones, count by the cube of their speed.
        "calm_kw": mean(calm_kw, hours) * mean(cubed, span_h) / mean(cubed + 0 * calm_kw, hours),
        **{
            name: mean(spread(sailing[name]), hours * calm_kw)
            for name in ("exponent", "wind", "bow_seas", "other_seas")
        },
    }
    return samples.select("vessel_id", "start_utc")[first].with_columns(
        *(
            pl.Series(name, values, nan_to_null=True)
            for name, values in (sums | _ends(samples, first, span_h)).items()
        ),
        moving=moving[first],
        good_weather=good[first],
    )


def _samples(frame: pl.DataFrame) -> pl.DataFrame:
    """The samples that say where the ship was going: all but those of a frozen logger.

    Power and fuel are those to use where a sample is not `believed`.
    """
    frozen, sog_kt = pl.col("frozen"), pl.col("sog_kt")
    fix = pl.col("position_ok")
    offset_s = pl.when(pl.col("n_rows") == 1).then("first_s").otherwise(0.0)
    power_kw, fuel_kg_h = pl.col("used_power_kw"), pl.col("fuel_kg_h")
    slow = pl.col("kt") < MAKING_WAY_KT
    steams = (power_kw > 0) | (fuel_kg_h > 0)
    return (
        frame.lazy()
        .with_columns(kt=pl.coalesce(sog_kt, "stw_kt").abs())
        .filter(pl.col("kt").is_not_null(), ~frozen | (fix & pl.col("position_repair").is_null()))
        .select(
            *("vessel_id", "believed", "kt", "draught_m"),
            moving=~slow | (steams & (sog_kt >= STEERAGE_KT)).fill_null(False),
            start_utc=pl.col("time_utc") + pl.duration(seconds=offset_s.cast(pl.Int64)),
            start_s=pl.col("time_utc").dt.epoch("s") + offset_s,
            hours=pl.col("duration_s") / HOUR_S,
            fix_h=(pl.col("mean_s") - offset_s) / HOUR_S,
            lat_deg=pl.when(fix).then("lat_deg"),
            lon_deg=pl.when(fix).then("lon_deg"),
            course_deg=pl.coalesce("cog_deg", "ship_heading_deg"),
            at_rest=(sog_kt.abs() < AT_REST_KT).fill_null(slow),
            power_kw=pl.when(~pl.col("faulty")).then(power_kw),
            fuel_kg_h=pl.when(slow | (fuel_kg_h > 0), ~frozen | (fuel_kg_h.diff() != 0)).then(
                fuel_kg_h
            ),
            last=pl.col("vessel_id").ne_missing(pl.col("vessel_id").shift(-1)),
        )
        .collect()
    )


def _good_weather(sailing: pl.DataFrame, settings: VoyageSettings) -> pl.Series:
    """Null where neither wind nor waves are known. A sea guessed from the wind adds nothing."""
    sea_m = pl.when(pl.col("waves_from") != "wind").then("sea_hs_m")
    swell_m = pl.when(pl.col("hs_wind_m").is_not_null()).then("hs_swell_m").otherwise(sea_m)
    too_much = pl.any_horizontal(
        pl.col("any_wind_ms") >= NEXT_FORCE_MS[settings.good_weather_max_beaufort],
        pl.col("hs_wind_m") > settings.good_weather_max_wind_sea_m,
        swell_m > settings.good_weather_max_swell_m,
        pl.col("speed_ms") / KNOT_MS - pl.col("sog_kt")
        > settings.good_weather_max_adverse_current_kt,
        "sheltered",
    )
    known = pl.coalesce("any_wind_ms", sea_m).is_not_null()
    return sailing.select(pl.when(known).then(too_much.ne_missing(True))).to_series()


def _lasting(
    good: Flags, span_h: Floats, last: Flags, month_ends: Flags, settings: VoyageSettings
) -> Flags:
    """The spells that are long enough, or may go on in another month."""
    first, final = runs(good[:-1] & good[1:] & ~last[:-1])
    total_h = np.cumsum(span_h)
    least_h = settings.good_weather_min_hours - ROUNDING_H
    long = total_h[final] - total_h[first] + span_h[first] >= least_h
    long |= month_ends[final] | month_ends[first - 1]
    alone = month_ends | np.roll(month_ends, 1) | (span_h >= least_h)
    return within(first[long], final[long] + 1, len(good)) | (good & alone)


def _ends(samples: pl.DataFrame, first: Indices, span_h: Floats) -> dict[str, Floats]:
    """Each stretch's first and last fix, its run beyond them, and speed and course there."""
    last = np.r_[first[1:], samples.height][: len(first)] - 1
    speed_kt, fixed = samples["kt"].to_numpy(), samples["lat_deg"].is_not_null().to_numpy()
    after_nm = np.cumsum(speed_kt * span_h)
    before_nm = after_nm - speed_kt * span_h
    fix_nm = before_nm + speed_kt * samples["fix_h"].to_numpy()
    fixes = np.r_[-1, np.flatnonzero(fixed), samples.height]
    columns: dict[str, Floats] = {}
    for end, row, at, edge_nm in (
        ("first", first, fixes[np.searchsorted(fixes, first)], before_nm[first]),
        ("last", last, fixes[np.searchsorted(fixes, last, side="right") - 1], after_nm[last]),
    ):
        at = np.clip(at, first, last)
        columns |= {
            f"{end}_{name}": samples[name].gather(at).to_numpy()
            for name in ("lat_deg", "lon_deg", "course_deg")
        }
        # Rounded, so that no trace remains of the vessels that the running sum began with.
        columns[f"{end}_beyond_nm"] = np.abs(edge_nm - fix_nm[at]).round(4)
        columns[f"{end}_kt"] = speed_kt[row]
    return columns
