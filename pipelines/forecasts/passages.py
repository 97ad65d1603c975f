"""A route sailed at constant speed once for each day of departure, hour by hour."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from ingest.config import Fleet
from ingest.errors import ConfigError
from ingest.metocean import MetoceanFile, sample
from ingest.metocean.coast import on_land
from ingest.routes.great_circles import places_along
from ingest.routes.waypoints import Waypoints, read_waypoints
from pipelines.forecasts.subjects import Subject, class_subject, vessel_subject
from pipelines.samples.sailing import sailing_from_points, terms_of

_LEAST_STEPS = 24
_STANDARD_WATER_C = 15.0


@dataclass(frozen=True)
class Plan:
    subject: Subject
    waypoints: Waypoints
    speed_kt: float
    draught_m: float

    @property
    def distance_nm(self) -> float:
        return float(self.waypoints.lengths_nm.sum())

    @property
    def hours(self) -> float:
        return self.distance_nm / self.speed_kt


def steps_of(plan: Plan, departures: pl.Series) -> pl.DataFrame:
    """The middle of each equal step of each passage. A ship leaves at 00:00 UTC."""
    count = max(math.ceil(plan.hours), _LEAST_STEPS)
    share = (np.arange(count) + 0.5) / count
    route = plan.waypoints
    places = places_along(route.lat_deg, route.lon_deg, share * plan.distance_nm)
    steps = pl.DataFrame(
        {
            "after": (share * plan.hours * 3.6e9).astype("timedelta64[us]"),
            "lat_deg": places.lat_deg,
            "lon_deg": places.lon_deg,
            "heading_deg": places.course_deg,
            "leg": places.leg,
            "land": on_land(places.lat_deg, places.lon_deg),
        }
    )
    steps = departures.to_frame("departure").join(steps, how="cross", maintain_order="left_right")
    return steps.with_columns(
        time_utc=pl.col("departure").cast(pl.Datetime("us")) + pl.col("after")
    )


def sailed(
    plan: Plan, steps: pl.DataFrame, folder: Path, files: Sequence[MetoceanFile]
) -> tuple[pl.DataFrame, dict[str, str]]:
    """The steps with margin, power and fuel, and the files that proved damaged.

    `inshore` steps are on land or in sheltered water; `known` ones have a hindcast sea.
    """
    model = plan.subject.model
    place = (steps[name].to_numpy() for name in ("time_utc", "lat_deg", "lon_deg"))
    weather, refused = sample(folder, files, *place)
    usual_c = _STANDARD_WATER_C if math.isnan(model.sea_temp_c) else model.sea_temp_c
    points = steps.with_columns(
        stw_kt=plan.speed_kt,
        draught_fore_m=plan.draught_m,
        draught_aft_m=plan.draught_m,
        sea_temp_c=weather["file_sea_temp_c"].fill_null(usual_c),
    )
    rows = sailing_from_points(points, plan.subject.vessel_class, weather)
    terms = terms_of(rows)
    found = model.predict(terms)
    still_kw = found.calm_kw + found.hull_kw
    inshore = steps["land"] | weather["sheltered"].fill_null(False)
    results = {
        "inshore": inshore,
        "known": weather["hs_m"].is_not_null() & rows["bow_seas"].is_not_null() & ~inshore,
        "has_wind": rows["wind"].is_not_null(),
        "hs_m": weather["hs_m"],
        "sea_margin": (found.power_kw / still_kw) ** (1 / terms.exponent) - 1,
        "power_kw": found.power_kw,
        "calm_power_kw": still_kw,
        "fuel_kg_h": found.fuel_kg_h,
    }
    return steps.select("departure", "leg").hstack(pl.DataFrame(results, nan_to_null=True)), refused


def plan_of(
    fleet: Fleet,
    file: Path,
    vessel_id: str | None,
    class_id: str | None,
    speed_kt: float,
    draught_m: float | None,
) -> Plan:
    if (vessel_id is None) == (class_id is None):
        raise ConfigError("Name either a vessel or a class.")
    waypoints = read_waypoints(file)
    if class_id is None:
        subject = vessel_subject(fleet, str(vessel_id))
    else:
        subject = class_subject(fleet, class_id)
    draught_m = subject.usual_draught_m if draught_m is None else draught_m
    return Plan(subject, waypoints, float(speed_kt), float(draught_m))
