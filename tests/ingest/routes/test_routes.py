import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from ingest.errors import InputError
from ingest.routes.great_circles import leg_lengths_nm, places_along
from ingest.routes.waypoints import read_waypoints

GPX = """<?xml version="1.0" encoding="UTF-16"?>
<gpx xmlns="http://www.topografix.com/GPX/1/1"><wpt lat="1" lon="1"/>{}</gpx>"""
POINTS = '<{0} lat="51.5" lon="-5.25"><name>Å</name></{0}><{0} lat="40" lon="-70"/>'


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "route").write_text(text, encoding=encoding)
    return read_waypoints(tmp_path / "route")


def test_the_aviation_formularys_great_circle():
    # Williams, Aviation Formulary: LAX to JFK is 2144 NM on 66°, and 40 % lies at 38°40.167'N.
    lat, lon = np.array([33 + 57 / 60, 40 + 38 / 60]), -np.array([118 + 24 / 60, 73 + 47 / 60])
    (length_nm,) = leg_lengths_nm(lat, lon)
    assert length_nm == pytest.approx(2144, abs=0.5)
    places = places_along(lat, lon, [0, 0.4 * length_nm])
    assert places.course_deg[0] == pytest.approx(66, abs=0.2)
    assert places.lat_deg[1] == pytest.approx(38 + 40.167 / 60, abs=1e-3)
    assert places.lon_deg[1] == pytest.approx(-101 - 37.570 / 60, abs=1e-3)


def test_the_date_line_is_crossed_the_short_way():
    places = places_along(np.zeros(2), np.array([179.0, -179.0]), [30, 90])
    assert places.lon_deg == pytest.approx([179.5, -179.5])
    assert places.course_deg == pytest.approx([90, 90])


@given(st.lists(st.tuples(st.integers(-80, 80), st.integers(-180, 179)), min_size=2, max_size=5))
def test_equal_distances_are_equal_steps_that_end_at_the_last_waypoint(points):
    lat, lon = np.array(points, float).T
    lengths_nm = leg_lengths_nm(lat, lon)
    assume(((lengths_nm > 1) & (lengths_nm < 10_000)).all())
    places = places_along(lat, lon, np.linspace(0, lengths_nm.sum(), 200))
    steps_nm = leg_lengths_nm(places.lat_deg, places.lon_deg)[np.diff(places.leg) == 0]
    assert steps_nm == pytest.approx(lengths_nm.sum() / 199, rel=1e-6)
    assert places.lat_deg[-1] == pytest.approx(lat[-1], abs=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        "name,lat,lon\nÅ,51.5,-5.25\n,51.5,-5.25\n,40,-70\n",
        "Plan\nLongitude (°);Latitude (°);Waypoint\n5°15'W;51°30'N;Å\n-70,0;40;\n",
        GPX.format(f"<rte>{POINTS.format('rtept')}</rte>"),
        GPX.format(f"<trk><trkseg>{POINTS.format('trkpt')}</trkseg></trk>"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_every_form_gives_the_same_route(tmp_path, text, encoding):
    route = read(tmp_path, text, encoding)
    assert (route.lat_deg.tolist(), route.lon_deg.tolist()) == ([51.5, 40], [-5.25, -70])
    assert route.names[0] == "Å"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon\n50,1\n", "at least two"),
        ("lat,lon\n50,1\n120,30\n", "row 3: '120' is no latitude"),
        ("lat,lon\n50,1\n5°W,50°N\n", "row 3: '5°W' is no latitude"),
        ("lat,lon\n10,20\n-10,-160\n", "row 3: this waypoint lies opposite"),
        ("x,y\n1,2\n3,4\n", "one column lat"),
        ("<gpx><rte>", "not valid GPX"),
        (GPX.format("<rte/><rte/>"), "2 routes"),
        (GPX.format('<wpt lat="2"/>'), "point 2: '' is no longitude"),
    ],
)
def test_a_wrong_route_is_refused_with_its_place(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
