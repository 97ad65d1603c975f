"""One seed of each simulated life, through the run. `python -m benchmarks.ships` takes many.

A target that is missed is a strict expected failure, beside a test of what does hold.
"""

import os
import subprocess

import polars as pl
import pytest
from filelock import FileLock

from benchmarks.ships import fleets, forecasts, scores
from benchmarks.ships.lives import LIVES
from tests.pipelines.flow.services import RAWAVES
from tests.pipelines.nightly.fleets import environment

SEED = 1000
FORETOLD = ("fouls", "ballast", "cold", "fuel_only", "constant_power")
OPEN_SEA = ~pl.col("life").is_in(["no_position", "gaps"])
TOO_LOW = ("constant_power", "dead_log", "polished")


def missed(reason):
    return pytest.mark.xfail(reason=reason, strict=True, raises=AssertionError)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Shared by all test processes, so that each fleet is run once."""
    base = tmp_path_factory.getbasetemp()
    return base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base


@pytest.fixture(scope="module")
def folder(home):
    with FileLock(home / "ships.lock"):
        if not (home / "ships" / "rawaves.duckdb").exists():
            fleets.run(fleets.write_fleet(home / "ships", SEED))
    return home / "ships"


@pytest.fixture(scope="module")
def hulls(folder):
    return scores.hulls(folder)


@pytest.fixture(scope="module")
def voyages(folder):
    return scores.voyages(folder).filter(OPEN_SEA)


def test_no_row_of_an_ordinary_log_is_lost(folder):
    with fleets.results(folder) as con:
        lost = con.sql("FROM true_rows ANTI JOIN samples USING (vessel_id, time_utc)")
        assert lost.aggregate("vessel_id, count(*)").fetchall() == []


@pytest.mark.parametrize(
    "life",
    [pytest.param(n, marks=[missed("3.4 to 4.1 points low")] * (n in TOO_LOW)) for n in LIVES],
)
def test_today_s_added_power_is_within_3_points(hulls, life):
    assert abs(hulls.filter(life=life)["error"].item()) <= 3


def test_every_alarm_is_right(hulls):
    assert hulls.filter(~pl.col("alarm_right"))["life"].to_list() == []


def test_the_intervals_cover_the_truth(hulls):
    assert hulls["covered"].mean() >= 0.88
    assert 0.88 <= hulls["days_covered"].mean() <= 0.99


@pytest.mark.parametrize(("name", "limit_pct"), [("tonnes_off", 20), ("weather_off", 10)])
def test_the_median_ship_has_its_tonnes_and_its_weather_within_the_limit(hulls, name, limit_pct):
    assert hulls[name].abs().median() <= limit_pct


@missed("four ships of 15 are 24 to 31 % low")
def test_yearly_tonnes_are_within_20_per_cent(hulls):
    assert hulls.filter(pl.col("tonnes_off").abs() > 20)["life"].to_list() == []


@missed("five ships are 10 to 13 % off, and the one without waves 38 %")
def test_the_weather_s_energy_is_within_10_per_cent(hulls):
    assert hulls.filter(pl.col("weather_off").abs() > 10)["life"].to_list() == []


@pytest.mark.parametrize("kind", ["ballast", "storm"])
def test_over_90_per_cent_of_sound_samples_are_kept(hulls, kind):
    complete = hulls.filter(pl.col("life") != "no_waves")
    assert complete[f"{kind}_kept"].sum() > 0.9 * complete[kind].sum() > 1000


def test_every_voyage_is_found_and_named(voyages):
    assert voyages["drifted"].any() and (voyages["logged_share"] < 0.9).any()
    assert voyages.filter(~pl.col("named"))["life", "departure_utc"].rows() == []


def test_fully_logged_voyages_have_their_distance_and_99_in_100_their_fuel(voyages):
    whole = voyages.filter(logged_share=1)
    assert whole["distance_off"].abs().max() <= 1
    assert (whole["fuel_off"].abs() <= 2).mean() >= 0.99


def test_the_median_bridged_voyage_has_its_distance_and_fuel(voyages):
    bridged = voyages.filter(pl.col("logged_share") < 1)
    assert bridged["distance_off"].abs().median() <= 1
    assert bridged["fuel_off"].abs().median() <= 2


@missed("a gap is bridged by a great circle, also round a cape")
def test_voyages_have_their_distance_within_1_per_cent(voyages):
    assert voyages["distance_off"].abs().max() <= 1


@missed("speed and weather in a gap are unknown")
def test_voyages_have_their_fuel_within_2_per_cent(voyages):
    assert voyages["fuel_off"].abs().max() <= 2


@pytest.fixture(scope="module")
def foretold(home):
    """These ships go through the command itself."""
    folder, cut = (
        home / "foretold",
        {"misjoined": forecasts.MISJOINED, "held_back": forecasts.HELD_BACK},
    )
    with FileLock(home / "foretold.lock"):
        if not (folder / "rawaves.duckdb").exists():
            fleets.write_fleet(folder, SEED, FORETOLD, **cut)
            subprocess.run([*RAWAVES, "run", folder, "--offline"], env=environment(), check=True)
    return forecasts.forecasts(folder, inputs=("whole log",))


def test_predict_beats_boosted_trees_on_four_of_these_five_ships(foretold):
    assert (foretold["rawaves_pct"] < foretold["trees_pct"]).sum() >= 4
    assert foretold["answered_pct"].min() > 99


def test_the_band_of_predict_covers_85_per_cent(foretold):
    assert foretold["covered_pct"].mean() >= 85


@missed("95.6 % on these ships; docs/validation.md has the figure of many")
def test_the_band_of_predict_covers_no_more_than_95_per_cent(foretold):
    assert foretold["covered_pct"].mean() <= 95
