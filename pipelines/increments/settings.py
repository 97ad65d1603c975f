"""Storing the classes and vessels of fleet.toml, and finding what a changed setting touches."""

import hashlib
from dataclasses import dataclass
from importlib.metadata import version
from importlib.util import find_spec

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from ingest.config import Fleet, VesselClass
from pipelines.warehouse.frames import among, insert, insert_rows
from rawaves_core.constants import GRAVITY_MS2
from rawaves_core.transfer import range_warnings, resolve_method

# The mean Froude number of the fleet in Mittendorf et al. (2023), at which its Fig. 6 is drawn.
_CURVE_FROUDE = 0.16


@dataclass(frozen=True)
class Changes:
    """The vessels for which a step's settings differ from those of the stored results.

    `joined` are new in fleet.toml or back in it; `classes` are those that a vessel has left.
    """

    reading: frozenset[str]
    computing: frozenset[str]
    performance: frozenset[str]
    joined: frozenset[str]
    classes: frozenset[str]
    metocean_reader: bool
    fleet_list: bool


def store_fleet(con: DuckDBPyConnection, fleet: Fleet, full: bool) -> Changes:
    """Store the fleet. What has left fleet.toml stays, marked inactive."""
    release = version("rawaves")
    if full:
        con.execute("DELETE FROM store.fingerprints")
    stored = con.execute("SELECT vessel_id, class_id, active FROM vessels").fetchall()
    active = {name for name, _, is_active in stored if is_active}
    selection = (fleet.filters.model_dump_json(), fleet.performance.conditions.model_dump_json())
    reading, computing, performance = {}, {}, {}
    for name, vessel in fleet.vessels.items():
        vessel_class = fleet.classes[vessel.class_id]
        ship = vessel_class.ship
        # The reader checks a log's units against these particulars.
        checks = (ship.lpp_m, ship.beam_m, ship.design_draught_m, ship.mcr_kw, ship.propellers)
        reading[name] = (release, vessel.files, vessel.log.model_dump_json(), checks)
        events = (vessel.dry_dockings, vessel.cleanings)
        computing[name] = (release, vessel.class_id, vessel_class.fingerprint, events, selection)
        performance[name] = (release, fleet.performance.model_dump_json())
    classes = {name: (release, item.fingerprint) for name, item in fleet.classes.items()}
    listing = (sorted(classes.items()), sorted(fleet.vessels), fleet.simulated)

    _store_classes(con, fleet, _changed(con, "class", classes))
    _replace(
        con,
        "vessels",
        "vessel_id",
        [{"vessel_id": v.id, "class_id": v.class_id} for v in fleet.vessels.values()],
    )
    joined = frozenset(fleet.vessels.keys() - active)
    return Changes(
        reading=_changed(con, "reading", reading) | joined,
        computing=_changed(con, "computing", computing) | joined,
        performance=_changed(con, "performance", performance),
        joined=joined,
        classes=frozenset(
            class_id
            for name, class_id, _ in stored
            if name in fleet.vessels and fleet.vessels[name].class_id != class_id
        ),
        metocean_reader=bool(_changed(con, "metocean", {"": (release, bool(find_spec("cfgrib")))})),
        fleet_list=bool(_changed(con, "fleet", {"": listing})),
    )


def _changed(con: DuckDBPyConnection, scope: str, settings: dict) -> frozenset[str]:
    """The names whose settings differ from the stored ones, which these then replace."""
    query = "SELECT name, digest FROM store.fingerprints WHERE scope = ?"
    stored = dict(con.execute(query, [scope]).fetchall())
    digests = {name: hashlib.sha256(repr(s).encode()).hexdigest() for name, s in settings.items()}
    if digests != stored:
        con.execute("DELETE FROM store.fingerprints WHERE scope = ?", [scope])
        rows = [{"scope": scope, "name": name, "digest": d} for name, d in digests.items()]
        insert_rows(con, "store.fingerprints", rows)
    return frozenset(name for name, digest in digests.items() if stored.get(name) != digest)


def _replace(con: DuckDBPyConnection, table: str, key: str, rows: list[dict]) -> None:
    names = {"names": [row[key] for row in rows]}
    con.execute(f"DELETE FROM {table} WHERE {among(key, 'names')}", names)
    con.execute(f"UPDATE {table} SET active = false")
    insert_rows(con, table, [row | {"active": True} for row in rows])


def _store_classes(con: DuckDBPyConnection, fleet: Fleet, changed: frozenset[str]) -> None:
    _replace(con, "classes", "class_id", [_class_row(item) for item in fleet.classes.values()])
    if not changed:
        return
    names = sorted(changed)
    for table in ("transfer_curves", "store.assumptions"):
        con.execute(f"DELETE FROM {table} WHERE {among('class_id', 'names')}", {"names": names})
    insert(con, "transfer_curves", pl.concat(_transfer_curves(fleet.classes[n]) for n in names))
    assumptions = [
        {"class_id": name, "code": code, "detail": detail}
        for name in names
        for code, detail in _assumptions(fleet.classes[name])
    ]
    insert_rows(con, "store.assumptions", assumptions)


def _typical_speed_ms(vessel_class: VesselClass) -> float:
    return _CURVE_FROUDE * (GRAVITY_MS2 * vessel_class.ship.lpp_m) ** 0.5


def _assumptions(vessel_class: VesselClass) -> list[tuple[str, str]]:
    ship, method = vessel_class.ship, vessel_class.transfer_function
    draughts = [ship.design_draught_m] * 2
    warnings = range_warnings(ship, method, _typical_speed_ms(vessel_class), *draughts)
    return [*ship.assumptions, *(("transfer_function_range", text) for text in warnings)]


def _class_row(vessel_class: VesselClass) -> dict:
    particulars = "ship_type lpp_m beam_m design_draught_m block_coefficient slenderness mcr_kw"
    return {
        "class_id": vessel_class.id,
        "transfer_function": vessel_class.transfer_function_name,
        "calm_water": vessel_class.calm_water,
        "quadrature": vessel_class.quadrature,
    } | {key: getattr(vessel_class.ship, key) for key in particulars.split()}


def _transfer_curves(vessel_class: VesselClass) -> pl.DataFrame:
    ship = vessel_class.ship
    heading_deg, ratio = np.meshgrid(np.arange(0.0, 181, 5), np.arange(3, 41) / 20, indexing="ij")
    speed_ms = np.array(_typical_speed_ms(vessel_class))
    omega = np.sqrt(2 * np.pi * GRAVITY_MS2 / (ratio * ship.lpp_m))
    draught_m = np.array(ship.design_draught_m)
    method = resolve_method(vessel_class.transfer_function)
    caw = method.caw(ship, speed_ms, heading_deg, omega, draught_m, draught_m)
    columns = {"heading_deg": heading_deg, "wave_length_ratio": ratio, "caw": caw}
    return pl.DataFrame({name: values.ravel() for name, values in columns.items()}).with_columns(
        class_id=pl.lit(vessel_class.id), froude=_CURVE_FROUDE
    )
