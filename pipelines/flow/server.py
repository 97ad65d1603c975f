"""Prefect's settings, and an API of our own where the user has named none."""

import gc
import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from pipelines.errors import RunError

_NO_ANALYTICS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}


@contextmanager
def prefect_api() -> Iterator[None]:
    """Within this, flows report to PREFECT_API_URL, or else to an API on the loopback.

    Enter it before importing Prefect, which reads its settings only then.
    """
    os.environ.update(_NO_ANALYTICS)
    if os.environ.get("PREFECT_API_URL"):
        yield
        return
    # Nobody can look at this server's records, so only states go to it.
    os.environ["PREFECT_LOGGING_TO_API_ENABLED"] = "false"
    os.environ.setdefault("PREFECT_LOGGING_LEVEL", "CRITICAL")
    for name in ("NO_PROXY", "no_proxy"):
        os.environ[name] = ",".join(filter(None, [os.environ.get(name), "127.0.0.1"]))

    debug = logging.getLogger("rawaves").isEnabledFor(logging.DEBUG)
    # -P keeps the script's folder, with its server.py and tasks.py, off the import path.
    command = [sys.executable, "-P", str(Path(__file__).with_name("own_api.py"))]
    pipe, errors = subprocess.PIPE, None if debug else subprocess.DEVNULL
    with (
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=errors, text=True) as api,
        tempfile.TemporaryDirectory(prefix="rawaves-prefect-") as home,
    ):
        os.environ["PREFECT_HOME"] = home
        _import_beside_the_api()
        from prefect.events.worker import EventsWorker
        from prefect.settings import PREFECT_API_URL, temporary_settings

        url = api.stdout.readline().strip() if api.stdout else ""
        if not url:
            raise RunError("Prefect's API did not start; --debug shows why. Is a disk full?")
        with temporary_settings({PREFECT_API_URL: url}):
            try:
                yield
            finally:
                EventsWorker.drain_all(timeout=10)


def _import_beside_the_api() -> None:
    """Load what the run will need while the API starts on another core."""
    gc.disable()
    try:
        for name in (
            "pipelines.flow.nightly",
            "rawaves_core.seaway.batches",
            "xarray",
            "netCDF4",
            "h5py",
        ):
            import_module(name)
    finally:
        # Modules live to the end, so the collector need never look at them again.
        gc.freeze()
        gc.enable()
