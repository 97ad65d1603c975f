"""Where and when the tracks still lack weather, and fetching it."""

from collections.abc import Iterator
from datetime import date

import polars as pl
from duckdb import DuckDBPyConnection

from ingest import fetching, track
from ingest.cds.planning import coarsen
from ingest.cds.settings import Era5Settings
from ingest.config import Fleet
from ingest.logs.blocks.merging import merge_blocks
from pipelines.increments.catalogue import Catalogue
from pipelines.increments.stale import Stale
from pipelines.increments.stored import month_blocks, month_weather
from pipelines.progress import Progress
from pipelines.samples.extent import coordinates
from pipelines.samples.month import has_position, in_month
from pipelines.samples.weather import (
    LOGGED,
    has_logged_waves,
    lacks_anemometer,
    lacks_thermometer,
    recall,
)
from pipelines.warehouse.journal import utc_now
from pipelines.warehouse.schema import statement


def plan_downloads(
    con: DuckDBPyConnection, fleet: Fleet, stale: Stale, catalogue: Catalogue
) -> fetching.Wanted:
    """Months that are up to date know what they lack; the stale ones go by their blocks."""
    needs = []
    era5 = fleet.era5
    # With no source of it, the lack of sea temperature would have every month read every night.
    sea_temp = era5.sea_temperature and fetching.can_fetch_sea_temp(fleet.folder, era5)
    lacking = con.execute(statement("months_lacking_weather"), [era5.wind_for_all, sea_temp])
    waiting = {month for (month,) in lacking.fetchall()}
    for month in sorted(waiting | stale.keys()):
        vessels = stale.get(month, [])
        if month in waiting:
            others = [name for name in fleet.vessels if name not in vessels]
            stored = month_weather(con, month, others)
            logged = pl.col("source").eq_missing(LOGGED)
            needs.append(_lacking(stored.with_columns(logged=logged), era5))
        if vessels:
            needs += (_lacking(part, era5) for part in _tracks(con, fleet, month, vessels))
    if not needs:
        return {}
    return fetching.missing(pl.concat(needs), catalogue.files, era5, utc_now())


def download(wanted: fetching.Wanted, fleet: Fleet) -> fetching.Fetched:
    """From the Zarr stores, and what they lack from the CDS."""
    return fetching.fetch(wanted, fleet.folder, fleet.era5, Progress)


def _tracks(
    con: DuckDBPyConnection, fleet: Fleet, month: date, vessels: list[str]
) -> Iterator[pl.DataFrame]:
    stored = month_weather(con, month, vessels)
    for group in month_blocks(con, fleet, month, vessels):
        blocks = track.repair_positions(merge_blocks(group))
        blocks = blocks.filter(in_month(month) & has_position(fleet))
        own = blocks.select(
            logged=has_logged_waves(),
            wants_wind=lacks_anemometer(),
            wants_sea_temp=lacks_thermometer(),
        )
        yield recall(blocks, stored).hstack(own)


def _lacking(weather: pl.DataFrame, settings: Era5Settings) -> pl.DataFrame:
    def flag(name: str) -> pl.Expr:
        return pl.col(name).fill_null(False)

    def is_open(kind: str, preliminary: str) -> pl.Expr:
        is_forecast = pl.col(f"{kind}_grade").eq_missing(0)
        return ~flag(f"{kind}_covered") | flag(preliminary) | is_forecast

    wants_wind = flag("wants_wind") | settings.wind_for_all
    wants_sea_temp = flag("wants_sea_temp") & settings.sea_temperature
    kinds = {
        "waves": (~flag("logged") & is_open("waves", "preliminary"), flag("preliminary")),
        "wind": (wants_wind & is_open("wind", "wind_preliminary"), flag("wind_preliminary")),
        "sea_temp": (wants_sea_temp & ~flag("sea_temp_covered"), pl.lit(False)),
    }
    points = weather.with_columns(time_utc=coordinates(weather)[0])
    place = ("time_utc", "lat_deg", "lon_deg")
    return pl.concat(
        coarsen(points.select(*place, lacks.alias(kind), preliminary=preliminary))
        for kind, (lacks, preliminary) in kinds.items()
    )
