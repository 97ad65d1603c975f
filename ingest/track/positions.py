"""Repair what can be shown wrong in a track, and mark the rest."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import polars as pl

from ingest.track.reckoning import NM_PER_DEG, Reckoning, displacement_nm, reckon
from ingest.track.timeline import (
    HOUR_S,
    MAKING_WAY_KT,
    Flags,
    Floats,
    Indices,
    Timeline,
    running_total,
    runs,
    timelines,
    turn_deg,
)
from ingest.track.trust import AS_LOGGED, DISBELIEVED, LAT_SIGN, LON_SIGN, believe

LONGEST_BRIDGE_S = 48 * HOUR_S
ALWAYS_BRIDGED_S = 0.5 * HOUR_S
MISCLOSURE = 0.15
"""Share of the run by which dead reckoning may miss the next good fix: leeway and current."""
STRAIGHT = 0.98
"""Without a course, distance made good over distance run that shows a straight line."""

WIDEST_CORNER_NM = 20.0
"""How far off that line a ship that turned once may have been: under half a wave model's cell."""

FROZEN_FIX = "frozen fix replaced"

_CHANNELS = ("lat_deg", "lon_deg", "cog_deg", "heading_deg", "position_resolution_deg")


class _Repair(IntEnum):
    """The first three equal the mirrored readings of `trust`."""

    LATITUDE_SIGN = 1
    LONGITUDE_SIGN = 2
    BOTH_SIGNS = 3
    JUMP = 4
    STRETCH = 5
    FROZEN_FIX = 6
    STRAIGHT_STRETCH = 7
    STRAIGHT_FROZEN_FIX = 8
    WHOLE_DEGREES = 9


_WORDS = {
    _Repair.LATITUDE_SIGN: "sign of latitude restored",
    _Repair.LONGITUDE_SIGN: "sign of longitude restored",
    _Repair.BOTH_SIGNS: "signs of latitude and longitude restored",
    _Repair.JUMP: "jump replaced from the neighbouring fixes",
    _Repair.STRETCH: "unreachable stretch replaced by dead reckoning",
    _Repair.FROZEN_FIX: f"{FROZEN_FIX} by dead reckoning",
    _Repair.STRAIGHT_STRETCH: "unreachable stretch replaced by a straight line",
    _Repair.STRAIGHT_FROZEN_FIX: f"{FROZEN_FIX} by a straight line",
    _Repair.WHOLE_DEGREES: "lost whole degrees restored",
}


@dataclass(frozen=True)
class _Track:
    """Arrays that are filled in place."""

    lat_deg: Floats
    lon_deg: Floats
    ok: Flags
    repair: Indices


def repair_positions(blocks: pl.DataFrame) -> pl.DataFrame:
    """Repair `lat_deg` and `lon_deg`, note it in `position_repair`, and add `position_ok`.

    `blocks` is sorted by vessel and time. A fix that is neither believed nor repaired stays as
    logged, with `position_ok` false; half a fix, 0/0 and impossible values become null.
    """
    height = blocks.height
    lat, lon = np.empty(height), np.empty(height)
    ok, repair = np.zeros(height, dtype=bool), np.zeros(height, dtype=np.intp)
    for log in timelines(blocks, _CHANNELS):
        _repair(log, _Track(lat[log.rows], lon[log.rows], ok[log.rows], repair[log.rows]))

    done = pl.Series([None, *(_WORDS[kind] for kind in _Repair)]).gather(repair)
    if "position_repair" in blocks.columns and blocks["position_repair"].null_count() < height:
        earlier = blocks["position_repair"]
        done = (earlier + "; " + done).fill_null(earlier).fill_null(done)
    lon[lon >= 180] -= 360
    lon[lon < -180] += 360
    return blocks.with_columns(
        lat_deg=pl.Series(lat, nan_to_null=True),
        lon_deg=pl.Series(lon, nan_to_null=True),
        position_repair=done,
        position_ok=pl.Series(ok),
    )


def _repair(log: Timeline, track: _Track) -> None:
    lat, lon = log["lat_deg"], log["lon_deg"]
    logged = (np.abs(lat) <= 90) & (np.abs(lon) <= 360) & ((lat != 0) | (lon != 0))
    track.lat_deg[:] = np.where(logged, lat, np.nan)
    track.lon_deg[:] = np.where(logged, lon, np.nan)
    if not logged.any():
        return
    reckoning = reckon(log)
    stale = logged & _stale(log, reckoning)
    fixes = np.flatnonzero(logged & ~stale)
    readings = believe(log, fixes, reckoning)
    track.ok[fixes] = readings != DISBELIEVED

    mirrored, reading = fixes[readings > AS_LOGGED], readings[readings > AS_LOGGED]
    track.lat_deg[mirrored] *= LAT_SIGN[reading]
    track.lon_deg[mirrored] *= LON_SIGN[reading]
    track.repair[mirrored] = reading

    for start, stop in zip(*runs(~track.ok), strict=True):
        if start == 0 or stop == len(log) or not logged[start:stop].any():
            continue
        rows = start + np.flatnonzero(logged[start:stop])
        with_ends = np.r_[start - 1, rows, stop]
        if not stale[rows].any() and _restore_degrees(track, reckoning, with_ends):
            track.ok[rows], track.repair[rows] = True, _Repair.WHOLE_DEGREES
        elif (bridge := _bridge(log, track, reckoning, start - 1, stop)) is not None:
            *path, is_line = bridge
            track.lat_deg[rows], track.lon_deg[rows] = (part[rows - start + 1] for part in path)
            track.ok[rows] = True
            kind = _Repair.STRAIGHT_STRETCH if is_line else _Repair.STRETCH
            frozen = _Repair.STRAIGHT_FROZEN_FIX if is_line else _Repair.FROZEN_FIX
            kind = _Repair.JUMP if len(rows) == 1 else kind
            track.repair[rows] = np.where(stale[rows], frozen, kind)


