"""Where and when the tracks still lack weather, as requests to the Climate Data Store."""

from collections.abc import Iterator
from datetime import date

import polars as pl
from duckdb import DuckDBPyConnection

from ingest import cds, track
from ingest.config import Fleet
from ingest.logs.blocks.merging import merge_blocks
from pipelines.increments.catalogue import Catalogue
from pipelines.increments.stale import Stale
from pipelines.increments.stored import month_blocks, month_weather
from pipelines.samples.extent import coordinates
from pipelines.samples.month import has_position, in_month
from pipelines.samples.weather import LOGGED, has_logged_waves, lacks_anemometer, recall
from pipelines.warehouse.journal import utc_now
from pipelines.warehouse.schema import statement


def plan_downloads(
    con: DuckDBPyConnection, fleet: Fleet, stale: Stale, catalogue: Catalogue
) -> list[cds.Request]:
    """Months that are up to date know what they lack; the stale ones go by their blocks."""
    needs = []
    all_wind = fleet.era5.wind_for_all
    waiting = {
        m for (m,) in con.execute(statement("months_lacking_weather"), [all_wind]).fetchall()
    }
    for month in sorted(waiting | stale.keys()):
        vessels = stale.get(month, [])
        if month in waiting:
            others = [name for name in fleet.vessels if name not in vessels]
            stored = month_weather(con, month, others)
            logged = pl.col("source").eq_missing(LOGGED)
            needs.append(_lacking(stored.with_columns(logged=logged), all_wind))
        if vessels:
            needs += (_lacking(part, all_wind) for part in _tracks(con, fleet, month, vessels))
    if not needs:
        return []
    return cds.plan(pl.concat(needs), catalogue.files, fleet.era5, utc_now())


def _tracks(
    con: DuckDBPyConnection, fleet: Fleet, month: date, vessels: list[str]
) -> Iterator[pl.DataFrame]:
    stored = month_weather(con, month, vessels)
    for group in month_blocks(con, fleet, month, vessels):
        blocks = track.repair_positions(merge_blocks(group))
        blocks = blocks.filter(in_month(month) & has_position(fleet))
        own = blocks.select(logged=has_logged_waves(), wants_wind=lacks_anemometer())
        yield recall(blocks, stored).hstack(own)


def _lacking(weather: pl.DataFrame, all_wind: bool) -> pl.DataFrame:
    def flag(name: str) -> pl.Expr:
        return pl.col(name).fill_null(False)

    waves = ~flag("logged") & (~flag("waves_covered") | flag("preliminary"))
    wind = (flag("wants_wind") | all_wind) & (~flag("wind_covered") | flag("wind_preliminary"))
    points = weather.with_columns(time_utc=coordinates(weather)[0]).select(
        "time_utc", "lat_deg", "lon_deg", "preliminary", "wind_preliminary", waves=waves, wind=wind
    )
    place = ("time_utc", "lat_deg", "lon_deg")
    for_waves = points.filter("waves").select(
        *place, waves=True, wind=False, preliminary=flag("preliminary")
    )
    for_wind = points.filter("wind").select(
        *place, waves=False, wind=True, preliminary=flag("wind_preliminary")
    )
    return cds.coarsen(pl.concat([for_waves, for_wind]))
