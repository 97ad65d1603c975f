"""Decide which fixes to believe, and which of them have the wrong sign.

The track is cut into legs wherever it jumps, bounces off the equator or a meridian at which
longitude changes sign, or has a long gap. Each leg can be read as logged or mirrored. The chain
of readings that the ship can have sailed and that holds the most time is believed. No fix is
trusted for coming first, so a bad first fix costs only itself.
"""

from dataclasses import dataclass

import numpy as np

from ingest.track.reckoning import NM_PER_DEG, Reckoning, displacement_nm
from ingest.track.timeline import (
    BLOCK_S,
    HOUR_S,
    LONGEST_STEP_S,
    Flags,
    Floats,
    Indices,
    Timeline,
)

# The four readings of a leg: as logged, latitude mirrored, longitude mirrored, both.
LAT_SIGN = np.array([1.0, -1.0, 1.0, -1.0])
LON_SIGN = np.array([1.0, 1.0, -1.0, -1.0])
AS_LOGGED, BOTH_MIRRORED, DISBELIEVED = 0, 3, -1

BREAK_COST_S = 24 * HOUR_S
"""A jump is accepted as unexplained rather than give up more than this much track."""
SLOW_LOG_COST_S = 0.9 * BLOCK_S
"""For a step that the ship's usual speed covers: the logged speed may be what is wrong."""
LEGS_LOOKED_BACK = 24
LEAST_EVIDENCE_NM = 10.0
TURNED_BELOW = 0.98
"""Distance made good over distance run, below which a course counts as varied."""


@dataclass(frozen=True)
class _Legs:
    first: Indices  # rows of the timeline
    last: Indices
    worth_s: Floats  # leg by reading


def believe(log: Timeline, fixes: Indices, reckoning: Reckoning) -> Indices:
    """For each of the rows `fixes`, its reading: an index into the signs, or DISBELIEVED."""
    lat, lon = log["lat_deg"][fixes], log["lon_deg"][fixes]
    east_nm, north_nm = displacement_nm(lat[:-1], lon[:-1], lat[1:], lon[1:])
    reach_nm = np.diff(reckoning.reach_nm[fixes]) + reckoning.slack_nm[fixes[1:]]
    jumps = east_nm**2 + north_nm**2 > reach_nm**2
    logged_east_nm = np.diff(reckoning.east_nm[fixes])
    logged_north_nm = np.diff(reckoning.north_nm[fixes])

    cuts = jumps | (np.diff(log.time_s[fixes]) > LONGEST_STEP_S + BLOCK_S)
    cuts |= _bounces(lat, lat, logged_north_nm)
    cuts |= _bounces(lon, np.minimum(np.abs(lon), 180 - np.abs(lon)), 3 * logged_east_nm)
    starts = np.concatenate(([0], np.flatnonzero(cuts) + 1))
    stops = np.append(starts[1:], len(fixes))
    lat_votes = _agreement(north_nm, np.where(cuts, 0, logged_north_nm), starts)
    lon_votes = _agreement(east_nm, np.where(cuts, 0, logged_east_nm), starts)
    if not jumps.any() and min(lat_votes.min(), lon_votes.min()) >= 0:
        return np.full(len(fixes), AS_LOGGED)

    first, last = fixes[starts], fixes[stops - 1]
    likelihood = _likelihood(LAT_SIGN, lat[starts], lat_votes)
    likelihood *= _likelihood(LON_SIGN, lon[starts], lon_votes)
    duration_s = log.time_s[last] - log.time_s[first] + BLOCK_S
    legs = _Legs(first, last, duration_s[:, None] * likelihood)
    readings = _best_chain(log, legs, reckoning)
    _doubt_lone_mirrors(readings, reckoning, np.isfinite(log["cog_deg"]).mean() > 0.5)
    if jumps.mean() > 0.5 and (stops - starts)[readings != DISBELIEVED].max() < 3:
        readings[:] = DISBELIEVED  # Among scattered fixes, a few lie within reach by chance.
    return np.repeat(readings, stops - starts)


def _bounces(value_deg: Floats, from_axis_deg: Floats, step_nm: Floats) -> Flags:
    """The steps on both sides of a fix at which a positive coordinate touches an axis."""
    away_nm = np.abs(from_axis_deg) * NM_PER_DEG
    here_nm = away_nm[1:-1]
    touches = (here_nm <= away_nm[:-2]) & (here_nm <= away_nm[2:]) & (value_deg[1:-1] >= 0)
    touches &= here_nm < np.abs(step_nm[1:]) + np.abs(step_nm[:-1])
    cuts = np.zeros(len(step_nm), dtype=bool)
    cuts[1:] = touches
    cuts[:-1] |= touches
    return cuts


