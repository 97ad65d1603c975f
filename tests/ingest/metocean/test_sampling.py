"""Interpolation and the joining of files, on simulated fields with known answers."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingest.metocean import incomplete, sample
from tests.ingest.metocean.simulated import (
    HOURS,
    LAT,
    LON,
    at,
    catalogue,
    dataset,
    hs_m,
    look,
    write,
)

PARTITIONS = {"shww": 1, "mdww": 350, "mpww": 6, "shts": 1, "mdts": 200, "mpts": 12}
PIERSON_MOSKOWITZ = {"te": 0.857, "tm": 0.772, "tz": 0.710}  # over Tp, from its moments


def heights(folder, hours, lat, lon):
    return look(folder, hours, lat, lon)["hs_m"].to_numpy()


@settings(max_examples=10)
@given(
    west=st.sampled_from([-1.0, 179.0, 40.0]),
    cuts=st.tuples(st.integers(1, 5), st.integers(2, 3), st.integers(2, 3)),
    overlap=st.integers(0, 1),
    seed=st.integers(0, 1000),
)
def test_files_cut_anywhere_in_any_convention_join_without_a_seam(
    tmp_path_factory, west, cuts, overlap, seed
):
    folder, random = tmp_path_factory.mktemp("tiles"), np.random.default_rng(seed)
    axes = (HOURS, LAT, west + LON - 20)
    pieces = [(axis[: cut + overlap], axis[cut:]) for axis, cut in zip(axes, cuts, strict=True)]
    for n, (hours, lat, lon) in zip(random.permutation(8), product(*pieces), strict=True):
        lon = lon % 360 if random.random() < 0.5 else (lon + 180) % 360 - 180
        write(folder / f"{n}.nc", hours, lat[:: random.choice([1, -1])], np.sort(lon))
    hours, lat, lon = random.uniform((0, 10, west), (5, 12, west + 2), (200, 3)).T
    files = catalogue(folder)
    frame, _ = sample(folder, files, at(hours), lat, lon)
    assert frame["hs_m"].to_numpy() == pytest.approx(hs_m(hours, lat, lon), abs=1e-5)

    # A point alone, with only the files that say they cover it, gives the very same row.
    point = at(hours[:1]), lat[:1], lon[:1]
    near = [file for file in reversed(files) if file.covers(*point)[0]]
    assert sample(folder, near, *point)[0].equals(frame.head(1))
    assert all(file.start < point[0][0].item() < file.end for file in near)


@pytest.mark.parametrize(
    "lon", [np.arange(0, 360, 10), np.arange(-180, 180, 10), np.arange(-180, 181, 10)]
)
def test_a_global_grid_wraps(tmp_path, lon):
    write(tmp_path / "a.nc", lat=np.arange(90, -91, -10), lon=lon)
    lat, lon = np.array([[0, 90, -90, 5, 5, 5, 5], [-3, 3, 177, -177, 180, 357, -1e-15]])
    assert heights(tmp_path, 1, lat, lon) == pytest.approx(hs_m(1, lat, lon), abs=1e-5)


def test_an_uneven_global_grid_wraps_too(tmp_path):
    lat, lon = np.array([-7.3, 0, 11, 17]), np.arange(-179.54, 180, 7.0)
    write(tmp_path / "a.nc", lat=lat, lon=lon, swh=hs_m(0, lat[:, None], 0))
    found = heights(tmp_path, 1, [3, 16, 17.1, -8], [179.9, -179.9, 0, 0])
    assert found == pytest.approx([2.06, 2.32, np.nan, np.nan], nan_ok=True)


def test_the_edges_count_and_nothing_lies_beyond_them(tmp_path):
    write(tmp_path / "a.nc")
    assert look(tmp_path, [0, 5], [10, 12], [20, 22])["hs_m"].null_count() == 0
    beyond = [(-0.01, 11, 21), (5.01, 11, 21), (1, 9.99, 21), (1, 12.01, 21), (1, 11, 19.99)]
    beyond += [(1, 11, 22.01), (1, 11, 201), (1, np.nan, 21), (1, 11, np.inf), (1, 371, 21)]
    frame = look(tmp_path, *np.array(beyond).T)
    assert frame["hs_m"].count() == frame["bimodal"].count() == frame["waves_covered"].sum() == 0


def test_no_points_no_files_and_no_time_give_the_same_columns(tmp_path):
    write(tmp_path / "a.nc")
    full = look(tmp_path, 1, 11, 21)
    assert look(tmp_path, [], [], []).schema == full.schema
    for files, time in (([], at(1)), (catalogue(tmp_path), np.datetime64("NaT"))):
        frame, _ = sample(tmp_path, files, time, 11, 21)
        assert (frame.schema, frame["hs_m"][0]) == (full.schema, None)


@pytest.mark.parametrize("form", ["one file", "two files", "an empty map"])
def test_a_missing_hour_is_not_bridged(tmp_path, form):
    if form == "one file":
        write(tmp_path / "a.nc", [0, 1, 2, 4, 5])
    elif form == "two files":
        write(tmp_path / "a.nc", [0, 1, 2])
        write(tmp_path / "b.nc", [4, 5])
    else:
        write(tmp_path / "a.nc", swh=np.where(HOURS == 3, np.nan, 2)[:, None, None])
    found = heights(tmp_path, [2, 2.1, 3, 3.9, 4], 11, 21)
    assert np.isfinite(found).tolist() == [True, False, False, False, True]


@pytest.mark.parametrize("step", [3, 6])
def test_coarser_steps_are_interpolated(tmp_path, step):
    write(tmp_path / "a.nc", 1 + step * np.arange(3))
    assert heights(tmp_path, 5.5, 11, 21) == pytest.approx(hs_m(5.5, 11, 21))


def test_directions_go_as_vectors_in_time(tmp_path):
    write(tmp_path / "a.nc", [0, 1], mwd=np.array([350, 10])[:, None, None])
    assert look(tmp_path, 0.5, 11.2, 21.2)["wave_dir_deg"][0] == pytest.approx(0, abs=1e-4)


def test_the_mask_may_move_with_the_ice_and_differ_by_variable(tmp_path):
    swh = np.array([[[4, 4], [2, 2]], [[np.nan, np.nan], [2, 2]], np.full((2, 2), np.nan)])
    write(tmp_path / "a.nc", [0, 1, 2], [1, 0], [0, 1], swh=swh, pp1d=[[8, np.nan], [10, np.nan]])
    frame = look(tmp_path, [0, 0.5, 1, 1.5], 0.5, 0.5)
    assert frame["hs_m"].to_list() == [3, 2.5, 2, None]
    assert frame["tp_s"].to_list() == [9, 9, 9, None]
    assert frame["waves_covered"].all()


def test_an_undeclared_fill_value_is_land(tmp_path):
    write(tmp_path / "a.nc", [0, 1], [1, 0], [0, 1], swh=[[2, -999], [9.97e36, 2]])
    assert heights(tmp_path, 0.5, 0.5, 0.5) == [2]


def test_partitions_get_peak_periods_from_their_energy_periods(tmp_path):
    write(tmp_path / "a.nc", **PARTITIONS | {"shww": 4, "mpww": 5})
    sea = look(tmp_path, 1.5, 11.2, 21.2).row(0, named=True)
    assert sea["tp_swell_s"] == pytest.approx(12 / PIERSON_MOSKOWITZ["te"], rel=2e-3)
    assert 5 / 0.93 < sea["tp_wind_s"] < 5 / 0.903  # steep, so γ is above 3.3
    assert (sea["dir_wind_deg"], sea["dir_swell_deg"]) == pytest.approx((350, 200))
    assert (sea["tp_s"], sea["bimodal"]) == (9, True)


@pytest.mark.parametrize(("name", "kind"), [("mwp", "te"), ("mp2", "tz")])
def test_another_period_stands_in_for_the_peak_period(tmp_path, name, kind):
    write(tmp_path / "a.nc", pp1d=None, **{name: 10})
    sea = look(tmp_path, 1, 11, 21).row(0, named=True)
    assert sea["tp_s"] == pytest.approx(10 / PIERSON_MOSKOWITZ[kind], rel=2e-3)
    assert sea["tz_s"] == pytest.approx(sea["tp_s"] * PIERSON_MOSKOWITZ["tz"], rel=2e-3)


def test_calm_corners_lend_a_partition_their_height_only(tmp_path):
    windy = np.array([np.zeros((2, 2)), [[0, 1], [0, 1]]], bool)
    wind_sea = {"shww": 0.8 * windy, "mdww": np.where(windy, 40, 220), "mpww": 1 + 5 * windy}
    write(tmp_path / "a.nc", [0, 1], [1, 0], [0, 1], **PARTITIONS | wind_sea)
    calm, faint, fresh = look(tmp_path, [0, 0.1, 1], 0.5, 0.5).rows(named=True)
    assert (calm["hs_wind_m"], calm["tp_wind_s"], calm["dir_wind_deg"]) == (0, None, None)
    assert [sea["bimodal"] for sea in (calm, faint, fresh)] == [False, False, True]
    for sea, height in ((faint, 0.04), (fresh, 0.4)):
        found = sea["hs_wind_m"], sea["dir_wind_deg"], sea["tp_wind_s"]
        assert found == pytest.approx((height, 40, 6 / PIERSON_MOSKOWITZ["te"]), rel=2e-3)


@pytest.mark.parametrize("change", [{"mpts": None}, {"mdww": None}, {"mpww": np.nan}])
def test_partitions_without_a_period_or_a_direction_leave_one_system(tmp_path, change):
    write(tmp_path / "a.nc", **PARTITIONS | change)
    sea = look(tmp_path, 1, 11, 21).row(0, named=True)
    assert sea["hs_m"] > 0
    assert (sea["hs_wind_m"], sea["hs_swell_m"], sea["bimodal"]) == (None, None, False)


def test_the_two_swells_of_copernicus_marine_are_joined(tmp_path):
    data = dataset(tmp_path).rename(swh="VHM0", mwd="VMDR", pp1d="VTPK", valid_time="time")
    for system, values in {"WW": (1, 10, 5), "SW1": (2, 0, 10), "SW2": (1, 90, 5)}.items():
        for name, value in zip(("VHM0", "VMDR", "VTM01"), values, strict=True):
            data[f"{name}_{system}"] = (data.VHM0.dims, np.full(data.VHM0.shape, value, "f4"))
    data.to_netcdf(tmp_path / "a.nc")
    sea = look(tmp_path, 1, 11, 21).row(0, named=True)
    assert sea["hs_swell_m"] == pytest.approx(5**0.5)
    assert sea["dir_swell_deg"] == pytest.approx(np.degrees(np.arctan(1 / 4)))
    mean_period_s = 5 / (4 / 10 + 1 / 5)
    assert sea["tp_swell_s"] == pytest.approx(mean_period_s / PIERSON_MOSKOWITZ["tm"], rel=2e-3)


@pytest.mark.parametrize("other_grid", [False, True])
def test_final_beats_preliminary_and_then_the_last_name_wins(tmp_path, other_grid):
    hours, lat = np.arange(9), np.arange(12, 9.9, -0.25) if other_grid else LAT
    write(tmp_path / "a.nc", hours[:6], swh=1)
    write(tmp_path / "b.nc", hours[:3], lat, swh=2)
    write(tmp_path / "c.nc", hours, lat, swh=3, expver="0005")
    frame = look(tmp_path, [1.5, 4.5, 7.5], 11, 21)
    assert frame.select("hs_m", "source", "preliminary").rows() == [
        (2, "b.nc", False),
        (1, "a.nc", False),
        (3, "c.nc", True),
    ]


def test_another_grid_fills_in_where_the_first_has_land(tmp_path):
    write(tmp_path / "a.nc", lat=np.arange(12, 9.9, -0.25), swh=1)
    write(tmp_path / "b.nc", swh=np.nan)
    assert look(tmp_path, 1, 11, 21)["source"][0] == "a.nc"


def test_a_total_is_not_paired_with_the_partitions_of_a_file_it_outranks(tmp_path):
    write(tmp_path / "a.nc", **PARTITIONS)
    write(tmp_path / "b.nc", swh=6)
    assert look(tmp_path, 1, 11, 21).select("hs_m", "hs_wind_m").row(0) == (6, None)


def test_one_file_per_variable_is_the_same_as_one_file(tmp_path):
    fields = {"swh": 2, "mwd": 90, "pp1d": 9, "wmb": 40, "u10": 3, "v10": 4} | PARTITIONS
    write(tmp_path / "whole/a.nc", **fields)
    for name, value in fields.items():
        write(tmp_path / f"split/{name}.nc", **dict.fromkeys(fields) | {name: value})
    whole, split = (look(tmp_path / name, 1.5, 11.1, 21.1) for name in ("whole", "split"))
    assert split.drop("^.*source$").equals(whole.drop("^.*source$"))
    assert split.select("source", "bimodal").row(0) == ("swh.nc", True)
    assert incomplete(catalogue(tmp_path / "split")) == {}


def test_a_file_that_lacks_a_variable_is_named_until_its_companion_arrives(tmp_path):
    write(tmp_path / "a.nc", mwd=None)
    write(tmp_path / "later.nc", HOURS + 100, swh=None, pp1d=None)
    assert "mean_wave_direction (mwd)" in incomplete(catalogue(tmp_path))["a.nc"]
    assert not look(tmp_path, 1, 11, 21)["waves_covered"][0]
    write(tmp_path / "b.nc", swh=None, pp1d=None)
    assert list(incomplete(catalogue(tmp_path))) == ["later.nc"]


def test_wind_and_depth_may_come_alone_and_depth_then_holds_at_all_times(tmp_path):
    none = {"swh": None, "mwd": None, "pp1d": None}
    write(tmp_path / "depth.nc", [0], wmb=10 * LON, **none)
    write(tmp_path / "wind.nc", lat=np.arange(12, 9.9, -0.25), u10=LON, v10=-2, **none)
    frame = look(tmp_path, [1.5, -9000], 11.1, 21.1)
    assert frame["water_depth_m"].to_list() == pytest.approx([211, 211])
    assert frame.select("wind_u10_ms", "wind_v10_ms").row(0) == pytest.approx((21.1, -2))
    assert frame["wind_source"].to_list() == ["wind.nc", None]
    assert frame["hs_m"].count() == 0
    depth = catalogue(tmp_path)[0]
    assert (depth.start, depth.end) == (None, None)
    assert depth.covers(at([-9000, 0]), [11, 50], 21).tolist() == [True, False]
