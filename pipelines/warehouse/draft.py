"""A run works on a private copy of the database, and publishes it with one rename.

So analysts see the old results or the new, readers and the run never wait for each other, and a
run that dies leaves nothing but a draft, which the next one deletes.

What analysts commit cannot be lost, because the file is replaced only while writers are locked
out, and only by a descendant of its very last state. If they have committed since the draft was
copied, our tables are moved into a copy of their file; nothing of theirs is ever re-created. While
a writer stays, the finished file is kept, and the next run goes on from it.
"""

import json
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import duckdb
from duckdb import DuckDBPyConnection
from filelock import FileLock, Timeout

from pipelines.errors import RunError
from pipelines.interrupts import stop_if_interrupted
from pipelines.warehouse import retired, standby
from pipelines.warehouse.connections import DATABASE_NAME, attach, connect, literal, unreadable
from pipelines.warehouse.files import Signature, remove, signature, snapshot
from pipelines.warehouse.locks import HeldError, patience_s, without_writer, written_here
from pipelines.warehouse.places import PRIVATE_FOLDER, Places, cleared_places, finish
from pipelines.warehouse.repair import own_columns, upgrade
from pipelines.warehouse.schema import format_version
from pipelines.warehouse.swap import settle_logs, swap

log = logging.getLogger("rawaves")

Result = TypeVar("Result")


@dataclass(frozen=True)
class Draft:
    """An open private copy. `scratch` is a folder that is deleted with it.

    `restored` names the tables of ours that had been dropped or altered, and must be filled again.
    """

    con: DuckDBPyConnection
    scratch: Path
    restored: tuple[str, ...]
    places: Places
    source: Path
    copied: Signature


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Hold the folder's lock, which the system frees when a process dies."""
    private = folder / PRIVATE_FOLDER
    private.mkdir(exist_ok=True)
    lock = FileLock(private / "run.lock", timeout=0, is_singleton=False)
    try:
        lock.acquire()
    except Timeout:
        raise RunError(
            f"Another run is working on {folder}. Wait for it to end; nothing was changed."
        ) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def open_draft(folder: Path) -> Iterator[Draft]:
    """Copy and migrate the folder's database, or start one. The caller holds `exclusive`."""
    with cleared_places(folder) as places:
        settle_logs(places.published, places.finished)
        retired.recover(places.published, places.retired)
        if not places.published.exists() and _origin(places):  # Moved away, to start afresh.
            remove(places.finished)
        source = places.finished if places.finished.exists() else places.published
        copied: Signature = []
        if source.exists():
            copied = _patiently(lambda: standby.take(places.home, source, places.draft))
        with _writing(places, log_writes=bool(copied)) as con:
            draft = Draft(con, places.scratch, upgrade(con), places, source, copied)
            yield draft
            if copied and places.draft.exists() and (ranges := _close(draft)) is not None:
                # Not published, as in a dry run: it can still serve the next run.
                lag = standby.Lag(signature(places.draft), copied[:1], ranges)
                standby.keep(places.home, places.draft, lag)


def publish(draft: Draft) -> list[str]:
    """Close the draft and put it in place. Returns why that must wait for the next run, if so."""
    stop_if_interrupted()
    places = draft.places
    ranges = _close(draft)
    if ranges is not None:
        lag = standby.Lag(draft.copied[:1], signature(places.draft), ranges)
        standby.keep(places.home, draft.source.resolve(), lag)
    if draft.source == places.published:
        places.origin.write_text(json.dumps(draft.copied))
    finish(places)
    try:
        _patiently(lambda: _put_in_place(places))
    except HeldError as error:
        standby.prepare(places.home, places.finished)
        return [
            f"The results are not published: {DATABASE_NAME} is held by a {error.holder}. They "
            "are kept, and the first run after that is closed publishes them. Connect with "
            "read_only=True unless you mean to write."
        ]
    standby.prepare(places.home, places.published)
    return []


