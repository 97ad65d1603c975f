"""What a manager reads, on the simulated demo fleet."""

import shutil
from datetime import date

import pytest

from pipelines.reports import write_reports
from pipelines.reports.parts.selection import Selection
from pipelines.warehouse.connections import connect, reading
from tests.pipelines.reports.pages import charts, table, text


def figure(cell):
    return float(cell.removeprefix("≈").split()[0].replace(",", ""))


@pytest.fixture(scope="module")
def sql(demo_folder):
    with reading(demo_folder) as con:
        yield lambda query: con.execute(query).fetchall()


def test_the_night_s_pages_are_those_of_a_report(demo_folder, tmp_path):
    with reading(demo_folder) as con:
        write_reports(con, tmp_path)
    for path in tmp_path.rglob("*.html"):
        same = (
            path.read_bytes() == (demo_folder / "reports" / path.relative_to(tmp_path)).read_bytes()
        )
        assert same, path.name


def test_fuel_by_cause_is_the_samples_and_is_priced(demo_folder, sql):
    rows = table(demo_folder / "reports/vessels/KOCHAB.html", "Fuel by cause")
    [(tonnes, waves)] = sql(
        """SELECT sum(fuel_kg_h * p.duration_s) / 3.6e6,
        sum(waves_kw * p.duration_s) / sum(expected_kw * p.duration_s)
        FROM power_split p JOIN samples USING (vessel_id, time_utc) WHERE vessel_id = 'KOCHAB'"""
    )
    assert figure(rows["All"][1]) == pytest.approx(tonnes, rel=0.01)
    assert figure(rows["All"][3]) == pytest.approx(550 * tonnes, rel=0.015)
    assert figure(rows["Waves"][2]) == pytest.approx(100 * waves, abs=0.5)


def test_a_vessel_s_page_has_the_readings_of_its_model(demo_folder, sql):
    page, whose = demo_folder / "reports/vessels/ELNATH.html", "vessel_id = 'ELNATH'"
    drawn = charts(page)
    assert [mark["text"] for mark in drawn["Hull condition"]["layout"]["annotations"]] == [
        "Unlisted cleaning"
    ]
    assert [trace["name"] for trace in drawn["Power over time"]["data"]] == ["Expected", "Measured"]
    voyages = table(page, "Fuel by voyage")
    for day, tonnes in sql(f"SELECT departure_utc::DATE, fuel_t FROM voyages WHERE {whose}"):
        assert figure(voyages[str(day)][5]) == pytest.approx(tonnes, abs=0.5)
    speed, cells = next(iter(table(page, "Tonnes a day").items()))
    tabled = sql(
        f"""SELECT round(fuel_t_per_day, 1) FROM speed_tables
        WHERE {whose} AND stw_kt = {speed} AND beaufort = 4 AND sector = 'head' AND hull = 'now'"""
    )
    assert (figure(cells[2]),) in tabled
    [(error,)] = sql(f"SELECT error_pct FROM model_checks WHERE {whose} AND model = 'rawaves'")
    assert table(page, "Unseen days")["This vessel's model"][0] == f"{error:.1f} %"


def test_the_fleet_s_page_has_every_finding_and_states_a_default_sfoc(demo_folder, sql):
    shown = text(demo_folder / "reports/index.html")
    for message, action in sql("SELECT message, action FROM findings"):
        assert "".join(f"{message}{action}".replace("`", "").split()) in shown.replace(" ", "")
    assert "An SFOC of 175 g/kWh is assumed for DENEB." in shown


def test_a_period_narrows_the_fuel_but_not_today_s_hull(demo_folder, sql, tmp_path):
    day = date(2025, 1, 10)
    with reading(demo_folder) as con:
        index = write_reports(con, tmp_path, Selection(day, day))
    [(tonnes,)] = sql(f"SELECT sum(fuel_t) FROM daily_split WHERE day = '{day}'")
    assert figure(table(index, "Fuel by cause")["All"][1]) == pytest.approx(tonnes, abs=0.5)
    whole = demo_folder / "reports/index.html"
    assert table(index, "Vessels by saving") == table(whole, "Vessels by saving")
    assert "whole history" in text(index)


def test_currencies_are_not_added_and_a_change_of_product_shows(demo_folder, tmp_path):
    with connect(shutil.copy(demo_folder / "rawaves.duckdb", tmp_path / "copy.duckdb")) as con:
        con.execute(
            """UPDATE ship_models SET currency = 'EUR', fuel_per_t = 100 WHERE class_id = 'feeder';
            UPDATE ship_models SET currency = NULL, fuel_per_t = NULL, cleaning = NULL
            WHERE vessel_id = 'KOCHAB';
            UPDATE wave_products SET product = '<GFS>' WHERE month >= '2025-03-01'"""
        )
        classes = ("feeder", "post_panamax")
        index = write_reports(con, tmp_path, Selection(classes=classes))
        query = "SELECT sum(fuel_t) FROM daily_split WHERE class_id = 'feeder'"
        [(tonnes,)] = con.execute(query).fetchall()
    euros, dollars = table(index, "Fuel by cause")["All"][3].split(" + ")
    assert (euros[-3:], dollars[-3:]) == ("EUR", "USD")
    assert figure(euros) == pytest.approx(100 * tonnes, rel=0.005)
    assert "There is no fuel price for KOCHAB." in text(index)
    unpriced = tmp_path / "vessels/KOCHAB.html"
    assert "t of fuel a year. On" in text(unpriced)
    assert table(unpriced, "Wave products")["<GFS>"][0].startswith("2025-03")
    marks = charts(unpriced)["Hull condition"]["layout"]["annotations"]
    assert marks[-1]["text"] == "Waves: <GFS>"
