"""A few bad rows cost those rows."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingest.logs.findings import Findings
from ingest.logs.values.clock_faults import mend_clock
from tests.ingest.logs.fleets import (
    block_means,
    case,
    read,
    renamed,
    span,
    voyage,
    without,
)

TIMES = voyage(48, 600)["time_utc"]


def with_times(times):
    return voyage(len(times), 600) | {"time_utc": times}


def test_a_gps_week_roll_over_is_named_and_repaired(tmp_path):
    log = read(tmp_path, case("ROLLOVER.csv"))
    assert "7168 days" in log.message
    assert span(log, "time_utc") == (datetime(2023, 5, 14, 6), datetime(2023, 5, 14, 13, 50))


@pytest.mark.parametrize("early", [range(40), range(7, 8), range(48)])
def test_any_rows_may_have_rolled_over(tmp_path, early):
    times = [time - timedelta(7168 * (n in early)) for n, time in enumerate(TIMES)]
    log = read(tmp_path, with_times(times), "AURORA_2020-03-14.csv")
    assert log.blocks["time_utc"].to_list() == TIMES


@pytest.mark.parametrize("rows", [[0], [20], [47], [5, 30], range(10, 25), range(35, 48)])
@pytest.mark.parametrize("year", [2004, 2019, 2099])
def test_a_stray_year(tmp_path, rows, year):
    times = [time.replace(year=year) if n in rows else time for n, time in enumerate(TIMES)]
    log = read(tmp_path, with_times(times))
    assert log.blocks["time_utc"].to_list() == [t for n, t in enumerate(TIMES) if n not in rows]
    assert "a date far from those around it: line" in log.message


def test_a_stray_month(tmp_path):
    times = [*TIMES[:20], TIMES[20].replace(month=5), *TIMES[21:]]
    assert read(tmp_path, with_times(times)).rows_skipped == 1


@pytest.mark.parametrize(
    "epoch", [datetime(2000, 1, 1), datetime(1980, 1, 6), datetime(1970, 1, 1)]
)
@pytest.mark.parametrize("kept", [15, 40])
def test_a_clock_that_starts_again(tmp_path, epoch, kept):
    times = TIMES[:kept] + [epoch + timedelta(minutes=10 * n) for n in range(48 - kept)]
    assert read(tmp_path, with_times(times)).blocks["time_utc"].to_list() == TIMES[:kept]


@pytest.mark.parametrize("days", [(0, 400), (400, 0), (0, 30, 1), (0, 3000, 9)])
def test_voyages_that_lie_apart_all_stay(tmp_path, days):
    times = [time + timedelta(shift) for shift in days for time in TIMES[:12]]
    log = read(tmp_path, without(with_times(times), "lat_deg", "lon_deg"))
    assert (log.blocks.height, log.rows_skipped) == (len(times), 0)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.integers(1, 3000), st.integers(0, 20_000)), min_size=1, max_size=12),
    st.sampled_from([1, -1]),
)
def test_a_log_in_time_order_loses_nothing_to_its_gaps(passages, direction):
    """As from a logger that is off in port. Passages and gaps are counted in ten-minute rows."""
    steps = np.concatenate([np.r_[1 + gap, np.ones(rows - 1)] for rows, gap in passages])
    time_us = (1.6e15 + 6e8 * np.cumsum(steps))[::direction]
    mended, stray = mend_clock(time_us, np.arange(len(steps)), "a.csv", Findings())
    assert (mended == time_us).all()
    assert stray is None or not stray.any()


def test_passages_in_the_wrong_order_all_stay():
    rows = np.r_[0:900, 2400:2700, 1250:2000]
    assert not mend_clock(1.6e15 + 6e8 * rows, rows, "a.csv", Findings())[1].any()


def test_a_fix_averaged_over_a_whole_degree(tmp_path):
    stated = 'columns.lat_deg = { unit = "nmea" }'
    for log in (read(tmp_path, case("NMEAMEAN.csv"), vessel=keys) for keys in ("", stated)):
        assert (log.blocks.height, "line 21" in log.message) == (24, True)
        assert span(log, "lat_deg") == pytest.approx((-32.36, -31.76), abs=0.011)
        assert span(log, "lon_deg") == pytest.approx((-41.92, -41.11), abs=0.011)


def test_the_same_in_degrees_and_minutes(tmp_path):
    truth = voyage(30, 300)
    columns = truth | {
        a: (truth[a] // 1 + truth[a] % 1 * 0.6).round(5) for a in ("lat_deg", "lon_deg")
    }
    row = np.flatnonzero(np.diff(truth["lon_deg"] // 1))[0]
    columns["lon_deg"][row] = 3.8
    log = read(tmp_path, renamed(columns, lat_deg="Lat", lon_deg="Lon"))
    assert f"line {row + 2}" in log.message
    assert log.blocks["lon_deg"].to_numpy() == pytest.approx(
        block_means(truth["lon_deg"], 2), abs=0.02
    )


@pytest.mark.parametrize(
    ("cell", "value"), [("-3,2e-05", -3.2e-5), ("1E-04", 1e-4), ("4,5E-03", 4.5e-3)]
)
def test_a_position_in_scientific_form(tmp_path, cell, value):
    rows = [f"2020-03-01 00:{n}0;50,5;{lon};0,1" for n, lon in enumerate(["-0,001", cell, "0,002"])]
    log = read(tmp_path, "time;lat;lon;sog\n" + "\n".join(rows) + "\n")
    assert log.blocks["lon_deg"].to_list() == pytest.approx([-0.001, value, 0.002])
