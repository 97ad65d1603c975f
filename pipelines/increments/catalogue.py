"""The metocean files in the folder, each opened only when it is new or changed."""

from dataclasses import dataclass, replace
from pathlib import Path

from duckdb import DuckDBPyConnection

from ingest.errors import InputError
from ingest.metocean import MetoceanFile, describe, incomplete
from pipelines.increments.files import SourceFile, Survey, save_files, stored_files, survey
from pipelines.increments.stale import mark_under
from pipelines.increments.withdrawals import rename_sources, samples_from, withdraw
from pipelines.isolation import FAULTS
from pipelines.progress import Progress


@dataclass(frozen=True)
class Catalogue:
    """The usable files, the names of all that were opened in this run, and those with new content.

    `notes` say what was done with the values of files that were rewritten.
    """

    files: tuple[MetoceanFile, ...] = ()
    opened: frozenset[str] = frozenset()
    arrived: frozenset[str] = frozenset()
    notes: tuple[str, ...] = ()


def load_catalogue(
    con: DuckDBPyConnection, folder: Path, reopen: bool, earlier: Catalogue | None = None
) -> Catalogue:
    """Describe the changed files, or with `reopen` all, and mark the months under them.

    `earlier` is the result of an earlier call in the same run.
    """
    found, earlier = survey(con, folder, "metocean"), earlier or Catalogue()
    twins = _twins(con, found)
    again = [file for file in found.unchanged if reopen or file.path in twins.values()]
    fresh = [*found.changed, *again]
    progress = Progress("Opening metocean files", len(fresh))
    described = []
    for file in fresh:
        described.append(_described(folder, file))
        progress.advance()
    opened = {file.path for file in fresh}
    known = [file for file in found.unchanged if file.path not in opened]
    usable = sorted((f for f in (*known, *described) if f.description), key=lambda f: f.path)
    files = {f.path: MetoceanFile.from_json(f.description) for f in usable if f.description}

    moves = {found.moved[f.file_id]: f.path for f in fresh if f.file_id in found.moved} | twins
    # Until they are renamed, stored values name their files as they were before tonight.
    askable = {*files, *(was for was, now in moves.items() if now in files)}
    notes = [
        note
        for before, after in zip(fresh, described, strict=True)
        if before.stored_digest not in (None, after.stored_digest) and before.path not in twins
        if (note := _supersede(con, before, files.get(before.path), askable))
    ]
    rename_sources(con, moves)
    save_files(con, described)
    _refuse_incomplete(con, usable, list(files.values()))
    mark_under(con, [file for path, file in files.items() if path in opened])
    elsewhere = {*twins.values()}
    arrived = {f.path for f in fresh if f.stored_digest != f.digest and f.path not in elsewhere}
    return Catalogue(
        tuple(files.values()),
        earlier.opened | opened,
        earlier.arrived | arrived,
        (*earlier.notes, *notes),
    )


def refuse(con: DuckDBPyConnection, messages: dict[str, str]) -> None:
    """Record the files whose damage showed only when their values were read."""
    for path, message in messages.items():
        con.execute(
            """UPDATE store.files SET status = 'refused', message = ?, description = NULL,
            stored_description = coalesce(description, stored_description) WHERE path = ?""",
            [message, path],
        )


def _described(folder: Path, file: SourceFile) -> SourceFile:
    """A file that has turned unreadable keeps what it gave; one that was emptied does not."""
    unread = replace(
        file, description=None, stored_description=file.description or file.stored_description
    )
    if file.signature and not file.size:
        unread = replace(unread, stored_digest=None, stored_description=None)
    try:
        description = describe(folder, file.path).to_json()
    except InputError as error:
        return replace(unread, status="refused", message=str(error))
    except FAULTS as error:
        return unread.failed(error)
    read = replace(file, description=description, stored_description=None)
    return replace(read, status="loaded", message=None, stored_digest=file.digest)


def _twins(con: DuckDBPyConnection, found: Survey) -> dict[str, str]:
    """For content that has left its path and is at another, as after a swap: both paths."""
    if not found.changed and not found.vanished:
        return {}
    holders = {file.digest: file.path for file in (*found.unchanged, *found.changed) if file.digest}
    twins = {}
    for file in stored_files(con, "metocean"):
        if (file.rewritten or not file.present) and file.stored_digest in holders:
            twins[file.path] = holders[file.stored_digest]
            if not file.present:
                con.execute("DELETE FROM store.files WHERE file_id = ?", [file.file_id])
    return twins


def _supersede(
    con: DuckDBPyConnection, before: SourceFile, new: MetoceanFile | None, askable: set[str]
) -> str | None:
    """Withdraw what a rewritten file gave, unless its name now serves another period."""
    if not (description := before.description or before.stored_description):
        return None
    old = MetoceanFile.from_json(description)
    if new and _is_other_period(old, new):
        count = samples_from(con, old)
        note = f"{old.name} now holds another period. Kept what it gave for {count:,} samples."
    else:
        count = withdraw(con, old, askable)
        note = f"{old.name} was taken as corrected. Looked up its {count:,} samples again."
    return note if count else None


def _is_other_period(old: MetoceanFile, new: MetoceanFile) -> bool:
    """Whether the file has moved on, or back by more than half its length."""
    if not (old.start and old.end and new.start and new.end):
        return False
    shorter = min(old.end - old.start, new.end - new.start)
    back = new.start < old.start and new.end - old.start < shorter / 2
    return back or (new.start > old.start and new.end > old.end)


def _refuse_incomplete(
    con: DuckDBPyConnection, usable: list[SourceFile], files: list[MetoceanFile]
) -> None:
    """A file with one variable is refused only as long as no other file supplies the rest."""
    lacking = incomplete(files)
    save_files(
        con,
        [
            replace(file, status="refused" if message else "loaded", message=message)
            for file in usable
            if (message := lacking.get(file.path)) != file.message
        ],
    )