def _origin(places: Places) -> Signature | None:
    with suppress(OSError, ValueError):
        return json.loads(places.origin.read_text())
    return None


def _patiently(action: Callable[[], Result]) -> Result:
    deadline, said = time.monotonic() + patience_s(), False
    while True:
        try:
            return action()
        except HeldError as error:
            left_s = deadline - time.monotonic()
            if left_s <= 0 or written_here(error.database):
                raise
            if not said:
                log.info("Waiting up to %.0f s for a %s to close", left_s, error.holder)
            said = True
            time.sleep(0.2)


def _put_in_place(places: Places) -> None:
    with ExitStack() as locks:
        for database in (*retired.databases(places.retired), places.published):
            locks.enter_context(without_writer(database))
        retired.recover(places.published, places.retired)
        if places.published.exists() and signature(places.published) != _origin(places):
            _move_results_into_their_file(places)
        merged = retired.merge(places.retired, places.finished, places.scratch)
        if signature(places.published) not in ([], _origin(places)):
            raise HeldError(places.published)  # Where no lock holds, as on Windows.
        swap(places.finished, places.published)
    with suppress(OSError):
        places.origin.unlink()
        retired.settle(places.retired, merged)


def _move_results_into_their_file(places: Places) -> None:
    log.info("Taking in what analysts have committed meanwhile")
    copied = snapshot(places.published, places.draft)
    with _writing(places) as con:
        upgrade(con)
        attach(con, places.finished, "finished", read_only=True)
        for table in own_columns():
            # The checkpoint frees the old rows' blocks for the new.
            con.execute(f"TRUNCATE {table}; CHECKPOINT rawaves")
            con.execute(f"INSERT INTO {table} FROM finished.{table}")
        con.execute("CHECKPOINT rawaves")
    finish(places)
    places.origin.write_text(json.dumps(copied))


@contextmanager
def _writing(places: Places, log_writes: bool = False) -> Iterator[DuckDBPyConnection]:
    """Only a CHECKPOINT completes the file, so that a run that fails or is stopped ends at once."""
    with connect() as con:
        con.execute("SET memory_limit = '1GB'; SET allocator_background_threads = true")
        con.execute(f"SET temp_directory = {literal(str(places.scratch / 'spill'))}")
        con.execute("PRAGMA disable_checkpoint_on_shutdown")
        if log_writes:
            standby.log_writes(con)
        path, existed = places.draft, places.draft.exists()
        try:
            attach(con, path, "rawaves", read_only=False)
        except duckdb.Error as error:
            if not existed:
                raise
            raise unreadable(places.published, error) from error
        con.execute("USE rawaves")
        if existed and not format_version(con):
            _rewrite_for_old_clients(con, path)
        yield con


def _rewrite_for_old_clients(con: DuckDBPyConnection, path: Path) -> None:
    """A file that an analyst began has their DuckDB's storage version, which never changes."""
    fresh = path.with_name("rewritten.duckdb")
    remove(fresh)
    attach(con, fresh, "fresh", read_only=False)
    try:
        con.execute("COPY FROM DATABASE rawaves TO fresh; CHECKPOINT fresh")
    except duckdb.Error as error:
        log.warning("Older DuckDB clients may not read %s: %s", DATABASE_NAME, error)
        con.execute("DETACH fresh")
    else:
        con.execute("USE memory; DETACH fresh; DETACH rawaves; CALL disable_logging()").fetchall()
        con.execute("CALL truncate_duckdb_logs()").fetchall()
        remove(path)
        fresh.replace(path)
        attach(con, path, "rawaves", read_only=False)
        con.execute("USE rawaves")
    remove(fresh)


def _close(draft: Draft) -> standby.Ranges | None:
    """Complete the draft's file. Returns where it differs from its source, if that is known."""
    draft.con.execute("CHECKPOINT rawaves; USE memory; DETACH rawaves")
    ranges = standby.logged_writes(draft.con, draft.places.draft) if draft.copied else None
    draft.con.close()
    return ranges
