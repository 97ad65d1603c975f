"""The right answers for a simulated ship, from its history."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import polars as pl

from benchmarks.ships.physics import KNOT_MS
from benchmarks.ships.sailing import History

_UNDER_WAY_MS = 5 * KNOT_MS
_STORM_HS_M = 4.0


def truth(history: History, log: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """Frames by name: `ships` (one row), `days`, `voyages`, and `rows`, which the log has."""
    hull, rows, at = history.hull, history.rows, history.conditions()
    hours, speed_ms = history.life.step_minutes / 60, rows["stw_ms"]
    logged, under_way = log["logged"].to_numpy(), speed_ms > _UNDER_WAY_MS
    last = np.flatnonzero(logged & under_way)[-1]
    year = under_way & (rows["day"] > rows["day"][last] - 365) & (rows["day"] <= rows["day"][last])
    today = at.grown(rows["hull_growth"][last], rows["blade_growth"][last])
    now_kg_h, clean_kg_h = (
        hull.fuel_kg_h(hull.drive(speed_ms, state)[0]) for state in (today, at.grown(0, 0))
    )
    weather_kw = (rows["power_kw"] - hull.drive(speed_ms, at.calm())[0]) * under_way

    first_rows = np.append(np.flatnonzero(rows["day"] % 1 == 0.5), last)
    added_pct = _added_power_pct(history, np.flatnonzero(year), first_rows)
    ship = {
        "class_id": history.class_id,
        "added_power_pct": added_pct[-1],
        "fuel_t_per_year": (now_kg_h - clean_kg_h)[year].sum() * hours / 1000,
        "weather_mwh": weather_kw[logged].sum() * hours / 1000,
        "energy_mwh": rows["power_kw"][logged].sum() * hours / 1000,
        "has_fuel": "fuel_kg_h" in log.columns,
        "stay_ends": history.stay_ends,
    }
    days = [history.first_day + timedelta(n) for n in range(len(first_rows) - 1)]
    design = hull.design
    by_row = log.select(
        "time_utc",
        "sound",
        ballast=design.carries_bulk & (rows["draught_m"] < 0.7 * design.design_draught_m),
        storm=rows["hs_m"] > _STORM_HS_M,
        deep=rows["depth_m"] > 100,
        power_kw=rows["power_kw"].astype(np.float32),
        weather_kw=weather_kw.astype(np.float32),
    )
    return {
        "ships": pl.DataFrame([ship], schema_overrides={"stay_ends": pl.Date}),
        "days": pl.DataFrame({"day": days, "added_power_pct": added_pct[:-1]}),
        "voyages": _voyages(history, log),
        "rows": by_row.filter(logged),
    }


def _added_power_pct(history: History, sailing: np.ndarray, when: np.ndarray) -> np.ndarray:
    """The hulls of the rows `when` over the clean one, in calm, deep water.

    The ratio is of energies, at the speeds, draughts and temperatures of the rows `sailing`.
    """
    rows, some = history.rows, sailing[:: max(len(sailing) // 60, 1)]
    at = replace(
        history.conditions().calm(),
        **{name: rows[name][some] for name in ("draught_m", "trim_m", "sea_temp_c")},
        depth_m=4000.0,
        wind_deg=0.0,
        chance=1.0,
    )
    growth = (np.append(rows[name][when], 0)[:, None] for name in ("hull_growth", "blade_growth"))
    energy = history.hull.drive(rows["stw_ms"][some], at.grown(*growth))[0].sum(axis=1)
    return 100 * (energy[:-1] / energy[-1] - 1)


def _voyages(history: History, log: pl.DataFrame) -> pl.DataFrame:
    """The passages after which the log shows the ship leaving again."""
    hours, time = history.life.step_minutes / 60, log["time_utc"]
    return pl.DataFrame(
        {
            "departure_utc": time[passage.start],
            "arrival_utc": time[passage.stop],
            "from_port": passage.from_port,
            "to_port": passage.to_port,
            "distance_nm": passage.distance_nm,
            "fuel_t": history.rows["fuel_kg_h"][passage.start : passage.stop].sum() * hours / 1000,
            "logged_share": log["logged"][passage.start : passage.stop].mean(),
            "drifted": (history.rows["stw_ms"][passage.start : passage.stop] == 0).any(),
        }
        for passage, following in zip(history.passages, history.passages[1:], strict=False)
        if log["logged"][following.start :].any()
    )
