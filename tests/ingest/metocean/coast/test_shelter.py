"""Places that any chart shows as sheltered or open, under real and simulated wave files."""

import numpy as np
import pytest
import xarray as xr

from ingest.metocean import describe, sample
from ingest.metocean.coast import on_land
from ingest.metocean.era5_layout import write_era5
from tests.ingest.metocean.simulated import at, look, write

STORM = np.datetime64("2017-10-29T04:10")
NORTH_SEA = ["era5_waves_northsea.nc", "cmems_waves_partitions_northsea_day2.nc"]
INSIDE = {
    **{"IJsselmeer": (52.85, 5.25), "Ems": (53.36, 6.97), "Nieuwe Waterweg": (51.92, 4.27)},
    **{"Wadden Sea": (53.1, 5.15), "Western Scheldt": (51.38, 3.9), "Humber": (53.7, -0.25)},
    **{"Jade Bight": (53.47, 8.2), "North Sea Canal": (52.43, 4.75), "Orwell": (51.98, 1.26)},
}
OFF_THE_COAST = {
    **{"Maas approach": (52.02, 3.9), "IJmuiden": (52.48, 4.4), "Egmond": (52.6, 4.45)},
    **{"Texel": (53.1, 4.62), "Terschelling": (53.48, 5.3), "Dover Strait": (51.0, 1.5)},
    **{"Cromer": (53.02, 1.35), "Flamborough": (54.1, 0.05), "Ostend": (51.32, 2.85)},
}
WORLD_INSIDE = {
    **{"Gatun Lake": (9.2, -79.88), "Great Bitter Lake": (30.35, 32.38), "Kiel Canal": (54.2, 9.5)},
    **{"Bosporus": (41.12, 29.07), "Valletta": (35.893, 14.515), "Baltimore": (39.2, -76.4)},
    **{"Johor Strait": (1.46, 103.8), "Yangtze": (31.75, 121.05), "Tokyo Bay": (35.55, 139.9)},
    **{"San Francisco Bay": (37.7, -122.3), "Sognefjord": (61.13, 6.2), "Sydney": (-33.85, 151.23)},
    **{"Curonian Lagoon": (55.2, 21.0), "Guanabara Bay": (-22.8, -43.15), "Seto": (34.2, 133.4)},
    **{"Puget Sound": (47.7, -122.45), "Lagos Lagoon": (6.5, 3.5), "Pamlico": (35.3, -76.5)},
}
WORLD_OPEN = {
    **{"Gibraltar": (35.95, -5.6), "Malacca Strait": (2.3, 101.7), "Hormuz": (26.55, 56.5)},
    **{"Colon": (9.5, -80.0), "Port Said": (31.5, 32.35), "Cape Town": (-33.9, 18.3)},
    **{"Gulf of Riga": (57.6, 23.6), "Marmara": (40.8, 28.2), "Ambrose": (40.4, -73.75)},
    **{"Malta": (35.97, 14.58), "Dondra Head": (5.85, 80.6), "Taveuni": (-17.1, 179.99)},
}


def model(folder, lat, lon, hs_m=lambda lat, lon: 3.0):
    """A 0.5° sea around a place that, like ERA5, wets every node with some sea in its cell."""
    lats, lons = (np.floor(centre) + np.arange(-2, 3.1, 0.5) for centre in (lat, lon))
    near = np.linspace(-0.25, 0.25, 9)
    sea = ~on_land(lats[:, None, None, None] + near[:, None], lons[:, None, None] + near)
    swh = np.where(sea.any(axis=(2, 3)), hs_m(lats[:, None], lons), np.nan)
    fields = {"swh": swh, "mwd": 0, "pp1d": 9}
    write_era5(folder / "a.nc", at([0]), lats, lons, fields, source="a test")
    return look(folder, 0, lat, lon).row(0, named=True)


def north_sea(shared_data, name, places):
    folder = shared_data / "metocean"
    return sample(folder, [describe(folder, name)], STORM, *np.array(list(places)).T)[0]


def test_the_map_knows_land_from_sea():
    assert on_land([48.86, -25, -89, 43.7], [2.35, 134, 0, -77.9 + 360]).all()
    assert not on_land([0, 90, 54, 0, np.nan], [-30, 0, 4, 180, 20]).any()


