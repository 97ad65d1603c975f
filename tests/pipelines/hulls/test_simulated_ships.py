"""Planted histories of simulated ships, whose truth differs from the models, are found again."""

from datetime import date, datetime

import pytest

from benchmarks.simulated_hulls import Plan, run


def rows(con, query):
    return con.sql(query).pl().to_dicts()


@pytest.fixture(scope="module")
def fouling():
    """100 ships that foul by 12 % a year for two years."""
    with run([Plan(seed, step_minutes=180) for seed in range(100)]) as con:
        return con.sql("FROM hull_trends").pl().partition_by("basis", as_dict=True)


def test_a_rise_of_12_per_cent_a_year_is_recovered_within_2_points(fouling):
    trends = fouling["wave_corrected",]
    errors = trends["added_power_pct_per_year"] - 12
    assert abs(errors.mean()) < 0.5
    assert (errors.abs() < 2).mean() >= 0.9
    assert trends["alarm"].all()


@pytest.mark.parametrize("basis", ["iso19030", "wave_corrected"])
def test_the_interval_covers_the_truth_in_88_to_99_of_100_ships(fouling, basis):
    trends = fouling[basis,]
    assert 88 <= ((trends["ci_low"] <= 12) & (trends["ci_high"] >= 12)).sum() <= 99


def test_removing_the_waves_uses_more_samples_and_errs_less(fouling):
    iso, corrected = fouling["iso19030",], fouling["wave_corrected",]
    assert corrected["n_samples"].sum() > 1.5 * iso["n_samples"].sum()
    errors = [(t["added_power_pct_per_year"] - 12).abs().mean() for t in (corrected, iso)]
    assert errors[0] < errors[1]


def test_a_cleaning_shows_as_a_step():
    plans = [Plan(seed, start=date(2021, 1, 1), cleaning_day=365) for seed in range(9)]
    with run(plans) as con:
        steps = con.sql("FROM hull_steps WHERE basis = 'wave_corrected'").pl()
        periods = con.execute("SELECT DISTINCT period_start FROM hull_trends ORDER BY 1").fetchall()
        (effect,) = rows(
            con,
            """SELECT avg(value_pct) AS mean FROM hull_indicators
            WHERE indicator = 'maintenance_effect' AND basis = 'wave_corrected'""",
        )
    assert periods == [(datetime(2021, 1, 1),), (datetime(2022, 1, 1),)]
    assert (steps["ci_high"] < 0).all()
    assert steps["step_pct"].mean() == pytest.approx(100 * (1 / 1.12 - 1), abs=1.5)
    # The quarters on either side hold 10.5 and 1.5 % of fouling, and P ∝ V³ or a little more.
    assert effect["mean"] == pytest.approx(100 * ((1.105 / 1.015) ** (1 / 3.1) - 1), abs=0.7)


def test_clean_hulls_raise_no_alarm_as_the_winter_storms_set_in():
    with run([Plan(seed, 184, 0.0, date(2021, 8, 1)) for seed in range(12)]) as con:
        (waves,) = rows(
            con,
            """SELECT sum(energy_mwh) FILTER (month >= '2021-12-01')
                / sum(energy_mwh) FILTER (month < '2021-10-01') AS growth
            FROM energy_split WHERE part = 'waves'""",
        )
        alarms = con.sql("SELECT alarm FROM hull_trends").pl()["alarm"]
    assert waves["growth"] > 2
    assert alarms.to_list() == [False] * 24


def test_a_drifting_log_is_flagged_and_does_not_pass_for_fouling():
    with run(
        [Plan(seed, 540, 0.0, log_drift_pct_per_year=-4, step_minutes=60) for seed in range(9)]
    ) as con:
        trends = con.sql("FROM hull_trends WHERE basis = 'wave_corrected'").pl()
        splits, savings = rows(con, "FROM bias_split"), rows(con, "FROM cleaning_savings")
        health = con.sql(
            """FROM sensor_health
            QUALIFY month = max(month) OVER (PARTITION BY vessel_id) - INTERVAL 1 MONTH"""
        ).pl()
    assert (trends["ci_low"] > 5).all()
    assert trends["log_drifts"].all()
    assert trends["log_drift_pct_per_year"].mean() == pytest.approx(-4, abs=0.5)
    assert trends["hull_pct_per_year"].mean() == pytest.approx(0, abs=2)
    assert all(row["log_drifts"] and not row["alarm"] for row in savings)
    assert all(abs(row["fouling"]) < 0.02 < 0.06 < -row["speed_log"] for row in splits)
    assert health["stw_drift_pct"].mean() == pytest.approx(-4 * 15 / 12, abs=1)


def test_too_short_a_period_has_no_trend_and_says_why():
    with run([Plan(1, 130, cleaning_day=100)]) as con:
        first, second = rows(con, "FROM hull_trends WHERE basis = 'wave_corrected' ORDER BY 2")
        (saving,) = rows(con, "FROM cleaning_savings")
        baseline = rows(con, "FROM hull_baselines ORDER BY period_start")[1]
    assert first["reason"] is None
    assert first["ci_low"] < first["added_power_pct_per_year"] < first["ci_high"]
    assert second["n_samples"] > 0
    assert second["added_power_pct_per_year"] is second["ci_low"] is second["alarm"] is None
    assert second["reason"].startswith("Too short")
    assert (saving["rank"], saving["reason"]) == (None, second["reason"])
    assert baseline["level"] > 0
    assert baseline["drift_per_year"] is None
