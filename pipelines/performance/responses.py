"""A few samples of each month, computed again at shifted inputs, for the Monte Carlo."""

from dataclasses import replace

import numpy as np
import polars as pl

from ingest.config import Fleet, VesselClass
from pipelines.nightly.resistance import wave_systems
from pipelines.performance.sensors import MONTH
from rawaves_core.calm_water import calm_water_resistance
from rawaves_core.performance.monte_carlo import DIRECTION_STEP_DEG, PERIOD_STEP, SPEED_STEP
from rawaves_core.seaway import added_resistance
from rawaves_core.transfer import applicable

_PER_VESSEL_MONTH = 32
# Factor on the periods, turn of the sea in degrees, factor on the speed.
_SHIFTS = {
    "waves_shorter": (1 / PERIOD_STEP, 0, 1),
    "waves_longer": (PERIOD_STEP, 0, 1),
    "waves_backed": (1, -DIRECTION_STEP_DEG, 1),
    "waves_veered": (1, DIRECTION_STEP_DEG, 1),
    "waves_faster": (1, 0, SPEED_STEP),
}


def margin_samples(frame: pl.DataFrame, fleet: Fleet) -> pl.DataFrame:
    """Evenly spaced among the kept samples with a sea margin, so that no seed is needed."""
    usable = pl.coalesce("sea_margin_theory", "sea_margin_empirical").is_not_null()
    numbered = frame.select("vessel_id", month=MONTH, usable=pl.col("kept") & usable)
    groups = (
        numbered.with_row_index()
        .filter("usable")
        .group_by("vessel_id", "month", maintain_order=True)
        .agg("index")
    )
    picks, weights = [np.empty(0, dtype=np.uint32)], [np.empty(0)]
    for group in groups["index"]:
        taken = min(len(group), _PER_VESSEL_MONTH)
        picks.append(group.to_numpy()[(2 * np.arange(taken) + 1) * len(group) // (2 * taken)])
        weights.append(np.full(taken, len(group) / taken))
    rows = frame[np.concatenate(picks)].with_columns(weight=np.concatenate(weights))

    shifted = {name: np.full(rows.height, np.nan) for name in (*_SHIFTS, "calm_faster")}
    for class_id in rows["class_id"].unique():
        chosen = (rows["class_id"] == class_id).to_numpy()
        for name, values in _shifted_forces(rows.filter(chosen), fleet.classes[class_id]).items():
            shifted[name][chosen] = values
    forces = {name: pl.Series(values, nan_to_null=True) for name, values in shifted.items()}
    forces |= {
        "waves": rows["r_aw_sc_n"],
        "wind": rows["r_wind_n"],
        "waves_lower": rows["r_aw_lower_n"],
        "waves_upper": rows["r_aw_upper_n"],
    }
    return rows.select(
        "vessel_id",
        "time_utc",
        "weight",
        total=pl.col("sea_margin_empirical") + 1,
        **{name: force / rows["r_calm_n"] for name, force in forces.items()},
    )


def _shifted_forces(rows: pl.DataFrame, vessel_class: VesselClass) -> dict[str, np.ndarray]:
    ship, method = vessel_class.ship, vessel_class.transfer_function
    speed_ms, fore_m, aft_m = (rows[name].to_numpy() for name in ("speed_ms", "fore_m", "aft_m"))
    period, turn_deg, speed = np.array(list(_SHIFTS.values())).T[:, :, None]
    sea = [
        replace(system, tp_s=system.tp_s * period)
        for system in wave_systems(rows, rows["ship_heading_deg"].to_numpy() - turn_deg)
    ]
    usable = applicable(ship, method, speed_ms * speed, fore_m, aft_m)
    waves_n = added_resistance(
        ship,
        speed_ms * speed,
        sea,
        method=method,
        quadrature=vessel_class.quadrature,
        draught_fore_m=np.where(usable, fore_m, np.nan),
        draught_aft_m=np.where(usable, aft_m, np.nan),
    )
    calm_n = calm_water_resistance(
        ship, speed_ms * SPEED_STEP, vessel_class.calm_water, fore_m, aft_m
    )
    return dict(zip(_SHIFTS, waves_n, strict=True)) | {"calm_faster": calm_n}
