"""A Prefect API of our own for one run: on the loopback, with a secret, and none of the user's."""

import logging
import os
import secrets
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

from pipelines.errors import RunError
from pipelines.temporary import temporary_folder

log = logging.getLogger("rawaves")

START_LIMIT_S = 120.0


@dataclass(frozen=True)
class PrivateApi:
    process: subprocess.Popen
    home: Path
    secret: str = field(repr=False)

    def url(self, limit_s: float = START_LIMIT_S) -> str:
        """Waits until the API answers."""
        deadline, ready = time.monotonic() + limit_s, self.home / "url"
        while not ready.exists():
            if self.process.poll() is not None:
                said = (self.home / "log").read_text(errors="replace").strip()
                log.debug("%s", said)
                last = said.rpartition("\n")[-1] or "no message"
                raise RunError(f"Prefect's API did not start ({last}); --debug shows more.")
            if time.monotonic() > deadline:
                raise RunError(
                    f"Prefect's API did not start within {limit_s:.0f} s. On a slow machine, raise "
                    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS."
                )
            time.sleep(0.01)
        return ready.read_text()

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()


@contextmanager
def private_api() -> Iterator[PrivateApi]:
    """Begin to start the API, and return at once. It ends with this block or this process."""
    secret = f"rawaves:{secrets.token_urlsafe(32)}"
    # -P keeps the script's folder, with its server.py and tasks.py, off the import path.
    script = Path(__file__).with_name("api_process.py")
    with temporary_folder("prefect") as home, (home / "log").open("wb") as output:
        process = subprocess.Popen(
            [sys.executable, "-P", script, _template(home)],
            # In an empty folder and home, it finds no .env, prefect.toml or profile.
            cwd=home,
            env=_environment(home, secret),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            # Out of Ctrl-C's reach: the interrupted flow still has a state to report.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        api = PrivateApi(process, home, secret)
        try:
            yield api
        finally:
            api.stop()


def is_proxy_setting(name: str) -> bool:
    return name.lower().endswith("_proxy")


def _environment(home: Path, secret: str) -> dict[str, str]:
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.upper().startswith(("PREFECT_", "CDSAPI_")) and not is_proxy_setting(name)
    }
    return kept | {
        "PREFECT_HOME": str(home),
        "PREFECT_SERVER_API_AUTH_STRING": secret,
        "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": "http://127.0.0.1",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_UI_ENABLED": "false",
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "DO_NOT_TRACK": "1",
    }


def _template(otherwise: Path) -> Path:
    if chosen := os.environ.get("RAWAVES_CACHE_DIR"):
        folder = Path(chosen)
    else:
        try:
            folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "rawaves"
        except RuntimeError:  # There is no home folder.
            folder = otherwise
    return folder.absolute() / f"prefect-{version('prefect')}.db"
