"""Removing stored data, which nothing else ever does."""

from dataclasses import dataclass
from fnmatch import fnmatchcase

import polars as pl
from duckdb import DuckDBPyConnection

from ingest.config import Fleet
from ingest.errors import ConfigError
from pipelines.increments.results import DATED_TABLES
from pipelines.increments.stale import changed_days, mark_days
from pipelines.samples.weather import DEPTH, WAVES, WIND
from pipelines.warehouse.frames import among, select


@dataclass(frozen=True)
class Removal:
    """Vessels that have left fleet.toml, and paths or patterns of files that are deleted."""

    vessels: tuple[str, ...] = ()
    files: tuple[str, ...] = ()


NOTHING = Removal()


def forget(con: DuckDBPyConnection, fleet: Fleet, removal: Removal) -> dict[str, str]:
    """Returns the forgotten vessels, each with its class."""
    classes = {name: _forget_vessel(con, fleet, name) for name in set(removal.vessels)}
    files = dict(pair for pattern in removal.files for pair in _deleted_files(con, fleet, pattern))
    if files:
        days = [_forget_logs(con, list(files)), *_forget_weather(con, list(files.values()))]
        mark_days(con, pl.concat(days))
    return classes


def _forget_vessel(con: DuckDBPyConnection, fleet: Fleet, name: str) -> str:
    classes = dict(con.execute("SELECT vessel_id, class_id FROM vessels").fetchall())
    if name in fleet.vessels:
        raise ConfigError(f"{name} is still in fleet.toml. Take it out there first.")
    if name not in classes:
        raise ConfigError(f"No vessel {name} is stored. Stored: {', '.join(sorted(classes))}.")
    for table in (*DATED_TABLES, "store.blocks", "store.months", "vessels"):
        con.execute(f"DELETE FROM {table} WHERE vessel_id = ?", [name])
    for table in ("transfer_curves", "store.assumptions", "classes"):
        con.execute(
            f"""DELETE FROM {table} WHERE class_id IN (
            SELECT class_id FROM classes ANTI JOIN vessels USING (class_id) WHERE NOT active)"""
        )
    return classes[name]


def _deleted_files(con: DuckDBPyConnection, fleet: Fleet, pattern: str) -> list[tuple[int, str]]:
    stored = con.execute("SELECT file_id, path FROM store.files").fetchall()
    matches = [(i, path) for i, path in stored if path == pattern or fnmatchcase(path, pattern)]
    if not matches:
        raise ConfigError(
            f"No stored file matches {pattern}. The table source_files has the paths."
        )
    for _, path in matches:
        if (fleet.folder / path).exists():
            raise ConfigError(f"{path} is still in the folder. Delete it or move it away first.")
    return matches


def _forget_logs(con: DuckDBPyConnection, file_ids: list[int]) -> pl.DataFrame:
    chosen, parameters = among("file_id", "ids"), {"ids": file_ids}
    columns = "vessel_id, time_utc, draught_fore_m, draught_aft_m"
    blocks = select(con, f"SELECT {columns} FROM store.blocks WHERE {chosen}", parameters)
    for table in ("store.blocks", "store.assumptions", "store.files"):
        con.execute(f"DELETE FROM {table} WHERE {chosen}", parameters)
    return changed_days(blocks)


def _forget_weather(con: DuckDBPyConnection, paths: list[str]) -> list[pl.DataFrame]:
    days = []
    for source, columns in (
        ("source", [*WAVES, "waves_covered"]),
        ("wind_source", [*WIND, "wind_covered"]),
        ("depth_source", DEPTH),
    ):
        chosen, parameters = among(source, "paths"), {"paths": paths}
        query = f"""SELECT DISTINCT vessel_id, date_trunc('day', time_utc)::TIMESTAMP AS day,
            false AS draught FROM store.weather WHERE {chosen}"""
        days.append(select(con, query, parameters))
        # Without its time, a sample counts as moved and is looked up in the remaining files.
        cleared = ", ".join(f"{name} = NULL" for name in (*columns, "mean_s"))
        con.execute(f"UPDATE store.weather SET {cleared} WHERE {chosen}", parameters)
    return days
