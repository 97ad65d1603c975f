"""A log file to the blocks of the vessels in it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.config.log_options import Column
from ingest.errors import EmptyLogError, InputError
from ingest.logs.blocks.averaging import average
from ingest.logs.blocks.merging import BLOCK_SCHEMA, merge_blocks
from ingest.logs.findings import Advice, lines_text, shown, toml_key, toml_text
from ingest.logs.rows import Rows
from ingest.logs.shares import Share, rows_of, shares_in, shares_of
from ingest.logs.tables.table import Table
from ingest.logs.values.position_cells import resolution_deg
from ingest.logs.vessels import files_line

if TYPE_CHECKING:
    from ingest.config import Fleet

_MESSAGE_LINES = 40


@dataclass(frozen=True)
class Log:
    """A file's blocks. `rows_read` counts its data rows, `rows_skipped` those of them not used.

    Each assumption is (vessel, code, detail).
    """

    blocks: pl.DataFrame
    rows_read: int
    rows_skipped: int
    message: str | None
    assumptions: tuple[tuple[str, str, str], ...]


def read_log(fleet: "Fleet", name: str) -> Log:
    """Read `name`, a path such as "telemetry/AURORA/may.csv". Raises `InputError` to refuse it."""
    return _read(fleet, name, shares_in(fleet.folder / name, name, fleet))


def read_vessel_log(
    fleet: "Fleet", vessel_id: str, source: Path | pl.DataFrame, without: Sequence[str] = ()
) -> Log:
    """Read any file or frame as this vessel's, at any step, and without some channels.

    Of a table that holds several ships, only this vessel's rows are read.
    """
    vessel = fleet.vessels[vessel_id]
    columns = vessel.log.columns | dict.fromkeys(without, Column(ignore=True))
    vessel = replace(vessel, log=vessel.log.model_copy(update={"columns": columns}))
    fleet = replace(fleet, vessels={**fleet.vessels, vessel_id: vessel})
    name = str(source) if isinstance(source, Path) else "the conditions"
    return _read(fleet, name, shares_of(vessel_id, source, name, fleet), any_step=True)


def _read(
    fleet: "Fleet", name: str, tables: Iterable[tuple[Table, list[Share]]], any_step: bool = False
) -> Log:
    blocks: list[pl.DataFrame] = []
    assumptions: dict[tuple[str, str, str], None] = {}
    notes: list[str] = []
    not_logs: dict[str, str] = {}
    strangers: Counter[str | None] = Counter()
    rows_read = rows_skipped = n_tables = 0
    for table, shares in tables:
        bad_lines = [table.bad_lines]
        n_tables += 1
        part = "" if table.name == name else f"{table.part}: "
        for share in shares:
            rows = (
                rows_of(share, fleet, any_step) if share.in_fleet or share.label is None else None
            )
            if rows and not rows.findings.is_log:
                not_logs[table.name] = refusal(rows, share.label or "NAME")
                break
            if rows is None or share.label is None:
                strangers[share.label] += len(share.table.lines)
                continue
            if rows.findings.refusals:
                raise InputError(refusal(rows, share.label))
            blocks.append(blocks_of(share.label, rows))
            bad_lines += [rows.table.bad_lines, rows.findings.bad_lines]
            notes += [warning.text(share.label) for warning in rows.findings.warnings]
            notes += [part + note for note in rows.findings.notes]
            for code, advice in rows.findings.assumptions:
                assumptions[share.label, code, advice.text(share.label)] = None
        else:
            rows_read += len(table.lines) + sum(map(len, table.bad_lines.values()))
            count, skipped = skipped_rows(bad_lines)
            rows_skipped += count
            if count:
                notes.insert(0, part + skipped)
    strangers = +strangers
    if not blocks and (strangers or not_logs):
        causes = (
            [f"{name}: {_no_owner(name, strangers, fleet)}"] if strangers else not_logs.values()
        )
        raise InputError(next(iter(causes)))
    if not n_tables:
        raise EmptyLogError(f"{name}: it holds no rows. It is read once it does.")
    if strangers:
        notes.insert(0, f"Rows skipped: {_no_owner(name, strangers, fleet)}")
    notes += [f"Left out, as it is no log: {label}." for label in not_logs]
    rows_skipped += strangers.total()
    return Log(_as_one(blocks), rows_read, rows_skipped, _message(notes), tuple(assumptions))


def _message(notes: list[str]) -> str | None:
    """As many whole notes as fit a screen."""
    if not notes:
        return None
    notes = list(dict.fromkeys(notes))
    lengths = np.cumsum([note.count("\n") + 1 for note in notes])
    fit = max(int(np.searchsorted(lengths, _MESSAGE_LINES, side="right")), 1)
    more = [f"{len(notes) - fit:,} more notes: see `rawaves inspect`."] * (len(notes) > fit)
    return "\n".join(notes[:fit] + more)


def blocks_of(vessel_id: str, rows: Rows) -> pl.DataFrame:
    values = rows.values
    grid_deg = resolution_deg(values["lat_deg"], values["lon_deg"]) if "lat_deg" in values else None
    return average(vessel_id, rows.time_us, values, grid_deg, rows.wild_fixes)


def _as_one(blocks: list[pl.DataFrame]) -> pl.DataFrame:
    if len(blocks) <= 1:
        return blocks[0] if blocks else pl.DataFrame(schema=BLOCK_SCHEMA)
    return merge_blocks(pl.concat(each.with_columns(rank=rank) for rank, each in enumerate(blocks)))


def refusal(rows: Rows, vessel_id: str) -> str:
    """Every reason to refuse these rows, each with its file, row, cause and fix."""

    def text(advice: Advice) -> str:
        row = f", row {advice.row}" if advice.row else ""
        return f"{rows.table.name}{row}: {advice.text(vessel_id)}"

    return "\n".join(map(text, rows.findings.refusals))


def skipped_rows(bad_lines: list[dict[str, NDArray]]) -> tuple[int, str]:
    """How many rows were skipped, and a sentence with their causes and first lines."""
    count, causes = 0, []
    for cause in dict.fromkeys(cause for each in bad_lines for cause in each):
        lines = np.unique(np.concatenate([each[cause] for each in bad_lines if cause in each]))
        if len(lines):
            causes.append(f"{len(lines):,} ({cause}: {lines_text(lines)})")
            count += len(lines)
    return count, f"Rows skipped: {', '.join(causes)}."


def _no_owner(name: str, strangers: Counter[str | None], fleet: "Fleet") -> str:
    """Why rows belong to no vessel of the fleet, and the lines that would give them one."""
    example = toml_key(next(iter(fleet.vessels), "NAME"))
    named = [(label, count) for label, count in strangers.most_common() if label is not None]
    causes = []
    if named:
        listed = ", ".join(f"{shown(label)} ({count:,} rows)" for label, count in named[:20])
        more = f" and {len(named) - 20} more" * (len(named) > 20)
        causes.append(
            f"fleet.toml has no vessel {listed}{more}. Add it:\n"
            f"    [vessels.{toml_key(named[0][0])}]\n"
            f"    class = {toml_text(next(iter(fleet.classes), 'NAME'))}\n"
            f"If it is another name of a vessel that is there, such as [vessels.{example}], add "
            f"this under that vessel:\n    aliases = [{toml_text(named[0][0])}]"
        )
    if None in strangers:
        causes.append(
            f"{strangers[None]:,} rows belong to no vessel: no vessel column, `files` pattern, "
            "folder or start of the file's name says whose they are. Move the file into "
            f"telemetry/<vessel>/, or add this under its vessel, such as [vessels.{example}], in "
            f"fleet.toml:\n    {files_line(name)}"
        )
    return "\n".join(causes)
