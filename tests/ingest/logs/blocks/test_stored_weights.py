"""A block that format 3 stored joins with the rest of it, read today."""

import duckdb
import polars as pl
import pytest

from ingest.logs.blocks.merging import merge_blocks
from pipelines.warehouse.schema import migrations
from tests.ingest.logs.fleets import read, voyage


def test_format_3_weights_keep_their_channels(tmp_path):
    # Four rows, of which one has a power and three a heading. Format 3 has 18 counts, 5 resultants.
    weights = [0, 0, 4, 0, 3, 0, 0, 1, *[0] * 10, 1, 1, 1, 1, 1]
    with duckdb.connect() as con:
        for version in (1, 2, 3):
            con.execute(migrations()[version].read_text(encoding="utf-8"))
        con.execute(
            """INSERT INTO store.blocks (file_id, vessel_id, time_utc, stw_kt, heading_deg,
                power_kw, n_rows, first_s, mean_s, last_s, weights)
            VALUES (1, 'AURORA', '2020-03-14 22:00', 10, 40, 4000, 4, 0, 90, 180, ?)""",
            [weights],
        )
        con.execute(migrations()[4].read_text(encoding="utf-8"))
        old = con.sql("FROM store.blocks").pl()
    levels = {"stw_kt": 15, "heading_deg": 60, "power_kw": 8000, "wind_true_dir_deg": 350}
    columns = {"time_utc": voyage(7)["time_utc"][4:]} | {k: [v] * 3 for k, v in levels.items()}
    new = read(tmp_path, columns).blocks
    parts = [old.select(new.columns).with_columns(rank=0), new.with_columns(rank=1)]
    joined = merge_blocks(pl.concat(parts, how="vertical_relaxed"))
    assert joined.select(list(levels)).row(0) == pytest.approx((85 / 7, 50, 7000, 350))
