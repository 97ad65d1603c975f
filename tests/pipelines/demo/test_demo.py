"""The simulated fleet, read back from its files, scores the filters."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from ingest import filters, metocean, track
from ingest.config import load_fleet
from ingest.errors import ConfigError
from ingest.logs import read_log
from pipelines.demo import write_demo
from pipelines.demo.faults import FAULTS

TINY = {"classes": 1, "vessels": 2, "days": 2, "grid_deg": 10, "spectral": False}


def names(folder, pattern):
    return [path.relative_to(folder).as_posix() for path in sorted(folder.glob(pattern))]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """The default fleet for a third of the time, filtered month by month as a run does."""
    folder = tmp_path_factory.mktemp("demo")
    truth = write_demo(folder, start=date(2024, 12, 1), days=62, grid_deg=5)
    fleet = load_fleet(folder)
    logs = [read_log(fleet, name) for name in names(folder, "telemetry/*/*")]
    assert sum(log.rows_skipped for log in logs) == 0
    blocks = pl.concat(log.blocks for log in logs)
    files = [metocean.describe(folder, name) for name in names(folder, "metocean/*")]
    events = {name: (*v.dry_dockings, *v.cleanings) for name, v in fleet.vessels.items()}

    months, time = [], pl.col("time_utc")
    for start, stop in (
        (date(2024, 12, 1), date(2025, 1, 1)),
        (date(2025, 1, 1), date(2025, 2, 1)),
    ):
        context = time.is_between(start - filters.CONTEXT, stop + filters.CONTEXT)
        frame = track.prepare(blocks.filter(context))
        place = (frame[name].to_numpy() for name in ("time_utc", "lat_deg", "lon_deg"))
        sea, refused = metocean.sample(folder, files, *place)
        assert not refused
        frame = frame.with_columns(
            *sea["water_depth_m", "waves_covered", "wind_covered", "bimodal"],
            hs_m=sea["hs_m"],
            has_waves=sea["hs_m"].is_not_null(),
            design_draught_m=12.0,
        )
        frame = filters.reject(frame, fleet.filters, events)
        months.append(frame.filter(time.is_between(start, stop, closed="left")))
    samples = pl.concat(months).join(truth, on=["vessel_id", "time_utc"], suffix="_true")
    assert len(samples) == len(truth) > 11.8 * 62 * 144
    return folder, fleet, samples


def test_every_planted_fault_is_rejected_for_the_right_reason(demo):
    bad = demo[2].filter(~pl.col("expected").is_in(["clean", "repaired"]))
    assert set(bad["expected"]) == set(list(filters.REASONS)[:12])
    missed = bad.filter(~pl.col("reject_reasons").list.contains(pl.col("expected").cast(pl.String)))
    assert missed["vessel_id", "time_utc", "fault"].rows() == []
    assert set(demo[2]["fault"]) >= {fault.name for fault in FAULTS}


def test_at_least_95_per_cent_of_clean_steady_sailing_is_kept(demo):
    clean = demo[2].filter(expected="clean")
    assert len(clean) > 0.6 * len(demo[2])
    assert clean["kept"].mean() >= 0.95
    assert clean.filter(fault="dead_power_meter")["kept"].mean() > 0.99
    alarms = clean["reject_reasons"].explode().is_in(["frozen", "offset", "position"])
    assert alarms.sum() < 1e-4 * len(clean)


def test_damaged_tracks_are_repaired_to_within_a_mile_and_kept(demo):
    repaired = demo[2].filter(expected="repaired")
    for name in ("lat_deg", "lon_deg"):
        assert ((repaired[name] - repaired[f"{name}_true"] + 180) % 360 - 180).abs().max() < 1 / 60
    assert repaired["kept"].mean() > 0.9


def test_the_weather_covers_every_track_and_has_storms_and_calms(demo):
    located = demo[2].filter("position_ok")
    assert (located["waves_covered"] & located["wind_covered"]).all()
    assert located["water_depth_m"].null_count() == 0
    at_sea = located.filter(pl.col("sog_kt") > 5)  # harbours are sheltered
    assert at_sea["hs_m"].null_count() < 0.005 * len(at_sea)
    assert (
        located["hs_m"].min() < 1 < 1.5 < located["hs_m"].median() < 3 < 6 < located["hs_m"].max()
    )
    assert 0.5 < located["bimodal"].mean() < 0.98


def test_hulls_foul_and_are_cleaned_in_port_on_the_day_that_fleet_toml_gives(demo):
    _, fleet, samples = demo
    drops = samples.filter(pl.col("fouling").diff().over("vessel_id") < 0)
    assert len(drops) >= 1
    for vessel_id, time, speed_kt in drops["vessel_id", "time_utc", "sog_kt"].rows():
        vessel = fleet.vessels[vessel_id]
        assert (time.date() in (*vessel.dry_dockings, *vessel.cleanings)) == (vessel_id != "ELNATH")
        assert speed_kt < 0.5


def test_it_says_that_it_is_simulated(demo):
    folder, fleet, _ = demo
    assert fleet.simulated
    assert "SIMULATED" in (folder / "README.txt").read_text()
    assert np.ptp([one.ship.slenderness for one in fleet.classes.values()]) > 1.5


def test_a_seed_fixes_the_fleet_and_faults_can_be_left_out(tmp_path):
    def written(name, **options):
        truth = write_demo(tmp_path / name, **TINY, **options)
        return truth, [path.read_bytes() for path in sorted((tmp_path / name).glob("*/*/*.csv"))]

    truth, logs = written("one")
    assert written("one")[1] == logs != written("other", seed=1)[1]
    assert truth["fault"].is_not_null().any()
    assert written("sound", faults=False)[0]["fault"].is_null().all()
    assert truth["time_utc"].max() - truth["time_utc"].min() == timedelta(days=2, minutes=-10)


def test_a_real_fleet_is_not_overwritten(tmp_path):
    (tmp_path / "fleet.toml").write_text("# mine")
    with pytest.raises(ConfigError, match="folder of its own"):
        write_demo(tmp_path, **TINY)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["# mine"]
