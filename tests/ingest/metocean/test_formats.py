"""The same simulated sea in every form that files take, and the forms that are refused."""

import zipfile

import h5py
import numpy as np
import pytest
import xarray as xr

from ingest.errors import InputError
from ingest.metocean import describe, is_metocean, looks_like_metocean, opening, sample
from ingest.metocean.era5_layout import write_era5
from ingest.metocean.gather import from_raw_chunks, through_xarray
from tests.ingest.metocean.simulated import (
    HOURS,
    LAT,
    at,
    catalogue,
    dataset,
    hs_m,
    look,
    save_old_layout,
    write,
)

POINTS = np.random.default_rng(0).uniform((0, 10, 20), (5, 12, 22), (50, 3)).T
FINE = {"lat": np.arange(12, 9.9, -0.25), "lon": np.arange(20, 22.1, 0.25)}
WIND = {"swh": None, "mwd": None, "pp1d": None, "u10": FINE["lon"], "v10": -2, **FINE}


def assert_waves(folder, wind=False):
    frame = look(folder, *POINTS)
    assert frame["hs_m"].to_numpy() == pytest.approx(hs_m(*POINTS), abs=1e-4)
    if wind:
        assert frame["wind_u10_ms"].to_numpy() == pytest.approx(POINTS[2], abs=1e-3)
    return frame


def cut(path, lost):
    path.write_bytes(path.read_bytes()[:-lost])


def test_the_writer_gives_the_layout_of_a_real_cds_file(tmp_path, shared_data):
    real = xr.load_dataset(shared_data / "metocean/era5_newlayout_pressure_levels.nc")
    made = xr.load_dataset(write(tmp_path / "a.nc"))
    for name in ("number", "valid_time", "latitude", "longitude", "expver"):
        assert (made[name].dtype, made[name].attrs) == (real[name].dtype, real[name].attrs)
    for key in ("dtype", "zlib", "shuffle", "complevel"):
        assert made.swh.encoding[key] == real.t.encoding[key]
    assert set(real.t.attrs) <= set(made.swh.attrs)
    assert describe(tmp_path, "a.nc").simulated


def test_the_writer_takes_functions_and_rounds_like_grib(tmp_path):
    noise = np.random.default_rng(0).uniform(1, 9, (2, 300, 300))
    axis = np.arange(300) / 4
    fields = {"swh": lambda times: noise[(times - at(0)) // np.timedelta64(1, "h")]}
    write_era5(tmp_path / "a.nc", at([0, 1]), axis, axis, fields, grib_packing=True)
    swh = xr.load_dataset(tmp_path / "a.nc").swh.values
    assert np.abs(swh - noise).max() < 8 / 2**15  # one step of the packing
    assert len(np.unique(swh[0])) < 2**16 < len(np.unique(noise[0].astype("f4")))


def test_old_files_are_unpacked_each_with_its_own_scale_and_join_new_ones(tmp_path):
    data = dataset(tmp_path)
    save_old_layout(data.isel(valid_time=[0]), tmp_path / "a.nc")
    save_old_layout(data.isel(valid_time=[1, 2, 3]), tmp_path / "b.nc")
    write(tmp_path / "c.nc", [4, 5])
    assert_waves(tmp_path)


@pytest.mark.parametrize("both", [0, 1])
def test_an_expver_dimension_is_collapsed_never_summed(tmp_path, both):
    data, hour = dataset(tmp_path), xr.DataArray(HOURS, dims="valid_time")
    slices = [data.where(hour < 4), data.where(hour >= 4 - both)]
    mixed = xr.concat(slices, xr.DataArray(np.int32([1, 5]), dims="expver"))
    save_old_layout(mixed.transpose("valid_time", "expver", ...), tmp_path / "a.nc")
    assert assert_waves(tmp_path)["preliminary"].to_list() == (POINTS[0] > 3).tolist()


def test_an_expver_coordinate_marks_the_preliminary_hours(tmp_path):
    write(tmp_path / "a.nc", expver=["0001"] * 4 + ["0005"] * 2)
    assert assert_waves(tmp_path)["preliminary"].to_list() == (POINTS[0] > 3).tolist()


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data.transpose("longitude", "valid_time", "latitude"),
        lambda data: data.rename(latitude="lat", longitude="lon", valid_time="t"),
        lambda data: data.rename(latitude="y", longitude="x", swh="SWH", mwd="var230"),
        lambda data: data.isel(valid_time=[3, 1, 0, 2, 2, 5, 4]),
        lambda data: data.isel(longitude=[3, 4, 0, 1, 2]),
        lambda data: data.expand_dims(number=[0], depth=[0.5]),
        lambda data: data.assign_coords(expver="0001"),
        lambda data: data.assign_coords(
            valid_time=("valid_time", HOURS / 24, {"units": "days since 2020-03-01"})
        ),
    ],
)
def test_a_file_that_a_user_has_reworked_reads_the_same(tmp_path, change):
    change(dataset(tmp_path)).to_netcdf(tmp_path / "a.nc")
    assert_waves(tmp_path)


def test_single_hours_with_a_scalar_time_join(tmp_path):
    data = dataset(tmp_path)
    for hour in HOURS:
        data.isel(valid_time=hour).to_netcdf(tmp_path / f"{hour}.nc")
    assert_waves(tmp_path)


def test_waves_spread_over_the_winds_grid_by_an_outer_merge_keep_their_own(tmp_path):
    merged = xr.merge([dataset(tmp_path), dataset(tmp_path, **WIND)], join="outer")
    merged.to_netcdf(tmp_path / "a.nc")
    assert_waves(tmp_path, wind=True)


