"""A time column, or a date and a time column, to UTC."""

import re
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.config.log_options import offset_seconds
from ingest.logs.series import DAY_US
from ingest.logs.values.date_cells import settle_days

# 1980 to 2100. A logger that has lost its clock writes 1970, 1900 or 0.
_EARLIEST_US, _LATEST_US = 3652 * DAY_US, 47482 * DAY_US

# Microseconds per count, the count at 1970-01-01, and whether the count is UTC by definition.
_COUNTS = {
    "excel": (DAY_US, 25_569, False),
    "matlab": (DAY_US, 719_529, False),
    "epoch_s": (1e6, 0, True),
    "epoch_ms": (1e3, 0, True),
    "epoch_us": (1, 0, True),
    "ticks": (0.1, 621_355_968e9, False),
    "epoch_ns": (1e-3, 0, True),
}
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T])\d\d:\d\d(:\d\d)?(\.\d+)?(Z|\+00:00)?")
_COUNT = re.compile(r"\s*\d+([.,]\d*)?([eE][-+]?\d+)?\s*")
_PARTS = (
    r"(?i)^(?:(?P<date>.*?)[\sT_,:-]+)??(?P<h>[0-9]{1,2}):(?P<m>[0-9]{1,2})"
    r"(?::(?P<s>[0-9]{1,2}(?:[.,][0-9]+)?))?\s*(?:(?P<half>[ap])\.?\s?m\.?)?"
    r"\s*\(?(?P<utc>Z|UTC|GMT)?\s*(?:(?P<oh>[+-][0-9]{1,2}):?(?P<om>[0-9]{2})?)?\)?"
    r"(?:,?\s+(?P<rest>[^:]*))?$"
)
_REWRITES = [
    (r"^(\d{8})[T _-]?(\d\d)(\d\d)(\d\d)", "${1} ${2}:${3}:${4}"),
    (r"^(\d{8})[T _-]?(\d\d)(\d\d)(Z?)$", "${1} ${2}:${3}${4}"),
    (r"^(\d{4}-\d\d-\d\d)[T _](\d\d)-(\d\d)-(\d\d)", "${1} ${2}:${3}:${4}"),
    (r"(\d\d) (\d\d?)\.(\d\d)\.(\d\d)$", "${1} ${2}:${3}:${4}"),
    (r"(\d{4}) (\d\d?)[.h](\d\d)$", "${1} ${2}:${3}"),
]


@dataclass(frozen=True)
class Times:
    """Microseconds since 1970 as floats (exact until 2255), NaN where unreadable.

    `zoned` is True where the time is UTC already, and False where it is the clock's reading.
    `n_lost` counts those of the NaN that are times, but from a logger that has lost its clock.
    """

    us: NDArray
    zoned: NDArray
    form: str
    assumed_order: str | None = None
    has_clock: bool = True
    n_lost: int = 0


def parse_times(
    cells: pl.Series,
    dates: pl.Series | None = None,
    *,
    unit: str | None = None,
    order: str | None = None,
    file_name: str = "",
) -> Times:
    """Read times, with their dates if those are apart. Raises `AmbiguousDateError`."""
    if dates is not None and not _holds_dates(cells):
        cells = _date_text(dates) + " " + _clock_text(cells)
    if isinstance(cells.dtype, pl.Datetime):
        us = cells.dt.epoch("us").cast(pl.Float64).to_numpy()
        return _times(us, cells.dtype.time_zone is not None, "timestamps")
    if cells.dtype == pl.String and (times := _from_iso(cells)):
        return times
    if (counts := _as_numbers(cells)) is not None and (times := _from_counts(counts, unit)):
        return times
    text = cells.cast(pl.Int64, strict=False) if cells.dtype.is_float() else cells
    return _from_text(text.cast(pl.String), order, file_name)


