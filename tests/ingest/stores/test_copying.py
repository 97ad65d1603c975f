"""What is cut from stores in folders, against the analytic fields that they were made from."""

import shutil
from dataclasses import replace
from datetime import datetime

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingest import stores
from ingest.cds.planning import final_until
from ingest.cds.settings import Era5Settings
from ingest.fetching import fetch, fetch_points, local_files, missing
from ingest.metocean import sample
from tests.ingest.cds.server import FIELDS
from tests.ingest.cds.tracks import NOW, needs, on_disk, place
from tests.ingest.stores.server import AIR, WAVES, fields, save_maps, save_tiles

# Over the corner of four tiles, and over midnight.
TRACK = needs("2020-03-01T20", 6, (39.6, 40.9), (-30.9, -29.6))


def atlantic(names=WAVES, hours=48, step=0.5):
    return fields(names, "2020-03-01", hours, (44, 36.5), (326, 333.5), step)


def night(folder, zarr, track=TRACK, now=NOW, **more):
    era5 = Era5Settings(zarr=zarr, retry_seconds=0.001, wait_minutes=1, **{"retries": 2} | more)
    return fetch(missing(track, on_disk(folder), era5, now), folder, era5, now=now)


def sampled(folder, track=TRACK):
    frame, refused = sample(folder, on_disk(folder), *place(track))
    assert not refused
    return frame


def assert_true_to_the_fields(folder, track=TRACK, **columns):
    frame, (time, lat, lon) = sampled(folder, track), place(track)
    for column, name in ({"hs_m": "swh", "water_depth_m": "wmb"} | columns).items():
        expected = FIELDS[name](time.astype(np.int64) / 3.6e9, lat, lon)
        assert frame[column].to_numpy() == pytest.approx(expected, abs=2e-3)


@pytest.fixture(scope="module")
def tiles(tmp_path_factory):
    return save_tiles(atlantic(), tmp_path_factory.mktemp("store") / "waves.zarr")


@pytest.mark.parametrize(
    ("lon", "track_lon"),
    [((0, 359.75), (-0.4, 0.4)), ((0, 359.75), (179.6, 180.4)), ((-180, 180), (179.6, 180.4))],
)
def test_a_track_over_the_seam_of_a_store_and_a_months_end(tmp_path, cds, lon, track_lon):
    data = fields((*WAVES, *AIR), "2020-02-29T12", 24, (34, 36), lon, 0.25)
    store = save_tiles(data, tmp_path / "all.zarr", (24, 9, 720))
    track = needs("2020-02-29T22", 4, (35.1, 35.6), track_lon, wind=True)
    fetched = night(tmp_path, store, track.with_columns(sea_temp=True))
    assert (fetched.failures, fetched.waiting, cds.calls) == ([], [], [])
    assert_true_to_the_fields(tmp_path, track, wind_u10_ms="u10")
    assert missing(track.with_columns(sea_temp=True), on_disk(tmp_path), Era5Settings(), NOW) == {}


def test_the_files_are_named_like_the_cdss_and_a_folder_may_be_relative(tmp_path, tiles):
    shutil.copytree(tiles, tmp_path / "era5.zarr")
    track = needs("2020-03-01T02", 6, (41.1, 41.9), (-29.9, -29.1))
    [name] = night(tmp_path, "era5.zarr", track).files
    assert name == "metocean/era5/2020-03/waves_2020-03_01T00-01T23_41N-42N_30W-29W.nc"
    assert on_disk(tmp_path)[0].simulated


