"""A sample stands for the time until the next; a gap is no one's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ingest.logs.blocks.averaging import average
from pipelines.samples.durations import with_durations


def durations_s(time_s):
    time_us = (np.asarray(time_s) * 1e6).astype(np.int64)
    blocks = average("A", time_us, {"sog_kt": np.ones(len(time_us))}, None, np.empty(0))
    return with_durations(blocks)["duration_s"].to_numpy()


@pytest.mark.parametrize("step_s", [10, 60, 300, 600, 900, 1800, 3600, 4 * 3600])
def test_a_regular_log_lasts_its_rows_times_its_step(step_s):
    rows = max(12, 7200 // step_s)
    found = durations_s(step_s * np.arange(rows))
    assert found == pytest.approx(np.full(len(found), max(step_s, 600)))
    assert found.sum() == pytest.approx(rows * step_s)


@pytest.mark.parametrize("step_s", [60, 300, 600, 900, 3600])
def test_a_gap_is_no_samples_time(step_s):
    time_s = step_s * np.r_[:35, 115:150]
    assert durations_s(time_s).sum() == pytest.approx(70 * step_s)


def test_a_log_that_changes_its_step_keeps_its_length():
    time_s = np.r_[600 * np.arange(36), 6 * 3600 + 3600 * np.arange(18)]
    assert durations_s(time_s).sum() == 24 * 3600


def test_rows_without_a_rhythm_stand_for_one_block_each():
    assert durations_s([0]).tolist() == [600]
    assert durations_s([0, 5 * 86400, 9 * 86400]).tolist() == [600] * 3


@given(st.lists(st.integers(1, 200_000), min_size=1, max_size=60))
def test_no_time_is_counted_twice(steps_s):
    time_s = np.cumsum([0, *steps_s])
    found = durations_s(time_s)
    assert (found > 0).all()
    assert found[:-1].sum() <= time_s[-1] + 1e-6
