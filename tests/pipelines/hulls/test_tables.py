"""The tables and views, on samples with exactly known power and sensor faults."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from ingest.config.hull_settings import ConditionSettings, PerformanceSettings
from pipelines.hulls.refit import TABLES, update
from pipelines.hulls.stored import load_models
from pipelines.samples.sailing import sailing_from_points, terms_of
from pipelines.samples.summaries.tables import MONTH_TABLES, month_tables
from rawaves_core.ship.speed_power import SpeedPowerCurve
from tests.pipelines.hulls.planted import (
    SEAS,
    YEARS,
    analyse,
    changed,
    physics,
    powered,
    sailed,
    two_ships,
)

CLEANED = pl.col("time_utc").dt.date() >= date(2021, 4, 10)
# Over the physics: 8 %, then 20 % a year. The second is cleaned, and its seas cost half more.
CALM = {"S1": 1.08 * (1 + 0.2 * YEARS), "S2": 1.08 * (1 + 0.2 * YEARS * ~CLEANED)}
NONE = pl.lit(None, pl.Float64)


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    return two_ships(tmp_path_factory.mktemp("fleet"), "cleanings = [2021-04-10]")


@pytest.fixture(scope="module")
def frames(fleet):
    return [
        powered(sailed(fleet, 1), fleet, CALM["S1"]),
        powered(sailed(fleet, 2), fleet, CALM["S2"], seas=1.5),
    ]


@pytest.fixture(scope="module")
def con(frames, fleet):
    with analyse(frames, fleet) as con:
        yield con


@pytest.fixture(scope="module")
def truth(frames, fleet):
    """The first ship's power in its parts."""
    rows = physics(frames[0].filter("steady"), fleet)
    clean, fouled = (pl.col("calm_kw") * r ** pl.col("exponent") for r in (1.08, CALM["S1"]))
    return rows.with_columns(clean=clean, hull=fouled - clean, weather=pl.col("power_kw") - fouled)


def one(con, query):
    return con.sql(query).pl().row(0, named=True)


def test_the_split_of_each_sample_is_the_planted_one(con, truth):
    split = con.sql("FROM power_split WHERE vessel_id = 'S1' ORDER BY time_utc").pl()
    parts = split.select(pl.sum_horizontal("calm_kw", "hull_kw", "wind_kw", "waves_kw"))
    assert parts.to_series().to_numpy() == pytest.approx(split["expected_kw"].to_numpy())
    assert split["expected_kw"].to_numpy() == pytest.approx(truth["power_kw"].to_numpy(), rel=0.01)
    assert split["calm_kw"].to_numpy() == pytest.approx(truth["clean"].to_numpy(), rel=0.005)
    assert split["hull_kw"].sum() == pytest.approx(truth["hull"].sum(), rel=0.03)


def test_a_stored_model_foretells_what_the_views_show(con, truth, fleet):
    model = load_models(con, fleet, ["S1"])["S1"]
    predicted = model.predict(terms_of(truth), truth["time_utc"].to_numpy())
    split = con.sql("FROM power_split WHERE vessel_id = 'S1' ORDER BY time_utc").pl()
    for part in ("calm_kw", "hull_kw", "wind_kw", "waves_kw"):
        assert getattr(predicted, part) == pytest.approx(split[part].to_numpy(), abs=0.05)

    cell = one(
        con,
        """FROM speed_tables WHERE vessel_id = 'S1' AND hull = 'now' AND draught_m = 9.5
        AND stw_kt = 15 AND beaufort = 4 AND sector = 'bow'""",
    )
    point = {"stw_kt": 15.0, "heading_deg": 0.0, "wind_true_dir_deg": 45.0}
    point["wind_true_speed_ms"] = 0.836 * 8
    rows = sailing_from_points(pl.DataFrame(point), fleet.classes["feeder"])
    predicted = model.predict(terms_of(rows))
    assert cell["power_kw"] == pytest.approx(predicted.power_kw.item(), rel=1e-4)
    assert cell["fuel_t_per_day"] == pytest.approx(predicted.fuel_kg_h.item() * 0.024, rel=1e-4)
    assert not cell["extrapolated"]


def test_speed_tables_mark_what_the_ship_never_did(con):
    seen = one(
        con,
        """SELECT min(stw_kt) AS slow, max(stw_kt) AS fast, min(draught_m) AS light
        FROM speed_tables WHERE NOT extrapolated""",
    )
    assert seen == {"slow": 13, "fast": 17, "light": 7.6}


