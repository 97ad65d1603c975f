"""Opening DuckDB files, also while someone else holds them."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from pipelines.errors import RunError
from pipelines.temporary import temporary_folder
from pipelines.warehouse.files import logs_of, loses_log, snapshot
from pipelines.warehouse.locks import written_here
from pipelines.warehouse.repair import upgrade
from pipelines.warehouse.schema import format_version, migrations, refuse_newer
from pipelines.warehouse.schema import identifier as identifier
from pipelines.warehouse.schema import literal as literal

log = logging.getLogger("rawaves")

DATABASE_NAME = "rawaves.duckdb"


def connect(path: Path | None = None, *, read_only: bool = False) -> DuckDBPyConnection:
    """A connection to the file, or to memory, that bypasses this process's cache of databases.

    A new file gets the storage version that every DuckDB 1.x client reads.
    """
    con = duckdb.connect(config={"autoinstall_known_extensions": False})
    try:
        con.execute("SET GLOBAL TimeZone = 'UTC'")
        # In a notebook without ipywidgets the bar is off, and DuckDB refuses to set it at all.
        with suppress(duckdb.InvalidInputException):
            con.execute("SET enable_progress_bar = false")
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


def unreadable(database: Path, error: Exception) -> RunError:
    return RunError(
        f"{database} cannot be opened: {str(error).splitlines()[0]}\n"
        "The file is untouched. If a newer rawaves wrote it, upgrade; else restore it from a "
        "back-up, or move it away to start afresh from the input files."
    )


def open_published(folder: Path | str) -> DuckDBPyConnection:
    """The results that a fleet folder has published by now, read-only and in their own format.

    An analyst's read-write connection locks everyone else out; a copy is read then.
    """
    database = _published(Path(folder))
    con = None
    if not written_here(database) and not (loses_log(database) and logs_of(database)):
        with suppress(duckdb.Error):
            con = connect(database, read_only=True)
    if con is None:
        # An open file outlives its name. Windows keeps the name too, until the next clearing.
        with temporary_folder("copy") as home:
            con = _connect_to_copy(database, home, read_only=True)
    try:
        refuse_newer(con)
    except RunError:
        con.close()
        raise
    return con


@contextmanager
def reading(folder: Path, *, migrated: bool = False) -> Iterator[DuckDBPyConnection]:
    """`open_published`. With `migrated`, an older format is read through a copy in today's."""
    with open_published(folder) as con:
        if not migrated or format_version(con) == max(migrations()):
            yield con
            return
    with (
        temporary_folder("copy") as home,
        _connect_to_copy(_published(folder), home, read_only=False) as con,
    ):
        con.execute("PRAGMA disable_checkpoint_on_shutdown")
        # What the upgrade says of renamed tables is true only of this copy.
        log.addFilter(hush := lambda record: record.module != "repair")
        try:
            upgrade(con)
        finally:
            log.removeFilter(hush)
        yield con


def _published(folder: Path) -> Path:
    if not (folder / DATABASE_NAME).is_file():
        raise RunError(
            f"There is no {DATABASE_NAME} in {folder.resolve()}. "
            "Name the fleet folder, or make the database with `rawaves run`."
        )
    return folder / DATABASE_NAME


def _connect_to_copy(database: Path, home: Path, *, read_only: bool) -> DuckDBPyConnection:
    snapshot(database, home / DATABASE_NAME)
    try:
        return connect(home / DATABASE_NAME, read_only=read_only)
    except duckdb.Error as error:
        raise unreadable(database, error) from error
