"""Which of a rewritten log's old blocks stay."""

from datetime import timedelta

import polars as pl
import pytest

from pipelines.increments.rewrites import judge
from tests.pipelines.nightly.fleets import voyage

LOG = voyage(50).with_columns(vessel_id=pl.lit("AURORA"), mean_s=0.0)
OTHER = voyage(50, seed=1, lat=5.0).with_columns(vessel_id=pl.lit("BOREAS"), mean_s=0.0)
NO_POSITION = LOG.with_columns(pl.col("lat_deg", "lon_deg") * None)


def later(log, by, rows=slice(None)):
    chosen = pl.int_range(pl.len()).is_in(range(len(log))[rows])
    time = pl.col("time_utc")
    return log.with_columns(pl.when(chosen).then(time.dt.offset_by(by)).otherwise(time))


CASES = {
    "grown": (LOG[:100], LOG, 0),
    "trimmed": (LOG, LOG[50:200], 0),
    "next period": (LOG[:100], LOG[100:], 100),
    "period before": (LOG[100:], LOG[:100], 200),
    "moving window": (LOG[:200], LOG[100:], 100),
    "moving window, cut in a block": (LOG[:200], LOG[100:].with_columns(mean_s=420.0), 101),
    "moving window, no position": (NO_POSITION[:200], NO_POSITION[100:], 100),
    "clock corrected": (LOG, later(LOG, "2h"), 0),
    "clock corrected, no position": (NO_POSITION, later(NO_POSITION, "2h"), 0),
    "year corrected back": (later(LOG, "1y"), LOG, 0),
    "year corrected forward": (later(LOG, "-1y"), LOG, 0),
    "month corrected back": (later(LOG, "1mo"), LOG, 0),
    "January's year corrected, and grown": (later(LOG[:200], "-1y", slice(90)), LOG, 0),
    "stray year corrected, and grown": (later(LOG[:200], "-16y", slice(5, 6)), LOG, 0),
    "next period after a stray year": (later(LOG[:100], "79y", slice(5, 6)), LOG[100:], 100),
    "vessel corrected": (LOG, LOG.with_columns(vessel_id=pl.lit("BOREAS")), 0),
    "another vessel's export": (LOG, OTHER, 300),
    "one vessel silent tonight": (pl.concat([LOG[:100], OTHER[:100]]), LOG[100:], 200),
    "one vessel taken out": (pl.concat([LOG, OTHER]), LOG, 0),
    "one vessel lagging": (
        pl.concat([LOG[:200], OTHER[:50]]),
        pl.concat([LOG[200:], OTHER[50:]]),
        250,
    ),
}


@pytest.mark.parametrize(("old", "new", "kept"), CASES.values(), ids=CASES)
def test_a_correction_replaces_and_a_reused_name_keeps(old, new, kept):
    verdict = judge(old, new)
    assert len(verdict.kept) == kept
    accounted = pl.concat([verdict.kept, verdict.dropped, new])
    assert old.join(accounted, on=["vessel_id", "time_utc"], how="anti").is_empty()


def test_the_two_parts_of_a_block_that_is_cut_are_both_kept():
    new = LOG[99:].with_columns(pl.col("stw_kt") + 0.01)
    assert judge(LOG[:100], new).kept["time_utc"].max() == LOG["time_utc"][0] + timedelta(
        minutes=990
    )
