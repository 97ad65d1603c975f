"""What a header means: its channel, its unit, its shaft, and how sure that is."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from ingest.channels import CHANNELS, DEVIATIONS, MEASURED, PER_SHAFT, short_units, unit_named
from ingest.logs.headers.words import FOREIGN, is_known, meanings, spellings
from ingest.logs.headers.zones import without_zone

# How plainly a header names its channel. Of two columns the plainer is read.
PARTLY_KNOWN, VAGUE, PLAIN, EXACT = 0, 1, 2, 3
TRUE_WIND = "true_wind"


@dataclass(frozen=True)
class Meaning:
    """`unit` is as stated, and may be none that the channel has. `zone` is for times."""

    channel: str
    rank: int
    unit: str | None = None
    shaft: str | None = None
    zone: str | None = None
    date_order: str | None = None


# Channel, rank, the words it needs ("a|b" is either), and the words it may also have.
# The first rule that explains every word wins.
_RULES = [
    ("time_utc", EXACT, "datetime", "time date vessel gps log t"),
    ("time_utc", EXACT, "date time", "vessel gps log"),
    ("time_utc", PLAIN, "time", "vessel gps log date"),
    ("time_utc", VAGUE, "epoch", "time datetime minutes"),
    ("time_utc", VAGUE, "time|datetime event", "date time datetime"),
    ("time_utc", VAGUE, "recorded", "time datetime"),
    ("date", PLAIN, "date", "vessel gps log event"),
    ("lat_hemisphere", PLAIN, "lat hemisphere|direction", "gps position vessel"),
    ("lon_hemisphere", PLAIN, "lon hemisphere|direction", "gps position vessel"),
    ("lat_hemisphere", PLAIN, "n s", "lat"),
    ("lon_hemisphere", PLAIN, "e w", "lon"),
    ("lat_hemisphere", VAGUE, "hemisphere", ""),
    ("lat_minutes", PLAIN, "lat minutes", "gps position vessel"),
    ("lon_minutes", PLAIN, "lon minutes", "gps position vessel"),
    ("lat_deg", PLAIN, "lat", "gps position vessel n s"),
    ("lon_deg", PLAIN, "lon", "gps position vessel e w"),
    (TRUE_WIND, PLAIN, "wind true|tws|ground", "speed direction angle"),
    (TRUE_WIND, PLAIN, "tws", ""),
    ("wind_side", PLAIN, "wind side", "relative"),
    ("wind_rel_speed_ms", EXACT, "wind relative speed", "vessel"),
    ("wind_rel_speed_ms", EXACT, "aws", "relative wind speed"),
    ("wind_rel_speed_ms", PLAIN, "relative speed", ""),
    ("wind_rel_dir_deg", EXACT, "wind relative direction|angle", "vessel fore"),
    ("wind_rel_dir_deg", EXACT, "awa", "relative wind direction angle"),
    ("wind_rel_speed_ms", VAGUE, "wind speed", "vessel"),
    ("wind_rel_dir_deg", VAGUE, "wind direction|angle", "vessel"),
    ("stw_kt", EXACT, "stw", "speed water log vessel position"),
    ("stw_kt", EXACT, "speed water", "log vessel"),
    ("sog_kt", EXACT, "sog", "speed ground gps vessel position"),
    ("sog_kt", EXACT, "speed ground|gps", "ground gps vessel log"),
    ("stw_kt", EXACT, "speed log", "vessel"),
    (
        "rpm",
        EXACT,
        "rpm|speed shaft|propeller",
        "rpm speed shaft propeller rotational engine vessel",
    ),
    ("rpm", EXACT, "rotational shaft|propeller", "shaft propeller vessel"),
    ("rpm", PLAIN, "rpm", "speed engine vessel"),
    ("rpm", PLAIN, "speed engine", "rotational"),
    ("sog_kt", VAGUE, "speed", "vessel"),
    ("cog_deg", EXACT, "cog", "course ground true gps vessel position"),
    ("cog_deg", EXACT, "course ground|gps", "ground gps true vessel"),
    ("heading_deg", EXACT, "heading", "true vessel course position angle"),
    ("cog_deg", PLAIN, "course|track", "true vessel angle"),
    ("power_kw", EXACT, "power shaft", "propeller engine vessel"),
    ("power_kw", VAGUE, "power engine", "propeller vessel"),
    ("power_kw", PLAIN, "power", "propeller vessel"),
    ("torque_knm", EXACT, "torque shaft", "propeller engine vessel"),
    ("torque_knm", PLAIN, "torque", "propeller engine vessel"),
    ("rudder_deg", PLAIN, "rudder", "angle position vessel"),
    ("draught_fore_m", PLAIN, "draught fore|f", "vessel"),
    ("draught_aft_m", PLAIN, "draught aft|a", "vessel"),
    ("draught_fore_m", PLAIN, "t fore|f", ""),
    ("draught_aft_m", PLAIN, "t aft|a", ""),
    ("draught_mean_m", PLAIN, "draught", "vessel"),
    ("draught_mean_m", VAGUE, "draught mid", "vessel"),
    ("trim_m", PLAIN, "trim", "vessel aft by"),
    ("depth_m", EXACT, "ukc", "depth water vessel"),
    ("depth_m", PLAIN, "depth", "water vessel relative sea"),
    ("hs_m", EXACT, "hs", "wave significant height"),
    ("hs_m", EXACT, "wave significant height", ""),
    ("hs_m", PLAIN, "wave height", ""),
    ("tp_s", PLAIN, "tp", "wave peak period"),
    ("tp_s", PLAIN, "peak period", "wave"),
    ("wave_dir_deg", PLAIN, "wave direction", "true"),
    ("wave_dir_deg", PLAIN, "mwd", ""),
    ("vessel_id", VAGUE, "imo", "vessel id"),
    ("vessel_id", EXACT, "vessel", "name id"),
    ("tag", PLAIN, "tag", "name id"),
    ("tag", VAGUE, "name", ""),
    ("value", PLAIN, "value", "tag"),
    ("unit", PLAIN, "unit", "tag"),
]
_PARSED = [
    (channel, rank, [set(need.split("|")) for need in needs.split()], set(extra.split()))
    for channel, rank, needs, extra in _RULES
]
_OFFSET_NAMES = [{"time", "zone"}, {"tz"}, {"utc", "offset"}, {"time", "zone", "offset"}]
_TIMES = ("time_utc", "date")
_DEVIATION_OF = {channel: name for name, channel in DEVIATIONS.items()}
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_DATE_PATTERN = re.compile(r"\b(d+\W?m+\W?y+|m+\W?d+\W?y+|y+\W?m+\W?d+)(?:t?h+)?\b|\bh+(?::[ms]+)+")
_OTHER_UNITS = {
    *("volt", "volts", "ma", "raw", "pct", "percent", "%", "nmi", "miles", "lbft"),
    *("per", "inch", "inches", "fpm", "fps", "bft", "kgm", "kgfm", "lbf", "tenths", "mrad"),
}
# One letter that stands for a word, by the word that it goes with: "Draft (F)", "Power (P)".
_INITIALS = {
    "draught": {"f": "fore", "a": "aft"},
    "wind": {"r": "relative", "t": "true"},
    **{word: {"p": "port", "s": "starboard"} for word in ("power", "rpm", "torque", "rudder")},
}


@lru_cache(maxsize=16384)
def recognise(header: str, unit_cell: str = "") -> Meaning | None:
    """The meaning of a header, given the cell below it in a units row; None if it has none."""
    if header in MEASURED and not unit_cell:
        return Meaning(header, EXACT, MEASURED[header].unit)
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
    name, unit = _without_unit(short_units(text))
    return _by_words(spellings(name), unit)


def stated_unit(header: str, unit_cell: str, channel: str) -> str | None:
    """The channel's unit as given with a header that need not be recognised."""
    header = short_units(header)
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
        if word := _word_for(inside.lower(), text):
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
            meaning = _by_rule(meanings(spelt[:-count]), unit or suffix)
            if meaning and _takes(meaning.channel, suffix, tail[-1]):
                return meaning
    for at, word in enumerate(spelt[:-1]):
        if len(word) > 1 and word not in ("ps", "rpm") and (inner := unit_named(word)):
            meaning = _by_rule(meanings(spelt[:at] + spelt[at + 1 :]), unit or inner)
            if meaning and meaning.channel in MEASURED and inner in MEASURED[meaning.channel].units:
                return meaning
    # "V" leads as the symbol of a speed, and follows as volts.
    if spelt[:1] == ["v"] and spelt[1:2] in (["stw"], ["sog"]):
        return _by_words(spelt[1:], unit)
    if _OTHER_UNITS & set(spelt) or "v" in spelt:
        return None
    if unit is None and {"shp", "bhp"} & set(spelt):
        unit = "hp"
    return _by_rule(meanings(spelt), unit)