def test_energy_goes_to_its_parts_and_into_fuel_and_money(con, truth):
    found = con.sql(
        """SELECT part, sum(energy_mwh) AS mwh, sum(fuel_t) AS t, sum(cost) AS cost
        FROM energy_split WHERE vessel_id = 'S1' GROUP BY part"""
    ).pl()
    mwh = dict(found.select("part", "mwh").iter_rows())
    assert sum(mwh.values()) == pytest.approx(truth["power_kw"].sum() / 1000, rel=1e-5)
    assert mwh["calm_water"] == pytest.approx(truth["clean"].sum() / 1000, rel=0.003)
    assert mwh["hull"] == pytest.approx(truth["hull"].sum() / 1000, rel=0.03)
    assert mwh["wind"] + mwh["waves"] == pytest.approx(truth["weather"].sum() / 1000, rel=0.02)
    load = truth["power_kw"] / 14_000
    fuel_t = (truth["power_kw"] * 180e-6 * (0.455 * load**2 - 0.71 * load + 1.28)).sum()
    assert found["t"].sum() == pytest.approx(fuel_t, rel=0.002)
    assert found["cost"].sum() == pytest.approx(500 * fuel_t, rel=0.002)


def test_the_fouled_hull_is_the_one_to_clean(con, truth):
    first, second = con.sql("FROM cleaning_savings ORDER BY rank").pl().to_dicts()
    assert [(row["vessel_id"], row["alarm"]) for row in (first, second)] == [
        ("S1", True),
        ("S2", False),
    ]
    today_pct = 100 * ((1 + 0.2 * 180 / 365.25) ** truth["exponent"].mean() - 1)
    assert first["added_power_pct"] == pytest.approx(today_pct, abs=0.3)
    assert first["low_pct"] < today_pct < first["high_pct"]
    yearly_mwh = truth["clean"].sum() / 1000 * 365.25 / 181
    assert first["mwh_per_year"] == pytest.approx(today_pct / 100 * yearly_mwh, rel=0.03)
    days = 365.25 * 30_000 / (500 * first["fuel_t_per_year"])
    assert first["low_payback_days"] < first["payback_days"] == pytest.approx(days)
    assert second["high_payback_days"] is None


@pytest.mark.parametrize(
    "logged",
    [pl.col("time_utc").dt.day() % 3 > 0, pl.col("steady")],
    ids=["a third of the days are lost", "the logger is off in port"],
)
def test_the_yearly_saving_follows_the_ship_and_not_her_logger(con, frames, fleet, logged):
    slowing = pl.col("steady") & ~pl.col("steady").shift(-1)
    frame = frames[0].with_columns(sog_kt=pl.when(slowing).then(6.0).otherwise("sog_kt"))
    query = "FROM cleaning_savings WHERE vessel_id = 'S1'"
    with analyse([frame.filter(logged)], fleet) as other:
        found = one(other, query)["fuel_t_per_year"]
    assert found == pytest.approx(one(con, query)["fuel_t_per_year"], rel=0.05)


def test_a_listed_cleaning_is_a_step_in_every_table(con, truth):
    step_pct = 100 * ((1 + 0.2 * 97 / 365.25) ** -truth["exponent"].mean() - 1)
    event = one(con, "FROM hull_events")
    assert (event["vessel_id"], event["kind"], event["listed"]) == ("S2", "cleaning", True)
    assert event["step_pct"] == pytest.approx(step_pct, abs=0.6)
    step = one(con, "FROM hull_steps WHERE basis = 'wave_corrected'")
    assert step["step_pct"] == event["step_pct"]
    model = one(con, "FROM ship_models WHERE vessel_id = 'S2'")
    assert model["bow_seas_factor"] == pytest.approx(1.5, abs=0.05)


def test_the_baseline_takes_calm_water_and_fouling_out_of_the_bias(con, truth):
    study_kw = pl.col("r_calm_n") * pl.col("speed_ms") / (1000 * 0.7 * 0.98)
    expected = truth.select((pl.col("clean") + pl.col("hull")) / study_kw).to_series()
    found = con.sql(
        """SELECT r_baseline_n / r_calm_n FROM baseline_residuals JOIN residuals
        USING (vessel_id, time_utc) WHERE vessel_id = 'S1' ORDER BY time_utc"""
    ).pl()
    assert found.to_series().to_numpy() == pytest.approx(expected.to_numpy(), rel=0.01)
    split = one(con, "FROM bias_split")
    parts = (split[name] for name in ("calm_water", "fouling", "speed_log", "wave_model"))
    assert sum(parts) == pytest.approx(split["bias"])


