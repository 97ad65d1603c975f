"""The run in a process of its own, for callers such as a notebook.

Prefect reads its settings once, and keeps threads, handlers and an event loop; none of that may
stay with the caller. And DuckDB's locks tell processes apart, not connections.
"""

import logging
import os
import pickle
import signal
import subprocess
import sys
import traceback
from contextlib import suppress
from logging.handlers import QueueHandler
from pathlib import Path
from typing import IO, TYPE_CHECKING, BinaryIO

from ingest.errors import ConfigError, InputError
from pipelines.errors import RunError
from pipelines.interrupts import ending_on_interrupt
from pipelines.temporary import temporary_folder

if TYPE_CHECKING:
    from pipelines.nightly.summary import Summary

log = logging.getLogger("rawaves")

_ERRORS = (ConfigError, InputError, RunError, OSError)
_STOP_S = 5


def run_in_child(folder: Path | str, *, offline: bool = False, full: bool = False) -> "Summary":
    """Run the folder as `rawaves run` does. Its messages go to the logger `rawaves`, if set up."""
    from pipelines.warehouse.connections import DATABASE_NAME
    from pipelines.warehouse.locks import written_here

    env = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    if written_here(Path(folder) / DATABASE_NAME):  # It cannot be closed while we wait.
        env["RAWAVES_WAIT_S"] = "0"
    words = [os.fspath(folder), str(int(offline)), str(int(full)), str(log.getEffectiveLevel())]
    with temporary_folder("result") as home, (home / "log").open("wb") as errors:
        with subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, *words],
            env=env,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=errors,
        ) as child:
            try:
                outcome = _listen(child.stdout)
                child.wait()
            finally:
                _stop(child)
        if outcome is None:
            said = (home / "log").read_text(errors="replace")[-2000:]
            raise RunError(f"The run ended with status {child.returncode}. {said}".strip())
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _listen(pipe: IO[bytes] | None) -> "Summary | Exception | None":
    with suppress(EOFError, pickle.UnpicklingError):
        while pipe:
            item = pickle.load(pipe)
            if not isinstance(item, logging.LogRecord):
                return item
            if log.hasHandlers():
                log.handle(item)
    return None


def _stop(child: subprocess.Popen) -> None:
    if child.poll() is None and sys.platform != "win32":
        child.send_signal(signal.SIGINT)
        with suppress(subprocess.TimeoutExpired):
            child.wait(_STOP_S)
    child.kill()
    child.wait()


class _Pipe(QueueHandler):
    """Sends the caller the run's messages, and at last its outcome."""

    def __init__(self, file: BinaryIO) -> None:
        logging.Handler.__init__(self)
        self._file = file

    def enqueue(self, record: object) -> None:
        with suppress(OSError):  # The caller has gone; the run is still worth finishing.
            self._file.write(pickle.dumps(record))
            self._file.flush()


def _main(folder: str, offline: str, full: str, level: str) -> None:
    from pipelines.flow.launch import launch

    pipe = _Pipe(os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # Whatever a library prints must stay out of the pipe.
    log.addHandler(pipe)
    log.setLevel(int(level) or logging.DEBUG)
    log.propagate = False
    with ending_on_interrupt():
        try:
            pipe.enqueue(launch(Path(folder), offline == "1", full == "1"))
        except _ERRORS as error:
            kind = next(kind for kind in _ERRORS if isinstance(error, kind))
            pipe.enqueue(kind(str(error)))
        except Exception as error:
            failure = RunError(f"Failed with {type(error).__name__}: {error}")
            failure.add_note(traceback.format_exc())
            pipe.enqueue(failure)


if __name__ == "__main__":
    _main(*sys.argv[1:])
