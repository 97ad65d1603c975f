"""GRIB in the forms that providers write. ecCodes encodes the files, and is the reference."""

import json
import sys
from datetime import datetime

import eccodes
import numpy as np
import pytest
import xarray as xr

from ingest.errors import InputError
from ingest.metocean import MetoceanFile, describe, grib, sample
from ingest.metocean.gather import gather
from ingest.metocean.grib_messages import content, scan
from tests.ingest.metocean.simulated import HOURS, LAT, LON, at, hs_m, look, write
from tests.ingest.metocean.simulated_grib import message, sea

POINTS = np.random.default_rng(0).uniform((0, 10, 20), (5, 12, 22), (50, 3)).T
ERA5 = {"marsClass": "ea"}
REAL = ["noaa_gfswave.grib2", "noaa_ww3.grib2", "ecmwf_aifs_wave.grib2", "era5_single_point.grib"]


def series(edition=1, key="dataTime", per_hour=100, lat=LAT, lon=LON, **keys):
    return b"".join(
        sea(hs_m(h, lat[:, None], lon), edition, lat=lat, lon=lon, **keys, **{key: h * per_hour})
        for h in HOURS.tolist()
    )


def assert_waves(folder):
    frame = look(folder, *POINTS)
    assert frame["hs_m"].to_numpy() == pytest.approx(hs_m(*POINTS), abs=1e-4)
    return frame


def test_era5_gives_waves_wind_and_era5t_and_leaves_no_index_file(tmp_path):
    fine = {"lat": np.arange(12, 9.9, -0.25), "lon": np.arange(20, 22.1, 0.25)}
    with (tmp_path / "a.grib").open("wb") as file:
        for hour in HOURS.tolist():
            keys = ERA5 | {"dataTime": 100 * hour, "expver": "0005" if hour > 3 else "0001"}
            file.write(sea(hs_m(hour, LAT[:, None], LON), **keys))
            for param, values in ((165, fine["lon"]), (166, -2), (34, 283.15)):
                file.write(message(values, paramId=param, **fine, **keys))
    frame = assert_waves(tmp_path)
    assert frame["wind_u10_ms"].to_numpy() == pytest.approx(POINTS[2], abs=1e-3)
    assert frame["file_sea_temp_c"].to_numpy() == pytest.approx(10, abs=1e-3)
    assert frame["preliminary"].to_list() == (POINTS[0] > 3).tolist()
    assert set(frame["product"]) == {"ERA5"}
    assert [path.name for path in tmp_path.iterdir()] == ["a.grib"]


@pytest.mark.parametrize("edition", [1, 2])
@pytest.mark.parametrize(
    "form",
    [
        {"key": "step", "per_hour": 1},
        {"lat": LAT[::-1]},
        {"lon": LON[::-1]},
        {"lon": np.arange(-1, 23, 0.5), "jPointsAreConsecutive": 1},
    ],
)
def test_any_order_of_scanning_and_forecast_steps_read_the_same(tmp_path, edition, form):
    (tmp_path / "a.grib").write_bytes(series(edition, **form))
    assert_waves(tmp_path)


def test_land_in_a_bitmap_is_no_value_even_where_9999_would_be_one(tmp_path):
    (tmp_path / "a.grib").write_bytes(message(np.where(LON > 21, np.nan, 50), paramId=140219))
    assert look(tmp_path, 0, 11, [21.2, 21.7])["water_depth_m"].to_list() == [50, None]


def test_of_two_forecasts_for_an_hour_the_later_one_counts(tmp_path):
    (tmp_path / "a.grib").write_bytes(sea(3, 2, dataTime=600) + sea(5, 2, step=6))
    assert look(tmp_path, 6, 11, 21)["hs_m"][0] == 3


def test_fields_that_share_a_message_and_its_bitmap_are_told_apart(tmp_path):
    land = np.where(LON > 21.7, np.nan, 0)
    u, v = (message(land + n, 2, paramId=165 + n) for n in (0, 1))
    sections, start = {}, 16
    while start < len(v) - 4:
        size = int.from_bytes(v[start : start + 4])
        sections[v[start + 4]], start = v[start : start + size], start + size
    body = u[16:-4] + sections[4] + sections[5] + b"\0\0\0\6\6\xfe" + sections[7] + b"7777"
    whole = u[:8] + (16 + len(body)).to_bytes(8) + body
    (tmp_path / "a.grib").write_bytes(whole + bytes(600))
    wind = look(tmp_path, 0, 11, [21, 22]).select("wind_u10_ms", "wind_v10_ms")
    assert wind.rows() == [(0, 1), (None, None)]


