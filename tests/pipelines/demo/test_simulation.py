"""Routes, coasts and weather of the simulated fleet."""

import numpy as np
import pytest

from pipelines.demo import seabed
from pipelines.demo.routes import BERTHS, ROUTES, round_trip
from pipelines.demo.scenario import Scenario, designs, vessels
from pipelines.demo.weather import weather_of
from pipelines.demo.weather_files import WAVES, WIND


def test_the_coastlines_part_land_from_sea():
    # Paris, Kansas, Alice Springs and Chukotka, then Biscay, the date line and Greenwich at sea.
    places = [(49, 2), (39, -98), (-24, 134), (67, -178), (45, -5), (45, 180), (-20, 0)]
    found = [seabed.on_land(np.array([lat]), np.array([lon])).item() for lat, lon in places]
    assert found == [True] * 4 + [False] * 3


@pytest.mark.parametrize("route", ROUTES)
def test_routes_stay_at_sea_and_join_up(route):
    passages = round_trip(route)
    for passage, following in zip(passages, passages[1:] + passages[:1], strict=True):
        assert passage.lat_deg[-1] == pytest.approx(following.lat_deg[0])
        if passage.outbound:
            # The coastlines are too coarse for harbours; Shanghai's lies 75 miles up a river.
            open_sea = (
                np.minimum(passage.distance_nm, np.ptp(passage.distance_nm) - passage.distance_nm)
                > 75
            )
            for lat, lon in zip(passage.lat_deg[open_sea], passage.lon_deg[open_sea], strict=True):
                assert not seabed.on_land(np.array([lat]), np.array([lon])).item(), (lat, lon)


def test_a_passage_is_as_long_as_its_great_circles():
    passage = round_trip("transpacific")[1]
    points = ROUTES["transpacific"][1]
    lat, lon = np.radians([BERTHS[points[0]], *points, BERTHS[points[-1]]]).T
    cosines = np.sin(lat[1:]) * np.sin(lat[:-1])
    cosines += np.cos(lat[1:]) * np.cos(lat[:-1]) * np.cos(np.diff(lon))
    assert passage.distance_nm[-1] == pytest.approx(60 * np.degrees(np.arccos(cosines)).sum(), 1e-4)


def test_ships_feel_the_weather_that_the_files_hold():
    time_s, lat, lon = 1.7e9 + 3600.0 * np.arange(3), np.array([50.0, -30]), np.array([0.0, 200])
    points = (axis.ravel() for axis in np.meshgrid(time_s, lat, lon - 360, indexing="ij"))
    felt, filed = weather_of(0).at(*points), weather_of(0).on_grid(time_s, lat, lon)
    for name in WAVES + WIND:
        assert getattr(felt, name) == pytest.approx(getattr(filed, name).ravel(), abs=0.01)


def test_the_papers_fleet_has_distinct_valid_classes_and_vessels():
    scenario = Scenario(classes=32, vessels=228)
    assert len({design.ship for design in designs(scenario)}) == 32
    assert len({vessel.id for vessel in vessels(scenario)}) == 228
    assert {vessel.route for vessel in vessels(scenario)} == set(ROUTES)


@pytest.mark.parametrize(
    "wrong", [{"classes": 13}, {"days": 0}, {"grid_deg": 4}, {"step_hours": 5}]
)
def test_an_impossible_scenario_is_refused_by_name(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        Scenario(**wrong)
