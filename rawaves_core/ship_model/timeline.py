"""The shapes that a hull, or a sensor's error, may take over time, and how likely each is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rawaves_core.checks import Floats
from rawaves_core.ship_model.model import YEAR_DAYS
from rawaves_core.ship_model.record import Record

#: Standard deviation of a step in a hull's ln R, listed or found.
STEP_SD = 0.12
#: A hull may grow suddenly in a stay of this many days.
LONG_STAY_DAYS = 8.0
_KNOT_DAYS, _MOST_KNOTS = 30.0, 80
_STEADY_RATE_SD = 0.10  # of ln R, a year
_RATE_MEMORY_DAYS = 300.0
_STAY_SD_PER_DAY = 0.0004  # growth in a long stay that is too small to be found as a step
_DAYS_BESIDE_A_STEP = 6
# ln of the odds that a step (down, up) lies before a day: at sea, after a call, after a long stay.
_ODDS_AT_SEA, _ODDS_IN_PORT, _ODDS_LONG_STAY = (-15.0, -15.0), (-6.5, -12.0), (-3.0, -1.0)
_PORT_CALL_DAYS = 0.3
# In a shorter log, one leg's own error would pass for a step.
_LEAST_SEARCH_DAYS = 60


@dataclass(frozen=True)
class Timeline:
    """The days of a series' rows, sorted.

    Attributes:
        idle_days: before each row, the time since the last in which the ship was not seen sailing.
        listed: days of known steps, each with rows before it and rows from it on.
        size: scales every prior; 1 for a hull.
        search: whether to look for further steps.
        growing: False for a series that changes by steps alone.
        even_odds: ln of the odds of a step before any day, where they do not follow port calls.
    """

    day: Floats
    idle_days: Floats
    listed: tuple[float, ...] = ()
    size: float = 1.0
    search: bool = True
    growing: bool = True
    even_odds: float | None = None

    @cached_property
    def knots(self) -> Floats:
        """Days with rows, about a month apart. Growth is linear between them."""
        first, last = self.day[0], self.day[-1]
        count = int(np.clip(round((last - first) / _KNOT_DAYS), 1, _MOST_KNOTS))
        after = np.searchsorted(self.day, np.linspace(first, last, count + 1)[1:-1])
        stays = np.flatnonzero(self.idle_days >= LONG_STAY_DAYS)
        stays = stays[np.argsort(-self.idle_days[stays], kind="stable")[: _MOST_KNOTS // 4]]
        edges = self.day[np.concatenate([after, stays, stays - 1])]
        return np.unique([first, *edges, max(last, first + 1)])

    def columns(self, day: Floats, steps: tuple[float, ...]) -> Floats:
        """A ramp for each span between knots, then a column for each step."""
        ramps = np.clip((day[:, None] - self.knots[:-1]) / np.diff(self.knots), 0, 1)
        return np.hstack([ramps, day[:, None] >= np.array(steps)])

    def growth_precision(self, roughness: float) -> tuple[Floats, float]:
        """The ramps' prior precision, and ln of its determinant.

        The yearly rate is a constant, plus a part of this standard deviation that wanders.
        """
        steady, wandering, stays = self._growth
        size = self.size if self.growing else 1e-3
        covariance = size**2 * (steady + roughness**2 * wandering + stays)
        return np.linalg.inv(covariance).astype(float), -float(np.linalg.slogdet(covariance)[1])

    @cached_property
    def _growth(self) -> tuple[Floats, Floats, Floats]:
        spans, middle = np.diff(self.knots), (self.knots[1:] + self.knots[:-1]) / 2
        years = np.outer(spans, spans) / YEAR_DAYS**2
        memory = np.exp(-np.abs(middle[:, None] - middle) / _RATE_MEMORY_DAYS)
        rows = np.minimum(np.searchsorted(self.day, self.knots[1:]), len(self.day) - 1)
        idle = self.idle_days[rows]
        stay_sd = np.where(idle >= LONG_STAY_DAYS, _STAY_SD_PER_DAY * idle, 0)
        return _STEADY_RATE_SD**2 * years, memory * years, np.diag(stay_sd**2 + 1e-10)

    @cached_property
    def step_odds(self) -> Floats:
        """For each row, ln of the prior odds of a step down, and of one up, just before it."""
        kind = (self.idle_days >= _PORT_CALL_DAYS) * 1 + (self.idle_days >= LONG_STAY_DAYS)
        odds = np.array([_ODDS_AT_SEA, _ODDS_IN_PORT, _ODDS_LONG_STAY])[kind]
        if self.even_odds is not None:
            odds[:] = self.even_odds
        number = self._day_number
        inside = (number >= _DAYS_BESIDE_A_STEP) & (number <= number[-1] + 1 - _DAYS_BESIDE_A_STEP)
        odds[~(inside & (np.diff(number, prepend=0) > 0))] = -np.inf
        return odds

    def beside(self, step_day: float) -> NDArray[np.bool_]:
        """The rows too near a step for another."""
        number = self._day_number
        return np.abs(number - number[np.searchsorted(self.day, step_day)]) < _DAYS_BESIDE_A_STEP

    @cached_property
    def _day_number(self) -> Floats:
        return np.cumsum(np.diff(self.day, prepend=self.day[0]) > 0)


def timeline_of(rows: Record, sailing: Record, events: tuple[float, ...] = ()) -> Timeline:
    """For some stretches of `sailing`. Of events with no row between them, the last is the step."""
    day = rows.day
    sailed_days = np.append(0, np.cumsum(sailing.hours)) / 24
    first, after = np.searchsorted(sailing.day, day), np.searchsorted(sailing.day, day, "right")
    by_noon = (sailed_days[first] + sailed_days[after]) / 2
    idle = np.diff(day - by_noon, prepend=day[0] - by_noon[0])
    by_row = {int(np.searchsorted(day, event)): event for event in sorted(events)}
    listed = tuple(event for row, event in by_row.items() if 0 < row < len(day))
    return Timeline(day, idle, listed, search=day[-1] - day[0] >= _LEAST_SEARCH_DAYS)