def _takes(channel: str, unit: str, word: str) -> bool:
    """Whether a header's last word is its unit. One letter, as in "Lat N/S", may be a word."""
    if channel in _TIMES:
        return unit in ("s", "m/s")
    if channel == TRUE_WIND:
        return True
    units = CHANNELS[channel].units
    return unit in units or (bool(units) and len(word) > 1 and unit != "s")


def _by_rule(words: set[str], unit: str | None) -> Meaning | None:
    if words - {"vessel", "local", "hours", "h"} in _OFFSET_NAMES:
        return Meaning("utc_offset", PLAIN)
    if unit in ("kW", "MW", "hp") and words - {"p", "load"} in ({"shaft"}, {"engine"}):
        words = words - {"p", "load"} | {"power"}
    if words & FOREIGN:
        return None
    if unit in ("rpm", "rev/s") and words & {"speed", "shaft", "propeller", "engine"}:
        words = words | {"rpm"}
    if "wind" in words and not words & {"speed", "direction", "angle", "side", "aws", "awa"}:
        words = words | {"angle" if unit in ("deg", "rad") else "speed" if unit else "wind"}
    if words == {"utc"} or (words == {"log"} and unit == "kt"):
        words = words | {"time" if "utc" in words else "speed"}
    numbers = {word for word in words if word.isdigit()}
    sides = words & {"port", "starboard", "total"}
    clock = words & {"utc", "local", "start", "end"}
    core = words - numbers - sides - clock - {"mean", "sd"} - ({"side"} if sides else set())
    if numbers and len(core) > 2:
        core -= {"imo"}  # as in the tag path /Fleet/imo9613886/Bridge/Navigation/Latitude
    strange = {word for word in core if not is_known(word) and len(word) > 1}
    for channel, rank, needs, extra in _PARSED:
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
        elif sides - {"total"} or (numbers and channel == "draught_mean_m"):
            return None
        return Meaning(channel, PARTLY_KNOWN if strange else rank, unit, shaft)
    return None


def _survives_strange_words(channel: str, rank: int) -> bool:
    """Whether a maker's name or a tag prefix beside these words leaves their meaning plain."""
    named = ("lat_deg", "lon_deg", "draught_fore_m", "draught_aft_m", "rudder_deg", TRUE_WIND)
    return channel in named or (rank == EXACT and channel != "vessel_id")


def _time(channel: str, rank: int, clock: set[str]) -> Meaning:
    """UTC before an unmarked clock before ship's time; an interval's start before its end."""
    zone = "UTC" if "utc" in clock else "local" if "local" in clock else None
    rank += {"UTC": 20, None: 10, "local": 0}[zone] - 3 * ("end" in clock) - ("start" in clock)
    return Meaning(channel, rank + 10, zone=zone)
