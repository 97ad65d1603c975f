"""Fuel meters of any kind as one flow: rates, running counters, and amounts for each row."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ingest.channels import FUEL_AMOUNTS
from ingest.logs.columns.sources import Source
from ingest.logs.findings import Findings
from ingest.logs.series import HOUR_US, median, varies

# Round figures for fuel at the meter: gas oil at 15 to 40 °C, and heavy fuel heated for injection.
_GAS_OIL_KG_L, _OTHER_KG_L = 0.85, 0.9
_GAP_IN_STEPS = 3
_TELLING_RISES = 20


def counts_up(values: NDArray) -> bool:
    """Whether a column is a running counter: it rises, and hardly ever falls."""
    known = values[values > 0]
    steps = np.diff(known)
    rises = steps[steps > 0]
    falls = int(np.sum(steps < 0))
    # One fall may be a reset, even in a short log.
    return len(rises) > 0 and falls <= max(len(rises) / 20, len(rises) > 5)


def with_kind(source: Source, values: NDArray) -> Source:
    """A meter that states no unit is a counter in kg if it is called so, or rises for long."""
    if source.unit_from != "assumed":
        return source
    rises = np.sum(np.diff(values[values > 0]) > 0) if counts_up(values) else 0
    # In port a counter stands still, at a reading that would pass for a flow.
    stands = source.meaning.shaft == "total" and not varies(values)
    if rises >= _TELLING_RISES or source.meaning.is_counter or stands:
        return replace(source, unit="kg")
    return source


def per_hour(source: Source, time_us: NDArray, values: NDArray, findings: Findings) -> NDArray:
    """The flow in each row, from a meter's amounts; a rate stays as it is."""
    if source.unit not in FUEL_AMOUNTS:
        return values
    flow = np.full(len(values), np.nan)
    # A counter that is in use does not read zero, and a shared time gives no rate.
    is_counter = counts_up(values) or source.meaning.is_counter or not varies(values)
    rows = np.flatnonzero(values > 0 if is_counter and np.any(values > 0) else np.isfinite(values))
    rows = rows[np.diff(time_us[rows], prepend=-1) > 0] if is_counter else rows
    if len(np.unique(time_us[rows])) < 2:
        return flow
    hours = (time_us[rows] - time_us[rows[0]]) / HOUR_US
    if is_counter:
        flow[rows] = _from_counter(hours, values[rows])
    else:
        flow[rows] = values[rows] / (
            hours[-1] / (len(rows) - 1) if _is_even(hours) else _step(hours)
        )
        cause = f"{source.name} does not count up, so it is taken as the fuel burnt in each row."
        findings.assume("fuel_per_row", cause)
    return flow


def _step(hours: NDArray) -> float:
    return median(np.diff(np.unique(hours)))


def _is_even(hours: NDArray) -> bool:
    return bool(np.diff(hours).max() <= 1.5 * _step(hours))


def _from_counter(hours: NDArray, totals: NDArray) -> NDArray:
    """Each row's flow until the next row. Nothing is known across a gap or a reset."""
    steps_h, rises = np.diff(hours), np.diff(totals)
    broken = (steps_h > _GAP_IN_STEPS * median(steps_h)) | (rises < 0)
    # A counter that dips comes back with the next row.
    broken[1:] |= (rises[:-1] < 0) & (rises[1:] >= -rises[:-1])
    flow = np.where(broken, np.nan, rises / steps_h)
    ticks = np.flatnonzero((rises > 0) & ~broken)
    if len(ticks) > 1 and (hold := median(np.diff(ticks).astype(float))) > 1:
        flow = np.where(broken, np.nan, _between_ticks(hours, rises, ticks, int(hold)))
    flow = np.append(flow, np.nan)
    # The last row before a break or the end has only the flow that led to it.
    return np.where(np.isnan(flow), np.r_[np.nan, flow[:-1]], flow)


def _between_ticks(hours: NDArray, rises: NDArray, ticks: NDArray, hold: int) -> NDArray:
    """A coarse counter's flow: each tick is spread over the rows since the one before it.

    `hold` is the usual number of rows. After many times that, the engine has stood still.
    """
    since = np.maximum(np.r_[ticks[0] - hold, ticks[:-1]], ticks - 10 * hold) + 1
    rates = rises[ticks] / (hours[ticks + 1] - hours[np.maximum(since, 0)])
    if since[0] < 0:
        rates[0] = rates[1]
    rows = np.arange(len(rises))
    tick = np.minimum(np.searchsorted(ticks, rows), len(ticks) - 1)
    still = (rows < since[tick]) | (rows > ticks[-1] + 2 * hold)
    return np.where(still, 0.0, rates[tick])


def density_kg_l(source: Source, set_kg_l: float | None, findings: Findings) -> float:
    if set_kg_l:
        return set_kg_l
    assumed = _GAS_OIL_KG_L if source.meaning.grade == "mgo" else _OTHER_KG_L
    findings.assume(
        "fuel_density_assumed",
        f"{source.name} is a volume, weighed at {assumed} kg/l. With the density at the meter,",
        keys=(f"fuel_density_kg_l = {assumed}",),
    )
    return assumed


def by_engine(sources: Sequence[Source], flows: list[NDArray]) -> list[NDArray]:
    """The flow of each engine that the headers tell apart."""
    if len(flows) == 1:
        return flows
    engines = defaultdict(list)
    for source, flow in zip(sources, flows, strict=True):
        engines[source.meaning.shaft].append((source, flow))
    return [
        total_flow([source for source, _ in own], [flow for _, flow in own])
        for own in engines.values()
    ]


def total_flow(sources: Sequence[Source], flows: list[NDArray]) -> NDArray:
    """All engines, less their return lines. A blank grade is zero, a blank engine unknown."""
    engines: dict[tuple, list[NDArray]] = defaultdict(list)
    for source, flow in zip(sources, flows, strict=True):
        meaning = source.meaning
        key = (meaning.shaft, meaning.is_return) if meaning.grade else (source.index,)
        engines[key].append(-flow if meaning.is_return else flow)
    return np.sum(
        [
            np.where(np.isnan(grades).all(axis=0), np.nan, np.nansum(grades, axis=0))
            for grades in engines.values()
        ],
        axis=0,
    )
