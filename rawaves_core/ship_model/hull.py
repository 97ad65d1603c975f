"""The hull over time, read from the fitted series: its added power, and its steps."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from rawaves_core.checks import Floats
from rawaves_core.ship_model.model import YEAR_DAYS
from rawaves_core.ship_model.series import Series
from rawaves_core.ship_model.timeline import LONG_STAY_DAYS

#: A hull is taken to be clean for this long after a docking.
FRESH_DAYS = 90
_Z_95 = 1.96
# The model's form errs by this share of a change, and unseen sensors drift by this much a year.
_FORM_SD, _UNSEEN_SD_PER_YEAR = 0.04, 0.002
_RECENT_DAYS = 180


@dataclass(frozen=True)
class Added:
    """Calm-water power over another day's or the clean hull's, per cent, with a 95 % interval."""

    pct: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Event:
    """`kind` is `dry_docking`, `cleaning`, `long_stay` or `fouling`; `step` needs data."""

    day: float
    kind: str
    listed: bool
    step: Added | None


@dataclass(frozen=True)
class Hull:
    """On the days with data.

    Attributes:
        exponent: of power over resistance.
        doubts: columns of what sensors may have added to ln R, each at one standard deviation.
        lean: what they likely added, though too unsure to be taken out. It stretches the intervals.
    """

    days: Floats
    series: Series
    exponent: float
    dockings: tuple[float, ...]
    cleanings: tuple[float, ...]
    doubts: Floats
    lean: Floats

    @cached_property
    def _columns(self) -> Floats:
        """The series' columns, then the doubts, then the lean."""
        unseen = _UNSEEN_SD_PER_YEAR * (self.days - self.days[0]) / YEAR_DAYS
        return np.column_stack([self.series.columns(self.days), self.doubts, unseen, self.lean])

    @cached_property
    def curve(self) -> Floats:
        """ln R against the first day."""
        return self._moments(self._columns)[0]

    @cached_property
    def fouling(self) -> Floats:
        """ln R over the clean hull's."""
        return self._moments(self._over_clean)[0]

    @cached_property
    def condition(self) -> Added:
        """No hull is cleaner than clean, though noise may take the interval's end below it."""
        added = self._added(self._over_clean)
        return Added(np.maximum(added.pct, 0), added.low, np.maximum(added.high, 0))

    def change(self, first: int, last: int) -> Added:
        """From one of `days` to another, by their indices."""
        return self._added(self._columns[last] - self._columns[first])

    @cached_property
    def growth_per_year(self) -> tuple[float, float]:
        """Of ln R lately, without steps, and its standard deviation."""
        ramps, knots = len(self.series.timeline.knots) - 1, self.series.timeline.knots
        span = np.array([max(knots[-1] - _RECENT_DAYS, knots[0]), knots[-1]])
        rise = np.diff(self.series.columns(span), axis=0)[0] * YEAR_DAYS / np.diff(span)
        rise[ramps:] = 0
        return float(self.series.curve(rise)), float(self.series.sd(rise))

    @cached_property
    def events(self) -> list[Event]:
        """Those listed, from the log's first day on, and those found."""
        timeline = self.series.timeline
        kinds = dict.fromkeys(self.cleanings, "cleaning") | dict.fromkeys(
            self.dockings, "dry_docking"
        )
        events = []
        for day in sorted({*kinds, *self.series.steps}):
            row = int(np.searchsorted(timeline.day, day))
            step = None
            if day in self.series.steps:
                step = self.change(*np.searchsorted(self.days, timeline.day[[row - 1, row]]))
            if day in kinds or step is None:
                events.append(Event(day, kinds[day], True, step))
            else:
                stayed = timeline.idle_days[row] >= LONG_STAY_DAYS
                kind = "cleaning" if step.pct < 0 else "long_stay" if stayed else "fouling"
                events.append(Event(day, kind, False, step))
        return events

    @cached_property
    def _over_clean(self) -> Floats:
        """Clean is the best that the hull has been since its last docking, at a fresh start.

        Starts that cannot be told from the best are averaged. Before its first docking the hull is
        also held against what that docking made of it.
        """
        rows = self.series.timeline.day
        fresh = [e for e in self.events if e.step and (e.listed or e.kind == "cleaning")]
        days = rows[np.searchsorted(rows, [rows[0], *(event.day for event in fresh)])]
        starts = np.searchsorted(self.days, days)
        docked_rows = np.unique(
            np.searchsorted(rows, [d for d in self.dockings if d > rows[0] - FRESH_DAYS])
        )
        docked = np.searchsorted(self.days, rows[docked_rows[docked_rows < len(rows)]])
        edges = [0, *docked[docked > starts[0]], len(self.days)]
        result = self._columns.copy()
        for begin, end in pairwise(edges):
            unknown_start = begin == 0 and starts[0] not in docked
            own = self._columns[starts[(starts >= begin) & (starts < end + unknown_start)]]
            above, sd = self._moments(own - own[self._moments(own)[0].argmin()])
            result[begin:end] -= own[above <= sd].mean(axis=0)
        return result

    def _moments(self, columns: Floats) -> tuple[Floats, Floats]:
        own = len(self.series.estimate) - self.series.count
        value = self.series.curve(columns[..., :own])
        doubt = (columns[..., own:-1] ** 2).sum(axis=-1) + (_FORM_SD * value) ** 2
        return value, np.sqrt(self.series.sd(columns[..., :own]) ** 2 + doubt)

    def _added(self, columns: Floats) -> Added:
        (value, sd), lean = self._moments(columns), columns[..., -1]
        low = value - _Z_95 * sd - np.maximum(lean, 0)
        high = value + _Z_95 * sd - np.minimum(lean, 0)
        return Added(*(100 * np.expm1(self.exponent * x) for x in (value, low, high)))
