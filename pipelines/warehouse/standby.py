"""A spare copy of the database, so that a run need not begin by making one.

The file that a run replaces differs from the new one only where that run wrote, and DuckDB logs
every write. So the old file is kept, and those blocks are copied into it once nobody reads it.
Whenever anything is not exactly as noted, the spare is dropped and the database is copied whole.
"""

import json
import os
import shutil
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from duckdb import DuckDBPyConnection

from pipelines.warehouse.files import Signature, copy_file, copy_logs, signature, snapshot, sync
from pipelines.warehouse.locks import is_unused, opened

Ranges = list[tuple[int, int]]


@dataclass(frozen=True)
class Lag:
    """The file with the signature `spare` equals that with `current`, but for these byte ranges."""

    spare: Signature
    current: Signature
    ranges: Ranges


def log_writes(con: DuckDBPyConnection) -> None:
    con.execute("CALL enable_logging('FileSystem', storage = 'memory')").fetchall()


def logged_writes(con: DuckDBPyConnection, path: Path) -> Ranges | None:
    """Position and length of each write to the file. None unless the log is plainly complete."""
    rows = con.execute(
        """SELECT DISTINCT pos, bytes FROM duckdb_logs_parsed('FileSystem')
        WHERE op = 'WRITE' AND path = ? ORDER BY ALL""",
        [str(path)],
    ).fetchall()
    has_checkpoint = any(position in (4096, 8192) for position, _ in rows)
    return rows if has_checkpoint and all(None not in row for row in rows) else None


def take(home: Path, current: Path, target: Path) -> Signature:
    """Make `target` a copy of `current`, out of the spare if possible. Returns what was copied."""
    before = signature(current)
    if _catch_up(home, current):
        shutil.move(_spare(home), target)
        with suppress(FileNotFoundError):
            copy_logs(current, target)
        if signature(current) == before:
            return before
    drop(home)
    return snapshot(current, target)


def keep(home: Path, file: Path, lag: Lag) -> None:
    """Make the file the spare, by a second name. It is not written to while it has the first."""
    drop(home)
    with suppress(OSError):
        os.link(file, _spare(home))
        _note(home, lag)


def prepare(home: Path, current: Path) -> None:
    """Make the spare ready for the next run, so that each run pays for its own news."""
    try:
        lag, now = _lag(home), signature(current)[:1]
        follows = lag and lag.current == now and _spare(home).stat().st_nlink == 1
        # With a reader still on it, the next run tries again.
        if follows and (is_unused(_spare(home)) is False or _catch_up(home, current)):
            return
        drop(home)
        _spare(home).touch(0o600)
        if is_unused(_spare(home)):
            copy_file(current, _spare(home))
            if _finish(home, current, now):
                return
    except OSError:  # A full disk, most likely; the results are safe.
        pass
    drop(home)


def drop(home: Path) -> None:
    for path in (_state(home), _spare(home)):
        path.unlink(missing_ok=True)


def _catch_up(home: Path, current: Path) -> bool:
    lag, spare = _lag(home), _spare(home)
    if not lag or (lag.spare, lag.current) != (signature(spare), signature(current)[:1]):
        return False
    if not is_unused(spare) or not os.access(spare, os.W_OK):
        return False
    _state(home).unlink()
    with opened(current) as source, spare.open("r+b") as copy:
        for position, length in lag.ranges:
            copy.seek(source.seek(position))
            copy.write(source.read(length))
        copy.truncate(os.fstat(source.fileno()).st_size)
    return _finish(home, current, lag.current)


def _finish(home: Path, current: Path, expected: Signature) -> bool:
    if signature(current)[:1] != expected:
        return False
    sync(_spare(home))
    _note(home, Lag(signature(_spare(home)), expected, []))
    return True


def _lag(home: Path) -> Lag | None:
    with suppress(OSError, ValueError, TypeError):
        return Lag(**json.loads(_state(home).read_text())) if _spare(home).exists() else None
    return None


def _note(home: Path, lag: Lag) -> None:
    _state(home).write_text(json.dumps(asdict(lag)))


def _spare(home: Path) -> Path:
    return home / "standby.duckdb"


def _state(home: Path) -> Path:
    return home / "standby.json"
