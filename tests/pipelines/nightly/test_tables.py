"""The stored numbers follow the paper's equations, and substitutes are declared."""

import shutil

import numpy as np
import polars as pl
import pytest

import rawaves_core as core
from pipelines.warehouse.connections import reading
from tests.pipelines.nightly.fleets import (
    CLASS,
    one,
    rows,
    run,
    start_fleet,
    voyage,
    write_log,
    write_waves,
)

pytestmark = pytest.mark.usefixtures("no_reports")

KNOT = 1852 / 3600
SHIP = core.Ship(lpp_m=175.0, beam_m=25.4, design_draught_m=9.5, block_coefficient=0.572)


def run_log(folder, log, extra="", **fields):
    start_fleet(folder, extra=extra)
    write_log(folder, "AURORA.csv", log)
    write_waves(folder, **fields)
    assert run(folder).problems == ()
    return {code for (code,) in rows(folder, "SELECT code FROM assumptions")}


def test_a_row_follows_from_its_sample_and_sea_state(finished):
    with reading(finished) as con:
        row = con.sql(
            """SELECT r.*, s.heading_deg, w.* EXCLUDE (vessel_id, time_utc, hs_m, tz_s, bimodal)
            FROM residuals r JOIN samples s USING (vessel_id, time_utc)
            JOIN sea_states w USING (vessel_id, time_utc) ORDER BY r.time_utc LIMIT 1 OFFSET 100"""
        ).pl()
    r = row.row(0, named=True)
    speed, draughts = r["stw_kt"] * KNOT, {"draught_fore_m": 9.0, "draught_aft_m": 9.4}
    # ERA5 directions are coming-from, so beta = nu + 180 - alpha.
    sea = [
        core.WaveSystem(r["hs_wind_m"], r["tp_wind_s"], 95 + 180 - r["heading_deg"], 10),
        core.WaveSystem(r["hs_swell_m"], r["tp_swell_s"], 160 + 180 - r["heading_deg"], 25),
    ]
    mean = 110 + 180 - r["heading_deg"]
    calm, wind = core.calm_water_resistance(SHIP, speed, **draughts), r["r_wind_n"]
    short = core.added_resistance(SHIP, speed, sea, **draughts)
    long = core.added_resistance(SHIP, speed, sea, long_crested_heading_deg=mean, **draughts)
    empirical = r["power_kw"] * 1000 / speed * 0.7 * 0.98 - calm - wind
    expected = {
        "wave_heading_deg": 360 - mean,
        "r_calm_n": calm,
        "r_aw_emp_n": empirical,
        "residual_sc_lc": (short - long) / calm,
        "residual_sc_emp": (short - empirical) / calm,
        "sea_margin_theory": (short + wind) / calm,
        "sea_margin_empirical": (empirical + wind) / calm,
    }
    assert {name: r[name] for name in expected} == pytest.approx(expected, rel=1e-4)
    assert r["r_aw_lower_n"] < short < r["r_aw_upper_n"]


def test_sea_margins_are_exact_percentiles(finished):
    for basis in ("theory", "empirical"):
        values = np.ravel(rows(finished, f"SELECT sea_margin_{basis} FROM residuals"))
        stored = rows(finished, f"FROM sea_margins WHERE basis = '{basis}'")[0][2:]
        slenderness = 175 / (0.572 * 175 * 25.4 * 9.5) ** (1 / 3)
        assert stored == pytest.approx(
            (len(values), slenderness, *np.percentile(values, [10, 50, 90]))
        )


def test_time_position_and_one_speed_give_the_spectral_columns(tmp_path):
    codes = run_log(tmp_path, voyage(12).select("time_utc", "lat_deg", "lon_deg", "sog_kt"))
    assert {"sog_for_stw", "track_for_heading", "design_draught", "no_power", "no_wind"} <= codes
    counts = rows(
        tmp_path, "SELECT count(r_aw_sc_n), count(r_aw_emp_n), count(r_wind_n) FROM residuals"
    )
    assert counts[0][0] > 60
    assert counts[0][1:] == (0, 0)


def test_hindcast_wind_stands_in_for_the_anemometer(tmp_path):
    log = voyage(12).drop("wind_rel_speed_ms", "wind_rel_dir_deg")
    # The air moves east with the ship, which is left with no air drag at all.
    assert "hindcast_wind" in run_log(tmp_path, log, u10=14 * KNOT, v10=0.0)
    still_air = -core.wind_resistance(SHIP, 0.0, 0.0, 14 * KNOT, mean_draught_m=9.2)
    assert one(tmp_path, "SELECT avg(r_wind_n) FROM residuals") == pytest.approx(
        -still_air, rel=0.01
    )


