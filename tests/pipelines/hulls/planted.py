"""Samples whose power is the product's own physics with planted changes, and their database.

They show that the tables carry what was planted. How the model does on other physics is measured
in benchmarks/ships.
"""

from datetime import datetime

import numpy as np
import polars as pl
from scipy.signal import lfilter

from ingest.config import load_fleet
from pipelines.hulls.refit import update
from pipelines.samples.conditions import with_conditions, with_weather
from pipelines.samples.resistance import residual_rows, with_resistance
from pipelines.samples.sailing import stored_rows, with_physics
from pipelines.samples.seas import with_logged_seas
from pipelines.samples.summaries.sailing_days import sailing_days
from pipelines.samples.summaries.tables import month_tables
from pipelines.warehouse.connections import connect
from pipelines.warehouse.frames import insert, insert_rows
from pipelines.warehouse.schema import migrate
from rawaves_core.constants import KNOT_MS
from rawaves_core.wind.resistance import relative_wind

START = datetime(2021, 1, 1)
YEARS = (pl.col("time_utc").dt.date() - START.date()).dt.total_days() / 365.25
SEAS = pl.col("bow_seas") + pl.col("other_seas")
_FLEET = """
[costs]
fuel_per_t = 500
cleaning = 30000
[classes.feeder]
lpp_m = 175.0
beam_m = 25.4
design_draught_m = 9.5
block_coefficient = 0.6
sfoc_g_kwh = 180
mcr_kw = 14000
[vessels.S1]
class = "feeder"
[vessels.S2]
class = "feeder"
"""


def two_ships(folder, more=""):
    """`more` goes under the second vessel."""
    (folder / "fleet.toml").write_text(_FLEET + more, encoding="utf-8")
    return load_fleet(folder)


def sailed(fleet, seed, days=181, step_minutes=60):
    """Passages of eight days and stays of two, as yet without power."""
    rng = np.random.default_rng(seed)
    minutes = np.arange(0, days * 1440, step_minutes)
    leg, memory = minutes // 14_400, np.exp(-step_minutes / 2880)

    def wandering(sd):
        return lfilter([sd * np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=len(leg)))

    speed_kt = np.where(minutes % 14_400 < 11_520, rng.uniform(13, 17, days)[leg], 0.0)
    draught_m, heading_deg = rng.uniform(8, 9.5, days)[leg], 90.0 + 180 * (leg % 2)
    wind_ms, from_deg = 7 * np.exp(wandering(0.4)), (260 + wandering(70)) % 360
    felt_ms, felt_deg = relative_wind(wind_ms, from_deg, speed_kt * KNOT_MS, heading_deg)
    columns = {
        "time_utc": np.datetime64(START, "us") + minutes.astype("timedelta64[m]"),
        **{"stw_kt": speed_kt, "sog_kt": speed_kt, "heading_deg": heading_deg},
        **{"draught_fore_m": draught_m, "draught_aft_m": draught_m},
        **{"wind_rel_speed_ms": felt_ms, "wind_rel_dir_deg": felt_deg},
        **{"hs_m": 2 * np.exp(wandering(0.4)), "wave_dir_deg": (from_deg + wandering(40)) % 360},
    }
    frame = pl.DataFrame(columns).with_columns(
        vessel_id=pl.lit(f"S{seed}"), tp_s=9.0, rudder_deg=0.5, duration_s=60.0 * step_minutes
    )
    under_way = pl.col("stw_kt") > 0
    frame = with_logged_seas(with_weather(frame, None)).with_columns(
        class_id=pl.lit("feeder"),
        kept=under_way,
        steady=under_way,
        reject_reasons=pl.lit([], pl.List(pl.String)),
        wind_u10_ms=-wind_ms * np.sin(np.radians(from_deg)),
        wind_v10_ms=-wind_ms * np.cos(np.radians(from_deg)),
    )
    return changed(frame, fleet)


def changed(frame, fleet, **channels):
    vessel_class = fleet.classes["feeder"]
    frame = with_conditions(frame.with_columns(**channels), vessel_class)
    return with_resistance(frame, vessel_class)


def physics(frame, fleet):
    return with_physics(frame, fleet.classes["feeder"])


def powered(frame, fleet, calm, seas=1.0):
    """`calm` and `seas` are factors on those resistances."""
    load = calm + pl.col("wind") + seas * SEAS
    power_kw = physics(frame, fleet).select(pl.col("calm_kw") * load ** pl.col("exponent"))
    return changed(frame, fleet, power_kw=power_kw.to_series().fill_null(0))


def analyse(frames, fleet):
    """A database in memory, filled as a run fills it."""
    con = connect()
    migrate(con)
    ship = fleet.classes["feeder"].ship
    row = {"class_id": "feeder", "active": True}
    insert_rows(con, "vessels", [row | {"vessel_id": name} for name in fleet.vessels])
    insert_rows(con, "classes", [row | {"design_draught_m": 9.5, "mcr_kw": ship.mcr_kw}])
    for frame in frames:
        sailing = physics(frame.filter("steady"), fleet)
        tables = {"store.sailing": stored_rows(sailing), "residuals": residual_rows(frame)}
        tables["store.sailing_days"] = sailing_days(sailing)
        for table, rows in (tables | month_tables(frame, fleet)).items():
            insert(con, table, rows)
    update(con, fleet, set(fleet.vessels))
    return con
