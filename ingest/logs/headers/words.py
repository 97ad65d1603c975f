"""A header as words: "ME1_ShaftPow" is {engine, 1, shaft, power}."""

import re
import unicodedata
from functools import lru_cache

# Each line: the word that the rules use, then its other spellings.
_SYNONYMS = """
time zeit uhrzeit tid klockslag hora heure tijd clock
date datum dato fecha day
datetime dateime timestamp stamp dt ts tidpunkt tidspunkt zeitstempel dtg
event report base observation
recorded logged sampled
epoch unix unixtime posix
utc gmt zulu
local lt smt lokal
start begin from
end stop
lat latitude latitud lattitude breite breitengrad breddegrad
lon long lng longitude longitud longtitude laenge lange langengrad lengdegrad
minutes min mins minute seconds
hemisphere hem hemi ns ew indicator
position pos positioningsystem
speed spd velocity vel fart geschwindigkeit hastighet snelheid vitesse velocidad
stw lw sptw
sog vg sovg
water wtr wasser vatten vann vannet vattnet
log speedlog doppler
ground grnd groud gnd grund grunn
gps gnss dgps
heading hdg hdt head gyro stavad
course crs kurs
cog cmg
track
true
rpm revs revolutions revolution rev drehzahl varvtal turtall
rotational rotation
shaft shft welle wellen axel aksel delivered
propeller prop propulsion
engine me eng motor brake maskin
power pow pwr effekt leistung puissance potencia shp bhp
torque tq trq torq drehmoment
rudder rdr rud rudd ruder roder ror
angle ang winkel vinkel
direction dir richtung riktning retning
draught drft dft draft drafts tiefgang djupgaende dypgang
fore fwd forward bow front fp vorn stem
aft astern stern after rear ap achtern
mid midship midships middle amidships
mean avg average ave
trim
wind wnd vind
relative rel apparent app relativ anemometer anemo
aws rws
awa awd rwd rwa
tws
twd
twa
absolute abs theoretical
force bft beaufort bf
current curr currents strom stroem
east eastward eastwards
north northward northwards
south
west
uo
vo
temp temperature tmp temperatur
sst
sw seawater
hindcast era5 noaa cmems service weather
depth dpt dpth tiefe djup dybde echosounder
ukc keel clearance
wave waves seegang
significant sig sign
height ht hgt
sea seabed
hs swh hm0 vhm0 hsig
tp pp1d vtpk
tz t02 tm02 mp2 vtm02
tm t01 tm01 mp1 mwp vtm10
zero
crossing cross upcrossing
mwd vmdr
peak
period periode
port ps prt left lft babord
starboard stbd stb sb right rgt styrbord
side
total tot sum combined comb
fuel foc kraftstoff brennstoff bransle
cons consumption consump consumed verbrauch forbruk
flow flowmeter rate
counter acc accumulated cumulative totalizer totaliser
mass
volume vol
fo
hfo ifo lsfo vlsfo ulsfo hsfo lfo
mgo mdo lsmgo diesel gasoil
inlet supply
outlet return
sd std stdev stddev sigma deviation
vessel ship vsl schiff fartyg
name
id code
imo mmsi callsign
tag tagname signal channel parameter variable sensor metric field item qid measurement key
value val reading
unit units uom
"""

# Words that add nothing to a header's meaning.
_NEUTRAL = """
the and of to at in over ovr through thru thro thr under below made good uber durchs genom gjennom
hull main actual act measured indication feedback inst instant pc nav navigation
bridge system data meter longitudinal transducer no nr number decimal compass output
mapping frequency sounder echo standard dev record logger sample qty detail meta iso oil
"""
NEUTRAL = frozenset(_NEUTRAL.split())

# Words that make a column something else: an order, a model, a limit, another machine.
_FOREIGN = """
aux auxiliary ae dg gen generator generators sg pto pti thruster bt tc turbo turbocharger
pump fan blower boiler blr genset incinerator compressor
hotel reefer battery shore electric electrical cargo
order ordered command cmd demand setpoint set sp request target limit ref reference design
rated nominal mcr max maximum predicted prediction expected estimated est model modelled
calc calculated corrected theory simulated forecast
transverse transversal lateral vertical athwartship drift rot error diff difference
delta loss ratio factor flag valid validity status quality alarm mode count
running run hours elapsed duration steamed since zone offset
destination dest waypoint wp next prev previous last eta etd arrival departure magnetic mag
gust pressure sfoc slip pitch rob level density viscosity index rack cooling gas lng lube
air load distance swell tide tidal surface tank sound energy kwh lag created updated
"""
FOREIGN = frozenset(_FOREIGN.split())

_WORDS = {
    spelling: line.split()[0]
    for line in _SYNONYMS.strip().splitlines()
    for spelling in line.split()
}
_UNIT_WORDS = "kn kt kts knots kw mw hp knm deg degree degrees rad mps kmh kph ms m3 kg kgh lph tpd"
_KNOWN = {*_WORDS, *NEUTRAL, *FOREIGN, *_UNIT_WORDS.split()}
_WITH_DIGITS = r"v?hm0|pp1d|era5|(?:v?tm?0[12]|vtm10)(?!\d)|(?<![a-z])m(?:p[12]|3)"
_CHUNKS = re.compile(rf"{_WITH_DIGITS}|[^\W\d_]+|\d+|[%°]", re.IGNORECASE)
_CAMEL = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^A-Za-z]+")


def spellings(header: str) -> list[str]:
    """The header's words as spelt, in lower case and without accents, however they are joined."""
    letters = unicodedata.normalize("NFKD", header[:200])
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    # Initials are one word: "S.T.W.", "M/E".
    plain = re.sub(r"(?i)\b(?:[a-z]\.){2,}(?:[a-z]\b)?|\b[mad]/[eg]\b", _initials, plain)
    plain = re.sub(r"(?i)echo[ _-]sounder", "echosounder", plain)
    found: list[str] = []
    for chunk in _CHUNKS.findall(plain):
        pieces = [chunk] if _split(chunk.lower()) else _CAMEL.findall(chunk)
        for piece in pieces:
            found += _split(piece.lower()) or [piece.lower()]
    return found


def _initials(match: re.Match[str]) -> str:
    return re.sub(r"\W", "", match[0]) + " "


def meanings(spelt: list[str]) -> set[str]:
    """The words that the rules use, without those that add nothing."""
    return {_WORDS.get(word, word) for word in spelt} - NEUTRAL


def is_known(word: str) -> bool:
    return word in _KNOWN


@lru_cache(maxsize=8192)
def _split(text: str) -> tuple[str, ...]:
    """The fewest known words that spell `text`, or none."""
    if text in _KNOWN:
        return (text,)
    ways = [
        (text[:cut], *rest)
        for cut in range(min(len(text) - 2, 18), 1, -1)
        if text[:cut] in _KNOWN and (rest := _split(text[cut:]))
    ]
    return min(ways, key=len, default=())
