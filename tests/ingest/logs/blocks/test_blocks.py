"""Averaging, and the merge of blocks from several files."""

from itertools import pairwise

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal
from scipy import stats

from ingest.logs.blocks.merging import BLOCK_SCHEMA, merge_blocks
from tests.ingest.logs.fleets import read, voyage, without


def merged(folder, *files):
    frames = [read(folder, file).blocks.with_columns(rank=rank) for rank, file in enumerate(files)]
    return merge_blocks(pl.concat(frames))


def test_means_and_deviations_against_numpy_and_scipy(tmp_path):
    columns = voyage(10, course_deg=0.2)
    blocks = read(tmp_path, columns).blocks
    assert blocks.schema == BLOCK_SCHEMA
    block = blocks.row(0, named=True)
    assert block["power_sd_kw"] == pytest.approx(np.std(columns["power_kw"]))
    assert block["heading_deg"] == pytest.approx(stats.circmean(columns["heading_deg"], 360))
    assert block["heading_sd_deg"] == pytest.approx(stats.circstd(columns["heading_deg"], 360))
    assert (block["first_s"], block["mean_s"], block["last_s"]) == (0, 270, 540)


def test_one_row_has_a_deviation_only_if_it_is_logged(tmp_path):
    blocks = read(tmp_path, voyage(2, 600) | {"STW std": [0.2, 0.3]}).blocks
    assert blocks.select("stw_sd_kt", "rpm_sd").rows() == [(0.2, None), (0.3, None)]


def test_each_channel_comes_from_the_last_file_that_has_it(tmp_path):
    old = voyage(20, 60) | {"rpm": [90] * 20, "depth_m": [50] * 20}
    new = without(old, "depth_m") | {"rpm": [91] * 10 + [""] * 10}
    assert merged(tmp_path, old, new).select("rpm", "depth_m", "n_rows").rows() == [
        (91, 50, 10),
        (90, 50, 10),
    ]


@given(
    cuts=st.lists(st.integers(1, 59), max_size=5, unique=True),
    step_s=st.sampled_from([10, 45, 180, 600]),
    seed=st.integers(0, 99),
)
def test_rows_give_the_same_blocks_in_one_file_or_several(tmp_path, cuts, step_s, seed):
    rng = np.random.default_rng(seed)
    columns = voyage(60, step_s, lon=179.93, course_deg=2.0) | {"heading_sd_deg": rng.random(60)}
    for channel in ("stw_kt", "heading_deg", "power_kw", "wind_rel_dir_deg"):
        columns[channel] = np.where(rng.random(60) < 0.3, np.nan, columns[channel])
    edges = [0, *sorted(cuts), 60]
    parts = [{key: rows[a:b] for key, rows in columns.items()} for a, b in pairwise(edges)]
    files = [parts[i] for i in rng.permutation(len(parts))] + parts[:1]
    whole, joined = (
        f.drop("weights") for f in (read(tmp_path, columns).blocks, merged(tmp_path, *files))
    )
    assert_frame_equal(joined, whole, rel_tol=1e-9, abs_tol=1e-5)


def test_merging_nothing(tmp_path):
    assert merged(tmp_path, voyage(0)).schema == BLOCK_SCHEMA
