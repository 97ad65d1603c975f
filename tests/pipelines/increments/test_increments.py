"""However the data arrive, the tables are those of one run over all of it."""

import shutil
import tempfile
from datetime import timedelta
from pathlib import Path

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingest.errors import ConfigError
from pipelines.increments.forget import Removal
from tests.pipelines.nightly.fleets import (
    START,
    assert_same,
    one,
    results,
    rows,
    run,
    start_fleet,
    voyage,
    write_log,
    write_waves,
)

pytestmark = pytest.mark.usefixtures("no_reports")

DRAUGHTS = ["draught_fore_m", "draught_aft_m"]


def at_once(folder, other):
    """The results of a first run over the files that the folder holds now."""
    shutil.copytree(folder, other, ignore=shutil.ignore_patterns("*.duckdb", ".rawaves"))
    run(other)
    return results(other)


def last_run(folder):
    query = "SELECT files_read, rows_read, samples_computed FROM runs ORDER BY run_id DESC"
    return rows(folder, query)[0]


@settings(max_examples=3)
@given(st.data())
def test_any_order_of_arrival_gives_the_tables_of_one_run(data):
    log = voyage(step_min=2)
    hourly_draught = pl.col("time_utc").dt.minute().eq(0) & pl.col("time_utc").dt.hour().eq(6)
    log = log.with_columns(
        pl.when(hourly_draught).then(pl.col(name) + pl.int_range(pl.len()) / 4000)
        for name in DRAUGHTS
    )
    cuts = sorted(data.draw(st.sets(st.integers(20, log.height - 20), min_size=2, max_size=3)))
    arrivals = []
    for i, (first, last) in enumerate(zip([0, *cuts], [*cuts, log.height], strict=True)):
        overlap = data.draw(st.sampled_from([0, 0, 37]))
        arrivals.append((write_log, f"AURORA_{i}.csv", log[first : last + overlap]))
    arrivals += [
        (write_log, "AURORA_repeat.csv", log[: cuts[0]]),
        (write_log, "AURORA_z.csv", log[900:1700].with_columns(pl.col("power_kw") * 1.01)),
        (write_log, "BOREAS.csv", voyage(60, START + timedelta(hours=20), seed=1, lat=-21.0)),
        (write_waves, "january.nc", START, 48),
        (write_waves, "february.nc", START + timedelta(hours=48), 49),
        (write_waves, "late.nc", START + timedelta(hours=40), 20, 1.3, "0005"),
    ]
    arrivals = data.draw(st.permutations(arrivals))
    with tempfile.TemporaryDirectory() as scratch:
        folder = start_fleet(Path(scratch, "nightly"), ["AURORA", "BOREAS"])
        # These two are corrected in place by the arrivals.
        write_log(folder, "AURORA_1.csv", log[cuts[0] : cuts[1] + 90].drop("rudder_deg"))
        write_waves(folder, "february.nc", START + timedelta(hours=48), 30, 0.8, "0005")
        run(folder)
        for write, *arguments in arrivals:
            write(folder, *arguments)
            if data.draw(st.booleans()):
                run(folder)
        assert run(folder).exit_status == 0
        assert one(folder, "SELECT count(*) FROM residuals") > 700
        assert_same(results(folder), at_once(folder, Path(scratch, "once")))


def test_a_late_draught_reading_reaches_back_into_the_month_before(tmp_path):
    folder = start_fleet(tmp_path / "fleet")
    log = voyage(24 * 20, START - timedelta(days=6), heading=0.0, lat=-60.0)
    ends = pl.int_range(pl.len()).is_in([0, log.height - 1])
    rise = pl.int_range(pl.len()) / (log.height - 1)
    log = log.with_columns(pl.when(ends).then(pl.col(name) + rise) for name in DRAUGHTS)
    write_log(folder, "AURORA_a.csv", log[:-100])
    run(folder)
    write_log(folder, "AURORA_b.csv", log[-100:])
    run(folder)
    # Six days into twenty, the draught has risen by 0.3 of the metre.
    query = "SELECT draught_fore_m FROM samples WHERE time_utc = '2020-01-30'"
    assert one(folder, query) == pytest.approx(9.3, abs=1e-3)


