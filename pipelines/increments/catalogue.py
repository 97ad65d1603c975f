"""The metocean files in the folder, each opened only when it is new or changed."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path

from duckdb import DuckDBPyConnection

from ingest.errors import InputError
from ingest.metocean import MetoceanFile, describe, incomplete
from pipelines.increments.files import SourceFile, save_files, survey
from pipelines.increments.stale import mark_under
from pipelines.progress import Progress

log = logging.getLogger("rawaves")


@dataclass(frozen=True)
class Catalogue:
    """The usable files, and the names of all that were opened in this run."""

    files: tuple[MetoceanFile, ...] = ()
    opened: frozenset[str] = frozenset()


def load_catalogue(
    con: DuckDBPyConnection, folder: Path, reopen: bool, opened: frozenset[str] = frozenset()
) -> Catalogue:
    """Describe the changed files, or with `reopen` all. `opened` carries on an earlier call."""
    found = survey(con, folder, "metocean")
    fresh, known = found.changed, found.unchanged
    if reopen:
        fresh, known = fresh + known, ()
    progress = Progress("Opening metocean files", len(fresh))
    described = []
    for file in fresh:
        described.append(_described(folder, file))
        progress.advance()
    save_files(con, described)
    usable = [file for file in (*known, *described) if file.description]
    files = [MetoceanFile.from_json(file.description) for file in usable if file.description]
    # A file with one variable is refused only as long as no other file supplies the rest.
    lacking = incomplete(files)
    save_files(
        con,
        [
            replace(file, status="refused" if message else "loaded", message=message)
            for file in usable
            if (message := lacking.get(file.path)) != file.message
        ],
    )
    mark_under(con, [file for file in files if file.name in {each.path for each in fresh}])
    return Catalogue(tuple(files), opened | {file.path for file in fresh})


def refuse(con: DuckDBPyConnection, messages: dict[str, str]) -> None:
    """Record the files whose damage showed only when their values were read."""
    for path, message in messages.items():
        con.execute(
            """UPDATE store.files SET status = 'refused', message = ?, description = NULL
            WHERE path = ?""",
            [message, path],
        )


def _described(folder: Path, file: SourceFile) -> SourceFile:
    try:
        description = describe(folder, file.path).to_json()
    except InputError as error:
        return replace(file, status="refused", message=str(error), description=None)
    except Exception as error:
        log.debug("Opening %s failed", file.path, exc_info=True)
        return replace(file.failed(error), description=None)
    return replace(file, status="loaded", message=None, description=description)
