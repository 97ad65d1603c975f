"""Numbers that are not readings: sentinels, and values that no sensor can give."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ingest.channels import CIRCULAR, DRAUGHTS, MEASURED
from ingest.logs.columns.sources import Source, line_of, listed
from ingest.logs.findings import Findings
from ingest.logs.series import median, turn_deg

_ALWAYS = (-99999, -32768, -32767, -9999.9, -9999, -8888, -999.99, -999.9, -999.25, -999)
# These can be readings too: 8888 kW is.
_DOUBTFUL = (
    *(-99, -99.9, -1, 999, 999.9, 999.99, 8888, 9999, 9999.9, 9999.99),
    *(32767, 65535, 88888, 99999, 999999),
)
_ALSO_DOUBTFUL = {
    **dict.fromkeys(("wind_rel_speed_ms", "rudder_deg"), (99, 99.9, 99.99)),
    **dict.fromkeys(("stw_kt", "sog_kt"), (99, 99.9, 102.3)),
    "cog_deg": (360,),
}


def without_sentinels(
    channel: str, values: NDArray, missing: list[float], findings: Findings
) -> NDArray:
    """`values`, in time order and in the file's unit, with NaN for every sentinel."""
    low, high = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
    if low < -1e15 or high > 1e15:
        values = findings.remove(channel, values, np.abs(values) > 1e15)
    for sentinel in (*_ALWAYS, *missing):
        if low <= sentinel <= high:
            values = findings.remove(channel, values, values == sentinel)
    for sentinel in (*_DOUBTFUL, *_ALSO_DOUBTFUL.get(channel, ())):
        if low <= sentinel <= high and (equal := values == sentinel).any():
            values = findings.remove(channel, values, _stands_apart(channel, values, equal))
    return values


def _stands_apart(channel: str, values: NDArray, equal: NDArray) -> NDArray:
    """Those of the `equal` rows that are unlike the readings on both sides, or repeat too long."""
    rows, others = np.flatnonzero(equal), np.flatnonzero(~equal & ~np.isnan(values))
    value = values[rows[0]]
    is_angle = channel in CIRCULAR or channel == "rudder_deg"
    if value == -1 and channel in ("rudder_deg", "trim_m"):
        return np.zeros_like(equal)
    if not len(others):
        return equal
    if is_angle and -100 < value < 0 and (values[others] < 0).any() and channel != "rudder_deg":
        return np.zeros_like(equal)
    after = np.searchsorted(others, rows)
    sides = values[others[np.clip([after - 1, after], 0, len(others) - 1)]]
    if is_angle:
        unlike = (turn_deg(sides - value) > 20).all(axis=0)
    else:
        # As near to a neighbour as the readings are to each other, or within 1 %.
        noise = np.nan_to_num(median(np.abs(np.diff(values[others]))))
        reach = max(min(4 * noise, 0.12 * abs(value)), 0.01 * abs(value), 3.0)
        unlike = (np.abs(sides - value) > reach).all(axis=0)
        if channel not in DRAUGHTS and value != -1:
            unlike |= np.bincount(after)[after] >= 4
    apart = np.zeros_like(equal)
    apart[rows[unlike]] = True
    return apart


def within_range(
    channel: str, values: NDArray, sources: Sequence[Source], findings: Findings
) -> NDArray:
    """`values` without the impossible. If a power of ten explains those, the rest is wrong too."""
    known = MEASURED[channel]
    if not np.fmin.reduce(values) < known.low and not np.fmax.reduce(values) > known.high:
        return values
    wrong = (values < known.low) | (values > known.high)
    # An echo sounder finds no bottom for weeks, and a sentinel has one value.
    many = channel != "depth_m" and 4 * wrong.sum() > np.isfinite(values).sum()
    if many and sources and len(np.unique(values[wrong])) > 3:
        low, high = np.nanquantile(values, [0.02, 0.98])
        for scale in (0.1, 0.01, 0.001):
            if known.low <= low * scale and high * scale <= known.high:
                findings.leave_out(
                    channel,
                    "column_left_out",
                    f"{listed(sources)} is left out: many of its values are no possible "
                    f"{known.label}. If it counts in steps of {scale:g},",
                    line_of(channel, sources, scale=scale * sources[0].scale),
                )
                wrong = np.ones_like(wrong)
                break
    return findings.remove(channel, values, wrong)
