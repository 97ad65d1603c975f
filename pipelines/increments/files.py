"""Which input files are new, changed, moved or gone."""

import errno
import hashlib
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from pathlib import Path

import xxhash
from duckdb import DuckDBPyConnection

from ingest.logs import is_log
from ingest.metocean import is_metocean
from pipelines.warehouse.frames import among, insert_rows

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

    @property
    def lacked_room(self) -> bool:
        """Refused because it could not be unpacked on a full disk, which may since have passed."""
        return self.status == "refused" and os.strerror(errno.ENOSPC) in (self.message or "")

    def failed(self, error: BaseException) -> "SourceFile":
        """Refused for an unforeseen error, which must not cost the fleet its night; tried again."""
        message = f"{self.path}: reading failed ({type(error).__name__}: {error})."
        return replace(self, status="refused", message=message, signature=None, digest=None)


@dataclass(frozen=True)
class Survey:
    """The files of one kind that are in the folder now, as store.files had them.

    `changed` are new, back again, moved or rewritten; `rewritten` names the last of these.
    """

    changed: tuple[SourceFile, ...]
    unchanged: tuple[SourceFile, ...]
    rewritten: frozenset[str]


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
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        digests = list(pool.map(lambda path: _digest(folder / path), suspects))
    gone = {path: file for path, file in stored.items() if path not in found}
    gone_by_digest = {file.digest: file for file in gone.values() if file.digest}

    seen: dict[str, SourceFile] = {}
    changed, rewritten = set(), set()
    for file_id, (path, digest) in enumerate(
        zip(suspects, digests, strict=True), next_file_id(con)
    ):
        before = stored.get(path)
        if before is None and digest in gone_by_digest:
            before = gone.pop(gone_by_digest.pop(digest).path)
        if before and before.digest != digest:
            rewritten.add(path)
        in_place = before and before.path == path and before.present and not before.lacked_room
        if not in_place or not digest or path in rewritten:
            changed.add(path)
        seen[path] = replace(
            before or SourceFile(file_id, path, kind),
            path=path,
            present=True,
            digest=digest,
            # A file that could not be opened is tried again next time.
            signature=found[path] if digest else None,
        )
    deleted = [replace(file, present=False) for file in gone.values() if file.present]
    save_files(con, [*seen.values(), *deleted])
    if deleted:
        con.execute(
            """DELETE FROM store.files WHERE NOT present AND status = 'refused'
            AND file_id NOT IN (SELECT DISTINCT file_id FROM store.blocks)
            """
        )
    files = [seen.get(path) or stored[path] for path in sorted(found)]
    return Survey(
        changed=tuple(file for file in files if file.path in changed),
        unchanged=tuple(file for file in files if file.path not in changed),
        rewritten=frozenset(rewritten),
    )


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
        for path in (Path(parent, name) for name in names):
            with suppress(FileNotFoundError):  # Moved away since it was listed.
                if wanted(path) and path.is_file():
                    status = path.stat()
                    yield (
                        _as_text(path.relative_to(folder)),
                        f"{status.st_size}:{status.st_mtime_ns}",
                    )


def _as_text(path: Path) -> str:
    """A name that is not UTF-8 cannot be stored. Escaped, it is not found, and so is refused."""
    return os.fsencode(path.as_posix()).decode("utf-8", "backslashreplace")


def _digest(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, xxhash.xxh3_128).hexdigest()
    except OSError:
        return None
