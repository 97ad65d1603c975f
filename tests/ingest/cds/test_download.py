"""The real cdsapi client against a loopback server."""

import json
import logging
import os
import socket
from datetime import datetime, timedelta

import numpy as np
import pytest
from filelock import FileLock

from ingest.cds import download, downloading, plan, service
from ingest.cds.settings import Era5Settings
from ingest.metocean import sample
from tests.ingest.cds.server import FIELDS, KEY, PRELIMINARY_FACTOR, serve
from tests.ingest.cds.tracks import NOW, needs, on_disk, place

QUICK = Era5Settings(retry_seconds=0.001, retries=2, wait_minutes=1)
NO_WAIT = QUICK.model_copy(update={"wait_minutes": 0})
TRACK = needs("2020-03-01T02", 6, (40.1, 40.9), (-30.2, -29.1))


@pytest.fixture(autouse=True)
def cds(monkeypatch, tmp_path):
    with serve() as server:
        for name, value in (server.env | {"CDSAPI_RC": str(tmp_path / "absent")}).items():
            monkeypatch.setenv(name, value)
        yield server


def night(folder, track=TRACK, settings=QUICK, now=NOW):
    return download(plan(track, on_disk(folder), settings, now), folder, settings, now)


def expected(name, track):
    time, lat, lon = place(track)
    return FIELDS[name](time.astype(np.int64) / 3.6e9, lat, lon)


def sampled(folder, track=TRACK):
    frame, refused = sample(folder, on_disk(folder), *place(track))
    assert not refused
    return frame


def test_a_track_over_midnight_month_end_and_date_line_gets_waves_wind_and_depth(tmp_path, cds):
    track = needs("2020-02-29T20", 8, (35.1, 35.9), (178.9, 181.2), wind=True)
    fetched = night(tmp_path, track)
    assert (fetched.failures, fetched.waiting) == ([], [])
    assert sorted(fetched.files) == [file.name for file in on_disk(tmp_path)]
    frame = sampled(tmp_path, track)
    for column, name in {"hs_m": "swh", "wind_u10_ms": "u10", "water_depth_m": "wmb"}.items():
        assert frame[column].to_numpy() == pytest.approx(expected(name, track), abs=2e-3)
    assert frame["bimodal"].all()
    calls = len(cds.calls)
    assert night(tmp_path, track).files == []
    assert len(cds.calls) == calls


def test_the_file_name_spells_out_the_request(tmp_path):
    assert night(tmp_path).files == ["metocean/era5/2020-03/waves_2020-03_01_40N-41N_30.5W-29W.nc"]


@pytest.mark.parametrize(
    ("fault", "jobs"),
    [
        *((f, 1) for f in ("429", "500", "503", "html", "poll_502", "zip", "zip_of_two")),
        *((f, 1) for f in ("cut", "dead", "file_503")),
        *((f, 2) for f in ("rejected", "failed", "expired", "forgotten", "dismissed")),
        *((f, 2) for f in ("foreign", "file_404")),
        *((f, 2) for f in ("no_variable", "small_area", "hole", "garbage")),
    ],
)
def test_a_passing_fault_costs_nothing(tmp_path, cds, fault, jobs):
    cds.faults = [fault]
    fetched = night(tmp_path)
    assert (cds.faults, fetched.failures, len(cds.requests)) == ([], [], jobs)
    assert sampled(tmp_path)["hs_m"].to_numpy() == pytest.approx(expected("swh", TRACK), abs=1e-3)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("429", "HTTP 429, after 3 tries"),
        ("503", "HTTP 503, after 3 tries"),
        ("failed", "The job has failed"),
        ("no_variable", "lacks the variable wmb"),
        ("small_area", "does not cover the area"),
        ("hole", "lacks the hour 2020-03-01T05:00"),
        ("garbage", "neither NetCDF nor GRIB"),
        ("dead", "transfer broke off"),
        ("file_404", "file server answered HTTP 404"),
        ("file_503", "file server answered HTTP 503"),
        ("disabled", "under maintenance"),
        ("invalid", "invalid request"),
        ("licence", "accept the terms of use"),
    ],
)
def test_a_lasting_fault_is_reported_and_leaves_no_file(tmp_path, cds, fault, words):
    cds.faults = [fault] * 20
    fetched = night(tmp_path)
    [failure] = fetched.failures
    assert words in failure
    assert fetched.files == on_disk(tmp_path) == []
    assert len(cds.faults) >= 14
    cds.faults = []
    assert len(night(tmp_path).files) == 1


