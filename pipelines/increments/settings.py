"""Storing the classes and vessels of fleet.toml, and finding what a changed setting touches."""

import hashlib
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import polars as pl
import xxhash
from duckdb import DuckDBPyConnection

from ingest.config import Fleet, VesselClass
from pipelines.increments.stale import mark_vessels
from pipelines.warehouse.frames import among, insert, insert_rows
from pipelines.warehouse.schema import SQL_FOLDER, statement
from rawaves_core.constants import GRAVITY_MS2
from rawaves_core.transfer import range_warnings, resolve_method

# The mean Froude number of the fleet in Mittendorf et al. (2023), at which its Fig. 6 is drawn.
_CURVE_FROUDE = 0.16
_PACKAGES = ("rawaves_core", "ingest", "pipelines")


@dataclass(frozen=True)
class Changes:
    """What the steps after `store_fleet` must do again because of fleet.toml or the program.

    `reading` are the vessels whose logs may read differently, and `readings` those whose fits,
    voyages and findings are behind. `classes` have changed, or have gained or lost a vessel.
    `outside` has the stored vessels that fleet.toml lacks, with their classes. With `everything`
    the inputs are opened again, and with `upgraded` by other code than before.
    Months to compute are marked in store.months.
    """

    reading: frozenset[str]
    readings: frozenset[str]
    classes: frozenset[str]
    outside: dict[str, str]
    everything: bool
    upgraded: bool
    fleet_list: bool


def store_fleet(con: DuckDBPyConnection, fleet: Fleet, full: bool) -> Changes:
    """Store the fleet. What has left fleet.toml stays, marked inactive."""
    upgraded = bool(_changed(con, "program", {"": _program()}))
    everything = upgraded or full
    if everything:
        con.execute("DELETE FROM store.fingerprints WHERE scope <> 'program'")
        con.execute(statement("vessel_months"))
    stored = con.execute("SELECT vessel_id, class_id, active FROM vessels").fetchall()
    before = {name: class_id for name, class_id, active in stored if active}
    selection = (
        fleet.filters.model_dump_json(),
        fleet.performance.conditions.model_dump_json(),
        fleet.voyages.good_weather,
    )
    analysis = (fleet.performance.model_dump_json(), fleet.voyages.model_dump_json())
    # Until a log's rows are shared out, any vessel's options may be the ones that find the ship.
    finders = {repr(vessel.log.columns.get("vessel_id")) for vessel in fleet.vessels.values()}
    shared = (fleet.telemetry.model_dump_json(), sorted(finders - {"None"}))
    reading, computing, readings = {}, {}, {}
    for name, vessel in fleet.vessels.items():
        vessel_class = fleet.classes[vessel.class_id]
        ship = vessel_class.ship
        # The reader checks a log's units against these particulars.
        hull = (ship.lpp_m, ship.beam_m, ship.design_draught_m, ship.block_coefficient)
        checks = (*hull, ship.mcr_kw, ship.propellers)
        reading[name] = (vessel.files, vessel.log.model_dump_json(), checks, shared)
        events = (vessel.dry_dockings, vessel.cleanings)
        computing[name] = (vessel.class_id, vessel_class.fingerprint, events, selection)
        readings[name] = (computing[name], analysis, vessel_class.costs)
    fingerprints = {name: item.fingerprint for name, item in fleet.classes.items()}
    listing = (sorted(fingerprints), sorted(fleet.vessels), fleet.simulated)

    classes = _changed(con, "class", fingerprints)
    _store_classes(con, fleet, classes)
    now = {name: vessel.class_id for name, vessel in fleet.vessels.items()}
    _replace(con, "vessels", "vessel_id", [{"vessel_id": v, "class_id": c} for v, c in now.items()])
    mark_vessels(con, _changed(con, "computing", computing))
    mark_vessels(con, now.keys() - before.keys(), afresh=True)
    left = before.keys() - now.keys()
    return Changes(
        reading=_changed(con, "reading", reading) | left,
        readings=_changed(con, "readings", readings) | left,
        classes=classes | {c for name, c, _ in stored if before.get(name) != now.get(name)},
        outside={name: class_id for name, class_id, _ in stored if name not in now},
        everything=everything,
        upgraded=upgraded,
        fleet_list=bool(_changed(con, "fleet", {"": listing})),
    )


def put_off_readings(con: DuckDBPyConnection, vessels: list[str]) -> None:
    """Have the next run take these vessels' readings again."""
    con.execute(
        f"DELETE FROM store.fingerprints WHERE scope = 'readings' AND {among('name', 'names')}",
        {"names": vessels},
    )


@cache
def _program() -> tuple[str, bool]:
    """What decides the results besides the inputs: the code itself, and whether GRIB is read.

    A version number would not do: installations from git share one.
    """
    top, digest = Path(__file__).resolve().parents[2], xxhash.xxh3_128()
    sources = [path for name in _PACKAGES for path in sorted((top / name).rglob("*.py"))]
    for path in (*sources, *sorted(SQL_FOLDER.rglob("*.sql"))):
        digest.update(path.read_bytes())
    return f"{version('rawaves')} {digest.hexdigest()}", bool(find_spec("eccodes"))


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
