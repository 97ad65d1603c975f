"""A run works on a private copy of the database, and publishes it with one rename.

So analysts see the old results or the new, nobody waits for a lock, and a run that dies leaves
nothing but a draft, which the next one deletes.
"""

import logging
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection
from filelock import FileLock, Timeout

from pipelines.errors import RunError
from pipelines.warehouse import analysts
from pipelines.warehouse.connections import (
    DATABASE_NAME,
    connect,
    literal,
    signature,
    snapshot,
    unreadable,
    wal_of,
)
from pipelines.warehouse.retired import Watched, note_publication, recover, retire, settle
from pipelines.warehouse.schema import format_version, migrate

log = logging.getLogger("rawaves")

PRIVATE_FOLDER = ".rawaves"
_MERGE_ROUNDS = 3


@dataclass(frozen=True)
class Draft:
    """An open private copy. `scratch` is a folder that is deleted with it."""

    con: DuckDBPyConnection
    scratch: Path
    published: Watched
    retired: tuple[Watched, ...]


def scratch_of(folder: Path) -> Path:
    return folder / PRIVATE_FOLDER / "draft"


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
    scratch = scratch_of(folder)
    shutil.rmtree(scratch, ignore_errors=True)
    published = folder / DATABASE_NAME
    try:
        retired = recover(published, scratch.with_name("retired"))
        con, copied = _open_copy(published, scratch / DATABASE_NAME)
        with con:
            con.execute("SET memory_limit = '1GB'; SET allocator_background_threads = true")
            con.execute(f"SET temp_directory = {literal(str(scratch / 'spill'))}")
            migrate(con)
            watched = Watched(published, copied, analysts.digests(con))
            yield Draft(con, scratch, watched, tuple(retired))
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def publish(draft: Draft) -> None:
    """Take in what analysts committed meanwhile, close the draft and put it in place."""
    retired = [_merged(draft, old) for old in draft.retired]
    published = draft.published
    for _ in range(_MERGE_ROUNDS):
        published = _merged(draft, published)
        draft.con.execute("CHECKPOINT rawaves")
        if not published.changed:
            break
    draft.con.close()

    target, finished = published.database, draft.scratch / DATABASE_NAME
    if target.exists():
        shutil.copymode(target, finished)
        home = draft.scratch.with_name("retired")
        note_publication(finished, home)
        if old := retire(published, home):
            retired.append(old)
    _sync(finished)
    # The old file's write-ahead log would be replayed into the new one.
    wal_of(target).unlink(missing_ok=True)
    finished.replace(target)
    try:
        if os.name == "posix":
            _sync(target.parent)
        for old in retired:
            settle(old)
    except OSError as error:
        log.warning("The results are published, but tidying up failed: %s", error)


def _open_copy(published: Path, path: Path) -> tuple[DuckDBPyConnection, list[int]]:
    path.parent.mkdir(parents=True, exist_ok=True)
    if not published.exists():
        return connect(path), signature(published)
    copied = snapshot(published, path)
    try:
        con = connect(path)
    except duckdb.Error as error:
        raise unreadable(published, error) from error
    if format_version(con):
        return con, copied
    # An analyst made the file, in a storage version that older clients may not read.
    # Start anew; the empty signature has their tables carried over at publication.
    con.close()
    path.unlink()
    return connect(path), []


def _merged(draft: Draft, watched: Watched) -> Watched:
    if not watched.changed or not watched.database.exists():
        return watched
    copy = draft.scratch / "theirs" / DATABASE_NAME
    copied = snapshot(watched.database, copy)
    try:
        digests, complete = analysts.carry_over(draft.con, copy, watched.digests)
    except duckdb.IOException as error:
        log.warning("Analysts' changes to %s cannot be read: %s", watched.database, error)
        digests, complete = watched.digests, False
    if not complete:
        log.warning("The file that holds them is kept under %s/retired.", PRIVATE_FOLDER)
    shutil.rmtree(copy.parent)
    return Watched(watched.database, copied, digests, complete and watched.complete)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
