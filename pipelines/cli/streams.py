"""Standard output and error whose fate does not decide a command's."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# The reader has gone, as `head` does. Windows says EINVAL.
_READER_GONE = (errno.EPIPE, errno.EINVAL)


class _Outlet(io.FileIO):
    """After a failed write it drops what it is given, and notes the failure."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        if self.failure is None:
            try:
                return super().write(data)
            except OSError as error:
                self.failure = error
        return len(data)


@contextmanager
def steady_streams() -> Iterator[list[OSError]]:
    """Redirected output becomes UTF-8, and never raises.

    At the end the list holds why results could not be written, unless their reader just left.
    """
    before, failures = (sys.stdout, sys.stderr), list[OSError]()
    results, sys.stdout = _steady(sys.stdout, sys.__stdout__, "utf-8")
    _, sys.stderr = _steady(sys.stderr, sys.__stderr__, None)
    try:
        yield failures
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
        if results and results.failure and results.failure.errno not in _READER_GONE:
            failures.append(results.failure)
        sys.stdout, sys.stderr = before


def _steady(stream: Any, original: Any, encoding: str | None) -> tuple[_Outlet | None, Any]:
    if stream is None:  # Closed by the caller. Filling its place also keeps a database out of it.
        outlet = _Outlet(os.devnull, "w")
    elif stream is original and not stream.isatty():
        stream.flush()
        outlet, encoding = _Outlet(stream.fileno(), "w", closefd=False), encoding or stream.encoding
    else:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
        return None, stream
    buffer = io.BufferedWriter(outlet)
    return outlet, io.TextIOWrapper(buffer, encoding, "backslashreplace", line_buffering=True)