def to_utc(times: Times, zone: str) -> NDArray:
    """UTC for a clock kept in `zone`. NaN for a time that the zone skips or leaves in doubt."""
    if (offset_s := offset_seconds(zone)) is not None:
        return np.where(times.zoned, times.us, times.us - offset_s * 1e6) if offset_s else times.us
    local = pl.Series(times.us, nan_to_null=True).cast(pl.Int64).cast(pl.Datetime("us"))
    early, late = (
        local.dt.replace_time_zone(zone, ambiguous=which, non_existent="null")
        .dt.epoch("us")
        .cast(pl.Float64)
        .to_numpy()
        for which in ("earliest", "latest")
    )
    utc = early.copy()
    twice = np.flatnonzero((late > early) & ~times.zoned)
    for day in np.unique(times.us[twice] // DAY_US):
        rows = twice[times.us[twice] // DAY_US == day]
        second = _second_pass(times.us, rows)
        utc[rows] = np.nan if second is None else np.where(second, late[rows], early[rows])
    return np.where(times.zoned, times.us, utc)


def _second_pass(us: NDArray, rows: NDArray) -> NDArray | None:
    """Which rows of the hour that summer time repeats come after the clock was put back."""
    steps = np.diff(us)
    newest_first = np.sum(steps < 0) > np.sum(steps > 0)
    steps = np.diff(us[rows]) * (-1 if newest_first else 1)
    back = np.flatnonzero(steps < 0 if len(rows) > 2 else steps <= 0)
    if len(back) != 1:
        return None
    return (np.arange(len(rows)) > back[0]) != newest_first


def _times(
    us: NDArray, zoned: NDArray | bool, form: str, order: str | None = None, has_clock: bool = True
) -> Times:
    lost = (us < _EARLIEST_US) | (us >= _LATEST_US)
    us = np.where(lost, np.nan, us) if (n_lost := int(lost.sum())) else us
    return Times(us, np.broadcast_to(zoned, us.shape), form, order, has_clock, n_lost)


def _as_numbers(cells: pl.Series) -> NDArray | None:
    """The column as numbers, if most of it is numbers."""
    if cells.dtype.is_numeric():
        return cells.cast(pl.Float64).to_numpy()
    if cells.dtype != pl.String:
        return None
    sample = [cell for cell in cells.head(9).to_list() if cell] or cells.drop_nulls().head(
        9
    ).to_list()
    if 2 * sum(bool(_COUNT.fullmatch(cell)) for cell in sample) <= len(sample):
        return None
    text = cells.str.strip_chars()
    # A spreadsheet's 1.58E+12 has lost the digits that tell the time.
    text = text.str.replace(r"^\d[.,]?\d{0,7}[eE]\+?(0?9|[1-9]\d)$", "")
    return text.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False).to_numpy()


def _from_counts(counts: NDArray, unit: str | None) -> Times | None:
    """Serial days or epoch counts. Their sizes tell them apart for any date from 1980 to 2100."""
    known = counts[np.isfinite(counts) & (counts > 0)]
    if not len(known):
        return None
    typical = min(float(np.median(known)), 1e30)
    for name, (scale_us, origin, is_utc) in _COUNTS.items():
        if name == unit or (
            not unit and _EARLIEST_US <= (typical - origin) * scale_us < _LATEST_US
        ):
            # Serial days are written with too few digits to give fractions of a second.
            grain_us = 1e6 if scale_us == DAY_US else 1e3
            us = np.round((np.clip(counts, -1, 1e30) - origin) * scale_us / grain_us) * grain_us
            return _times(us, is_utc, name)
    return None


def _from_iso(text: pl.Series) -> Times | None:
    """The quick way for a column that is wholly in one ISO 8601 form."""
    if not len(text) or not (match := _ISO.fullmatch(text[0] or "")):
        return None
    seconds = (":%S" if match[2] else "") + ("%.f" if match[3] else "")
    pattern = f"%Y-%m-%d{match[1]}%H:%M{seconds}{match[4] or ''}"
    parsed = text.str.to_datetime(pattern, time_unit="us", strict=False, cache=False)
    if parsed.has_nulls():
        return None
    return _times(parsed.to_physical().to_numpy().astype(float), bool(match[4]), "ISO 8601")


def _from_text(text: pl.Series, order: str | None, file_name: str) -> Times:
    text = text.str.strip_chars(" \t\r\u00a0'").fill_null("")
    if not text.head(50).str.contains(":", literal=True).any():
        for pattern, replacement in _REWRITES:
            text = text.str.replace(pattern, replacement)
    parts = text.str.extract_groups(_PARTS).struct.unnest().with_columns(text=text)

    def number(name: str) -> pl.Expr:
        return pl.col(name).str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)

    hour, minute, second = number("h"), number("m"), number("s").fill_null(0)
    half = pl.col("half").str.to_lowercase()
    hours = pl.when(half.is_null()).then(hour).when(hour <= 12).then(hour % 12 + 12 * (half == "p"))
    seconds = hours * 3600 + minute * 60 + second
    sign = pl.when(pl.col("oh").str.starts_with("-")).then(-1).otherwise(1)
    offset_s = (number("oh") * 3600 + sign * number("om").fill_null(0) * 60).fill_null(0)
    valid = (minute < 60) & (second < 61) & (seconds <= 86_400) & (offset_s.abs() <= 14 * 3600)
    dateless = pl.col("h").is_null()
    written = pl.concat_str("date", "rest", separator=" ", ignore_nulls=True)
    parts = parts.select(
        # Spreadsheets write midnight as the date alone.
        date=pl.when(dateless).then("text").otherwise(written).fill_null("").str.head(40),
        clock_us=pl.when(dateless).then(0.0).when(valid).then((seconds * 1e6).round()),
        offset_us=offset_s * 1e6,
        zoned=pl.col("utc").is_not_null() | pl.col("oh").is_not_null(),
        dateless=dateless,
    )
    dates = parts["date"].unique(maintain_order=True)
    codes = parts["date"].cast(pl.Enum(dates)).to_physical().to_numpy().astype(np.int64)
    clock_us = parts["clock_us"].to_numpy()
    days, assumed = settle_days(dates.to_list(), codes, clock_us, order, file_name)
    us = days * DAY_US + clock_us - parts["offset_us"].to_numpy()
    zoned, has_clock = parts["zoned"].to_numpy(), not parts["dateless"].all()
    if zoned.any():
        us = np.where(parts["dateless"].to_numpy(), np.nan, us)
    return _times(us, zoned, "text", assumed, has_clock)


