"""Real ports and the lanes between them. Not for navigation.

Names and positions are those of the World Port Index (NGA Pub. 150).
"""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

EARTH_RADIUS_NM = 3440.07

# fmt: off
PORTS = {
    "Sines": (37.95, -8.867), "Halifax": (44.65, -63.583), "Las Palmas": (28.15, -15.417),
    "Dakar": (14.683, -17.433), "Recife": (-8.05, -34.867), "Bridgetown": (13.1, -59.633),
    "Reykjavik": (64.15, -21.933), "Aberdeen": (57.15, -2.083), "Esbjerg": (55.467, 8.45),
    "Ijmuiden": (52.467, 4.583), "Kushiro Ko": (42.983, 144.367), "Honolulu": (21.3, -157.867),
    "Los Angeles": (33.75, -118.25), "Durban": (-29.867, 31.067), "Port Louis": (-20.15, 57.5),
    "Fremantle": (-32.05, 115.75),
}
_LANES = {
    ("Sines", "Halifax"): ((38.0, -9.6), (44.3, -63.2)),
    ("Sines", "Las Palmas"): ((37.7, -9.3), (28.2, -15.2)),
    ("Las Palmas", "Dakar"): ((27.9, -15.2), (21.0, -17.9), (14.6, -17.7)),
    ("Dakar", "Recife"): ((14.4, -17.6),),
    ("Recife", "Bridgetown"): ((-7.8, -34.5), (-4.8, -34.9), (12.9, -59.6)),
    ("Bridgetown", "Halifax"): ((13.3, -59.9), (44.3, -63.4)),
    ("Halifax", "Reykjavik"): ((44.4, -63.2), (46.2, -52.6), (64.2, -22.9)),
    ("Reykjavik", "Aberdeen"): ((64.2, -22.9), (63.6, -23.1), (62.9, -19.0), (59.6, -2.1),
                                (57.4, -1.4)),
    ("Sines", "Ijmuiden"): ((38.6, -9.9), (43.2, -9.9), (48.8, -5.8), (50.4, 0.6), (51.1, 1.7),
                            (52.4, 4.0)),
    ("Ijmuiden", "Esbjerg"): ((52.6, 4.2), (53.4, 4.5), (55.35, 8.1)),
    ("Esbjerg", "Aberdeen"): ((55.35, 8.1),),
    ("Kushiro Ko", "Honolulu"): ((42.7, 144.5), (21.1, -158.3)),
    ("Honolulu", "Los Angeles"): ((21.15, -157.7), (21.5, -157.2), (33.6, -118.7)),
    ("Durban", "Port Louis"): ((-26.2, 46.5), (-20.2, 57.2)),
    ("Port Louis", "Fremantle"): ((-19.8, 57.5), (-19.9, 58.0), (-31.9, 115.4)),
}
# fmt: on
_SHALLOW = {("Ijmuiden", "Esbjerg"), ("Esbjerg", "Aberdeen")}

# Each is sailed out and back. A ship changes its trade where a lane leads to the new one's start.
TRADES = {
    "atlantic": ("Halifax", "Sines", "Las Palmas"),
    "pacific": ("Kushiro Ko", "Honolulu", "Los Angeles"),
    "indian": ("Durban", "Port Louis", "Fremantle"),
    "west_africa": ("Sines", "Las Palmas", "Dakar", "Recife"),
    "tropics": ("Dakar", "Recife", "Bridgetown"),
    "north": ("Halifax", "Reykjavik", "Aberdeen"),
    "north_sea": ("Ijmuiden", "Esbjerg", "Aberdeen"),
}


@dataclass(frozen=True)
class Lane:
    """Great circles through waypoints, in steps of a few miles. Angles run on past 360°."""

    run_nm: np.ndarray
    lat_deg: np.ndarray
    lon_deg: np.ndarray
    course_deg: np.ndarray
    shallow: bool

    def at(self, run_nm: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Latitude, longitude and course."""
        lat, lon = (np.interp(run_nm, self.run_nm, v) for v in (self.lat_deg, self.lon_deg))
        return lat, lon, self.course_deg[np.searchsorted(self.run_nm[1:-1], run_nm)]


def joined(start: str, end: str) -> bool:
    return (start, end) in _LANES or (end, start) in _LANES


@cache
def lane(start: str, end: str) -> Lane:
    between = _LANES[start, end] if (start, end) in _LANES else _LANES[end, start][::-1]
    lat, lon = np.radians([PORTS[start], *between, PORTS[end]]).T
    corners = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    chords = [
        np.linspace(a, b, int(np.arccos(a @ b) * EARTH_RADIUS_NM / 10) + 2)[1:]
        for a, b in pairwise(corners)
    ]
    x, y, z = np.vstack([corners[:1], *chords]).T
    lat, lon = np.arctan2(z, np.hypot(x, y)), np.unwrap(np.arctan2(y, x))
    east, north = np.diff(lon) * np.cos((lat[1:] + lat[:-1]) / 2), np.diff(lat)
    run_nm = np.append(0, np.cumsum(np.hypot(east, north))) * EARTH_RADIUS_NM
    shallow = bool({(start, end), (end, start)} & _SHALLOW)
    return Lane(run_nm, *np.degrees([lat, lon]), np.degrees(np.arctan2(east, north)), shallow)
