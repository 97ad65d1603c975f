"""The four performance indicators of ISO 19030, from daily means of the performance value.

Each is the mean of an evaluation period less that of a reference period, in points of speed.
Days are whole numbers on any common scale, and a period leaves out its end.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rawaves_core.checks import Floats

Period = tuple[int, int]


@dataclass(frozen=True)
class Record:
    """A vessel's sorted days with performance values, the span of its log, and the rules."""

    day: Floats
    n_samples: Floats
    value_pct: Floats
    weights: Floats
    """`n_samples` gives the standard's plain mean over samples."""
    logged: Period
    long_days: int = 365
    short_days: int = 91
    min_samples: int = 100

    def count(self, period: Period) -> int:
        return int(self.n_samples[slice(*np.searchsorted(self.day, period))].sum())

    def mean(self, period: Period) -> float:
        days = slice(*np.searchsorted(self.day, period))
        return float(self.value_pct[days] @ self.weights[days] / self.weights[days].sum())

    def shortfall(self, period: Period) -> str | None:
        """Why the period is not covered. The log may lack a tenth of it at either end."""
        start, end = period
        slack = (end - start) / 10
        if self.logged[0] > start + slack:
            return "begins before the log"
        if self.logged[1] < end - slack:
            return "reaches past the end of the log"
        if (count := self.count(period)) < self.min_samples:
            return f"has {count} usable samples, where {self.min_samples} are needed"
        if not np.diff(np.searchsorted(self.day, np.linspace(start, end, 4))).all():
            return "has no usable sample in a whole third"
        return None


@dataclass(frozen=True)
class Indicator:
    name: str
    event: int | None
    value_pct: float | None = None
    reason: str | None = None
    reference: Period | None = None
    evaluation: Period | None = None
    n_reference: int | None = None
    n_evaluation: int | None = None


def indicators(
    record: Record, dockings: Sequence[int], cleanings: Sequence[int]
) -> list[Indicator]:
    """Every indicator of every event up to the end of the log, with a value or a reason."""
    dockings = sorted({day for day in dockings if day < record.logged[1]})
    cleanings = sorted({day for day in cleanings if day < record.logged[1]} - set(dockings))
    found = [*_of_dockings(record, dockings), *_of_cleanings(record, cleanings, dockings)]
    lacking = {
        "dry_docking_performance": "dry_dockings",
        "in_service_performance": "dry_dockings",
        "maintenance_trigger": "dry_dockings",
        "maintenance_effect": "cleanings",
    }
    for name, key in lacking.items():
        if not any(indicator.name == name for indicator in found):
            found.append(Indicator(name, None, reason=f"No date is given under {key}."))
    return found


def _of_dockings(record: Record, dockings: list[int]) -> Iterator[Indicator]:
    year, quarter = record.long_days, record.short_days
    intervals = list(zip(dockings, [*dockings[1:], record.logged[1]], strict=False))
    for index, (start, end) in enumerate(intervals):
        first_year = (start, start + year)
        earlier = [(a, a + year) for a, b in intervals[:index] if b >= a + year]
        covered = [period for period in earlier if not record.shortfall(period)]
        name = "dry_docking_performance"
        if not earlier:
            yield Indicator(name, start, reason="There is no earlier docking to compare with.")
        elif end < min(start + year, record.logged[1]):
            yield Indicator(
                name, start, reason="The next docking cuts the evaluation period short."
            )
        else:
            yield _compare(record, name, start, covered or earlier[-1:], first_year)

        for name, length, evaluation in (
            ("in_service_performance", year, (start + year, end)),
            ("maintenance_trigger", quarter, (end - quarter, end)),
        ):
            if end - start < 2 * length:
                reason = f"{end - start} days have followed the docking; {2 * length} are needed."
                yield Indicator(name, start, reason=reason)
            else:
                yield _compare(record, name, start, [(start, start + length)], evaluation)


def _of_cleanings(record: Record, cleanings: list[int], dockings: list[int]) -> Iterator[Indicator]:
    name, quarter = "maintenance_effect", record.short_days
    for day in cleanings:
        if any(0 < abs(day - other) < quarter for other in cleanings + dockings):
            reason = f"Another docking or cleaning lies within {quarter} days."
            yield Indicator(name, day, reason=reason)
        else:
            yield _compare(record, name, day, [(day - quarter, day)], (day, day + quarter))


def _compare(
    record: Record, name: str, event: int, references: list[Period], evaluation: Period
) -> Indicator:
    value = reason = None
    if shortfall := record.shortfall(references[-1]):
        reason = f"The reference period {shortfall}."
    elif shortfall := record.shortfall(evaluation):
        reason = f"The evaluation period {shortfall}."
    else:
        value = record.mean(evaluation) - sum(map(record.mean, references)) / len(references)
    span = (references[0][0], references[-1][1])
    counts = sum(map(record.count, references)), record.count(evaluation)
    return Indicator(name, event, value, reason, span, evaluation, *counts)
