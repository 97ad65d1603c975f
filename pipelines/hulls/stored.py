"""Vessels' models, read back from the database."""

from collections.abc import Iterable
from dataclasses import fields

import numpy as np
from duckdb import DuckDBPyConnection

from ingest.config import Fleet
from pipelines.warehouse.frames import among, select
from rawaves_core.ship_model.model import Factors, History, Scatter, ShipModel, day_numbers
from rawaves_core.ship_model.record import Record
from rawaves_core.ship_model.terms import Terms

_FACTORS, _SCATTER = ([key.name for key in fields(kind)] for kind in (Factors, Scatter))


def load_models(
    con: DuckDBPyConnection, fleet: Fleet, vessels: Iterable[str]
) -> dict[str, ShipModel]:
    """Of those vessels in fleet.toml that have one; `fitted` is false where it is the physics."""
    chosen = among("vessel_id", "names")
    names = {"names": [name for name in vessels if name in fleet.vessels]}
    days = con.execute(
        f"""SELECT vessel_id, d.day - DATE '1970-01-01' AS day, level, hull
        FROM store.model_days d JOIN ship_models USING (vessel_id)
        WHERE {chosen} AND d.day <= last_day + 365 ORDER BY ALL""",
        names,
    ).fetchnumpy()
    owner = days["vessel_id"]
    starts = [0, *(np.flatnonzero(owner[1:] != owner[:-1]) + 1).tolist()][: len(owner)]
    rows = {owner[a]: slice(a, b) for a, b in zip(starts, [*starts[1:], None], strict=False)}
    models = {}
    for name, fitted, temp_c, level, growth, *numbers in con.execute(
        f"""SELECT vessel_id, fitted, sea_temp_c, level_now, growth_per_year,
            {", ".join(_FACTORS + _SCATTER)}
        FROM ship_models WHERE {chosen}""",
        names,
    ).fetchall():
        vessel = fleet.vessels[name]
        ship = fleet.classes[vessel.class_id].ship
        if not fitted:
            models[name] = ShipModel(ship)
            continue
        day, levels, hull = (
            np.asarray(days[key][rows[name]], float) for key in ("day", "level", "hull")
        )
        events = tuple(day_numbers(vessel.dry_dockings + vessel.cleanings).tolist())
        models[name] = ShipModel(
            ship,
            Factors(*numbers[: len(_FACTORS)]),
            History(day, levels, hull, level, growth, events),
            Scatter(*numbers[len(_FACTORS) :]),
            fitted=True,
            sea_temp_c=np.nan if temp_c is None else temp_c,
        )
    return models


def load_record(con: DuckDBPyConnection, vessel: str) -> Record:
    """The stretches that a vessel's model was fitted to, and the others under way."""
    days = select(con, "FROM store.sailing_days WHERE vessel_id = ? ORDER BY day, kind", [vessel])
    return record_of({column.name: column.to_numpy() for column in days})


def record_of(columns: dict) -> Record:
    """From the columns of store.sailing_days."""
    terms = Terms(*(np.asarray(columns[key.name], float) for key in fields(Terms)))
    own = columns | {"power_kw": columns["measured_kw"]}
    return Record(terms, *(own[key.name] for key in fields(Record)[1:]))
