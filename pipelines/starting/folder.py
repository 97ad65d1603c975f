"""Starting a fleet folder, or adding vessels and logs to one."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ingest.errors import ConfigError, InputError
from ingest.logs import FoundVessel, vessels_in
from ingest.logs.findings import toml_text
from ingest.logs.vessels import Register, files_line
from pipelines.starting import questions
from pipelines.starting.fleet_file import (
    FleetFile,
    Particulars,
    open_fleet_file,
    save,
    vessel_block,
)
from pipelines.starting.placing import folder_name, logs_among, place_log
from rawaves_core.ship.particulars import REQUIRED_KEYS


@dataclass(frozen=True)
class Wishes:
    """What the flags say of the vessels in the logs, and whether someone is there to ask."""

    vessel_id: str | None = None
    class_id: str | None = None
    particulars: Particulars = field(default_factory=dict)
    ask: bool = False


@dataclass(frozen=True)
class Started:
    """`unfinished` are the classes that lack particulars; `problems` the files left out.

    `questions` are the lines of the new vessels that stand commented out, for the user to confirm.
    """

    added: list[str]
    logs: int
    vessels: int
    unfinished: list[str]
    problems: list[str]
    questions: list[str]


def start_folder(folder: Path, logs: list[Path], wishes: Wishes) -> Started:
    folder, telemetry = folder.absolute(), folder.absolute() / "telemetry"
    for needed in (folder, telemetry, folder / "metocean"):
        if needed.exists() and not needed.is_dir():
            hint = " The fleet's folder comes first: rawaves init DIR LOG." * (needed == folder)
            raise ConfigError(f"{needed} is a file, but must be a folder.{hint}")
    questions.check_particulars(wishes.particulars)
    file = open_fleet_file(folder)
    found, problems = vessels_in(logs_among(logs) or _unclaimed(folder, file.register))
    if wishes.vessel_id and sum(each.named_by == "column" for each in found) > 1:
        raise ConfigError("The logs name several vessels themselves, so leave out --vessel.")

    by_name: dict[str, list[FoundVessel]] = {}
    register = file.register
    for each in found:
        by_name.setdefault(_name_of(each, register, wishes), []).append(each)
    added = [name for name in by_name if name not in register.ids]
    file, class_of = _with_classes(file, added, wishes)

    telemetry.mkdir(parents=True, exist_ok=True)
    (folder / "metocean").mkdir(exist_ok=True)
    owners = Counter(path for each in found for path in each.files)
    for name, parts in by_name.items():
        home = telemetry / folder_name(name)
        placed = [
            path
            if path.is_relative_to(telemetry)
            else place_log(path, telemetry if owners[path] > 1 else home)
            for part in parts
            for path in part.files
        ]
        if name in added:
            names = [path.relative_to(folder).as_posix() for path in placed]
            file = _with_vessel(file, name, class_of[name], parts, names)
    save(file)
    unfinished = [name for name, table in file.classes.items() if _lacks_particulars(table)]
    firsts = (by_name[name][0] for name in added)
    lines = (line for each in firsts for line in (*each.keys, *each.columns))
    asked = list(dict.fromkeys(line for line in lines if line.startswith("#")))
    return Started(added, len(owners), len(file.register.ids), unfinished, problems, asked)


def _unclaimed(folder: Path, register: Register) -> list[Path]:
    """The logs in the folder that no vessel's name or pattern claims."""
    telemetry = folder / "telemetry"
    paths = logs_among([telemetry]) if telemetry.exists() else []
    return [path for path in paths if not _owner(register, path.relative_to(folder).as_posix())]


def _owner(register: Register, name: str) -> str | None:
    with suppress(InputError):
        return register.of_path(name)
    return None


def _name_of(found: FoundVessel, register: Register, wishes: Wishes) -> str:
    """The vessel's name in fleet.toml, if it is there under any spelling."""
    name = wishes.vessel_id or found.vessel_id
    return register.named(name) or name


def _with_classes(
    file: FleetFile, vessels: list[str], wishes: Wishes
) -> tuple[FleetFile, dict[str, str]]:
    """The file with a class for each new vessel. Particulars in flags make them sister ships."""
    class_of, given = {}, wishes.particulars
    blank = file.blank_classes
    for name in vessels:
        class_id = wishes.class_id or (vessels[0] if given else name)
        if wishes.ask and not given and not wishes.class_id:
            class_id = questions.ask_class(name, file.classes)
        if class_id not in file.classes:
            answers = questions.ask_particulars(class_id, given) if wishes.ask else given
            file = file.with_class(class_id, answers)
        elif class_id not in blank:
            _check_agrees(class_id, file.classes[class_id], given)
        class_of[name] = class_id
    wanted = [name for name in blank if wishes.class_id in (None, name)]
    if given and not vessels and len(wanted) != 1:
        raise ConfigError(
            "It is not clear which class the particulars are for. Name the logs of a new vessel, "
            f"or with --class a class that is still blank; others are edited in {file.path}."
        )
    for class_id in wanted:
        own = given if not vessels or class_id in class_of.values() else {}
        answers = questions.ask_particulars(class_id, own) if wishes.ask else own
        file = file.with_class(class_id, answers)
    return file, class_of


def _check_agrees(class_id: str, table: dict, given: Particulars) -> None:
    if differing := [key for key, value in given.items() if table.get(key) != value]:
        raise ConfigError(
            f"fleet.toml has the class {class_id} already, with another {differing[0]}. Leave out "
            "the particulars to use that class, or name a new one with --class."
        )


def _with_vessel(
    file: FleetFile, name: str, class_id: str, parts: list[FoundVessel], logs: list[str]
) -> FleetFile:
    """Add the vessel, with an alias or patterns where its name alone would not claim its logs."""

    def adding(claims: list[str]) -> FleetFile:
        keys = [*claims, *parts[0].keys]
        return file.adding(vessel_block(name, class_id, keys, parts[0].columns))

    register = adding([]).register
    labels = [part.vessel_id for part in parts if part.named_by == "column"]
    claims = [f"aliases = [{toml_text(each)}]" for each in labels if register.named(each) != name]
    if len(labels) < len(parts) and any(_owner(register, log) != name for log in logs):
        patterns = dict.fromkeys(files_line(log).removeprefix("files = ") for log in logs)
        claims.append(f"files = [{', '.join(patterns)}]")
    return adding(claims)


def _lacks_particulars(table: dict) -> bool:
    return "offsets" not in table and not all(key in table for key in REQUIRED_KEYS)
