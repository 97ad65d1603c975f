"""Every quantity that a log can give, described once: its units and its possible values."""

import math
import re
import unicodedata
from dataclasses import dataclass

from rawaves_core.constants import GRAVITY_MS2, KNOT_MS


@dataclass(frozen=True)
class Channel:
    """`units` maps a unit to its factor; the first is the stored unit, in which the range is."""

    label: str
    units: dict[str, float]
    low: float = -math.inf
    high: float = math.inf

    @property
    def unit(self) -> str:
        return next(iter(self.units), "")


_SPEED = {"kt": 1.0, "m/s": 1 / KNOT_MS, "km/h": 1 / 1.852, "mph": 0.44704 / KNOT_MS}
_WIND = {"m/s": 1.0, "kt": KNOT_MS, "km/h": 1 / 3.6, "mph": 0.44704}
_ANGLE = {"deg": 1.0, "rad": 180 / math.pi}
_LENGTH = {"m": 1.0, "dm": 0.1, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "fathom": 1.8288}
_RPM = {"rpm": 1.0, "rev/s": 60.0, "rad/s": 30 / math.pi}
# "hp" is the metric horsepower of marine engines. The factor of "%MCR" comes from the class.
_POWER = {"kW": 1.0, "MW": 1e3, "W": 1e-3, "hp": 0.73549875, "hp_imperial": 0.74569987}
_TORQUE = {"kNm": 1.0, "Nm": 1e-3, "MNm": 1e3, "tm": GRAVITY_MS2}
_POSITION = {**_ANGLE, "deg.min": 1.0, "nmea": 1.0}
_TIME = dict.fromkeys(
    ("epoch_s", "epoch_ms", "epoch_us", "epoch_ns", "excel", "matlab", "ticks"), 1.0
)

STORED = {
    "lat_deg": Channel("latitude", _POSITION, -90, 90),
    "lon_deg": Channel("longitude", _POSITION, -180, 360),
    "stw_kt": Channel("speed through water", _SPEED, -15, 60),
    "sog_kt": Channel("speed over ground", _SPEED, -15, 60),
    "heading_deg": Channel("heading", _ANGLE, -180.01, 360.01),
    "cog_deg": Channel("course over ground", _ANGLE, -180.01, 360.01),
    "rpm": Channel("shaft speed", _RPM, -900, 3000),
    "power_kw": Channel("shaft power", {**_POWER, "%MCR": math.nan}, -150_000, 150_000),
    "torque_knm": Channel("shaft torque", _TORQUE, -20_000, 20_000),
    "rudder_deg": Channel("rudder angle", _ANGLE, -180.01, 360.01),
    "draught_fore_m": Channel("draught fore", _LENGTH, 0, 30),
    "draught_aft_m": Channel("draught aft", _LENGTH, 0, 30),
    "wind_rel_speed_ms": Channel("relative wind speed", _WIND, 0, 75),
    "wind_rel_dir_deg": Channel("relative wind direction", _ANGLE, -360.01, 500),
    "depth_m": Channel("depth below the keel", {**_LENGTH, "m_total": 1.0}, 1e-3, 11_000),
    "hs_m": Channel("significant wave height", _LENGTH, 0, 25),
    "tp_s": Channel("peak wave period", {"s": 1.0}, 0.5, 35),
    "wave_dir_deg": Channel("wave direction", _ANGLE, -180.01, 360.01),
    "fuel_kg_h": Channel("fuel flow", {"kg/h": 1.0, "t/h": 1e3, "t/d": 1e3 / 24}, 0, 30_000),
    "sea_temp_c": Channel("sea temperature", {"C": 1.0}, -3, 40),
    "wind_true_speed_ms": Channel("true wind speed", _WIND, 0, 75),
    "wind_true_dir_deg": Channel("true wind direction", _ANGLE, -180.01, 360.01),
    "current_east_ms": Channel("current towards the east", _WIND, -8, 8),
    "current_north_ms": Channel("current towards the north", _WIND, -8, 8),
    "tz_s": Channel("zero-crossing wave period", {"s": 1.0}, 0.5, 35),
    "tm_s": Channel("mean wave period", {"s": 1.0}, 0.5, 35),
}

# Deviation column -> the channel whose scatter it gives.
DEVIATIONS = {
    "stw_sd_kt": "stw_kt",
    "sog_sd_kt": "sog_kt",
    "rpm_sd": "rpm",
    "heading_sd_deg": "heading_deg",
    "rudder_sd_deg": "rudder_deg",
    "power_sd_kw": "power_kw",
}

MEASURED = {
    **STORED,
    **{
        name: Channel(f"deviation of {STORED[of].label}", STORED[of].units, 0, STORED[of].high)
        for name, of in DEVIATIONS.items()
    },
    "draught_mean_m": Channel("mean draught", _LENGTH, 0, 30),
    "trim_m": Channel("trim by the stern", {**_LENGTH, "m_by_head": -1.0}, -12, 12),
}

