"""Putting what logs give in place of what they gave, in store.blocks.

Each log's blocks are its own, so that a log can be replaced alone. Those of a deleted log stay,
until its content turns up under another name. Those of a vessel that has left fleet.toml stay too.
"""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime

import polars as pl
from duckdb import DuckDBPyConnection

from ingest.config import Fleet
from ingest.logs import Log
from ingest.logs.blocks.merging import BLOCK_SCHEMA
from pipelines.increments.files import SourceFile, Survey, next_file_id, save_files
from pipelines.increments.rewrites import KEY, judge, reassigned
from pipelines.increments.stale import DAY_COLUMNS, changed_days
from pipelines.increments.stored import registered
from pipelines.warehouse.frames import among, insert, insert_rows, select
from pipelines.warehouse.schema import statement

_STANDING = {"outranked": pl.Int32(), "withdrawn": pl.Boolean()}
_COLUMNS = pl.Schema({**BLOCK_SCHEMA, "file_id": pl.Int32(), **_STANDING})


@dataclass(frozen=True)
class Outcome:
    """A file's row after reading it, with what it gave. `withdraws`: it is known to give none."""

    file: SourceFile
    log: Log | None = None
    withdraws: bool = False


@dataclass
class _Edits:
    """What a batch of logs changes. `cuts` has the time from which a file's old blocks go."""

    files: list[SourceFile] = field(default_factory=list)
    cuts: dict[int, datetime] = field(default_factory=dict)
    added: list[pl.DataFrame] = field(default_factory=list)
    differing: list[pl.DataFrame] = field(default_factory=list)
    arrived: list[pl.DataFrame] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def store_logs(
    con: DuckDBPyConnection, fleet: Fleet, found: Survey, outcomes: list[Outcome]
) -> tuple[pl.DataFrame, list[str]]:
    """Returns the days whose blocks differ, and what was decided where a log was ambiguous."""
    stored = blocks_of(con, [each.file for each in outcomes if each.file.stored_digest])
    edits = _Edits()
    for outcome in outcomes:
        old = stored.get(outcome.file.file_id)
        if outcome.log is None:
            _refuse(con, fleet, outcome, old, edits)
        else:
            _accept(con, fleet, found, outcome.file, outcome.log, old, edits)

    save_files(con, edits.files)
    if edits.cuts:
        cuts = pl.DataFrame({"file_id": list(edits.cuts), "first": list(edits.cuts.values())})
        with registered(con, "cuts", cuts):
            con.execute(
                """DELETE FROM store.blocks AS b USING cuts WHERE b.file_id = cuts.file_id
                AND b.time_utc >= cuts.first AND b.time_utc >= ?""",
                [min(edits.cuts.values())],
            )
    if edits.added:
        insert(con, "store.blocks", pl.concat(edits.added, how="diagonal", rechunk=True))
    if (found.any_absent or edits.cuts) and any(len(blocks) for blocks in edits.arrived):
        with _keys(con, edits.arrived) as period:
            con.execute(statement("outrank_deleted"), period)
    # Where logs overlap their paths decide, so a move can change what counts.
    if moved := [blocks for file_id, blocks in stored.items() if file_id in found.moved]:
        with _keys(con, moved) as period:
            edits.differing.append(select(con, statement("shared_blocks"), period))
    _store_assumptions(con, fleet, outcomes)
    return days_of(edits.differing), edits.notes


def _accept(
    con: DuckDBPyConnection,
    fleet: Fleet,
    found: Survey,
    file: SourceFile,
    log: Log,
    old: pl.DataFrame | None,
    edits: _Edits,
) -> None:
    edits.files.append(replace(file, stored_digest=file.digest))
    new = log.blocks.with_columns(file_id=pl.lit(file.file_id, pl.Int32))
    if old is None:
        for frames in (edits.added, edits.differing, edits.arrived):
            frames.append(new)
        return
    new = pl.concat([old.clear(), new], how="diagonal_relaxed")
    active = pl.col("vessel_id").is_in(list(fleet.vessels))
    retired = old.filter(~active)
    if not retired.is_empty():
        all_read = not file.rewritten and not log.rows_skipped
        taken = retired if all_read else reassigned(retired, new)
        retired = retired.join(taken, on=KEY, how="anti")
    if not file.rewritten:
        new, earlier = pl.concat([new, retired]), old.clear()
    elif file.stored_digest in found.arrivals:
        # The old content has moved to another name, and is read there.
        earlier = retired
    else:
        earlier = pl.concat([_outliving(file, old.filter(active), new, edits.notes), retired])
    if not earlier.is_empty():
        edits.added.append(_keep_earlier(con, found, file, earlier))

    both = pl.concat([old, new])
    differing = both.filter(both.drop("weights").is_unique())
    if not differing.is_empty():
        first = edits.cuts[file.file_id] = differing["time_utc"].sort()[0]
        edits.added.append(new.filter(pl.col("time_utc") >= first))
        edits.differing.append(differing)
        changed = new.join(differing, on=KEY, how="semi")
        edits.arrived.append(changed if file.rewritten else new.join(old, on=KEY, how="anti"))