def test_the_cds_supplies_the_days_the_area_and_the_kind_that_the_store_lacks(tmp_path, tiles, cds):
    later = needs("2020-03-02T21", 6, (41.1, 41.2), (-29.9, -29.8))
    elsewhere = needs("2020-03-01T02", 1, (10.1, 10.2), (60.1, 60.2))
    track = pl.concat([TRACK.with_columns(wind=True), later, elsewhere])
    assert night(tmp_path, tiles, track).failures == []
    asked = {(len(body["variable"]), *body["day"], body["area"][0]) for body in cds.requests}
    assert asked == {(11, "03", 41.5), (11, "01", 10.5), (2, "01", "02", 41)}
    assert_true_to_the_fields(tmp_path, track)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda data: data[["swh", "mwd"]], "it lacks pp1d"),
        (lambda data: data.isel(latitude=slice(0, None, 2)), "nodes of ERA5's 0.5° grid"),
        (lambda data: data.isel(valid_time=slice(0, None, 3)), "no values at steps of 1 h"),
        (lambda data: data.assign(swh=data.swh.assign_attrs(units="cm")), "swh is in 'cm'"),
    ],
)
def test_a_store_that_would_give_a_poorer_sea_is_passed_over(tmp_path, cds, spoil, words):
    store = save_tiles(spoil(atlantic()), tmp_path / "poor.zarr", (48, 16, 16))
    fetched = night(tmp_path, store)
    assert words in fetched.waiting[0]
    assert (fetched.failures, len(cds.requests)) == ([], 1)


@pytest.mark.parametrize("harm", ["hole", "damaged", "unfilled"])
def test_what_is_not_in_a_chunk_is_never_taken_for_land(tmp_path, tiles, cds, harm):
    store = shutil.copytree(tiles, tmp_path / "waves.zarr")
    if harm == "damaged":
        (store / "shts/c/0/0/0").write_bytes(b"<html>")
    for path in {"hole": [store / "swh/c/0/0/0"], "unfilled": store.glob("*/c/0/*/*")}.get(
        harm, []
    ):
        path.unlink()
    fetched = night(tmp_path, str(store))
    assert len(fetched.failures) == (harm == "damaged")
    assert len(cds.requests) == 1
    assert_true_to_the_fields(tmp_path)


def test_a_tile_of_land_that_the_store_leaves_out_needs_no_cds(tmp_path, cds):
    data = atlantic()
    store = save_tiles(data.where((data.latitude > 40) | (data.longitude > 329.5)), tmp_path / "s")
    assert not (tmp_path / "s/swh/c/0/1/0").exists()
    assert (night(tmp_path, store).failures, cds.calls) == ([], [])
    frame = sampled(tmp_path)
    assert frame["waves_covered"].all()
    assert frame["hs_m"].is_null().gather([0, -1]).to_list() == [True, False]


def test_arcos_attributes_bound_its_days_and_mark_era5t_for_replacement(tmp_path, cds):
    data = fields(WAVES, "2020-03-01T22", 28, (42, 41), (330, 331), 0.25)
    bounds = {"valid_time_stop": "2020-03-01", "valid_time_stop_era5t": "2020-03-02"}
    store = save_maps(data, tmp_path / "arco.zarr", valid_time_start="1940-01-01", **bounds)
    hours = ("01T22", "02T05", "03T00")
    track = pl.concat(needs(f"2020-03-{h}", 1 / 6, (41.1,) * 2, (-29.9,) * 2) for h in hours)
    night(tmp_path, store, track, datetime(2020, 3, 20))
    assert [body["day"] for body in cds.requests] == [["03"]]
    assert sampled(tmp_path, track)["preliminary"].to_list() == [False, True, False]
    night(tmp_path, store, track)
    assert [body["day"] for body in cds.requests] == [["03"], ["02"]]
    assert not sampled(tmp_path, track)["preliminary"].any()


def test_recent_months_of_a_store_that_does_not_say_count_as_preliminary(tmp_path, tiles, cds):
    assert final_until(datetime(2020, 6, 9, 23)) == datetime(2020, 3, 1)
    night(tmp_path, tiles, now=datetime(2020, 6, 9, 23))
    assert sampled(tmp_path)["preliminary"].all()
    night(tmp_path, tiles, now=datetime(2020, 6, 10))
    assert not sampled(tmp_path)["preliminary"].any()
    assert cds.calls == []


