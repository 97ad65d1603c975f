"""A file's times as slots on a lattice, and the two times that stand around a point."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from ingest.errors import InputError
from ingest.metocean.catalogue import Part
from ingest.metocean.lattice import Axis, Ints, as_runs

ADVICE = (
    "From 'ERA5 hourly data on single levels', download significant_height_of_combined_wind_"
    "waves_and_swell, mean_wave_direction and peak_wave_period, or let `rawaves fetch` do it."
)
MONTHLY_MEANS = f"holds monthly means, which say nothing of a passing sea. {ADVICE}"

_HOUR_S = 3600
# By family: the longest step within a file, and the longest between files of one time each.
_PASSING, _SLOW = (6 * _HOUR_S, 6 * _HOUR_S), (7 * 24 * _HOUR_S, 24 * _HOUR_S)
_LONGEST_S = {"waves": _PASSING, "wind": _PASSING, "current": _SLOW, "sea_temp": _SLOW}


class TimeAxis(TypedDict):
    """The fields of a `Part` that tell its times."""

    step_s: int
    offset_s: int
    final_runs: tuple[tuple[int, int, int, int], ...]
    preliminary_runs: tuple[tuple[int, int, int, int], ...]
    reach: int


TIMELESS = TimeAxis(step_s=0, offset_s=0, final_runs=((0, 0, 1, 1),), preliminary_runs=(), reach=1)


def is_final(expver: Any) -> NDArray[np.bool_]:
    """ERA5T is version 5; everything else is final."""
    return np.char.lstrip(np.asarray(expver).astype(str), "0 ").astype("U1") != "5"


def time_axis(seconds: Ints, final: NDArray[np.bool_], family: str) -> TimeAxis:
    """Even steps, with or without holes, are their own lattice. Others go on an hourly one."""
    longest_s, lone_s = _LONGEST_S[family]
    gaps = np.diff(np.unique(seconds)).astype(np.int64)
    step_s, reach = (int(gaps.min()), 1) if len(gaps) else (_HOUR_S, lone_s // _HOUR_S)
    if step_s > longest_s:
        raise InputError(
            f"has a time step of {step_s / _HOUR_S:g} hours; {longest_s // _HOUR_S} is the most "
            f"that follows a passing sea. {ADVICE if family == 'waves' else 'Use shorter steps.'}"
        )
    longer = (gaps > step_s) & (gaps <= _PASSING[0])  # one alone is a hole, two in a row a step
    if np.any(gaps % step_s) or np.any(longer[1:] & longer[:-1]):
        step_s = int(np.gcd.reduce(gaps, initial=_HOUR_S))
        reach = int(gaps[gaps <= longest_s].max()) // step_s
    # Of a time that is there twice, the final one counts, then the later one.
    order = np.lexsort((np.arange(len(seconds)), final))[::-1]
    slots, first = np.unique(seconds[order] // step_s, return_index=True)
    indices = order[first]
    final = final[indices]
    return TimeAxis(
        step_s=step_s,
        offset_s=int(seconds[0] % step_s),
        final_runs=as_runs(slots[final], indices[final]),
        preliminary_runs=as_runs(slots[~final], indices[~final]),
        reach=reach,
    )


def bridge(
    parts: Sequence[Part], slot: Ints, later: NDArray, row: Ints, column: Ints
) -> tuple[Ints, Ints, NDArray]:
    """For points at `slot + later`: their earlier slot, the gap to the next, and its weight.

    Where no part has the slots on both sides of a point, the nearest of the uneven and lone
    times over its place serve, if each reaches the other. Even parts take no share in that: a
    hole in them stays one, and they affect nothing beyond one step.
    """
    gap = (later > 0).astype(np.int64)
    uneven = np.unique(np.concatenate([part.held_slots() for part in parts if part.reach > 1]))
    before = uneven[np.maximum(np.searchsorted(uneven, slot, side="right") - 1, 0)]
    after = uneven[np.minimum(np.searchsorted(uneven, slot + gap), len(uneven) - 1)]
    span = after - before
    some = np.flatnonzero((span > gap) & (span <= max(part.reach for part in parts)))
    back = np.zeros_like(slot)
    back[some], gap[some] = _widened(parts, slot[some], gap[some], row[some], column[some])
    return slot - back, gap, (later + back) / np.maximum(gap, 1)


def _widened(
    parts: Sequence[Part], slot: Ints, gap: Ints, row: Ints, column: Ints
) -> tuple[Ints, Ints]:
    """By how many steps each point's earlier slot moves back, and the gap from there."""
    areas: dict[tuple[Axis, Axis], list[Part]] = defaultdict(list)
    for part in parts:
        areas[part.lat, part.lon].append(part)
    following = slot + gap
    held = np.zeros((2, len(slot)), bool)
    # Distances in steps, and how far the times found there reach.
    distance, reach = np.full((2, len(slot)), 2**40), np.zeros((2, len(slot)), np.int64)
    for (lat, lon), same in areas.items():
        here = np.flatnonzero((lat.file_index()[row] >= 0) & (lon.file_index()[column] >= 0))
        slots = np.concatenate([part.held_slots() for part in same])
        reaches = np.concatenate([np.full(len(part.held_slots()), part.reach) for part in same])
        for side, (sign, at) in enumerate(((-1, slot[here]), (1, following[here]))):
            held[side, here] |= np.isin(at, slots)
            order = np.lexsort((-reaches, sign * slots))
            order = order[reaches[order] > 1]
            ahead = np.append(sign * slots[order], 2**41)
            found = np.searchsorted(ahead, sign * at)
            steps, reaching = ahead[found] - sign * at, np.append(reaches[order], 0)[found]
            old = distance[side, here]
            nearer = (steps < old) | ((steps == old) & (reaching > reach[side, here]))
            distance[side, here[nearer]], reach[side, here[nearer]] = (
                steps[nearer],
                reaching[nearer],
            )
    wide = gap + distance.sum(axis=0)
    bridged = ~held.all(axis=0) & (wide <= reach.min(axis=0))
    return np.where(bridged, distance[0], 0), np.where(bridged, wide, gap)
