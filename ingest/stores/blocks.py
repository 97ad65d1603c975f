"""From the missing hours and cells to blocks of chunks, and the files to cut from each.

No chunk belongs to two blocks and no file reaches past its block, so a chunk is read once and a
finished block is never needed again. The readers join neighbouring files node by node.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.cds import boxes
from ingest.cds.planning import corners
from ingest.cds.request import BYTES_PER_VALUE, GRID_DEG, STEP_H
from ingest.metocean.lattice import Ints
from ingest.stores.grids import Grid, Line

_LEAST_HOURS = 24  # shorter chunks are read together, or a year would make 8,760 files
_PATCH_DEG = 5
_BLOCK = ("slab", "row_tile", "column_tile")
_BOUNDS = ("step", "row", "column")


@dataclass(frozen=True)
class Cut:
    """A file to be: consecutive steps of one month, over a box of nodes."""

    steps: Ints
    rows: slice
    columns: slice


@dataclass(frozen=True)
class Block:
    """One tile over the span of one chunk, or of a day's chunks."""

    row_tile: int
    column_tile: int
    steps: Ints
    cuts: tuple[Cut, ...]


@dataclass(frozen=True)
class Plan:
    """What one store gives of one kind. `held` and `beyond` are rows of `planning.missing`."""

    grid: Grid
    blocks: list[Block]
    held: pl.DataFrame
    beyond: pl.DataFrame

    @property
    def chunks(self) -> int:
        grid = self.grid
        return len(grid.arrays) * sum(
            len(np.unique(grid.time_index[block.steps] // grid.time_chunk))
            * grid.lat.chunks_in(block.row_tile)
            * grid.lon.chunks_in(block.column_tile)
            for block in self.blocks
        )

    @property
    def estimated_bytes(self) -> int:
        return self.chunks * self.grid.chunk_values * BYTES_PER_VALUE

    def left(self, gaps: Iterable[tuple[Block, Ints]]) -> pl.DataFrame:
        """The rows for the next source, given the steps of blocks that brought nothing."""
        grid = self.grid
        shape = (len(grid.times), len(grid.lat.edges), len(grid.lon.edges))
        keys = [np.ravel_multi_index((at, b.row_tile, b.column_tile), shape) for b, at in gaps]
        if not keys:
            return self.beyond
        lacking = np.concatenate(keys)
        touched = np.zeros(self.held.height, bool)
        for rows, step, row, column in _corners(grid, self.held):
            at = (step, grid.lat.tile_of(row), grid.lon.tile_of(column))
            touched[rows] |= np.isin(np.ravel_multi_index(at, shape), lacking)
        return pl.concat([self.beyond, self.held.filter(touched)])


def plan(grid: Grid, wanted: pl.DataFrame) -> Plan:
    """The newest blocks come first, so that a long backlog does not hold up the latest results."""
    has = np.ones(wanted.height, bool)
    refresh = wanted["refresh"].to_numpy()
    for rows, step, row, column in _corners(grid, wanted):
        has[rows] &= (step >= 0) & (row >= 0) & (column >= 0) & (grid.final[step] | ~refresh[rows])
    held = wanted.filter(has)
    patches = _patches(grid, held).sort(pl.all(), descending=True)
    blocks = [_block(grid, own) for own in patches.partition_by(_BLOCK, maintain_order=True)]
    return Plan(grid, blocks, held, wanted.filter(~has))


def runs(grid: Grid, steps: Ints) -> list[Ints]:
    """`steps`, split where an hour is left out or a month ends."""
    times = grid.times[steps]
    is_gap = np.diff(times) != np.timedelta64(STEP_H[grid.kind], "h")
    breaks = np.flatnonzero(is_gap | np.diff(times.astype("M8[M]")).astype(bool)) + 1
    return np.split(steps, breaks) if len(steps) else []


def _corners(grid: Grid, wanted: pl.DataFrame) -> Iterator[tuple[Ints, Ints, Ints, Ints]]:
    """For each corner: the rows that lack it, and its step, row and column, or -1 for none."""
    times = wanted["time_utc"].to_numpy().astype("M8[s]")
    step = np.searchsorted(grid.times, times).clip(max=len(grid.times) - 1)
    step[grid.times[step] != times] = -1
    for name, corner in corners(grid.kind).items():
        rows = np.flatnonzero(wanted[name].to_numpy())
        lat_deg, lon_deg = wanted.select(corner).to_numpy()[rows].T
        yield rows, step[rows], grid.lat.find(lat_deg), grid.lon.find(lon_deg)


def _slab_length(grid: Grid) -> int:
    return grid.time_chunk * -(-_LEAST_HOURS // grid.time_chunk)


def _days(grid: Grid, steps: Ints) -> Ints:
    return grid.times[steps].astype("M8[D]").astype(np.int64)


def _patches(grid: Grid, held: pl.DataFrame) -> pl.DataFrame:
    """Per block, chunk in time, day and 5° square, the first and last step, row and column."""
    side = round(_PATCH_DEG / GRID_DEG[grid.kind])
    keys = (*_BLOCK, "chunk", "day", "north", "east")
    low, high = pl.col(_BOUNDS).min(), pl.col(_BOUNDS).max().name.prefix("last_")
    parts = []
    for _, step, row, column in _corners(grid, held):
        index = grid.time_index[step]
        block = (index // _slab_length(grid), grid.lat.tile_of(row), grid.lon.tile_of(column))
        patch = (index // grid.time_chunk, _days(grid, step), row // side, column // side)
        nodes = pl.DataFrame(
            dict(zip((*keys, *_BOUNDS), (*block, *patch, step, row, column), strict=True))
        )
        parts.append(nodes.group_by(keys).agg(low, high))
    return pl.concat(parts).group_by(keys).agg(low, pl.col("^last_.*$").max())


def _block(grid: Grid, patches: pl.DataFrame) -> Block:
    slab, row_tile, column_tile = patches.select(_BLOCK).row(0)
    bounds = np.array([slab, slab + 1]) * _slab_length(grid)
    steps = np.arange(*np.searchsorted(grid.time_index, bounds))
    # Whole days, as far as they cost no further chunk: a later log then often needs nothing.
    used = np.isin(_days(grid, steps), patches["day"].to_numpy())
    used &= np.isin(grid.time_index[steps] // grid.time_chunk, patches["chunk"].to_numpy())
    if STEP_H[grid.kind] > 1:  # a lone step would be taken for an hour
        for run in runs(grid, steps[used]):
            if len(run) == 1:
                used |= (abs(steps - run) == 1) & (_days(grid, steps) == _days(grid, run))
    cuts = []
    for run in runs(grid, steps[used]):
        own = patches.filter(pl.col("step") <= run[-1], pl.col("last_step") >= run[0])
        for chosen in boxes.group(grid.kind, _in_degrees(grid, own)) if own.height else ():
            box, days = own[chosen], _days(grid, run)
            first, last = np.sort(box["day"].to_numpy())[[0, -1]]
            cuts.append(
                Cut(
                    run[(days >= first) & (days <= last)],
                    _nodes(grid.lat, row_tile, box["row"], box["last_row"]),
                    _nodes(grid.lon, column_tile, box["column"], box["last_column"]),
                )
            )
    return Block(row_tile, column_tile, steps[used], tuple(cuts))


def _in_degrees(grid: Grid, patches: pl.DataFrame) -> NDArray:
    """As `boxes.group` takes them. Only differences matter to it, so nodes count from 0°."""
    sides = patches.select("last_row", "column", "row", "last_column").to_numpy()
    return np.column_stack([patches["day"], sides * GRID_DEG[grid.kind]])


def _nodes(line: Line, tile: int, first: pl.Series, last: pl.Series) -> slice:
    """At least two, within the tile."""
    start = min(int(first.to_numpy().min()), line.nodes(tile).stop - 2)
    return slice(start, max(int(last.to_numpy().max()) + 1, start + 2))
