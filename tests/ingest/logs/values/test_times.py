from datetime import datetime, timedelta

import polars as pl
import pytest

from tests.ingest.logs.fleets import START, advice_in, as_csv, codes, read, refusal, renamed, voyage

ORDINARY = datetime(2020, 3, 1, 13, 5, 6)


def times_of(log):
    first = pl.duration(microseconds=pl.col("first_s") * 1e6)
    return log.blocks.select(pl.col("time_utc") + first).to_series().to_list()


def written(form, start=START, n=18, step_s=600):
    columns = voyage(n, step_s, start)
    columns["time_utc"] = [
        form(t) if callable(form) else f"{t:{form}}" for t in columns["time_utc"]
    ]
    return renamed(columns, time_utc="Time")


@pytest.mark.parametrize(
    "text",
    [
        *("2020-03-01T13:05:06Z", "2020-03-01 13:05:06.000", "2020-03-01T21:05:06+08:00"),
        *("2020-03-01T09:35:06-0330", "2020-03-01 14:05:06+01", "2020-03-01 13:05:06 UTC"),
        *("2020/3/1 13:05:06", "01.03.2020 13:05:06", "1 Mar 2020 13:05:06", "20200301T130506Z"),
        *("March 1st, 2020 1:05:06 PM", "01-MAR-2020 01:05:06 p.m.", "1. März 2020 13:05:06"),
        *("Sun Mar  1 13:05:06 2020", "Sun, 01 Mar 2020 13:05:06 GMT", "20200301130506"),
        *("1583067906", "1583067906000", "1583067906000000000", "43891.545208333", "43891,5452083"),
        *("737851.545208333", "637186647060000000", "13:05:06 2020-03-01", "1.3.2020 13.05.06"),
    ],
)
def test_one_instant_in_many_forms(tmp_path, text):
    assert times_of(read(tmp_path, written(lambda _: text, n=1))) == [ORDINARY]


@pytest.mark.parametrize(
    ("date", "clock"),
    [
        ("2020/3/1", "13:05:06"),
        ("43891", "0.5452083333"),
        ("20200301", "130506"),
        ("2020-03-01 00:00:00", "1:05:06 PM"),
    ],
)
def test_date_and_time_apart(tmp_path, date, clock):
    columns = {"Date": [date], **written(lambda _: clock, n=1)}
    assert times_of(read(tmp_path, columns)) == [ORDINARY]


def test_twelve_am_is_midnight_and_a_bare_date_too(tmp_path):
    expected = voyage(18, 600)["time_utc"]
    assert times_of(read(tmp_path, written("%m/%d/%Y %I:%M %p"))) == expected
    bare = written(lambda t: str(t).removesuffix(" 00:00:00"))
    assert times_of(read(tmp_path, bare)) == expected


@pytest.mark.parametrize(
    "form", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%y/%m/%d %H:%M", "%d-%m-%y %H:%M"]
)
def test_a_midnight_settles_day_and_month(tmp_path, form):
    start = datetime(2020, 3, 4, 23)
    assert times_of(read(tmp_path, written(form, start)))[0] == start


def test_an_unsettled_date_is_asked_for_and_the_answer_mends_it(tmp_path):
    start = datetime(2020, 4, 3, 8)
    columns = written("%d/%m/%Y %H:%M", start)
    message = refusal(tmp_path, columns)
    assert "3 April 2020 or 4 March 2020" in message
    assert times_of(read(tmp_path, columns, vessel=advice_in(message)))[0] == start
    assert times_of(read(tmp_path, columns, vessel='date_order = "mdy"'))[0].month == 3
    assert times_of(read(tmp_path, columns, "AURORA_2020-04.csv"))[0] == start


def test_utc_is_assumed_aloud_only_where_the_log_is_silent(tmp_path):
    assert "utc_assumed" in codes(read(tmp_path, written("%Y-%m-%d %H:%M")))
    assert "utc_assumed" not in codes(read(tmp_path, written("%Y-%m-%dT%H:%MZ")))
    assert "utc_assumed" not in codes(read(tmp_path, voyage()))


