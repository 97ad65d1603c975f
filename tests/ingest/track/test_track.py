"""Track repair, course from fixes and draughts. The undamaged track is the expected value."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ingest.track import DRAUGHT_REACH, prepare, repair_positions
from tests.ingest.filters.made_up import (
    as_blocks,
    rows_of,
    rows_with,
    sailing,
    screened,
    span,
    without,
)

BLOCK = np.arange(288)
TURNING = np.where(BLOCK < 110, 230.0, 300.0)


def error_nm(frame, truth):
    north = frame["lat_deg"].to_numpy() - truth["lat_deg"]
    east = (frame["lon_deg"].to_numpy() - truth["lon_deg"] + 180) % 360 - 180
    return 60 * np.hypot(north, east * np.cos(np.radians(truth["lat_deg"])))


def repaired_rows(frame):
    return np.flatnonzero(frame["position_repair"].is_not_null()).tolist()


def bad_rows(frame):
    return np.flatnonzero(~frame["position_ok"]).tolist()


@given(
    st.floats(-60, 60), st.sampled_from([-1, 1, 179, -179, 50]), st.floats(0, 360), st.booleans()
)
def test_a_good_track_is_untouched_across_the_equator_and_the_date_line(lat, lon, course, low):
    log = sailing(lat=lat / 60 if low else lat, lon=lon, course=course + 40 * np.sin(BLOCK / 30))
    frame = repair_positions(as_blocks(log))
    assert bad_rows(frame) == repaired_rows(frame) == []
    assert error_nm(frame, log).max() == 0


def test_a_ship_that_really_turns_back_at_the_equator_is_untouched():
    log = sailing(lat=4.3, course=np.where(BLOCK < 145, 135.0, 45.0))
    assert repaired_rows(repair_positions(as_blocks(log))) == []


DAMAGE = {
    "jump": ("lat_deg", slice(120, 121), lambda deg: deg + 0.5, "jump"),
    "drop-out averaged in": ("lon_deg", slice(120, 121), lambda deg: deg * 0.9, "jump"),
    "degrees lost": ("lon_deg", slice(100, 160), lambda deg: -(-deg % 1), "whole degrees"),
    "shifted by 20 miles": ("lat_deg", slice(100, 130), lambda deg: deg + 1 / 3, "stretch"),
    "west read as east": ("lon_deg", slice(100, 130), np.abs, "sign of longitude"),
    "south read as north": ("lat_deg", slice(20, 260), np.abs, "sign of latitude"),
    "sign lost from the start": ("lat_deg", slice(0, 200), np.abs, "sign of latitude"),
    "sign lost to the end": ("lon_deg", slice(100, 288), np.abs, "sign of longitude"),
    "sign never logged": ("lon_deg", slice(0, 288), np.abs, "sign of longitude"),
}


@pytest.mark.parametrize("name", DAMAGE)
def test_damage_is_repaired_and_recorded(name):
    channel, rows, damage, words = DAMAGE[name]
    truth, log = (sailing(lat=-20, course=TURNING) for _ in range(2))
    log[channel][rows] = damage(log[channel][rows])
    frame = repair_positions(as_blocks(log))
    assert bad_rows(frame) == []
    assert error_nm(frame, truth).max() < 0.5
    assert repaired_rows(frame) == span(rows.start, rows.stop)
    assert frame["position_repair"][rows].str.contains(words).all()


@pytest.mark.parametrize(
    ("channel", "start"),
    [
        ("lat_deg", {"lat": 2, "course": 200}),
        ("lat_deg", {"lat": -7, "course": 20}),
        ("lon_deg", {"lon": 3, "lat": 50, "course": 250}),
        ("lon_deg", {"lon": 177, "course": 100}),
    ],
)
def test_a_track_that_bounces_off_an_axis_is_unfolded(channel, start):
    truth, log = sailing(**start), sailing(**start)
    log[channel] = np.abs(log[channel])
    frame = repair_positions(as_blocks(log))
    assert bad_rows(frame) == []
    assert np.sort(error_nm(frame, truth))[-2] < 0.01  # The fix at the axis can lie either side.
    assert error_nm(frame, truth).max() < 2.5


def test_a_sign_lost_only_within_the_first_degree():
    truth, log = sailing(lat=3, course=190), sailing(lat=3, course=190)
    log["lat_deg"] = np.where(log["lat_deg"] > -1, np.abs(log["lat_deg"]), log["lat_deg"])
    assert error_nm(repair_positions(as_blocks(log)), truth).max() < 2.5


def test_without_a_course_a_sign_is_restored_from_the_jumps_alone():
    truth = sailing()
    log = without(sailing(), "heading_deg")
    log["lon_deg"][100:130] *= -1
    assert error_nm(repair_positions(as_blocks(log)), truth).max() == 0


def test_a_straight_track_is_not_mirrored_to_suit_a_wrong_heading():
    log = sailing(lat=54, lon=3, course=45)
    for heading in (135, 225, 315):
        log["heading_deg"][:] = heading
        frame = repair_positions(as_blocks(log))
        assert bad_rows(frame) == repaired_rows(frame) == []


def test_two_signs_that_were_never_logged_cannot_be_shown_and_are_rejected():
    log = sailing(lat=-20, course=TURNING)
    log["lat_deg"], log["lon_deg"] = np.abs(log["lat_deg"]), np.abs(log["lon_deg"])
    assert bad_rows(repair_positions(as_blocks(log))) == span(0, 288)


@pytest.mark.parametrize("rows", [(0, 1), (0, 30), (287, 288), (250, 288)])
def test_bad_fixes_at_an_end_cost_only_themselves(rows):
    log = sailing()
    log["lat_deg"][slice(*rows)] += 5
    assert rows_with("position", screened(log)) == span(*rows)


def test_absent_and_impossible_fixes_are_rejected_and_null():
    log = sailing()
    log["lat_deg"][[10, 20, 30]], log["lon_deg"][20] = (np.nan, 0, 91), 0
    frame = screened(log)
    assert rows_with("position", frame) == [10, 20, 30]
    assert frame["lon_deg"].null_count() == frame["lat_deg"].null_count() == 3


def test_a_frozen_fix_is_reckoned_round_a_turn_but_not_without_a_course():
    truth, log = sailing(course=TURNING), sailing(course=TURNING)
    for name in ("lat_deg", "lon_deg"):
        log[name][60:160] = log[name][60]
    frame = screened(log)
    assert repaired_rows(frame) == span(61, 160)
    assert error_nm(frame, truth).max() < 0.5
    assert rows_with("frozen", frame) == []
    assert rows_with("position", screened(without(log, "heading_deg"))) == span(61, 160)


def test_a_frozen_logger_has_no_say_in_its_own_repair():
    log = sailing(course=TURNING)
    for values in without(log, "minute").values():
        values[60:160] = values[60]
    assert rows_with("position", screened(log)) == span(61, 160)


def test_a_ship_at_rest_may_repeat_its_fix():
    log = sailing(speed=0, noise=0)
    log["stw_kt"][:] = 1.2
    assert bad_rows(repair_positions(as_blocks(log))) == []


def test_in_a_gap_a_ship_may_go_far_but_not_anywhere():
    log = rows_of(
        sailing(400, speed=np.where(np.abs(np.arange(400) - 200) < 90, 22, 6)), np.r_[:100, 300:400]
    )
    assert bad_rows(repair_positions(as_blocks(log))) == []
    log["lat_deg"][190:] += 30
    assert bad_rows(repair_positions(as_blocks(log))) == span(190, 200)


def test_two_long_tracks_that_do_not_meet_are_both_kept():
    log = sailing(720)
    log["lat_deg"][400:] += 3
    assert bad_rows(repair_positions(as_blocks(log))) == []


def test_a_fix_that_flickers_between_two_places():
    truth, log = sailing(), sailing()
    log["lat_deg"][50:250:3] += np.random.default_rng(0).uniform(1, 20, 67)
    assert error_nm(repair_positions(as_blocks(log)), truth).max() < 0.1


def test_positions_scattered_at_random_are_all_rejected():
    log = sailing()
    log["lat_deg"] = np.random.default_rng(0).uniform(-60, 60, 288)
    assert len(bad_rows(repair_positions(as_blocks(log)))) > 280


def test_a_repair_made_while_reading_stays_on_record():
    log = sailing()
    log["lat_deg"][120] += 1
    blocks = as_blocks(log).with_columns(position_repair=pl.lit("row dropped"))
    notes = repair_positions(blocks)["position_repair"]
    assert notes[0] == "row dropped"
    assert notes[120].startswith("row dropped; jump")


@pytest.mark.parametrize("course", [0, 37, 90, 200])
@pytest.mark.parametrize("speed", [7, 15])
def test_course_from_fixes_to_the_nearest_minute(course, speed):
    log = without(sailing(course=course, speed=speed, lon=178.5), "heading_deg")
    for name in ("lat_deg", "lon_deg"):
        log[name] = np.round(log[name] * 60) / 60
    frame = screened(log | {"position_resolution_deg": np.full(288, 1 / 60)}, power_outlier=False)
    miss_deg = np.abs((frame["track_course_deg"].to_numpy() - course + 180) % 360 - 180)
    # Rounding moves the ends of an 8-mile baseline across it by 1.4 miles at most: 10°.
    assert miss_deg.max() < 10
    assert miss_deg.mean() < 3
    assert repaired_rows(frame) == []
    assert frame["kept"].mean() > 0.97


def test_course_from_fixes_does_not_reach_across_a_gap():
    log = rows_of(without(sailing(course=TURNING), "heading_deg"), np.r_[:105, 115:288])
    course = prepare(as_blocks(log))["track_course_deg"]
    assert course[[104, 105]].to_list() == pytest.approx([230, 300], abs=0.01)


def test_draughts_are_linear_in_time_and_held_within_reach():
    day = 1440
    log = rows_of(sailing(), slice(6))
    log["minute"] = np.array([0, 1, 2, 5, 6, 6 + DRAUGHT_REACH.days]) * day
    log["draught_fore_m"] = np.array([np.nan, 10, np.nan, 12, np.nan, np.nan])
    assert prepare(as_blocks(log))["draught_fore_m"].to_list() == [10, 10, 10.5, 12, 12, None]


@pytest.mark.parametrize("rows", [slice(50, 56), slice(100, 200), slice(0, 40)])
@pytest.mark.parametrize("logged_kt", [0.0, 3.0])
def test_speeds_that_drop_out_while_the_ship_sails_on_cost_no_other_fix(rows, logged_kt):
    log = sailing()
    log["stw_kt"][rows] = log["sog_kt"][rows] = logged_kt
    frame = repair_positions(as_blocks(log))
    assert bad_rows(frame) == repaired_rows(frame) == []


def test_a_ship_that_stops_within_a_block_needs_no_repair():
    log = sailing(speed=np.where(BLOCK < 100, 15.0, 0.0), noise=0)
    log["lat_deg"][100:], log["lon_deg"][100:] = log["lat_deg"][99], log["lon_deg"][99]
    frame = repair_positions(as_blocks(log))
    assert bad_rows(frame) == repaired_rows(frame) == []
