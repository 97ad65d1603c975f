"""Findings about sensors and loggers. Only a vessel's latest weeks count: a mended fault goes."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from duckdb import DuckDBPyConnection

from pipelines.findings.kinds import Finding, Record, records
from pipelines.findings.outages import ALIVE
from pipelines.warehouse.frames import among

# A reject reason, the share of the time under way from which it counts, and what to say.
_FAULTS = {
    "frozen": (0.05, "frozen_sensor", "repeats the same speed or power", "logger and its feeds"),
    "offset": (0.05, "sensor_offset", "follows a step in speed or power", "log and power meter"),
    "position": (0.05, "bad_positions", "has no believable position", "GPS feed"),
    "stw_sog": (0.15, "speed_log", "has STW and SOG far apart", "speed log"),
}
_RECENT_DAYS, _SILENT_DAYS, _LONG_GAP_H = 30, 14, 72


def _hours(condition: str) -> str:
    return f"coalesce(sum(seconds) FILTER ({condition}), 0) / 3600"


_NO_WAVES = """lat_deg IS NOT NULL AND list_contains(reject_reasons, 'no_waves')
    AND NOT list_contains(reject_reasons, 'position')
    AND NOT list_contains(reject_reasons, 'sheltered')"""
_HOURS = {reason: f"list_contains(reject_reasons, '{reason}')" for reason in _FAULTS}
_HOURS["no_waves"] = _NO_WAVES
_NEW = f"time_utc >= $since AND {among('vessel_id', 'vessels')}"
_COUNT = f"""
    INSERT INTO store.under_way BY NAME
    FROM (
        SELECT vessel_id, time_utc::DATE AS day, sum(seconds) / 3600 AS hours,
            {", ".join(f"{_hours(rule)} AS {name}_h" for name, rule in _HOURS.items())},
            {ALIVE} AS alive
        FROM (SELECT *, round(coalesce(duration_s, 600)) AS seconds FROM samples)
        WHERE {_NEW} AND greatest(stw_kt, sog_kt) >= 5 GROUP BY vessel_id, day
    ) LEFT JOIN (
        SELECT vessel_id, time_utc::DATE AS day, count(*) AS n_kept,
            count(*) FILTER (NOT calm_in_range) AS n_beyond
        FROM residuals WHERE {_NEW} GROUP BY ALL
    ) USING (vessel_id, day)"""
_RECENT = f"""
    SELECT vessel_id, sum(COLUMNS('^hours$|_h$') ORDER BY day) FROM (
        FROM store.under_way
        QUALIFY day > max(day) OVER (PARTITION BY vessel_id) - {_RECENT_DAYS}
    ) GROUP BY ALL"""
# The fleet's today is the day that a quarter of its logs reach: neither one wrong clock on board
# nor the clock on the wall, in a study of old logs, may make all others look stopped.
_ENDS = """
    SELECT vessel_id, last_day, -quantile_disc(-(last_day - DATE '1970-01-01'), 0.25) OVER ()
                                - (last_day - DATE '1970-01-01') AS days_behind
    FROM (
        SELECT vessel_id, max(last_utc)::DATE AS last_day
        FROM vessels LEFT JOIN store.vessel_months USING (vessel_id) WHERE active GROUP BY ALL
    )"""
_HEALTH = """
    FROM sensor_health QUALIFY row_number() OVER (PARTITION BY vessel_id ORDER BY month DESC) <= 3
    ORDER BY month DESC"""


def count_days(con: DuckDBPyConnection, since: dict[str, date]) -> None:
    """Bring store.under_way up to date for these vessels, each from its day on."""
    for first in sorted(set(since.values())):
        given = {"since": first, "vessels": [name for name, day in since.items() if day == first]}
        chosen = f"day >= $since AND {among('vessel_id', 'vessels')}"
        con.execute(f"DELETE FROM store.under_way WHERE {chosen}", given)
        con.execute(_COUNT, given)


def findings(con: DuckDBPyConnection) -> Iterator[Finding]:
    for query, rule in ((_ENDS, _silence), (_RECENT, _rejected)):
        for row in records(con, query):
            yield from rule(row)
    months = defaultdict(list)
    for row in records(con, _HEALTH):
        months[row["vessel_id"]].append(row)
    for name, rows in months.items():
        yield from _biases(name, rows)


def _silence(row: Record) -> Iterator[Finding]:
    if row["last_day"] is None:
        action = "Put its logs into telemetry/, or correct its `files` in fleet.toml."
        yield Finding(row["vessel_id"], "no_data", "medium", "No samples were logged.", action)
    elif row["days_behind"] > _SILENT_DAYS:
        yield Finding(
            row["vessel_id"],
            "log_stopped",
            "high",
            f"The last sample is from {row['last_day']}, {row['days_behind']:,} days before the "
            "fleet's.",
            "Check the logger and the transfer of its files. If the vessel has left, take it out "
            "of fleet.toml.",
            row["days_behind"],
        )


def _rejected(row: Record) -> Iterator[Finding]:
    for reason, (limit, code, fault, suspect) in _FAULTS.items():
        hours = row[f"{reason}_h"]
        if hours >= max(limit * row["hours"], 2):
            share = hours / row["hours"]
            message = f"{100 * share:.0f} % of the recent time under way ({hours:.0f} h) {fault}."
            yield Finding(row["vessel_id"], code, "medium", message, f"Check the {suspect}.", share)


def _biases(name: str, months: list[Record]) -> Iterator[Finding]:
    def lasting(flag: str, count: int = 1) -> Record | None:
        """The latest month that could be judged, if it and those before it raise the flag."""
        judged = [row for row in months if row[flag] is not None][:count]
        return judged[0] if len(judged) == count and all(row[flag] for row in judged) else None

    # A current does what a faulty log does, so only the model's witness can blame the log.
    if row := lasting("speed_log_suspect", 2):
        message = f"STW was {row['stw_bias_pct']:+.1f} % against SOG in {row['month']:%Y-%m}."
        action = "Compare the speed log with GPS on reciprocal courses."
        yield Finding(name, "log_or_hull", "low", message, action)
    if row := lasting("rudder_suspect"):
        message = f"The median angle was {row['rudder_offset_deg']:+.1f}° in {row['month']:%Y-%m}."
        yield Finding(name, "rudder_offset", "low", message, "Check the rudder indicator's zero.")
    if row := lasting("anemometer_suspect"):
        message = f"Against the hindcast it was {row['wind_speed_bias_pct']:+.0f} % off in speed"
        if row["wind_dir_bias_deg"] is not None:
            message += f" and {row['wind_dir_bias_deg']:+.0f}° in direction"
        action = "Check its alignment, its unit and anemometer_height_m."
        yield Finding(name, "anemometer", "medium", f"{message} in {row['month']:%Y-%m}.", action)
    if gaps := [row for row in months[:2] if row["longest_gap_h"] >= _LONG_GAP_H]:
        message = f"{gaps[0]['missing_h'] / 24:.0f} days of {gaps[0]['month']:%Y-%m} are missing."
        action = "If the ship sailed then, ask for the missing files."
        yield Finding(name, "log_gaps", "low", message, action, gaps[0]["missing_h"])
