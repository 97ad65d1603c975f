"""`rawaves run` on a real log and a real ERA5 file. The facts are from their SOURCES.md."""

import shutil
from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest
import xarray as xr

from pipelines.warehouse.connections import reading
from tests.pipelines.nightly.fleets import one, rows, run, start_fleet, voyage, write_log

pytestmark = pytest.mark.usefixtures("no_reports")

# Of Yu Ming's particulars only the breadth is published; the others are plausible.
YU_MING = """
[classes.bulker]
lpp_m = 183.0
beam_m = 32.26
design_draught_m = 10.3
block_coefficient = 0.80

[vessels.YUMING]
class = "bulker"
files = "telemetry/yu_ming*.csv"

[vessels.YUMING.columns]
wind_rel_speed_ms = { name = "WindSpd", unit = "kt" }
"""
ALL_COLUMNS = """lat_deg = { name = "Latitude", unit = "deg.min" }
lon_deg = { name = "Longitude", unit = "deg.min" }
stw_kt = { name = "ShipSpdToWater", unit = "kt" }
sog_kt = { name = "ShipSpd", unit = "kt" }
power_kw = { name = "MEShaftPow", unit = "kW" }
"""
STORM = datetime(2017, 10, 28)


@pytest.fixture
def north_sea(shared_data, tmp_path):
    (tmp_path / "metocean").mkdir()
    shutil.copy(shared_data / "metocean" / "era5_waves_northsea.nc", tmp_path / "metocean")
    return tmp_path


@pytest.mark.parametrize("columns", ["", ALL_COLUMNS])
def test_yu_ming_gives_its_blocks_and_waits_for_waves(shared_data, tmp_path, columns):
    (tmp_path / "fleet.toml").write_text(YU_MING + columns)
    (tmp_path / "telemetry").mkdir()
    shutil.copy(shared_data / "telemetry" / "yu_ming_2020-03-01.csv", tmp_path / "telemetry")
    summary = run(tmp_path)

    assert summary.exit_status == 0
    assert rows(tmp_path, "SELECT rows_read, rows_skipped FROM source_files") == [(8131, 0)]
    assert one(tmp_path, "SELECT count(*) FROM samples WHERE 'no_waves' IN reject_reasons") == 144
    block = rows(
        tmp_path,
        """SELECT stw_kt, sog_kt, power_kw, rpm, wind_rel_dir_deg FROM samples
        WHERE time_utc = '2020-03-01 07:20'""",
    )[0]
    assert block == pytest.approx((15.135, 14.481, 5443.67, 75.07, 357.05), abs=0.006)
    fixes = rows(tmp_path, "SELECT lat_deg, lon_deg FROM samples ORDER BY time_utc")
    # A block's mean lies up to five minutes' run, about one minute of arc, from its first fix.
    assert fixes[0] == pytest.approx((28.6667, 123.4167), abs=1 / 60)
    assert fixes[-1] == pytest.approx((31.3333, 121.6500), abs=1e-4)
    assert "2020-03-01 00:00 to 2020-03-02 00:00 UTC" in summary.text
    assert "28.5°N to 31.5°N, 121.5°E to 123.5°E" in summary.text


def test_yu_ming_moved_into_the_north_sea_fills_the_results(shared_data, north_sea):
    log = pl.read_csv(shared_data / "telemetry" / "yu_ming_2020-03-01.csv", infer_schema=False)

    def moved(name, degrees):
        whole = pl.col(name).str.extract(r"^(\d+)").cast(int) + degrees
        return pl.concat_str(whole, pl.col(name).str.extract(r"(\..*)$")).alias(name)

    log = log.with_columns(
        moved("Latitude", 23), moved("Longitude", -120), PCDate=pl.lit("2017/10/28")
    )
    (north_sea / "telemetry").mkdir()
    log.write_csv(north_sea / "telemetry" / "yu_ming_moved.csv")
    (north_sea / "fleet.toml").write_text(YU_MING)
    assert run(north_sea).exit_status == 0

    assert one(north_sea, "SELECT count(residual_sc_emp) FROM residuals") >= 40
    margins = rows(north_sea, "SELECT basis, q10 <= q50 AND q50 <= q90 FROM sea_margins ORDER BY 1")
    assert margins == [("empirical", True), ("theory", True)]
    codes = {code for (code,) in rows(north_sea, "SELECT code FROM assumptions")}
    assert {"track_for_heading", "one_wave_system"} <= codes


def test_wave_heights_equal_xarrays_in_open_water_and_exist_along_the_coast(north_sea):
    start_fleet(north_sea, ["OPEN", "COAST"])
    write_log(north_sea, "OPEN.csv", voyage(8, STORM, lat=53.6, lon=2.6, heading=60.0))
    write_log(north_sea, "COAST.csv", voyage(3, STORM, lat=52.1, lon=4.1, heading=22.0))
    run(north_sea)
    with reading(north_sea) as con:
        found = con.sql(
            """SELECT vessel_id, time_utc, lat_deg, lon_deg, w.hs_m
            FROM samples LEFT JOIN sea_states w USING (vessel_id, time_utc)"""
        ).pl()
    with xr.open_dataset(north_sea / "metocean" / "era5_waves_northsea.nc") as era5:
        axes = {"time": "time_utc", "latitude": "lat_deg", "longitude": "lon_deg"}
        bilinear = era5["swh"].interp({k: ("point", found[v].to_numpy()) for k, v in axes.items()})
    at_sea = (found["vessel_id"] == "OPEN").to_numpy()
    np.testing.assert_allclose(found["hs_m"].to_numpy()[at_sea], bilinear[at_sea], rtol=1e-5)
    assert np.isnan(bilinear[~at_sea]).any()
    assert found["hs_m"].is_between(0.19, 8.40).fill_null(False).all()


def test_steaming_into_the_waves_costs_more_than_the_return_leg(north_sea):
    # At noon the waves at 54 N 4 E come from 300°.
    start_fleet(north_sea, ["OUT", "BACK"])
    for name, heading in (("OUT", 300.0), ("BACK", 120.0)):
        log = voyage(2, STORM + timedelta(hours=11), lat=54.0, lon=4.0, heading=heading)
        write_log(north_sea, f"{name}.csv", log)
    run(north_sea)
    back, out = rows(
        north_sea,
        """SELECT avg(wave_heading_deg), avg(r_aw_sc_n) FROM residuals
        GROUP BY vessel_id ORDER BY vessel_id""",
    )
    assert out[0] > 170
    assert back[0] < 10
    assert out[1] > 2 * abs(back[1])