CHANNELS = {
    "vessel_id": Channel("vessel", {}),
    "time_utc": Channel("time", _TIME),
    "date": Channel("date", {}),
    "utc_offset": Channel("hours by which the clock is ahead of UTC", {}),
    **MEASURED,
    "lat_minutes": Channel("minutes of latitude", {}),
    "lon_minutes": Channel("minutes of longitude", {}),
    "lat_hemisphere": Channel("N or S", {}),
    "lon_hemisphere": Channel("E or W", {}),
    "wind_side": Channel("side of the relative wind, P or S", {}),
    "tag": Channel("tag of a long table", {}),
    "value": Channel("value of a long table", {}),
    "unit": Channel("unit of a long table", {}),
}

CIRCULAR = (
    *("lon_deg", "heading_deg", "cog_deg"),
    *("wind_rel_dir_deg", "wave_dir_deg", "wind_true_dir_deg"),
)
DRAUGHTS = ("draught_fore_m", "draught_aft_m", "draught_mean_m")
PER_SHAFT = ("rpm", "power_kw", "torque_knm", "rudder_deg")

_SPELLINGS = {
    "kt": "kt kts kn knt knts knot knots knop knoten nm/h",
    "m/s": "m/s ms mps m/sec ms-1 ms^-1 ms**-1 meters/second metres/second meterspersecond "
    "metrespersecond",
    "km/h": "km/h kmh kph kmph km/hr kmh-1",
    "mph": "mph",
    "deg": "deg degs degree degrees ° o grad degt °t degn dege °n °e dd decimal decimaldegrees "
    "°s °w degw degreesnorth degreeseast degreessouth degreeswest degtrue degreestrue",
    "rad": "rad rads radian radians",
    "m": "m meter meters metre metres mtr mtrs",
    "dm": "dm",
    "cm": "cm",
    "mm": "mm",
    "ft": "ft feet foot",
    "fathom": "fathom fathoms fm",
    "m_by_head": "mbyhead",
    "m_total": "mtotal",
    "rpm": "rpm 1/min r/min rev/min min-1 min^-1 /min u/min",
    "rev/s": "rev/s rps 1/s hz r/s",
    "rad/s": "rad/s",
    "kW": "kw kilowatt kilowatts bkw",
    "MW": "mw megawatt megawatts",
    "W": "w watt watts",
    "hp": "hp ps bhp shp metrichp horsepower",
    "hp_imperial": "hpimperial",
    "%MCR": "%mcr % pct percent mcr% %ofmcr",
    "kNm": "knm kn-m kn*m",
    "Nm": "nm n-m n*m",
    "MNm": "mnm",
    "tm": "tm t-m t*m tfm tonm",
    "s": "s sec secs second seconds",
    "deg.min": "degmin ddmin",
    "nmea": "nmea ddmmmm ddmmmmm ddmmmmmm dddmmmm dddmmmmm dddmmmmmm",
    **{unit: unit.replace("_", "") for unit in _TIME},
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_UNIT_PHRASES = [
    (re.compile(pattern.replace(" ", "[ _-]*"), re.IGNORECASE), unit)
    for pattern, unit in {
        r"(?<![(\[])horse power": " power hp ",
        r"(kilo met(er|re)s?|km) per h(ou)?r?": " kmh ",
        r"(met(er|re)s?|(?<![a-z])m) per s(ec(ond)?)?": " mps ",
        r"(nautical miles?|nm) per h(ou)?r?": " kt ",
        r"miles? per h(ou)?r?": " mph ",
        r"rev(olution)?s? per min(ute)?": " rpm ",
        r"rev(olution)?s? per s(ec(ond)?)?": " rps ",
        r"kilo watts?": " kw ",
        r"mega watts?": " mw ",
        r"kilo newton met(er|re)s?": " knm ",
        r"newton met(er|re)s?": " nm ",
    }.items()
]
_NO_SEPARATORS = str.maketrans({**dict.fromkeys(" _.·⋅()[]"), "−": "-"})


def unit_named(text: str) -> str | None:
    """The usual spelling of a unit, such as "kt" for "[Knots]"; None if it is not one."""
    plain = unicodedata.normalize("NFKC", text).casefold().strip("()[] ")
    if plain in ("dd.mm", "ddd.mm"):
        return "deg.min"
    return _UNITS.get(plain.translate(_NO_SEPARATORS))


def short_units(text: str) -> str:
    """Units of several words as one, so that no part of them passes for a maker's name."""
    for pattern, unit in _UNIT_PHRASES:
        text = pattern.sub(unit, text)
    return text
