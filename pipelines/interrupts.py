"""Ctrl-C, which must end a command within seconds whatever library it finds at work."""

import os
import signal
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130
# Time to tidy up and to tell Prefect. A run is safe to end at any point, so none is needed.
_GRACE_S = 3.0
_pressed = threading.Event()


def was_interrupted() -> bool:
    return _pressed.is_set()


def stop_if_interrupted() -> None:
    """DuckDB turns an interrupt into an ordinary error, which a step may have caught and noted."""
    if was_interrupted():
        raise KeyboardInterrupt


@contextmanager
def ending_on_interrupt() -> Iterator[None]:
    """After Ctrl-C the process ends at the end of this block, or of the grace if that is sooner."""
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    # Python runs a handler only between calls, but writes the signal's number here at once.
    heard, told = socket.socketpair()
    told.setblocking(False)
    threading.Thread(target=_watch, args=(heard,), daemon=True).start()
    earlier = signal.set_wakeup_fd(told.fileno())
    signal.signal(signal.SIGINT, _interrupt)
    try:
        yield
    finally:
        if was_interrupted():
            os._exit(INTERRUPTED)  # Without waiting for threads that are still computing.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.set_wakeup_fd(earlier)
        told.close()


def _interrupt(*_: object) -> None:
    _pressed.set()
    raise KeyboardInterrupt


def _watch(heard: socket.socket) -> None:
    with heard:
        while numbers := heard.recv(64):
            if signal.SIGINT in numbers:
                _pressed.set()
                time.sleep(_GRACE_S)
                os._exit(INTERRUPTED)
