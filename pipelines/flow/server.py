"""Prefect's settings, and an API of our own where the user has named none.

Prefect's temporary server is a second process, which takes three times as long to start and
outlives a killed run. This one is the same application on a thread, with a throw-away database.
"""

import atexit
import gc
import os
import shutil
import socket
import sqlite3
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from pipelines.errors import RunError

_PRIVATE = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}
_STARTUP_S = 180


def prepare() -> None:
    """Turn analytics off. Prefect reads its settings once, when it is first imported."""
    os.environ.update(_PRIVATE)


@contextmanager
def prefect_api() -> Iterator[None]:
    """Within this, flows report to PREFECT_API_URL, or else to an API on the loopback."""
    prepare()
    with ExitStack() as stack:
        if not os.environ.get("PREFECT_API_URL"):
            url = _own_api()
            from prefect.settings import PREFECT_API_URL, temporary_settings

            stack.enter_context(temporary_settings({PREFECT_API_URL: url}))
        yield


@cache
def _own_api() -> str:
    home = Path(tempfile.mkdtemp(prefix="rawaves-prefect-"))
    atexit.register(shutil.rmtree, home, ignore_errors=True)
    database, template = home / "prefect.db", _template()
    with suppress(OSError):
        shutil.copyfile(template, database)
    migrated = database.exists()
    settings = {
        "PREFECT_HOME": str(home),
        "PREFECT_API_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{database}",
        "PREFECT_API_DATABASE_MIGRATE_ON_START": str(not migrated),
        "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
        "PREFECT_UI_ENABLED": "false",
        # Nobody can look at this server's records, so only the states go to it.
        "PREFECT_LOGGING_TO_API_ENABLED": "false",
        "PREFECT_LOGGING_LEVEL": os.environ.get("PREFECT_LOGGING_LEVEL", "CRITICAL"),
    }
    if "prefect" in sys.modules:
        raise RunError("Prefect is already imported, with its own settings: set PREFECT_API_URL.")
    for name in ("NO_PROXY", "no_proxy"):
        os.environ[name] = ",".join(filter(None, [os.environ.get(name), "127.0.0.1"]))
    os.environ.update(settings)
    url = _serve()
    if not migrated:
        _keep_template(database, template)
    return url


def _serve() -> str:
    # Prefect builds many objects that live to the end; collecting would slow its start by a third.
    gc.disable()
    try:
        import uvicorn
        from prefect.server.api.server import create_app

        app = create_app(ephemeral=True, webserver_only=True, final=True)
        listener = socket.create_server(("127.0.0.1", 0))
        server = uvicorn.Server(uvicorn.Config(app, log_level="critical", lifespan="on"))
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        deadline = time.monotonic() + _STARTUP_S
        while not server.started:
            if not thread.is_alive() or time.monotonic() > deadline:
                raise RunError("Prefect's API did not start. Is the temporary folder's disk full?")
            time.sleep(0.01)
    finally:
        gc.freeze()
        gc.enable()
    return f"http://127.0.0.1:{listener.getsockname()[1]}/api"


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