def _outliving(
    file: SourceFile, old: pl.DataFrame, new: pl.DataFrame, notes: list[str]
) -> pl.DataFrame:
    """The blocks that stay from a rewritten log's earlier content."""
    verdict = judge(old, new)
    kept = verdict.kept.with_columns(withdrawn=pl.lit(None, pl.Boolean))
    if not kept.is_empty():
        notes.append(
            f"{file.path} now holds other rows, as when a logger reuses a name. Kept its earlier "
            f"{_extent(kept)}. To remove them: rawaves forget --earlier {shlex.quote(file.path)}"
        )
    if not (dropped := verdict.dropped.filter(pl.col("withdrawn").is_null())).is_empty():
        notes.append(f"{file.path} was taken as corrected. Removed its earlier {_extent(dropped)}.")
    return kept


def _refuse(
    con: DuckDBPyConnection, fleet: Fleet, outcome: Outcome, old: pl.DataFrame | None, edits: _Edits
) -> None:
    file = outcome.file
    if old is None:
        edits.files.append(file)
        return
    used = old.filter(pl.col("withdrawn").is_null())
    in_use = used.filter(pl.col("vessel_id").is_in(list(fleet.vessels)))
    # The log of a vessel that has left fleet.toml may stay where it is, and is not refused.
    if len(in_use) or used.is_empty() or file.rewritten:
        edits.files.append(file)
    if in_use.is_empty():
        return
    if not outcome.withdraws:
        edits.notes.append(f"{file.path} is refused. Kept its earlier {_extent(in_use)}.")
        return
    for table in ("store.blocks", "store.assumptions"):
        con.execute(
            f"""UPDATE {table} SET withdrawn = true
            WHERE file_id = $file AND {among("vessel_id", "vessels")}""",
            {"file": file.file_id, "vessels": list(fleet.vessels)},
        )
    edits.differing.append(in_use)
    edits.notes.append(f"{file.path} gives no rows now. Set aside its earlier {_extent(in_use)}.")


def _keep_earlier(
    con: DuckDBPyConnection, found: Survey, file: SourceFile, blocks: pl.DataFrame
) -> pl.DataFrame:
    """The blocks as those of a deleted log of the same name, with its assumptions."""
    earlier = replace(file, file_id=next_file_id(con), superseded=True, present=False, digest=None)
    save_files(con, [replace(earlier, path=found.moved.get(file.file_id, file.path))])
    con.execute(
        f"""INSERT INTO store.assumptions SELECT * REPLACE ($earlier AS file_id, NULL AS withdrawn)
        FROM store.assumptions WHERE file_id = $file AND {among("vessel_id", "vessels")}""",
        {
            "earlier": earlier.file_id,
            "file": file.file_id,
            "vessels": blocks["vessel_id"].unique().to_list(),
        },
    )
    return blocks.with_columns(file_id=pl.lit(earlier.file_id, pl.Int32))


def blocks_of(con: DuckDBPyConnection, files: list[SourceFile]) -> dict[int, pl.DataFrame]:
    if not files:
        return {}
    ids = ", ".join(str(file.file_id) for file in files)
    blocks = select(con, f"FROM store.blocks WHERE file_id IN ({ids})").select(_COLUMNS.names())
    parts = blocks.cast(_COLUMNS).partition_by("file_id", as_dict=True)
    return {key[0]: part for key, part in parts.items()}


@contextmanager
def _keys(con: DuckDBPyConnection, frames: list[pl.DataFrame]) -> Iterator[list]:
    """Let SQL read the vessels and times of these blocks as `keys`. Yields their period."""
    keys = pl.concat(frame.select(KEY) for frame in frames).unique()
    with registered(con, "keys", keys):
        yield [keys["time_utc"].min(), keys["time_utc"].max()]


def _store_assumptions(con: DuckDBPyConnection, fleet: Fleet, outcomes: list[Outcome]) -> None:
    logs = [(each.file, each.log) for each in outcomes if each.log]
    con.execute(
        f"""DELETE FROM store.assumptions
        WHERE {among("file_id", "ids")} AND {among("vessel_id", "vessels")}""",
        {"ids": [file.file_id for file, _ in logs], "vessels": list(fleet.vessels)},
    )
    rows = [
        {"file_id": file.file_id, "vessel_id": vessel, "code": code, "detail": detail}
        for file, read in logs
        for vessel, code, detail in read.assumptions
    ]
    insert_rows(con, "store.assumptions", rows)


def days_of(frames: list[pl.DataFrame]) -> pl.DataFrame:
    frames = [pl.DataFrame(schema=_COLUMNS), *frames]
    return changed_days(pl.concat(frame.select(DAY_COLUMNS) for frame in frames))


def _extent(blocks: pl.DataFrame) -> str:
    first, last = blocks["time_utc"].sort()[[0, -1]]
    return f"{blocks.height:,} samples of {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"
