"""Real files. Expected values are the facts listed with them, or xarray's interpolation."""

import pickle
from datetime import datetime

import numpy as np
import pytest
import xarray as xr

from ingest.errors import InputError
from ingest.metocean import MetoceanFile, describe, incomplete, looks_like_metocean, sample
from ingest.metocean.coast import on_land

ERA5 = "era5_waves_northsea.nc"
CMEMS = ["cmems_waves_partitions_northsea.nc", "cmems_waves_partitions_northsea_day2.nc"]
BALTIC = "cmems_gfs_baltic.nc"


@pytest.fixture
def folder(shared_data):
    return shared_data / "metocean"


def look(folder, names, time, lat, lon):
    frame, refused = sample(folder, [describe(folder, name) for name in names], time, lat, lon)
    assert refused == {}
    return frame


def random_points(data, count=2000):
    random = np.random.default_rng(0)
    first, last = data.time.values[[0, -1]].astype("M8[s]").astype(int)
    return (
        random.integers(first, last, count).astype("M8[s]"),
        random.uniform(float(data.latitude.min()), float(data.latitude.max()), count),
        random.uniform(float(data.longitude.min()), float(data.longitude.max()), count),
    )


def by_xarray(array, time, lat, lon):
    at = {"time": time.astype("M8[ns]"), "latitude": lat, "longitude": lon}
    return array.interp({dim: xr.DataArray(values) for dim, values in at.items()}).values


@pytest.mark.parametrize(
    ("name", "facts"),
    [
        (ERA5, ("2017-10-27T00:00:00", "2017-10-29T18:00:00", 67, 1, 50, 55, -1, 8.5, 0.5)),
        (CMEMS[0], ("2017-10-28T00:00:00", "2017-10-28T21:00:00", 8, 3, 50, 55.2, -1.4, 8.6, 0.2)),
        (CMEMS[1], ("2017-10-29T00:00:00", "2017-10-29T18:00:00", 7, 3, 50, 55.2, -1.4, 8.6, 0.2)),
        (
            BALTIC,
            ("2023-07-20T10:00:00", "2023-07-21T13:00:00", 10, 3, 54.079, 54.992, 13.079, 13.992),
        ),
    ],
)
def test_period_and_area_are_as_listed(folder, name, facts):
    file = describe(folder, name)
    grid = file.summary()["grids"][0]
    keys = ["start", "end", "steps", "step_hours", "south_deg", "north_deg", "west_deg", "east_deg"]
    assert tuple(grid[key] for key in [*keys, "lon_step_deg"])[: len(facts)] == facts
    assert MetoceanFile.from_json(file.to_json()) == pickle.loads(pickle.dumps(file)) == file
    assert incomplete([file]) == {}
    assert not file.simulated


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("era5_spectra_d2fd.nc", "2-D wave spectra"),
        ("era5_newlayout_pressure_levels.nc", r"no waves.*it has t, u, v, z"),
        ("era5_zip_named_nc_monthly.nc", "monthly means"),
    ],
)
def test_other_products_are_refused_with_what_to_download(folder, name, cause):
    assert looks_like_metocean(folder / name)
    with pytest.raises(InputError, match=f"^{name}: .*{cause}.*download significant_height"):
        describe(folder, name)


def test_era5_check_values(folder):
    time = np.array(["2017-10-28T12:00", "2017-10-27T09:00"], "M8[s]")
    storm, north = look(folder, [ERA5], time, [54, 51.5], [4, 1.25]).rows(named=True)
    assert (storm["hs_m"], storm["tp_s"]) == pytest.approx((3.169, 7.887), abs=5e-4)
    assert storm["wave_dir_deg"] == pytest.approx(300.1, abs=0.05)
    assert (storm["hs_wind_m"], storm["bimodal"], storm["source"]) == (None, False, ERA5)
    assert north["wave_dir_deg"] == pytest.approx(358.4, abs=0.05)  # between 0.30° and 356.53°
    file = describe(folder, ERA5)
    assert (file.start, file.end) == (datetime(2017, 10, 26, 23), datetime(2017, 10, 29, 19))


@pytest.mark.parametrize(
    ("names", "variables"),
    [([ERA5], ("swh", "pp1d", "mp2")), (CMEMS, ("VHM0", "VTPK", "VTM02"))],
)
def test_open_water_agrees_with_xarray_also_between_two_files(folder, names, variables):
    data = xr.concat([xr.load_dataset(folder / name) for name in names], "time")
    points = random_points(data)
    frame = look(folder, names, *points)
    open_water = np.isfinite(sum(by_xarray(data[name], *points) for name in variables))
    # Open also by the chart: no land within half a degree.
    near = np.linspace(-0.5, 0.5, 21)
    land = on_land(points[1][:, None, None] + near[:, None], points[2][:, None, None] + near)
    open_water &= ~land.any(axis=(1, 2))
    assert open_water.sum() > 400
    for column, variable in zip(("hs_m", "tp_s", "tz_s"), variables, strict=True):
        expected = by_xarray(data[variable], *points)[open_water]
        # The Copernicus Marine coordinates are float32 and miss their nodes by up to 2e-5°.
        assert frame[column].to_numpy()[open_water] == pytest.approx(expected, rel=1e-4)
    assert frame["hs_wind_m"].null_count() == len(frame)  # heights alone make no partitions


