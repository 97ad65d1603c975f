"""What a finding is, and its kinds."""

from dataclasses import dataclass
from typing import Any, Literal

from duckdb import DuckDBPyConnection

Record = dict[str, Any]
Severity = Literal["high", "medium", "low"]
SEVERITIES: tuple[Severity, ...] = ("high", "medium", "low")

# Each code with its heading. Within a severity, the list is in this order.
TOPICS = {
    "clean_hull": "Hull worth cleaning",
    "refused_files": "Refused files",
    "log_stopped": "Log has stopped",
    "dead_sensor": "Dead sensor",
    "model_failed": "The fit failed",
    "column_left_out": "Column left out",
    "speed_log": "Speed log is off",
    "power_meter": "Power meter has stepped",
    "fuel_meter": "Fuel meter is off",
    "frozen_sensor": "Frozen sensor",
    "sensor_offset": "Sensor offset",
    "bad_positions": "Bad positions",
    "anemometer": "Anemometer is off",
    "channels_disagree": "Channels disagree",
    "particulars": "Particulars disagree with the log",
    "missing_weather": "Missing weather",
    "model_poor": "Model worse than Admiralty",
    "unlisted_cleaning": "Unlisted cleaning",
    "no_data": "No data",
    "log_gaps": "Gaps in the log",
    "log_or_hull": "Speed log or current",
    "rudder_offset": "Rudder offset",
    "weather_product": "Change of weather product",
    "calm_water_range": "Calm-water method out of range",
    "guessed_particulars": "Guessed particulars",
    "best_input": "The input that would help most",
}


@dataclass(frozen=True)
class Finding:
    """Without a vessel it is about the class, and without either about the fleet.

    `size` orders findings of one kind, the largest first.
    """

    vessel_id: str | None
    code: str
    severity: Severity
    message: str
    action: str
    size: float = 0.0
    class_id: str | None = None


def records(con: DuckDBPyConnection, query: str) -> list[Record]:
    return con.sql(query).pl().to_dicts()


def about(value: float) -> str:
    """Two digits: the interval of a saving allows no more."""
    return f"{float(f'{value:.2g}'):z,.0f}"


def listed(names: list[str], most: int = 3) -> str:
    more = len(names) - most
    return ", ".join(names[:most]) + (f" and {more:,} more" if more > 0 else "")
