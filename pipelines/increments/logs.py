"""Reading the logs that are new or changed into store.blocks."""

import logging
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import polars as pl
from duckdb import DuckDBPyConnection

from ingest.config import Fleet
from ingest.errors import InputError
from ingest.logs import Log, read_log
from ingest.logs.blocks.merging import BLOCK_SCHEMA
from pipelines.increments.files import SourceFile, Survey, next_file_id, save_files, survey
from pipelines.increments.stale import changed_days, mark_days
from pipelines.progress import Progress
from pipelines.warehouse.frames import among, insert, insert_rows, select
from pipelines.workers import Workers

log = logging.getLogger("rawaves")

_BATCH_BYTES = 24_000_000
_KEY = ["vessel_id", "time_utc"]


@dataclass(frozen=True)
class LoadedLogs:
    files_read: int
    rows_read: int


@dataclass(frozen=True)
class _Batch:
    fleet: Fleet
    files: tuple[SourceFile, ...]


def load_logs(
    con: DuckDBPyConnection, fleet: Fleet, reread: frozenset[str], workers: Workers
) -> LoadedLogs:
    """Store the blocks of changed logs, and of the logs of the vessels in `reread`."""
    found = survey(con, fleet.folder, "log")
    files = [*found.changed, *_affected(con, fleet, found, reread & set(fleet.vessels))]
    # Names mostly carry a date. Storing in that order keeps a month's blocks close together.
    files.sort(key=lambda file: (re.findall(r"\d{4}[-_\d]*", file.path)[-1:], file.path))
    query = "SELECT file_id FROM store.files WHERE rows_read IS NOT NULL"
    loaded_before = {file_id for (file_id,) in con.execute(query).fetchall()}

    days = [changed_days(pl.DataFrame(schema=BLOCK_SCHEMA))]
    rows_read = 0
    progress = Progress("Reading logs", len(files))
    for results in workers.spread(read_batch, _batches(fleet, files), os.cpu_count() or 1):
        logs = [(file, read) for file, read in results if read is not None]
        save_files(con, [file for file, _ in results])
        new = []
        for file, read in logs:
            blocks = read.blocks.with_columns(file_id=pl.lit(file.file_id, pl.Int32))
            if file.file_id in loaded_before:
                days.append(_replace_blocks(con, fleet, file, blocks, file.path in found.rewritten))
            else:
                new.append(blocks)
        if new:
            insert(con, "store.blocks", pl.concat(new, rechunk=True))
            days.append(changed_days(pl.concat(new)))
        _store_assumptions(con, logs)
        rows_read += sum(read.rows_read for _, read in logs)
        progress.advance(len(results))
    mark_days(con, pl.concat(days))
    return LoadedLogs(len(files), rows_read)


def read_batch(batch: _Batch) -> list[tuple[SourceFile, Log | None]]:
    return [_read(batch.fleet, file) for file in batch.files]


def _read(fleet: Fleet, file: SourceFile) -> tuple[SourceFile, Log | None]:
    try:
        read = read_log(fleet, file.path)
    except InputError as error:
        return replace(file, status="refused", message=str(error)), None
    except (Exception, pl.exceptions.PanicException) as error:
        log.debug("Reading %s failed", file.path, exc_info=True)
        return file.failed(error), None
    file = replace(file, rows_read=read.rows_read, rows_skipped=read.rows_skipped)
    return replace(file, status="loaded", message=read.message), read


def _batches(fleet: Fleet, files: list[SourceFile]) -> Iterator[_Batch]:
    batch: list[SourceFile] = []
    size = 0
    for file in files:
        batch.append(file)
        size += int((file.signature or "0").split(":")[0])
        if size >= _BATCH_BYTES or file is files[-1]:
            yield _Batch(fleet, tuple(batch))
            batch, size = [], 0


