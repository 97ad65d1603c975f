"""A vessel's sensors, month by month."""

from collections.abc import Iterator
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from pipelines.reports.hulls.records import Record, read_records
from pipelines.reports.parts import words
from pipelines.reports.parts.content import Finding, Section, Subject, Table
from pipelines.reports.parts.roster import Roster

_FLAGS = {
    "speed_log_suspect": "speed log",
    "rudder_suspect": "rudder",
    "anemometer_suspect": "anemometer",
}
_LONG_GAP_H = 72


@dataclass(frozen=True)
class Sensors:
    roster: Roster
    months: dict[str, list[Record]]
    """The latest first."""

    def section(self, vessel: Subject) -> Section | None:
        rows = [
            [
                words.month(row["month"]),
                words.number(row["stw_bias_pct"], 1, "%", signed=True),
                words.number(row["stw_drift_pct"], 1, "%", signed=True),
                words.number(row["rudder_offset_deg"], 1, signed=True),
                words.number(row["wind_speed_bias_pct"], 0, "%", signed=True),
                words.number(row["wind_dir_bias_deg"], 0, signed=True),
                words.number(row["frozen_h"]),
                words.number(row["missing_h"]),
                ", ".join(name for flag, name in _FLAGS.items() if row[flag]),
            ]
            for row in self.months[vessel.name]
        ]
        columns = ["Month", "STW over SOG", "Log drift", "Rudder (°)", "Wind speed", "Vane (°)"]
        columns += ["Frozen (h)", "Missing (h)", "To check"]
        caption = (
            "Log drift is the change since the first three months listed; wind speed and vane are "
            "the anemometer against the hindcast."
        )
        lead = "A speed log that reads 1 % low looks like 3 % of fouling."
        table = Table("Sensors by month", caption, columns, rows)
        return Section("Sensor health", lead, [table]) if rows else None

    def findings(self) -> Iterator[Finding]:
        for name in self.roster.class_of:
            for topic, text in _troubles(self.months[name]):
                yield Finding(Subject("vessel", name), topic, text)


def _troubles(months: list[Record]) -> Iterator[tuple[str, str]]:
    def lasting(flag: str, count: int = 1) -> Record | None:
        """The latest month that could be judged, if it and those before it raise the flag."""
        judged = [row for row in months if row[flag] is not None][:count]
        return judged[0] if len(judged) == count and all(row[flag] for row in judged) else None

    # One month of current can do what a faulty log does.
    if row := lasting("speed_log_suspect", 2):
        bias = words.number(row["stw_bias_pct"], 1, "%", signed=True)
        yield (
            "Speed log is off",
            f"It read {bias} against speed over ground in {words.month(row['month'])}.",
        )
    if row := lasting("rudder_suspect"):
        angle = words.number(row["rudder_offset_deg"], 1, signed=True)
        yield "Rudder offset", f"The median angle was {angle}° in {words.month(row['month'])}."
    if row := lasting("anemometer_suspect"):
        speed = words.number(row["wind_speed_bias_pct"], 0, "%", signed=True)
        turn = words.number(row["wind_dir_bias_deg"], 0, signed=True)
        yield (
            "Anemometer disagrees with the hindcast",
            f"By {speed} in speed and {turn}° in direction in {words.month(row['month'])}.",
        )
    if gaps := [row for row in months[:3] if row["longest_gap_h"] >= _LONG_GAP_H]:
        days = words.count(round(gaps[0]["missing_h"] / 24), "day")
        yield "Gaps in the log", f"{days} of {words.month(gaps[0]['month'])} are missing."


def read_sensors(con: DuckDBPyConnection, roster: Roster) -> Sensors:
    return Sensors(roster, read_records(con, "FROM sensor_health ORDER BY month DESC"))
