"""A database as files: telling whether it has changed, and copying it while someone writes."""

import os
import shutil
import sys
import time
import zlib
from contextlib import suppress
from pathlib import Path

from pipelines.errors import RunError
from pipelines.warehouse.locks import opened

Signature = list[list[int]]

# The write-ahead log, and those that DuckDB keeps beside it during a checkpoint or a recovery.
LOG_ENDINGS = (".wal", ".wal.checkpoint", ".wal.recovery")
# A file's three headers. A checkpoint becomes valid by rewriting one of them.
HEADER_BYTES = 3 * 4096
_COPY_ATTEMPTS = 20


def logs_of(database: Path) -> dict[str, Path]:
    """The write-ahead logs by ending. Some clients put them beside a link, some beside its file."""
    return {
        ending: path
        for name in (database, database.resolve())
        for ending in LOG_ENDINGS
        if (path := name.with_name(name.name + ending)).exists()
    }


def loses_log(path: Path) -> bool:
    """DuckDB takes a ? in a path for the start of a URL's query, and misplaces the log."""
    return "?" in str(path.resolve())


def remove(database: Path) -> None:
    for path in (*logs_of(database).values(), database):
        path.unlink(missing_ok=True)


def signature(database: Path) -> Signature:
    """Numbers that change with every commit: first the file's, then each log's. [] for no file."""
    try:
        with opened(database) as file:
            status, header = os.fstat(file.fileno()), zlib.crc32(file.read(HEADER_BYTES))
    except FileNotFoundError:
        return []
    numbers = [[status.st_ino, header, status.st_size, status.st_mtime_ns]]
    for path in logs_of(database).values():
        with suppress(FileNotFoundError):
            status = path.stat()
            numbers.append([status.st_size, status.st_mtime_ns])
    return numbers


def snapshot(database: Path, target: Path) -> Signature:
    """Copy what is committed, without a lock. The copy holds all that the signature stands for.

    Between two checkpoints a writer only appends to the log and fills blocks that were free. So
    the logs, and then the file, make a whole copy unless the file's headers changed meanwhile.
    """
    for _ in range(_COPY_ATTEMPTS):
        before = signature(database)
        remove(target)
        with suppress(FileNotFoundError):
            copy_logs(database, target)
            copy_file(database, target)
            if signature(database)[0][:2] == before[0][:2]:
                return before
        time.sleep(0.25)
    raise RunError(f"{database} is being written without a pause. Try again when that has ended.")


def copy_logs(database: Path, target: Path) -> None:
    for ending, path in logs_of(database).items():
        shutil.copyfile(path, target.with_name(target.name + ending))


def copy_file(database: Path, target: Path) -> None:
    with opened(database) as source, target.open("wb") as copy:
        # In the kernel, which on Btrfs, XFS and NFS shares the blocks instead of copying them.
        with suppress(AttributeError, OSError):
            while os.copy_file_range(source.fileno(), copy.fileno(), 1 << 26):  # type: ignore[attr-defined,unused-ignore]
                pass
        shutil.copyfileobj(source, copy, 1 << 20)


def sync(path: Path) -> None:
    if path.is_dir() and sys.platform == "win32":
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
