"""Tables, views and macros that analysts keep in the database, and carrying them to another copy.

A run starts from a copy of the published file, so it holds what analysts had committed by then.
What they commit later is merged three ways: the state at the copy, theirs now, and ours now.
"""

import json
import logging
from dataclasses import dataclass
from functools import cache
from itertools import count
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from pipelines.warehouse.connections import attach, connect, identifier
from pipelines.warehouse.schema import migrate, statement

log = logging.getLogger("rawaves")

Digests = dict[str, str]


@dataclass(frozen=True)
class _Object:
    kind: str
    schema: str
    name: str
    definition: str

    @property
    def key(self) -> str:
        return json.dumps([self.kind, self.schema, self.name])

    @property
    def path(self) -> str:
        return f"{identifier(self.schema)}.{identifier(self.name)}"


def digests(con: DuckDBPyConnection, database: str = "rawaves") -> Digests:
    """A digest of the definition and the rows of each object that is not the product's."""
    return {item.key: _digest(con, database, item) for item in _foreign(con, database)}


def carry_over(con: DuckDBPyConnection, source: Path, base: Digests) -> tuple[Digests, bool]:
    """Repeat in `con` what analysts did in `source` since it had the digests `base`.

    Returns the digests of `source`, and whether everything could be carried over.
    """
    attach(con, source, "theirs", read_only=True)
    try:
        theirs, ours = digests(con, "theirs"), digests(con)
        for item in _foreign(con, "rawaves"):
            if item.key not in theirs and ours[item.key] == base.get(item.key):
                con.execute(f"DROP {item.kind} IF EXISTS {item.path}")
        pending = [
            item
            for item in _foreign(con, "theirs")
            if theirs[item.key] not in (base.get(item.key), ours.get(item.key))
        ]
        edited_here = {key for key, digest in ours.items() if digest != base.get(key)}
        # One object may need another, so go round until no more can be made.
        while True:
            left = [item for item in pending if not _copy(con, item, item.key in edited_here)]
            if len(left) in (0, len(pending)):
                break
            pending = left
    finally:
        con.execute("DETACH theirs")
    for item in left:
        log.warning("The %s %s could not be carried over.", item.kind.lower(), item.path)
    return theirs, not left


def _objects(con: DuckDBPyConnection, database: str) -> list[_Object]:
    rows = con.execute(statement("list_objects"), {"database": database}).fetchall()
    return [_Object(*row) for row in rows]


@cache
def _product_keys() -> frozenset[str]:
    with connect() as con:
        migrate(con)
        return frozenset(item.key for item in _objects(con, "memory"))


def _foreign(con: DuckDBPyConnection, database: str) -> list[_Object]:
    return [item for item in _objects(con, database) if item.key not in _product_keys()]


def _digest(con: DuckDBPyConnection, database: str, item: _Object) -> str:
    if item.kind != "TABLE":
        return item.definition
    query = f"SELECT count(*), sum(hash(*COLUMNS(*))) FROM {database}.{item.path}"
    try:
        return f"{item.definition} {con.execute(query).fetchall()}"
    except duckdb.Error as error:
        log.warning("The table %s cannot be read: %s", item.path, error)
        return item.definition


def _copy(con: DuckDBPyConnection, item: _Object, edited_here: bool) -> bool:
    """Make our object equal theirs; a table edited on both sides is kept twice."""
    schema = f"CREATE SCHEMA IF NOT EXISTS {identifier(item.schema)}"
    drop = f"DROP {item.kind} IF EXISTS {item.path}"
    rows = f"FROM theirs.{item.path}"
    if item.kind != "TABLE":
        return _attempt(con, schema, drop, item.definition)
    if edited_here:
        taken = {other.name for other in _objects(con, "rawaves")}
        name = next(n for i in count(1) if (n := f"{item.name}_recovered_{i}") not in taken)
        log.warning("The table %s was changed in two places; one version is %s.", item.path, name)
        path = f"{identifier(item.schema)}.{identifier(name)}"
        return _attempt(con, schema, f"CREATE TABLE {path} AS {rows}")
    # The rows matter more than a constraint or a default that cannot be made here.
    return _attempt(
        con, schema, drop, item.definition, f"INSERT INTO {item.path} {rows}"
    ) or _attempt(con, schema, drop, f"CREATE TABLE {item.path} AS {rows}")


def _attempt(con: DuckDBPyConnection, *statements: str) -> bool:
    con.execute("BEGIN")
    try:
        for text in statements:
            con.execute(text)
    except duckdb.Error as error:
        log.debug("%s", error)
        con.execute("ROLLBACK")
        return False
    con.execute("COMMIT")
    return True
