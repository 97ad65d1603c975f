"""Keeping the table `findings`."""

from datetime import date, datetime

from duckdb import DuckDBPyConnection

from pipelines.findings import best_input, hulls, inputs, outages, sensors
from pipelines.findings.kinds import SEVERITIES, TOPICS, Finding
from pipelines.warehouse.frames import insert_rows


def update(con: DuckDBPyConnection, since: dict[str, date], now: datetime) -> None:
    """List all findings anew. `since` has the first day of each vessel's new samples.

    What has left fleet.toml needs no attention.
    """
    sensors.count_days(con, since)
    class_of = dict(con.execute("SELECT vessel_id, class_id FROM vessels WHERE active").fetchall())
    classes = {
        name for (name,) in con.execute("SELECT class_id FROM classes WHERE active").fetchall()
    }
    found: dict[tuple[str | None, str | None, str], Finding] = {}
    for rules in (hulls, outages, sensors, inputs, best_input):
        for item in rules.findings(con):
            if item.vessel_id in (None, *class_of) and item.class_id in (None, *classes):
                found.setdefault((item.vessel_id, item.class_id, item.code), item)
    for vessel, _, code in list(found):
        if code == "speed_log":  # The doubt is settled.
            found.pop((vessel, None, "log_or_hull"), None)
    stored = con.execute(
        """SELECT vessel_id, CASE WHEN vessel_id IS NULL THEN class_id END, code, first_seen
        FROM findings"""
    ).fetchall()
    first_seen = {row[:3]: row[3] for row in stored}
    rows = [
        {
            "class_id": class_of[item.vessel_id] if item.vessel_id else item.class_id,
            "first_seen": first_seen.get(key, now),
            "rank": rank,
        }
        | {
            name: getattr(item, name)
            for name in ("vessel_id", "code", "severity", "message", "action")
        }
        for rank, (key, item) in enumerate(sorted(found.items(), key=lambda p: _urgency(p[1])), 1)
    ]
    con.execute("DELETE FROM findings")
    insert_rows(con, "findings", rows)


def _urgency(item: Finding) -> tuple[int, int, float, str]:
    name = item.vessel_id or item.class_id or ""
    kind = list(TOPICS).index(item.code)
    return SEVERITIES.index(item.severity), kind, -round(item.size, 6), name
