"""What the release that wrote format 3 may have left in .rawaves/retired. Nothing is added there.

That release replaced the database under open writers, and kept each such file by a hard link, with
a note of how far it was merged. What they committed to it is taken in, and the file is deleted.
"""

import json
import logging
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from pipelines.warehouse.connections import DATABASE_NAME, attach, connect
from pipelines.warehouse.files import snapshot, sync
from pipelines.warehouse.locks import HeldError, without_writer
from pipelines.warehouse.repair import free_name, own_names
from pipelines.warehouse.schema import identifier, migrations, statement

log = logging.getLogger("rawaves")

_AS_PUBLISHED = "published.txt"
Digests = dict[str, str]
_RETIRED_FORMAT = 3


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

    def is_among(self, names: set[tuple[str, str]]) -> bool:
        return "MACRO" not in self.kind and (self.schema.lower(), self.name.lower()) in names


def databases(home: Path) -> list[Path]:
    return sorted(home.glob(f"*/{DATABASE_NAME}"))


def recover(published: Path, home: Path) -> None:
    """Undo a publication that was killed half-way, and give a stray log back to its file."""
    for database in databases(home):
        if published.exists() and database.samefile(published):
            if _log(database).exists() and not _log(published).exists():
                _log(database).replace(_log(published))
            shutil.rmtree(database.parent)
    # DuckDB opens its log by name, so the writer of a retired file starts one beside the new file.
    note = home / _AS_PUBLISHED
    if not note.exists() or not _log(published).exists() or _has_writer(published):
        return
    suspects = [old for old in databases(home) if _changed(old) or _has_writer(old)]
    if suspects and note.read_text(encoding="utf-8") == str(_signature(published)[:2]):
        _log(published).replace(_log(max(suspects, key=lambda old: old.stat().st_mtime_ns)))


def merge(home: Path, finished: Path, scratch: Path) -> dict[Path, dict]:
    """Bring what is new in the retired files into `finished`. Returns each one's new note."""
    notes = {old: _note(old) for old in databases(home)}
    for old in filter(_changed, notes):
        note = notes[old]
        snapshot(old, scratch / DATABASE_NAME)
        with connect(finished) as con:
            try:
                digests, complete = _carry_over(con, scratch / DATABASE_NAME, note["digests"])
            except duckdb.IOException as error:
                log.warning("Analysts' changes to %s cannot be read: %s", old, error)
                digests, complete = note["digests"], False
            con.execute("CHECKPOINT rawaves")
        sync(finished)
        if not complete:
            log.warning("What could not be taken in stays in %s.", old)
        complete = complete and note["complete"]
        notes[old] = {"signature": _signature(old), "digests": digests, "complete": complete}
    return notes


def settle(home: Path, notes: dict[Path, dict]) -> None:
    """After publishing, delete the files that hold nothing more."""
    (home / _AS_PUBLISHED).unlink(missing_ok=True)
    for old, note in notes.items():
        if note["complete"]:
            shutil.rmtree(old.parent)
        else:
            old.with_name("state.json").write_text(json.dumps(note), encoding="utf-8")
    with suppress(OSError):
        home.rmdir()


def _note(database: Path) -> dict:
    with suppress(OSError, ValueError):
        return json.loads(database.with_name("state.json").read_text(encoding="utf-8"))
    return {"signature": [], "digests": {}, "complete": True}


def _changed(database: Path) -> bool:
    return _signature(database) != _note(database)["signature"]


def _signature(database: Path) -> list[int]:
    numbers = []
    for path in (database, _log(database)):
        numbers += [path.stat().st_size, path.stat().st_mtime_ns] if path.exists() else [0, 0]
    return numbers


def _log(database: Path) -> Path:
    return database.with_name(database.name + ".wal")


def _has_writer(database: Path) -> bool:
    try:
        with without_writer(database):
            return False
    except HeldError:
        return True


def _digests(con: DuckDBPyConnection, database: str = "rawaves") -> Digests:
    """A digest of the definition and the rows of each object that is not the product's."""
    return {item.key: _digest(con, database, item) for item in _foreign(con, database)}


def _carry_over(con: DuckDBPyConnection, source: Path, base: Digests) -> tuple[Digests, bool]:
    """Repeat in `con` what analysts did in `source` since it had the digests `base`.

    Returns the digests of `source`, and whether everything could be carried over.
    """
    attach(con, source, "theirs", read_only=True)
    try:
        theirs, ours = _digests(con, "theirs"), _digests(con)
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


def _foreign(con: DuckDBPyConnection, database: str) -> list[_Object]:
    own = own_names(_RETIRED_FORMAT if database == "theirs" else max(migrations()))
    return [item for item in _objects(con, database) if not item.is_among(own)]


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
    now_ours = item.is_among(own_names(max(migrations())))
    if item.kind != "TABLE":
        return not now_ours and _attempt(con, schema, drop, item.definition)
    if edited_here or now_ours:
        name = free_name(con, item.name)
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