@pytest.mark.parametrize("zone", ["+08:00", "Asia/Shanghai", "UTC+8"])
def test_a_configured_zone_moves_only_times_without_one(tmp_path, zone):
    vessel = f'time_zone = "{zone}"'
    local = read(tmp_path, written("%Y-%m-%d %H:%M"), vessel=vessel)
    assert times_of(local)[0] == START - timedelta(hours=8)
    assert times_of(read(tmp_path, written("%Y-%m-%dT%H:%MZ"), vessel=vessel))[0] == START
    assert times_of(read(tmp_path, voyage(), vessel=vessel))[0] == START


def test_the_hour_that_summer_time_repeats_is_told_apart_by_order(tmp_path):
    start, change = datetime(2020, 10, 24, 23, 30), datetime(2020, 10, 25, 1)
    columns = written(lambda t: str(t + timedelta(hours=2 if t < change else 1)), start)
    log = read(tmp_path, columns, vessel='time_zone = "Europe/Oslo"')
    assert times_of(log) == voyage(18, 600, start)["time_utc"]


def test_local_time_is_not_taken_for_utc(tmp_path):
    local = renamed(voyage(), time_utc="Local time")
    assert "time_zone" in refusal(tmp_path, local)
    both = {**local, "UTC": voyage(start=START - timedelta(hours=2))["time_utc"]}
    assert times_of(read(tmp_path, both))[0] == START - timedelta(hours=2)


def test_a_clock_put_back_is_reported(tmp_path):
    later = START + timedelta(hours=2)
    log = read(tmp_path, written(lambda t: str(t - timedelta(hours=t >= later)), n=240, step_s=60))
    assert "steps back by an hour" in log.message


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M", "%d/%m/%Y %H:%M", "%Y-%m-%d"])
def test_noon_reports_are_refused_as_too_coarse(tmp_path, form):
    columns = written(form, datetime(2020, 3, 1, 12), n=8, step_s=86_400)
    assert "Noon reports are too coarse" in refusal(tmp_path, columns)


def test_an_hourly_log_and_two_stray_rows_are_not_noon_reports(tmp_path):
    assert read(tmp_path, voyage(24, 3600)).blocks.height == 24
    assert read(tmp_path, voyage(2, 5 * 3600)).blocks.height == 2


@pytest.mark.parametrize("form", ["%H:%M:%S", "%M:%S.0", lambda _: "1.58E+12", lambda _: "soon"])
def test_a_column_without_dates_is_refused_with_its_first_value(tmp_path, form):
    assert ', row 2: "Time" is' in refusal(tmp_path, written(form))


def test_dates_without_a_time_of_day_are_refused(tmp_path):
    assert "no time of day" in refusal(tmp_path, written("%Y-%m-%d"))


def test_a_set_order_gives_way_to_dates_that_rule_it_out(tmp_path):
    start = datetime(2020, 3, 12, 22)
    log = read(tmp_path, written("%m/%d/%Y %H:%M", start), vessel='date_order = "dmy"')
    assert times_of(log) == voyage(18, 600, start)["time_utc"]


def test_ships_time_is_undone_by_its_offset_column(tmp_path):
    utc = voyage(18, 600)["time_utc"]
    hours = [8] * 9 + [7] * 9
    local = [time + timedelta(hours=h) for time, h in zip(utc, hours, strict=True)]
    columns = written("%F %T") | {"Time": local, "Time Zone": hours}
    assert times_of(read(tmp_path, columns, vessel=advice_in(refusal(tmp_path, columns)))) == utc
    columns = renamed(columns, Time="Local Time") | {"Time Zone": [f"+0{h}:00" for h in hours]}
    assert times_of(read(tmp_path, columns)) == utc


def test_a_zone_in_the_title_is_not_ignored(tmp_path):
    text = "All times UTC+8\n" + as_csv(written("%F %T"))
    log = read(tmp_path, text, vessel=advice_in(refusal(tmp_path, text)))
    assert times_of(log)[0] == START - timedelta(hours=8)
