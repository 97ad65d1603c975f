"""Prefect's API for one run, as a script: see `private_api`, which gives it a folder to run in.

Prefect's own temporary server starts later, takes twice as long and outlives a killed run. This is
the same application without background services, on a database that is thrown away.
"""

import gc
import os
import shutil
import socket
import sqlite3
import sys
import threading
import time
import zlib
from contextlib import closing, suppress
from pathlib import Path

from filelock import FileLock

_DATABASE = Path("prefect.db")
_CHECKS = ("quick_check", "user_version")


def main(template: Path) -> None:
    # Nearly all that Prefect builds lives to the end; collecting would slow its start by a third.
    gc.disable()
    threading.Thread(target=_end_with_the_run, args=(Path.cwd(),), daemon=True).start()
    migrated = take_template(template, _DATABASE)
    os.environ.update(
        PREFECT_SERVER_DATABASE_CONNECTION_URL=f"sqlite+aiosqlite:///{_DATABASE}",
        PREFECT_SERVER_DATABASE_MIGRATE_ON_START=str(not migrated),
    )
    import uvicorn
    from prefect.server.api.server import create_app

    gc.freeze()  # It collects once by itself.
    app = create_app(ephemeral=True, webserver_only=True, final=True)
    listener = socket.create_server(("127.0.0.1", 0))
    # All that a run needs of the application's start-up is the migrations.
    config = uvicorn.Config(app, log_level="error", lifespan="off" if migrated else "on")
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    while thread.is_alive() and not server.started:
        time.sleep(0.01)
    if server.started:
        if not migrated:
            keep_template(_DATABASE, template)
        Path("url.partial").write_text(f"http://127.0.0.1:{listener.getsockname()[1]}/api")
        Path("url.partial").replace("url")
        gc.freeze()
        gc.enable()
        thread.join()


def take_template(template: Path, database: Path) -> bool:
    """Copy the empty, migrated database that saves each run the migrations, if it is sound."""
    with suppress(OSError, sqlite3.Error):
        shutil.copyfile(template, database)
        with closing(sqlite3.connect(database)) as con:
            checks = [con.execute(f"PRAGMA {name}").fetchone()[0] for name in _CHECKS]
            if checks == ["ok", _stamp(con)]:
                return True
    database.unlink(missing_ok=True)
    return False


def keep_template(database: Path, template: Path) -> None:
    with suppress(OSError, sqlite3.Error):
        template.parent.mkdir(parents=True, exist_ok=True)
        for litter in template.parent.glob("prefect-*.partial*"):
            litter.unlink()
        partial = template.with_suffix(f".{os.getpid()}.partial")
        with (
            closing(sqlite3.connect(database)) as source,
            closing(sqlite3.connect(partial)) as copy,
        ):
            source.backup(copy)
            copy.execute(f"PRAGMA user_version = {_stamp(copy)}")
        partial.replace(template)


def _stamp(con: sqlite3.Connection) -> int:
    """Of the migration reached and every table's definition. Raises if there was no migration."""
    schema = con.execute("SELECT sql FROM sqlite_master ORDER BY name").fetchall()
    reached = con.execute("SELECT * FROM alembic_version").fetchall()
    return zlib.crc32(repr((schema, reached)).encode()) >> 1


def _end_with_the_run(home: Path) -> None:
    """The run holds this lock while it lives.

    Not by waiting on standard input: on Windows that can deadlock NumPy's import (numpy#24290).
    """
    try:
        FileLock(home / "owner.lock").acquire(poll_interval=0.1)
        shutil.rmtree(home, ignore_errors=True)
    finally:
        os._exit(0)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
