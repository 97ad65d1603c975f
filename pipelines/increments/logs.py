"""Reading the logs that are new or changed, or that may read differently now."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import polars as pl
from duckdb import DuckDBPyConnection

from ingest.config import Fleet
from ingest.errors import EmptyLogError, InputError
from ingest.logs import read_log
from ingest.logs.vessels import name_words, register_of
from pipelines.increments.blocks import Outcome, store_logs
from pipelines.increments.deleted import settle_deleted
from pipelines.increments.files import SourceFile, Survey, survey
from pipelines.increments.settings import Changes
from pipelines.increments.stale import mark_days
from pipelines.isolation import FAULTS
from pipelines.progress import Progress
from pipelines.warehouse.frames import among
from pipelines.workers import Workers

_BATCH_BYTES = 24_000_000
# Kinds of file whose sheets and members can name vessels themselves.
_CONTAINERS = (".zip", ".tar", ".tgz", ".xls", ".ods")


@dataclass(frozen=True)
class LoadedLogs:
    """`notes` say what was done with logs whose earlier rows are in doubt."""

    files_read: int
    rows_read: int
    notes: list[str]


@dataclass(frozen=True)
class _Batch:
    fleet: Fleet
    files: tuple[SourceFile, ...]
    upgraded: bool


def load_logs(
    con: DuckDBPyConnection, fleet: Fleet, changes: Changes, workers: Workers
) -> LoadedLogs:
    """Bring store.blocks up to date, and mark the months that differ."""
    found = survey(con, fleet.folder, "log")
    again = found.unchanged if changes.everything else _affected(con, fleet, found, changes.reading)
    files = [*found.changed, *again]
    # Names mostly carry a date. Storing in that order keeps a month's blocks close together.
    files.sort(key=lambda file: (re.findall(r"\d{4}[-_\d]*", file.path)[-1:], file.path))

    stored, rows_read = [], 0
    progress = Progress("Reading logs", len(files))
    batches = (_Batch(fleet, some, changes.upgraded) for some in _batches(files))
    for outcomes in workers.spread(read_batch, batches, os.cpu_count() or 1):
        stored.append(store_logs(con, fleet, found, outcomes))
        rows_read += sum(each.log.rows_read for each in outcomes if each.log)
        progress.advance(len(outcomes))
    stored.append(settle_deleted(con, found))
    mark_days(con, pl.concat(days for days, _ in stored))
    return LoadedLogs(len(files), rows_read, [note for _, notes in stored for note in notes])


def read_batch(batch: _Batch) -> list[Outcome]:
    return [_read(batch.fleet, file, batch.upgraded) for file in batch.files]


def _read(fleet: Fleet, file: SourceFile, upgraded: bool) -> Outcome:
    try:
        log = read_log(fleet, file.path)
    except InputError as error:
        # Content that was read before is now refused for its place or a setting. Damage, or a
        # stricter reader, is no reason to give up rows.
        displaced = file.status == "loaded" and file.digest == file.stored_digest and not upgraded
        refused = replace(
            file, status="refused", message=str(error), rows_read=None, rows_skipped=None
        )
        return Outcome(refused, withdraws=displaced or isinstance(error, EmptyLogError))
    except FAULTS as error:
        return Outcome(file.failed(error))
    file = replace(file, rows_read=log.rows_read, rows_skipped=log.rows_skipped)
    file = replace(file, status="loaded", message=log.message)
    return Outcome(file, None, withdraws=True) if log.blocks.is_empty() else Outcome(file, log)


def _batches(files: list[SourceFile]) -> Iterator[tuple[SourceFile, ...]]:
    batch: list[SourceFile] = []
    size = 0
    for file in files:
        batch.append(file)
        size += file.size
        if size >= _BATCH_BYTES or file is files[-1]:
            yield tuple(batch)
            batch, size = [], 0


def _affected(
    con: DuckDBPyConnection, fleet: Fleet, found: Survey, vessels: frozenset[str]
) -> tuple[SourceFile, ...]:
    """The unchanged logs that may read differently since these vessels came, went or changed."""
    if not vessels or not found.unchanged:
        return ()
    register = register_of(fleet.vessels)
    # A name can take rows from a vessel whose name it resembles: "MV AURORA" from "AURORA".
    claims = {name for vessel in vessels for name in _names(fleet, vessel)}
    rivals = {
        vessel
        for vessel in fleet.vessels
        if any(one in other or other in one for one in _names(fleet, vessel) for other in claims)
    }
    query = f"SELECT DISTINCT file_id FROM store.blocks WHERE {among('vessel_id', 'vessels')}"
    theirs = {i for (i,) in con.execute(query, {"vessels": sorted(vessels | rivals)}).fetchall()}

    def is_affected(file: SourceFile) -> bool:
        if file.file_id in theirs or file.status == "refused" or file.rows_skipped:
            return True
        if any(s.lower().startswith(_CONTAINERS) for s in PurePosixPath(file.path).suffixes):
            return True
        try:
            return register.of_path(file.path) in vessels
        except InputError:
            return True

    return tuple(filter(is_affected, found.unchanged))


def _names(fleet: Fleet, vessel: str) -> list[str]:
    aliases = fleet.vessels[vessel].log.aliases if vessel in fleet.vessels else ()
    return [f" {' '.join(name_words(name))} " for name in (vessel, *aliases)]