def test_torque_stands_in_for_power(tmp_path):
    log = voyage(12)
    torque = pl.col("power_kw") / (pl.col("rpm") * 2 * np.pi / 60)
    assert "torque_for_power" in run_log(
        tmp_path, log.with_columns(torque_knm=torque).drop("power_kw")
    )
    assert one(tmp_path, "SELECT avg(power_kw) FROM residuals") == pytest.approx(5200, rel=0.005)


def test_waves_in_the_log_serve_where_no_file_has_any(tmp_path):
    start_fleet(tmp_path)
    write_log(
        tmp_path, "AURORA.csv", voyage(12).with_columns(hs_m=3.0, tp_s=9.0, wave_dir_deg=90.0)
    )
    assert "No wave file" not in run(tmp_path).text
    assert rows(tmp_path, "SELECT DISTINCT source, hs_m FROM sea_states") == [("log", 3.0)]
    assert one(tmp_path, "SELECT min(wave_heading_deg) FROM residuals") > 179
    write_waves(tmp_path)
    run(tmp_path)
    assert rows(tmp_path, "SELECT DISTINCT source FROM sea_states") == [("metocean/waves.nc",)]


@pytest.mark.parametrize(
    ("setting", "reason", "rule"),
    [
        ("max_beaufort = 4", "beaufort", "hs_m > 1.5 OR wind_true_speed_ms >= 8"),
        ("max_added_power_pct = {limit}", "added_power", "sea_margin_empirical > {limit} / 100"),
    ],
)
def test_the_stricter_filters_take_just_the_samples_past_their_limit(
    finished, setting, reason, rule
):
    limit = round(100 * one(finished, "SELECT median(sea_margin_empirical) FROM residuals"), 1)
    past = rows(
        finished, f"SELECT time_utc FROM residuals WHERE {rule.format(limit=limit)} ORDER BY 1"
    )
    start_fleet(finished, extra=f"[filters]\n{setting.format(limit=limit)}\n")
    run(finished)
    assert past
    assert (
        rows(
            finished, f"SELECT time_utc FROM samples WHERE reject_reasons = ['{reason}'] ORDER BY 1"
        )
        == past
    )


def test_wild_samples_cannot_stop_a_run_with_every_filter_off(tmp_path):
    from ingest.filters.settings import FilterSettings

    switches = [
        name for name, field in FilterSettings.model_fields.items() if field.default is True
    ]
    log = voyage(12)
    at = pl.int_range(pl.len())
    log = log.with_columns(
        pl.when(at == 5).then(0.0).when(at == 6).then(-0.2).otherwise("stw_kt").alias("stw_kt"),
        pl.when(at == 9).then(1.0).otherwise("draught_fore_m").alias("draught_fore_m"),
        pl.when(at == 30).then(-40.0).otherwise("power_kw").alias("power_kw"),
        pl.when(at != 20).then("lat_deg").alias("lat_deg"),
    )
    off = "[filters]\n" + "".join(f"{name} = false\n" for name in switches)
    assert "transfer_function_not_applicable" in run_log(tmp_path, log, off)
    assert one(tmp_path, "SELECT count(*) FROM residuals") == 72
    assert one(tmp_path, "SELECT count(power_kw) FROM residuals") == 71


def test_no_table_of_the_demo_holds_nan_or_infinity(demo_folder):
    query = """SELECT schema_name || '.' || table_name, list(column_name) FROM duckdb_columns()
        WHERE database_name = 'rawaves' AND data_type = 'DOUBLE'
        AND table_oid IN (SELECT table_oid FROM duckdb_tables()) GROUP BY 1"""
    for table, columns in rows(demo_folder, query):
        spoilt = " OR ".join(f"NOT isfinite({name})" for name in columns)
        assert one(demo_folder, f"SELECT count(*) FROM {table} WHERE {spoilt}") == 0, table


def test_unusable_files_are_refused_by_name_and_the_rest_is_processed(finished, shared_data):
    (finished / "metocean" / "cut.nc").write_bytes(
        (finished / "metocean/waves.nc").read_bytes()[:9000]
    )
    shutil.copy(shared_data / "metocean" / "era5_spectra_d2fd.nc", finished / "metocean")
    (finished / "telemetry" / "AURORA_notes.csv").write_text("remark\nall well\n")
    write_log(finished, "AURORA_b.csv", voyage(97))
    summary = run(finished)
    refused = rows(finished, "SELECT path FROM source_files WHERE status = 'refused' ORDER BY 1")
    assert (summary.exit_status, len(refused)) == (3, 3)
    assert one(finished, "SELECT count(*) FROM samples") == 97 * 6
    for (path,) in refused:
        assert path in summary.text
        (finished / path).unlink()
    assert run(finished).exit_status == 0


def test_a_fleet_without_logs_gets_an_empty_database(tmp_path):
    (tmp_path / "fleet.toml").write_text(CLASS + '[vessels.A]\nclass = "feeder"\n')
    assert "no samples yet" in run(tmp_path).text
    assert one(tmp_path, "SELECT count(*) FROM sea_margins") == 0
