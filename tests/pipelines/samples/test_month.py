"""The month's chain in whole runs: sums at any logging step, and the three real logs."""

import shutil
from datetime import datetime

import numpy as np
import polars as pl
import pytest

from tests.pipelines.nightly.fleets import START, one, rows, run, start_fleet, write_log

HOURS = 96


def passage(step_min):
    """Four days across a month's end, with a speed that swings and 6 hours unlogged.

    No position, and a whole sea state of its own.
    """
    hour = np.arange(0, HOURS * 60, step_min) / 60
    speed_kt = 14 + 1.5 * np.sin(hour / 5) + 0.05 * np.sin(hour * 37)
    frame = pl.DataFrame(
        {
            "time_utc": np.datetime64(START, "us") + (hour * 60).round().astype("timedelta64[m]"),
            "stw_kt": speed_kt,
            "heading_deg": 90.0,
            "power_kw": 2.2 * speed_kt**3,
            "fuel_kg_h": 0.4 * speed_kt**3,
            "hs_m": 2.0,
            "tz_s": 6.0,
            "wave_dir_deg": 100.0,
        }
    )
    return frame.filter((hour < 30) | (hour >= 36))


@pytest.mark.usefixtures("no_reports")
def test_a_voyage_has_one_energy_whether_logged_every_1_10_or_60_minutes(tmp_path):
    start_fleet(tmp_path, ["M1", "M10", "M60"])
    for step_min in (1, 10, 60):
        write_log(tmp_path, f"M{step_min}.csv", passage(step_min))
    run(tmp_path)

    true_mwh = passage(1)["power_kw"].sum() / 60 / 1000
    for query, expected in {
        "SELECT sum(duration_s) / 3600 FROM samples": HOURS - 6,
        "SELECT sum(measured_kw * duration_s) / 3.6e6 FROM power_split": true_mwh,
        "SELECT sum(energy_mwh) FROM energy_split": true_mwh,
        "SELECT sum(expected_kw * duration_s) / 3.6e6 FROM power_split": true_mwh,
    }.items():
        found = [value for (value,) in rows(tmp_path, f"{query} GROUP BY vessel_id")]
        assert found == pytest.approx([expected] * 3, rel=0.01), query
    whole = [mwh for (mwh,) in rows(tmp_path, "SELECT energy_mwh FROM voyages")]
    assert whole == pytest.approx([whole[0]] * 3, rel=0.01)
    assert rows(tmp_path, "SELECT DISTINCT waves_from FROM power_split") == [("log",)]
    assert rows(tmp_path, "SELECT DISTINCT source, round(tz_s, 3) FROM sea_states") == [("log", 6)]
    climate = "SELECT sum(hours) FROM wave_climate WHERE vessel_id = 'M60'"
    assert one(tmp_path, climate) == one(
        tmp_path, "SELECT count_if(kept) FROM samples WHERE vessel_id = 'M60'"
    )


# No source gives these ships' particulars, but for Yu Ming's breadth; they are plausible.
REAL_FLEET = """
[classes.handymax]
lpp_m = 183.0
beam_m = 32.26
design_draught_m = 10.3
block_coefficient = 0.80

[classes.handysize]
lpp_m = 170.0
beam_m = 27.0
design_draught_m = 9.5
block_coefficient = 0.80

[classes.capesize]
lpp_m = 283.0
beam_m = 45.0
design_draught_m = 18.2
block_coefficient = 0.85

[vessels.yu_ming]
class = "handymax"
columns.wind_rel_speed_ms = { name = "WindSpd", unit = "kt" }

[vessels.ubc]
class = "handysize"
columns.fuel_kg_h = { name = "Consump1 Rate (kg/h)" }

[vessels.lab021]
class = "capesize"
"""


@pytest.fixture(scope="module")
def real_fleet(shared_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("real")
    (folder / "fleet.toml").write_text(REAL_FLEET)
    (folder / "telemetry").mkdir()
    for name in ("yu_ming_2020-03-01.csv", "ubc_name.xlsx", "lab021_voyage_data.csv"):
        shutil.copy(shared_data / "telemetry" / name, folder / "telemetry")
    assert run(folder).exit_status == 0
    return folder


def test_each_real_log_gets_a_power_split_and_a_page(real_fleet):
    found = rows(
        real_fleet,
        """SELECT vessel_id, any_value(waves_from), avg(expected_kw) / avg(measured_kw),
            max(abs(calm_kw + hull_kw + wind_kw + waves_kw - expected_kw)),
            count(expected_kw) = count(*)
        FROM power_split GROUP BY ALL ORDER BY ALL""",
    )
    assert [row[:2] for row in found] == [("lab021", "wind"), ("ubc", None), ("yu_ming", "wind")]
    for name, _, ratio, misfit_kw, complete in found:
        assert ratio == pytest.approx(1, abs=0.1)
        assert misfit_kw < 0.1
        assert complete
        assert (real_fleet / "reports" / "vessels" / f"{name}.html").exists()
    # SOURCES.md: one block of 60 rows, 10 s apart, at 11,563.21 kW.
    lab021 = "SELECT duration_s, measured_kw FROM power_split WHERE vessel_id = 'lab021'"
    assert rows(real_fleet, lab021) == [(600, pytest.approx(11563.21))]


def test_ubcs_frozen_hours_are_left_out_and_its_fuel_agrees_with_its_counter(
    shared_data, real_fleet
):
    log = pl.read_excel(shared_data / "telemetry" / "ubc_name.xlsx")
    counted_t = np.ptp(log["Eng1 Tot1 Mass (kg)"].to_numpy()) / 1000
    last = one(real_fleet, "SELECT max(time_utc) FROM power_split WHERE vessel_id = 'ubc'")
    assert last == datetime(2018, 12, 26, 10, 50)
    logged = """SELECT sum(fuel_kg_h * s.duration_s) / 3.6e6
        FROM samples s JOIN power_split USING (vessel_id, time_utc) WHERE vessel_id = 'ubc'"""
    assert one(real_fleet, logged) == pytest.approx(counted_t, rel=0.02)
    voyage = "SELECT fuel_t, complete FROM voyages WHERE vessel_id = 'ubc'"
    assert rows(real_fleet, voyage) == [(pytest.approx(counted_t, rel=0.02), False)]


def test_yu_ming_comes_in_from_the_sea_to_shanghai(real_fleet):
    # SOURCES.md: 210.1 NM over ground, and stopped in the Yangtze mouth from about 20:00.
    query = """SELECT from_port, to_port, distance_nm, hour(arrival_utc) IN (19, 20)
        FROM voyages WHERE vessel_id = 'yu_ming'"""
    assert rows(real_fleet, query) == [(None, "Shanghai", pytest.approx(210.1, rel=0.01), True)]