def _holds_dates(cells: pl.Series) -> bool:
    """Whether a time column needs no date column beside it."""
    if (counts := _as_numbers(cells)) is not None:
        return bool(
            np.any(counts > 240_000)
            or np.any((counts > 29_000) & (counts % 1 > 0) & (counts < 73_000))
        )
    sample = cells.drop_nulls().head(9).cast(pl.String)
    dated = sample.str.contains(r"\d[-/. ]\w+[-/., ]+\d+[ T,]+\d+:") & ~sample.str.contains(
        "^(1899|190)"
    )
    return 2 * dated.sum() > len(sample)


def _date_text(dates: pl.Series) -> pl.Series:
    if (counts := _as_numbers(dates)) is not None:
        if times := _from_counts(np.floor(counts), None):
            dates = pl.Series(times.us, nan_to_null=True).cast(pl.Int64).cast(pl.Datetime("us"))
        else:
            dates = pl.Series(counts).cast(pl.Int64, strict=False)
    return dates.cast(pl.String).str.replace(r"[ T]+\d\d?:\d\d.*$", "").str.strip_chars()


def _clock_text(cells: pl.Series) -> pl.Series:
    """A time of day as h:m:s, also from a fraction of a day or from digits such as 93000."""
    if (counts := _as_numbers(cells)) is None:
        text = cells.cast(pl.String).str.strip_chars().str.replace(r"^(1899|190\d)-\S+ ", "")
        text = text.str.replace(r"^(\d\d?)\.(\d\d)\.(\d\d)$", "${1}:${2}:${3}")
        return text.set(~text.str.contains(":", literal=True).fill_null(False), None)
    counts = np.where((counts >= 0) & (counts <= 240_000), counts, np.nan)
    known = counts[~np.isnan(counts)]
    if (known <= 1).all():
        seconds = np.round(counts * 86_400)
        digits = seconds // 3600 * 10_000 + seconds // 60 % 60 * 100 + seconds % 60
    else:
        six = known.max() > 2400 or cells.cast(pl.String).str.contains(r"^\s*\d{6}").any()
        digits = counts if six else np.where(counts % 1 == 0, counts * 100, np.nan)
    text = pl.Series(digits, nan_to_null=True).cast(pl.Int64).cast(pl.String).str.zfill(6)
    return text.str.replace(r"(\d\d)(\d\d)(\d\d)", "${1}:${2}:${3}")
