"""A vessel's sensors, month by month."""

from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from pipelines.reports.parts import words
from pipelines.reports.parts.content import Section, Subject, Table
from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.rows import Record, read_records

_FLAGS = {
    "speed_log_suspect": "speed log",
    "rudder_suspect": "rudder",
    "anemometer_suspect": "anemometer",
}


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


def read_sensors(con: DuckDBPyConnection, roster: Roster) -> Sensors:
    return Sensors(roster, read_records(con, "FROM sensor_health ORDER BY month DESC"))
