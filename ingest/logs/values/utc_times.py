"""A table's times in UTC, with what had to be assumed; noon reports are turned away here."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.config.log_options import LogOptions, offset_seconds
from ingest.logs.columns.sources import Mapping, line_for
from ingest.logs.findings import Findings, shown
from ingest.logs.headers.words import spellings
from ingest.logs.headers.zones import ZONE
from ingest.logs.series import HOUR_US
from ingest.logs.tables.table import Table
from ingest.logs.values.date_cells import AmbiguousDateError
from ingest.logs.values.time_cells import Times, parse_times, to_utc

_NOON_SIGNS = (
    *("noon", "telegram", "reporttype", "hoursslc", "timesteamed", "steamingtime", "steaminghours"),
    *("sincelastreport", "cons24h", "forob", "hforob", "mgorob"),
)
_LEAST_ROWS = 10
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def read_times(
    table: Table, mapping: Mapping, options: LogOptions, findings: Findings, any_step: bool
) -> tuple[NDArray, str] | None:
    """Microseconds since 1970, NaN where unreadable, and their form. None once refused."""
    source = (mapping.get("time_utc") or mapping["date"])[0]
    date = mapping["date"][0] if {"time_utc", "date"} <= mapping.keys() else None
    cells, dates = table.columns[source.index], table.columns[date.index] if date else None
    order = (date or source).meaning.date_order or options.date_order
    try:
        times = parse_times(cells, dates, unit=source.unit, order=order, file_name=table.name)
    except AmbiguousDateError as doubt:
        if any_step or not _refuse_if_coarse(
            table, parse_times(cells, dates, order="dmy"), findings
        ):
            ways = " or ".join(f"{day.day} {day:%B %Y}" for day in doubt.readings.values())
            first, *others = doubt.readings or _ORDERS
            findings.refuse(
                f"the date {shown(doubt.example)} could be {ways}, and nothing in the file says "
                f"whether day or month comes first. For {_ORDERS[first]},",
                keys=(f'date_order = "{first}"', *(f'# or: date_order = "{o}"' for o in others)),
            )
        return None
    unreadable = np.isnan(times.us)
    # A clock that is lost for most of a file does not cost the hours in which it ran.
    n_unreadable = unreadable.sum() - times.n_lost * (np.sum(~unreadable) >= _LEAST_ROWS)
    if 2 * n_unreadable > len(unreadable) and (len(unreadable) > 2 or unreadable.all()):
        row = int(np.argmax(unreadable))
        cell = " ".join(str(column[row] or "") for column in (dates, cells) if column is not None)
        findings.refuse(
            f"{shown(source.header)} is {shown(cell)}, which is not a date and time between 1980 "
            "and 2100. Write times like 2020-03-01T12:00:00Z, or, if they are in other columns,",
            'time_utc = { name = "..." }',
            '# if the date is apart: date = { name = "..." }',
            row=int(table.lines[row]),
        )
        return None
    if not any_step and _refuse_if_coarse(table, times, findings):
        return None
    if times.assumed_order:
        cause = (
            f"Dates are taken as {_ORDERS[times.assumed_order]}, as is the custom for their form."
        )
        other = "ymd" if times.assumed_order == "mdy" else "mdy"
        findings.assume("date_order_assumed", f"{cause} If not,", keys=(f'date_order = "{other}"',))
    stated = source.meaning.zone or (date.meaning.zone if date else None)
    utc_us = _in_utc(times, stated, table, mapping, options, findings)
    if utc_us is None:
        return None
    if not times.zoned.all() and _is_put_back(utc_us):
        findings.warn(
            "clock_put_back",
            "The clock steps back by an hour, as ship's time does when going west. Weather is "
            "then looked up for the wrong hour. Export the log in UTC.",
        )
    return utc_us, times.form


def _in_utc(
    times: Times,
    stated: str | None,
    table: Table,
    mapping: Mapping,
    options: LogOptions,
    findings: Findings,
) -> NDArray | None:
    """`stated` is the zone in the header, or "local". A sign of another zone is never ignored."""
    if (times.zoned | np.isnan(times.us)).all():
        return times.us
    if stated not in (None, "local"):
        return to_utc(times, str(stated))
    offsets = mapping.get("utc_offset")
    offset_us = _offsets_us(table.columns[offsets[0].index]) if offsets else np.zeros(1)
    if offsets and (stated or "utc_offset" in options.columns):
        return np.where(times.zoned, times.us, times.us - offset_us)
    if options.time_zone:
        return to_utc(times, options.time_zone)
    in_title = ZONE.search(table.title)
    if offsets and (np.abs(offset_us) > 0).any():
        findings.refuse(
            f"the times may be UTC, or local with their offset in {shown(offsets[0].header)}. "
            'If they are UTC, set time_zone = "UTC" for the vessel. If they are local,',
            line_for(mapping, "utc_offset"),
        )
    elif stated or times.zoned.any() or (in_title and offset_seconds(in_title[0])):
        why = "are local" if stated else "give an offset from UTC in some rows only"
        findings.refuse(
            f"the times {f'stand under a title that says {in_title[0]}' if in_title else why}, "
            "and a wrong zone would shift all weather. With the zone of their clock,",
            keys=(f'time_zone = "{in_title[0] if in_title else "+08:00"}"',),
        )
    else:
        findings.assume(
            "utc_assumed",
            "Times state no zone and are taken as UTC. To confirm it, or to give their zone,",
            keys=('time_zone = "UTC"',),
        )
        return times.us
    return None


def _offsets_us(cells: pl.Series) -> NDArray:
    """Offsets written as "+08:00", "UTC-3" or in hours."""
    text = cells.cast(pl.String).str.strip_chars().fill_null("")
    seconds = {cell: offset_seconds(cell) for cell in text.unique()}
    written_s = text.replace_strict(seconds, return_dtype=pl.Float64)
    hours = text.str.replace(",", ".").cast(pl.Float64, strict=False)
    offset_s = written_s.fill_null(hours * 3600).to_numpy()
    return np.where(np.abs(offset_s) <= 14 * 3600, offset_s * 1e6, np.nan)


def _is_put_back(time_us: NDArray) -> bool:
    """Whether a log that is otherwise in order goes back by an hour, less its step."""
    steps_us = np.diff(time_us)
    back = steps_us[steps_us < 0]
    if not 0 < len(back) < len(steps_us) / 20:
        return False
    return bool(np.any(np.abs(back + HOUR_US - np.nanmedian(steps_us)) < HOUR_US / 240))


def _refuse_if_coarse(table: Table, times: Times, findings: Findings) -> bool:
    us = times.us[~np.isnan(times.us)]
    steps_us = np.diff(us)
    if not (steps_us > 0).all():
        steps_us = np.diff(np.unique(us))
    if not times.has_clock and len(us) > 3 * (len(steps_us) + 1) and not table.was_long:
        findings.refuse(
            "the rows have a date but no time of day. If that is in another column,",
            'time_utc = { name = "..." }',
        )
        return True
    slow = steps_us > 3 * HOUR_US
    if times.has_clock and 2 * slow.sum() <= len(slow) and len(slow):
        return False
    letters = "".join("".join(spellings(header)) + " " for header in table.headers)
    # Two or three stray rows of a fast log are not a report.
    daily = len(slow) > 2 or (len(slow) and np.median(steps_us) > 20 * HOUR_US)
    if times.has_clock and not daily and not any(sign in letters for sign in _NOON_SIGNS):
        return False
    step = f", with a row every {np.median(steps_us) / HOUR_US:.0f} h," if len(slow) else ""
    findings.is_noon_report = True
    findings.refusals.clear()
    findings.refuse(
        f"this{step} looks like noon reports. Noon reports are too coarse: a daily mean speed "
        "cannot be set against one moment's weather. Export the ship's automatic log, with a "
        "row every few minutes."
    )
    return True
