"""What the pages show equals what SQL gives. The pages take their percentiles in NumPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipelines.reports import write_reports
from pipelines.reports.parts.spreads import spread_of
from pipelines.reports.study.grids import Scale, join_cells, share_enclosed
from pipelines.reports.study.tracks import unwrapped
from tests.pipelines.reports.pages import charts, table, text
from tests.pipelines.reports.warehouses import warehouse

PAGES = {
    "index.html": "true",
    "classes/feeder.html": "vessel_id IN ('AURORA', 'BOREAS')",
    "vessels/AURORA.html": "vessel_id = 'AURORA'",
}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    with warehouse({"feeder": ["AURORA", "BOREAS"], "mid": ["CASTOR"], "big": ["DENEB"]}) as con:
        write_reports(con, folder)
        yield folder, lambda query: con.execute(query).fetchall()


@pytest.mark.parametrize("page", PAGES)
def test_the_opening_figures(written, page):
    folder, sql = written
    [(logged, kept)] = sql(f"SELECT count(*), count_if(kept) FROM samples WHERE {PAGES[page]}")
    [((low, median, high), residual)] = sql(
        f"""SELECT quantile_cont(100 * sea_margin_theory, [0.1, 0.5, 0.9]),
        median(100 * residual_sc_emp) FROM residuals WHERE {PAGES[page]}"""
    )
    shown = text(folder / page)
    assert "20 days 20 Jan 2020 to 8 Feb 2020" in shown
    assert f"Data kept {100 * kept / logged:.0f} % {kept:,} of {logged:,} samples" in shown
    assert f"Sea margin, median {median:.1f} % 10 to 90 %: {low:.1f} to {high:.1f} %" in shown
    assert f"theory - measured: {residual:+.1f} %" in shown
    assert "Simulated" not in shown


def test_the_class_table_equals_sea_margins(written):
    folder, sql = written
    rows = table(folder / "index.html", "Sea margin by class")
    for name, basis, n, _, *percentiles in sql("FROM sea_margins"):
        low, median, high = (f"{100 * q:.1f}" for q in percentiles)
        cells = rows[name][2:4] if basis == "theory" else rows[name][4:]
        assert cells == [f"{median} %", f"{low} to {high} %"]
        assert rows[name][0] == f"{n:,}"


def test_monthly_margins_equal_the_view(written):
    folder, sql = written
    for trace, basis in zip(
        charts(folder / "vessels/AURORA.html")["Sea margin by month"]["data"],
        ("theory", "empirical"),
        strict=True,
    ):
        expected = sql(
            f"""SELECT q10, q50, q90 FROM monthly_sea_margins
            WHERE vessel_id = 'AURORA' AND basis = '{basis}' ORDER BY month"""
        )
        bars = trace["error_y"]
        shown = trace["y"] + np.array([-bars["arrayminus"], [0, 0], bars["array"]])
        np.testing.assert_allclose(shown.T, 100 * np.array(expected), atol=1e-4)


def test_regression_lines_equal_the_view(written):
    folder, sql = written
    traces = charts(folder / "index.html")["Sea margin against slenderness: measured"]["data"]
    fits = sql(
        """SELECT slope, intercept FROM sea_margin_regression
        WHERE basis = 'empirical' ORDER BY percentile DESC"""
    )
    for line, (slope, intercept) in zip(traces[1::2], fits, strict=True):
        np.testing.assert_allclose(line["y"], 100 * (intercept + slope * line["x"]), atol=1e-3)


def test_box_plots_and_their_shares(written):
    folder, sql = written
    figure = charts(folder / "index.html")["Short- less long-crested, by class"]
    names, quartiles, shares = zip(
        *sql(
            """SELECT class_id, quantile_cont(100 * residual_sc_lc, [0.25, 0.5, 0.75]),
            100 * count(*) / sum(count(*)) OVER () FROM residuals GROUP BY 1 ORDER BY 1"""
        ),
        strict=True,
    )
    box = figure["data"][0]
    assert figure["layout"]["yaxis"]["ticktext"] == list(names)
    shown = np.transpose([box["q1"], box["median"], box["q3"]])
    np.testing.assert_allclose(shown, quartiles, atol=0.01)  # One bin.
    assert figure["layout"]["yaxis2"]["ticktext"] == [f"{s:.1f}\xa0%" for s in shares]


def test_the_funnel_runs_from_logged_to_kept(written):
    folder, sql = written
    funnel = charts(folder / "index.html")["What each filter removed"]
    bars = dict(zip(funnel["layout"]["yaxis"]["ticktext"], funnel["data"][0]["x"], strict=True))
    [(logged, kept)] = sql("SELECT sum(n_samples), sum(n_kept) FROM filter_yield")
    removed = dict(sql("SELECT reason, sum(n_first) FROM filter_rejections GROUP BY 1"))
    assert list(bars.items()) == [
        ("Logged", logged),
        ("Slow or in port", removed["low_speed"]),
        ("Unsteady", removed["unsteady"]),
        ("Rudder", removed["rudder"]),
        ("Kept", kept),
    ]


def test_a_cell_holds_the_count_and_mean_of_its_samples(written):
    folder, sql = written
    cells = charts(folder / "classes/feeder.html")["Residual by wave height and heading"]["data"][0]
    row, column = np.unravel_index(cells["customdata"].argmax(), cells["z"].shape)
    [(n, heading)] = sql(
        f"""SELECT count(*), avg(wave_heading_deg) FROM residuals WHERE class_id = 'feeder'
        AND abs(hs_m - {cells["x0"] + column * cells["dx"]}) < {cells["dx"] / 2}
        AND abs(100 * residual_sc_emp - {cells["y0"] + row * cells["dy"]}) < {cells["dy"] / 2}"""
    )
    assert cells["customdata"][row, column] == n
    assert cells["z"][row, column] == pytest.approx(heading, rel=1e-6)


def test_the_spectrum_points_where_the_swell_comes_from(written):
    bars = charts(written[0] / "classes/feeder.html")["Directional spectrum"]["data"][0]
    assert bars["theta"][bars["marker"]["color"].argmax()] == 200
    assert 300 in bars["theta"]


def test_the_timeline_shows_every_sample_and_marks_the_kept(written):
    folder, sql = written
    logged, kept, *_ = charts(folder / "vessels/AURORA.html")["The latest 30 days"]["data"]
    speed, was_kept = np.transpose(
        sql("SELECT stw_kt, kept FROM samples WHERE vessel_id = 'AURORA' ORDER BY time_utc")
    )
    np.testing.assert_allclose(logged["y"], speed, atol=1e-5)
    np.testing.assert_array_equal(np.isfinite(kept["y"]), was_kept)


@given(st.lists(st.floats(-2, 2) | st.floats(0, 0.002), min_size=1, max_size=200))
def test_percentiles_from_bins_are_within_a_bin_of_numpy_s(values):
    scaled = 2000 * np.array(values)
    rows = {"x": np.floor(scaled), "n": np.ones(len(values)), "inside": scaled - np.floor(scaled)}
    got = spread_of(rows, 2000)
    expected = np.percentile(values, [10, 25, 50, 75, 90])
    np.testing.assert_allclose([got.q10, got.q25, got.q50, got.q75, got.q90], expected, atol=5e-4)


def test_density_lines_of_a_normal_cloud_are_its_circles():
    # A share 1 - exp(-r²/2) of a standard bivariate normal lies within the radius r.
    x = np.linspace(-4, 4, 49)
    radius2 = x**2 + x[:, None] ** 2
    share = share_enclosed(1e4 * np.exp(-radius2 / 2))
    # Up to 16 cells of 0.4 % each lie at one radius, and they are ranked one after the other.
    np.testing.assert_allclose(share, 100 * (1 - np.exp(-radius2 / 2)), atol=3.5)


@given(st.dictionaries(st.integers(-(10**7), 10**7), st.integers(1, 10**6), min_size=1))
def test_joined_cells_are_few_and_lose_only_the_tails(counts):
    fine, n = np.array(list(counts), float), np.array(list(counts.values()))
    index, edges = join_cells(fine, n, Scale("", "", "", step=0.5))
    shown = index >= 0
    assert len(edges) <= 51
    assert n[~shown].sum() <= 0.002 * n.sum()
    assert (edges[index[shown]] <= 0.5 * fine[shown]).all()
    assert (0.5 * fine[shown] < edges[index[shown] + 1]).all()


@given(st.floats(-180, 179.99), st.floats(1, 300))
def test_a_track_stays_in_one_piece_wherever_it_lies(start, length):
    lon = (start + np.linspace(0, length, 400) + 180) % 360 - 180
    assert np.ptp(unwrapped(lon)) == pytest.approx(length)
