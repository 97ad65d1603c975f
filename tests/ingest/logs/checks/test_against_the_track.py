"""Speed, course, heading and signs, held against the track and each other."""

import numpy as np
import pytest

from ingest.track import prepare
from tests.ingest.logs.fleets import (
    advice_in,
    block_means,
    case,
    pasted,
    read,
    refusal,
    renamed,
    span,
    voyage,
    without,
)

NO_POSITION = ("lat_deg", "lon_deg")


def test_tenths_of_a_knot(tmp_path):
    assert "times the distance between the fixes" in refusal(tmp_path, case("TENTHS.csv"))
    sog_kt = pasted(tmp_path, case("TENTHS.csv")).blocks["sog_kt"]
    assert (sog_kt[:24].mean(), sog_kt[24:].mean()) == pytest.approx((9.5, 5.2), abs=0.1)


@pytest.mark.parametrize("factor", [10, 100])
@pytest.mark.parametrize("lacking", [(), NO_POSITION, (*NO_POSITION, "stw_kt")])
def test_a_scaled_speed_is_caught_with_or_without_a_witness(tmp_path, factor, lacking):
    columns = without(voyage(), *lacking) | {"sog_kt": voyage()["sog_kt"] * factor}
    log = read(tmp_path, columns, vessel=advice_in(refusal(tmp_path, columns)))
    assert log.blocks["sog_kt"].to_numpy() == pytest.approx(block_means(voyage()["sog_kt"]))


def test_a_speed_that_no_unit_explains_is_warned_of(tmp_path):
    columns = without(voyage(), "stw_kt") | {"sog_kt": voyage()["sog_kt"] * 2.7}
    assert "far more than the distance" in read(tmp_path, columns).message


def test_a_course_off_the_track_is_left_out(tmp_path):
    log = read(tmp_path, case("NEGCOG.csv"), vessel='aliases = ["NEGCOG"]')
    assert "course is 50° off the track" in log.message
    assert prepare(log.blocks)["track_course_deg"].to_numpy() == pytest.approx(300, abs=1.5)


