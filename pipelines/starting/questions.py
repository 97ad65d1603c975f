"""A new vessel's class and its four particulars: from the flags, or asked for on a terminal."""

import sys
from collections.abc import Collection

from ingest.errors import ConfigError
from pipelines.starting.fleet_file import Particulars
from rawaves_core.ship.particulars import REQUIRED_KEYS, Ship, ShipError, checked

_QUESTIONS = {
    "lpp_m": "Length between perpendiculars, m",
    "beam_m": "Beam, m",
    "design_draught_m": "Design draught, m",
    "block_coefficient": "Block coefficient (about 0.65 for a container ship, 0.82 for a tanker)",
}


def check_particulars(given: Particulars) -> None:
    try:
        checked(given)
        if all(key in given for key in REQUIRED_KEYS):
            Ship(**checked(given))
    except ShipError as error:
        raise ConfigError(f"{error}.") from None


def ask_class(vessel_id: str, classes: Collection[str]) -> str:
    """A sister ship's class, or the name of a new one."""
    if not classes:
        return vessel_id
    known = ", ".join(classes)
    return _ask(f"Class of {vessel_id}: one of {known}, or a new name [{vessel_id}]") or vessel_id


def ask_particulars(class_id: str, given: Particulars) -> Particulars:
    """Ask for what `given` lacks, until it makes a ship. An empty answer leaves the rest open."""
    if all(key in given for key in REQUIRED_KEYS):
        return given
    print(f"Particulars of {class_id} (Enter alone: fill them in later)", file=sys.stderr)
    answers = dict(given)
    for key in REQUIRED_KEYS:
        while key not in answers:
            if not (text := _ask(f"  {_QUESTIONS[key]}")):
                return answers
            try:
                answers[key] = checked({key: float(text.replace(",", "."))})[key]
            except ValueError as error:
                cause = error if isinstance(error, ShipError) else "Write a number, like 32.2"
                print(f"  {cause}.", file=sys.stderr)
    try:
        check_particulars(answers)
    except ConfigError as error:
        print(f"  {error}", file=sys.stderr)
        return ask_particulars(class_id, given)
    return answers


def _ask(question: str) -> str:
    print(f"{question}: ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip()
