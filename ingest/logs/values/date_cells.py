"""Written dates to days, with day and month told apart from the whole file."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np
from numpy.typing import NDArray

from ingest.logs.series import DAY_US

_EPOCH = date(1970, 1, 1).toordinal()
_MONTH_NAMES = """
january januar januari janvier janv enero ene
february februar februari février févr febrero
march märz mär mrz mars maart mrt marts marzo
april avril avr abril abr
may mai maj mei mayo
june juni juin junio
july juli juillet juil julio
august augusti augustus août agosto ago
september sept septembre septiembre
october oktober okt octobre octubre
november novembre noviembre
december dezember dez desember des décembre déc diciembre dic
"""
_MONTHS = {
    name: number
    for number, line in enumerate(_MONTH_NAMES.strip().splitlines(), 1)
    for name in (line[:3], *line.split())
}
_DATE_IN_NAME = re.compile(r"(?<!\d)(\d{4})[-_/. ]?(\d\d)(?:[-_/. ]?(\d\d))?(?:\d{4}|\d{6})?(?!\d)")
_FILLERS = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*|st|nd|rd|th|at|of|de|utc|gmt|[年月日]")


class AmbiguousDateError(ValueError):
    """The file reads equally well in two orders. `readings` maps each to the example's date."""

    def __init__(self, example: str, readings: dict[str, date]) -> None:
        super().__init__(example)
        self.example, self.readings = example, readings


def readings(text: str) -> dict[str, int]:
    """Days since 1970 for each order of day, month and year in which `text` is a date."""
    words = re.findall(r"[^\W\d_]+", text.lower())
    words = [word for word in words if not _FILLERS.fullmatch(word)]
    numbers = re.findall(r"[0-9]+", text)
    if len(numbers) == 1 and len(numbers[0]) == 8 and not words:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if len(words) == 1 and words[0] in _MONTHS and len(numbers) == 2:
        month = str(_MONTHS[words[0]])
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        fields = dict.fromkeys(("dmy", "mdy", "ymd"), (year, month, day))
        if len(year) == 2:
            fields["ymd"] = (day, month, year)
            del fields["mdy"]
    elif words or len(numbers) != 3:
        return {}
    elif len(numbers[0]) == 4:
        fields = dict.fromkeys(("dmy", "mdy", "ymd"), (numbers[0], numbers[1], numbers[2]))
    else:
        first, second, third = numbers
        fields = {"dmy": (third, second, first), "mdy": (third, first, second)}
        if len(third) == 2:
            fields["ymd"] = (first, second, third)
    days = {order: _day(*parts) for order, parts in fields.items()}
    return {order: day for order, day in days.items() if day is not None}


def _day(year: str, month: str, day: str) -> int | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= 80 else 2000
    try:
        return date(century + int(year), int(month), int(day)).toordinal() - _EPOCH
    except ValueError:
        return None


def settle_days(
    texts: Sequence[str], codes: NDArray, clock_us: NDArray, order: str | None, file_name: str
) -> tuple[NDArray, str | None]:
    """Days since 1970 of each row, whose date is `texts[code]`, and any order merely assumed.

    An order wins if it reads more rows than the others, if it alone carries the log over
    midnight, or if it alone gives a date that the file's name holds.
    """
    read = [readings(text) for text in texts]
    days = {
        candidate: np.array([each.get(candidate, np.nan) for each in read], float)
        for candidate in ("dmy", "mdy", "ymd")
    }
    # A set order gives way only where the dates rule it out and fit its opposite.
    if order:
        opposite = "mdy" if order == "dmy" else "dmy"
        failed, others_failed = (np.isnan(days[key][codes]).sum() for key in (order, opposite))
        if failed <= others_failed + (len(codes) > 20):
            return days[order][codes], None
    rows = np.bincount(codes, minlength=len(texts))
    n_read = {candidate: rows[~np.isnan(days[candidate])].sum() for candidate in days}
    # One mistyped date must not decide for the whole file.
    enough = max(n_read.values()) - (1 if rows.sum() > 20 else 0)
    left = [candidate for candidate in days if n_read[candidate] >= enough]
    left = _distinct(left, days)
    if len(left) > 1:
        left = _best(left, {key: _midnights(days[key], codes, clock_us) for key in left})
    if len(left) > 1:
        left = _best(left, {key: is_in_name(days[key], file_name) for key in left})
    if len(left) == 1:
        return days[left[0]][codes], None
    differs = int(np.argmax(np.abs(np.nan_to_num(days[left[0]] - days[left[1]])) > 0))
    example = texts[differs]
    # By custom a year of two digits comes last after slashes, and dots put the day first.
    if not re.fullmatch(r"\d+-\d+-\d+", example):
        left = [
            key for key in left if key != "ymd" and (key != "mdy" or "." not in example)
        ] or left
    if len(left) == 1:
        return days[left[0]][codes], left[0]
    ways = {
        key: date.fromordinal(day + _EPOCH) for key, day in read[differs].items() if key in left
    }
    raise AmbiguousDateError(example, ways)


def _distinct(orders: list[str], days: dict[str, NDArray]) -> list[str]:
    """Without orders that add no reading to those of another."""
    orders = sorted(orders, key=lambda order: np.isnan(days[order]).sum())
    kept: list[str] = []
    for order in orders:
        if not any(((days[order] == days[other]) | np.isnan(days[order])).all() for other in kept):
            kept.append(order)
    return kept


def _best(orders: list[str], scores: dict[str, int]) -> list[str]:
    return [order for order in orders if scores[order] == max(scores.values())]


def _midnights(days: NDArray, codes: NDArray, clock_us: NDArray) -> int:
    """How often the log passes from one date to the next with a pause of under three hours."""
    times = np.sort(days[codes] * DAY_US + clock_us)
    times = times[~np.isnan(times)]
    return int(np.sum((np.diff(times // DAY_US) == 1) & (np.diff(times) < DAY_US / 8)))


def is_in_name(days: NDArray, file_name: str) -> bool:
    """Whether the file's name holds one of these days, or its month."""
    named = _DATE_IN_NAME.findall(file_name)
    dates = [date.fromordinal(int(day) + _EPOCH) for day in days[~np.isnan(days)]]
    return any(
        (each.year, each.month, each.day) == (int(year), int(month), int(day or each.day))
        for year, month, day in named
        for each in dates
    )
