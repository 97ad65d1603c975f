"""Folders in the system's temporary space, of which a killed process leaves none for long."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

_KINDS = ("copy", "prefect", "result")
# A folder without a lock file is being made, or is from a release that had none and may be in use.
_UNLOCKED_AGE_S = 24 * 3600


@contextmanager
def temporary_folder(kind: str) -> Iterator[Path]:
    """A private folder, locked for as long as it is in use. Clears those whose owner has died."""
    clear_litter()
    folder = Path(tempfile.mkdtemp(prefix=f"rawaves-{kind}-", dir=_space()))
    try:
        with FileLock(folder / "owner.lock"):
            (folder / "locked").touch()
            yield folder
    finally:
        _delete(folder)


def clear_litter() -> None:
    for kind in _KINDS:
        for folder in _space().glob(f"rawaves-{kind}-*"):
            with suppress(OSError):  # Another user's, or in use: filelock's Timeout is one too.
                if folder.is_symlink():
                    continue
                if (folder / "locked").exists():
                    FileLock(folder / "owner.lock", timeout=0).acquire().lock.release()
                    _delete(folder)
                elif time.time() - folder.stat().st_mtime > _UNLOCKED_AGE_S:
                    _delete(folder)


def _space() -> Path:
    usual = Path(tempfile.gettempdir())
    return Path("/tmp") if "?" in str(usual) else usual  # DuckDB cannot write under a ?.


def _delete(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