def test_the_model_beats_the_simpler_ones_on_unseen_days(con):
    errors = dict(
        con.execute("SELECT model, max(error_pct) FROM model_checks GROUP BY 1").fetchall()
    )
    assert errors["rawaves"] < 3 < min(errors["uncalibrated"], errors["admiralty"])


def test_the_dominant_error_is_the_one_set_largest(frames, fleet):
    def dominant(**errors):
        settings = PerformanceSettings(errors=errors)
        with analyse(frames, replace(fleet, performance=settings)) as con:
            con.execute(
                """INSERT INTO sea_margins (class_id, basis, n_samples, q50)
                VALUES ('feeder', 'theory', 1, 0.1), ('feeder', 'empirical', 1, 0.2)"""
            )
            query = "SELECT basis, source FROM sea_margin_uncertainty WHERE dominant"
            return dict(con.execute(query).fetchall())

    assert dominant(hs_bias_pct=20, stw_bias_pct=5) == {"theory": "hs", "empirical": "stw"}
    assert dominant(transfer_function_band=True, power_bias_pct=20) == {
        "theory": "transfer_function",
        "empirical": "power",
    }


def test_the_responses_of_the_subsample_are_those_of_a_full_computation(frames, fleet):
    picked = month_tables(frames[0], fleet)["store.margin_samples"]
    assert picked["weight"].sum() == pytest.approx(frames[0]["kept"].sum())
    rows = frames[0].join(picked, on="time_utc", how="semi", maintain_order="left")
    shifts = {
        "waves_longer": {"tp_s": pl.col("tp_s") * 1.12},
        "waves_veered": {"wave_dir_deg": pl.col("wave_dir_deg") + 20},
        "waves_faster": {"stw_kt": pl.col("stw_kt") * 1.03},
    }
    for name, channels in shifts.items():
        expected = changed(rows, fleet, **channels)["r_aw_sc_n"] / rows["r_calm_n"]
        assert picked[name].to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("step_minutes", [10, 60])
def test_sensor_faults_are_measured_in_their_months(fleet, step_minutes):
    sound = sailed(fleet, 1, 151, step_minutes)
    month = pl.col("time_utc").dt.month()
    stuck = pl.col("time_utc").dt.date() == date(2021, 1, 2)
    faulty = changed(
        sound,
        fleet,
        stw_kt=pl.col("sog_kt") * (1 - 0.05 * (month == 5)),
        rudder_deg=pl.col("rudder_deg") + 3 * (month == 2),
        wind_rel_dir_deg=(pl.col("wind_rel_dir_deg") + 25 * (month == 4)) % 360,
        reject_reasons=pl.when(stuck).then(pl.lit(["frozen"])).otherwise("reject_reasons"),
    ).filter(month != 3)
    with analyse([faulty], fleet) as con:
        health = con.sql("FROM sensor_health ORDER BY month").pl()
    assert health["speed_log_suspect"].to_list() == [False, False, None, False, True]
    assert health["rudder_suspect"].to_list() == [False, True, None, False, False]
    assert health["anemometer_suspect"].to_list() == [False, False, None, True, False]
    assert health["stw_drift_pct"][4] == pytest.approx(-5)
    assert health["rudder_offset_deg"][1] == pytest.approx(3.5, abs=0.05)
    assert health["wind_dir_bias_deg"][3] == pytest.approx(25, abs=3)
    assert health["frozen_h"].to_list() == [24, 0, 0, 0, 0]
    assert health["missing_h"][2] == health["longest_gap_h"][2] == 31 * 24
    assert health["missing_h"][1] == 0


def test_reference_conditions_use_the_curves_of_the_class(frames, fleet):
    curve = SpeedPowerCurve(9.0, (10, 20), (1000, 8000), trim_m=0.5)  # P = V³
    ship = replace(fleet.classes["feeder"].ship, speed_power_curves=(curve,))
    fleet = replace(fleet, classes={"feeder": replace(fleet.classes["feeder"], ship=ship)})
    good = {
        "stw_kt": 15.0,
        "sog_kt": 15.0,
        "power_kw": 16.0**3,
        "rudder_deg": 0.0,
        "depth_m": 200.0,
    }
    good |= {"draught_fore_m": 8.75, "draught_aft_m": 9.25, "wind_rel_dir_deg": 0.0}
    good["wind_rel_speed_ms"] = 15 * 1852 / 3600
    faults = {
        "n_wind": {"wind_rel_speed_ms": 16.0},
        "n_depth": {"depth_m": 30.0},
        "n_rudder": {"rudder_deg": -5.5},
        "n_displacement": {"draught_fore_m": 8.0, "draught_aft_m": 8.5},
        "n_trim": {"draught_fore_m": 9.0, "draught_aft_m": 9.0},
        "n_power": {"power_kw": 8100.0},
    }
    logged = pl.DataFrame([good, *(good | fault for fault in faults.values())])
    rows = changed(frames[0].head(7), fleet, **logged.to_dict())
    tables = month_tables(rows, fleet)
    assert tables["reference_conditions"].select("n_met", *faults).row(0) == (1,) * 7
    assert tables["performance_values"]["performance_value_pct"].item() == pytest.approx(-6.25)

    lenient = PerformanceSettings(conditions=ConditionSettings(max_wind_ms=20, depth_factor=0))
    assert month_tables(rows, replace(fleet, performance=lenient))["performance_values"].height == 3