def test_pauses_double_heed_retry_after_and_never_pass_the_deadline(tmp_path, cds, monkeypatch):
    pauses = []
    monkeypatch.setattr(downloading.time, "sleep", pauses.append)
    settings = Era5Settings(retry_seconds=10, wait_minutes=5)
    cds.faults, cds.retry_after = ["503", "503", "429", "503"], "77"
    assert night(tmp_path, settings=settings).files
    assert pauses == [10, 20, 77, 80]
    cds.faults, cds.retry_after = ["429"], "301"
    assert night(tmp_path, TRACK.with_columns(wind=True), settings).failures
    assert len(pauses) == 4


def test_a_service_that_is_down_is_given_up_once_for_all_requests(tmp_path, monkeypatch):
    with socket.socket() as silent:  # bound but not listening, so connections are refused
        silent.bind(("127.0.0.1", 0))
        monkeypatch.setenv("CDSAPI_URL", f"http://127.0.0.1:{silent.getsockname()[1]}/api")
        [failure] = night(tmp_path, TRACK.with_columns(wind=True)).failures
    assert "out of reach" in failure


@pytest.mark.parametrize("key", [None, "", "12345:abcd", "two\nlines"])
def test_a_missing_or_malformed_key_gets_the_steps_and_no_connection(
    tmp_path, cds, monkeypatch, key
):
    monkeypatch.delenv("CDSAPI_KEY") if key is None else monkeypatch.setenv("CDSAPI_KEY", key)
    [failure] = night(tmp_path).failures
    assert "CDSAPI_KEY=<token>" in failure
    assert ".cdsapirc" in failure
    assert cds.calls == []


def test_the_key_may_come_from_the_settings_file(tmp_path, cds, monkeypatch):
    monkeypatch.delenv("CDSAPI_KEY")
    (tmp_path / "rc").write_text(f"url: {cds.url}\nkey: {KEY}\n")
    monkeypatch.setenv("CDSAPI_RC", str(tmp_path / "rc"))
    assert night(tmp_path).files


def test_a_wrong_key_stops_at_the_first_request(tmp_path, cds, monkeypatch):
    monkeypatch.setenv("CDSAPI_KEY", "another-dummy")
    [failure] = night(tmp_path, TRACK.with_columns(wind=True)).failures
    assert "does not accept the key" in failure
    assert len(cds.calls) == 2  # the greeting, and one try


def test_the_key_is_never_logged_shown_or_stored(tmp_path, cds, caplog, capfd):
    caplog.set_level(logging.DEBUG)
    cds.faults, cds.queued = ["echo_key"], True
    results = [night(tmp_path, TRACK.with_columns(wind=True), NO_WAIT)]
    cds.queued = False
    results.append(night(tmp_path))
    assert results[0].failures
    assert results[1].files
    assert KEY not in caplog.text + repr(results) + "".join(capfd.readouterr())
    assert not any(KEY.encode() in p.read_bytes() for p in tmp_path.rglob("*") if p.is_file())


def test_a_request_over_the_cost_limit_is_halved_until_it_fits(tmp_path, cds):
    cds.max_fields = 300
    track = needs("2020-03-01T02", 60, (40.1, 40.9), (-30.2, -29.1))
    assert night(tmp_path, track).failures == []
    assert [body["day"] for body in cds.requests] == [["01"], ["02"], ["03"]]
    assert sampled(tmp_path, track)["hs_m"].null_count() == 0


def test_a_queued_job_is_collected_next_night_although_the_plan_has_grown(tmp_path, cds):
    track = needs("2020-03-01T02", 40, (40.1, 42.9), (-30.2, -25.1))
    cds.queued = True
    first = night(tmp_path, track.head(140), QUICK.model_copy(update={"wait_minutes": 0.002}))
    assert (first.files, first.failures) == ([], [])
    assert "still in the CDS queue" in first.waiting[0]
    cds.queued = False
    assert len(night(tmp_path, track).files) == 2
    assert [body["day"] for body in cds.requests] == [["01", "02"], ["02"]]
    assert sampled(tmp_path, track)["hs_m"].null_count() == 0


