"""Waiting for other threads in a way that Ctrl-C ends."""

from collections.abc import Callable
from multiprocessing.pool import AsyncResult, ThreadPool
from typing import TypeVar

_T = TypeVar("_T")


def awaited(result: "AsyncResult[_T]") -> _T:
    """In short waits: once polars has hooked the signal, an unlimited one is not interrupted."""
    while not result.ready():
        result.wait(0.2)
    return result.get()


def interruptibly(call: Callable[[], _T]) -> _T:
    """For a call that waits without limit itself, as zarr does for its store."""
    with ThreadPool(1) as pool:
        return awaited(pool.apply_async(call))
