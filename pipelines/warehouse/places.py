"""Where a fleet folder's database and its private copies lie."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from pipelines.temporary import temporary_folder
from pipelines.warehouse import standby
from pipelines.warehouse.connections import DATABASE_NAME
from pipelines.warehouse.files import loses_log, remove, sync

PRIVATE_FOLDER = ".rawaves"
_DRAFT, _FINISHED = "draft.duckdb", "finished.duckdb"


@dataclass(frozen=True)
class Places:
    """`home` holds the copies, and `scratch` what lasts for one run."""

    published: Path
    home: Path
    draft: Path
    scratch: Path
    retired: Path

    @property
    def finished(self) -> Path:
        """Complete results that are not published yet."""
        return self.home / _FINISHED

    @property
    def origin(self) -> Path:
        """Holds the signature of the published file from which the finished one descends."""
        return self.home / "finished.json"


def scratch_of(folder: Path) -> Path:
    return folder / PRIVATE_FOLDER / "draft"


@contextmanager
def cleared_places(folder: Path) -> Iterator[Places]:
    """The places, without a draft or scratch files before and after."""
    published, private = folder / DATABASE_NAME, folder.resolve() / PRIVATE_FOLDER
    home = usual = (private / "copies").resolve()
    if published.is_symlink():
        # A rename is atomic only within one disk, and the link may lead to another.
        target = published.resolve()
        home = target.with_name(f".{target.name}{PRIVATE_FOLDER}")
    home.mkdir(parents=True, exist_ok=True)
    if home != usual and usual.exists():
        if (usual / _FINISHED).exists():
            shutil.move(usual / _FINISHED, home / _FINISHED)
        standby.drop(usual)
    with ExitStack() as stack:
        bench = stack.enter_context(temporary_folder("copy")).resolve() if loses_log(home) else home
        places = Places(published, home, bench / _DRAFT, scratch_of(folder), private / "retired")
        _clear(places)
        stack.callback(_clear, places)
        places.scratch.mkdir(parents=True)
        yield places


def finish(places: Places) -> None:
    """Make the closed draft the finished file."""
    near = places.home / _DRAFT
    if near != places.draft:
        shutil.move(places.draft, near)
    sync(near)
    near.replace(places.finished)


def _clear(places: Places) -> None:
    remove(places.draft)
    remove(places.home / _DRAFT)
    shutil.rmtree(places.scratch, ignore_errors=True)
