"""Ten-minute blocks: their columns, and how the blocks of several files become one series."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.channels import CIRCULAR, DEVIATIONS, STORED
from ingest.logs.series import wrapped

# `weights` holds the number of values of each stored channel, then the length of the mean unit
# vector of each circular one. Only blocks that another file might continue carry it.
# The lists are stored, so a change to either set of channels needs a migration of them.
BLOCK_SCHEMA = pl.Schema(
    {
        "vessel_id": pl.String(),
        "time_utc": pl.Datetime("us"),
        **dict.fromkeys([*STORED, *DEVIATIONS, "position_resolution_deg"], pl.Float64()),
        "n_rows": pl.Int32(),
        **dict.fromkeys(["first_s", "mean_s", "last_s"], pl.Float64()),
        "weights": pl.List(pl.Float64()),
        "position_repair": pl.String(),
    }
)

_KEY = ["vessel_id", "time_utc"]
_WEIGHTS = len(STORED) + len(CIRCULAR)
_DEVIATION_OF = {channel: name for name, channel in DEVIATIONS.items()}


def circular_variance_deg2(resultant: NDArray) -> NDArray:
    """Variance of angles whose mean unit vector has this length: -2 ln R (Mardia and Jupp)."""
    return np.abs(2 * np.log(np.clip(resultant, 1e-12, 1.0))) * (180 / np.pi) ** 2


def merge_blocks(frame: pl.DataFrame) -> pl.DataFrame:
    """One row for each vessel and block, sorted, from `BLOCK_SCHEMA` rows with a `rank`.

    Each channel comes from the highest rank that has it. Parts of a block that do not overlap
    in time are joined as if they had been one file.
    """
    frame = frame.sort([*_KEY, "rank"], descending=[False, False, True], maintain_order=True)
    same = pl.all_horizontal(pl.col(key) == pl.col(key).shift() for key in _KEY)
    repeats = frame.select(same.fill_null(False)).to_series()
    frame = frame.select(BLOCK_SCHEMA.names())
    if not repeats.any():
        return frame
    shared = repeats | repeats.shift(-1, fill_value=False)
    joined = _join(frame.filter(shared), np.flatnonzero(~repeats.filter(shared).to_numpy()))
    return pl.concat([frame.filter(~shared), joined]).sort(_KEY)


def _join(parts: pl.DataFrame, starts: NDArray) -> pl.DataFrame:
    """Join the parts of each block. They lie together, highest rank first, from `starts`."""
    sizes = np.diff(starts, append=parts.height)
    first_s, last_s = parts["first_s"].to_numpy(), parts["last_s"].to_numpy()
    n_rows = parts["n_rows"].to_numpy()
    present = np.column_stack([parts.select(pl.col(*STORED).is_not_null()).to_numpy(), n_rows > 0])
    taken = _choose(present, first_s, last_s, starts, sizes)

    weights = np.ones((parts.height, _WEIGHTS))
    weights[:, : len(STORED)] = n_rows[:, None]
    if (given := parts["weights"].is_not_null().to_numpy()).any():
        weights[given] = parts["weights"].drop_nulls().list.to_array(_WEIGHTS).to_numpy()

    columns: dict[str, NDArray] = {}
    counts = np.add.reduceat(weights[:, : len(STORED)] * taken[:, :-1], starts)
    for index, channel in enumerate(STORED):
        count = weights[:, index] * taken[:, index]
        resultant = weights[:, len(STORED) + CIRCULAR.index(channel)] if channel in CIRCULAR else 1
        columns |= _join_channel(parts, channel, count, resultant, starts, sizes)

    timed, placed = taken[:, -1], taken[:, 0]
    columns["n_rows"] = np.add.reduceat(n_rows * timed, starts)
    elapsed_s = np.add.reduceat(parts["mean_s"].to_numpy() * n_rows * timed, starts)
    columns["mean_s"] = elapsed_s / columns["n_rows"]
    columns["first_s"] = np.fmin.reduceat(np.where(timed, first_s, np.nan), starts)
    columns["last_s"] = np.fmax.reduceat(np.where(timed, last_s, np.nan), starts)
    resolution_deg = np.where(placed, parts["position_resolution_deg"].to_numpy(), np.nan)
    columns["position_resolution_deg"] = np.fmin.reduceat(resolution_deg, starts)
    repaired = (placed | timed) & parts["position_repair"].is_not_null().to_numpy()
    repair_row = np.fmin.reduceat(np.where(repaired, np.arange(parts.height), np.nan), starts)
    repair = parts["position_repair"].gather(
        pl.Series(repair_row, nan_to_null=True).cast(pl.UInt32)
    )
    resultants = [columns.pop(f"{channel} resultant") for channel in CIRCULAR]
    joined_weights = pl.Series("weights", np.column_stack([counts, *resultants])).arr.to_list()
    return (
        parts.select(_KEY)[starts]
        .with_columns(pl.Series(name, values, nan_to_null=True) for name, values in columns.items())
        .with_columns(repair, joined_weights)
        .select(BLOCK_SCHEMA.names())
        .cast(BLOCK_SCHEMA)
    )


def _choose(
    present: NDArray, first_s: NDArray, last_s: NDArray, starts: NDArray, sizes: NDArray
) -> NDArray:
    """Parts by channels: True where a part has the channel and no chosen higher part overlaps."""
    taken = present.copy()
    for depth in range(1, sizes.max()):
        lower = starts[sizes > depth] + depth
        for above in range(1, depth + 1):
            higher = lower - above
            overlap = (first_s[lower] <= last_s[higher]) & (first_s[higher] <= last_s[lower])
            taken[lower] &= ~(taken[higher] & overlap[:, None])
    return taken


def _join_channel(
    parts: pl.DataFrame,
    channel: str,
    count: NDArray,
    resultant: NDArray | int,
    starts: NDArray,
    sizes: NDArray,
) -> dict[str, NDArray]:
    """Mean, deviation and resultant of one channel over the parts that have a `count`."""
    used = count > 0
    total = np.add.reduceat(count, starts)
    total[total == 0] = np.nan
    alone = np.add.reduceat(used, starts, dtype=np.int64) == 1

    def pooled(values: NDArray) -> NDArray:
        return np.add.reduceat(np.where(used, values * count, 0.0), starts) / total

    def keep_if_alone(original: NDArray, joined: NDArray) -> NDArray:
        return np.where(alone, np.add.reduceat(np.where(used, original, 0.0), starts), joined)

    values = parts[channel].to_numpy()
    columns = {}
    if channel in CIRCULAR:
        east = pooled(resultant * np.sin(np.radians(values)))
        north = pooled(resultant * np.cos(np.radians(values)))
        mean = wrapped(channel, np.degrees(np.arctan2(east, north)))
        within = pooled(circular_variance_deg2(np.asarray(resultant)))
        between = circular_variance_deg2(np.hypot(east, north)) - within
        columns[f"{channel} resultant"] = np.nan_to_num(np.hypot(east, north), nan=1.0)
    else:
        mean = pooled(values)
        between = pooled((values - np.repeat(mean, sizes)) ** 2)
    columns[channel] = keep_if_alone(values, mean)
    if name := _DEVIATION_OF.get(channel):
        deviation = parts[name].to_numpy()
        variance = np.maximum(pooled(np.nan_to_num(deviation) ** 2) + between, 0.0)
        columns[name] = keep_if_alone(deviation, np.sqrt(variance))
    return columns
