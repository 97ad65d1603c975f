"""How long each sample stands for. A gap in the log is no sample's time."""

import numpy as np
import polars as pl

from ingest.track.timeline import BLOCK_S, HOUR_S, Floats, Timeline, first_known, timelines

LONGEST_STEP_S = 6 * HOUR_S
"""Rows further apart are stray readings, which say nothing of the time between them."""
_GAP_IN_STEPS = 1.5
_STEPS_AROUND = 7


def with_durations(blocks: pl.DataFrame) -> pl.DataFrame:
    """Add `duration_s` to blocks that are sorted by vessel and time.

    A sample lasts until the next one begins. A step half as long again as the usual one around
    it is a gap, and the sample before it lasts one usual step. So a voyage has the same length
    whether it is logged every minute or every hour.
    """
    duration_s = np.empty(blocks.height)
    for log in timelines(blocks, ("first_s", "last_s", "n_rows")):
        duration_s[log.rows] = _durations_s(log)
    return blocks.with_columns(duration_s=duration_s)


def _durations_s(log: Timeline) -> Floats:
    several = log["n_rows"] > 1
    adjoins = np.diff(log.block_s) <= BLOCK_S
    first_s = first_known(log["first_s"], first_known(log["mean_s"], 0.0))
    # In a log that is faster than the blocks, a block takes over from the last at their border.
    from_border = np.r_[False, adjoins & (several[1:] | several[:-1])]
    start_s = log.block_s + np.where(from_border, 0.0, first_s)
    step_s = np.diff(start_s, append=np.inf)

    rows = np.flatnonzero(np.r_[~adjoins, True])
    usual_s = _usual_step_s(step_s[:-1], rows)
    fast = several[rows] | from_border[rows]
    last_s = log.block_s + log["last_s"]
    # The rows of a fast log last a step of their own; one row alone takes that from the last block.
    since_s = np.where(several[rows], log.block_s[rows] + first_s[rows], last_s[rows - 1])
    row_step_s = (last_s[rows] - since_s) / np.maximum(log["n_rows"][rows] - 1, 1)
    own_s = np.minimum(last_s[rows] + row_step_s, log.block_s[rows] + BLOCK_S) - start_s[rows]
    continues = ~fast & (step_s[rows] <= _GAP_IN_STEPS * usual_s)
    step_s[rows] = np.where(
        continues, step_s[rows], np.minimum(np.where(fast, own_s, usual_s), step_s[rows])
    )
    return step_s


def _usual_step_s(step_s: Floats, rows: np.ndarray) -> Floats:
    """The lower median of the steps around each row; one block where there is no rhythm."""
    count = min(len(step_s), _STEPS_AROUND)
    if not count:
        return np.full(len(rows), BLOCK_S)
    first = np.clip(rows - count // 2, 0, len(step_s) - count)
    usual_s = np.sort(step_s[first[:, None] + np.arange(count)], axis=1)[:, (count - 1) // 2]
    return np.where(usual_s <= LONGEST_STEP_S, usual_s, BLOCK_S)
