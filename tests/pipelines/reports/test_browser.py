"""Pages in headless Chromium, from file:// and without a network."""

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


@contextmanager
def opened(browser, path, within, width=1200):
    """The page, which must draw every chart, log no error and load nothing outside `within`."""
    page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
    errors, requests = [], []
    page.on("pageerror", errors.append)
    page.on("console", lambda note: note.type in ("error", "warning") and errors.append(note.text))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    page.wait_for_selector("body[data-drawn]", timeout=120_000)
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
        page.wait_for_selector("body[data-drawn]", timeout=120_000)
        assert page.locator("h1").inner_text() == name
        assert page.title().startswith(name)
        assert vessel in page.locator(".ytick text").all_text_contents()
        assert page.get_by_role("link", name=vessel).count()
        assert page.locator("b, i").count() == 0
        dots = page.locator("figure", has_text="Speed logs and the residual")
        dots.locator(".scatterlayer .point").hover(force=True)
        assert dots.locator(".hovertext").text_content().startswith(vessel)
