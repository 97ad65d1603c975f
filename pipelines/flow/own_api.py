"""Prefect's API for one run: prints its URL, and serves until its standard input is closed.

Prefect's own temporary server starts later, takes twice as long and outlives a killed run. This is
the same application without background services, on a database that is thrown away.
"""

import gc
import os
import shutil
import socket
import sqlite3
import sys
import tempfile
import threading
import time
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path


def main() -> None:
    # Nearly all that Prefect builds lives to the end; collecting would slow its start by a third.
    gc.disable()
    home = Path(tempfile.mkdtemp(prefix="rawaves-prefect-"))
    threading.Thread(target=_end_with_the_run, args=(home,), daemon=True).start()
    database, template = home / "prefect.db", _template()
    with suppress(OSError):
        shutil.copyfile(template, database)
    migrated = database.exists()
    os.environ.update(
        PREFECT_HOME=str(home),
        PREFECT_API_DATABASE_CONNECTION_URL=f"sqlite+aiosqlite:///{database}",
        PREFECT_API_DATABASE_MIGRATE_ON_START=str(not migrated),
        PREFECT_API_BLOCKS_REGISTER_ON_START="false",
        PREFECT_UI_ENABLED="false",
        PREFECT_SERVER_ANALYTICS_ENABLED="false",
        DO_NOT_TRACK="1",
    )
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=True, webserver_only=True, final=True)
    listener = socket.create_server(("127.0.0.1", 0))
    server = uvicorn.Server(uvicorn.Config(app, log_level="critical", lifespan="on"))
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    while thread.is_alive() and not server.started:
        time.sleep(0.01)
    if server.started:
        if not migrated:
            _keep_template(database, template)
        print(f"http://127.0.0.1:{listener.getsockname()[1]}/api", flush=True)
        gc.freeze()
        gc.enable()
        thread.join()


def _end_with_the_run(home: Path) -> None:
    os.read(sys.stdin.fileno(), 1)
    shutil.rmtree(home, ignore_errors=True)
    os._exit(0)


def _template() -> Path:
    """An empty, migrated Prefect database, which saves each run the migrations."""
    caches = Path(os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser())
    return caches / "rawaves" / f"prefect-{version('prefect')}.db"


def _keep_template(database: Path, template: Path) -> None:
    with suppress(OSError, sqlite3.Error):
        template.parent.mkdir(parents=True, exist_ok=True)
        partial = template.with_suffix(f".{os.getpid()}.partial")
        with (
            closing(sqlite3.connect(database)) as source,
            closing(sqlite3.connect(partial)) as copy,
        ):
            source.backup(copy)
        partial.replace(template)


if __name__ == "__main__":
    main()
