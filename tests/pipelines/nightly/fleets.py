"""Small simulated fleet folders, and a comparison of whole databases."""

import os
from datetime import datetime, timedelta

import numpy as np
import polars as pl
from polars.testing import assert_frame_equal

from ingest.metocean.era5_layout import write_era5
from pipelines.nightly.run import run_fleet
from pipelines.warehouse.connections import reading

CLASS = """
[classes.feeder]
lpp_m = 175.0
beam_m = 25.4
design_draught_m = 9.5
block_coefficient = 0.572
"""
START = datetime(2020, 1, 30)
HEADERS = {"wind_rel_speed_ms": "Relative Wind Speed (m/s)", "wind_rel_dir_deg": "REL_WIND_DIR"}


def start_fleet(folder, vessels=("AURORA",), extra=""):
    folder.mkdir(parents=True, exist_ok=True)
    listed = "".join(f'\n[vessels.{name}]\nclass = "feeder"\n' for name in vessels)
    (folder / "fleet.toml").write_text(extra + CLASS + listed, encoding="utf-8")
    return folder


def voyage(hours=96, start=START, step_min=10, seed=0, lat=-20.0, lon=-30.0, heading=90.0):
    """Steady sailing at 14 knots on a rhumb line, with sensor noise."""
    rng = np.random.default_rng(seed)
    n = int(hours * 60 / step_min)
    run_deg = 14 * np.arange(n) * step_min / 60 / 60
    lats = lat + run_deg * np.cos(np.radians(heading))
    lons = lon + run_deg * np.sin(np.radians(heading)) / np.cos(np.radians(lat))

    def noisy(mean, deviation):
        return np.round(mean + deviation * rng.uniform(-1, 1, n), 3)

    return pl.DataFrame(
        {
            "time_utc": [start + timedelta(minutes=step_min * i) for i in range(n)],
            "lat_deg": lats.round(5),
            "lon_deg": lons.round(5),
            "stw_kt": noisy(14, 0.08),
            "sog_kt": noisy(14, 0.08),
            "heading_deg": noisy(heading, 0.5) % 360,
            "rpm": noisy(80, 0.1),
            "power_kw": noisy(5200, 60),
            "rudder_deg": noisy(0.3, 0.4),
            "draught_fore_m": np.full(n, 9.0),
            "draught_aft_m": np.full(n, 9.4),
            "wind_rel_speed_ms": noisy(11, 0.8),
            "wind_rel_dir_deg": noisy(20, 4),
        }
    )


def write_log(folder, name, frame):
    path = folder / "telemetry" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    frame.rename(HEADERS, strict=False).write_csv(path, datetime_format="%Y-%m-%dT%H:%M:%SZ")
    return path


def write_waves(folder, name="waves.nc", start=START, hours=97, scale=1.0, expver="0001", **more):
    """Hourly wind sea and swell over the voyage, varying in time and space."""
    times = np.datetime64(start, "s") + np.arange(hours) * np.timedelta64(1, "h")
    lat, lon = np.arange(-16.0, -25, -2), np.arange(-32.0, 0, 2)
    t = ((times - np.datetime64(START, "s")) / np.timedelta64(1, "h"))[:, None, None]
    wind_sea = scale * (1.5 + 0.5 * np.sin(t / 9 + lon / 7) + 0 * lat[:, None])
    swell = scale * (1.2 + 0.3 * np.cos(t / 20 + lat[:, None] / 5) + 0 * lon)
    fields = {
        "swh": np.hypot(wind_sea, swell),
        **{"pp1d": 9.0, "mp2": 6.0, "mwd": 110.0, "wmb": 998.999},
        **{"shww": wind_sea, "mpww": 5.5, "mdww": 95.0},
        **{"shts": swell, "mpts": 10.0, "mdts": 160.0},
    }
    path = folder / "metocean" / name
    write_era5(path, times, lat, lon, fields | more, expver)
    return path


def sailing_fleet(folder, hours=96):
    """One ship across a month's end, with its waves, not yet run."""
    start_fleet(folder)
    write_log(folder, "AURORA_a.csv", voyage(hours))
    write_waves(folder)
    return folder


def run(folder, **options):
    """A run in which no step may fail. Refused files and downloads are for the caller to judge."""
    summary = run_fleet(folder, **{"offline": True} | options)
    assert not [line for line in summary.problems if "the next run tries again" in line]
    return summary


def rows(folder, query):
    with reading(folder) as con:
        return con.execute(query).fetchall()


def one(folder, query):
    return rows(folder, query)[0][0]


def results(folder, without=()):
    with reading(folder) as con:
        return results_in(con, without)


def results_in(con, without=(), views=False):
    """Every table, and some views or all, but for the runs and when things were first seen."""
    query = "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'main'"
    if views:
        query += " UNION SELECT view_name FROM duckdb_views() WHERE schema_name = 'main'"
        query += " AND NOT internal"
    names = {name for (name,) in con.execute(query).fetchall()} | {"sea_states", "assumptions"}
    columns = "COLUMNS(lambda name: name <> 'first_seen')"
    return {
        name: con.sql(f"SELECT {columns} FROM {name} ORDER BY ALL").pl()
        for name in sorted(names - {"runs", *without})
    }


def assert_same(got, expected):
    assert got.keys() == expected.keys()
    differences = []
    for name, frame in expected.items():
        try:
            if not got[name].equals(frame):
                assert_frame_equal(got[name], frame, rel_tol=1e-7, abs_tol=1e-7)
        except AssertionError as error:
            differences.append(f"{name} differs: {error}")
    assert not differences, "\n".join(differences)


def environment(**more):
    """For a child process: no Prefect server and no CDS account of whoever runs the tests."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("PREFECT_", "CDSAPI_"))}
    return kept | {"CDSAPI_RC": os.devnull} | more
