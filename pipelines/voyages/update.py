"""The step of a run that keeps the table `voyages` up to date."""

from collections.abc import Collection

import polars as pl
from duckdb import DuckDBPyConnection

from ingest.config import Fleet
from ingest.config.voyage_settings import VoyageSettings
from pipelines.hulls.stored import load_models
from pipelines.voyages.accounts import accounts
from pipelines.voyages.passages import passages
from pipelines.warehouse.frames import among, insert, select
from rawaves_core.ship_model.model import ShipModel


def update_voyages(con: DuckDBPyConnection, fleet: Fleet, vessels: Collection[str]) -> None:
    """Put together all voyages of these vessels, since a new fit changes the causes of old ones.

    It reads a few stretches a day, and no sample.
    """
    names = sorted(name for name in vessels if name in fleet.vessels)
    of_vessels, parameters = among("vessel_id", "names"), {"names": names}
    con.execute(f"DELETE FROM voyages WHERE {of_vessels}", parameters)
    stored = select(con, f"FROM store.stretches WHERE {of_vessels}", parameters)
    models = load_models(con, fleet, names)
    tables = []
    for (name,), rows in stored.partition_by("vessel_id", as_dict=True).items():
        model = models.get(name) or ShipModel(fleet.classes[fleet.vessels[name].class_id].ship)
        if (table := vessel_voyages(rows, model, fleet.voyages)) is not None:
            tables.append(table.with_columns(vessel_id=pl.lit(name)))
    if tables:
        insert(con, "voyages", pl.concat(tables).sort("vessel_id", "departure_utc"))


def vessel_voyages(
    stored: pl.DataFrame, model: ShipModel, settings: VoyageSettings
) -> pl.DataFrame | None:
    """From one vessel's rows of store.stretches; None if she made no voyage."""
    stretches = {
        column.name: column.to_numpy() for column in stored.drop("vessel_id").sort("start_utc")
    }
    stretches["start_s"] = stretches["start_utc"].astype("datetime64[s]").astype(float)
    found = passages(stretches, settings)
    return accounts(stretches, found, model, settings) if found else None
