"""Pages in headless Chromium, from file:// and without a network."""

import csv
import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from pipelines.cli.main import main
from pipelines.reports import write_reports
from tests.pipelines.reports.warehouses import warehouse

_MARKS = ".point, .points path, .js-line, .hm image, path.box"
_UNDRAWN = f"""() => [...document.querySelectorAll(".chart")]
    .filter((chart) => !chart.querySelector("{_MARKS}") || /NaN/.test(
        [...chart.querySelectorAll("path")].map((path) => path.getAttribute("d")).join()))
    .map((chart) => chart.parentNode.querySelector("h3").textContent)"""


@pytest.fixture(scope="module")
def browser():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (program := next(found, None)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


def open_study(page):
    page.wait_for_selector("body[data-drawn]", timeout=120_000)
    page.get_by_role("link", name="Fleet study").first.click()
    page.wait_for_selector(f"body[data-drawn='{page.locator('.chart').count()}']", timeout=120_000)


@contextmanager
def opened(browser, path, within, width=1200, study=True):
    """The page, which must draw every chart, log no error and load nothing outside `within`."""
    page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
    errors, requests = [], []
    page.on("pageerror", errors.append)
    page.on("console", lambda note: note.type in ("error", "warning") and errors.append(note.text))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    if study:
        open_study(page)
        assert page.evaluate(_UNDRAWN) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    yield page
    assert errors == []
    assert [url for url in requests if not url.startswith((within.as_uri(), "data:"))] == []
    page.close()


@pytest.mark.parametrize(
    ("pattern", "width", "fewest_charts"),
    [("index.html", 1200, 20), ("classes/*.html", 1200, 22), ("vessels/*.html", 375, 10)],
)
def test_each_kind_of_page_draws_its_charts(browser, demo_folder, pattern, width, fewest_charts):
    reports = demo_folder / "reports"
    path = max(reports.glob(pattern), key=lambda path: path.stat().st_size)
    assert path.stat().st_size < 2_000_000
    with opened(browser, path, reports, width) as page:
        assert page.locator(".chart").count() >= fewest_charts
        # Zoom, pan, reset and save: Plotly's button that uploads a chart must not be there.
        assert page.locator(".chart").first.locator(".modebar-btn").count() == 4


def test_a_single_file_needs_nothing_beside_it(browser, demo_folder, tmp_path):
    assert main(["report", str(demo_folder), "--single-file", "--output", str(tmp_path)]) == 0
    path = max(tmp_path.iterdir(), key=lambda path: path.stat().st_size)
    assert path.stat().st_size < 2_000_000
    with opened(browser, path, within=path) as page:
        assert page.locator(".chart").count() >= 22
        assert page.locator("a:not([href^='#'])").count() == 0


def test_names_show_as_typed(browser, tmp_path):
    name, vessel = '<b>"A/B" & Co</b>', "../</script><i>&lt;%{x}"
    reports = tmp_path / "reports"
    with warehouse({name: [vessel]}, days=3) as con:
        index = write_reports(con, reports)
    assert [path.name for path in tmp_path.iterdir()] == ["reports"]
    assert sorted(p.parent.name for p in reports.rglob("*.html")) == [
        "classes",
        "reports",
        "vessels",
    ]
    with opened(browser, index, reports) as page:
        assert name in page.locator(".ytick text").all_text_contents()
        page.get_by_role("link", name=name).first.click()
        open_study(page)
        assert page.locator("h1").inner_text() == name
        assert page.title().startswith(name)
        assert vessel in page.locator(".ytick text").all_text_contents()
        assert page.get_by_role("link", name=vessel).count()
        assert page.locator("b, i").count() == 0
        dots = page.locator("figure", has_text="Speed logs and the residual")
        dots.locator(".scatterlayer .point").hover(force=True)
        assert dots.locator(".hovertext").text_content().startswith(vessel)


@pytest.mark.parametrize(("width", "height"), [(1280, 720), (375, 600)])
def test_the_first_screen_tells_which_ship_to_clean(browser, demo_folder, width, height):
    reports = demo_folder / "reports"
    with opened(browser, reports / "index.html", reports, width, study=False) as page:
        said = " ".join(page.locator("#answer").inner_text().split())
        # The demo's KOCHAB gains twelve points in an idle stay.
        assert said.startswith("Clean KOCHAB first: that saves about")
        assert all(word in said for word in ("USD", "at 95 %", "pays back"))
        for part in ("#answer", ".causes"):
            box = page.locator(part).bounding_box()
            assert box["y"] + box["height"] <= height


def saved(page, title):
    figure = page.locator("figure", has=page.get_by_role("heading", name=title, exact=True))
    with page.expect_download() as download:
        figure.get_by_role("button", name="Save as CSV").click()
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_table_sorts_and_is_saved_with_plain_numbers(browser, demo_folder):
    reports = demo_folder / "reports"
    with opened(browser, reports / "index.html", reports, study=False) as page:
        page.get_by_role("button", name="Fuel burnt (t)").click()
        rows = saved(page, "Vessels")
        *parts, whole = (float(row["Fuel (t)"]) for row in saved(page, "Fuel by cause"))
    tonnes = [float(row["Fuel burnt (t)"]) for row in rows]
    assert tonnes == sorted(tonnes, reverse=True)
    assert sum(tonnes) == pytest.approx(whole, abs=6)  # Twelve roundings.
    assert sum(parts) == pytest.approx(whole, abs=3)
    assert max(rows, key=lambda row: float(row["Hull adds (%)"]))["Vessel"] == "KOCHAB"


def test_saved_names_stay_text(browser, tmp_path):
    names = ['=HYPERLINK("x","y")', "+1", "-2", "@SUM(A1)", "Ægir, II"]
    with warehouse({"=1+1": names}, days=1) as con:
        index = write_reports(con, tmp_path)
    with opened(browser, index, tmp_path, study=False) as page:
        rows = saved(page, "Vessels")
    assert {row["Vessel"] for row in rows} == {*(f"'{name}" for name in names[:4]), names[4]}
    assert {row["Class"] for row in rows} == {"'=1+1"}
