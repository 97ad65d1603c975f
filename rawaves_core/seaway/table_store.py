"""Table nodes of a costly method, kept on disk so that the next run need not compute them again.

They lie under `RAWAVES_CACHE_DIR`, else `$XDG_CACHE_HOME/rawaves`, else `~/.cache/rawaves`. The
folder may be deleted at any time, and one that cannot be written only costs time.
"""

import hashlib
import os
import pickle
import re
import shutil
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from numpy.typing import NDArray

_KEEP_UNUSED_S = 60 * 86_400
_NAME_LENGTH = 32


@cache
def _source_digest() -> bytes:
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).digest()


def _root() -> Path:
    if chosen := os.environ.get("RAWAVES_CACHE_DIR"):
        return Path(chosen) / "tables"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "rawaves" / "tables"


def folder_for(*identity: object) -> Path | None:
    """The folder of the table that these objects define under this version of the code, if any."""
    digest = hashlib.sha256(_source_digest())
    pickler = pickle.Pickler(SimpleNamespace(write=digest.update))
    pickler.fast = True  # by value alone, whichever objects happen to be shared
    pickler.dump(identity)
    with suppress(OSError, RuntimeError):  # RuntimeError: there is no home folder
        folder = _root() / digest.hexdigest()[:_NAME_LENGTH]
        folder.mkdir(parents=True, exist_ok=True)
        with suppress(OSError):
            os.utime(folder)
            _remove_unused(folder.parent)
        return folder
    return None


def _remove_unused(root: Path) -> None:
    for folder in root.iterdir():
        ours = re.fullmatch(f"[0-9a-f]{{{_NAME_LENGTH}}}", folder.name)
        if ours and folder.stat().st_mtime < time.time() - _KEEP_UNUSED_S:
            shutil.rmtree(folder, ignore_errors=True)


def stored(folder: Path | None, name: str, compute: Callable[[], NDArray]) -> NDArray:
    """The array saved under this name; computed and saved if it is missing or damaged."""
    if folder is None:
        return compute()
    with suppress(OSError, ValueError, EOFError):
        return np.load(folder / f"{name}.npy")
    values = compute()
    partial = folder / f"{uuid.uuid4().hex}.npy"
    with suppress(OSError):
        try:
            np.save(partial, values)
            partial.replace(folder / f"{name}.npy")
        finally:
            partial.unlink(missing_ok=True)
    return values
