"""What the demo's vessels were given is what its run tells."""

from datetime import timedelta

import pytest

from pipelines.demo.scenario import Scenario, vessels
from pipelines.demo.voyage import sail
from pipelines.warehouse.connections import reading

PLANTED = {vessel.id: vessel for vessel in vessels(Scenario())}


@pytest.fixture(scope="module")
def con(demo_folder):
    with reading(demo_folder) as con:
        yield con


def test_the_hull_that_lay_idle_is_the_one_to_clean(con):
    name, alarm, added_pct, payback_days = con.execute(
        """SELECT vessel_id, alarm, added_power_pct, payback_days FROM cleaning_savings
        WHERE rank = 1"""
    ).fetchall()[0]
    planted = PLANTED[name]
    assert alarm and planted.stay.growth
    grown = planted.stay.growth + planted.fouling_per_year * Scenario().days / 365.25
    assert added_pct == pytest.approx(100 * grown, abs=3)
    assert payback_days < 30


def test_each_long_stay_is_a_step_of_the_hull_and_there_is_no_other(con):
    found = con.sql(
        "SELECT vessel_id, day, listed, step_pct FROM hull_events WHERE step_pct IS NOT NULL"
    ).fetchall()
    assert sorted(row[0] for row in found) == sorted(n for n, v in PLANTED.items() if v.stay)
    for name, day, listed, step_pct in found:
        vessel = PLANTED[name]
        ends = Scenario().start + timedelta(minutes=10 * sail(Scenario(), vessel).stay.stop)
        assert abs((day - ends).days) <= 4
        assert (listed, step_pct > 0) == (bool(vessel.stay.listed), bool(vessel.stay.growth))


def test_only_the_drifting_log_is_blamed(con):
    blamed = con.sql("SELECT vessel_id, alarm FROM ship_models WHERE log_blamed").fetchall()
    assert blamed == [(name, False) for name, v in PLANTED.items() if v.log_drift_per_year]


def test_voyages_run_between_the_ports_of_the_routes(con):
    calls = dict(
        con.sql(
            """SELECT vessel_id, list(DISTINCT to_port ORDER BY to_port) FROM voyages
            WHERE complete GROUP BY ALL"""
        ).fetchall()
    )
    assert set(calls) == set(PLANTED)
    assert calls["ALTAIR"] == ["New York City", "Norfolk", "Rotterdam"]
    assert calls["BELLATRIX"] == ["Port Hedland", "Qingdao Gang"]
    # This one logs no port stays.
    assert calls["GACRUX"] == ["Algeciras", "Las Palmas", "Rotterdam", "Santos"]
