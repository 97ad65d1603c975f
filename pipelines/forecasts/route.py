"""The sea margin, power and fuel of a route, by month of departure."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from ingest.config import Fleet
from ingest.errors import ConfigError
from ingest.fetching import fetch_points
from ingest.metocean.coast import on_land
from ingest.routes.great_circles import places_along
from pipelines.errors import RunError
from pipelines.forecasts.passages import Plan, sailed, steps_of
from pipelines.forecasts.prediction import Forecast
from pipelines.forecasts.weather_files import weather_files
from pipelines.progress import Progress

#: A passage counts where this share of its open water has waves.
LEAST_KNOWN = 0.8
PERCENTILES = (10, 50, 90)
_MEASURES = {"sea_margin": 4, "power_margin": 4, "power_kw": 0, "fuel_t": 2}
# Less than this on one leg is a harbour or a cut corner; more is a canal or a mistake.
_MUCH_LAND_NM = 20
_MOST_LEGS_NAMED = 8


@dataclass(frozen=True)
class RouteForecast(Forecast):
    """`table` has a row per calendar month and one for all; `passages` one per departure."""

    passages: pl.DataFrame


def sail_route(fleet: Fleet, plan: Plan, first: date, last: date, offline: bool) -> RouteForecast:
    _check(plan, first, last)
    departures = pl.date_range(first, last, eager=True)
    notes, problems = _land(plan)
    files = weather_files(fleet.folder)
    if fleet.era5.fetch and not offline:
        place = steps_of(plan, departures).filter(~pl.col("land"))
        time, lat, lon = place.select("time_utc", "lat_deg", "lon_deg")
        fetched = fetch_points(
            fleet.folder, time, lat, lon, fleet.era5, files=files, progress=Progress
        )
        notes, problems = notes + fetched.waiting, problems + fetched.failures
        files = weather_files(fleet.folder) if fetched.files else files

    months = departures.to_frame("day").group_by(pl.col("day").dt.month_start().alias("month"))
    days_by_month = months.agg("day").sort("month")["day"]
    progress, parts = Progress("Sailing months", len(days_by_month)), []
    damaged: dict[str, str] = {}
    for days in days_by_month:
        part, refused = sailed(plan, steps_of(plan, days), fleet.folder, files)
        parts.append(part)
        damaged |= refused
        progress.advance()
    steps = pl.concat(parts)
    slight, grave = _lacking_waves(plan, steps)
    notes, problems = notes + slight, [*problems, *damaged.values(), *grave]

    passages = _passages(plan, steps)
    if passages.is_empty():
        fix = "Leave out --offline" if offline else "Let the download finish"
        lines = [f"No departure from {first} to {last} has waves along the route.", *notes]
        lines += [*problems, f"{fix}, or put wave files for it into metocean/."]
        raise RunError("\n".join(lines))
    if left_out := len(departures) - passages.height:
        problems.append(
            f"{left_out} of {len(departures)} departures are left out, as waves are known for "
            f"less than {LEAST_KNOWN:.0%} of their way."
        )
    notes = plan.subject.caveats + notes + _remarks(plan, steps)
    notes += ["This fleet and its weather are simulated."] if fleet.simulated else []
    return RouteForecast(_by_month(passages), notes, problems, passages)


def _check(plan: Plan, first: date, last: date) -> None:
    design_m = plan.subject.model.ship.design_draught_m
    if last < first:
        raise ConfigError(f"The last departure, {last}, lies before the first, {first}.")
    if not 1 <= plan.speed_kt <= 50:
        raise ConfigError(f"The speed must be 1 to 50 knots, but is {plan.speed_kt:g}.")
    if not 0.2 * design_m <= plan.draught_m <= 1.6 * design_m:
        raise ConfigError(f"A draught of {plan.draught_m:g} m does not fit {design_m:g} m design.")


def _passages(plan: Plan, steps: pl.DataFrame) -> pl.DataFrame:
    """Steps without waves take the mean of the passage's others, and so are never calm."""
    known = pl.col("known")
    means = pl.col("hs_m", "sea_margin", "power_kw", "calm_power_kw", "fuel_kg_h").filter(known)
    enough = known.any() & (known.sum() >= LEAST_KNOWN * (~pl.col("inshore")).sum())
    passages = steps.group_by("departure").agg(means.mean(), covered=known.mean(), enough=enough)
    return (
        passages.filter("enough")
        .with_columns(
            power_margin=pl.col("power_kw") / pl.col("calm_power_kw") - 1,
            fuel_t=pl.col("fuel_kg_h") * plan.hours / 1000,
        )
        .drop("enough", "fuel_kg_h")
        .sort("departure")
    )


