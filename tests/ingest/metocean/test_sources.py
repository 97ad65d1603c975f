"""Other providers' names, kinds and time steps, on simulated fields with known answers."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

from ingest.errors import InputError
from ingest.metocean import describe, sample
from ingest.metocean.catalogue import Points
from ingest.metocean.sampling import coverage
from ingest.metocean.variables import ERA5, era5_name
from tests.ingest.metocean.simulated import LAT, LON, at, catalogue, dataset, hs_m, look, write

NO_WAVES = {"swh": None, "mwd": None, "pp1d": None}
CF = {
    "swh": "sea_surface_wave_significant_height",
    "mwd": "sea_surface_wave_from_direction",
    "pp1d": "sea_surface_wave_period_at_variance_spectral_density_maximum",
    "u10": "eastward_wind",
    "v10": "northward_wind",
    "wmb": "sea_floor_depth_below_sea_surface",
    "sst": "sea_surface_temperature",
}
VALUES = {"swh": 2, "u10": 3, "v10": 4, "wmb": 40, "sst": 288.15}


def bare(folder, **fields):
    return dataset(folder, **fields).drop_attrs()


@pytest.mark.parametrize("by", ["standard name", "long name", "parameter id"])
def test_a_variable_is_known_without_its_short_name(tmp_path, by):
    data = bare(tmp_path, **VALUES)
    for n, name in enumerate(CF):
        data[name].attrs = {
            "standard name": {"standard_name": CF[name]},
            "parameter id": {"GRIB_paramId": ERA5[name].param_id},
        }.get(by, {})
        new = ERA5[name].request_name if by == "long name" else f"x{n}"
        assert by == "standard name" or era5_name(new, data[name].attrs) == name
        data = data.rename({name: new})
    data.to_netcdf(tmp_path / "a.nc")
    row = look(tmp_path, 1.5, 11.1, 21.1).row(0, named=True)
    names = ("hs_m", "tp_s", "wave_dir_deg", "wind_v10_ms", "water_depth_m", "file_sea_temp_c")
    assert [row[name] for name in names] == pytest.approx([2, 9, 90, 4, 40, 15], abs=1e-4)
    assert row["product"] == ("unnamed" if by == "standard name" else "ERA5")


@pytest.mark.parametrize(
    "change",
    [
        lambda d: d.rename(a="u100", b="v100"),
        lambda d: d.assign_coords(height=80),
        lambda d: d.expand_dims(plev=[850, 500]),
    ],
)
def test_wind_aloft_is_not_taken_for_wind_at_10_m(tmp_path, change):
    data = bare(tmp_path, u10=3, v10=4, **NO_WAVES).rename(u10="a", v10="b")
    data.a.attrs, data.b.attrs = {"standard_name": CF["u10"]}, {"standard_name": CF["v10"]}
    change(data).to_netcdf(tmp_path / "a.nc")
    with pytest.raises(InputError, match="holds no waves, 10 m wind"):
        describe(tmp_path, "a.nc")


@pytest.mark.parametrize(
    ("attrs", "product", "forecast"),
    [
        ({"institution": "European Centre for Medium-Range Weather Forecasts"}, "ERA5", False),
        ({"GRIB_centre": "ecmf", "GRIB_dataType": "fc"}, "ECMWF forecast", True),
        ({"title": "WAVEWATCH III hindcast forced by ERA5"}, "WAVEWATCH III", False),
        ({"institution": "A Met Office", "title": "Wave forecast"}, "A Met Office", True),
        ({"source": "CMEMS GLOBAL_ANALYSISFORECAST_WAV"}, "Copernicus Marine forecast", True),
    ],
)
def test_the_product_is_what_the_file_says_not_what_its_names_suggest(
    tmp_path, attrs, product, forecast
):
    bare(tmp_path).assign_attrs(attrs).to_netcdf(tmp_path / "a.nc")
    files = catalogue(tmp_path)
    [grid] = files[0].summary()["grids"]
    assert (grid["product"], grid["forecast"]) == (product, forecast)
    assert np.ravel(coverage(files, "waves", Points.of(at(1), 11, 21))).tolist() == [
        1,
        not forecast,
    ]


def test_the_total_current_at_the_top_level_is_preferred(tmp_path):
    ones = xr.ones_like(bare(tmp_path).swh) * xr.DataArray([9, 1], {"depth": [30, 0.5]})
    fields = {"uo": 0.1 * ones, "vo": 0 * ones, "utotal": 0.3 * ones, "vtotal": -0.2 * ones}
    xr.Dataset(fields | {"thetao": 4 * ones}).to_netcdf(tmp_path / "a.nc")
    found = look(tmp_path, 1.5, 11.1, 21.1).select("^file_.*$").row(0)
    assert found == pytest.approx((0.3, -0.2, 4))


def test_an_unusable_extra_does_not_cost_the_waves(tmp_path):
    data = dataset(tmp_path, sst=60)
    data.sst.attrs["units"] = "degF"
    data.to_netcdf(tmp_path / "a.nc")
    assert describe(tmp_path, "a.nc").ignored == ("sst",)
    data[["sst"]].to_netcdf(tmp_path / "a.nc")
    with pytest.raises(InputError, match="sst is in 'degF'"):
        describe(tmp_path, "a.nc")


def test_the_elevation_of_a_tide_is_not_taken_for_a_chart(tmp_path):
    data = dataset(tmp_path)
    data.assign(elevation=-0.1 * data.swh).to_netcdf(tmp_path / "a.nc")
    assert describe(tmp_path, "a.nc").ignored == ("elevation",)


def test_a_fine_chart_beats_a_coarse_one_and_its_land_has_no_depth(tmp_path):
    lat, lon = 11 + np.arange(25) / 120, 21 + np.arange(25) / 120
    elevation = np.broadcast_to(-10 + 100 * (lon - 21), (25, 25))
    chart = xr.Dataset({"elevation": (("lat", "lon"), elevation)}, {"lat": lat, "lon": lon})
    chart.to_netcdf(tmp_path / "a.nc")
    write(tmp_path / "z.nc", wmb=50)
    frame = look(tmp_path, 1, 11.1, [21.03, 21.15, 21.5])
    assert frame["water_depth_m"].to_list() == [pytest.approx(7), None, 50]
    assert frame["depth_is_fine"].to_list() == [True, True, False]


@pytest.mark.parametrize(
    "files",
    [
        [[0, 6, 12, 18, 23]],
        [[0, 6, 12, 18, 23], [24, 30, 36, 42, 47]],
        [[0, 1, 2, 3, 4, 5, 6, 9, 12, 15]],
        [[0, 0.5, 2, 3.25]],
        [[0], [3], [6], [9]],
        [[0, 3, 6], [9], [12]],
        [[0], [6, 12]],
    ],
)
def test_uneven_hours_and_one_file_per_step_leave_no_sample_out(tmp_path, files):
    for n, hours in enumerate(files):
        write(tmp_path / f"{n}.nc", hours)
    hours = np.linspace(0, files[-1][-1], 95)
    frame = look(tmp_path, hours, 11.2, 21.2)
    assert frame["hs_m"].to_numpy() == pytest.approx(hs_m(hours, 11.2, 21.2), abs=1e-5)


def test_a_forecast_with_a_dimension_of_steps_is_read_at_its_valid_times(tmp_path):
    data = dataset(tmp_path).assign_coords(step=("valid_time", np.arange(6)), time=at(0))
    data.swap_dims(valid_time="step").to_netcdf(tmp_path / "a.nc")
    assert look(tmp_path, 2.5, 11, 21)["hs_m"][0] == pytest.approx(hs_m(2.5, 11, 21))


def test_steps_are_bridged_by_the_files_over_that_place_and_never_past_six_hours(tmp_path):
    for hour in (0, 6, 13):
        write(tmp_path / f"here_{hour}.nc", [hour])
    for hour in (3, 9):
        write(tmp_path / f"there_{hour}.nc", [hour], LAT, LON + 10)
    found = look(tmp_path, [2, 8, 13, 13.1, 2, 8], 11, [21, 21, 21, 21, 31, 31])["hs_m"]
    assert found.is_not_null().to_list() == [True, False, True, False, False, True]


@settings(max_examples=15, derandomize=True, deadline=None, phases=[Phase.explicit, Phase.generate])
@example([{0}, {3}, {0, 1}])
@given(st.lists(st.sets(st.integers(0, 20), min_size=1, max_size=4), min_size=2, max_size=5))
def test_a_file_changes_only_the_points_that_it_says_it_covers(tmp_path_factory, series):
    folder, hours = tmp_path_factory.mktemp("steps"), np.arange(-1, 22, 0.5)
    for n, held in enumerate(map(sorted, series)):
        write(
            folder / f"{n}.nc", held if min(np.diff(held), default=0) <= 6 else held[:1], swh=n + 1
        )
    files, place = catalogue(folder), (at(hours), 11.2, 21.2)
    whole = sample(folder, files, *place)[0]["hs_m"]
    for file in files:
        without = sample(folder, [f for f in files if f is not file], *place)[0]["hs_m"]
        assert not (whole.ne_missing(without).to_numpy() & ~file.covers(*place)).any()


def test_noaas_waves_by_opendap_have_peak_periods_and_absent_swells(tmp_path):
    ones = xr.ones_like(bare(tmp_path).swh)
    values = {"htsgwsfc": 2.5, "perpwsfc": 12, "dirpwsfc": 200}
    values |= {"wvhgtsfc": 1.5, "wvpersfc": 6, "wvdirsfc": 10}
    values |= {"swell_1": 2, "swper_1": 12, "swdir_1": 200}
    values |= dict.fromkeys(("swell_2", "swper_2", "swdir_2"), np.nan)
    xr.Dataset({name: value * ones for name, value in values.items()}).to_netcdf(tmp_path / "a.nc")
    sea = look(tmp_path, 1.5, 11.1, 21.1)
    assert sea.select("tp_wind_s", "hs_swell_m", "tp_swell_s").row(0) == pytest.approx((6, 2, 12))
    assert sea["product"][0] == "GFS-Wave/WAVEWATCH III"