def test_results_do_not_depend_on_how_the_samples_arrive(con, frames, fleet):
    months = pl.concat(frames).with_columns(key=pl.col("time_utc").dt.month()).partition_by("key")
    with analyse(reversed(months), fleet) as other:
        for table in (*MONTH_TABLES, *TABLES, "store.margin_errors"):
            query = f"FROM {table} ORDER BY ALL"
            assert_frame_equal(other.sql(query).pl(), con.sql(query).pl())


@pytest.mark.parametrize(
    "channels", [{"power_kw": NONE}, {"power_kw": 0.0}, {"steady": False, "kept": False}]
)
def test_a_vessel_without_usable_samples_has_the_physics_and_a_reason(frames, fleet, channels):
    with analyse([changed(frames[0], fleet, **channels)], fleet) as con:
        trends, model = con.sql("FROM hull_trends").pl(), one(con, "FROM ship_models")
        assert one(con, "SELECT bool_and(extrapolated) AS all FROM speed_tables")["all"]
        assert one(con, "FROM cleaning_savings")["reason"] == model["reason"]
    assert trends["n_samples"].to_list() == [0, 0]
    assert trends["reason"].null_count() == trends["added_power_pct_per_year"].count() == 0
    assert not model["fitted"]


def test_a_fit_that_fails_leaves_the_physics(frames, fleet, truth, monkeypatch):
    monkeypatch.setattr("pipelines.hulls.vessel.fit_ship_model", lambda *_, **__: 1 / 0)
    with analyse(frames[:1], fleet) as con:
        assert "ZeroDivisionError" in one(con, "FROM ship_models")["reason"]
        found = one(con, "SELECT sum(expected_kw) AS kw FROM power_split")["kw"]
    unfitted = pl.col("calm_kw") * (1 + pl.col("wind") + SEAS) ** pl.col("exponent")
    assert found == pytest.approx(truth.select(unfitted.sum()).item(), rel=1e-5)


@pytest.mark.parametrize(
    ("channels", "caveat"),
    [
        ({"stw_kt": NONE}, "current_or_hull"),
        ({"power_kw": NONE, "fuel_kg_h": pl.col("power_kw") * 0.2}, "engine_or_hull"),
        ({"hs_m": NONE, "log_hs_m": NONE, "kept": False}, "swell_unseen"),
    ],
)
def test_a_poorer_log_has_an_answer_and_a_caveat(frames, fleet, channels, caveat):
    with analyse([changed(frames[0], fleet, **channels)], fleet) as con:
        assert caveat in one(con, "FROM ship_models")["caveat_codes"]
        saving = one(con, "FROM cleaning_savings")
    assert saving["low_pct"] < 11.5 < saving["high_pct"] + 1


@pytest.mark.parametrize("hours", [1, 24, 168])
def test_a_short_log_gets_its_level_and_no_verdict(frames, fleet, hours):
    with analyse([frames[0].head(hours)], fleet) as con:
        split, saving = con.sql("FROM power_split").pl(), one(con, "FROM cleaning_savings")
    assert np.abs(split["expected_kw"] / split["measured_kw"] - 1).max() < 0.01
    assert saving["alarm"] is None
    assert saving["reason"].startswith("Too short")


def test_a_retired_vessel_keeps_its_results_and_a_forgotten_one_loses_them(frames, fleet):
    with analyse(frames, fleet) as con:
        for table in MONTH_TABLES:
            con.execute(f"DELETE FROM {table} WHERE vessel_id = 'S2'")
        update(con, replace(fleet, vessels={}), {"S1", "S2"})
        for table in ("ship_models", "store.model_days", "hull_trends", "hull_baselines"):
            assert con.execute(f"SELECT DISTINCT vessel_id FROM {table}").fetchall() == [("S1",)]
