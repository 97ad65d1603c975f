"""Trade routes as waypoints (latitude, longitude), joined by great circles. Not for navigation.

A passage is listed from pilot station to pilot station, and sailed from berth to berth, out and
back. The berths are positions of the World Port Index (NGA Pub. 150).
"""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from ingest.track.reckoning import NM_PER_DEG, displacement_nm
from ingest.track.timeline import Floats, running_total

Waypoints = tuple[tuple[float, float], ...]

# fmt: off
_ROTTERDAM, _ALGECIRAS, _SINGAPORE = (52.0, 3.85), (36.05, -5.35), (1.2, 103.9)
_SHANGHAI, _YOKOHAMA, _SANTOS = (30.9, 122.9), (35.0, 139.6), (-24.15, -46.3)
_CHANNEL = (_ROTTERDAM, (51.9, 2.7), (51.05, 1.55), (50.45, 0.6), (49.95, -2.9))
_TO_FINISTERRE = (*_CHANNEL, (48.8, -5.8), (43.2, -9.9))
_TO_ALGECIRAS = (*_TO_FINISTERRE, (38.7, -10.0), (36.7, -9.3), (35.95, -6.2), (35.95, -5.6),
                 _ALGECIRAS)
_TO_CANARIES = (_ALGECIRAS, (35.95, -5.6), (35.9, -6.3), (30.0, -13.9), (28.15, -15.1))
_MALACCA = ((6.2, 95.1), (5.5, 98.0), (3.0, 100.7), (2.0, 102.1), (1.15, 103.45), (1.13, 103.72),
            _SINGAPORE)
_CAPE_TO_SINGAPORE = ((-34.8, 17.8), (-35.3, 20.0), (-34.5, 27.0), (-27.0, 47.0), (-22.5, 58.0),
                      (5.9, 94.3), *_MALACCA)
_TO_SHANGHAI = (_SINGAPORE, (1.3, 104.4), (3.5, 105.0), (10.0, 110.3), (22.0, 118.0),
                (25.3, 120.6), (29.5, 123.2), _SHANGHAI)

