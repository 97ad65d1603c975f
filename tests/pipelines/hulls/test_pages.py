"""The demo's planted hulls reach the tables through the whole run, and the pages from there."""

from datetime import date

import pytest

from pipelines.demo import scenario
from pipelines.reports import hulls
from pipelines.reports.parts import words
from pipelines.reports.parts.content import FLEET, Subject, Table
from pipelines.reports.parts.roster import read_roster
from pipelines.reports.parts.selection import EVERYTHING, Selection, narrowed
from pipelines.warehouse.connections import connect, reading
from pipelines.warehouse.schema import migrate


@pytest.fixture(scope="module")
def con(demo_folder):
    with reading(demo_folder) as con:
        yield con


@pytest.fixture(scope="module")
def chapter(con):
    return hulls.chapter(con, read_roster(con, EVERYTHING))


def table(chapter, subject, title):
    blocks = [block for section in chapter.sections(subject) for block in section.blocks]
    (found,) = [block for block in blocks if isinstance(block, Table) and block.title == title]
    return found


def test_the_demo_s_fouling_and_its_drifting_log_are_found(con, chapter):
    planted = {vessel.id: vessel for vessel in scenario.vessels(scenario.Scenario())}
    trends = con.execute(
        """SELECT vessel_id, hull_ci_low, hull_ci_high FROM hull_trends
        WHERE basis = 'wave_corrected'"""
    ).fetchall()
    held = [low <= 100 * planted[name].fouling_per_year <= high for name, low, high in trends]
    assert sum(held) >= 0.8 * len(held) > 0
    drifting = {name for name, vessel in planted.items() if vessel.log_drift_per_year}
    flagged = {f.subject.name for f in chapter.findings if f.topic == "Speed log drifts"}
    alarmed = {f.subject.name for f in chapter.findings if f.topic == "Hull is fouling"}
    assert drifting and drifting <= flagged
    assert alarmed and all(planted[name].fouling_per_year >= 0.06 for name in alarmed)


def test_the_fleet_page_ranks_as_the_view_does(con, chapter):
    expected = con.execute(
        "SELECT vessel_id, mwh_per_year FROM cleaning_savings ORDER BY mwh_per_year DESC"
    ).fetchall()
    shown = table(chapter, FLEET, "Vessels by saving")
    column = shown.columns.index("MWh")
    assert [(row[0].name, row[column]) for row in shown.rows] == [
        (name, words.number(mwh)) for name, mwh in expected
    ]


def test_the_energy_on_a_vessel_s_page_is_all_that_was_logged(con, chapter):
    ((name, mwh),) = con.execute(
        """SELECT vessel_id, sum(greatest(power_kw, 0)) / 6000 FROM samples
        GROUP BY ALL ORDER BY count(power_kw) DESC, vessel_id LIMIT 1"""
    ).fetchall()
    total = table(chapter, Subject("vessel", name), "Energy by part").rows[-1]
    assert total[:2] == ["All", words.number(mwh)]


@pytest.mark.parametrize("year", [2025, 2031])
def test_a_narrowed_report_says_that_the_fits_are_not(con, year):
    selection = Selection(date(year, 2, 1), date(year, 2, 10))
    with narrowed(con, selection):
        roster = read_roster(con, selection)
        chapter = hulls.chapter(con, roster)
        leads = [chapter.sections(subject)[0].lead for subject in roster.subjects()]
    assert all("whole history" in lead for lead in leads)


def test_a_day_s_energy_leaves_out_the_rest_of_its_month(con):
    selection = Selection(date(2025, 1, 10), date(2025, 1, 10))
    with narrowed(con, selection):
        chapter = hulls.chapter(con, read_roster(con, selection))
        query = "SELECT sum(power_kw) / 6000 FROM residuals WHERE residual_sc_emp IS NOT NULL"
        ((mwh,),) = con.execute(query).fetchall()
    assert table(chapter, FLEET, "Energy by part").rows[-1][:2] == ["All", words.number(mwh)]


def test_an_empty_database_has_no_sections():
    with connect() as con:
        migrate(con)
        chapter = hulls.chapter(con, read_roster(con, EVERYTHING))
    assert (chapter.sections(FLEET), chapter.answer(FLEET), chapter.findings) == ([], [], [])
