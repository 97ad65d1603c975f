"""Read a plan's blocks, several chunks at a time, and write each one's files as it arrives."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, field
from multiprocessing.pool import AsyncResult, ThreadPool
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ingest.cds.delivery import draft_path, put_in_place
from ingest.cds.request import STEP_H, file_name
from ingest.cds.settings import Era5Settings
from ingest.metocean.era5_layout import write_era5
from ingest.metocean.lattice import Ints
from ingest.stores.access import StoreError
from ingest.stores.blocks import Block, Cut, Plan, runs
from ingest.stores.grids import DEPTH, Grid
from ingest.stores.waiting import awaited

log = logging.getLogger("rawaves")

# For the values of the blocks under way, and as much again for chunks while they are unpacked.
MEMORY_BYTES = 512 * 2**20
# Zero all over a tile, any other variable is a chunk never written, in a store that fills with 0.
_MAY_BE_ZERO = ("shww", "mdww", "mpww", "shts", "mdts", "mpts", "mwd")


@dataclass
class Copied:
    """`gaps` are the steps of blocks that another source has to give. `postponed` counts the
    blocks for which the time ran out, and `fatal` says why the store is of no more use."""

    files: list[str] = field(default_factory=list)
    gaps: list[tuple[Block, Ints]] = field(default_factory=list)
    damaged: list[str] = field(default_factory=list)
    postponed: int = 0
    fatal: str = ""


@dataclass(frozen=True)
class _Read:
    """One variable of one block: its values for each cut, and at which steps the tile has any."""

    cuts: list[NDArray[np.float32]]
    filled: NDArray[np.bool_]


def copy(
    plan: Plan,
    source: str,
    folder: Path,
    settings: Era5Settings,
    deadline: float,
    advance: Callable[[], None],
) -> Copied:
    """No block is begun after `deadline` (time.monotonic). `advance` is called for each one."""
    grid, copied, done = plan.grid, Copied(), 0
    seen = np.zeros(len(grid.times), bool)
    empty: list[tuple[Block, dict[str, _Read]]] = []

    def write(block: Block, reads: dict[str, _Read], good: NDArray[np.bool_]) -> None:
        written = np.zeros(len(block.steps), bool)
        for n, cut in enumerate(block.cuts):
            for steps in runs(grid, np.intersect1d(cut.steps, block.steps[good])):
                if len(steps) > 1 or STEP_H[grid.kind] == 1:
                    fields = {name: read.cuts[n] for name, read in reads.items()}
                    copied.files.append(_write(grid, cut, steps, fields, source, folder))
                    written |= np.isin(block.steps, steps)
        if not written.all():
            copied.gaps.append((block, block.steps[~written]))

    with closing(_under_way(plan, settings, deadline)) as arrivals:
        for block, pending in arrivals:
            try:
                reads = {name: awaited(result) for name, result in pending.items()}
            except StoreError as error:
                copied.fatal = str(error)
                copied.gaps += [(other, other.steps) for other in plan.blocks[done:]]
                break
            except Exception as error:  # each codec has its own
                when = grid.times[block.steps[0]].astype("M8[D]")
                copied.damaged.append(f"{grid.kind} of {when} ({type(error).__name__})")
                copied.gaps.append((block, block.steps))
            else:
                filled = np.array([read.filled for name, read in reads.items() if name != DEPTH])
                whole = np.logical_and.reduce(filled)
                seen[block.steps] |= whole
                if filled.any() or grid.kind == "wind":
                    write(block, reads, whole)
                else:
                    empty.append((block, {name: _shrunk(read) for name, read in reads.items()}))
                del reads
            pending.clear()
            done += 1
            advance()
        else:
            copied.postponed = len(plan.blocks) - done
    # A store leaves out chunks of land or ice, and also those that it has yet to fill. An empty
    # tile is believed only for the hours at which another tile had values.
    for block, reads in empty:
        write(block, reads, seen[block.steps])
    return copied


def _under_way(
    plan: Plan, settings: Era5Settings, deadline: float
) -> Generator[tuple[Block, dict[str, AsyncResult]], None, None]:
    """The blocks in order, while as many of the next are being read as memory allows."""
    grid, reader = plan.grid, _Reader(plan.grid)
    # A chunk is in memory packed, unpacked, selected and decoded. Those of a day go together.
    at_once = max(1, min(settings.parallel_chunks, 24 // grid.time_chunk))
    threads = min(settings.parallel_chunks, MEMORY_BYTES // (16 * grid.chunk_values * at_once))
    pool = ThreadPool(max(1, threads))  # of daemons, which do not hold up Ctrl-C
    ahead: deque[tuple[Block, dict[str, AsyncResult]]] = deque()
    try:
        for block in plan.blocks:
            while ahead and (
                len(ahead) * len(grid.arrays) >= 2 * max(threads, len(grid.arrays))
                or sum(_bytes(grid, b) for b in (block, *(b for b, _ in ahead))) > MEMORY_BYTES
            ):
                yield ahead.popleft()
            if time.monotonic() >= deadline:
                break
            ahead.append((block, {n: pool.apply_async(reader, (block, n)) for n in grid.arrays}))
        yield from ahead
    finally:
        pool.terminate()


def _bytes(grid: Grid, block: Block) -> int:
    rows, columns = grid.lat.nodes(block.row_tile), grid.lon.nodes(block.column_tile)
    nodes = (rows.stop - rows.start) * (columns.stop - columns.start)
    return 4 * len(grid.arrays) * len(block.steps) * nodes


class _Reader:
    """Reads one variable of one block. Depth without a time axis is read once per tile."""

    def __init__(self, grid: Grid) -> None:
        self._grid, self._lock = grid, threading.Lock()
        self._static: dict[tuple[int, int], NDArray] = {}

    def __call__(self, block: Block, name: str) -> _Read:
        grid, tile = self._grid, (block.row_tile, block.column_tile)
        when, lat, lon = grid.dims
        array = grid.arrays[name].variable
        window = {lat: grid.lat.in_store(tile[0]), lon: grid.lon.in_store(tile[1])}
        if when in array.dims:
            chosen = array.isel({**window, when: grid.time_index[block.steps]})
            values = chosen.load().transpose(*grid.dims).values
        else:
            with self._lock:
                if tile not in self._static:
                    self._static[tile] = array.isel(window).load().transpose(lat, lon).values
            values = np.broadcast_to(
                self._static[tile], (len(block.steps), *self._static[tile].shape)
            )
        top, left = grid.lat.nodes(tile[0]).start, grid.lon.nodes(tile[1]).start
        cuts = [
            values[
                np.searchsorted(block.steps, cut.steps),
                cut.rows.start - top : cut.rows.stop - top,
                cut.columns.start - left : cut.columns.stop - left,
            ].astype(np.float32, copy=False)
            for cut in block.cuts
        ]
        is_value = np.isfinite(values) & ((values != 0) | (name in _MAY_BE_ZERO))
        return _Read(cuts, is_value.any(axis=(1, 2)))


def _shrunk(read: _Read) -> _Read:
    """An empty block's values, which are the same at every step, in the room of one."""
    return _Read([np.broadcast_to(cut[:1].copy(), cut.shape) for cut in read.cuts], read.filled)


def _write(
    grid: Grid, cut: Cut, steps: Ints, fields: dict[str, NDArray], source: str, folder: Path
) -> str:
    times, lat, lon = grid.times[steps], grid.lat.degrees[cut.rows], grid.lon.degrees[cut.columns]
    lon = lon - (lon.min() + 180) // 360 * 360
    east = lon.max() - 360 * (lon.max() > 180)
    first, last = times[[0, -1]].tolist()
    area = (lat.max(), lon.min(), lat.min(), east)
    name = file_name(grid.kind, f"{first:%Y-%m}", f"{first:%dT%H}-{last:%dT%H}", area)
    within = slice(steps[0] - cut.steps[0], steps[-1] + 1 - cut.steps[0])
    expver = np.where(grid.final[steps], "0001", "0005").tolist()
    draft = draft_path(folder, "zarr")
    try:
        values = {variable: held[within] for variable, held in fields.items()}
        write_era5(draft, times, lat, lon, values, expver, source=source)
        put_in_place(draft, folder / name)
    except RuntimeError as error:  # how the NetCDF library tells of a full disk
        raise OSError(f"{error}. The disk may be full.") from error
    finally:
        draft.unlink(missing_ok=True)
    log.debug("Zarr: wrote %s", name)
    return name
