"""Pages for fleets that lack something, and the files that they go into."""

import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipelines.reports import write_reports
from pipelines.reports.parts.paths import file_stems
from tests.pipelines.reports.pages import charts, text
from tests.pipelines.reports.warehouses import warehouse

_DAMAGE = """
UPDATE residuals SET power_kw = NULL WHERE class_id = 'no_power';
UPDATE samples SET power_kw = NULL WHERE vessel_id = 'P';
UPDATE residuals SET r_wind_n = NULL, sea_margin_theory = NULL WHERE class_id = 'no_wind';
UPDATE residuals SET r_aw_emp_n = NULL, residual_sc_emp = NULL, sea_margin_empirical = NULL
WHERE class_id IN ('no_power', 'no_wind');
UPDATE samples SET kept = false, reject_reasons = list_append(reject_reasons, 'no_waves')
WHERE vessel_id = 'K';
DELETE FROM residuals WHERE vessel_id IN ('K', 'L');
DELETE FROM samples WHERE vessel_id = 'L';
DELETE FROM store.vessel_months WHERE vessel_id = 'L';
DELETE FROM residuals WHERE vessel_id = 'O'
AND time_utc > (SELECT min(time_utc) FROM residuals WHERE vessel_id = 'O');
UPDATE residuals SET calm_in_range = false, residual_sc_emp = -0.4 WHERE vessel_id = 'D';
UPDATE residuals SET hs_m = 0, tz_s = 0, r_aw_sc_n = 0 WHERE vessel_id = 'F';
INSERT INTO store.assumptions (class_id, code, detail)
VALUES ('ailing', 'estimated_frontal_area_m2', 'frontal_area_m2 = 700: from the beam');
INSERT INTO store.files (file_id, path, kind, status, message, present, superseded)
VALUES (1, 'telemetry/<may>.csv', 'log', 'refused', 'no time column', true, false);
UPDATE runs SET simulated = true;
"""


@pytest.fixture(scope="module")
def damaged(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    fleet = {"no_power": "P", "no_wind": "W", "none_kept": "K", "no_log": "L", "one_sample": "O"}
    with warehouse(fleet | {"no_vessel": "", "ailing": "D", "flat_calm": "F"}, days=5) as con:
        con.execute(_DAMAGE)
        write_reports(con, folder)
    return folder


@pytest.mark.parametrize(
    ("page", "says"),
    [
        ("classes/no_power", "With no power channel, theory cannot be checked"),
        ("classes/no_power", "This class has one vessel"),
        ("classes/no_wind", "There is no wind data, so there is no sea margin."),
        ("classes/none_kept", "The filters kept none of the 720 samples"),
        ("classes/no_log", "There are no samples yet."),
        ("classes/no_vessel", "There are no vessels here yet."),
        ("classes/one_sample", "Too few samples"),
        ("vessels/D", "Measured power does not agree: it typically shows more resistance"),
        ("classes/ailing", "frontal_area_m2 = 700: from the beam"),
        ("index", "There is no ship model yet."),
        ("index", "telemetry/<may>.csv no time column"),
    ],
)
def test_a_page_says_what_is_wrong(damaged, page, says):
    assert says in text(damaged / f"{page}.html")


def test_every_page_is_marked_simulated_and_prints_no_placeholder(damaged):
    pages = list(damaged.rglob("*.html"))
    assert len(pages) == 16
    for page in pages:
        assert "Simulated data" in text(page)
        assert not {"nan", "None", "inf"} & set(text(page).split())


def test_what_needs_no_power_is_still_drawn(damaged):
    titles = set(charts(damaged / "classes/no_power.html"))
    assert {"Sea margin by month", "Difference by wave height and heading"} <= titles
    assert "Measurement against theory" not in titles
    assert "What each filter removed" in charts(damaged / "classes/none_kept.html")


def test_an_empty_database_gets_a_page(tmp_path):
    with warehouse({}) as con:
        con.execute("DELETE FROM runs")
        assert "There are no vessels here yet." in text(write_reports(con, tmp_path))


def test_stale_pages_go_and_a_users_files_stay(tmp_path):
    with warehouse({"feeder": ["AURORA", "BOREAS"]}, days=1) as con:
        write_reports(con, tmp_path)
        (tmp_path / "vessels/notes.html").write_text("mine")
        (tmp_path / "routes").mkdir()
        shutil.copy(tmp_path / "index.html", tmp_path / "routes/atlantic.html")
        con.execute("DELETE FROM vessels WHERE vessel_id = 'BOREAS'")
        write_reports(con, tmp_path)
    assert {path.name for path in (tmp_path / "vessels").iterdir()} == {"AURORA.html", "notes.html"}
    assert (tmp_path / "routes/atlantic.html").exists()


@pytest.mark.parametrize("name", ["feeder", "AURORA", "Nordic Ægir", "2500-TEU_v1.2", "東海丸"])
def test_a_plain_name_is_its_file_name(name):
    assert file_stems([name]) == {name: name}


@given(st.sets(st.text() | st.text("aAßſs./\\~ ") | st.sampled_from(["CON", "nul.x", "é" * 300])))
def test_any_names_give_distinct_and_portable_file_names(names):
    stems = list(file_stems(names).values())
    assert len({stem.casefold() for stem in stems}) == len(names)
    for stem in stems:
        assert not set(stem) & set('/\\:*?"<>|\0\n')
        assert stem.split(".")[0].upper() not in ("", "CON", "NUL")
        assert len(f"{stem}.html".encode()) <= 255
