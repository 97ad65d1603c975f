"""Reads `fleet.toml`."""

import re
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from ingest.cds.settings import Era5Settings
from ingest.config.costs import Costs
from ingest.config.hull_settings import PerformanceSettings
from ingest.config.log_options import LogOptions
from ingest.config.problems import Model, Problems, dotted, keys_of, shown
from ingest.config.schema import ClassTable, MethodTable
from ingest.config.vessel import Vessel, VesselTable, load_vessel
from ingest.config.vessel_class import VesselClass, check_methods, load_class
from ingest.config.voyage_settings import VoyageSettings
from ingest.errors import ConfigError, InputError
from ingest.filters.settings import FilterSettings
from ingest.text.decoding import read_text

_SETTINGS: dict[str, type[BaseModel]] = {
    "method": MethodTable,
    "filters": FilterSettings,
    "era5": Era5Settings,
    "telemetry": LogOptions,
    "performance": PerformanceSettings,
    "voyages": VoyageSettings,
    "costs": Costs,
}
_TOP_LEVEL = (*_SETTINGS, "classes", "vessels", "simulated")
_TABLES: dict[str, type[BaseModel]] = {
    "classes.NAME": ClassTable,
    "vessels.NAME": VesselTable,
    **_SETTINGS,
}
_HOMES = {key: f"[{name}]" for name, model in _TABLES.items() for key in keys_of(model)}

_NO_VESSELS = """there are no vessels. Describe each class once, and name each ship's class:
        [classes.feeder]
        lpp_m = 175.0
        beam_m = 25.4
        design_draught_m = 9.5
        block_coefficient = 0.572

        [vessels.AURORA]
        class = "feeder\""""


@dataclass(frozen=True)
class Fleet:
    """A fleet folder's configuration. `simulated` marks made-up data, such as the demo's."""

    folder: Path
    filters: FilterSettings
    era5: Era5Settings
    performance: PerformanceSettings
    telemetry: LogOptions
    classes: dict[str, VesselClass]
    vessels: dict[str, Vessel]
    simulated: bool = False
    voyages: VoyageSettings = field(default_factory=VoyageSettings.model_construct)


def load_fleet(folder: Path | str) -> Fleet:
    """The fleet of a folder. Raises one ConfigError that lists everything wrong in it."""
    folder = Path(folder).absolute()
    path = folder / "fleet.toml"
    document = parse_fleet_file(path)
    problems = Problems(_HOMES)
    for key in document:
        if key not in _TOP_LEVEL:
            problems.unknown_key((key,), _TOP_LEVEL)
    simulated = document.get("simulated", False)
    if not isinstance(simulated, bool):
        problems.add(("simulated",), f"must be true or false, but is {shown(simulated)}")

    def settings(name: str, model: type[Model]) -> Model:
        return problems.validated(model, document.get(name, {}), (name,)) or model()

    method = settings("method", MethodTable)
    check_methods(method, ("method",), problems)
    filters = settings("filters", FilterSettings)
    era5 = settings("era5", Era5Settings)
    performance = settings("performance", PerformanceSettings)
    voyages = settings("voyages", VoyageSettings)
    costs = settings("costs", Costs)
    telemetry = settings("telemetry", LogOptions)
    if telemetry.aliases:
        problems.add(("telemetry", "aliases"), "belongs to one vessel, under [vessels.NAME]")

    class_tables = _named_tables(document, "classes", problems)
    classes = {
        name: vessel_class
        for name, table in class_tables.items()
        if (vessel_class := load_class(name, table, method, costs, folder, problems))
    }
    vessels = {
        name: vessel
        for name, table in _named_tables(document, "vessels", problems).items()
        if (vessel := load_vessel(name, table, class_tables, telemetry, problems))
    }
    _check_names_differ(vessels, problems)
    if not document.get("vessels"):
        problems.add((), _NO_VESSELS)

    if lines := list(dict.fromkeys(problems.lines)):
        count = "a problem" if len(lines) == 1 else f"{len(lines)} problems"
        raise ConfigError("\n  - ".join([f"{path} has {count}:", *lines]))
    return Fleet(
        folder, filters, era5, performance, telemetry, classes, vessels, simulated, voyages
    )


def parse_fleet_file(path: Path) -> dict[str, Any]:
    if not path.exists():
        hint = "Name the fleet's folder, or start one with `rawaves init`."
        if path.with_name("fleet.toml.txt").exists():
            hint = "There is a fleet.toml.txt: rename it."
        elif path.parent.is_file():
            hint = "Name the fleet's folder, not a file in it."
        raise ConfigError(f"There is no fleet.toml in {path.parent}. {hint}")
    try:
        text = read_text(path)
    except InputError as error:
        raise ConfigError(str(error)) from None
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ConfigError(_syntax_message(path, text, str(error))) from None


def _syntax_message(path: Path, text: str, error: str) -> str:
    lines = text.rstrip().split("\n")
    cause, _, position = error.partition(" (at ")
    match = re.match(r"line (\d+)", position)
    number = min(int(match[1]), len(lines)) if match else len(lines)
    line = lines[number - 1].strip()
    hints = {
        "\xa0": "There is a non-breaking space in this line. Type it afresh.",
        "[“”‘’]": 'Use straight quotes, ".',
        r"\\": "Write paths with / instead of \\.",
        r"= *-?\d+,\d+ *(#|$)": "Write numbers with a decimal point.",
        r"^\[+\w+\.[^\"'\]]*[^A-Za-z0-9_.\]\"'-]": 'Put the name in quotes: [vessels."MV Ægir"].',
        r"= *(?!true|false)[A-Za-z]": "Put text in quotes, and write true and false in lower case.",
    }
    hint = next((f"\n{hint}" for pattern, hint in hints.items() if re.search(pattern, line)), "")
    return f"{path}, line {number}: this is not valid TOML. {cause}:\n    {line[:200]}{hint}"


def _named_tables(document: dict[str, Any], section: str, problems: Problems) -> dict[str, Any]:
    tables = document.get(section, {})
    if not isinstance(tables, dict):
        problems.add((section,), f"must be tables with a name each, as in [{section}.NAME]")
        return {}
    for name in tables:
        if not name.strip():
            problems.add((section, name), "the name is empty")
    return tables


def _check_names_differ(vessels: dict[str, Vessel], problems: Problems) -> None:
    """An alias must lead to one vessel."""
    owners = {name: name for name in vessels}
    for name, vessel in vessels.items():
        for alias in vessel.log.aliases:
            if (owner := owners.setdefault(alias, name)) != name:
                message = f"{shown(alias)} already names {dotted(('vessels', owner))}"
                problems.add(("vessels", name, "aliases"), message)
