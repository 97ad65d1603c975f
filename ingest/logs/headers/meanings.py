"""What a header means: its channel, its unit, its shaft, and how sure that is."""

import re
from dataclasses import replace
from functools import lru_cache

from ingest.channels import CHANNELS, DEVIATIONS, MEASURED, PER_SHAFT, short_units, unit_named
from ingest.logs.headers.fuel import fuel_meaning
from ingest.logs.headers.rules import EXACT, PARTLY_KNOWN, PLAIN, RULES, VAGUE, Meaning
from ingest.logs.headers.scales import scale_for, without_scale
from ingest.logs.headers.words import is_known, meanings, spellings
from ingest.logs.headers.zones import without_zone

_OFFSET_NAMES = [{"time", "zone"}, {"utc", "offset"}, {"time", "zone", "offset"}]
_OF_WIND = {"speed", "direction", "angle", "side", "aws", "awa", "force", "tws", "twd", "twa"}
_TIMES = ("time_utc", "date")
_DEVIATION_OF = {channel: name for name, channel in DEVIATIONS.items()}
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_DATE_PATTERN = re.compile(r"\b(d+\W?m+\W?y+|m+\W?d+\W?y+|y+\W?m+\W?d+)(?:t?h+)?\b|\bh+(?::[ms]+)+")
_OTHER_UNITS = {
    *("volt", "volts", "ma", "raw", "pct", "percent", "%", "nmi", "miles", "lbft"),
    *("per", "inch", "inches", "fpm", "fps", "kgm", "kgfm", "lbf", "tenths", "mrad"),
}
# One letter that stands for a word, by the word that it goes with: "Draft (F)", "Power (P)".
_INITIALS = {
    "draught": {"f": "fore", "a": "aft"},
    "wind": {"r": "relative", "t": "true"},
    **{word: {"t": "true"} for word in ("heading", "course", "cog")},
    **{word: {"p": "port", "s": "starboard"} for word in ("power", "rpm", "torque", "rudder")},
    "fuel": {"p": "port", "s": "starboard"},
}
_SENSE = re.compile(
    r"(?i)(?<![a-z])(?:(?:coming[ _]?)?(from)|(?:going[ _]?)?to(?:wards?)?)(?![a-z])"
)
_AT_TEN_METRES = re.compile(r"(?i)\(?(?<![\d.])10[ _]?m(?![a-z/])\)?")


@lru_cache(maxsize=16384)
def recognise(header: str, unit_cell: str = "") -> Meaning | None:
    """The meaning of a header, given the cell below it in a units row; None if it has none."""
    # A units row may carry its own label in the first column.
    has_unit = unit_cell.strip("#()[]-: ").lower() not in ("", "unit", "units", "uom")
    text = (f"{header} ({unit_cell.strip('()[] ')})" if has_unit else header)[:300]
    patterns = [match[1] for match in _DATE_PATTERN.finditer(text.lower()) if match[1]]
    text = re.sub(_DATE_PATTERN.pattern, " ", text, flags=re.IGNORECASE)
    unzoned, zone = without_zone(text)
    meaning = _of_text(unzoned)
    if meaning is None or meaning.channel not in _TIMES:
        return meaning if unzoned == text else _of_text(text)
    if zone:
        meaning = replace(meaning, zone=zone)
    order = "".join(dict.fromkeys(re.sub(r"[^dmy]", "", patterns[0]))) if patterns else None
    return replace(meaning, unit=None, date_order=order)


def _of_text(text: str) -> Meaning | None:
    text, factor = without_scale(short_units(text))
    words = meanings(spellings(text))
    if "wind" in words and "relative" not in words:
        # Only a model or a weather station gives the wind at 10 m.
        text = _AT_TEN_METRES.sub(" hindcast ", text)
    sense = None
    if "direction" in words and words & {"wind", "wave", "current"}:
        sense, text = _SENSE.search(text), _SENSE.sub(" ", text)
    name, unit = _without_unit(text)
    meaning = _by_words(spellings(name), unit)
    if meaning and sense:
        meaning = _with_sense(meaning, "deg_from" if sense[1] else "deg_to")
    if meaning and factor:
        scale = scale_for(meaning.channel, factor)
        return replace(meaning, scale=scale) if meaning.channel in MEASURED else None
    return meaning


