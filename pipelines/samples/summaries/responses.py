"""A few samples of each month, computed again at shifted inputs, for the Monte Carlo."""

from dataclasses import replace

import numpy as np
import polars as pl

from ingest.config import Fleet, VesselClass
from pipelines.samples.seas import wave_systems
from rawaves_core.calm_water.resistance import calm_water_resistance
from rawaves_core.checks import Floats
from rawaves_core.seaway import WaveSystem, added_resistance
from rawaves_core.study.monte_carlo import DIRECTION_STEP_DEG, PERIOD_STEP, SPEED_STEP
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
    has_margin = pl.coalesce("sea_margin_theory", "sea_margin_empirical").is_not_null()
    usable = np.flatnonzero(frame.select(pl.col("kept") & has_margin).to_series().to_numpy())
    sizes = np.bincount(frame["vessel_month"].to_numpy()[usable])
    taken = np.minimum(sizes, _PER_VESSEL_MONTH)
    group = np.repeat(np.arange(len(sizes)), taken)
    rank = np.arange(len(group)) - (np.cumsum(taken) - taken)[group]
    place = (np.cumsum(sizes) - sizes)[group] + (2 * rank + 1) * sizes[group] // (2 * taken[group])
    rows = frame[usable[place]].with_columns(weight=sizes[group] / taken[group])

    shifted = {name: np.full(rows.height, np.nan) for name in (*_SHIFTS, "calm_faster")}
    period, turn_deg, _ = np.array(list(_SHIFTS.values())).T[:, :, None]
    sea = wave_systems(rows, rows["ship_heading_deg"].to_numpy() - turn_deg)
    state = rows.select("speed_ms", "fore_m", "aft_m").to_numpy().T
    for class_id in rows["class_id"].unique():
        own = (rows["class_id"] == class_id).to_numpy()
        own_sea = [
            replace(
                system,
                hs_m=np.asarray(system.hs_m)[own],
                tp_s=np.asarray(system.tp_s)[own] * period,
                heading_deg=np.asarray(system.heading_deg)[:, own],
            )
            for system in sea
        ]
        for name, values in _forces(fleet.classes[class_id], own_sea, *state[:, own]).items():
            shifted[name][own] = values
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


def _forces(
    vessel_class: VesselClass,
    sea: list[WaveSystem],
    speed_ms: Floats,
    fore_m: Floats,
    aft_m: Floats,
) -> dict[str, Floats]:
    """`sea` has a row for each shift."""
    ship, method = vessel_class.ship, vessel_class.transfer_function
    speed = np.array([[factor] for _, _, factor in _SHIFTS.values()])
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
