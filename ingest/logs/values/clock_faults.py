"""Rows whose date cannot be right: a stray year, a clock that was reset, a GPS week roll-over."""

import numpy as np
from numpy.typing import NDArray

from ingest.logs.findings import Findings, lines_text
from ingest.logs.series import DAY_US, HOUR_US, median
from ingest.logs.values.date_cells import is_in_name

# GPS counts weeks in ten bits, so an old receiver falls back by 1024 weeks.
_ROLL_OVER_US = 7168 * DAY_US
_JUMP_US = 2 * DAY_US
_FAR_US = 300 * DAY_US
# Where clocks start again: the GPS epoch, and else a New Year's Day.
_GPS_EPOCH = np.datetime64("1980-01-06")


def mend_clock(
    time_us: NDArray, lines: NDArray, file_name: str, findings: Findings
) -> tuple[NDArray, NDArray | None]:
    """The times with any roll-over undone, and the rows, if any, whose date is a stray.

    `time_us` is in the file's order, with NaN where unreadable.
    """
    timed = ~np.isnan(time_us)
    times = time_us if timed.all() else time_us[timed]
    steps = np.diff(times)
    np.abs(steps, out=steps)
    has_jumps = steps.max(initial=0) > _JUMP_US
    if not has_jumps and not (len(times) and _named_after_a_roll_over(times, file_name)):
        return time_us, None
    rows = np.flatnonzero(timed)
    if not has_jumps:
        return _rolled_on(time_us, rows, lines, findings), None
    step_us = min(np.nan_to_num(median(steps[steps > 0])), 3 * HOUR_US)
    if np.any(np.abs(steps - _ROLL_OVER_US) <= max(3 * step_us, HOUR_US)):
        early = (
            times
            < times[
                np.flatnonzero(np.abs(steps - _ROLL_OVER_US) <= DAY_US)[0] + np.array([0, 1])
            ].mean()
        )
        time_us = _rolled_on(time_us, rows[early], lines, findings)
        times = time_us[rows]
    stray = np.zeros(len(time_us), bool)
    stray[rows] = _far_from_the_rest(times) | _out_of_line(times, step_us)
    return time_us, stray


def _named_after_a_roll_over(times: NDArray, file_name: str) -> bool:
    days = (times[[0, -1]] + _ROLL_OVER_US) // DAY_US
    return is_in_name(days, file_name) and not is_in_name(times[[0, -1]] // DAY_US, file_name)


def _rolled_on(time_us: NDArray, rows: NDArray, lines: NDArray, findings: Findings) -> NDArray:
    findings.warn(
        "clock_rolled_over",
        "Some dates are early by exactly 7168 days: the week number of a GPS receiver has rolled "
        "over. They are put forward by that.",
    )
    findings.notes.append(f"Rows put forward: {len(rows):,} ({lines_text(lines[rows])}).")
    mended = time_us.copy()
    mended[rows] += _ROLL_OVER_US
    return mended


def _periods(times: NDArray, apart_us: float) -> NDArray:
    """For each row, the number of its period in time order. Periods lie `apart_us` apart."""
    ordered = np.sort(times)
    return np.searchsorted(ordered[1:][np.diff(ordered) > apart_us], times, side="right")


def _far_from_the_rest(times: NDArray) -> NDArray:
    """Rows most of a year from all others, if they are few or start where a reset clock does."""
    period = _periods(times, _FAR_US)
    sizes = np.bincount(period)
    stray = (sizes <= 3) & (sizes.max() >= 4 * sizes)
    for number in range(len(sizes) - 1):
        own = times[period == number]
        start = np.datetime64(int(own.min()), "us")
        since = min(start - start.astype("datetime64[Y]"), abs(start - _GPS_EPOCH))
        years_early = (times.max() - own.max()) / (365 * DAY_US)
        # A record may well start on New Year's Day, but then it comes first and goes on.
        is_out_of_place = period[0] != number or own.max() - own.min() < _JUMP_US
        is_reset = since <= np.timedelta64(1, "h") and is_out_of_place
        is_reset &= own.max() - own.min() < _FAR_US
        stray[number] |= is_reset and years_early > 5
    return stray[period]


def _out_of_line(times: NDArray, step_us: float) -> NDArray:
    """Rows that leave the file's sequence for another date, and whose own place stays empty."""
    edges = np.r_[0, np.flatnonzero(np.abs(np.diff(times)) > _JUMP_US) + 1, len(times)]
    first, last, count = edges[:-1], edges[1:] - 1, np.diff(edges)
    stray = np.zeros(len(times), bool)
    if len(count) > max(20, len(times) / 10):
        return stray  # The file is not in time order.
    for n in range(1, len(count) - 1):
        before, after = times[last[n - 1]], times[first[n + 1]]
        if min(before, after) <= times[first[n]] <= max(before, after):
            continue
        # Were they a voyage filed in the wrong place, they would not have left so exact a hole.
        missing = abs(after - before) / step_us - 1
        fills_it = abs(missing - count[n]) <= (3 if count[n] <= 3 else 1 + count[n] / 50)
        around = count[max(n - 3, 0) : n][::-2].sum() + count[n + 1 : n + 4 : 2].sum()
        if fills_it and count[n] < around:
            stray[first[n] : last[n] + 1] = True
    for short, long in ((0, 1), (-1, -2)) if len(count) > 1 else ():
        ends = times[[last[0], first[1]] if short == 0 else [last[-2], first[-1]]]
        if (
            count[short] < count[long]
            and not stray[first[long]]
            and _differ_in_the_year_only(ends, step_us)
        ):
            stray[first[short] : last[short] + 1] |= count[short] * step_us < 30 * DAY_US
    return stray


def _differ_in_the_year_only(ends: NDArray, step_us: float) -> bool:
    """Whether the second time follows the first, but for its year. New Year proves nothing."""
    instants = ends.astype(np.int64).astype("datetime64[us]")
    months = instants.astype("datetime64[M]")
    apart = (months[1] - months[0]).astype(int)
    into_month_us = (instants - months).astype(np.int64)
    return bool(apart and apart % 12 == 0 and abs(np.diff(into_month_us)[0]) <= 2 * step_us)
