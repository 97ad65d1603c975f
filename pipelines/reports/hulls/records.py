"""What the performance sections share: small tables as dicts, and estimates in words."""

from collections import defaultdict
from typing import Any

from duckdb import DuckDBPyConnection

from pipelines.reports.parts import words
from pipelines.reports.parts.roster import Roster

Record = dict[str, Any]
BASES = {"wave_corrected": "Waves removed", "iso19030": "ISO 19030"}


def read_records(con: DuckDBPyConnection, query: str) -> dict[str, list[Record]]:
    """The rows of a query, by the value of its first column; none for any other value."""
    frame = con.sql(query).pl()
    key, found = frame.columns[0], defaultdict(list)
    for record in frame.to_dicts():
        found[record[key]].append(record)
    return found


def interval(low: float | None, high: float | None, digits: int = 1, unit: str = "") -> str:
    if low is None or high is None:
        return words.UNKNOWN
    return f"{words.number(low, digits)} to {words.number(high, digits, unit)}"


def whole_history(roster: Roster) -> str:
    """A sentence for fits, which a report's dates do not narrow."""
    return " The fits use the whole history, not only these dates." * roster.selection.by_date