def test_only_so_many_jobs_are_queued_and_an_empty_plan_still_collects_them(tmp_path, cds):
    track = needs("2020-02-29T20", 8, (35.1, 35.2), (10.1, 10.2), wind=True)
    cds.queued = True
    assert "2 more ERA5 request(s)" in night(tmp_path, track, NO_WAIT).waiting[-1]
    assert [body["month"] for body in cds.requests] == [["03"], ["03"]]
    cds.queued = False
    assert len(download([], tmp_path, QUICK).files) == 2


def test_a_reply_cut_short_is_used_and_completed_later(tmp_path, cds):
    cds.available_until = datetime(2020, 3, 1, 5)
    fetched = night(tmp_path)
    assert fetched.failures == []
    assert "ERA5 ends at 2020-03-01 05:00" in fetched.waiting[0]
    assert sampled(tmp_path)["hs_m"].is_not_null().to_list() == [True] * 18 + [False] * 18
    cds.available_until = datetime.max
    assert night(tmp_path).waiting == []
    assert sampled(tmp_path)["hs_m"].null_count() == 0


@pytest.mark.parametrize("cause", ["not_yet", "invalid"])
def test_a_useless_request_is_not_repeated_night_after_night(tmp_path, cds, cause):
    cds.available_until = datetime(2020, 2, 1)
    cds.faults = ["invalid"] * 30 if cause == "invalid" else []
    asked = []
    for day in range(20):
        cds.calls.clear()
        fetched = night(tmp_path, now=NOW + timedelta(days=day))
        assert len(fetched.failures if cause == "invalid" else fetched.waiting) == 1
        asked += [day] * bool(cds.calls)
    assert asked == [0, 1, 3, 7, 15]


def test_era5t_is_replaced_once_final_data_exist(tmp_path, cds):
    cds.preliminary_from = datetime(2020, 1, 1)
    night(tmp_path, now=datetime(2020, 3, 8))
    frame, final_m = sampled(tmp_path), expected("swh", TRACK)
    assert frame["preliminary"].all()
    assert frame["hs_m"].to_numpy() == pytest.approx(PRELIMINARY_FACTOR * final_m, abs=1e-3)

    stored = TRACK.with_columns(preliminary=True)
    for day, jobs in [(9, 1), (10, 2), (11, 2), (16, 2), (17, 3), (18, 3)]:
        fetched = night(tmp_path, stored, now=datetime(2020, 6, day, 3))
        assert (fetched.files, fetched.failures, len(cds.requests)) == ([], [], jobs)

    cds.preliminary_from = datetime.max
    assert night(tmp_path, stored, now=datetime(2020, 7, 1, 3)).files
    frame = sampled(tmp_path)
    assert not frame["preliminary"].any()
    assert frame["hs_m"].to_numpy() == pytest.approx(final_m, abs=1e-3)


