"""Keeping an unforeseen fault to the vessel in whose data it arose."""

import errno
import logging
import os
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb
import polars as pl
from duckdb import DuckDBPyConnection

from pipelines.interrupts import was_interrupted

log = logging.getLogger("rawaves")

# A panic in polars is no `Exception`.
FAULTS = (Exception, pl.exceptions.PanicException)


def is_disk_full(error: BaseException) -> bool:
    codes = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return any(os.strerror(code) in str(error) for code in codes)


def ends_the_run(error: BaseException) -> bool:
    """Whether going on is useless or unwanted. DuckDB wraps a Ctrl-C in an error of its own."""
    stops = (KeyboardInterrupt, duckdb.InterruptException, duckdb.FatalException)
    stopped = was_interrupted() or any(isinstance(e, stops) for e in (error, error.__cause__))
    return stopped or is_disk_full(error)


def described(error: BaseException) -> str:
    """One line, with the place in the code. `--debug` shows the traceback."""
    log.debug("An unforeseen fault", exc_info=error)
    frames = traceback.extract_tb(error.__traceback__)
    ours = [frame for frame in frames if "site-packages" not in frame.filename] or frames
    place = f" in {Path(ours[-1].filename).name}, line {ours[-1].lineno}" if ours else ""
    return f"{type(error).__name__}{place}: {next(iter(str(error).splitlines()), '')}"


@contextmanager
def transaction(con: DuckDBPyConnection) -> Iterator[None]:
    con.execute("BEGIN")
    try:
        yield
    except BaseException:
        with suppress(duckdb.Error):
            con.execute("ROLLBACK")
        raise
    con.execute("COMMIT")


def sparing(
    con: DuckDBPyConnection, work: Callable[[list[str]], object], vessels: list[str]
) -> dict[str, str]:
    """Do `work` for all the vessels that it can be done for. Returns the fault of each other one.

    What a failed attempt wrote is undone, and its vessels are tried again by halves.
    """
    try:
        with transaction(con):
            work(vessels)
    except FAULTS as error:
        if ends_the_run(error) or not vessels:
            raise
        if len(vessels) == 1:
            return {vessels[0]: described(error)}
    else:
        return {}
    half = len(vessels) // 2
    return sparing(con, work, vessels[:half]) | sparing(con, work, vessels[half:])