def test_a_zip_named_nc_gives_waves_and_wind_on_their_own_grids(tmp_path):
    (tmp_path / "in").mkdir()
    with zipfile.ZipFile(tmp_path / "in/a.nc", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(write(tmp_path / "w.nc"), "data_stream-wave_stepType-instant.nc")
        archive.write(write(tmp_path / "o.nc", **WIND), "../data_stream-oper_stepType-instant.nc")
        archive.writestr("__MACOSX/._data.nc", "x")
    assert_waves(tmp_path / "in", wind=True)


@pytest.mark.parametrize("layout", ["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT", "records"])
@pytest.mark.parametrize("lost", [4, 700])
def test_a_cut_file_is_refused(tmp_path, layout, lost):
    data = dataset(tmp_path)
    options = {"format": "NETCDF3_64BIT", "unlimited_dims": ["valid_time"]}
    data.to_netcdf(tmp_path / "a.nc", **options if layout == "records" else {"format": layout})
    assert_waves(tmp_path)
    cut(tmp_path / "a.nc", lost)
    with pytest.raises(InputError, match=r"^a\.nc: .*cut short"):
        describe(tmp_path, "a.nc")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: d.assign(swh=d.swh.assign_attrs(units="cm")), "swh is in 'cm', not in m"),
        (lambda d: d.assign(mwd=d.mwd.assign_attrs(units="rad")), "not in degrees"),
        (lambda d: d.expand_dims(number=[0, 1]), "not an ensemble"),
        (lambda d: d.isel(latitude=0), "not on a grid"),
        (lambda d: d.isel(latitude=[0]), "single latitude"),
        (lambda d: d.isel(valid_time=[]), "no values"),
        (lambda d: d.assign_coords(valid_time=at(24 * HOURS)), "time step of 24 hours"),
        (lambda d: d.assign_coords(valid_time=HOURS), "no readable times"),
        (lambda d: d.assign_coords(latitude=LAT * 1e5), "not degrees"),
    ],
)
def test_what_cannot_be_read_right_is_refused_with_the_cause(tmp_path, change, cause):
    change(dataset(tmp_path)).to_netcdf(tmp_path / "a.nc")
    with pytest.raises(InputError, match=cause):
        describe(tmp_path, "a.nc")


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "is empty"), (b"<html>", "neither NetCDF nor GRIB"), (b"PK\x03\x04..", "damaged")],
)
def test_a_file_that_is_something_else_is_refused(tmp_path, content, cause):
    (tmp_path / "a.nc").write_bytes(content)
    assert not looks_like_metocean(tmp_path / "a.nc")
    with pytest.raises(InputError, match=cause):
        describe(tmp_path, "a.nc")


def test_a_zip_past_the_limit_is_refused_before_it_is_unpacked(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.nc", bytes(2000))
    monkeypatch.setattr(opening, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="limits for a ZIP"):
        describe(tmp_path, "a.zip")


def test_notes_and_temporary_files_are_left_alone():
    skipped = [".a.nc", "a.nc.part", "a.grib.5b7b6.idx", "README", "SOURCES.md", "~$a.nc"]
    assert not any(map(is_metocean, skipped))
    assert all(map(is_metocean, ["a.nc", "2020/a.GRIB", "download", "a.zip"]))


@pytest.mark.parametrize("damage", ["a flipped byte", "deleted", "replaced"])
def test_a_file_that_fails_while_it_is_read_is_named_and_the_others_serve(tmp_path, damage):
    write(tmp_path / "a.nc")
    path = write(tmp_path / "b.nc", swh=7)
    files = catalogue(tmp_path)
    if damage == "deleted":
        path.unlink()
    elif damage == "replaced":
        write(path, HOURS[:3])
    else:
        with h5py.File(path) as file:
            chunk = file["swh"].id.get_chunk_info(0)
        content = bytearray(path.read_bytes())
        content[chunk.byte_offset + chunk.size // 2] ^= 0xFF
        path.write_bytes(content)
    frame, refused = sample(tmp_path, files, at(1), 11, 21)
    assert (list(refused), frame["source"][0]) == (["b.nc"], "a.nc")


@pytest.mark.parametrize(
    "encoding",
    [
        {"shuffle": True},
        {"shuffle": False, "dtype": "f8"},
        {"shuffle": True, "dtype": "i2", "scale_factor": 0.01, "add_offset": 3, "_FillValue": -9},
        {"shuffle": True, "missing_value": 7.0, "_FillValue": None},
    ],
)
@pytest.mark.parametrize("chunks", [(6, 5, 5), (4, 2, 3), (1, 5, 1)])
def test_raw_chunks_give_the_same_values_as_xarray(tmp_path, encoding, chunks):
    random = np.random.default_rng(0)
    swh = np.where(random.random((6, 5, 5)) < 0.3, np.nan, random.uniform(0, 6, (6, 5, 5)))
    storage = {"swh": {"zlib": True, "chunksizes": chunks, **encoding}}
    dataset(tmp_path, swh=swh)[["swh"]].to_netcdf(tmp_path / "a.nc", encoding=storage)
    [part] = describe(tmp_path, "a.nc").parts
    indices = random.integers(0, (6, 5, 5), (80, 3), dtype=np.int32).T
    fast, general = (
        read(tmp_path / "a.nc", part, part.fields, indices)["hs"]
        for read in (from_raw_chunks, through_xarray)
    )
    np.testing.assert_array_equal(fast, general)
    assert fast == pytest.approx(swh[tuple(indices)], abs=0.005, nan_ok=True)
