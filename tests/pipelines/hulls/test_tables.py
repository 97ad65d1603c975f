"""The tables and views, on simulated weather with exactly known power and sensor faults."""

from dataclasses import replace
from datetime import date, datetime

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from benchmarks.simulated_hulls import Plan, analyse, simulate, simulated_fleet
from ingest.config.hull_settings import ConditionSettings, PerformanceSettings
from pipelines.hulls.refit import update
from pipelines.samples.conditions import with_conditions
from pipelines.samples.resistance import residual_rows, with_resistance
from pipelines.samples.summaries.tables import MONTH_TABLES, month_tables
from pipelines.warehouse.frames import insert
from rawaves_core.ship.speed_power import SpeedPowerCurve

START = datetime(2021, 1, 1)
PLANS = [Plan(seed, 181, start=START.date(), step_minutes=60) for seed in (1, 2)]
YEARS = (pl.col("time_utc").dt.date() - START.date()).dt.total_days() / 365.25
KW_PER_N = pl.col("speed_ms") / (1000 * 0.7 * 0.98)
ROUGH_HEAD_SEAS = (pl.col("hs_m") >= 3) & (pl.col("wave_heading_deg") >= 150)
FITS = ("hull_trends", "hull_baselines", "hull_indicators", "store.margin_errors")


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    return simulated_fleet(tmp_path_factory.mktemp("fleet"), PLANS)


@pytest.fixture(scope="module")
def frames(fleet):
    """Over the method's calm water: 8 %, then 20 or 10 % a year, and 30 % in rough head seas."""
    found = []
    for plan, rate in zip(PLANS, (0.2, 0.1), strict=True):
        force = pl.col("r_calm_n") * (1.08 + rate * YEARS + 0.3 * ROUGH_HEAD_SEAS)
        power_kw = (force + pl.col("r_wind_n") + pl.col("r_aw_sc_n")) * KW_PER_N
        found.append(changed(simulate(plan, fleet), fleet, power_kw=power_kw))
    return found


@pytest.fixture(scope="module")
def con(frames, fleet):
    with analyse(frames, fleet) as con:
        insert(con, "residuals", residual_rows(pl.concat(frames)))
        yield con


def changed(frame, fleet, **channels):
    vessel_class = fleet.classes["feeder"]
    return with_resistance(
        with_conditions(frame.with_columns(**channels), vessel_class), vessel_class
    )


def test_the_bias_is_split_into_what_was_planted(con, frames):
    (split,) = con.sql("FROM bias_split").pl().to_dicts()
    samples = pl.concat(frames)
    rate = pl.when(pl.col("vessel_id") == "S1").then(0.2).otherwise(0.1)
    assert split["bias"] == pytest.approx(samples["residual_sc_emp"].mean())
    assert split["calm_water"] == pytest.approx(-0.08, abs=1e-5)
    assert split["fouling"] == pytest.approx(
        -samples.select((rate * YEARS).mean()).item(), abs=1e-5
    )
    assert split["wave_model"] == pytest.approx(
        -0.3 * samples.select(ROUGH_HEAD_SEAS.mean()).item(), abs=1e-5
    )


def test_what_is_left_lies_in_the_seas_where_it_was_planted(con):
    cells = con.sql("FROM wave_model_residuals").pl()
    planted = (cells["hs_from_m"] >= 3) & (cells["heading_from_deg"] == 150)
    assert planted.any()
    assert cells["wave_model"].to_numpy() == pytest.approx(-0.3 * planted.to_numpy(), abs=1e-5)


def test_against_the_baseline_measurement_meets_theory(con):
    query = "SELECT max(abs(residual_sc_emp)), max(abs(sea_margin_theory - sea_margin_empirical))"
    ((residual, margins),) = con.execute(
        f"{query} FROM baseline_residuals WHERE hs_m < 3"
    ).fetchall()
    assert max(residual, margins) < 1e-5
    medians = dict(con.execute("SELECT basis, q50 FROM baseline_sea_margins").fetchall())
    assert medians["empirical"] == pytest.approx(medians["theory"], abs=1e-3)


