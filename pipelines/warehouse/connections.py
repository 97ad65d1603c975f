"""Opening DuckDB files, also while someone else holds them."""

import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from pipelines.errors import RunError
from pipelines.warehouse.schema import refuse_newer

DATABASE_NAME = "rawaves.duckdb"
_COPY_ATTEMPTS = 20


def connect(path: Path | None = None, *, read_only: bool = False) -> DuckDBPyConnection:
    """A connection to the file, or to memory, that bypasses this process's cache of databases.

    A new file gets the storage version that every DuckDB 1.x client reads.
    """
    con = duckdb.connect(config={"autoinstall_known_extensions": False})
    try:
        con.execute("SET GLOBAL TimeZone = 'UTC'; SET enable_progress_bar = false")
        if path is not None:
            attach(con, path, "rawaves", read_only=read_only)
            con.execute("USE rawaves")
    except duckdb.Error:
        con.close()
        raise
    return con


def attach(con: DuckDBPyConnection, path: Path, name: str, *, read_only: bool) -> None:
    options = "TYPE duckdb"
    if read_only:
        options += ", READ_ONLY"
    elif not path.exists():
        options += ", STORAGE_VERSION 'v1.0.0'"
    con.execute(f"ATTACH {literal(str(path))} AS {name} ({options})")


@contextmanager
def memory_limit(con: DuckDBPyConnection, size: str) -> Iterator[None]:
    before = con.execute("SELECT current_setting('memory_limit')").fetchall()[0][0]
    con.execute(f"SET memory_limit = {literal(size)}")
    yield
    con.execute(f"SET memory_limit = {literal(before)}")


def literal(text: str) -> str:
    """Text as a SQL string, for the statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def wal_of(database: Path) -> Path:
    return database.with_name(database.name + ".wal")


def signature(database: Path) -> list[int]:
    """Numbers that change whenever something is committed to the file or its write-ahead log."""
    numbers: list[int] = []
    for path in (database, wal_of(database)):
        try:
            status = path.stat()
            numbers += [status.st_size, status.st_mtime_ns]
        except FileNotFoundError:
            numbers += [0, 0]
    return numbers


def snapshot(database: Path, target: Path) -> list[int]:
    """Copy all that is committed, without taking a lock. Returns the signature of what was copied.

    A copy during which the file changed may be torn, so it is made again.
    """
    target.parent.mkdir(parents=True, exist_ok=True)
    for _ in range(_COPY_ATTEMPTS):
        before = signature(database)
        for source, copy in ((database, target), (wal_of(database), wal_of(target))):
            copy.unlink(missing_ok=True)
            try:
                shutil.copyfile(source, copy)
            except FileNotFoundError:
                continue
        if signature(database) == before:
            return before
        time.sleep(0.25)
    raise RunError(f"{database} is being written without a pause. Try again when that has ended.")


def unreadable(database: Path, error: Exception) -> RunError:
    return RunError(
        f"{database} cannot be opened: {str(error).splitlines()[0]}\n"
        "The file is untouched. If a newer rawaves wrote it, upgrade; else restore it from a "
        "back-up, or move it away to start afresh from the input files."
    )


@contextmanager
def reading(folder: Path) -> Iterator[DuckDBPyConnection]:
    """The published database of a fleet folder, read-only.

    An analyst's read-write connection locks everyone else out; a copy is read then.
    """
    database = folder / DATABASE_NAME
    if not database.is_file():
        raise RunError(
            f"There is no {DATABASE_NAME} in {os.fspath(folder.resolve())}. "
            "Name the fleet folder, or make the database with `rawaves run`."
        )
    with ExitStack() as stack:
        try:
            con = connect(database, read_only=True)
        except duckdb.Error:
            copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / DATABASE_NAME
            snapshot(database, copy)
            try:
                con = connect(copy, read_only=True)
            except duckdb.Error as error:
                raise unreadable(database, error) from error
        stack.enter_context(con)
        refuse_newer(con)
        yield con
