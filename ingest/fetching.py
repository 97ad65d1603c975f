"""Fetch the ERA5 that samples lack: from each Zarr store in turn, and the rest from the CDS."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Protocol

import polars as pl
import xxhash
from numpy.typing import ArrayLike

from ingest import stores
from ingest.cds.downloading import Fetched, download, sole_fetcher
from ingest.cds.planning import Wanted, missing, requests_for
from ingest.cds.request import OPTIONAL, megabytes
from ingest.cds.service import Trouble, has_key
from ingest.cds.settings import Era5Settings
from ingest.errors import InputError
from ingest.metocean import MetoceanFile, describe
from ingest.metocean.catalogue import Points
from ingest.metocean.opening import is_metocean
from ingest.stores.grids import Holdings

__all__ = ["Fetched", "Wanted", "fetch", "fetch_points", "local_files", "missing", "preview"]


class Advancing(Protocol):
    def advance(self) -> None: ...


Progress = Callable[[str, int], Advancing]  # takes the task's name and its number of parts


@dataclass(frozen=True)
class Preview:
    """What a fetch would ask for, and the stores that cannot be opened."""

    lines: list[str]
    failures: list[str]


def fetch(
    wanted: Wanted,
    folder: Path | str,
    settings: Era5Settings,
    progress: Progress | None = None,
    now: datetime | None = None,
) -> Fetched:
    """Write what `missing` lists into `folder/metocean`.

    Trouble with a source, a key or the disk is reported, never raised. After Ctrl-C or a kill,
    the next call goes on from the files that are there. `now` is naive UTC.
    """
    folder, now, fetched = Path(folder), now or _utc_now(), Fetched()
    wanted = dict(wanted)
    for store in settings.zarr:
        if not wanted:
            break
        try:
            with sole_fetcher(folder), stores.open_store(store, folder, settings, now) as holdings:
                if OPTIONAL in holdings.grids:
                    _lacks_sea_temp(folder, store).unlink(missing_ok=True)
                else:
                    _lacks_sea_temp(folder, store).touch()
                fetched.waiting.extend(_remarks(store, holdings, wanted))
                _copy(store, holdings, wanted, folder, settings, progress, fetched)
        except stores.StoreError as error:
            fetched.failures.append(_cannot_use(store, error))
        except Trouble as trouble:
            return fetched + Fetched(failures=[str(trouble)])
    return fetched + download(requests_for(wanted, settings), folder, settings, now)


def fetch_points(
    folder: Path | str,
    time: ArrayLike,
    lat_deg: ArrayLike,
    lon_deg: ArrayLike,
    settings: Era5Settings,
    *,
    kinds: Sequence[str] = ("waves", "wind"),
    files: Iterable[MetoceanFile] | None = None,
    progress: Progress | None = None,
) -> Fetched:
    """`fetch` for any times (UTC) and places, without a database. `kinds` may add "sea_temp"."""
    points = Points.of(time, lat_deg, lon_deg)
    columns = {
        "time_utc": points.time_us.view("M8[us]"),
        "lat_deg": points.lat_deg,
        "lon_deg": points.lon_deg,
    }
    needs = pl.DataFrame({name: values.ravel() for name, values in columns.items()})
    needs = needs.with_columns(**dict.fromkeys(kinds, True))
    wanted = missing(needs, local_files(folder) if files is None else files, settings, _utc_now())
    return fetch(wanted, folder, settings, progress)


def can_fetch_sea_temp(folder: Path, settings: Era5Settings) -> bool:
    """Whether there is a CDS key, or a store that did not lack it when it was last opened."""
    return has_key() or any(not _lacks_sea_temp(folder, store).exists() for store in settings.zarr)


def _lacks_sea_temp(folder: Path, store: str) -> Path:
    """An empty file that says so."""
    return folder / ".rawaves" / f"zarr-{xxhash.xxh64_hexdigest(store.encode())}.no-sst"


def local_files(folder: Path | str, known: Mapping[str, MetoceanFile] = {}) -> list[MetoceanFile]:
    """The usable files in `folder/metocean`, opened unless `known`. A run names the others."""
    files = []
    for path in sorted(Path(folder, "metocean").rglob("*")):
        name = path.relative_to(folder)
        if path.is_file() and is_metocean(name) and not any(p[0] == "." for p in name.parts):
            with suppress(InputError):
                files.append(known.get(name.as_posix()) or describe(folder, name.as_posix()))
    return files


def preview(wanted: Wanted, folder: Path | str, settings: Era5Settings) -> Preview:
    """Requests and bytes by source. Of a store it reads the metadata, of the CDS nothing."""
    now, wanted = _utc_now(), dict(wanted)
    lines: list[str] = []
    failures: list[str] = []
    for store in settings.zarr:
        if not wanted:
            break
        try:
            with stores.open_store(store, Path(folder), settings, now) as holdings:
                remarks = _remarks(store, holdings, wanted)
                plans = [
                    stores.plan(g, wanted[k]) for k, g in holdings.grids.items() if k in wanted
                ]
        except stores.StoreError as error:
            failures.append(_cannot_use(store, error))
            continue
        sizes = {plan.grid.kind: (plan.chunks, plan.estimated_bytes) for plan in plans}
        lines += [_total(f"Zarr store {store}", sizes.values())]
        lines += [_total(f"  {kind}", [size]) for kind, size in sizes.items() if size[0]]
        lines += remarks
        for plan in plans:
            _leave(wanted, plan.grid.kind, plan.beyond)
    requests = requests_for(wanted, settings)
    if requests or lines:
        lines += [_total("CDS", [(1, request.estimated_bytes) for request in requests])]
        lines += [f"  {request}" for request in requests]
    return Preview(lines, failures)


def _copy(
    store: str,
    holdings: Holdings,
    wanted: Wanted,
    folder: Path,
    settings: Era5Settings,
    progress: Progress | None,
    fetched: Fetched,
) -> None:
    """Copy what the store has. It is struck off `wanted`, and the outcome goes into `fetched`."""
    deadline = time.monotonic() + 60 * settings.zarr_minutes
    for kind in [kind for kind in wanted if kind in holdings.grids]:
        plan = stores.plan(holdings.grids[kind], wanted[kind])
        task = f"Reading blocks of {kind} from Zarr (about {megabytes(plan.estimated_bytes)})"
        advance = progress(task, len(plan.blocks)).advance if progress else lambda: None
        copied = stores.copy(plan, holdings.source, folder, settings, deadline, advance)
        fetched.files.extend(copied.files)
        _leave(wanted, kind, plan.left(copied.gaps))
        if copied.damaged:
            fetched.failures.append(
                f"Zarr store {store}: {len(copied.damaged)} block(s) cannot be unpacked, such as "
                f"{copied.damaged[0]}. They are left to the next source."
            )
        if copied.postponed:
            fetched.waiting.append(
                f"Zarr store {store}: {copied.postponed} block(s) of {kind} did not fit into "
                f"zarr_minutes = {settings.zarr_minutes:g}; the next run goes on"
            )
        if copied.fatal:
            raise stores.StoreError(copied.fatal)


def _leave(wanted: Wanted, kind: str, rows: pl.DataFrame) -> None:
    wanted[kind] = rows
    if rows.is_empty():
        del wanted[kind]


def _remarks(store: str, holdings: Holdings, wanted: Wanted) -> list[str]:
    return [
        f"Zarr store {store} gives no {kind}: {why}"
        for kind, why in holdings.unusable.items()
        if kind in wanted
    ]


def _cannot_use(store: str, error: Exception) -> str:
    return f"Zarr store {store}: {error}."


def _total(source: str, sizes: Iterable[tuple[int, int]]) -> str:
    count, size = map(sum, zip((0, 0), *sizes, strict=True))
    if not count:
        return f"{source}: no requests"
    return f"{source}: {count:,} request{'s' * (count > 1)}, about {megabytes(size)}"


def _utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)
