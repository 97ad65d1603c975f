"""A run's results beside the truth: frames of hulls, of trends and of voyages."""

from pathlib import Path

import polars as pl

from benchmarks.ships.fleets import results

ALARM_PCT = 5.0

_HULLS = """
WITH today AS (
    FROM hull_condition QUALIFY day = max(day) OVER (PARTITION BY vessel_id)
), history AS (
    SELECT vessel_id, avg((t.added_power_pct BETWEEN ci_low AND ci_high)::INT) AS days_covered,
        avg(abs(h.added_power_pct - t.added_power_pct)) AS days_error
    FROM hull_condition h JOIN true_days t USING (vessel_id, day) GROUP BY ALL
), energy AS (
    SELECT vessel_id, sum(energy_mwh) FILTER (part IN ('wind', 'waves')) AS weather_mwh
    FROM energy_split GROUP BY ALL
), kept AS (
    SELECT vessel_id, count(*) FILTER (ballast) AS ballast, count(*) FILTER (storm) AS storm,
        count(*) FILTER (ballast AND kept) AS ballast_kept,
        count(*) FILTER (storm AND kept) AS storm_kept, avg(kept::INT) AS sound_kept
    FROM true_rows JOIN samples USING (vessel_id, time_utc) WHERE sound AND deep GROUP BY ALL
)
SELECT vessel_id AS life, t.class_id, t.added_power_pct AS true_pct,
    today.added_power_pct AS pct, ci_low, ci_high, s.alarm,
    t.fuel_t_per_year AS true_tonnes, s.fuel_t_per_year AS tonnes,
    t.weather_mwh AS true_weather_mwh, energy.weather_mwh,
    history.* EXCLUDE (vessel_id), kept.* EXCLUDE (vessel_id)
FROM true_ships t
LEFT JOIN today USING (vessel_id) LEFT JOIN cleaning_savings s USING (vessel_id)
LEFT JOIN history USING (vessel_id) LEFT JOIN energy USING (vessel_id)
LEFT JOIN kept USING (vessel_id)
"""

# The true rate is that of a straight line through the days, over its value on the first.
_TRENDS = """
WITH lines AS (
    SELECT vessel_id, regr_slope(added_power_pct, years) * 100
        / (100 + regr_intercept(added_power_pct, years)) AS true_rate
    FROM (SELECT *, (day - min(day) OVER (PARTITION BY vessel_id)) / 365.25 AS years FROM true_days)
    GROUP BY ALL
)
SELECT vessel_id AS life, basis, true_rate, added_power_pct_per_year - true_rate AS error,
    coalesce(true_rate BETWEEN ci_low AND ci_high, false) AS covered
FROM lines JOIN hull_trends USING (vessel_id) WHERE vessel_id IN $lives
"""
_STEADY = ["clean", "fouls", "ballast", "costly_waves", "hourly", "gaps", "constant_power"]

# A voyage is found if one row, and no other, holds its middle or has its middle in it.
_VOYAGES = """
WITH true_middles AS (
    SELECT *, departure_utc + (arrival_utc - departure_utc) / 2 AS middle FROM true_voyages
), middles AS (
    SELECT *, departure_utc + (arrival_utc - departure_utc) / 2 AS middle FROM voyages
)
SELECT t.vessel_id AS life, t.departure_utc, t.from_port AS true_from, t.to_port AS true_to,
    t.logged_share, t.drifted, has_fuel, t.distance_nm AS true_nm, t.fuel_t AS true_fuel_t,
    count(v.middle) AS rows_found, any_value(v.from_port) AS from_port,
    any_value(v.to_port) AS to_port, any_value(v.distance_nm) AS distance_nm,
    any_value(v.fuel_t) AS fuel_t,
    coalesce(bool_and(v.departure_utc > t.departure_utc - INTERVAL 18 HOUR
        AND v.arrival_utc < t.arrival_utc + INTERVAL 18 HOUR), false) AS alone
FROM true_middles t JOIN true_ships USING (vessel_id)
LEFT JOIN middles v ON v.vessel_id = t.vessel_id
    AND (v.middle BETWEEN t.departure_utc AND t.arrival_utc
        OR t.middle BETWEEN v.departure_utc AND v.arrival_utc)
GROUP BY ALL ORDER BY ALL
"""


def hulls(folder: Path) -> pl.DataFrame:
    """One row per ship. No answer counts as a wrong one."""
    with results(folder) as con:
        frame = con.sql(_HULLS).pl()
    true_pct = pl.col("true_pct")
    return frame.with_columns(
        error=pl.col("pct") - true_pct,
        tonnes_off=pl.when(true_pct >= ALARM_PCT).then(_off("tonnes", "true_tonnes")),
        weather_off=_off("weather_mwh", "true_weather_mwh"),
        covered=true_pct.is_between("ci_low", "ci_high").fill_null(False),
        alarm_right=(pl.col("alarm") == (true_pct >= ALARM_PCT)).fill_null(False),
    ).with_columns(right=(pl.col("error").abs() <= 3).fill_null(False) & pl.col("alarm_right"))


def trends(folder: Path) -> pl.DataFrame:
    """One row per basis of `hull_trends` and ship whose history is about a straight line."""
    with results(folder) as con:
        return con.sql(_TRENDS, params={"lives": _STEADY}).pl()


def voyages(folder: Path) -> pl.DataFrame:
    """One row per true voyage."""
    with results(folder) as con:
        frame = con.sql(_VOYAGES).pl()
    found = (pl.col("rows_found") == 1) & pl.col("alone")
    named = (pl.col("from_port") == pl.col("true_from")) & (pl.col("to_port") == pl.col("true_to"))
    return frame.with_columns(
        found=found,
        named=found & named.fill_null(False),
        distance_off=pl.when(found).then(_off("distance_nm", "true_nm")),
        fuel_off=pl.when(found & pl.col("has_fuel")).then(_off("fuel_t", "true_fuel_t")),
    )


def _off(found: str, true: str) -> pl.Expr:
    """In per cent; nothing found is 100 % off."""
    return 100 * (pl.col(found).fill_null(0) / pl.col(true) - 1)
