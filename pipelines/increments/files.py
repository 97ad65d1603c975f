"""Which input files are new, changed, moved or gone."""

import errno
import hashlib
import os
import stat
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path, PurePosixPath

import xxhash
from duckdb import DuckDBPyConnection

from ingest.logs import is_log
from ingest.metocean import is_metocean
from pipelines.isolation import described
from pipelines.warehouse.frames import among, insert_rows
from pipelines.workers import Workers

_KINDS = {"log": ("telemetry", is_log), "metocean": ("metocean", is_metocean)}


@dataclass(frozen=True)
class SourceFile:
    """A row of store.files."""

    file_id: int
    path: str
    kind: str
    status: str = "loaded"
    rows_read: int | None = None
    rows_skipped: int | None = None
    message: str | None = None
    present: bool = True
    superseded: bool = False
    signature: str | None = None
    digest: str | None = None
    description: str | None = None
    stored_digest: str | None = None
    stored_description: str | None = None

    @property
    def size(self) -> int:
        return int((self.signature or "0").split(":")[0])

    @property
    def rewritten(self) -> bool:
        """Whether the stored rows came from other content than the file has now."""
        return self.stored_digest not in (None, self.digest)

    @property
    def lacked_room(self) -> bool:
        """Refused because it could not be unpacked on a full disk, which may since have passed."""
        return self.status == "refused" and os.strerror(errno.ENOSPC) in (self.message or "")

    def failed(self, error: BaseException) -> "SourceFile":
        """Refused for an unforeseen error, which must not cost the fleet its night; tried again."""
        message = f"{self.path}: reading failed ({described(error)})."
        return replace(self, status="refused", message=message, signature=None, digest=None)


@dataclass(frozen=True)
class Survey:
    """The files of one kind that are in the folder now, as store.files had them.

    `changed` are new, back again, moved or rewritten. `moved` has the earlier path of each moved
    one by its id, and `vanished` are those deleted since the last run.
    """

    changed: tuple[SourceFile, ...]
    unchanged: tuple[SourceFile, ...]
    moved: dict[int, str]
    vanished: tuple[SourceFile, ...]
    any_absent: bool

    @cached_property
    def arrivals(self) -> frozenset[str]:
        """The digests of the changed files."""
        return frozenset(file.digest for file in self.changed if file.digest)


def stored_files(con: DuckDBPyConnection, kind: str) -> list[SourceFile]:
    columns = ", ".join(field.name for field in fields(SourceFile))
    query = f"SELECT {columns} FROM store.files WHERE kind = ? AND NOT superseded ORDER BY path"
    return [SourceFile(*row) for row in con.execute(query, [kind]).fetchall()]


def save_files(con: DuckDBPyConnection, files: list[SourceFile]) -> None:
    if files:
        ids = {"ids": [file.file_id for file in files]}
        con.execute(f"DELETE FROM store.files WHERE {among('file_id', 'ids')}", ids)
        insert_rows(con, "store.files", [vars(file) for file in files])


def next_file_id(con: DuckDBPyConnection) -> int:
    return con.execute("SELECT coalesce(max(file_id), 0) + 1 FROM store.files").fetchall()[0][0]


def survey(con: DuckDBPyConnection, folder: Path, kind: str) -> Survey:
    """Compare the folder with store.files, and bring that table up to date.

    Size and time settle most files unread. Where they differ the content decides, so that a
    copied folder is not computed again.
    """
    stored = {file.path: file for file in stored_files(con, kind)}
    found = dict(_scan(folder, kind))
    suspects = [
        path
        for path, signature in found.items()
        if path not in stored
        or not stored[path].present
        or stored[path].signature != signature
        or stored[path].lacked_room
    ]
    hashed = Workers().spread(_digest, (folder / path for path in suspects), os.cpu_count() or 1)
    digests = dict(zip(suspects, hashed, strict=True))
    gone = {path: file for path, file in stored.items() if path not in found}
    origins = _origins(gone, {p: d for p, d in digests.items() if p not in stored}, kind)

    seen: dict[str, SourceFile] = {}
    changed = set()
    for file_id, (path, digest) in enumerate(digests.items(), next_file_id(con)):
        before = stored.get(path) or origins.get(path)
        same = before and (before.path, before.digest, before.present) == (path, digest, True)
        if not (before and same and digest) or before.lacked_room:
            changed.add(path)
        seen[path] = replace(
            before or SourceFile(file_id, path, kind),
            path=path,
            present=True,
            digest=digest,
            # A file that could not be opened is tried again next time.
            signature=found[path] if digest else None,
        )
    moved = {file.file_id: file.path for file in origins.values()}
    absent = [file for file in gone.values() if file.file_id not in moved]
    vanished = [replace(file, present=False) for file in absent if file.present]
    save_files(con, [*seen.values(), *vanished])
    if vanished:
        con.execute("DELETE FROM store.files WHERE NOT present AND stored_digest IS NULL")
    files = [seen.get(path) or stored[path] for path in sorted(found)]
    return Survey(
        changed=tuple(file for file in files if file.path in changed),
        unchanged=tuple(file for file in files if file.path not in changed),
        moved=moved,
        vanished=tuple(vanished),
        any_absent=bool(con.execute("FROM store.files WHERE NOT present LIMIT 1").fetchall()),
    )


def _origins(
    gone: dict[str, SourceFile], new: dict[str, str | None], kind: str
) -> dict[str, SourceFile]:
    """The stored file that each new path was moved from, where there is one.

    That is a file with the same content, or a log that went tonight and has only changed its
    depth in the folders: it was moved and corrected at once.
    """
    by_digest, by_name, origins = defaultdict(list), defaultdict(list), {}
    for file in gone.values():
        by_digest[file.digest].append(file)
    for path, digest in new.items():
        if digest and by_digest[digest]:
            origins[path] = by_digest[digest].pop(0)
    for file in (file for files in by_digest.values() for file in files):
        if file.present and kind == "log":
            by_name[PurePosixPath(file.path).name].append(file)
    for path in sorted(new.keys() - origins.keys()):
        namesakes, parts = by_name[PurePosixPath(path).name], set(path.split("/"))
        for file in namesakes:
            if parts <= (before := set(file.path.split("/"))) or before <= parts:
                origins[path] = file
                namesakes.remove(file)
                break
    return origins


def signature_of(status: os.stat_result) -> str:
    return f"{status.st_size}:{status.st_mtime_ns}"


def _scan(folder: Path, kind: str) -> Iterator[tuple[str, str]]:
    """The path and signature of each file at any depth, through links but not round a loop."""
    top, wanted = _KINDS[kind]
    visited = set()
    for parent, folders, names in os.walk(folder / top, followlinks=True):
        visited.add(os.path.realpath(parent))
        folders[:] = sorted(
            name
            for name in folders
            if not name.startswith(".") and os.path.realpath(Path(parent, name)) not in visited
        )
        prefix = _as_text(Path(parent).relative_to(folder).as_posix())
        for name in names:
            # It may have been moved away since it was listed, or be a broken link.
            with suppress(OSError):
                status, path = Path(parent, name).stat(), f"{prefix}/{_as_text(name)}"
                if stat.S_ISREG(status.st_mode) and wanted(path):
                    yield path, signature_of(status)


def _as_text(name: str) -> str:
    """A name that is not UTF-8 cannot be stored. Escaped, it is not found, and so is refused."""
    return os.fsencode(name).decode("utf-8", "backslashreplace")


def _digest(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, xxhash.xxh3_128).hexdigest()
    except OSError:
        return None
