"""Each cause gives its finding, a sound fleet gives none, and the list keeps its dates."""

import shutil
from datetime import date, datetime

import pytest

from pipelines.findings import listing
from pipelines.findings.summary import finding_lines
from tests.pipelines.nightly.fleets import rows, run, start_fleet
from tests.pipelines.reports.pages import text
from tests.pipelines.reports.warehouses import warehouse

NOW = datetime(2020, 3, 1)
_MODEL = (
    "INSERT INTO ship_models BY NAME SELECT 'A' AS vessel_id, 'feeder' AS class_id, true AS fitted"
)
_REJECT = "UPDATE samples SET kept = false, reject_reasons = {} WHERE vessel_id = 'A'"
_ASSUME = "INSERT INTO store.assumptions (vessel_id, code, detail) VALUES ('A', '{}', 'Doubt.')"
_SILENCE = "DELETE FROM store.vessel_months WHERE vessel_id = 'A' AND month > '2020-01-01'"
_CHECKS = """INSERT INTO model_checks
    VALUES ('A', 'rawaves', {0}, 9, 0, 0), ('A', 'admiralty', {0}, 6, 0, 0)"""
_DEAD = "UPDATE samples SET wind_rel_speed_ms = {} WHERE vessel_id = 'A' AND time_utc >= '{}'"
_ZERO_POWER = """UPDATE samples SET power_kw = 0
    WHERE vessel_id = 'A' AND time_utc >= '2020-01-25' AND time_utc < '{}'"""


@pytest.fixture(scope="module")
def sound():
    with warehouse({"feeder": ["A", "B"]}, days=30) as con:
        yield con


@pytest.fixture
def con(sound):
    sound.begin()
    yield sound
    sound.rollback()


def found(con, now=NOW):
    listing.update(con, dict.fromkeys("AB", date.min), now)
    return con.execute("SELECT code, message FROM findings ORDER BY rank").fetchall()


@pytest.mark.parametrize(
    ("cause", "code", "says"),
    [
        (_DEAD.format(0, "2020-01-23"), "dead_sensor", "anemometer has read nothing or zero"),
        (_ZERO_POWER.format("2020-02-08"), "dead_sensor", "from 2020-01-25 to 2020-02-07"),
        (
            "UPDATE samples SET draught_aft_m = 9 WHERE vessel_id = 'A' AND time_utc < '2020-1-25'",
            "dead_sensor",
            "draught gauge has read nothing or zero, or has stuck, under way after 2020-01-24",
        ),
        (f"{_MODEL}, ['fuel_meter'] AS caveat_codes, ['Low.'] AS caveats", "fuel_meter", "Low."),
        (_REJECT.format("['frozen']"), "frozen_sensor", "100 % of the recent time"),
        (_REJECT.format("['no_waves']"), "missing_weather", "100 % of the time under way"),
        (_SILENCE, "log_stopped", "from 2020-01-31, 18 days before"),
        ("INSERT INTO vessels VALUES ('C', 'feeder', true)", "no_data", "No samples"),
        (_CHECKS.format(20), "model_poor", "erred by 9.0 %, and the Admiralty law by 6.0 %"),
        (f"{_MODEL}, 'The fit failed (x).' AS reason", "model_failed", "physics alone"),
        (f"{_MODEL}, ['odd_level'] AS caveat_codes, ['Odd.'] AS caveats", "particulars", "Odd."),
        (_ASSUME.format("log_and_ship_disagree"), "particulars", "Doubt."),
        (_ASSUME.format("wind_left_out"), "column_left_out", "Doubt."),
        ("UPDATE residuals SET calm_in_range = false", "calm_water_range", "Hollenbach's"),
        (
            """INSERT INTO wave_products (vessel_id, month, product, n_samples)
            VALUES ('A', '2020-01-01', 'ERA5', 9), ('A', '2020-02-01', 'GFS-Wave', 9)""",
            "weather_product",
            "from ERA5, and since 2020-02 mostly from GFS-Wave",
        ),
        (
            """INSERT INTO store.files (file_id, path, kind, status, present, superseded)
            SELECT i, i || '.csv', 'log', 'refused', true, false FROM range(9) t(i)""",
            "refused_files",
            "0.csv, 1.csv, 2.csv and 6 more",
        ),
    ],
)
def test_a_cause_gives_its_one_finding(con, cause, code, says):
    con.execute(cause)
    [(got, message)] = found(con)
    assert got == code
    assert says in message