def _restore_degrees(track: _Track, reckoning: Reckoning, rows: Indices) -> bool:
    """Mend fixes whose minutes are right, if each step then matches the run and the track closes.

    The first and the last of `rows` are good fixes.
    """
    run_nm = np.diff(reckoning.run_nm[rows])
    if len(rows) < 5 or reckoning.blind[rows[-1]] > reckoning.blind[rows[0]]:
        return False
    paths = []
    for logged_deg in (track.lat_deg[rows], track.lon_deg[rows]):
        steps_deg = np.diff(logged_deg)
        paths.append(logged_deg[0] + running_total(steps_deg - np.rint(steps_deg)))
        if abs(turn_deg(paths[-1][-1] - logged_deg[-1])) > 0.5:
            return False
    lat, lon = paths
    apart_nm = np.hypot(*displacement_nm(lat[:-1], lon[:-1], lat[1:], lon[1:]))
    if (np.abs(apart_nm - run_nm) > MISCLOSURE * run_nm + reckoning.slack_nm[rows[1:]]).any():
        return False
    track.lat_deg[rows[1:-1]], track.lon_deg[rows[1:-1]] = lat[1:-1], turn_deg(lon[1:-1])
    return True


def _stale(log: Timeline, reckoning: Reckoning) -> Flags:
    """Fixes that repeat although the ship has since run further than their resolution hides."""
    moved = np.ones(len(log), dtype=bool)
    moved[1:] = (np.diff(log["lat_deg"]) ** 2 + np.diff(log["lon_deg"]) ** 2) > 1e-16
    moved[1:] |= np.isnan(log["lat_deg"][:-1] + log["lon_deg"][:-1])
    since = np.maximum.accumulate(np.where(moved, np.arange(len(log)), 0))
    # The step in which a ship stops counts half of its speed, so alone it proves nothing.
    after = np.minimum(since + 1, len(log) - 1)
    start = np.where(log.top_speed_kt[after] >= MAKING_WAY_KT, since, after)
    return reckoning.run_nm - reckoning.run_nm[start] > reckoning.slack_nm


def _bridge(
    log: Timeline, track: _Track, reckoning: Reckoning, before: int, after: int
) -> tuple[Floats, Floats, bool] | None:
    """Positions from one good fix to the next, and whether they lie on a mere straight line.

    None if the log does not show the way.
    """
    rows = slice(before, after + 1)
    elapsed_s = log.time_s[rows] - log.time_s[before]
    lat, lon = track.lat_deg, track.lon_deg
    east_nm, north_nm = displacement_nm(lat[before], lon[before], lat[after], lon[after])
    apart_nm = np.hypot(east_nm, north_nm)
    slack_nm = reckoning.slack_nm[after]
    reach_nm = reckoning.reach_nm[after] - reckoning.reach_nm[before] + slack_nm
    if elapsed_s[-1] > LONGEST_BRIDGE_S or apart_nm > reach_nm:
        return None

    run_nm = reckoning.run_nm[rows] - reckoning.run_nm[before]
    path_east_nm = reckoning.east_nm[rows] - reckoning.east_nm[before]
    path_north_nm = reckoning.north_nm[rows] - reckoning.north_nm[before]
    missed_nm = np.hypot(east_nm - path_east_nm[-1], north_nm - path_north_nm[-1])
    steered = reckoning.unsteered[after] == reckoning.unsteered[before]
    reckoned = bool(steered and missed_nm <= MISCLOSURE * run_nm[-1] + slack_nm)
    if reckoned:
        share = elapsed_s / elapsed_s[-1]
    else:
        path_east_nm = path_north_nm = np.zeros(len(run_nm))
        measured = reckoning.blind[after] == reckoning.blind[before]
        straight = measured and apart_nm + slack_nm >= STRAIGHT * run_nm[-1]
        straight &= run_nm[-1] ** 2 - (apart_nm + slack_nm) ** 2 <= (2 * WIDEST_CORNER_NM) ** 2
        if not straight and elapsed_s[-1] > ALWAYS_BRIDGED_S:
            return None
        share = run_nm / run_nm[-1] if straight and run_nm[-1] > 0 else elapsed_s / elapsed_s[-1]

    path_lat = lat[before] + path_north_nm / NM_PER_DEG
    path_lat += share * (lat[after] - path_lat[-1])
    steps_deg = np.diff(path_east_nm, prepend=0.0) / NM_PER_DEG / np.cos(np.radians(path_lat))
    path_lon = lon[before] + np.cumsum(steps_deg)
    return path_lat, turn_deg(path_lon + share * turn_deg(lon[after] - path_lon[-1])), not reckoned
