"""A month of samples, reduced to the small tables that all later steps work on."""

import numpy as np
import polars as pl

from ingest.config import Fleet
from ingest.config.hull_settings import ConditionSettings
from pipelines.samples.summaries.references import FAILURES, INPUTS, with_references
from pipelines.samples.summaries.responses import margin_samples
from pipelines.samples.summaries.sensors import vessel_months
from rawaves_core.constants import KNOT_MS

# Each table, with the column by which a vessel's month is found in it.
MONTH_TABLES = {
    "store.sailing": "time_utc",
    "wave_products": "month",
    "store.sailing_days": "day",
    "store.hull_days": "day",
    "store.sea_cells": "day",
    "store.vessel_months": "month",
    "store.margin_samples": "time_utc",
    "performance_values": "time_utc",
    "reference_conditions": "month",
}

_BOW_SECTOR_FROM_DEG = 120
_CARRIED = (
    *("day", "month", "vessel_day", "vessel_month", "duration_s"),
    *("vessel_id", "class_id", "time_utc", "stw_kt", "sog_kt", "hs_m", "wave_heading_deg"),
    *("sea_margin_theory", "sea_margin_empirical", "residual_sc_emp"),
)


def month_tables(frame: pl.DataFrame, fleet: Fleet) -> dict[str, pl.DataFrame]:
    """From all samples of whole calendar months, sorted by vessel and time."""
    frame = numbered(frame)
    rows = compared_samples(frame, fleet)
    return {
        "store.hull_days": hull_days(rows, fleet.performance.conditions),
        "store.sea_cells": _sea_cells(rows),
        "store.vessel_months": vessel_months(frame, fleet),
        "store.margin_samples": margin_samples(frame, fleet),
        "performance_values": _performance_values(rows),
        "reference_conditions": _reference_conditions(rows),
    }


def numbered(frame: pl.DataFrame) -> pl.DataFrame:
    """With `day` and `month`, and a number for each of a vessel's, which is quick to group by."""
    day = frame["time_utc"].dt.date()
    months = np.unique(day.unique().to_numpy().astype("datetime64[M]")).astype("datetime64[D]")
    month = pl.Series(months).gather(pl.Series(months).search_sorted(day, side="right") - 1)

    def number(column: str) -> pl.Expr:
        keys = pl.col("vessel_id", column)
        return pl.any_horizontal(keys != keys.shift()).fill_null(False).cum_sum().set_sorted()

    return frame.with_columns(day=day, month=month).with_columns(
        vessel_day=number("day"), vessel_month=number("month")
    )


def compared_samples(frame: pl.DataFrame, fleet: Fleet) -> pl.DataFrame:
    """The kept samples with power and wind data, with the columns of `with_references`."""
    rows = frame.select(*_CARRIED, *INPUTS).filter(
        frame.select(
            pl.col("kept")
            & pl.all_horizontal(pl.col("used_power_kw", "speed_ms", "r_calm_n") > 0)
            & pl.col("r_wind_n").is_not_null()
        ).to_series()
    )
    # With no rows, any class serves to give the empty frame its columns.
    parts = rows.partition_by("class_id", as_dict=True) or {(next(iter(fleet.classes)),): rows}
    limits = fleet.performance.conditions
    return pl.concat(
        (with_references(part, fleet.classes[key[0]], limits) for key, part in parts.items()),
        rechunk=True,
    ).with_columns(speed_kt=pl.col("speed_ms") / KNOT_MS)


def hull_days(rows: pl.DataFrame, limits: ConditionSettings) -> pl.DataFrame:
    waves, wind = (
        pl.col("r_aw_sc_n") / pl.col("reference_n"),
        pl.col("r_wind_n") / pl.col("reference_n"),
    )
    # The limit is on the computed weather: one on measured power would cut off fouling.
    moderate = (waves + wind).abs() <= limits.max_weather_pct / 100
    bases = {
        "iso19030": (pl.col("iso_met"), pl.col("iso_ratio"), "iso_value_pct"),
        "wave_corrected": (moderate, pl.col("wave_ratio"), "wave_value_pct"),
    }
    on_bow = pl.col("wave_heading_deg") >= _BOW_SECTOR_FROM_DEG
    means = {
        "speed_kt": pl.col("speed_kt"),
        "draught_m": pl.col("draught_m"),
        "power_kw": pl.col("used_power_kw"),
        "bow_wave_share": (waves * on_bow).fill_null(0),
        "other_wave_share": (waves * ~on_bow).fill_null(0),
        "wind_share": wind,
        "exponent": pl.col("exponent"),
        "stw_over_sog": pl.when(pl.col("sog_kt") > 0).then(pl.col("stw_kt") / pl.col("sog_kt")),
    }
    shared = rows.with_columns(**means).lazy()
    days = pl.concat(
        shared.filter(used, pl.col(value).is_not_null())
        .select("vessel_day", *means, power_ratio=ratio, performance_value_pct=value)
        .group_by("vessel_day")
        .agg(pl.all().mean(), n_samples=pl.len())
        .with_columns(basis=pl.lit(basis))
        .collect()
        for basis, (used, ratio, value) in bases.items()
    )
    return _named(days, rows).sort("vessel_id", "basis", "day")


def _named(days: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """With vessel and day in place of their number."""
    names = rows.select("vessel_day", "vessel_id", "day").filter(
        pl.col("vessel_day").ne_missing(pl.col("vessel_day").shift())
    )
    return names.join(days, on="vessel_day").drop("vessel_day")


def _sea_cells(rows: pl.DataFrame) -> pl.DataFrame:
    mwh_per_kw = pl.col("duration_s") / 3.6e6
    forces = {"calm_mwh": "r_calm_n", "wind_mwh": "r_wind_n", "waves_mwh": "r_aw_sc_n"}
    energies = {
        name: pl.col(force) * pl.col("kw_per_n") * mwh_per_kw for name, force in forces.items()
    }
    energies["total_mwh"] = pl.col("used_power_kw") * mwh_per_kw
    bins = {
        "hs_from_m": pl.col("hs_m").floor(),
        "heading_from_deg": (pl.col("wave_heading_deg") / 30).floor().clip(0, 5) * 30,
    }
    means = ("speed_kt", "draught_m", "sea_margin_theory", "sea_margin_empirical")
    cells = (
        rows.lazy()
        .filter(pl.col("residual_sc_emp").is_not_null())
        .select("vessel_day", *means, **bins, **energies)
        .group_by("vessel_day", *bins)
        .agg(pl.col(means).mean(), pl.col(*energies).sum(), n_samples=pl.len())
        .collect()
    )
    return _named(cells, rows).sort("vessel_id", "day", *bins)


def _performance_values(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.select(
        "vessel_id",
        "time_utc",
        performance_value_pct=pl.col("iso_value_pct").cast(pl.Float32),
        added_power_pct=(100 * (pl.col("iso_ratio") - 1)).cast(pl.Float32),
    ).filter(rows["iso_met"])


def _reference_conditions(rows: pl.DataFrame) -> pl.DataFrame:
    return (
        rows.group_by("vessel_month")
        .agg(
            pl.col("vessel_id", "month").first(),
            *(pl.col(f"fails_{name}").sum().alias(f"n_{name}") for name in FAILURES),
            n_samples=pl.len(),
            n_met=pl.col("iso_met").sum(),
        )
        .drop("vessel_month")
        .sort("vessel_id", "month")
    )