@pytest.mark.parametrize(
    "harmless",
    [
        "SELECT 1",
        _DEAD.format("NULL", "2000-01-01"),
        _REJECT.format("['sheltered']"),
        _REJECT.format("['no_waves']") + " AND time_utc >= '2020-02-14'",
        _ZERO_POWER.format("2020-01-28"),
        _CHECKS.format(2),
        f"{_SILENCE}; UPDATE vessels SET active = vessel_id <> 'A'",
    ],
    ids=[
        "sound",
        "never logged",
        "sheltered",
        "ERA5's lag",
        "brief outage",
        "two days scored",
        "sold",
    ],
)
def test_what_needs_no_attention_gets_none(con, harmless):
    con.execute(harmless)
    assert found(con) == []


def test_a_finding_keeps_its_date_until_its_cause_goes(con):
    def first_seen(day):
        found(con, datetime(2020, 3, day))
        return [when.day for (when,) in con.execute("SELECT first_seen FROM findings").fetchall()]

    con.execute(_CHECKS.format(20))
    assert first_seen(1) == [1]
    con.execute("UPDATE model_checks SET n_days = 21")
    assert first_seen(2) == [1]
    con.execute("DELETE FROM model_checks")
    assert first_seen(3) == []
    con.execute(_CHECKS.format(20))
    assert first_seen(4) == [4]


def test_the_summary_of_a_large_fleet_stays_short(con):
    con.execute("INSERT INTO vessels SELECT 'V' || i, 'feeder', true FROM range(228) t(i)")
    con.execute(
        """INSERT INTO model_checks SELECT vessel_id, unnest(['rawaves', 'admiralty']), 20,
        unnest([9 + rowid, 6]), 0, 0 FROM vessels"""
    )
    assert len(found(con)) == 228 + 230
    assert len(finding_lines(con)) <= 12


def test_a_full_run_keeps_the_dates_and_shows_the_list(finished):
    query = "SELECT code, message, first_seen FROM findings ORDER BY rank"
    before = rows(finished, query)
    summary = run(finished, full=True)
    assert rows(finished, query) == before
    [wish] = [message for code, message, _ in before if code == "best_input"]
    assert wish.startswith("A longer log")
    assert wish in summary.text
    assert wish in text(finished / "reports/vessels/AURORA.html")
    # The log is made with 5,200 kW and even noise.
    assert "Mean power: measured 5,20" in summary.text or "measured 5,19" in summary.text


def test_what_the_demo_plants_is_found(demo_folder):
    def vessels(code):
        query = f"SELECT vessel_id FROM findings WHERE code = '{code}' ORDER BY rank"
        return [name for (name,) in rows(demo_folder, query)]

    assert vessels("clean_hull")[:2] == ["KOCHAB", "MIRFAK"]
    assert not {"GACRUX", "CAPELLA", "POLLUX"} & set(vessels("clean_hull"))
    assert vessels("speed_log") == ["POLLUX"]
    assert vessels("unlisted_cleaning") == ["ELNATH"]
    wishes = dict(
        rows(demo_folder, "SELECT vessel_id, message FROM findings WHERE code = 'best_input'")
    )
    assert wishes["RIGEL"].startswith("Shaft power")
    assert wishes["DENEB"].startswith("The engine's SFOC")


def test_the_summary_of_a_real_log_says_what_is_unknown_and_what_to_add(shared_data, tmp_path):
    start_fleet(tmp_path, ["yu_ming"])
    (tmp_path / "telemetry").mkdir()
    shutil.copy(shared_data / "telemetry" / "yu_ming_2020-03-01.csv", tmp_path / "telemetry")
    said = run(tmp_path).text
    # SOURCES.md: its WindSpd states no unit, and is implausible as m/s.
    assert "Unknown, and counted as calm water: hull, wind, waves." in said
    assert "yu_ming: The log's own wind, which is there but left out." in said
    assert "WindSpd" in said