def test_every_cell_that_touches_the_sea_is_sheltered_or_has_the_mean_of_its_wet_corners(folder):
    swh = xr.load_dataset(folder / ERA5).swh.sel(time="2017-10-28T12:00")
    lat, lon = np.meshgrid(swh.latitude[1:] + 0.25, swh.longitude[1:] - 0.25, indexing="ij")
    frame = look(folder, [ERA5], swh.time.values, lat.ravel(), lon.ravel())
    windows = swh.rolling(latitude=2, longitude=2, min_periods=1)
    wet, mean = windows.count()[1:, 1:].values.ravel(), windows.mean()[1:, 1:].values.ravel()
    assert (np.sum(wet > 0), np.sum((wet > 0) & (wet < 4))) == (119, 44)
    sheltered = frame["sheltered"].to_numpy()
    expected = np.where(sheltered, np.nan, mean)
    assert frame["hs_m"].to_numpy() == pytest.approx(expected, rel=1e-6, nan_ok=True)
    assert sheltered[on_land(lat, lon).ravel()].all()
    assert np.sum(sheltered & ~on_land(lat, lon).ravel() & (wet > 0)) < 5
    assert frame["waves_covered"].all()


def test_a_peak_period_without_a_height_is_no_sea(folder):
    frame = look(folder, [ERA5], np.datetime64("2017-10-28T12:00"), [52.5, 53.5], [1.5, 6.5])
    assert frame["tp_s"].to_list() == frame["source"].to_list() == [None, None]


def test_the_merged_baltic_file_gives_waves_and_the_wind_at_10_m(folder):
    data = xr.load_dataset(folder / BALTIC)
    points = random_points(data, 300)
    frame = look(folder, [BALTIC], *points)
    wind = data["u-component_of_wind_height_above_ground"].sel(height_above_ground=10)
    assert frame["wind_u10_ms"].to_numpy() == pytest.approx(by_xarray(wind, *points), abs=1e-3)
    hs_m = by_xarray(data.VHM0, *points)
    wet = np.isfinite(hs_m)
    assert frame["hs_m"].to_numpy()[wet] == pytest.approx(hs_m[wet], abs=1e-4)
    assert 0 < frame["hs_m"].max() < 0.93
    for column, variable in (("file_current_east_ms", "utotal"), ("file_sea_temp_c", "thetao")):
        expected = by_xarray(data[variable].isel(depth=0), *points)
        wet = np.isfinite(expected)
        assert frame[column].to_numpy()[wet] == pytest.approx(expected[wet], abs=1e-3)


def test_global_currents_agree_with_xarray_and_cross_the_date_line(folder):
    name = "cmems_currents_global_1deg.nc"
    data = xr.load_dataset(folder / name)
    points = random_points(data)
    frame = look(folder, [name], *points)
    for column, variable in (("file_current_east_ms", "uo"), ("file_current_north_ms", "vo")):
        expected, found = by_xarray(data[variable], *points), frame[column].to_numpy()
        wet = np.isfinite(expected)
        assert wet.sum() > 1000
        assert found[wet] == pytest.approx(expected[wet], abs=1e-4)
    seam = data.uo.isel(time=0, latitude=80, longitude=[0, -1])
    found = look(folder, [name], seam.time.values, float(seam.latitude), seam.longitude.max() + 0.5)
    assert found["file_current_east_ms"][0] == pytest.approx(float(seam.mean()), abs=1e-4)
    assert "no tide" in describe(folder, name).summary()["warnings"][-1]


def test_gebco_gives_xarrays_depth_at_all_times(folder):
    name = "gebco_2020_oresund.nc"
    lat, lon = np.random.default_rng(0).uniform((55.21, 12.21), (56.29, 13.09), (500, 2)).T
    relief = xr.load_dataset(folder / name).elevation
    expected = -relief.interp(lat=xr.DataArray(lat), lon=xr.DataArray(lon)).values
    frame = look(folder, [name], np.datetime64("1990-01-01"), lat, lon)
    found, sea = frame["water_depth_m"].to_numpy(), expected > 0.01
    # A place within a metre of a grid line is put on it.
    assert found[sea] == pytest.approx(expected[sea], abs=0.01)
    assert np.isnan(found[expected < -0.01]).all()
    assert frame["depth_is_fine"].all()
    assert describe(folder, name).parts[0].product == "GEBCO"


def test_gfs_wind_by_opendap_gives_its_check_value(folder):
    frame = look(folder, ["gfs_nomads_wind.nc"], np.datetime64("2021-09-02T15:00"), 30, 10)
    found = frame.select("wind_u10_ms", "wind_v10_ms", "wind_grade").row(0)
    assert found == pytest.approx((-1.187, -4.673, 0), abs=5e-4)
