"""A log file to the blocks of the vessels in it."""

from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.errors import InputError
from ingest.logs.blocks.averaging import average
from ingest.logs.blocks.merging import BLOCK_SCHEMA, merge_blocks
from ingest.logs.remarks import Advice, shown, toml_key, toml_text
from ingest.logs.rows import Rows
from ingest.logs.shares import rows_of, shares_in
from ingest.logs.values.position_cells import resolution_deg
from ingest.logs.vessels import files_line

if TYPE_CHECKING:
    from ingest.config import Fleet

_LINES_SHOWN = 5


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
    blocks: list[pl.DataFrame] = []
    assumptions: dict[tuple[str, str, str], None] = {}
    notes: list[str] = []
    not_logs: dict[str, str] = {}
    strangers: Counter[str | None] = Counter()
    rows_read = rows_skipped = n_tables = 0
    for table, shares in shares_in(fleet.folder / name, name, fleet):
        bad_lines = [table.bad_lines]
        n_tables += 1
        for share in shares:
            rows = rows_of(share, fleet) if share.in_fleet or share.label is None else None
            if rows and not rows.findings.is_log:
                not_logs[table.name] = refusal(rows, share.label or "NAME")
                break
            if rows is None or share.label is None:
                strangers += Counter({share.label: len(share.table.lines)})
                continue
            if rows.findings.refusals:
                raise InputError(refusal(rows, share.label))
            blocks.append(blocks_of(share.label, rows))
            bad_lines += [rows.table.bad_lines, rows.findings.bad_lines]
            notes += [warning.text(share.label) for warning in rows.findings.warnings]
            for code, advice in rows.findings.assumptions:
                assumptions[share.label, code, advice.text(share.label)] = None
        else:
            rows_read += len(table.lines) + sum(map(len, table.bad_lines.values()))
            count, skipped = skipped_rows(bad_lines)
            rows_skipped += count
            if count:
                notes.insert(0, skipped if table.name == name else f"{table.part}: {skipped}")
    if not blocks and (strangers or not_logs or not n_tables):
        causes = (
            [f"{name}: {_no_owner(name, strangers, fleet)}"] if strangers else not_logs.values()
        )
        raise InputError(next(iter(causes), f"{name}: it holds no rows. It is read once it does."))
    if strangers:
        notes.insert(0, f"Rows skipped: {_no_owner(name, strangers, fleet)}")
    notes += [f"Left out, as it is no log: {label}." for label in not_logs]
    message = "\n".join(dict.fromkeys(notes)) or None
    rows_skipped += strangers.total()
    return Log(_as_one(blocks), rows_read, rows_skipped, message, tuple(assumptions))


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
            first = ", ".join(map(str, lines[:_LINES_SHOWN])) + ", ..." * (
                len(lines) > _LINES_SHOWN
            )
            causes.append(f"{len(lines):,} ({cause}: line{'s' * (len(lines) > 1)} {first})")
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
