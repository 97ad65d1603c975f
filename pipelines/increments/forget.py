"""Removing stored data on request."""

from dataclasses import dataclass
from fnmatch import fnmatchcase

from duckdb import DuckDBPyConnection

from ingest.config import Fleet
from ingest.errors import ConfigError
from ingest.logs.vessels import register_of
from pipelines.increments.stale import DAY_COLUMNS, changed_days, mark_days
from pipelines.increments.vessels import remove_vessel
from pipelines.increments.withdrawals import forget_sources
from pipelines.warehouse.frames import among, select


@dataclass(frozen=True)
class Removal:
    """Vessels that have left fleet.toml, and paths or patterns of files.

    `files` are deleted. Of a log in `earlier`, only the rows last kept from before a rewrite go.
    """

    vessels: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    earlier: tuple[str, ...] = ()


NOTHING = Removal()


def forget(con: DuckDBPyConnection, fleet: Fleet, removal: Removal) -> None:
    for name in set(removal.vessels):
        _forget_vessel(con, fleet, name)
    files = dict(pair for pattern in removal.files for pair in _deleted_files(con, fleet, pattern))
    if files:
        forget_sources(con, list(files.values()))
    files |= dict(pair for pattern in removal.earlier for pair in _earlier_contents(con, pattern))
    if files:
        _forget_files(con, list(files))


def _forget_vessel(con: DuckDBPyConnection, fleet: Fleet, name: str) -> None:
    stored = [
        name for (name,) in con.execute("SELECT vessel_id FROM vessels ORDER BY 1").fetchall()
    ]
    if name in fleet.vessels:
        raise ConfigError(f"{name} is still in fleet.toml. Take it out there first.")
    # Nothing is left under a name that has become an alias.
    if name not in stored and not register_of(fleet.vessels).named(name):
        raise ConfigError(f"No vessel {name} is stored. Stored: {', '.join(stored)}.")
    remove_vessel(con, name)


def _deleted_files(con: DuckDBPyConnection, fleet: Fleet, pattern: str) -> list[tuple[int, str]]:
    if not (matches := _matching(con, pattern, "true")):
        raise ConfigError(
            f"No stored file matches {pattern}. The table source_files has the paths."
        )
    for _, path in matches:
        if (fleet.folder / path).exists():
            raise ConfigError(f"{path} is still in the folder. Delete it or move it away first.")
    return matches


def _earlier_contents(con: DuckDBPyConnection, pattern: str) -> list[tuple[int, str]]:
    if not (matches := _matching(con, pattern, "superseded")):
        raise ConfigError(f"No log that matches {pattern} has rows from an earlier content.")
    return [(i, path) for path, i in {path: i for i, path in sorted(matches)}.items()]


def _matching(con: DuckDBPyConnection, pattern: str, condition: str) -> list[tuple[int, str]]:
    stored = con.execute(f"SELECT file_id, path FROM store.files WHERE {condition}").fetchall()
    return [(i, path) for i, path in stored if path == pattern or fnmatchcase(path, pattern)]


def _forget_files(con: DuckDBPyConnection, file_ids: list[int]) -> None:
    chosen, parameters = among("file_id", "ids"), {"ids": file_ids}
    query = f"SELECT {', '.join(DAY_COLUMNS)} FROM store.blocks WHERE {chosen}"
    days = changed_days(select(con, query, parameters))
    for table in ("store.blocks", "store.assumptions", "store.files"):
        con.execute(f"DELETE FROM {table} WHERE {chosen}", parameters)
    mark_days(con, days)