def test_a_full_disk_keeps_the_job_for_the_next_run(tmp_path, cds, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        [failure] = night(tmp_path).failures
    assert "No space left" in failure
    assert on_disk(tmp_path) == []
    assert night(tmp_path).files
    assert len(cds.requests) == 1


def test_leftovers_of_a_killed_run_do_no_harm(tmp_path):
    requests = plan(TRACK, [], QUICK, NOW)
    for name in (".rawaves/era5.json", "metocean/era5/.download.part", requests[0].name):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text('{"jobs": {"jo')
    assert download(requests, tmp_path, QUICK).files == [file.name for file in on_disk(tmp_path)]


def test_two_fetches_do_not_share_a_folder(tmp_path, cds):
    (tmp_path / ".rawaves").mkdir()
    with FileLock(tmp_path / ".rawaves" / "era5.lock"):
        assert "Another process" in night(tmp_path).failures[0]
    assert cds.calls == []


TWO_MONTHS = needs("2020-02-29T20", 8, (35.1, 35.2), (10.1, 10.2), wind=True)
WIDE = needs("2020-03-01T02", 20, (40.1, 47.9), (-30.2, -21.1))


@pytest.mark.parametrize("refusal", ["policies", "disabled"])
def test_a_refused_account_stops_keeps_its_jobs_and_is_tried_at_the_next_run(
    tmp_path, cds, refusal
):
    cds.queued = True
    night(tmp_path, TWO_MONTHS, NO_WAIT)
    cds.queued, cds.policies_accepted = False, refusal != "policies"
    for day in range(1, 5):
        cds.faults = ["disabled"] * 9 * (refusal == "disabled")
        [failure] = night(tmp_path, TWO_MONTHS, now=NOW + timedelta(days=day)).failures
        assert ("site policies" if refusal == "policies" else "maintenance") in failure
        assert len(cds.faults) in (0, 8)
    cds.faults, cds.policies_accepted = [], True
    assert night(tmp_path, TWO_MONTHS, now=NOW + timedelta(days=4, minutes=1)).failures == []
    assert len(on_disk(tmp_path)) == len(cds.requests) == 4


def test_an_older_ledger_that_blamed_a_request_for_the_account_lets_it_go(tmp_path):
    [request] = plan(TRACK, [], QUICK, NOW)
    rest = [6, "2021-06-30 03:00:00", "user didn't accept all required site policies", True]
    (tmp_path / ".rawaves").mkdir()
    ledger = {"jobs": {}, "setbacks": {request.name: rest}}
    (tmp_path / ".rawaves/era5.json").write_text(json.dumps(ledger))
    assert night(tmp_path).files == [request.name]


def test_a_full_queue_is_waited_for_more_often_than_there_are_retries(tmp_path, cds):
    cds.faults = ["rejected"] * 6
    fetched = night(tmp_path)
    assert (len(fetched.files), fetched.failures, fetched.waiting) == (1, [], [])


def test_a_queue_with_room_for_one_job_brings_everything(tmp_path, cds):
    cds.room = 1
    fetched = night(tmp_path, TWO_MONTHS, QUICK.model_copy(update={"retries": 0}))
    assert (len(fetched.files), fetched.failures, fetched.waiting) == (4, [], [])


def test_a_queue_that_stays_full_is_no_failure_and_earns_no_rest(tmp_path, cds):
    cds.room = 0
    for night_number in range(1, 4):
        fetched = night(tmp_path, settings=Era5Settings(wait_minutes=0.1))
        assert (fetched.failures, len(cds.requests)) == ([], night_number)
        assert "queue full (The job has been rejected" in fetched.waiting[0]
    cds.room = 1
    assert night(tmp_path).files


@pytest.mark.parametrize("between", [[], ["file_503"] * 9], ids=["one run", "two runs"])
def test_a_broken_transfer_goes_on_where_it_broke(tmp_path, cds, monkeypatch, between):
    monkeypatch.setattr(service, "_PIECE_BYTES", 1024)
    cds.faults = ["cut"] * 5 + between
    fetched = night(tmp_path, WIDE)
    if between:
        assert "HTTP 503, busy or down; the next run resumes it" in fetched.failures[0]
        cds.faults = []
        fetched = night(tmp_path, WIDE)
    [job] = cds.jobs.values()
    assert (tmp_path / fetched.files[0]).read_bytes() == job["content"]
    assert cds.sent <= len(job["content"]) + 5 * 1024
    assert not list(tmp_path.rglob(".download*"))


def test_a_file_server_that_ignores_the_range_still_gives_the_right_file(tmp_path, cds):
    cds.faults = ["cut", "no_ranges"]
    [name] = night(tmp_path, WIDE).files
    [job] = cds.jobs.values()
    assert cds.sent == len(job["content"]) * 3 // 2
    assert (tmp_path / name).read_bytes() == job["content"]


def test_the_key_does_not_follow_a_redirect_to_another_server(tmp_path, cds):
    with serve() as other:
        cds.moved_to = other.url
        assert night(tmp_path).failures
    assert other.keys == [None]


def test_sea_temperature_comes_four_times_a_day_after_all_else(tmp_path, cds):
    track = needs("2020-03-01T15", 6, (40.1, 40.9), (-30.2, -29.1)).with_columns(sea_temp=True)
    assert night(tmp_path, track).failures == []
    last = cds.requests[-1]
    assert (last["variable"], last["day"]) == (["sea_surface_temperature"], ["01", "02"])
    assert last["time"] == ["00:00", "06:00", "12:00", "18:00"]
    assert plan(track, on_disk(tmp_path), QUICK, NOW) == []


def test_sea_temperature_alone_needs_no_key(tmp_path, monkeypatch):
    monkeypatch.delenv("CDSAPI_KEY")
    fetched = night(tmp_path, TRACK.with_columns(waves=False, sea_temp=True))
    assert fetched.failures == []
    assert "sea_temperature = false" in fetched.waiting[0]