def test_a_grib_1_message_over_8_mb_is_measured_in_ecmwfs_way(tmp_path):
    lat, lon = np.arange(2100) / 50, np.arange(2100) / 50
    large = message(lon, lat=lat, lon=lon, paramId=140219)
    assert len(large) > 2**23
    (tmp_path / "a.grib").write_bytes(large + message(1, paramId=165))
    with (tmp_path / "a.grib").open("rb") as file:
        first, _ = scan(file)
        assert large.startswith(content(file, first))


@pytest.mark.parametrize("name", REAL)
def test_the_scan_finds_the_messages_and_times_that_eccodes_does(shared_data, name):
    expected = []
    with (shared_data / "metocean" / name).open("rb") as file:
        while handle := eccodes.codes_grib_new_from_file(file):
            day, time = (eccodes.codes_get(handle, f"validity{key}") for key in ("Date", "Time"))
            valid = datetime.strptime(f"{day}{time:04}", "%Y%m%d%H%M")
            expected.append((eccodes.codes_get_message(handle), valid))
            eccodes.codes_release(handle)
    with (shared_data / "metocean" / name).open("rb") as file:
        for found, (encoded, valid) in zip(list(scan(file)), expected, strict=True):
            assert content(file, found) == encoded
            assert (
                found.lead_s is None or np.datetime64(found.issued_s + found.lead_s, "s") == valid
            )


def test_eccodes_is_asked_once_per_header_not_per_message(tmp_path, monkeypatch):
    (tmp_path / "a.grib").write_bytes(series(2, "step", 1))
    opened, real = [], eccodes.codes_new_from_message
    monkeypatch.setattr(grib, "_HEADERS", {})
    monkeypatch.setattr(eccodes, "codes_new_from_message", lambda m: opened.append(m) or real(m))
    describe(tmp_path, "a.grib")
    assert len(opened) == 3


@pytest.mark.parametrize(
    ("name", "valid", "total", "wind_sea", "swells", "first_swell", "wind"),
    [
        (
            *("noaa_gfswave.grib2", "2023-08-23T19:00", (2.28, 7.52, 16.75), (2.27, 7.52, 25.46)),
            *((0.20, 0.14), (11.69, 61.63), (-6.47, -8.35)),
        ),
        (
            *("noaa_ww3.grib2", "2023-07-07T16:00", (1.00, 10.14, 121.03), (0.72, 4.37, 232.11)),
            *((0.68, 0.12), (10.14, 119.64), (0.62, 5.60)),
        ),
    ],
)
def test_noaas_check_values(shared_data, name, valid, total, wind_sea, swells, first_swell, wind):
    folder = shared_data / "metocean"
    file = describe(folder, name)
    frame, _ = sample(folder, [file], np.datetime64(valid), 35, -70)
    for columns, expected in (
        (("hs_m", "tp_s", "wave_dir_deg"), total),
        (("hs_wind_m", "tp_wind_s", "dir_wind_deg"), wind_sea),
        (("hs_swell_m", "wind_u10_ms", "wind_v10_ms"), (np.hypot(*swells), *wind)),
    ):
        assert frame.select(columns).row(0) == pytest.approx(expected, abs=0.006)
    assert frame.select("product", "waves_grade").row(0) == ("GFS-Wave/WAVEWATCH III", 0)

    only = {"filter_by_keys": {"typeOfLevel": "orderedSequenceData"}, "indexpath": ""}
    each = xr.load_dataset(folder / name, engine="cfgrib", backend_kwargs=only)
    each = each.sel(latitude=35, longitude=290, method="nearest")
    assert (each.mpts[0], each.swdir[0]) == pytest.approx(first_swell, abs=0.006)
    m0 = each.shts**2
    period_s = float(m0.sum() / (m0 / each.mpts).sum())
    assert frame["tp_swell_s"][0] == pytest.approx(period_s, abs=0.01)
    heading = np.angle((m0 * np.exp(1j * np.radians(each.swdir))).sum().item(), deg=True) % 360
    assert frame["dir_swell_deg"][0] == pytest.approx(heading, abs=0.1)


