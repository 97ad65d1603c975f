"""Every quantity that a log can give, described once: its units and its possible values."""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache

from rawaves_core.constants import GRAVITY_MS2, KNOT_MS


@dataclass(frozen=True)
class Channel:
    """`units` maps a unit to its factor; the first is the stored unit, in which the range is.

    A unit's `offset` is added after its factor. A factor of NaN says that no factor will do.
    """

    label: str
    units: dict[str, float]
    low: float = -math.inf
    high: float = math.inf
    offsets: dict[str, float] = field(default_factory=dict)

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
_FROM = {**_ANGLE, "deg_to": 1.0}
_CURRENT = {**_WIND, "cm/s": 0.01}
_PERIOD = {"s": 1.0}
# Fuel is a rate or an amount, by mass or by volume. The factor of a volume gives litres.
_MASSES = {"kg": 1.0, "t": 1e3}
_VOLUMES = {"l": 1.0, "m3": 1e3, "gal": 3.785411784}
_PER_HOUR = {"h": 1.0, "d": 1 / 24, "min": 60.0, "s": 3600.0}
_FUEL = {
    **{
        f"{amount}/{time}": size * per_hour
        for time, per_hour in _PER_HOUR.items()
        for amount, size in (_MASSES | _VOLUMES).items()
    },
    **_MASSES,
    **_VOLUMES,
}
FUEL_VOLUMES = frozenset(unit for unit in _FUEL if unit.partition("/")[0] in _VOLUMES)
FUEL_AMOUNTS = frozenset(_MASSES | _VOLUMES)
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
    "tp_s": Channel("peak wave period", _PERIOD, 0.5, 35),
    "wave_dir_deg": Channel("wave direction", _FROM, -180.01, 360.01, {"deg_to": 180.0}),
    "fuel_kg_h": Channel("main engines' fuel flow", _FUEL, 0, 30_000),
    "sea_temp_c": Channel(
        "sea temperature", {"C": 1.0, "K": 1.0, "F": 5 / 9}, -3, 40, {"K": -273.15, "F": -160 / 9}
    ),
    "wind_true_speed_ms": Channel("true wind speed", {**_WIND, "bft": math.nan}, 0, 75),
    "wind_true_dir_deg": Channel("true wind direction", _FROM, -180.01, 360.01, {"deg_to": 180.0}),
    "current_east_ms": Channel("current towards the east", _CURRENT, -8, 8),
    "current_north_ms": Channel("current towards the north", _CURRENT, -8, 8),
    "tz_s": Channel("zero-crossing wave period", _PERIOD, 0.5, 35),
    "tm_s": Channel("mean wave period", _PERIOD, 0.5, 35),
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
    "wind_true_angle_deg": Channel("true wind's angle from ahead", _ANGLE, -180.01, 360.01),
    "current_speed_ms": Channel("speed of the current", _CURRENT, 0, 8),
    "current_dir_deg": Channel(
        "direction of the current", {**_ANGLE, "deg_from": 1.0}, -180.01, 360.01, {"deg_from": 180}
    ),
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
ANGLES = (*CIRCULAR[1:], "rudder_deg", "wind_true_angle_deg", "current_dir_deg")
AXES = ("lat_deg", "lon_deg")
SPEEDS = ("stw_kt", "sog_kt")
DRAUGHTS = ("draught_fore_m", "draught_aft_m", "draught_mean_m")
PER_SHAFT = ("rpm", "power_kw", "torque_knm", "rudder_deg", "fuel_kg_h")
# These may come in several columns: for each shaft or engine, or from the gauge on each side.
IN_PARTS = (*PER_SHAFT, *DRAUGHTS)
# A sample stands without these, so a fault in one costs its cell, and never its row or file.
EXTRAS = frozenset(
    ["fuel_kg_h", "sea_temp_c", "tz_s", "tm_s"]
    + [name for name in MEASURED if name.startswith(("wind_true", "current"))]
)

_SPELLINGS = {
    "kt": "kt kts kn knt knts knot knots knop knoten nm/h",
    "m/s": "m/s ms mps m/sec ms-1 ms^-1 ms**-1 meters/second metres/second meterspersecond "
    "metrespersecond meter/second metre/second",
    "cm/s": "cm/s cms cm/sec cms-1",
    "bft": "bft beaufort bf",
    "C": "c °c ºc oc degc degreec degreesc celsius degreecelsius degreescelsius",
    "K": "k °k degk kelvin",
    "F": "f °f ºf degf degreef degreesf fahrenheit degreesfahrenheit",
    "deg_to": "degto",
    "deg_from": "degfrom",
    "km/h": "km/h kmh kph kmph km/hr kmh-1",
    "mph": "mph",
    "deg": "deg degs degree degrees ° o grad degt °t degn dege °n °e dd decimal decimaldegrees "
    "°s °w degw degreesnorth degreeseast degreessouth degreeswest degtrue degreestrue "
    "degreenorth degreeeast",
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
_AMOUNT_SPELLINGS = {
    "kg": "kg kgs kilogram kilograms",
    "t": "t mt ton tons tonne tonnes",
    "l": "l ltr ltrs litre litres liter liters",
    "m3": "m3 m^3 cbm",
    "gal": "gal gallon gallons usg",
}
_TIME_SPELLINGS = {"h": "h hr hour", "d": "d day 24h", "min": "min", "s": "s sec"}
_SPELLINGS |= _AMOUNT_SPELLINGS | {
    f"{amount}/{time}": " ".join(f"{a}/{t}" for a in amounts.split() for t in times.split())
    for amount, amounts in _AMOUNT_SPELLINGS.items()
    for time, times in _TIME_SPELLINGS.items()
}
_SPELLINGS["kg/h"] += " kgh kgph kghr kgh-1"
_SPELLINGS["t/h"] += " tph"
_SPELLINGS["t/d"] += " tpd mtpd"
_SPELLINGS["l/h"] += " lph lh"
_SPELLINGS["l/min"] += " lpm"
_SPELLINGS["m3/h"] += " m3h"
_SPELLINGS["gal/h"] += " gph"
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
_PER_TIME = re.compile(r"[ _-]+per[ _-]+(h|hr|hour|d|day|min)(?![a-z])", re.IGNORECASE)
_NO_SEPARATORS = str.maketrans({**dict.fromkeys(" _.·⋅()[]"), "−": "-"})


@lru_cache(maxsize=4096)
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
    return _PER_TIME.sub(r"/\1", text)
