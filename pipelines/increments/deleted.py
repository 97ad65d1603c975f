"""Logs that are no longer in the folder: nothing of them is lost, and nothing counts twice."""

import shlex
from pathlib import PurePosixPath

import polars as pl
from duckdb import DuckDBPyConnection

from pipelines.increments.blocks import blocks_of, days_of
from pipelines.increments.files import SourceFile, Survey
from pipelines.increments.rewrites import is_redated
from pipelines.increments.stale import DAY_COLUMNS
from pipelines.warehouse.frames import select
from pipelines.warehouse.schema import statement

_DAYS = f"SELECT {', '.join(DAY_COLUMNS)} FROM store.blocks"


def settle_deleted(con: DuckDBPyConnection, found: Survey) -> tuple[pl.DataFrame, list[str]]:
    """Call when tonight's logs are stored. Returns the days that differ, and notes."""
    differing = [
        _put_back(con, file)
        for file in found.vanished
        if file.status == "refused" and file.digest and file.digest == file.stored_digest
    ]
    if tonight := [file.file_id for file in (*found.changed, *found.vanished)]:
        twins = con.execute(statement("twin_logs"), [tonight]).fetchall()
        differing += [_drop_twin(con, *row) for row in twins]
    return days_of(differing), _redated(con, found)


def _put_back(con: DuckDBPyConnection, file: SourceFile) -> pl.DataFrame:
    """A log that was refused for its place or a setting counts with what it last gave."""
    blocks = select(con, f"{_DAYS} WHERE file_id = ? AND withdrawn", [file.file_id])
    for table in ("store.blocks", "store.assumptions"):
        con.execute(f"UPDATE {table} SET withdrawn = NULL WHERE file_id = ?", [file.file_id])
    return blocks


def _drop_twin(con: DuckDBPyConnection, gone: int, twin: int, moved: bool) -> pl.DataFrame:
    """Remove a deleted log's blocks, which a log with the same content gives.

    Unless it was moved tonight, only for the same vessels: the copy may be the misfiled one.
    """
    chosen = """file_id = $gone
        AND ($moved OR vessel_id IN (SELECT vessel_id FROM store.blocks WHERE file_id = $twin))"""
    parameters = {"gone": gone, "twin": twin, "moved": moved}
    blocks = select(con, f"{_DAYS} WHERE {chosen}", parameters)
    for table in ("store.blocks", "store.assumptions"):
        con.execute(f"DELETE FROM {table} WHERE {chosen}", parameters)
    con.execute(
        """DELETE FROM store.files
        WHERE file_id = $1 AND NOT EXISTS (FROM store.blocks WHERE file_id = $1)""",
        [gone],
    )
    return blocks


def _redated(con: DuckDBPyConnection, found: Survey) -> list[str]:
    """Notes on logs that were renamed and given another year at once, which keeps their size."""

    def likeness(file: SourceFile) -> tuple[int, PurePosixPath]:
        return file.size, PurePosixPath(file.path).parent

    new = {likeness(file): file for file in found.changed if not file.stored_digest}
    notes = []
    for gone in found.vanished:
        if file := new.get(likeness(gone)):
            blocks = blocks_of(con, [gone, file])
            if len(blocks) == 2 and is_redated(blocks[gone.file_id], blocks[file.file_id]):
                notes.append(
                    f"{file.path} has the readings of the deleted {gone.path} in another year. "
                    f"Kept both. To remove the old: rawaves forget --file {shlex.quote(gone.path)}"
                )
    return notes