def test_only_the_hours_with_a_wrong_course_lose_it(tmp_path):
    columns = voyage(288, 600) | {"cog_deg": np.where(np.arange(288) // 96 == 1, 120.0, 50.0)}
    cog_deg = read(tmp_path, columns).blocks["cog_deg"]
    assert cog_deg.drop_nulls().unique().to_list() == [50]
    assert cog_deg.count() >= 192 - 12


def test_a_reversed_heading_is_left_out(tmp_path):
    log = read(tmp_path, case("ASTERN.csv"))
    assert "double-ended ferry" in log.message
    assert (log.blocks["heading_deg"].count(), log.blocks["cog_deg"].count()) == (0, 48)


def test_a_ferry_without_a_position_keeps_the_crossings_made_bow_first(tmp_path):
    back = np.arange(180) // 30 % 2 == 1
    columns = without(voyage(), *NO_POSITION)
    blocks = read(tmp_path, columns | {"cog_deg": columns["heading_deg"] + 180 * back}).blocks
    for channel in ("heading_deg", "wind_rel_dir_deg"):
        assert blocks[channel].is_null().to_list() == list(back[::10])


def test_leeway_turns_and_coarse_fixes_raise_nothing(tmp_path):
    columns = voyage(120, 30, speed_kt=8.0)
    columns |= {axis: np.round(columns[axis] * 60) / 60 for axis in NO_POSITION}
    columns |= {"cog_deg": columns["heading_deg"], "heading_deg": columns["heading_deg"] + 25}
    log = read(tmp_path, without(columns, "power_kw", "torque_knm"))
    assert (log.message, log.blocks["heading_deg"].null_count()) == (None, 0)


def test_hemispheres_under_their_ovd_names(tmp_path):
    log = read(tmp_path, case("NORTHSOUTH.csv"))
    assert span(log, "lat_deg") == pytest.approx((-32.405, -31.2), abs=1e-3)
    assert span(log, "lon_deg") == pytest.approx((-42.917, -41.3), abs=1e-3)


@pytest.mark.parametrize(("lat", "lon"), [(-31.7, 41.7), (31.7, -41.7), (-31.7, -41.7)])
def test_a_lost_sign_is_named_and_its_fixes_are_not_believed(tmp_path, lat, lon):
    truth = voyage(48, 600, lat=lat, lon=lon, course_deg=229.0)
    columns = renamed(truth, heading_deg="COG") | {a: np.abs(truth[a]) for a in NO_POSITION}
    log = read(tmp_path, columns)
    assert "mirror image" in log.message
    assert not prepare(log.blocks)["position_ok"].any()
    columns |= {"q1": ["NS"[lat < 0]] * 48, "q2": ["EW"[lon < 0]] * 48}
    keys = 'columns.lat_hemisphere = "q1"\ncolumns.lon_hemisphere = "q2"'
    blocks = read(tmp_path, columns, vessel=keys).blocks
    assert blocks["lon_deg"].to_numpy() == pytest.approx(truth["lon_deg"])


def test_lost_whole_degrees_are_restored_through_a_turn(tmp_path):
    track = prepare(read(tmp_path, case("DOGLEG.csv")).blocks)
    assert track.select("lat_deg", "lon_deg").row(33) == pytest.approx((15.252, -25.176), abs=1e-3)
    assert track["position_repair"][33] == "lost whole degrees restored"


def test_without_a_course_only_a_straight_stretch_is_bridged_and_is_called_so(tmp_path):
    lines = case("DOGLEG.csv").decode().splitlines()

    def spoilt(first, last):
        rows = [line.split(",") for line in lines]
        for n, row in enumerate(rows[first:last]):
            row[1:3] = str(-50 + n % 3 * 7.3), "99.9"
        return prepare(read(tmp_path, "\n".join(map(",".join, rows)) + "\n").blocks)

    assert not spoilt(21, 47)["position_ok"][33]
    assert spoilt(52, 58)["position_repair"][54].endswith("a straight line")


@pytest.mark.parametrize("no_fix", [(0, 0), (91, 181)])
def test_a_log_without_any_fix_says_so(tmp_path, no_fix):
    columns = voyage() | {a: [value] * 180 for a, value in zip(NO_POSITION, no_fix, strict=True)}
    for content in (case("NOFIX.csv"), columns):
        assert "The log has no fix at all" in read(tmp_path, content).message


def test_a_heading_in_tenths_is_not_stored_in_part(tmp_path):
    heading_deg = np.linspace(0, 359, 180).round(1)
    columns = without(voyage(), *NO_POSITION) | {"heading_deg": heading_deg * 10}
    log = read(tmp_path, columns)
    assert log.blocks["heading_deg"].count() == 0
    blocks = read(tmp_path, columns, vessel=advice_in(log.message)).blocks
    assert blocks["heading_deg"].to_numpy() == pytest.approx(block_means(heading_deg), abs=0.01)


def test_a_speed_log_that_writes_nonsense_costs_only_itself(tmp_path):
    nonsense = np.random.default_rng(3).uniform(20, 250, 180).round(1)
    blocks = pasted(tmp_path, without(voyage(), *NO_POSITION) | {"stw_kt": nonsense}).blocks
    assert (blocks["stw_kt"].count(), blocks["sog_kt"].count()) == (0, 18)


def test_both_speeds_in_tenths(tmp_path):
    columns = without(voyage(), *NO_POSITION)
    blocks = pasted(tmp_path, columns | {c: columns[c] * 10 for c in ("stw_kt", "sog_kt")}).blocks
    assert blocks.select("stw_kt", "sog_kt").mean().row(0) == pytest.approx((15.3, 15), abs=0.05)


@pytest.mark.parametrize(("lat", "sign"), [(-31.7, 1), (31.7, -1)])
def test_a_stretch_with_the_wrong_sign_keeps_the_course_that_repairs_it(tmp_path, lat, sign):
    truth = voyage(144, 600, lat=lat)
    columns = truth | {"cog_deg": truth["heading_deg"], "lat_deg": truth["lat_deg"].copy()}
    columns["lat_deg"][60:90] = sign * np.abs(truth["lat_deg"][60:90])
    track = prepare(read(tmp_path, columns).blocks)
    assert track["cog_deg"].count() == track["heading_deg"].count() == 144
    assert track["lat_deg"].to_numpy() == pytest.approx(truth["lat_deg"])


def test_course_and_heading_together_outweigh_the_track(tmp_path):
    columns = voyage(48, 600) | {c: np.full(48, 100.0) for c in ("cog_deg", "heading_deg")}
    log = read(tmp_path, columns)
    assert (log.blocks["cog_deg"].count(), "which agree" in log.message) == (48, True)
