"""The files that a command's output must not replace."""

import os
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from glob import glob
from pathlib import Path

from pipelines.warehouse.connections import DATABASE_NAME
from pipelines.warehouse.files import LOG_ENDINGS

_FOLDERS = ("telemetry", "metocean", ".rawaves")


def protected(output: Path, folder: Path, inputs: Sequence[Path]) -> str | None:
    """What writing there would harm, in this fleet folder or another that the path leads into."""
    names = {output.parent.resolve() / output.name, output.resolve()}
    above = {parent for name in names for parent in (*name.parents, *output.absolute().parents)}
    if any(_same(output, path) for path in inputs):
        return "over the command's own input"
    for fleet in {folder, *(parent for parent in above if (parent / "fleet.toml").is_file())}:
        for database in {fleet / DATABASE_NAME, (fleet / DATABASE_NAME).resolve()}:
            if any(_same(output, Path(f"{database}{end}")) for end in ("", *LOG_ENDINGS)):
                return "over the database itself"
        if _same(output, fleet / "fleet.toml"):
            return "over fleet.toml"
        for name in _FOLDERS:
            inside = [parent for path in names for parent in path.parents]
            if any(_same(path, fleet / name) for path in inside):
                return f"into {name}/, which the run reads"
            for link in _links(fleet / name):
                if any(_same(path, link) for path in (output, *inside)):
                    return f"where a link in {name}/ leads"
        if output.exists() and any(_same(output, path) for path in _named_files(fleet)):
            return "over a file that fleet.toml names"
    return None


def _same(one: Path, other: Path) -> bool:
    """Also through links, and where the disk ignores case."""
    with suppress(OSError):
        return one.samefile(other)
    return one.resolve() == other.resolve()


def _links(folder: Path) -> Iterator[Path]:
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if entry.is_symlink():
                yield Path(entry.path)
            elif entry.is_dir():
                yield from _links(Path(entry.path))


def _named_files(fleet: Path) -> Iterator[Path]:
    """Any text in fleet.toml that is a path or a pattern: offsets, models, logs, whatever key."""
    with suppress(OSError, ValueError):
        settings = tomllib.loads((fleet / "fleet.toml").read_text(encoding="utf-8-sig"))
        for text in _texts(settings):
            with suppress(OSError, ValueError, RuntimeError):
                path = Path(text).expanduser()
                yield fleet / path
                yield from (fleet / n for n in glob(str(path), root_dir=fleet, recursive=True))  # noqa: PTH207


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)