@pytest.mark.parametrize("name", NORTH_SEA)
def test_sheltered_water_of_the_north_sea_gets_no_sea_and_is_not_missing(shared_data, name):
    frame = north_sea(shared_data, name, INSIDE.values())
    found = frame.select("hs_m", "product", "sheltered", "waves_covered").rows()
    assert dict(zip(INSIDE, found, strict=True)) == dict.fromkeys(INSIDE, (None, None, True, True))


def test_ships_off_an_open_coast_keep_the_mean_of_their_wet_corners(shared_data):
    frame = north_sea(shared_data, NORTH_SEA[0], OFF_THE_COAST.values())
    swh = xr.load_dataset(shared_data / "metocean" / NORTH_SEA[0]).swh.interp(time=STORM)
    lat, lon = map(xr.DataArray, np.array(list(OFF_THE_COAST.values())).T)
    total, weight = (
        a.interp(latitude=lat, longitude=lon) for a in (swh.fillna(0), 1.0 * swh.notnull())
    )
    change = np.abs(frame["hs_m"].to_numpy() / (total / weight).values - 1)
    changed = [name for name, by in zip(OFF_THE_COAST, change, strict=True) if not by < 1e-5]
    assert changed == ["Terschelling"]  # which loses a corner behind the islands
    assert change.max() < 0.01
    assert not frame["sheltered"].any()


@pytest.mark.parametrize("name", WORLD_INSIDE | WORLD_OPEN)
def test_places_round_the_world(tmp_path, name):
    found = model(tmp_path, *(WORLD_INSIDE | WORLD_OPEN)[name])
    expected = (None, True) if name in WORLD_INSIDE else (pytest.approx(3), False)
    assert (found["hs_m"], found["sheltered"]) == expected


@pytest.mark.parametrize(
    ("place", "is_far_side"),
    [
        ((9.48, -79.0), lambda lat, lon: lat <= 9),  # the Caribbean, with the Gulf of Panama behind
        ((35.1, 24.3), lambda lat, lon: lat >= 35.5),  # south of Crete, with a storm north of it
        ((35.46, 24.85), lambda lat, lon: lat <= 35),  # and the other way round
    ],
)
def test_a_storm_beyond_an_isthmus_or_an_island_is_not_felt(tmp_path, place, is_far_side):
    found = model(tmp_path, *place, lambda lat, lon: np.where(is_far_side(lat, lon), 6.0, 1.0))
    assert found["hs_m"] == pytest.approx(1)
    swh = xr.load_dataset(tmp_path / "a.nc").swh.fillna(1)
    assert swh.interp(latitude=place[0], longitude=place[1]).item() > 1.05  # the grid would tell


def test_a_lake_that_the_model_resolves_keeps_its_waves(tmp_path):
    lat, lon = np.arange(44, 50.1, 0.5), np.arange(-92, -83.9, 0.5)
    superior = (np.abs(lat[:, None] - 47.5) <= 0.5) & (np.abs(lon + 87.5) <= 2)
    fields = {"swh": np.where(superior, 2, np.nan), "mwd": 0, "pp1d": 6}
    write_era5(tmp_path / "a.nc", at([0]), lat, lon, fields, source="a test")
    frame = look(tmp_path, 0, [47.7, 46.8, 46.55], -87.2)
    assert frame.select("hs_m", "sheltered").rows() == [(2, False), (2, False), (None, True)]


def test_deep_in_a_cell_at_the_ice_edge_there_is_no_sea(tmp_path):
    write(tmp_path / "a.nc", [0], [-60, -61], [0, 1], swh=[[4], [np.nan]])
    frame = look(tmp_path, 0, [-60.5, -60.9], 0.5)
    assert frame.select("hs_m", "sheltered").rows() == [(4, False), (None, True)]


def test_a_made_up_sea_that_floods_the_continent_is_taken_as_it_is(tmp_path):
    lat, lon = np.arange(48, 56, 0.5), np.arange(0, 12, 0.5)
    fields = {"swh": 2, "mwd": 0, "pp1d": 9}
    write_era5(tmp_path / "a.nc", at([0]), lat, lon, fields, source="a what-if")
    assert look(tmp_path, 0, *np.array(list(INSIDE.values())[:3]).T)["hs_m"].count() == 3


def test_a_points_answer_does_not_depend_on_the_others(shared_data):
    places = np.random.default_rng(0).uniform((51.2, 3), (54, 8.4), (300, 2))
    together = north_sea(shared_data, NORTH_SEA[0], places)
    assert 50 < together["sheltered"].sum() < 250
    assert north_sea(shared_data, NORTH_SEA[0], places[::-7]).equals(together[::-7])