def test_each_channel_comes_from_the_last_path_that_has_it(finished):
    later = voyage(2).drop("rpm").with_columns(pl.col("power_kw") + 7)
    write_log(finished, "AURORA_b.csv", later)
    write_log(finished, "AURORA_0.csv", later.with_columns(pl.col("power_kw") + 50))
    run(finished)
    first = rows(finished, "SELECT power_kw, rpm FROM samples ORDER BY time_utc")[0]
    assert first == pytest.approx((later["power_kw"][0], voyage()["rpm"][0]))


def test_a_run_with_nothing_new_opens_no_input_and_computes_nothing(finished, monkeypatch):
    for name in ("files._digest", "logs.read_log", "catalogue.describe", "results.compute_month"):
        monkeypatch.setattr(f"pipelines.increments.{name}", pytest.fail)
    for name in ("nightly.reports.write_reports", "nightly.readings.sparing"):
        monkeypatch.setattr(f"pipelines.{name}", pytest.fail)
    assert "Nothing new" in run(finished).text
    assert last_run(finished) == (0, 0, 0)


def test_a_copied_folder_with_new_file_times_is_not_read_again(finished, tmp_path):
    copy = shutil.copytree(finished, tmp_path / "it's elsewhere", copy_function=shutil.copyfile)
    shutil.rmtree(finished)
    run(copy)
    assert last_run(copy) == (0, 0, 0)


def test_only_the_vessel_and_month_with_news_are_computed(finished):
    start_fleet(finished, ["AURORA", "BOREAS"])
    write_log(finished, "BOREAS.csv", voyage(5))
    run(finished)
    assert last_run(finished) == (1, 30, 30)
    write_log(finished, "AURORA_may.csv", voyage(5, START + timedelta(days=100)))
    run(finished)
    assert last_run(finished) == (1, 30, 30)


def test_a_changed_setting_recomputes_without_reading_any_file(finished, tmp_path, monkeypatch):
    start_fleet(finished, extra='[method]\ntransfer_function = "snnm"\n')
    expected = at_once(finished, tmp_path / "once")
    monkeypatch.setattr("pipelines.samples.weather.sample", pytest.fail)
    run(finished)
    assert last_run(finished) == (0, 0, 576)
    assert_same(results(finished), expected)


def test_a_changed_column_setting_reads_that_vessels_logs_again(finished):
    before = one(finished, "SELECT avg(wind_rel_speed_ms) FROM samples")
    with (finished / "fleet.toml").open("a") as file:
        file.write("[vessels.AURORA.columns]\n")
        file.write('wind_rel_speed_ms = { name = "Relative Wind Speed (m/s)", unit = "kt" }\n')
    run(finished)
    after = one(finished, "SELECT avg(wind_rel_speed_ms) FROM samples")
    assert after == pytest.approx(before * 1852 / 3600)


def test_deleted_inputs_stay_stored_and_can_be_recomputed(finished, tmp_path):
    before = results(finished)
    start_fleet(finished, extra="[filters]\nmin_speed_kt = 14.0\n")
    expected = at_once(finished, tmp_path / "once")
    shutil.rmtree(finished / "telemetry")
    shutil.rmtree(finished / "metocean")
    run(finished)
    assert_same(results(finished), expected)
    start_fleet(finished)
    run(finished, full=True)
    assert_same(results(finished), before)
    assert rows(finished, "SELECT DISTINCT present, status FROM source_files") == [
        (False, "loaded")
    ]


def test_final_waves_outlive_their_file_beside_preliminary_ones(finished):
    before = results(finished)
    (finished / "metocean" / "waves.nc").unlink()
    write_waves(finished, "z_preliminary.nc", scale=2.0, expver="0005")
    run(finished)
    assert_same(results(finished), before)


