import subprocess
import sys
from datetime import date, datetime

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ingest.cds import coarsen, plan
from ingest.cds.settings import Era5Settings
from ingest.metocean.era5_layout import write_era5
from tests.ingest.cds.tracks import NOW, needs, on_disk, place

DEFAULT = Era5Settings()


def supplies(requests, track):
    """Whether both hours around every sample are asked for, in a box that holds the sample."""
    time, lat, lon = place(track)
    for hour in (time, time + np.timedelta64(3_599_999_999, "us")):
        held = np.zeros(len(track), bool)
        for request in requests:
            north, west, south, east = request.area
            inside = (south <= lat) & (lat <= north) & (west <= lon) & (lon <= east)
            held |= inside & np.isin(hour.astype("M8[D]"), np.array(request.days, "M8[D]"))
        if not held.all():
            return False
    return True


def test_the_request_has_the_papers_ten_parameters_and_depth_over_a_snapped_box():
    [request] = plan(needs("2020-03-01T02", 6, (40.1, 40.9), (-30.2, -29.1)), [], DEFAULT, NOW)
    body = request.body()
    assert set(body.pop("variable")) == {
        "significant_height_of_combined_wind_waves_and_swell",
        *("mean_wave_direction", "peak_wave_period", "mean_zero_crossing_wave_period"),
        *(
            f"{quantity}_of_{system}"
            for quantity in ("significant_height", "mean_direction", "mean_period")
            for system in ("wind_waves", "total_swell")
        ),
        "model_bathymetry",
    }
    assert body == {
        **{"product_type": ["reanalysis"], "year": ["2020"], "month": ["03"], "day": ["01"]},
        "time": [f"{hour:02}:00" for hour in range(24)],
        "area": [41, -30.5, 40, -29],
        **{"data_format": "netcdf", "download_format": "unarchived"},
    }
    assert str(request) == "waves 2020-03, day 01, 40N to 41N, 30.5W to 29W, about 0.1 MB"


def test_wind_is_asked_for_only_where_it_is_wanted():
    without = needs("2020-03-01", 6, (10.1, 10.2), (60.1, 60.2), wind=True)
    fitted = needs("2020-03-01", 6, (12.1, 12.2), (62.1, 62.2))
    areas = {r.kind: r.area for r in plan(pl.concat([without, fitted]), [], DEFAULT, NOW)}
    assert areas == {"wind": (10.5, 60, 10, 60.5), "waves": (12.5, 60, 10, 62.5)}


@pytest.mark.parametrize("hours", [12, 14 * 24])
def test_a_pacific_crossing_stays_a_corridor(hours):
    reach = 0.175 * hours  # 17 knots
    track = needs("2020-03-03", hours, (30, 30 + reach / 5), (180 - reach, 180 + reach))
    requests = plan(track, [], DEFAULT, NOW)
    assert supplies(requests, track)
    assert 2 <= len(requests) <= 4
    assert sum(r.area[3] - r.area[1] for r in requests) <= 2 * reach + 3


def test_a_large_fleet_makes_a_handful_of_jobs_under_the_limits():
    random = np.random.default_rng(1)
    starts = random.uniform((-45, -180), (55, 180), (228, 2))
    fleet = pl.concat(
        needs("2020-03-01", 30 * 24, (lat, random.uniform(-45, 55)), (lon, lon + 170))[::6]
        for lat, lon in starts
    )
    requests = plan(fleet, [], DEFAULT, NOW)
    assert supplies(requests, fleet)
    assert len(requests) <= 10
    assert max(r.fields for r in requests) <= 18_000
    assert max(r.estimated_bytes for r in requests) <= 2e9


def test_a_lower_cost_limit_splits_by_days():
    track = needs("2020-03-01", 230, (1.1, 1.2), (1.1, 1.2))
    requests = plan(track, [], Era5Settings(max_fields=1400), NOW)
    assert [len(request.days) for request in requests] == [5, 5]