def _affected(
    con: DuckDBPyConnection, fleet: Fleet, found: Survey, vessels: frozenset[str]
) -> list[SourceFile]:
    """The unchanged logs that may read differently under these vessels' new settings."""
    if not vessels or not found.unchanged:
        return []
    query = f"SELECT DISTINCT file_id FROM store.blocks WHERE {among('vessel_id', 'vessels')}"
    theirs = {file_id for (file_id,) in con.execute(query, {"vessels": sorted(vessels)}).fetchall()}
    names = [_letters(name) for name in vessels]
    patterns = [
        pattern for name in vessels & fleet.vessels.keys() for pattern in fleet.vessels[name].files
    ]
    matched = {path for pattern in patterns for path in fleet.folder.glob(pattern)}

    def is_affected(file: SourceFile) -> bool:
        if file.file_id in theirs or file.status == "refused" or file.rows_skipped:
            return True
        path = _letters(str(PurePosixPath(file.path).relative_to("telemetry")))
        return fleet.folder / file.path in matched or any(name in path for name in names)

    return [file for file in found.unchanged if is_affected(file)]


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


def _replace_blocks(
    con: DuckDBPyConnection, fleet: Fleet, file: SourceFile, new: pl.DataFrame, rewritten: bool
) -> pl.DataFrame:
    """Put a log's new blocks in place of its old ones. Returns the days that differ."""
    if new.is_empty():
        return changed_days(new)
    # The blocks of a vessel that has left fleet.toml are no longer read, and stay.
    own = f"file_id = $file AND {among('vessel_id', 'vessels')}"
    parameters: dict = {"file": file.file_id, "vessels": list(fleet.vessels)}
    old = select(con, f"SELECT * FROM store.blocks WHERE {own}", parameters).select(new.columns)
    if rewritten and not old.is_empty():
        _keep_earlier(con, file, _rolled_out(old, new))
    both = pl.concat([old, new], how="vertical_relaxed")
    differing = both.filter(both.drop("weights").is_unique())
    if not differing.is_empty():
        first = differing["time_utc"].min()
        con.execute(
            f"DELETE FROM store.blocks WHERE {own} AND time_utc >= $first",
            parameters | {"first": first},
        )
        insert(con, "store.blocks", new.filter(pl.col("time_utc") >= first))
    return changed_days(differing)


def _rolled_out(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    """The old blocks of a logger that reuses one file name; none for a corrected file.

    The name is reused when the new rows lie wholly outside the old period, or when they start
    and end later and repeat the old rows where the periods overlap.
    """
    old_first, old_last = old["time_utc"].sort()[[0, -1]]
    new_first, new_last = new["time_utc"].sort()[[0, -1]]
    if new_last < old_first or (new_first >= old_last and new_last > old_last):
        return old
    if new_first > old_first and new_last > old_last:
        shared = old.filter(pl.col("time_utc").is_between(new_first, old_last, closed="none"))
        same = shared.join(new, on=[*_KEY, "lat_deg", "lon_deg"], how="semi", nulls_equal=True)
        if 2 * same.height >= shared.height:
            return old.filter(pl.col("time_utc") <= new_first)
    return old.clear()


def _keep_earlier(con: DuckDBPyConnection, file: SourceFile, blocks: pl.DataFrame) -> None:
    if not blocks.is_empty():
        earlier = replace(file, file_id=next_file_id(con), superseded=True, present=False)
        save_files(con, [earlier])
        insert(con, "store.blocks", blocks.with_columns(file_id=earlier.file_id))


def _store_assumptions(con: DuckDBPyConnection, logs: list[tuple[SourceFile, Log]]) -> None:
    ids = {"ids": [file.file_id for file, _ in logs]}
    con.execute(f"DELETE FROM store.assumptions WHERE {among('file_id', 'ids')}", ids)
    rows = [
        {"file_id": file.file_id, "vessel_id": vessel, "code": code, "detail": detail}
        for file, read in logs
        for vessel, code, detail in read.assumptions
    ]
    insert_rows(con, "store.assumptions", rows)