def test_noaas_partitions_add_up_everywhere_also_after_conversion_to_netcdf(shared_data, tmp_path):
    import cfgrib

    folder, name = shared_data / "metocean", "noaa_gfswave.grib2"
    lat, lon = np.random.default_rng(1).uniform((30.1, -74), (39, -65.1), (400, 2)).T
    place = np.datetime64("2023-08-23T19:00"), lat, lon
    frame, _ = sample(folder, [describe(folder, name)], *place)
    assert frame["hs_wind_m"].count() == frame["hs_m"].count() > 300  # an absent partition is calm
    ratio = (frame["hs_wind_m"] ** 2 + frame["hs_swell_m"] ** 2).sqrt() / frame["hs_m"]
    assert ratio.median() == pytest.approx(1, abs=0.02)

    parts = cfgrib.open_datasets(str(folder / name), backend_kwargs={"indexpath": ""})
    xr.merge(parts, compat="override").to_netcdf(tmp_path / "a.nc")
    converted, _ = sample(tmp_path, [describe(tmp_path, "a.nc")], *place)
    for column in ("hs_m", "tp_wind_s", "hs_swell_m", "tp_swell_s", "wind_u10_ms"):
        expected = pytest.approx(frame[column].to_numpy(), abs=1e-3, nan_ok=True)
        assert converted[column].to_numpy() == expected
    assert converted["product"].equals(frame["product"])


def test_aifs_is_named_and_its_height_is_not_that_of_a_band_of_periods(shared_data):
    folder, name = shared_data / "metocean", "ecmwf_aifs_wave.grib2"
    file = describe(folder, name)
    [part], summary = file.parts, file.summary()
    assert (part.product, part.forecast, file.ignored) == ("ECMWF AIFS", True, ("h1012", "h1214"))
    found = gather(folder / name, part, part.fields, np.array([[0], [20], [12]]))  # 55 N 3 E
    values = {field.role: value[0] for field, value in zip(part.fields, found, strict=True)}
    assert values == pytest.approx({"hs": 0.80, "depth": 22.17}, abs=0.006)
    frame, _ = sample(folder, [file], np.datetime64("2026-06-28T06:00"), 55, 3)
    assert frame["water_depth_m"][0] == pytest.approx(22.17, abs=0.006)
    assert "gives no waves without mean_wave_direction (mwd)" in summary["warnings"][0]


def test_a_reanalysis_beats_a_forecast_whatever_the_names(tmp_path):
    write(tmp_path / "a.nc", [0, 1], swh=1, expver="0005")
    (tmp_path / "z.grib").write_bytes(series(key="step", per_hour=1, marsClass="ai"))
    found = look(tmp_path, [0.5, 3], 11, 21).select("product", "source", "waves_grade")
    assert found.rows() == [("ERA5", "a.nc", 1), ("ECMWF AIFS", "z.grib", 0)]


def test_a_description_without_the_newer_fields_still_serves(tmp_path):
    (tmp_path / "a.grib").write_bytes(series(**ERA5))
    stored = json.loads(describe(tmp_path, "a.grib").to_json())
    for part in stored["parts"]:
        del part["reach"], part["forecast"], part["knows_land"]
        part["dataset"] = 0
    frame, _ = sample(tmp_path, [MetoceanFile.from_json(json.dumps(stored))], at(1.5), 11, 21)
    assert frame["hs_m"][0] == pytest.approx(hs_m(1.5, 11, 21), abs=1e-4)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: series()[:-40], "cut short"),
        (lambda: series(2)[:-2], "cut short"),
        (lambda: sea(1, marsStream="wamo"), "monthly means"),
        (lambda: sea(1, 2, alternativeRowScanning=1), "not on a grid"),
        (lambda: message(280, paramId=167), "no waves.*it has 2t"),
        (lambda: message(9, paramId=131, typeOfLevel="isobaricInhPa", level=10), "it has u"),
        (lambda: sea(1, perturbationNumber=1) + sea(2, perturbationNumber=2), "not an ensemble"),
    ],
)
def test_what_cannot_be_used_is_refused_with_the_cause(tmp_path, make, cause):
    (tmp_path / "a.grib").write_bytes(make())
    with pytest.raises(InputError, match=f"^a.grib: .*{cause}"):
        describe(tmp_path, "a.grib")


def test_a_single_point_is_refused(shared_data):
    with pytest.raises(InputError, match="single latitude"):
        describe(shared_data / "metocean", "era5_single_point.grib")


def test_without_the_extra_it_says_what_to_install(tmp_path, monkeypatch):
    (tmp_path / "a.grib").write_bytes(b"GRIB....7777")
    monkeypatch.setitem(sys.modules, "eccodes", None)
    with pytest.raises(InputError, match=r"rawaves\[grib\]"):
        describe(tmp_path, "a.grib")