ROUTES: dict[str, tuple[Waypoints, ...]] = {
    "north_atlantic": (
        (*_CHANNEL, (49.4, -6.5), (42.0, -50.0), (40.4, -69.3), (40.35, -73.7)),  # New York
        ((40.35, -73.7), (38.5, -74.2), (36.85, -75.7)),  # Norfolk
    ),
    "south_america": (
        _TO_ALGECIRAS,
        _TO_CANARIES,
        ((28.15, -15.1), (27.3, -15.2), (15.0, -21.5), (-8.0, -33.8), (-20.0, -38.3),
         (-23.4, -41.7), _SANTOS),
    ),
    "iberia": (
        ((53.9, 7.8), (53.9, 6.2), (53.4, 4.4), _ROTTERDAM),  # from Bremerhaven
        (*_CHANNEL, (48.8, -5.8), (48.0, -5.8), (43.5, -3.1)),  # Bilbao
        ((43.5, -3.1), (44.1, -7.9), (43.2, -9.9), (38.7, -10.0), (37.9, -9.0)),  # Sines
    ),
    "us_gulf": (
        (*_CHANNEL, (49.0, -6.5), (27.8, -78.0), (27.5, -79.6), (25.2, -79.9), (24.2, -81.2),
         (24.2, -83.2), (28.2, -93.5), (29.2, -94.6)),  # Galveston
    ),
    "asia_europe": (
        _TO_ALGECIRAS,
        (*_TO_CANARIES, (27.3, -15.2), (21.0, -18.0), (11.0, -18.2), *_CAPE_TO_SINGAPORE),
        _TO_SHANGHAI,
    ),
    "brazil_asia": (
        ((-20.4, -40.1), *_CAPE_TO_SINGAPORE),  # from Tubarão
        _TO_SHANGHAI,
    ),
    "transpacific": (
        (_SHANGHAI, (30.9, 130.0), (30.9, 131.0), (33.1, 136.0), (34.4, 139.0), (34.85, 139.2),
         _YOKOHAMA),
        (_YOKOHAMA, (34.75, 139.75), (34.8, 140.4), (45.0, 180.0), (34.35, -121.0),
         (34.1, -119.4), (33.6, -118.25)),  # Los Angeles
    ),
    "iron_ore": (
        ((-20.0, 118.5), (-9.2, 115.75), (-8.2, 115.9), (-4.0, 118.2), (1.0, 119.4), (4.8, 125.4),
         (6.0, 127.0), (13.0, 126.2), (24.0, 123.3), (31.0, 123.8), (35.9, 120.7)),
    ),  # Port Hedland to Qingdao
    "arabian_sea": (
        ((25.2, 56.6), (22.7, 60.2), (7.5, 77.0), (5.7, 80.5), (6.3, 94.3), *_MALACCA),  # Fujairah
        _TO_SHANGHAI,
    ),
    "australia": (
        ((-31.95, 115.55), (-31.9, 115.2), (-34.5, 114.6), (-35.5, 116.5), (-39.1, 143.4),
         (-38.4, 144.55)),  # Fremantle to Melbourne
        ((-38.4, 144.55), (-39.3, 146.4), (-38.0, 150.2), (-34.0, 151.4)),  # Sydney
        ((-34.0, 151.4), (-33.9, 173.0), (-35.2, 174.9), (-36.55, 175.0)),  # Auckland
    ),
}
BERTHS = {
    _ROTTERDAM: (51.9, 4.483), _ALGECIRAS: (36.133, -5.433), _SINGAPORE: (1.283, 103.85),
    _SHANGHAI: (31.217, 121.5), _YOKOHAMA: (35.45, 139.583), _SANTOS: (-23.95, -46.3),
    (40.35, -73.7): (40.7, -74.017), (36.85, -75.7): (36.85, -76.3),
    (28.15, -15.1): (28.15, -15.417), (53.9, 7.8): (53.533, 8.583), (43.5, -3.1): (43.35, -3.05),
    (37.9, -9.0): (37.95, -8.867), (29.2, -94.6): (29.317, -94.783),
    (-20.4, -40.1): (-20.283, -40.25), (33.6, -118.25): (33.75, -118.25),
    (-20.0, 118.5): (-20.317, 118.583), (35.9, 120.7): (36.033, 120.267),
    (25.2, 56.6): (25.173, 56.369), (-31.95, 115.55): (-32.05, 115.75),
    (-38.4, 144.55): (-37.833, 144.967), (-34.0, 151.4): (-33.867, 151.2),
    (-36.55, 175.0): (-36.85, 174.767),
}
# fmt: on

_SPACING_NM = 20.0


@dataclass(frozen=True)
class Passage:
    """From one port to the next, as short rhumb lines. Longitudes run on past the date line."""

    distance_nm: Floats
    lat_deg: Floats
    lon_deg: Floats
    course_deg: Floats
    outbound: bool

    def at(self, distance_nm: Floats) -> tuple[Floats, Floats, Floats]:
        """Latitude, longitude and course at distances from the start."""
        line = np.searchsorted(self.distance_nm[1:-1], distance_nm)
        return (
            np.interp(distance_nm, self.distance_nm, self.lat_deg),
            np.interp(distance_nm, self.distance_nm, self.lon_deg),
            self.course_deg[line],
        )


@cache
def round_trip(route: str) -> tuple[Passage, ...]:
    """The passages of a route, out and back."""
    out = [_passage(waypoints, outbound=True) for waypoints in ROUTES[route]]
    back = [_passage(waypoints[::-1], outbound=False) for waypoints in ROUTES[route][::-1]]
    return (*out, *back)


def _passage(waypoints: Waypoints, outbound: bool) -> Passage:
    lat, lon = np.radians([BERTHS[waypoints[0]], *waypoints, BERTHS[waypoints[-1]]]).T
    corners = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    points = [corners[:1]]
    for start, end in pairwise(corners):
        lines = int(np.degrees(np.arccos(start @ end)) * NM_PER_DEG / _SPACING_NM) + 1
        points.append(np.linspace(start, end, lines + 1)[1:])  # a chord projects on its arc
    x, y, z = np.vstack(points).T
    lat, lon = np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.unwrap(np.arctan2(y, x)))
    east_nm, north_nm = displacement_nm(lat[:-1], lon[:-1], lat[1:], lon[1:])
    course_deg = np.degrees(np.arctan2(east_nm, north_nm))
    return Passage(running_total(np.hypot(east_nm, north_nm)), lat, lon, course_deg, outbound)
