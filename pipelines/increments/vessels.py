"""Vessels that are renamed, have left fleet.toml or are removed, in every table that has them."""

from duckdb import DuckDBPyConnection

from ingest.config import Fleet
from ingest.logs.vessels import register_of
from pipelines.increments.results import DATED_TABLES, tally
from pipelines.increments.settings import Changes
from pipelines.warehouse.frames import among
from pipelines.warehouse.repair import own_columns


def rename_vessels(con: DuckDBPyConnection, fleet: Fleet) -> list[str]:
    """Give the rows stored under a name that is now an alias to the vessel that has it.

    What was read is handed over, and all else is computed again. Returns a note on each.
    """
    register, notes = register_of(fleet.vessels), []
    for old in _retired(con):
        if new := register.named(old):
            names = {"old": old, "new": new}
            for statement in (
                "UPDATE store.blocks SET vessel_id = $new WHERE vessel_id = $old",
                """UPDATE store.assumptions SET vessel_id = $new
                WHERE vessel_id = $old AND file_id IS NOT NULL""",
                """UPDATE store.weather SET vessel_id = $new WHERE vessel_id = $old
                AND time_utc NOT IN (SELECT time_utc FROM store.weather WHERE vessel_id = $new)""",
                """UPDATE store.months SET vessel_id = $new WHERE vessel_id = $old
                AND month NOT IN (SELECT month FROM store.months WHERE vessel_id = $new)""",
            ):
                con.execute(statement, names)
            con.execute(
                "UPDATE store.months SET due = true, afresh = true WHERE vessel_id = ?", [new]
            )
            remove_vessel(con, old)
            notes.append(f"{old} is now {new}, which has all its rows.")
    return notes


def settle_retired(con: DuckDBPyConnection, changes: Changes) -> dict[str, str]:
    """Without its class a vessel cannot be computed again, but it can lose rows with its blocks.

    Returns the vessels outside fleet.toml whose rows have changed or gone, each with its class.
    """
    retired = _retired(con)
    query = f"""SELECT month, vessel_id, due FROM store.months
        WHERE {among("vessel_id", "names")} AND (due OR $all)"""
    months = con.execute(query, {"names": list(retired), "all": changes.everything}).fetchall()
    touched = {name for _, name, due in months if due}
    for name in touched | (retired.keys() & changes.reading):
        query = "FROM store.blocks WHERE vessel_id = ? AND withdrawn IS NULL LIMIT 1"
        if not con.execute(query, [name]).fetchall():
            remove_vessel(con, name)
        elif name in touched:
            _trim(con, name)
    for month in {month for month, *_ in months}:
        tally(con, month, [name for when, name, _ in months if when == month])

    stored = {name for (name,) in con.execute("SELECT vessel_id FROM vessels").fetchall()}
    query = "SELECT class_id FROM classes ANTI JOIN vessels USING (class_id) WHERE NOT active"
    for (class_id,) in con.execute(query).fetchall():
        _delete_everywhere(con, "class_id", class_id)
    return {name: c for name, c in changes.outside.items() if name in touched or name not in stored}


def remove_vessel(con: DuckDBPyConnection, name: str) -> None:
    _delete_everywhere(con, "vessel_id", name)


def _retired(con: DuckDBPyConnection) -> dict[str, str]:
    query = "SELECT vessel_id, class_id FROM vessels WHERE NOT active ORDER BY vessel_id"
    return dict(con.execute(query).fetchall())


def _trim(con: DuckDBPyConnection, name: str) -> None:
    """Remove a vessel's rows of the times, days and months in which it has no block left."""
    for table, column in DATED_TABLES.items():
        unit = {"time_utc": "minute", "month": "month"}.get(column, "day")
        con.execute(
            f"""DELETE FROM {table} WHERE vessel_id = $1 AND date_trunc('{unit}', {column}) NOT IN (
            SELECT date_trunc('{unit}', time_utc) FROM store.blocks WHERE vessel_id = $1)""",
            [name],
        )
    con.execute(
        """DELETE FROM store.assumptions WHERE vessel_id = $1
        AND file_id NOT IN (SELECT file_id FROM store.blocks WHERE vessel_id = $1)""",
        [name],
    )


def _delete_everywhere(con: DuckDBPyConnection, column: str, value: str) -> None:
    """From each of our tables that has this column. Analysts' tables are theirs."""
    for table, columns in own_columns().items():
        if column in columns:
            con.execute(f"DELETE FROM {table} WHERE {column} = ?", [value])
