"""The Monte Carlo of each class's sea margin, on the stored subsample."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from ingest.config.hull_settings import ErrorSettings
from pipelines.warehouse.frames import insert_rows, select
from pipelines.warehouse.schema import statement
from rawaves_core.study.monte_carlo import MAX_SAMPLES, Error, Responses, median_margins


def update_margin_errors(con: DuckDBPyConnection, settings: ErrorSettings) -> None:
    """For every class: a vessel that has changed may have left another class behind."""
    chosen = select(con, statement("margin_subsample"), {"size": MAX_SAMPLES})
    numbered = chosen.with_columns(
        vessel=pl.col("vessel_id").rle_id().over("class_id", "basis"),
        vessel_day=pl.struct("vessel_id", "day").rle_id().over("class_id", "basis"),
    )
    rows = [
        {"class_id": class_id, "basis": basis} | row
        for (class_id, basis), part in numbered.partition_by(
            "class_id", "basis", as_dict=True
        ).items()
        for row in _spreads(part, basis, settings)
    ]
    con.execute("DELETE FROM store.margin_errors")
    insert_rows(con, "store.margin_errors", rows)


def _spreads(part: pl.DataFrame, basis: str, settings: ErrorSettings) -> Iterator[dict[str, Any]]:
    samples = Responses(*(part[field.name].to_numpy() for field in fields(Responses)))
    errors = _errors(settings)
    if settings.transfer_function_band and (samples.waves_upper > samples.waves_lower).any():
        errors["transfer_function"] = Error(bias=1)
    for source, medians in median_margins(
        samples, basis, errors, settings.draws, settings.seed
    ).items():
        # The stored margin already holds the real scatter, so only the spread is of use.
        below, above = np.quantile(medians - medians.mean(), [0.025, 0.975], method="hazen")
        yield {"source": source, "sd": medians.std(), "below": below, "above": above}


def _errors(sizes: ErrorSettings) -> dict[str, Error]:
    return {
        "hs": Error(sizes.hs_bias_pct / 100, sizes.hs_scatter_pct / 100),
        "period": Error(sizes.period_bias_pct / 100, sizes.period_scatter_pct / 100),
        "direction": Error(sizes.direction_bias_deg, sizes.direction_scatter_deg),
        "stw": Error(sizes.stw_bias_pct / 100, sizes.stw_scatter_pct / 100),
        "power": Error(sizes.power_bias_pct / 100, sizes.power_scatter_pct / 100),
        "propulsive_efficiency": Error(sizes.propulsive_efficiency_bias_pct / 100),
        "wind_coefficients": Error(sizes.wind_coefficients_bias_pct / 100),
        "calm_water": Error(sizes.calm_water_bias_pct / 100),
    }
