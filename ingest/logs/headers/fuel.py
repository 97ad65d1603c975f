"""Whether a header names a fuel meter that may be the main engine's, and which."""

from ingest.channels import FUEL_AMOUNTS, STORED
from ingest.logs.headers.rules import EXACT, PARTLY_KNOWN, PLAIN, VAGUE, Meaning
from ingest.logs.headers.words import meanings

_GRADES = {"fo", "hfo", "mgo"}
_SIDES = {"port", "starboard", "total"}
_METERING = {"cons", "flow", "counter", "mass", "volume"}
_ALLOWED = {"fuel", "engine", "propeller", "vessel", "mean", "side", "inlet", "outlet", "out"}
_ALLOWED |= _GRADES | _SIDES | _METERING


def fuel_meaning(spelt: list[str], unit: str | None) -> Meaning | None:
    """Any word that is not known to be harmless rules a header out: it may name a generator.

    A main engine's meter ranks above one that does not say so, and then a rate above a counter.
    """
    words = meanings(spelt)
    numbers = {word for word in words if word.isdigit()}
    if words - numbers - _ALLOWED or "24" in numbers:
        return None
    has_unit = unit in STORED["fuel_kg_h"].units
    names_fuel = bool(words & {"fuel", *_GRADES})
    is_metered = (
        has_unit or bool(words & _METERING) or "foc" in spelt or {"engine", "total"} <= words
    )
    by_engine = has_unit and ("cons" in words or {"engine", "mass"} <= words)
    if not ((names_fuel and is_metered) or by_engine or {"engine", "cons"} <= words):
        return None
    sides = words & _SIDES
    is_main = bool({"me", "main"} & set(spelt) or "propeller" in words or sides - {"total"})
    is_main |= spelt == ["fuel"] and unit == "kg/h"
    is_counter = unit in FUEL_AMOUNTS or "counter" in words
    # A bare "HFO (t)" is what remains on board.
    if is_counter and not is_main and not words & {"cons", "counter", "engine"}:
        return None
    rank = [[VAGUE, PARTLY_KNOWN], [EXACT, PLAIN]][is_main][is_counter]
    shaft = min(sides - {"total"} or {n.lstrip("0") for n in numbers} or sides, default=None)
    grade = min(words & _GRADES, default=None)
    is_return = bool(words & {"outlet", "out"})
    return Meaning(
        "fuel_kg_h",
        rank,
        unit,
        shaft,
        grade=grade,
        is_return=is_return,
        is_counter="counter" in words,
    )
