"""Putting pages on disk, so that a reader never sees half of one."""

import uuid
from collections.abc import Iterable
from datetime import date
from pathlib import Path

from duckdb import DuckDBPyConnection

from pipelines.reports.assets import asset_files
from pipelines.reports.pages import read_report, render
from pipelines.reports.parts.content import FLEET
from pipelines.reports.parts.paths import FOLDERS
from pipelines.reports.parts.selection import EVERYTHING, Selection

_OUR_MARK = b'<meta name="generator" content="rawaves">'


def write_reports(
    con: DuckDBPyConnection,
    target: Path,
    selection: Selection = EVERYTHING,
    *,
    since: dict[str, date] | None = None,
) -> Path:
    """Write the fleet page and a page for each class and vessel. Returns the fleet page.

    A run gives `since`, each vessel's first day that has changed since its last reports. The sums
    that those left in the database then stand for the rest.
    """
    report = read_report(con, selection, since)
    for name, content in asset_files().items():
        _write(target / "assets" / name, content)
    # First, because on some disks a stale AURORA.html and a new Aurora.html are one file.
    _remove_stale(target, report.paths.values())
    # A page before those that link down to it.
    for subject, path in reversed(report.paths.items()):
        _write(target / path, render(report, subject).encode())
    return target / report.paths[FLEET]


def write_single_files(con: DuckDBPyConnection, target: Path, selection: Selection) -> list[Path]:
    """Write each selected class's page as a file that needs no other.

    `target` is a folder, or with one class the name of its file, ending in .html.
    """
    report = read_report(con, selection)
    return [
        _write(
            target if target.suffix == ".html" else target / Path(report.paths[page]).name,
            render(report, page, single_file=True).encode(),
        )
        for page in report.roster.children(FLEET)
    ]


def _write(path: Path, content: bytes) -> Path:
    if path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content:
        return path
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    return path


def _remove_stale(target: Path, current: Iterable[str]) -> None:
    """Pages of classes and vessels that are gone. A user's own files stay."""
    wanted = set(current)
    for folder in FOLDERS.values():
        for path in (target / folder).glob("*.html"):
            if f"{folder}/{path.name}" not in wanted and path.is_file():
                with path.open("rb") as page:
                    ours = _OUR_MARK in page.read(300)
                if ours:
                    path.unlink()