def _with_sense(meaning: Meaning, unit: str) -> Meaning | None:
    """A direction that says "from" or "to". A wind that says so is by the compass."""
    if meaning.channel == "wind_rel_dir_deg" and meaning.rank == VAGUE:
        meaning = replace(meaning, channel="wind_true_dir_deg")
    if unit not in CHANNELS[meaning.channel].units:
        return meaning
    return replace(meaning, unit=unit) if meaning.unit in (None, "deg") else None


def stated_scale(header: str, unit_cell: str, channel: str) -> float | None:
    """The scale given with a header that need not be recognised."""
    factor = without_scale(f"{header} ({unit_cell})")[1]
    return scale_for(channel, factor) if factor else None


def stated_unit(header: str, unit_cell: str, channel: str) -> str | None:
    """The channel's unit as given with a header that need not be recognised."""
    header, unit_cell = without_scale(short_units(header))[0], without_scale(unit_cell)[0]
    spelt = spellings(header)
    suffixes = ["/".join(spelt[-count:]) for count in (2, 1) if len(spelt) > count]
    for text in (unit_cell, *_BRACKETS.findall(header), *suffixes):
        if (unit := unit_named(text)) in CHANNELS[channel].units:
            return unit
    return None


def _without_unit(text: str) -> tuple[str, str | None]:
    """Take the unit out of its brackets. Brackets that hold known words stay in the name."""
    unit = None
    for match in _BRACKETS.finditer(text):
        inside = match[1].strip()
        words = spellings(inside)
        if not inside:
            pass
        elif word := _word_for(inside.lower(), text):
            text = text.replace(match[0], f" {word} ")
        elif named := unit_named(inside):
            unit = named
        elif len(inside) == 1 and not inside.isascii():
            unit = "deg"  # a degree sign from another code page
        elif all(is_known(word) or word.isdigit() or word in "nsew" for word in words):
            continue
        else:
            unit = unit or inside
        text = text.replace(match[0], " ")
    return text, unit


def _word_for(initial: str, header: str) -> str | None:
    words = meanings(spellings(header))
    return next(
        (of[initial] for key, of in _INITIALS.items() if key in words and initial in of), None
    )


def _by_words(spelt: list[str], unit: str | None) -> Meaning | None:
    """Try the last words as a unit ("wind_speed_m_s"), then any word, then none."""
    for count in (2, 1):
        tail = spelt[-count:]
        suffix = unit_named("/".join(tail)) or unit_named("".join(tail))
        if suffix and len(spelt) > count and tail != ["ps"]:
            meaning = _of_words(spelt[:-count], unit or suffix)
            if meaning and _takes(meaning.channel, suffix, tail[-1]):
                return meaning
    for at, word in enumerate(spelt[:-1]):
        if len(word) > 1 and word not in ("ps", "rpm") and (inner := unit_named(word)):
            meaning = _of_words(spelt[:at] + spelt[at + 1 :], unit or inner)
            if meaning and meaning.channel in MEASURED and inner in MEASURED[meaning.channel].units:
                return meaning
    # "V" leads as the symbol of a speed, and follows as volts.
    if spelt[:1] == ["v"] and spelt[1:2] in (["stw"], ["sog"]):
        return _by_words(spelt[1:], unit)
    if _OTHER_UNITS & set(spelt) or ("v" in spelt and "current" not in meanings(spelt)):
        return None
    if unit is None and {"shp", "bhp"} & set(spelt):
        unit = "hp"
    return _of_words(spelt, unit)


def _of_words(spelt: list[str], unit: str | None) -> Meaning | None:
    if unit in ("rpm", "rev/s", "kNm", "Nm"):
        # "SHP-Torque" comes from the shaft horsepower meter.
        spelt = ["shaft" if word == "shp" else word for word in spelt]
    meaning = fuel_meaning(spelt, unit) or _by_rule(meanings(spelt), unit)
    if meaning and meaning.channel == "wind_true_speed_ms" and meaning.rank == VAGUE:
        in_beaufort = unit == "bft" or (unit is None and spelt != ["force"])
        return replace(meaning, unit="bft") if in_beaufort else None
    return meaning


