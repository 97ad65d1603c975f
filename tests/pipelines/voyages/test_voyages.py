"""Voyages of made-up ships whose distance, time and fuel follow from their orders."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest

from ingest.config.voyage_settings import VoyageSettings
from tests.pipelines.nightly.fleets import START, rows, run, start_fleet, write_log

# As in the World Port Index. The great circles between them do not cross land for long.
SINES, LAS_PALMAS, FUNCHAL = (37.95, -8.867), (28.15, -15.417), (32.633, -16.917)
SUVA, APIA = (-18.133, 178.417), (-13.817, -171.767)
KNOTS, FUEL_KG_H, STEP_H = 14.0, 1000.0, 0.5


def unit(place):
    lat, lon = np.radians(place)
    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def miles(start, end):
    return 3440.07 * np.arccos(unit(start) @ unit(end))


def between(start, end, share):
    """Along the great circle."""
    angle, share = miles(start, end) / 3440.07, np.asarray(share)[..., None]
    x, y, z = (np.sin((1 - share) * angle) * unit(start) + np.sin(share * angle) * unit(end)).T
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def sail(start, end, knots=KNOTS):
    count = round(miles(start, end) / knots / STEP_H)
    lat, lon = between(start, end, np.arange(count + 1) / count)
    east = ((np.diff(lon) + 180) % 360 - 180) * np.cos(np.radians(lat[:-1]))
    course = np.degrees(np.arctan2(east, np.diff(lat))) % 360
    speed = miles(start, end) / count / STEP_H
    return pl.DataFrame({"lat_deg": lat[:-1], "lon_deg": lon[:-1], "cog_deg": course}).with_columns(
        sog_kt=speed, fuel_kg_h=FUEL_KG_H * (knots > 1)
    )


def stay(place, hours):
    row = {
        "lat_deg": place[0],
        "lon_deg": place[1],
        "cog_deg": 0.0,
        "sog_kt": 0.0,
        "fuel_kg_h": 0.0,
    }
    return pl.DataFrame([row] * round(hours / STEP_H))


def unlogged(part, first_h=0.0, last_h=np.inf):
    hour = pl.int_range(pl.len()) * STEP_H
    return part.with_columns(
        pl.when(~hour.is_between(first_h, last_h, closed="left")).then(pl.all())
    )


def log_of(*parts, wind_ms=5.0):
    log = pl.concat(parts)
    minutes = np.arange(log.height) * np.timedelta64(round(60 * STEP_H), "m")
    return log.with_columns(
        time_utc=np.datetime64(START, "us") + minutes,
        stw_kt="sog_kt",
        wind_true_speed_ms=wind_ms,
        wind_true_dir_deg=0.0,
    ).drop_nulls("sog_kt")


OUT, BACK = sail(SINES, LAS_PALMAS), sail(LAS_PALMAS, SINES)
MIDWAY, DRIFTED = (tuple(between(SINES, LAS_PALMAS, share)) for share in (0.5, 0.51))
ROADS = tuple(between(LAS_PALMAS, SINES, 0.02))
PORT_HOURS = 12
HOME, ABROAD = stay(SINES, PORT_HOURS), stay(LAS_PALMAS, PORT_HOURS)
# Each sails from Sines to Las Palmas and back.
ROUND_TRIPS = {
    "whole": [HOME, OUT, ABROAD, BACK, HOME],
    "no_stays": [OUT, unlogged(ABROAD), BACK],
    "day_out": [HOME, OUT, ABROAD, unlogged(BACK, 0, 24), HOME],
    "pilot": [HOME, unlogged(OUT, 47), unlogged(ABROAD), unlogged(BACK, 0, 20), HOME],
    "ocean_gap": [HOME, unlogged(OUT, 10, 34), ABROAD, BACK, HOME],
    "holes": [HOME, unlogged(unlogged(OUT, 5, 6), 20, 20.5), ABROAD, BACK, HOME],
    "unseen": [HOME, unlogged(OUT), ABROAD, BACK, HOME],
    "drifts": [
        *(HOME, sail(SINES, MIDWAY), sail(MIDWAY, DRIFTED, 0.6), sail(DRIFTED, LAS_PALMAS)),
        *(ABROAD, BACK, HOME),
    ],
    "lies_still": [
        HOME,
        sail(SINES, MIDWAY),
        stay(MIDWAY, 20),
        sail(MIDWAY, LAS_PALMAS),
        ABROAD,
        BACK,
        HOME,
    ],
}
OTHERS = {
    "anchors": [
        HOME,
        sail(SINES, ROADS),
        stay(ROADS, 30),
        sail(ROADS, LAS_PALMAS, 7),
        ABROAD,
        sail(LAS_PALMAS, FUNCHAL),
        stay(FUNCHAL, 5),
    ],
    "hove_to": [HOME, sail(SINES, ROADS), sail(ROADS, LAS_PALMAS, 2), ABROAD],
    "pacific": [stay(SUVA, 5), unlogged(sail(SUVA, APIA), 3, 20), stay(APIA, 5)],
    "silent": [
        HOME,
        sail(SINES, MIDWAY),
        unlogged(stay(MIDWAY, 24 * 60)),
        sail(tuple(between(SUVA, APIA, 0.9)), APIA),
        stay(APIA, 5),
    ],
}


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    logs = {name: log_of(*parts) for name, parts in (ROUND_TRIPS | OTHERS).items()}
    logs["blind"] = logs["drifts"].drop("lat_deg", "lon_deg", "cog_deg")
    logs["no_meter"] = logs["whole"].drop("fuel_kg_h", "wind_true_speed_ms", "wind_true_dir_deg")
    hour = pl.int_range(pl.len()) * STEP_H - PORT_HOURS
    gale = hour.is_between(20, 30, closed="left") | hour.is_between(36, 70, closed="left")
    logs["gales"] = log_of(*ROUND_TRIPS["whole"], wind_ms=pl.when(gale).then(8.0).otherwise(7.9))
    folder = start_fleet(tmp_path_factory.mktemp("voyages"), logs)
    for name, log in logs.items():
        write_log(folder, f"{name}/log.csv", log)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pipelines.nightly.reports.write_reports", lambda *_, **__: None)
        assert run(folder).exit_status == 0
    return folder


def of(fleet, vessel, columns):
    return rows(
        fleet, f"SELECT {columns} FROM voyages WHERE vessel_id = '{vessel}' ORDER BY departure_utc"
    )


@pytest.mark.parametrize("vessel", ROUND_TRIPS)
def test_a_round_trip_is_two_voyages_whatever_the_log_lacks(fleet, vessel):
    assert of(fleet, vessel, "from_port, to_port") == [
        ("Sines", "Las Palmas"),
        ("Las Palmas", "Sines"),
    ]
    distance_nm = miles(SINES, LAS_PALMAS)
    for found_nm, fuel_t in of(fleet, vessel, "distance_nm, fuel_t"):
        assert found_nm == pytest.approx(distance_nm, rel=0.01)
        # The wind comes from astern on the way out; the unseen passage takes that of the way back.
        assert fuel_t == pytest.approx(distance_nm / KNOTS, rel=0.1 if vessel == "unseen" else 0.02)


def test_times_are_reckoned_across_a_missing_stay(fleet):
    true = np.array(of(fleet, "whole", "epoch(departure_utc), epoch(arrival_utc)"))
    assert true[0, 0] == np.datetime64(START, "s").astype(int) + PORT_HOURS * 3600
    assert np.diff(true.ravel()) / 3600 == pytest.approx(
        [len(OUT) * STEP_H, PORT_HOURS, len(BACK) * STEP_H]
    )
    for vessel in ("day_out", "pilot"):
        assert np.array(of(fleet, vessel, "epoch(departure_utc), epoch(arrival_utc)")) == (
            pytest.approx(true, abs=900)
        )


def test_logged_share_is_the_time_that_was_measured(fleet):
    hours = len(OUT) * STEP_H
    for vessel, lost_h in {
        "whole": 0,
        "ocean_gap": 24,
        "holes": 1.5,
        "unseen": hours,
        "no_meter": hours,
    }.items():
        assert of(fleet, vessel, "logged_share")[0][0] == pytest.approx(
            1 - lost_h / hours, abs=1e-3
        )


def test_the_five_parts_add_up_and_the_model_explains_most(fleet):
    parts = "fuel_calm_t + fuel_hull_t + fuel_wind_t + fuel_waves_t + fuel_other_t"
    for fuel_t, total_t, other_t in rows(
        fleet, f"SELECT fuel_t, {parts}, fuel_other_t FROM voyages"
    ):
        assert total_t == pytest.approx(fuel_t)
        assert abs(other_t) < 0.15 * fuel_t
    (out_t,), (back_t,) = of(fleet, "whole", "fuel_wind_t")
    assert out_t < 0 < back_t


def test_the_anchorage_belongs_to_the_call(fleet):
    (first, second) = of(fleet, "anchors", "from_port, to_port, distance_nm")
    assert first == ("Sines", "Las Palmas", pytest.approx(miles(SINES, ROADS)))
    assert second[:2] == ("Las Palmas", "Funchal")


def test_a_ship_that_crawls_in_under_power_has_not_yet_arrived(fleet):
    hours = miles(SINES, ROADS) / KNOTS + miles(ROADS, LAS_PALMAS) / 2
    assert of(fleet, "hove_to", "fuel_t") == [(pytest.approx(hours, abs=STEP_H),)]


def test_a_gap_across_180_degrees(fleet):
    (found,) = of(fleet, "pacific", "from_port, to_port, distance_nm")
    assert found == ("Suva Harbor", "Apia", pytest.approx(miles(SUVA, APIA), rel=1e-3))


def test_two_silent_months_are_not_bridged(fleet):
    found = of(fleet, "silent", "from_port, to_port, complete, logged_share")
    assert found[0] == ("Sines", None, False, 1)
    assert found[1][1] == "Apia"
    assert len(found) == 2


def test_without_a_position_lying_at_rest_ends_a_voyage_and_drifting_does_not(fleet):
    expected = (None, None, pytest.approx(miles(SINES, LAS_PALMAS)), True)
    assert of(fleet, "blind", "from_port, to_port, distance_nm, complete") == [expected] * 2


def test_good_weather_ends_with_force_4_and_a_short_spell_does_not_count(fleet):
    # Out: 20 good hours across midnight, 10 of force 5, 6 good ones, and force 5 to the end.
    columns = "good_weather_hours, good_weather_stw_kt, good_weather_fuel_t_per_day"
    assert of(fleet, "gales", columns)[0] == pytest.approx((20, OUT["sog_kt"][0], 24))
    # This spell goes on across the month's end.
    assert of(fleet, "whole", "good_weather_hours")[0] == (len(OUT) * STEP_H,)
    assert of(fleet, "no_meter", columns)[0] == (None, None, None)


def test_the_manual_lists_every_setting_with_its_default():
    manual = (Path(__file__).parents[3] / "docs/methods/voyages.md").read_text(encoding="utf-8")
    for key, value in VoyageSettings():
        assert f"| `{key}` | {value:g} |" in manual
