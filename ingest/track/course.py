"""Course from the fixes, for blocks with neither a heading nor a course over ground."""

import numpy as np

from ingest.track.reckoning import displacement_nm, resolution_nm
from ingest.track.timeline import HOUR_S, Floats, Timeline

BASELINE_IN_RESOLUTIONS = 8.0
"""Rounding then turns a course by about 3° (one standard deviation) at most."""
SHORTEST_BASELINE_NM = 0.2
WIDEST_HALF_WINDOW_S = HOUR_S


def track_course_deg(log: Timeline) -> Floats:
    """The bearing between good fixes before and after each block, never across a gap.

    The window widens until the fixes are far enough apart for their resolution: positions to
    the nearest minute need 8 miles. A ship that hardly moves has no course.
    """
    course_deg = np.full(len(log), np.nan)
    wanted = np.isnan(log["heading_deg"]) & np.isnan(log["cog_deg"])
    if not wanted.any():
        return course_deg
    fixes = np.flatnonzero(log["position_ok"] > 0)
    lat, lon = log["lat_deg"][fixes], log["lon_deg"][fixes]
    time_s, stretch = log.time_s[fixes], log.stretch[fixes]
    earliest = np.searchsorted(stretch, stretch, side="left")
    latest = np.searchsorted(stretch, stretch, side="right") - 1
    baseline_nm = np.maximum(
        BASELINE_IN_RESOLUTIONS * resolution_nm(log)[fixes], SHORTEST_BASELINE_NM
    )
    pending = np.flatnonzero(wanted[fixes])
    for half_width in range(1, 7):
        before = np.maximum(pending - half_width, earliest[pending])
        after = np.minimum(pending + half_width, latest[pending])
        east_nm, north_nm = displacement_nm(lat[before], lon[before], lat[after], lon[after])
        share = np.hypot(east_nm, north_nm) / baseline_nm[pending]
        usable = share >= 0.25
        bearing_deg = np.degrees(np.arctan2(east_nm[usable], north_nm[usable]))
        course_deg[fixes[pending[usable]]] = (bearing_deg + 360) % 360
        pending = pending[(share < 1) & (time_s[after] - time_s[before] < 2 * WIDEST_HALF_WINDOW_S)]
    return course_deg