def test_energy_goes_to_its_parts_and_into_fuel(con, frames):
    parts = con.sql(
        """SELECT part, sum(energy_mwh), sum(fuel_t), sum(co2_t) FROM energy_split
        WHERE vessel_id = 'S1' GROUP BY part"""
    ).pl()
    calm = pl.col("r_calm_n")
    forces = {"calm_water": 1.08 * calm, "wind": pl.col("r_wind_n"), "waves": pl.col("r_aw_sc_n")}
    forces |= {"hull": 0.2 * YEARS * calm, "unexplained": 0.3 * ROUGH_HEAD_SEAS * calm}
    for part, *found in parts.filter(pl.col("part") != "not_assessed").iter_rows():
        mwh = frames[0].select((forces.pop(part) * KW_PER_N).sum()).item() / 6000
        assert found == pytest.approx([mwh, 0.18 * mwh, 0.18 * 3.114 * mwh], rel=1e-3)
    assert not forces


def test_the_faster_fouling_ship_saves_more_by_a_cleaning(con, frames):
    first, second = con.sql("FROM cleaning_savings ORDER BY rank").pl().to_dicts()
    assert (first["vessel_id"], second["vessel_id"]) == ("S1", "S2")
    # Half a year adds 0.1 of the method's calm-water energy, and a year has twice the sailing.
    calm_mwh = frames[0].select((pl.col("r_calm_n") * KW_PER_N).sum()).item() / 6000
    assert first["mwh_per_year"] == pytest.approx(0.1 * 2 * calm_mwh, rel=0.15)
    assert (
        first["low_fuel_t_per_year"] < 0.18 * first["mwh_per_year"] < first["high_fuel_t_per_year"]
    )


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
    assert picked["weight"].sum() == pytest.approx(frames[0].height)
    rows = frames[0].join(picked, on="time_utc", how="semi", maintain_order="left")
    shifts = {
        "waves_longer": {name: pl.col(name) * 1.12 for name in ("tp_wind_s", "tp_swell_s")},
        "waves_veered": {name: pl.col(name) + 20 for name in ("dir_wind_deg", "dir_swell_deg")},
        "waves_faster": {"stw_kt": pl.col("stw_kt") * 1.03},
    }
    for name, channels in shifts.items():
        expected = changed(rows, fleet, **channels)["r_aw_sc_n"] / rows["r_calm_n"]
        assert picked[name].to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-4, abs=1e-6)


def test_sensor_faults_are_measured_in_their_months(fleet):
    sound = simulate(Plan(1, 151, start=START.date(), step_minutes=10), fleet)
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
    assert health["missing_h"][1] == pytest.approx(28 * 24 - faulty.filter(month == 2).height / 6)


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
        for table in (*MONTH_TABLES, *FITS):
            query = f"FROM {table} ORDER BY ALL"
            assert_frame_equal(other.sql(query).pl(), con.sql(query).pl())


@pytest.mark.parametrize(
    "channels",
    [
        {"power_kw": pl.lit(None, pl.Float64)},
        {"power_kw": 0.0},
        {"kept": False},
        {name: pl.lit(None, pl.Float64) for name in ("wind_rel_speed_ms", "wind_u10_ms")},
    ],
)
def test_a_vessel_without_usable_samples_gets_rows_that_say_so(frames, fleet, channels):
    with analyse([changed(frames[0], fleet, **channels)], fleet) as con:
        trends = con.sql("FROM hull_trends").pl()
    assert trends["n_samples"].to_list() == [0, 0]
    assert trends["added_power_pct_per_year"].null_count() == 2
    assert trends["reason"].str.starts_with("No kept sample").all()


def test_a_log_without_stw_has_a_trend_but_no_verdict_on_its_log(frames, fleet):
    frame = changed(frames[0], fleet, sog_kt="stw_kt", stw_kt=pl.lit(None, pl.Float64))
    with analyse([frame], fleet) as con:
        trends = con.sql("FROM hull_trends").pl()
    assert np.isfinite(trends["added_power_pct_per_year"].to_numpy()).all()
    assert trends["log_drifts"].null_count() == 2


def test_a_retired_vessel_keeps_its_results_and_a_forgotten_one_loses_them(frames, fleet):
    with analyse(frames, fleet) as con:
        for table in MONTH_TABLES:
            con.execute(f"DELETE FROM {table} WHERE vessel_id = 'S2'")
        update(con, replace(fleet, vessels={}), {"S1", "S2"})
        for table in FITS[:3]:
            assert con.execute(f"SELECT DISTINCT vessel_id FROM {table}").fetchall() == [("S1",)]
