"""Places at sea, and the port that a ship was at or made for.

ports.csv holds 3,768 ports of the World Port Index (NGA Pub. 150, public domain; a copy of 2024
or earlier). A position is that of the harbour, to a minute of arc.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from rawaves_core.angles import fold_180
from rawaves_core.checks import Floats

EARTH_RADIUS_NM = 3440.07

# A merchant ship is likelier to call at a large port than at a small one equally far away.
_DRAW = {"large": 4.0, "medium": 3.0, "small": 2.0}
_POSITION_ERROR_NM = 0.5
# A ship far from a port points at it within this angle, as a rule; in the harbour, anywhere.
_AIM_DEG, _HARBOUR_AIM_DEG, _HARBOUR_NM = 15.0, 120.0, 10.0
_WORST_AIM = 9.0
_CALLED_BEFORE = 5.0


@dataclass(frozen=True)
class Place:
    """A position, and the ship's course there; NaN where that is unknown or she lay still."""

    lat_deg: float
    lon_deg: float
    course_deg: float = math.nan

    def distance_nm(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
        """Along the great circle."""
        here, there = math.radians(self.lat_deg), np.radians(lat_deg)
        east = np.radians(np.subtract(lon_deg, self.lon_deg))
        half = (
            np.sin((there - here) / 2) ** 2 + math.cos(here) * np.cos(there) * np.sin(east / 2) ** 2
        )
        return 2 * EARTH_RADIUS_NM * np.arcsin(np.sqrt(np.minimum(half, 1)))

    def nm_to(self, other: "Place") -> float:
        return float(self.distance_nm(other.lat_deg, other.lon_deg))

    def misaim(self, lat_deg: ArrayLike, lon_deg: ArrayLike, *, astern: bool = False) -> Floats:
        """The squared angle between the course and the way to a place, in its usual sizes."""
        here, there = math.radians(self.lat_deg), np.radians(lat_deg)
        east = np.radians(np.subtract(lon_deg, self.lon_deg))
        north = math.cos(here) * np.sin(there) - math.sin(here) * np.cos(there) * np.cos(east)
        bearing_deg = np.degrees(np.arctan2(np.sin(east) * np.cos(there), north))
        off_deg = fold_180(bearing_deg - self.course_deg - 180 * astern)
        nearness = _HARBOUR_NM / (_HARBOUR_NM + self.distance_nm(lat_deg, lon_deg))
        return np.nan_to_num(off_deg / (_AIM_DEG + _HARBOUR_AIM_DEG * nearness)) ** 2

    def points_at(self, other: "Place", *, astern: bool = False) -> bool:
        return bool(self.misaim(other.lat_deg, other.lon_deg, astern=astern) < _WORST_AIM)


@dataclass(frozen=True)
class Port:
    """`doubt` grows with the distance at which the ship was seen; the least names a port call."""

    row: int
    name: str
    place: Place
    doubt: float


@dataclass(frozen=True)
class _Index:
    """Sorted by latitude."""

    names: list[str]
    lat_deg: Floats
    lon_deg: Floats
    draw: Floats

    def around(self, place: Place, reach_nm: float) -> tuple[np.ndarray, Floats]:
        """The rows of the ports within reach, and their distances."""
        band_deg = (place.lat_deg - reach_nm / 60, place.lat_deg + reach_nm / 60)
        rows = np.arange(*self.lat_deg.searchsorted(band_deg))
        distance_nm = place.distance_nm(self.lat_deg[rows], self.lon_deg[rows])
        return rows[distance_nm <= reach_nm], distance_nm[distance_nm <= reach_nm]

    def port(self, row: int, distance_nm: float) -> Port:
        place = Place(float(self.lat_deg[row]), float(self.lon_deg[row]))
        doubt = (distance_nm + _POSITION_ERROR_NM) / self.draw[row]
        return Port(int(row), self.names[row], place, float(doubt))


@cache
def _index() -> _Index:
    ports = pl.read_csv(Path(__file__).with_name("ports.csv")).sort("lat_deg", "lon_deg", "name")
    draw = ports["size"].replace_strict(_DRAW, default=1.0)
    return _Index(
        ports["name"].to_list(), *(c.to_numpy() for c in (*ports["lat_deg", "lon_deg"], draw))
    )


def port_at(place: Place, reach_nm: float) -> Port | None:
    """The likeliest port within reach of a ship that lies at `place`."""
    return _port_at(round(place.lat_deg, 2), round(place.lon_deg, 2), reach_nm)


@lru_cache(maxsize=10_000)
def _port_at(lat_deg: float, lon_deg: float, reach_nm: float) -> Port | None:
    """Ships come back to the same berths, and the index is no finer than a mile."""
    index = _index()
    rows, distance_nm = index.around(Place(lat_deg, lon_deg), reach_nm)
    if not len(rows):
        return None
    best = np.argmin((distance_nm + _POSITION_ERROR_NM) / index.draw[rows])
    return index.port(rows[best], distance_nm[best])


def port_between(
    last_seen: Place, seen_again: Place, reach_nm: float, called_at: Collection[int]
) -> Port | None:
    """The likeliest port of a call in a gap, in which the ship can have sailed `reach_nm`.

    It lies ahead of where she was last seen and astern of where she was seen again, and most
    often close to one of the two. `called_at` has the rows of the ports that she is known to use.
    """
    index = _index()
    rows, in_nm = index.around(last_seen, reach_nm)
    lat_deg, lon_deg = index.lat_deg[rows], index.lon_deg[rows]
    out_nm = seen_again.distance_nm(lat_deg, lon_deg)
    misaim = last_seen.misaim(lat_deg, lon_deg) + seen_again.misaim(lat_deg, lon_deg, astern=True)
    # An end at which she lay in a port is no sign of a second call next to it.
    ends_nm = [nm for nm, at in ((in_nm, last_seen), (out_nm, seen_again)) if at.course_deg >= 0]
    near_nm = np.min(ends_nm or [in_nm, out_nm], axis=0)
    cost = misaim + 2 * np.log((near_nm + _POSITION_ERROR_NM) / index.draw[rows])
    cost -= _CALLED_BEFORE * np.isin(rows, list(called_at))
    cost[(in_nm + out_nm > reach_nm) | (misaim > _WORST_AIM)] = np.inf
    if not np.isfinite(cost).any():
        return None
    best = np.argmin(cost)
    return index.port(rows[best], near_nm[best])