def _by_month(passages: pl.DataFrame) -> pl.DataFrame:
    figures = [pl.len().alias("departures"), pl.col("covered").mean().round(3)]
    figures += [
        pl.col(name).quantile(q / 100, "linear").round(digits).alias(f"{name}_q{q}")
        for name, digits in _MEASURES.items()
        for q in PERCENTILES
    ]
    month = pl.col("departure").dt.strftime("%b").alias("month")
    months = passages.group_by(month, maintain_order=True).agg(figures)
    return pl.concat([months, passages.select(pl.lit("all").alias("month"), *figures)])


def _land(plan: Plan) -> tuple[list[str], list[str]]:
    """The legs that touch land, and those that cross much of it. Looked at every mile."""
    route = plan.waypoints
    places = places_along(route.lat_deg, route.lon_deg, np.arange(0, plan.distance_nm))
    miles = np.bincount(places.leg[on_land(places.lat_deg, places.lon_deg)])
    legs = [(route.leg_name(leg), nm) for leg, nm in enumerate(miles.tolist()) if nm]
    touching = [name for name, nm in legs if nm < _MUCH_LAND_NM]
    crossing = [f"{name} for {nm} NM" for name, nm in legs if nm >= _MUCH_LAND_NM]
    return (
        _naming("Touching land", touching, ""),
        _naming("Over land", crossing, " Unless that is a canal or a river, add waypoints."),
    )


def _lacking_waves(plan: Plan, steps: pl.DataFrame) -> tuple[list[str], list[str]]:
    """The legs without waves: as a note if that is a hole in the files, else as a problem."""
    lacking = ~pl.col("known") & ~pl.col("inshore")
    legs = steps.group_by("leg").agg(share=lacking.mean()).filter(pl.col("share") > 0).sort("leg")
    named = [
        f"{plan.waypoints.leg_name(leg)} for {max(share, 0.01):.0%} of its hours"
        for leg, share in legs.iter_rows()
    ]
    lines = _naming("Without waves", named, "")
    return ([], lines) if (legs["share"] > 1 - LEAST_KNOWN).any() else (lines, [])


def _naming(what: str, legs: list[str], fix: str) -> list[str]:
    more = len(legs) - _MOST_LEGS_NAMED
    listed = "; ".join(legs[:_MOST_LEGS_NAMED]) + (f"; and {more} more" if more > 0 else "")
    return [f"{what}: {listed}.{fix}"] if legs else []


def _remarks(plan: Plan, steps: pl.DataFrame) -> list[str]:
    model, known, notes = plan.subject.model, steps.filter("known"), []
    if known.height < steps.height:
        notes.append("Hours inshore or without waves take the mean of the passage's other hours.")
    if share := 1 - known["has_wind"].sum() / known.height:
        taken = (
            "the ship's usual for that sea"
            if model.factors.usual_wind
            else "none, so the margin is too low"
        )
        notes.append(f"No file has wind for {share:.0%} of the hours; the wind taken is {taken}.")
    if model.ship.mcr_kw and (over := (known["power_kw"] > model.ship.mcr_kw).sum()):
        notes.append(
            f"In {over / known.height:.1%} of the hours this speed needs more than the engine's "
            f"{model.ship.mcr_kw:,.0f} kW; the ship would slow down."
        )
    return notes
