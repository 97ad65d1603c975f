"""Draw a few boxes around a month's tracks, trading bytes against jobs in the queue."""

import numpy as np
from numpy.typing import NDArray

from ingest.cds.request import bytes_per_field, fields_per_day

MAX_BOXES = 8
# A job's price in bytes: its turn in the queue, and each field, which the CDS has to read whole
# however small the box. A cut must save more than it costs.
_JOB_BYTES = 10e6
_FIELD_BYTES = 10e3
# An empty stretch this wide always separates boxes, so that the two halves of a Pacific crossing
# never become a band around the globe.
_OCEAN_DEG = 60

# Columns of a table of patches.
DAY, NORTH, WEST, SOUTH, EAST = range(5)


def group(kind: str, patches: NDArray) -> list[NDArray[np.intp]]:
    """The rows of `patches` that go into each box. The best cut is made until none pays."""
    order = np.argsort(patches[:, WEST], kind="stable")
    gaps = patches[order[1:], WEST] - np.maximum.accumulate(patches[order[:-1], EAST])
    groups = np.split(order, np.flatnonzero(gaps >= _OCEAN_DEG) + 1)
    cuts = [_best_cut(kind, patches, rows) for rows in groups]
    while len(groups) < MAX_BOXES:
        best = max(range(len(cuts)), key=lambda n: cuts[n][0])
        saving, halves = cuts[best]
        if saving <= 0:
            break
        groups[best : best + 1] = halves
        cuts[best : best + 1] = [_best_cut(kind, patches, rows) for rows in halves]
    return groups


def _best_cut(kind: str, patches: NDArray, rows: NDArray) -> tuple[float, list[NDArray]]:
    """The most that one cut in time, longitude or latitude saves, and the two sides."""
    best: tuple[float, list[NDArray]] = (0.0, [])
    if len(rows) < 2:
        return best
    for column in (DAY, WEST, SOUTH):
        order = rows[np.argsort(patches[rows, column], kind="stable")]
        before = _running_cost(kind, patches[order])
        after = _running_cost(kind, patches[order[::-1]])[::-1]
        savings = before[-1] - before[:-1] - after[1:]
        at = int(np.argmax(savings))
        if savings[at] > best[0]:
            best = (float(savings[at]), [order[: at + 1], order[at + 1 :]])
    return best


def _running_cost(kind: str, patches: NDArray) -> NDArray:
    """The price of one box around the first patch, the first two, and so on."""
    is_new_day = np.zeros(len(patches), bool)
    is_new_day[np.unique(patches[:, DAY], return_index=True)[1]] = True
    north, east = np.maximum.accumulate(patches[:, [NORTH, EAST]]).T
    south, west = np.minimum.accumulate(patches[:, [SOUTH, WEST]]).T
    per_field = bytes_per_field(kind, north, west, south, east) + _FIELD_BYTES
    return _JOB_BYTES + np.cumsum(is_new_day) * fields_per_day(kind) * per_field
