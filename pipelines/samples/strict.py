"""The two optional filters that Mittendorf et al. (2023) suggest in section 5.2."""

import polars as pl

from ingest.filters.settings import FilterSettings
from pipelines.samples.beaufort import HIGHEST_WAVES_M, NEXT_FORCE_MS
from rawaves_core.ship import Ship


def reject_strictly(frame: pl.DataFrame, settings: FilterSettings, ship: Ship) -> pl.DataFrame:
    """Add the reasons `beaufort` and `added_power`, after `with_conditions`."""
    rules = {}
    force = settings.max_beaufort
    if force is not None:
        windy = pl.col("wind_true_speed_ms") >= NEXT_FORCE_MS[force]
        rules["beaufort"] = windy | (pl.col("hs_m") > HIGHEST_WAVES_M[force])
    if settings.max_added_power_pct is not None:
        efficiency = ship.propulsive_efficiency * ship.mechanical_efficiency
        calm_kw = pl.col("r_calm_n") * pl.col("speed_ms") / efficiency / 1000
        limit_kw = calm_kw * (1 + settings.max_added_power_pct / 100)
        rules["added_power"] = pl.col("used_power_kw") > limit_kw
    reasons = pl.col("reject_reasons")
    for reason, rule in rules.items():
        frame = frame.with_columns(
            reject_reasons=pl.when(rule)
            .then(reasons.list.concat(pl.lit(reason)))
            .otherwise(reasons),
            kept=pl.col("kept") & ~rule.fill_null(False),
        )
    return frame
