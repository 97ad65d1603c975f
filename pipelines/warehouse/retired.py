"""Replaced database files that an analyst still has open for writing.

Such a connection goes on committing to the old file. A hard link keeps that file alive under
.rawaves/retired, so that later runs can bring those commits into the published one.
"""

import json
import os
import shutil
import sys
import uuid
from dataclasses import dataclass
from pathlib import Path

from pipelines.warehouse.analysts import Digests
from pipelines.warehouse.connections import DATABASE_NAME, signature, wal_of

_PUBLISHED = "published.txt"


@dataclass(frozen=True)
class Watched:
    """A file that analysts may commit to, with its state when it was last copied or merged."""

    database: Path
    signature: list[int]
    digests: Digests
    complete: bool = True

    @property
    def changed(self) -> bool:
        return signature(self.database) != self.signature


def retire(published: Watched, home: Path) -> Watched | None:
    """Link the published file and its write-ahead log; None on a disk without hard links."""
    database = home / uuid.uuid4().hex / DATABASE_NAME
    database.parent.mkdir(parents=True)
    try:
        os.link(published.database, database)
        if wal_of(published.database).exists():
            os.link(wal_of(published.database), wal_of(database))
    except OSError:
        shutil.rmtree(database.parent)
        return None
    retired = Watched(database, published.signature, published.digests, published.complete)
    _save(retired)
    return retired


def recover(published: Path, home: Path) -> list[Watched]:
    """The retired files, after undoing a publication that was killed half-way."""
    found = []
    for folder in sorted(home.glob("*/")):
        database, state = folder / DATABASE_NAME, folder / "state.json"
        if database.exists() and published.exists() and database.samefile(published):
            if wal_of(database).exists() and not wal_of(published).exists():
                wal_of(database).replace(wal_of(published))
        elif database.exists() and state.exists():
            found.append(Watched(database, **json.loads(state.read_text(encoding="utf-8"))))
            continue
        shutil.rmtree(folder)
    _return_stray_log(published, home, found)
    return found


def note_publication(finished: Path, home: Path) -> None:
    """Remember the new file's size and time, to tell later whether anyone has written to it."""
    home.mkdir(exist_ok=True)
    (home / _PUBLISHED).write_text(str(signature(finished)[:2]), encoding="utf-8")


def _return_stray_log(published: Path, home: Path, retired: list[Watched]) -> None:
    """DuckDB opens its log by name, so the writer of a retired file starts one beside the new file.

    Such a log may point at blocks of the retired file, and must not be replayed into another.
    """
    suspects = [old for old in retired if old.changed or _has_writer(old.database)]
    if not suspects or not wal_of(published).exists() or _has_writer(published):
        return
    note = home / _PUBLISHED
    if note.exists() and note.read_text(encoding="utf-8") == str(signature(published)[:2]):
        owner = max(suspects, key=lambda old: old.database.stat().st_mtime_ns)
        wal_of(published).replace(wal_of(owner.database))


def settle(retired: Watched) -> None:
    """Delete a retired file once it can hold nothing new; else note how far it is merged."""
    if _has_writer(retired.database) or retired.changed or not retired.complete:
        _save(retired)
    else:
        shutil.rmtree(retired.database.parent)


def _save(retired: Watched) -> None:
    state = {key: value for key, value in vars(retired).items() if key != "database"}
    partial = retired.database.with_name("state.partial")
    partial.write_text(json.dumps(state), encoding="utf-8")
    partial.replace(retired.database.with_name("state.json"))


def _has_writer(database: Path) -> bool:
    """Whether another process holds DuckDB's write lock. Asks without taking a lock itself."""
    if sys.platform == "win32" or not database.exists():
        return False
    import fcntl
    import struct

    # struct flock, asking for a read lock on the whole file; Linux puts the type first.
    layout, type_at = ("hhqqi", 0) if sys.platform == "linux" else ("qqihh", 3)
    fields = [0] * 5
    fields[type_at] = fcntl.F_RDLCK
    with database.open("rb") as file:
        answer = fcntl.fcntl(file, fcntl.F_GETLK, struct.pack(layout, *fields) + bytes(8))
    return struct.unpack_from(layout, answer)[type_at] != fcntl.F_UNLCK