def _takes(channel: str, unit: str, word: str) -> bool:
    """Whether a header's last word is its unit. One letter, as in "Lat N/S", may be a word."""
    if channel in _TIMES:
        return unit in ("s", "m/s")
    units = CHANNELS[channel].units
    return unit in units or (bool(units) and len(word) > 1 and unit != "s")


def _by_rule(words: set[str], unit: str | None) -> Meaning | None:
    if words - {"vessel", "local", "hours", "h"} in _OFFSET_NAMES:
        return Meaning("utc_offset", PLAIN)
    if unit in ("kW", "MW", "hp") and words - {"p", "load"} in ({"shaft"}, {"engine"}):
        words = words - {"p", "load"} | {"power"}
    if {"wind", "swell"} <= words and words & {"total", "wave"}:
        words = words - {"wind", "swell"} | {"wave"}
    if words & {"power", "rpm", "torque", "rudder"} and len(words & {"p", "s"}) == 1:
        words = words - {"p", "s"} | {"port" if "p" in words else "starboard"}
    if unit == "bft" and "relative" not in words:
        words = words | {"force"}
    if unit in ("rpm", "rev/s") and words & {"speed", "shaft", "propeller", "engine"}:
        words = words | {"rpm"}
    if "wind" in words and not words & _OF_WIND:
        words = words | {"angle" if unit in ("deg", "rad") else "speed" if unit else "wind"}
    if words == {"mean", "period"}:
        words = words | {"wave"}
    if words == {"utc"} or (words == {"log"} and unit == "kt"):
        words = words | {"time" if "utc" in words else "speed"}
    numbers = {word for word in words if word.isdigit()}
    sides = words & {"port", "starboard", "total"}
    clock = words & {"utc", "local", "start", "end"}
    core = words - numbers - sides - clock - {"mean", "sd"} - ({"side"} if sides else set())
    if numbers and len(core) > 2:
        core -= {"imo"}  # as in the tag path /Fleet/imo9613886/Bridge/Navigation/Latitude
    strange = {word for word in core if not is_known(word) and len(word) > 1}
    for channel, rank, needs, extra in RULES:
        rest = core - strange - extra - set().union(*needs)
        if rest or not all(need & core for need in needs):
            continue
        if channel in _TIMES:
            return None if strange or sides or "sd" in words else _time(channel, rank, clock)
        if clock or (strange and not _survives_strange_words(channel, rank)):
            return None
        if "sd" in words:
            if channel not in _DEVIATION_OF or sides - {"total"}:
                return None
            channel = _DEVIATION_OF[channel]
        shaft = None
        if channel in PER_SHAFT:
            shaft = min(sides or {number.lstrip("0") for number in numbers}, default=None)
        elif channel in ("draught_fore_m", "draught_aft_m"):
            shaft = min(sides - {"total"}, default=None)
        elif channel.startswith("wind_rel") and sides - {"total"}:
            rank = PARTLY_KNOWN
        elif sides - {"total"} or (numbers and channel == "draught_mean_m"):
            return None
        if channel == "tm_s" and "mean" in words:
            rank = PLAIN
        return Meaning(channel, PARTLY_KNOWN if strange else rank, unit, shaft)
    return None


def _survives_strange_words(channel: str, rank: int) -> bool:
    """Whether a maker's name or a tag prefix beside these words leaves their meaning plain."""
    named = ("lat_deg", "lon_deg", "draught_fore_m", "draught_aft_m", "rudder_deg")
    return channel in named or (rank == EXACT and channel != "vessel_id")


def _time(channel: str, rank: int, clock: set[str]) -> Meaning:
    """UTC before an unmarked clock before ship's time; an interval's start before its end."""
    zone = "UTC" if "utc" in clock else "local" if "local" in clock else None
    rank += {"UTC": 20, None: 10, "local": 0}[zone] - 3 * ("end" in clock) - ("start" in clock)
    return Meaning(channel, rank + 10, zone=zone)