def _agreement(moved_nm: Floats, logged_nm: Floats, starts: Indices) -> Floats:
    """Per leg: 1 if the fixes move as the course says, -1 if as its mirror image, else 0."""

    def per_leg(values: Floats) -> Floats:
        return np.add.reduceat(np.append(values, 0.0), starts)

    # A ship that heads nearly along the other axis is set either way by the current.
    logged_nm = np.where(np.abs(logged_nm) > 0.4, logged_nm, 0.0)
    slope = per_leg(moved_nm * logged_nm) / np.maximum(per_leg(logged_nm**2), 1e-9)
    telling = (per_leg(np.abs(logged_nm)) > LEAST_EVIDENCE_NM) & (np.abs(np.abs(slope) - 1) < 0.3)
    return np.sign(slope) * telling


def _likelihood(signs: Floats, logged_deg: Floats, votes: Floats) -> Floats:
    """How readily each leg is read with each sign. A sign is more often lost than gained."""
    mirrored = np.where(logged_deg > 0, 0.7, 0.5)[:, None]
    unproven = np.where(signs > 0, 1.0, mirrored)
    verdict = votes[:, None] * signs
    return np.where(verdict == 0, unproven, np.where(verdict > 0, 1.0, 0.01))


def _best_chain(log: Timeline, legs: _Legs, reckoning: Reckoning) -> Indices:
    """Dynamic programming over legs and readings; returns each leg's reading."""
    count = len(legs.first)
    start_lat, end_lat = (log["lat_deg"][row, None] * LAT_SIGN for row in (legs.first, legs.last))
    start_lon, end_lon = (log["lon_deg"][row, None] * LON_SIGN for row in (legs.first, legs.last))
    score = legs.worth_s.copy()
    came_from = np.full((count, 4), -1)
    leader = 0
    for leg in range(1, count):
        earlier = np.arange(max(leg - LEGS_LOOKED_BACK, 0), leg)
        earlier[0] = min(earlier[0], leader)
        east_nm, north_nm = displacement_nm(
            end_lat[earlier, :, None], end_lon[earlier, :, None], start_lat[leg], start_lon[leg]
        )
        row = legs.first[leg]
        apart_nm = np.hypot(east_nm, north_nm) - reckoning.slack_nm[row]
        too_far, beyond_cruise = (
            apart_nm > (total_nm[row] - total_nm[legs.last[earlier]])[:, None, None]
            for total_nm in (reckoning.reach_nm, reckoning.cruise_nm)
        )
        # Only from one leg to the next: over legs left out, such a reach would cover any jump.
        excused = ~beyond_cruise & (earlier == leg - 1)[:, None, None]
        cost_s = too_far * np.where(excused, SLOW_LOG_COST_S, BREAK_COST_S)
        offers = (score[earlier, :, None] - cost_s).reshape(-1, 4)
        best, gain = offers.argmax(axis=0), offers.max(axis=0)
        score[leg] += np.maximum(gain, 0)
        came_from[leg] = np.where(gain > 0, earlier[best // 4] * 4 + best % 4, -1)
        if score[leg].max() > score[leader].max():
            leader = leg

    readings = np.full(count, DISBELIEVED)
    state = leader * 4 + int(score[leader].argmax())
    while state >= 0:
        readings[state // 4] = state % 4
        state = came_from[state // 4, state % 4]
    return readings


def _doubt_lone_mirrors(readings: Indices, reckoning: Reckoning, by_cog: bool) -> None:
    """Review a chain of which no leg stands as logged, so that only the course speaks for it.

    On one straight course, a wrong heading explains as much as a wrong sign: the fixes stay.
    A course over ground comes from the receiver itself, so against that they cannot stay.
    Two lost signs look like a heading that is 180° out: neither can be believed.
    """
    if (readings == AS_LOGGED).any():
        return
    made_good_nm = np.hypot(reckoning.east_nm[-1], reckoning.north_nm[-1])
    if made_good_nm > TURNED_BELOW * reckoning.run_nm[-1]:
        readings[readings != DISBELIEVED] = DISBELIEVED if by_cog else AS_LOGGED
    elif np.isin(readings, (BOTH_MIRRORED, DISBELIEVED)).all():
        readings[:] = DISBELIEVED
