"""Rows to ten-minute blocks: plain means, angles and longitude as unit vectors."""

from functools import lru_cache

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.channels import CIRCULAR, DEVIATIONS, STORED
from ingest.logs.blocks.merging import BLOCK_SCHEMA, circular_variance_deg2
from ingest.logs.series import BLOCK_US, block_starts, wrapped

WILD_FIX_REPAIR = "wild_fix_dropped"

_DEVIATION_OF = {channel: name for name, channel in DEVIATIONS.items()}
_NO_BLOCKS = pl.DataFrame(schema=BLOCK_SCHEMA)


def average(
    vessel_id: str,
    time_us: NDArray,
    values: dict[str, NDArray],
    resolution_deg: float | None,
    wild_fixes: NDArray,
) -> pl.DataFrame:
    """Blocks of one vessel from clean, sorted rows, in which NaN is a missing value.

    Deviations divide by n, as ISO 19030-2 does, and include any that the rows state themselves.
    """
    if not len(time_us):
        return _NO_BLOCKS.clone()
    starts = block_starts(time_us)
    sizes = np.diff(starts, append=len(time_us))
    start_us = time_us[starts] // BLOCK_US * BLOCK_US
    columns: dict[str, pl.Series] = {}
    if len(starts) == len(time_us):
        numbers = {name: values[name] for name in STORED if name in values}
        for name, channel in DEVIATIONS.items():
            if name in values and channel in values:
                numbers[name] = np.where(np.isnan(values[channel]), np.nan, values[name])
        numbers |= dict.fromkeys(("first_s", "mean_s", "last_s"), (time_us - start_us) / 1e6)
    else:
        numbers, weights = _means(values, starts, sizes)
        elapsed_s = time_us % BLOCK_US / 1e6
        numbers["first_s"], numbers["last_s"] = elapsed_s[starts], elapsed_s[starts + sizes - 1]
        numbers["mean_s"] = np.add.reduceat(elapsed_s, starts) / sizes
        at = np.flatnonzero(_beside_a_gap(time_us, starts) & (sizes > 1))
        if len(at):
            lists = pl.Series("weights", np.column_stack([w[at] for w in weights])).arr.to_list()
            row = np.full(len(starts), np.nan)
            row[at] = np.arange(len(at))
            columns["weights"] = lists.gather(pl.Series(row, nan_to_null=True).cast(pl.UInt32))
    if resolution_deg is not None and "lat_deg" in numbers:
        numbers["position_resolution_deg"] = numbers["lat_deg"] * 0 + resolution_deg
    if len(wild_fixes):
        repaired = np.unique(np.searchsorted(starts, wild_fixes, side="right") - 1)
        repairs = pl.Series("position_repair", dtype=pl.String).clear(len(starts))
        columns["position_repair"] = repairs.scatter(repaired, WILD_FIX_REPAIR)
    for name, array in numbers.items():
        columns[name] = pl.Series(name, array, nan_to_null=bool(np.isnan(array).any()))
    columns["vessel_id"] = pl.Series("vessel_id", [vessel_id]).new_from_index(0, len(starts))
    columns["time_utc"] = pl.Series("time_utc", start_us).cast(pl.Datetime("us"))
    columns["n_rows"] = pl.Series("n_rows", sizes.astype(np.int32))
    lacking = {name: dtype for name, dtype in BLOCK_SCHEMA.items() if name not in columns}
    nulls = {dtype: _nulls(dtype, len(starts)) for dtype in set(lacking.values())}
    columns |= {name: nulls[dtype].alias(name) for name, dtype in lacking.items()}
    return pl.DataFrame([columns[name] for name in BLOCK_SCHEMA])


@lru_cache(maxsize=16)
def _nulls(dtype: pl.DataType, length: int) -> pl.Series:
    """A column that a log lacks. All such share their memory, and are never written to."""
    return pl.Series(dtype=dtype).clear(length)


def _means(
    values: dict[str, NDArray], starts: NDArray, sizes: NDArray
) -> tuple[dict[str, NDArray], list[NDArray]]:
    """Means and deviations by name, and the columns of `weights`."""
    numbers = {}
    counts = dict.fromkeys(STORED, np.zeros(len(starts)))
    resultants = dict.fromkeys(CIRCULAR, np.ones(len(starts)))
    for channel in STORED.keys() & values.keys():
        rows = values[channel]
        known = ~np.isnan(rows)
        count = counts[channel] = np.add.reduceat(known, starts, dtype=np.float64)
        # Measured from the block's least value, a constant channel keeps its value exactly.
        least = np.fmin.reduceat(rows, starts)
        excess = rows - np.repeat(least, sizes)
        if channel in CIRCULAR:
            across = _mean(np.sin(np.radians(excess)), known, count, starts)
            along = _mean(np.cos(np.radians(excess)), known, count, starts)
            numbers[channel] = wrapped(channel, least + np.degrees(np.arctan2(across, along)))
            resultants[channel] = np.nan_to_num(np.hypot(across, along), nan=1.0)
        else:
            shift = _mean(excess, known, count, starts)
            numbers[channel] = least + shift
        if name := _DEVIATION_OF.get(channel):
            if channel in CIRCULAR:
                variance = circular_variance_deg2(resultants[channel])
            else:
                variance = np.maximum(_mean(excess**2, known, count, starts) - shift**2, 0.0)
            defined = count > 1
            if name in values:
                logged = known & ~np.isnan(values[name])
                variance = variance + _mean(values[name] ** 2, logged, count, starts)
                defined |= np.logical_or.reduceat(logged, starts)
            numbers[name] = np.where(defined, np.sqrt(variance), np.nan)
    return numbers, [*counts.values(), *resultants.values()]


def _mean(rows: NDArray, known: NDArray, count: NDArray, starts: NDArray) -> NDArray:
    return np.add.reduceat(np.where(known, rows, 0.0), starts) / np.where(count, count, np.nan)


def _beside_a_gap(time_us: NDArray, starts: NDArray) -> NDArray:
    """Blocks at an end of the log or of a gap in it: another file may hold more of their rows."""
    steps = np.diff(time_us)
    gap = steps[starts[1:] - 1] > 1.4 * np.median(steps)
    return np.r_[True, gap] | np.r_[gap, True]
