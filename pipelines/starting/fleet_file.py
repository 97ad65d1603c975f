"""A `fleet.toml` that may be unfinished: what it names, and adding to it below the user's lines."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ingest.config import TEMPLATE, Vessel
from ingest.config.fleet import parse_fleet_file
from ingest.config.log_options import LogOptions
from ingest.errors import ConfigError
from ingest.logs.findings import toml_key, toml_text
from ingest.logs.vessels import Register, register_of
from ingest.text.decoding import read_text
from rawaves_core.ship.particulars import REQUIRED_KEYS

Particulars = Mapping[str, float | str]


@dataclass(frozen=True)
class FleetFile:
    path: Path
    text: str

    @property
    def classes(self) -> dict[str, dict]:
        return self._tables("classes")

    @property
    def blank_classes(self) -> list[str]:
        """The classes whose particulars still stand as the questions that `init` wrote."""
        empty = (name for name, table in self.classes.items() if not table)
        return [name for name in empty if class_block(name, {}) in self.text]

    @property
    def register(self) -> Register:
        def vessel(name: str, table: dict) -> Vessel:
            log = LogOptions.model_construct(aliases=_texts(table.get("aliases")))
            return Vessel(name, "", files=_texts(table.get("files")), log=log)

        return register_of({name: vessel(name, t) for name, t in self._tables("vessels").items()})

    def adding(self, block: str) -> "FleetFile":
        text = self.text + "\n" * (not self.text.endswith("\n")) + "\n" + block
        try:
            tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            message = f"{self.path} cannot take this at its end ({error}). Add it there yourself:"
            raise ConfigError(f"{message}\n{block}") from None
        return replace(self, text=text)

    def with_class(self, name: str, particulars: Particulars) -> "FleetFile":
        block = class_block(name, particulars)
        if name in self.blank_classes:
            return replace(self, text=self.text.replace(class_block(name, {}), block))
        return self.adding(block)

    def _tables(self, section: str) -> dict[str, dict]:
        tables = tomllib.loads(self.text).get(section)
        items = tables.items() if isinstance(tables, dict) else ()
        return {name: table for name, table in items if isinstance(table, dict)}


def open_fleet_file(folder: Path) -> FleetFile:
    """The folder's file, or the template where there is none yet."""
    path = folder / "fleet.toml"
    if not path.exists() and not path.is_symlink():
        return FleetFile(path, TEMPLATE)
    parse_fleet_file(path)
    return FleetFile(path, read_text(path))


def save(file: FleetFile) -> None:
    """Write it as UTF-8 with the line ends that it had, through a link and with its mode."""
    exists = file.path.exists()
    if exists and read_text(file.path) == file.text:
        return
    windows = exists and b"\r" in file.path.read_bytes()
    content = file.text.replace("\n", "\r\n" if windows else "\n").encode(errors="replace")
    # Writing over it, and not emptying it first, keeps the user's lines on a full disk.
    with file.path.open("r+b" if exists else "xb") as stream:
        stream.write(content)
        stream.truncate()


def class_block(name: str, particulars: Particulars) -> str:
    """A class's table. A required particular that is not known is a comment to fill in."""
    lines = [f"[classes.{toml_key(name)}]"]
    for key in dict.fromkeys([*REQUIRED_KEYS, *particulars]):
        value = particulars.get(key)
        written = toml_text(value) if isinstance(value, str) else value
        lines.append(f"# {key} =" if value is None else f"{key} = {written}")
    return "\n".join(lines) + "\n"


def vessel_block(name: str, class_id: str, keys: Iterable[str], columns: Iterable[str]) -> str:
    table = f"vessels.{toml_key(name)}"
    lines = [f"[{table}]", f"class = {toml_text(class_id)}", *keys]
    if columns := list(columns):
        lines += ["", f"[{table}.columns]", *columns]
    return "\n".join(lines) + "\n"


def _texts(value: object) -> tuple[str, ...]:
    return tuple(str(item) for item in (value if isinstance(value, list) else [value]) if item)