def test_what_does_not_fit_into_the_time_waits_for_the_store_not_the_cds(tmp_path, tiles, cds):
    fetched = night(tmp_path, tiles, zarr_minutes=1e-9)
    assert "did not fit into zarr_minutes" in fetched.waiting[0]
    assert (fetched.failures, cds.calls) == ([], [])


def test_points_get_their_weather_without_a_database(tmp_path, tiles):
    era5 = Era5Settings(zarr=tiles)
    assert fetch_points(tmp_path, *place(TRACK), era5).failures == []
    assert_true_to_the_fields(tmp_path, wind_u10_ms="u10")
    assert local_files(tmp_path) == on_disk(tmp_path)
    assert fetch_points(tmp_path, *place(TRACK), era5).files == []


@pytest.fixture(scope="module")
def odd_grid(tmp_path_factory):
    """Chunks that fit neither days nor the grid, and leave a single row at the end."""
    folder = tmp_path_factory.mktemp("odd")
    store = save_tiles(atlantic(("u10", "v10"), step=0.25), folder / "s", (13, 15, 17))
    with stores.open_store(store, folder, Era5Settings(), NOW) as holdings:
        return holdings.grids["wind"]


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 187), *[st.integers(0, 60)] * 2), min_size=1, max_size=9))
def test_every_node_around_a_point_is_in_a_cut_and_no_chunk_in_two_blocks(odd_grid, points):
    hour, row, column = (np.array(points) / (4, 2, 2)).T
    time = np.datetime64("2020-03-01", "us") + (hour * 3.6e9).astype("m8[us]")
    track = {"time_utc": time, "lat_deg": 44 - row / 4, "lon_deg": column / 4 - 34}
    wanted = missing(pl.DataFrame(track).with_columns(wind=True), [], Era5Settings(zarr="s"), NOW)
    plan = stores.plan(odd_grid, wanted["wind"])
    is_cut, chunks = np.zeros((48, 31, 31), bool), []
    for block in plan.blocks:
        chunks += {(step // 13, block.row_tile, block.column_tile) for step in block.steps}
        for cut in block.cuts:
            is_cut[cut.steps, cut.rows, cut.columns] = True
    assert plan.beyond.is_empty()
    assert len(chunks) == len(set(chunks))
    for point in zip(hour, row, column, strict=True):
        assert is_cut[tuple(slice(int(at), int(np.ceil(at)) + 1) for at in point)].all()


def test_packed_values_other_dimension_orders_and_a_stores_own_expver_are_read(tmp_path, cds):
    data = atlantic().transpose("longitude", "latitude", "valid_time")
    data = data.assign_coords(expver=("valid_time", ["0001"] * 24 + ["0005"] * 24))
    packing = {"dtype": "int32", "scale_factor": 1e-4, "add_offset": 1.0, "_FillValue": -(2**31)}
    encoding = {name: packing | {"chunks": (16, 16, 48)} for name in WAVES}
    data.to_zarr(tmp_path / "packed", zarr_format=2, encoding=encoding)
    assert (night(tmp_path, "packed").failures, cds.calls) == ([], [])
    assert_true_to_the_fields(tmp_path)
    assert sampled(tmp_path)["preliminary"].to_list() == [False] * 18 + [True] * 18


def test_a_forecast_is_replaced_without_waiting_for_final_data(tmp_path, tiles):
    night(tmp_path, tiles, now=(soon := datetime(2020, 3, 20)))
    era5t = on_disk(tmp_path)
    assert missing(TRACK, era5t, Era5Settings(), soon) == {}
    other = [
        replace(f, parts=tuple(replace(p, product="GFS-Wave") for p in f.parts)) for f in era5t
    ]
    assert not missing(TRACK, other, Era5Settings(), soon)["waves"]["refresh"].any()
