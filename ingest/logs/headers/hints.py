"""What a header that is not recognised may still mean. A hint is offered, and not followed."""

from functools import lru_cache

from ingest.logs.headers.meanings import stated_unit
from ingest.logs.headers.words import FOREIGN, meanings, spellings

# The channel, the units that point to it, and the words that do.
_SIGNS = [
    ("power_kw", ("kW", "MW", "hp"), {"power"}),
    ("torque_knm", ("kNm", "MNm", "tm"), {"torque"}),
    ("rpm", ("rpm",), {"rpm"}),
    ("fuel_kg_h", ("kg/h", "t/h", "t/d", "l/h"), {"fuel", "cons"}),
    ("time_utc", (), {"time", "date", "datetime", "utc", "epoch"}),
    ("cog_deg", ("deg",), {"direction", "course", "angle", "bearing"}),
]
# "SP" is a set point or a shaft power meter.
_OTHERS = FOREIGN - {"sp", "load"} | {"wind", "wave", "current", "temp", "rudder", "sd"}


@lru_cache(maxsize=16384)
def hint(header: str, unit_cell: str = "") -> str | None:
    """The channel that a column might feed, by its unit or by one of its words."""
    words = meanings(spellings(header))
    if words & _OTHERS:
        return None
    if {"engine", "load"} <= words:
        return "power_kw"
    for channel, units, _ in _SIGNS:
        if units and stated_unit(header, unit_cell, channel) in units:
            return channel
    return next((channel for channel, _, signs in _SIGNS if words & signs), None)
