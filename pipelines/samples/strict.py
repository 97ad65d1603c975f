"""The two optional filters that Mittendorf et al. (2023) suggest in section 5.2."""

import polars as pl

from ingest.filters.settings import FilterSettings
from rawaves_core.ship import Ship

# WMO Beaufort scale, forces 0 to 11: the wind speed (m/s) at which the next force begins, and
# the probable maximum wave height (m). Force 6 gives the paper's 13.8 m/s and 4 m.
_NEXT_FORCE_MS = (0.3, 1.6, 3.4, 5.5, 8.0, 10.8, 13.9, 17.2, 20.8, 24.5, 28.5, 32.7)
_HIGHEST_WAVES_M = (0.0, 0.1, 0.3, 1.0, 1.5, 2.5, 4.0, 5.5, 7.5, 10.0, 12.5, 16.0)


def reject_strictly(frame: pl.DataFrame, settings: FilterSettings, ship: Ship) -> pl.DataFrame:
    """Add the reasons `beaufort` and `added_power`, after `with_conditions`."""
    rules = {}
    force = settings.max_beaufort
    if force is not None and force < len(_NEXT_FORCE_MS):
        windy = pl.col("wind_true_speed_ms") >= _NEXT_FORCE_MS[force]
        rules["beaufort"] = windy | (pl.col("hs_m") > _HIGHEST_WAVES_M[force])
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
