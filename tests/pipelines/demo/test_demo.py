"""The simulated fleet's run scores the filters."""

from datetime import timedelta

import numpy as np
import polars as pl
import pytest

from ingest.config import load_fleet
from ingest.errors import ConfigError
from pipelines.demo import write_demo
from pipelines.demo.faults import CLEAN, FAULTS, REPAIRED
from pipelines.demo.folder import hole_in_waves
from pipelines.demo.logs import simulate
from pipelines.demo.scenario import Scenario, vessels
from pipelines.warehouse.connections import reading

TINY = {"classes": 1, "vessels": 2, "days": 2, "grid_deg": 10, "spectral": False}


@pytest.fixture(scope="module")
def demo(demo_folder):
    """The samples of the default fleet's run, beside the truth."""
    scenario = Scenario(spectral=False)  # quicker, and it changes only the power
    hole = hole_in_waves(scenario)
    truth = pl.concat(simulate(scenario, vessel, hole).truth for vessel in vessels(scenario))
    with reading(demo_folder) as con:
        samples = con.sql(
            """SELECT samples.* EXCLUDE (hs_m), sea_states.hs_m, bimodal FROM samples
            LEFT JOIN sea_states USING (vessel_id, time_utc) ORDER BY vessel_id, time_utc"""
        ).pl()
    keys = ["vessel_id", "time_utc"]
    joined = samples.join(truth, on=keys, suffix="_true", maintain_order="left")
    assert len(samples) == len(joined) == len(truth)
    return demo_folder, load_fleet(demo_folder), joined


@pytest.mark.parametrize(
    "fault",
    [*(f.name for f in FAULTS if f.expected not in (CLEAN, REPAIRED)), "hole_in_waves", None],
)
def test_every_planted_fault_is_rejected_for_the_right_reason(demo, fault):
    bad = demo[2].filter(
        pl.col("fault").eq_missing(fault), ~pl.col("expected").is_in([CLEAN, REPAIRED])
    )
    missed = bad.filter(~pl.col("reject_reasons").list.contains(pl.col("expected").cast(pl.String)))
    assert len(bad) > 0
    assert missed.group_by("vessel_id").agg(pl.min("time_utc"), pl.len()).rows() == []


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
    at_sea = demo[2].filter(expected=CLEAN)
    hs_m = at_sea["hs_m"]
    assert hs_m.null_count() < 0.001 * len(at_sea)
    assert hs_m.min() < 1 < 1.5 < hs_m.median() < 3 < 6 < hs_m.max()
    assert 0.5 < at_sea["bimodal"].mean() < 0.98


def test_hulls_foul_and_are_cleaned_in_port_on_the_day_that_fleet_toml_gives(demo):
    _, fleet, samples = demo
    drops = samples.filter(pl.col("fouling").diff().over("vessel_id") < 0)
    assert len(drops) == 3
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