def test_a_dropped_vessel_keeps_its_rows_and_catches_up_when_it_returns(finished, tmp_path):
    before = results(finished, without=["vessels", "findings"])
    start_fleet(finished, ["BOREAS"])
    assert run(finished, full=True).exit_status == 0
    assert_same(results(finished, without=["vessels", "findings"]), before)
    write_waves(finished, scale=1.5)
    run(finished)
    start_fleet(finished, ["AURORA", "BOREAS"])
    run(finished)
    assert_same(results(finished), at_once(finished, tmp_path / "once"))


def test_a_vessel_that_changes_class_leaves_the_old_one(finished):
    text = (finished / "fleet.toml").read_text()
    (finished / "fleet.toml").write_text(text.replace("feeder", "coaster"))
    run(finished)
    for table in ("residuals", "sea_margins"):
        assert rows(finished, f"SELECT DISTINCT class_id FROM {table}") == [("coaster",)]


@pytest.mark.parametrize("second", [slice(288, 576), slice(144, 576)])
def test_a_logger_that_reuses_one_file_name_loses_nothing(finished, tmp_path, second):
    folder = start_fleet(tmp_path / "rolling")
    write_waves(folder)
    for part in (slice(0, 288), second):
        write_log(folder, "AURORA_latest.csv", voyage()[part])
        run(folder)
    run(folder, full=True)
    assert_same(results(folder), results(finished))


def test_a_log_whose_clock_is_corrected_leaves_no_old_rows(finished, tmp_path):
    write_log(finished, "AURORA_a.csv", voyage(start=START + timedelta(hours=2)))
    run(finished)
    assert_same(results(finished), at_once(finished, tmp_path / "once"))


def test_a_misfiled_log_moves_to_its_vessel(finished):
    start_fleet(finished, ["AURORA", "BOREAS"])
    (finished / "telemetry/AURORA_a.csv").rename(finished / "telemetry/BOREAS_a.csv")
    run(finished)
    assert rows(finished, "SELECT vessel_id, count(*) FROM samples GROUP BY 1") == [("BOREAS", 576)]


def test_a_log_still_being_written_is_picked_up_whole_later(finished, tmp_path):
    folder = start_fleet(tmp_path / "growing")
    write_waves(folder)
    path = write_log(folder, "AURORA_a.csv", voyage())
    whole = path.read_bytes()
    for length in (0, 40, len(whole) // 2 + 11, len(whole) - 3, len(whole)):
        path.write_bytes(whole[:length])
        summary = run(folder)
    assert summary.exit_status == 0
    assert_same(results(folder), results(finished))


def test_a_log_that_turns_unreadable_keeps_its_rows_and_is_named(finished):
    before = results(finished, without=["findings"])
    (finished / "telemetry/AURORA_a.csv").write_bytes(b"\x00\x01\x02" * 500)
    for _ in range(2):
        summary = run(finished)
        assert summary.exit_status == 3
        assert "telemetry/AURORA_a.csv" in summary.problems[0]
    assert_same(results(finished, without=["findings"]), before)
    assert "telemetry/AURORA_a.csv" in str(rows(finished, "FROM findings"))


def test_forgetting_leaves_what_the_remaining_files_give(finished, tmp_path):
    before = results(finished)
    start_fleet(finished, ["AURORA", "BOREAS"])
    extras = [
        write_log(finished, "BOREAS.csv", voyage(30, seed=3)),
        write_log(finished, "AURORA_wrong.csv", voyage(100, seed=4)),
        write_waves(finished, "wrong.nc", scale=3.0),
    ]
    run(finished)
    for removal in (Removal(vessels=("BOREAS",)), Removal(files=("*/wrong.nc",))):
        with pytest.raises(ConfigError, match="still in"):
            run(finished, removal=removal)
    start_fleet(finished)
    for path in extras:
        path.unlink()
    run(finished, removal=Removal(("BOREAS",), ("*wrong*",)))
    assert_same(results(finished), before)


def test_rows_deleted_by_hand_come_back(finished):
    from pipelines.warehouse.connections import connect

    before = results(finished)
    with connect(finished / "rawaves.duckdb") as con:
        con.execute("DELETE FROM residuals WHERE hs_m > 2")
    run(finished)
    assert_same(results(finished), before)