def test_only_whole_days_older_than_the_delay_are_asked_for():
    track = needs("2021-05-24", 8 * 24, (1.1, 1.2), (1.1, 1.2))
    for now, last in [(datetime(2021, 6, 1, 22), 26), (datetime(2021, 6, 1, 23), 27)]:
        assert plan(track, [], DEFAULT, now)[-1].days[-1] == date(2021, 5, last)
    assert plan(track, [], DEFAULT, datetime(2021, 5, 28)) == []
    assert plan(needs("1939-12-01", 5, (1, 1), (1, 1)), [], DEFAULT, NOW) == []


@pytest.mark.parametrize(("step_h", "days"), [(1, [2]), (3, [1, 2])])
def test_what_files_hold_is_not_asked_again(tmp_path, step_h, days):
    # The hour before midnight joins an hourly file with the download; a 3-hourly one cannot.
    times = np.arange("2020-03-01T00", "2020-03-02T00", step_h, dtype="M8[h]")
    fields = {"swh": 1, "mwd": 0, "pp1d": 8}
    write_era5(tmp_path / "metocean/own.nc", times, [2, 1.5, 1], [1, 1.5, 2], fields)
    track = needs("2020-03-01", 30, (1.1, 1.2), (1.1, 1.2))
    assert plan(track.head(100), on_disk(tmp_path), DEFAULT, NOW) == []
    [request] = plan(track, on_disk(tmp_path), DEFAULT, NOW)
    assert [day.day for day in request.days] == days


def test_a_sample_just_past_the_edge_of_a_finer_grid_is_asked_for(tmp_path):
    times = np.arange("2020-03-01T00", "2020-03-02T00", dtype="M8[h]")
    fields = {"swh": 1, "mwd": 0, "pp1d": 8}
    write_era5(tmp_path / "metocean/own.nc", times, [1.4, 1.2, 1], [1, 1.2, 1.4], fields)
    for lat, count in [(1.39, 0), (1.41, 1)]:
        track = needs("2020-03-01", 2, (lat, lat), (1.1, 1.2))
        assert len(plan(track, on_disk(tmp_path), DEFAULT, NOW)) == count


def test_stored_era5t_is_refreshed_when_due_even_if_its_file_is_gone():
    track = needs("2021-01-20", 5, (1.1, 1.2), (1.1, 1.2), preliminary=True)
    assert plan(track, [], DEFAULT, datetime(2021, 4, 9)) == []
    [request] = plan(track, [], DEFAULT, datetime(2021, 4, 10))
    assert request.refresh


def test_samples_without_a_place_ask_for_nothing():
    track = needs("2020-03-01", 1, (1, 1), (1, 1))
    for lat in (None, float("nan"), 91.0):
        assert plan(track.with_columns(lat_deg=pl.lit(lat, pl.Float64)), [], DEFAULT, NOW) == []


@given(
    st.lists(
        st.tuples(
            st.integers(0, 2000),
            st.sampled_from([-90, 0, 90]) | st.floats(-90, 90),
            st.sampled_from([-180, -0.1, 0, 179.9]) | st.floats(-180, 179.99),
        ),
        min_size=1,
        max_size=6,
    )
)
def test_any_tracks_are_supplied_by_valid_requests(starts):
    tracks = pl.concat(
        needs(np.datetime64("2020-01-30T00") + hour, 30, (lat, 0.9 * lat), (lon, lon + 9))
        for hour, lat, lon in starts
    ).with_columns(pl.col("lat_deg", "lon_deg").round(6))
    requests = plan(tracks, [], DEFAULT, NOW)
    assert supplies(requests, tracks)
    assert requests == plan(coarsen(tracks.reverse()), [], DEFAULT, NOW)
    for request in requests:
        north, west, south, east = request.area
        assert -90 <= south < north <= 90
        assert -180 <= west < east <= 180
        assert all(2 * edge == round(2 * edge) for edge in request.area)
        assert len({(day.year, day.month) for day in request.days}) == 1


def test_the_settings_load_no_heavy_library():
    heavy = "{'xarray', 'cdsapi', 'netCDF4', 'h5py', 'requests'}"
    code = f"import sys, ingest.cds.settings; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
