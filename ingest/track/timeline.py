"""A fleet's frame of blocks as one set of arrays per vessel, and where its gaps are.

Tracks and filters work on one vessel at a time. No result can then depend on another vessel,
and a month of one vessel fits the processor's cache.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

BLOCK_S = 600.0
HOUR_S = 3600.0
LONGEST_STEP_S = 3 * HOUR_S
MAKING_WAY_KT = 3.0
"""Above what a speed log reads at a berth or at anchor in a tideway."""


@dataclass(frozen=True)
class Timeline:
    """One vessel's blocks in time order. `log["stw_kt"]` is a channel, NaN where unknown."""

    vessel_id: str
    rows: slice
    block_s: Floats
    channels: Mapping[str, Floats]

    def __getitem__(self, name: str) -> Floats:
        return self.channels[name][self.rows]

    def __len__(self) -> int:
        return len(self.block_s)

    @cached_property
    def time_s(self) -> Floats:
        """The mean time of each block's rows, in seconds since 1970."""
        return self.block_s + first_known(self["mean_s"], BLOCK_S / 2)

    @cached_property
    def stretch(self) -> Indices:
        """A number that blocks share when no gap lies between them.

        A gap is a step half as long again as the median of the seven steps around it, so a log
        with one row an hour has none, and a 10-minute log has one where a block is missing.
        """
        step_s = np.diff(self.time_s)
        skips = np.flatnonzero(np.diff(self.block_s) > BLOCK_S)
        first = np.clip(skips - 3, 0, max(len(step_s) - 7, 0))
        usual_s = np.sort(step_s.take(first[:, None] + np.arange(7), mode="wrap"), axis=1)[:, 3]
        gap = np.zeros(len(self), dtype=bool)
        gap[skips + 1] = step_s[skips] > np.minimum(1.5 * usual_s, LONGEST_STEP_S + BLOCK_S)
        return np.cumsum(gap)

    @cached_property
    def linked(self) -> Flags:
        """For each pair of successive blocks, whether no gap parts them."""
        return np.diff(self.stretch) == 0

    @cached_property
    def speed_kt(self) -> Floats:
        """Speed through the water, else over the ground."""
        return first_known(self["stw_kt"], self["sog_kt"])

    @cached_property
    def top_speed_kt(self) -> Floats:
        """The larger of the two speeds, which one dead sensor cannot pull down."""
        return np.fmax(self["stw_kt"], self["sog_kt"])


def timelines(frame: pl.DataFrame, channels: Iterable[str]) -> Iterator[Timeline]:
    """Split a frame, sorted by vessel and time. A channel that it lacks reads as unknown."""
    unknown = np.full(frame.height, np.nan)
    arrays = {
        name: frame[name].cast(pl.Float64).to_numpy()
        if name in frame.columns and frame[name].null_count() < frame.height
        else unknown
        for name in {"mean_s", "stw_kt", "sog_kt", *channels}
    }
    block_s = frame["time_utc"].dt.epoch("us").to_numpy() / 1e6
    start = 0
    for length, vessel_id in frame["vessel_id"].rle().struct.unnest().iter_rows():
        rows = slice(start, start + length)
        yield Timeline(vessel_id, rows, block_s[rows], arrays)
        start += length


def first_known(values: Floats, fallback: Floats | float) -> Floats:
    """`values`, with `fallback` in place of NaN."""
    return np.where(np.isnan(values), fallback, values)


def runs(flags: Flags) -> tuple[Indices, Indices]:
    """Start and stop (one past the end) of each run of true values."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2]


def within(starts: Indices, stops: Indices, length: int) -> Flags:
    """True inside any of the half-open ranges."""
    depth = np.bincount(starts, minlength=length + 1) - np.bincount(stops, minlength=length + 1)
    return np.cumsum(depth[:-1]) > 0


def lasting(flags: Flags, log: Timeline, seconds: float) -> Flags:
    """The runs of true values that cover at least `seconds`."""
    if not flags.any():
        return flags
    starts, stops = runs(flags)
    long = log.block_s[stops - 1] - log.block_s[starts] + BLOCK_S >= seconds
    return within(starts[long], stops[long], len(flags))


def running_total(values: NDArray) -> NDArray:
    """Sums of the first 0, 1, ... n values, so that a range's sum is one subtraction."""
    return np.concatenate(([0], np.cumsum(values)))


def turn_deg(angle_deg: Floats) -> Floats:
    """A difference of two angles, taken the short way round."""
    return angle_deg - 360 * np.rint(angle_deg / 360)
