"""Copying a user's logs into telemetry/, where nothing is ever written over."""

import filecmp
import re
import shutil
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from ingest.errors import ConfigError
from ingest.logs import is_log


def logs_among(paths: Iterable[Path]) -> list[Path]:
    """The files named, and the logs at any depth of the folders named."""
    found: list[Path] = []
    for path in paths:
        if not path.exists():
            raise ConfigError(f"There is no file {path}.")
        inside = (each for each in sorted(path.rglob("*")) if each.is_file())
        logs = (each for each in inside if all(map(is_log, each.relative_to(path).parts)))
        found += logs if path.is_dir() else [path]
    return list(dict.fromkeys(path.absolute() for path in found))


def folder_name(vessel_id: str) -> str:
    """A name that every file system takes, and that is no pattern."""
    name = re.sub(r"[^\w -]+", "_", vessel_id).strip(" _")[:80]
    return f"{name}_" if re.fullmatch(r"(?i)|con|prn|aux|nul|(com|lpt)\d", name) else name


def place_log(source: Path, home: Path) -> Path:
    """Where the log now is in `home`. A different file of the same name gets a number."""
    home.mkdir(parents=True, exist_ok=True)
    stem, suffixes = re.fullmatch(r"(?s)(.+?)((?:\.[A-Za-z]\w*)*)", source.name).groups()  # type: ignore[union-attr]
    names = (source.name if n == 1 else f"{stem}_{n}{suffixes}" for n in count(1))
    target = next(
        home / name
        for name in names
        if not (home / name).exists() or filecmp.cmp(source, home / name, shallow=False)
    )
    if not target.exists():
        part = target.with_name(f".{target.name}.part")
        shutil.copyfile(source, part)
        part.replace(target)
    return target
