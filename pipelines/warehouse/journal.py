"""The table `runs`, and what the last run's row tells the next one."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version

from duckdb import DuckDBPyConnection

from ingest.config import Fleet
from pipelines.warehouse.frames import insert_rows

_COUNTS = "(SELECT count(*) FROM samples), (SELECT count(*) FROM residuals)"


@dataclass(frozen=True)
class LastRun:
    """`intact` is false when rows of the results were added or deleted by hand since."""

    intact: bool
    reports_written: bool
    files_read: int
    files_refused: int


def last_run(con: DuckDBPyConnection) -> LastRun:
    rows = con.execute(
        f"""SELECT (samples_total, samples_kept) = ({_COUNTS}), reports_written, files_read,
        files_refused FROM runs ORDER BY run_id DESC LIMIT 1"""
    ).fetchall()
    return LastRun(*rows[0]) if rows else LastRun(True, False, 0, 0)


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def record_run(
    con: DuckDBPyConnection, fleet: Fleet, started: datetime, options: dict, **counts: int
) -> None:
    methods = {
        name: {
            "transfer_function": item.transfer_function_name,
            "calm_water": item.calm_water,
            "quadrature": item.quadrature,
        }
        for name, item in fleet.classes.items()
    }
    sections = {name: getattr(fleet, name) for name in ("filters", "performance")}
    settings = options | {name: item.model_dump(mode="json") for name, item in sections.items()}
    run_id, refused, total, kept = con.execute(
        f"""SELECT (SELECT coalesce(max(run_id), 0) + 1 FROM runs),
        (SELECT count(*) FROM source_files WHERE present AND status = 'refused'), {_COUNTS}"""
    ).fetchall()[0]
    row = {
        "run_id": run_id,
        "started_utc": started,
        "finished_utc": utc_now(),
        "version": version("rawaves"),
        "settings": json.dumps(settings | {"classes": methods}, ensure_ascii=False),
        "simulated": fleet.simulated,
        "files_refused": refused,
        "samples_total": total,
        "samples_kept": kept,
        "reports_written": False,
    }
    insert_rows(con, "runs", [row | counts])


def mark_reports_written(con: DuckDBPyConnection) -> None:
    con.execute(
        "UPDATE runs SET reports_written = true WHERE run_id = (SELECT max(run_id) FROM runs)"
    )
