"""Places and courses along a chain of great circles, on a sphere whose minute is a mile."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

_RADIUS_NM = 10_800 / np.pi


@dataclass(frozen=True)
class Places:
    """`leg` counts from 0: the leg that starts at that waypoint."""

    lat_deg: NDArray
    lon_deg: NDArray
    course_deg: NDArray
    leg: NDArray


def leg_lengths_nm(lat_deg: NDArray, lon_deg: NDArray) -> NDArray:
    points = _vectors(lat_deg, lon_deg)
    start, end = points[:-1], points[1:]
    sine = np.linalg.norm(np.cross(start, end), axis=1)
    return _RADIUS_NM * np.arctan2(sine, (start * end).sum(axis=1))


def places_along(lat_deg: NDArray, lon_deg: NDArray, distance_nm: ArrayLike) -> Places:
    """Where a ship is after these distances. Neighbouring waypoints must differ."""
    lengths_nm, points = leg_lengths_nm(lat_deg, lon_deg), _vectors(lat_deg, lon_deg)
    starts_nm = np.cumsum(lengths_nm) - lengths_nm
    leg = np.searchsorted(starts_nm, distance_nm, side="right") - 1
    start = points[leg]
    ahead = np.cross(np.cross(start, points[leg + 1]), start)
    ahead /= np.linalg.norm(ahead, axis=1, keepdims=True)
    angle = ((np.asarray(distance_nm) - starts_nm[leg]) / _RADIUS_NM)[:, None]
    x, y, z = (start * np.cos(angle) + ahead * np.sin(angle)).T
    dx, dy, dz = (ahead * np.cos(angle) - start * np.sin(angle)).T
    return Places(
        lat_deg=np.degrees(np.arctan2(z, np.hypot(x, y))),
        lon_deg=(np.degrees(np.arctan2(y, x)) + 180) % 360 - 180,
        course_deg=np.degrees(np.arctan2(x * dy - y * dx, dz)).round(9) % 360,
        leg=leg,
    )


def _vectors(lat_deg: NDArray, lon_deg: NDArray) -> NDArray:
    lat, lon = np.radians(lat_deg), np.radians(lon_deg)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
