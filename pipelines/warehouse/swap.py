"""Putting a finished file in the place of the published one, while no writer has that open."""

import logging
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from pipelines.warehouse.files import LOG_ENDINGS, logs_of, sync
from pipelines.warehouse.locks import HeldError

log = logging.getLogger("rawaves")

_ACL = "system.posix_acl_access"


def swap(finished: Path, published: Path) -> None:
    """`finished` holds all that is committed in `published`. A symbolic link stays one."""
    target = published.resolve()
    if target.exists():
        _copy_access(target, finished)
    try:
        # The log of a writer that crashed would be replayed into the new file.
        while logs := logs_of(published):
            for path in logs.values():
                path.replace(path.with_name(f".{path.name}.{_stamp(target)}.aside"))
        finished.replace(target)
        with suppress(OSError):
            sync(target.parent)
    except PermissionError as error:
        if sys.platform == "win32":
            raise HeldError(published, "connection (on Windows, even a read-only one)") from error
        raise
    finally:
        settle_logs(published, finished)


def settle_logs(published: Path, finished: Path) -> None:
    """Delete the logs that a swap set aside, or put them back if it did not come about."""
    for name in {published, published.resolve()}:
        for aside in name.parent.glob(".*.aside"):
            original, _, stamp = aside.stem[1:].rpartition(".")
            if original not in [name.name + ending for ending in LOG_ENDINGS]:
                continue
            if stamp == _stamp(published) and not aside.with_name(original).exists():
                aside.replace(aside.with_name(original))
                continue
            if finished.exists() and published.exists():
                rescued = shutil.copyfile(finished, finished.with_name(f"rescued-{stamp}.duckdb"))
                message = "%s was written to while its log was away. That log's commits are in %s."
                log.warning(message, published, rescued)
            aside.unlink()


def _stamp(database: Path) -> str:
    status = database.stat() if database.exists() else None
    return f"{status.st_ino}-{status.st_mtime_ns}" if status else "none"


def _copy_access(old: Path, new: Path) -> None:
    """Owner, group, mode and access list say which analysts may open the file."""
    if sys.platform != "win32":
        status = old.stat()
        with suppress(OSError):  # Only root may give a file away.
            os.chown(new, status.st_uid, -1)
        try:
            os.chown(new, -1, status.st_gid)
        except OSError:
            message = "%s loses its group, %d. Make the account that runs rawaves a member."
            if new.stat().st_gid != status.st_gid:
                log.warning(message, old, status.st_gid)
    if sys.platform == "linux":
        with suppress(OSError):
            os.removexattr(new, _ACL)
        with suppress(OSError):
            os.setxattr(new, _ACL, os.getxattr(old, _ACL))
    shutil.copymode(old, new)
