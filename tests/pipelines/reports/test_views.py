"""The analysts' views against pandas and hand-worked rows."""

import numpy as np
import pandas as pd
import pytest

from tests.pipelines.reports.warehouses import warehouse


@pytest.fixture(scope="module")
def con():
    with warehouse({"feeder": ["AURORA", "BOREAS"], "big": ["CASTOR"]}, days=8) as con:
        yield con


def test_residual_statistics_group_by_wmo_sea_state_and_sector(con):
    rows = con.sql("FROM residuals").df()
    state = pd.cut(rows.hs_m, [0, 0.1, 0.5, 1.25, 2.5, 4, 6, 9, 14], labels=False) + 1
    names = ["following", "quartering", "beam", "bow", "head"]
    sector = pd.cut(rows.wave_heading_deg, [0, 30, 60, 120, 150, 181], right=False, labels=names)
    groups = rows.groupby([rows.class_id, state, sector.astype(str)]).residual_sc_emp
    shown = con.sql(
        """SELECT n_samples, sc_emp_mean, sc_emp_sd, sc_emp_median FROM residual_statistics
        ORDER BY class_id, sea_state, heading_sector"""
    ).df()
    np.testing.assert_allclose(shown, groups.agg(["size", "mean", "std", "median"]))


def test_the_wave_climate_is_the_histogram_of_the_kept_seas(con):
    rows = con.sql("FROM residuals").df()
    expected, _, _ = np.histogram2d(rows.hs_m, rows.tz_s, [np.arange(0, 8, 0.5), np.arange(15)])
    shown = np.zeros_like(expected)
    for hs_m, tz_s, hours in con.sql(
        "SELECT hs_from_m, tz_from_s, hours FROM wave_climate"
    ).fetchall():
        shown[int(2 * hs_m), int(tz_s)] += hours
    np.testing.assert_allclose(shown, expected / 6)


def test_the_wide_view_has_each_kept_sample_once_with_its_own_telemetry(con):
    [(rows, matched)] = con.execute(
        """SELECT count(*), count_if(abs(stw_kt - sog_kt - stw_minus_sog_kt) < 1e-9
        AND abs(hs_swell_m - 0.8 * hs_m) < 1e-9) FROM kept_samples"""
    ).fetchall()
    assert [(rows,)] == [(matched,)] == con.execute("SELECT count_if(kept) FROM samples").fetchall()


def test_a_sample_counts_under_each_reason_but_first_under_one():
    with warehouse({"feeder": ["A"]}, days=0) as con:
        con.execute(
            """INSERT INTO samples (vessel_id, time_utc, kept, reject_reasons) VALUES
            ('A', '2020-01-01', false, ['trim', 'rudder']), ('A', '2020-01-02', false, ['rudder']),
            ('A', '2020-01-03', true, []), ('A', '2020-01-31 23:50', true, [])"""
        )
        rejections = "SELECT reason, n_samples, n_first FROM filter_rejections ORDER BY 1"
        assert con.execute(rejections).fetchall() == [("rudder", 2, 1), ("trim", 1, 1)]
        assert con.execute("SELECT n_samples, kept_share FROM filter_yield").fetchall() == [
            (4, 0.5)
        ]


def test_one_slenderness_gives_no_regression():
    with warehouse({"feeder": ["A"]}, days=2) as con:
        assert con.execute("FROM sea_margin_regression").fetchall() == []
