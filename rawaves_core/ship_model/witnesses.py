"""Whether the speed log has changed, by two witnesses.

The speed over ground accuses the log, but a lasting current does the same. The propeller is a speed
log of its own: rpm and torque give the water's speed at its disc, whatever the current. Fouling
moves it too, as it thickens the wake. A current field can stand in for the propeller.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from rawaves_core.checks import Floats
from rawaves_core.propulsion.hull_factors import hull_factors
from rawaves_core.propulsion.propeller import design_speed_ms
from rawaves_core.ship import Ship
from rawaves_core.ship_model.model import YEAR_DAYS
from rawaves_core.ship_model.power import thinness
from rawaves_core.ship_model.record import Record
from rawaves_core.ship_model.series import Prior, Rows, Series, fit_series, normal
from rawaves_core.ship_model.timeline import timeline_of

_LEAST_DAYS = 20
_SIZE = 0.3  # of a log's changes over time, against a hull's
_LEAST_CHANGE = 0.006
_PROPELLER_NOISE, _GROUND_NOISE, _CURRENT_NOISE = 0.004, 0.015, 0.007
# Blades foul with the hull, and their torque reads as this much slowing per ln R. Growth need not
# lie where it reaches the disc, so this share of the whole is expected, give or take as much.
_BLADES_PER_FOULING, _REACHES_DISC = 0.1, 0.6
# The least doubt about a change of the propeller's speed, by torque and by fuel.
_TORQUE_SD, _FUEL_SD = 0.003, 0.015
# A change of the log: its prior chance and size. A witness may be misled by as much, with these
# chances: by a lasting current, by an error of the field, by a bent blade or a torque meter.
_CHANCE, _CHANGE_SD = 0.2, 0.03
_MISLED = {"ground": 0.25, "current field": 0.05, "propeller": 0.1}
_NEW_CURRENT_ODDS = -5.0  # ln, for each day
_BLAME_FROM = 0.7
_ERRORS = np.linspace(-0.15, 0.15, 601)


@dataclass(frozen=True)
class Change:
    """A change that the log may have made, as ln of its reading over the truth.

    `shape` spans 1 over the record's days. `applied` is the size taken out, 0 unless the log is
    blamed; `mean` and `sd` are those of the size with both verdicts weighed.
    """

    shape: Floats
    applied: float
    mean: float
    sd: float


@dataclass(frozen=True)
class Verdict:
    """`witness` is `propeller`, `current field`, or None."""

    witness: str | None = None
    changes: tuple[Change, ...] = ()

    def error(self, count: int) -> Floats:
        return sum((change.applied * change.shape for change in self.changes), np.zeros(count))


def judge_log(
    ship: Ship,
    record: Record,
    days: Floats,
    hull: Floats,
    exponent: float,
    dockings: tuple[float, ...],
    least_drift_per_year: float,
) -> Verdict:
    """`hull` is ln R as it seems on each of `days`, which hold those of the record."""
    logged = record.take(~record.over_ground)
    fouling = hull[np.searchsorted(days, logged.day)]
    wake = _wake_per_fouling(ship)
    floor = _FUEL_SD if record.from_fuel.mean() > 0.5 else _TORQUE_SD
    propeller = _propeller(logged, record, wake * fouling, 1 + wake * exponent, dockings)
    outside, rows = "current field", _beside(logged, logged.log_over_current, _CURRENT_NOISE)
    if rows is None:
        outside, rows = "ground", _beside(logged, logged.log_over_ground, _GROUND_NOISE)
    witness = "propeller" if propeller else outside if rows and outside != "ground" else None
    accuser = propeller
    if accuser is None and rows:
        timeline = replace(timeline_of(rows[0], record, dockings), size=_SIZE)
        accuser = fit_series(timeline, rows[1], Prior(np.zeros(1), np.eye(1)))
    if accuser is None:
        return Verdict()

    parts = [part for part in _parts(accuser, days) if part.size > _LEAST_CHANGE]
    seen = _sizes_in(*rows, record, days, parts) if rows and parts else []
    changes = []
    for number, part in enumerate(parts):
        fit = np.ones(len(_ERRORS))
        if propeller:
            fouled = hull[part.high] - hull[part.low] + exponent * _ERRORS
            sd = np.hypot(part.sd, np.hypot(wake * fouled / (1 + wake * exponent), floor))
            fit *= _likelihood(part.size, sd, _MISLED["propeller"])
        if seen:
            fit *= _likelihood(*seen[number], _MISLED[outside])
        years = abs(days[part.high] - days[part.low]) / YEAR_DAYS
        changes.append(
            _weighed(part.shape, fit, least_drift_per_year * years if witness else np.inf)
        )
    return Verdict(witness, tuple(changes))


@dataclass(frozen=True)
class _Part:
    """A series' growth, or one of its steps. `shape` rises by 1 from the day `low` to `high`."""

    shape: Floats
    low: int
    high: int
    size: float
    sd: float


def _parts(series: Series, days: Floats) -> list[_Part]:
    columns, ramps = series.columns(days), len(series.timeline.knots) - 1
    owner = np.maximum(np.arange(columns.shape[1]) - ramps + 1, 0)
    parts = []
    for number in range(len(series.steps) + 1):
        own = columns * (owner == number)
        curve = series.curve(own)
        low, high = int(curve.argmin()), int(curve.argmax())
        if number:
            at = int(np.searchsorted(days, series.steps[number - 1]))
            low, high = (at - 1, at) if curve[at] > 0 else (at, at - 1)
        size = float(curve[high] - curve[low])
        sd = float(series.sd(own[high] - own[low]))
        parts.append(_Part(curve / max(size, 1e-12), low, high, size, sd))
    return parts


@lru_cache(maxsize=256)
def _wake_per_fouling(ship: Ship) -> float:
    """How the water at the disc slows with ln R: by ITTC 1978, w − t − 0.04 goes with friction."""
    factors = hull_factors(ship, design_speed_ms(ship), np.asarray(ship.design_draught_m))
    viscous = max(float(factors.wake - factors.thrust_deduction) - 0.04, 0)
    return _REACHES_DISC * (_BLADES_PER_FOULING + viscous / float(1 - factors.wake))


def _propeller(
    logged: Record, record: Record, slowing: Floats, gain: float, dockings: tuple[float, ...]
) -> Series | None:
    """The log's error over time, from V/n against K_Q ∝ P/n³; no pitch or diameter is needed.

    `slowing` is what the seeming fouling does to the wake. That holds the log's own error, and so
    makes it `gain` times as large. None where torque does not rise with slip, as with a
    controllable pitch.
    """
    turning = logged.rpm > 0
    rows = logged.take(turning)
    if not _enough(rows, logged):
        return None
    torque = rows.power_kw / rows.rpm**3
    logs = np.log([rows.rpm, rows.terms.draught_m]).T
    conditions = np.column_stack([np.minimum(torque / np.median(torque), 3), logs])
    columns = np.column_stack([np.ones(len(rows)), conditions - np.median(conditions, axis=0)])
    advance = (np.log(rows.terms.speed_ms / rows.rpm) - slowing[turning]) / gain
    prior = Prior(
        np.array([np.median(advance), -0.6 / gain, 0, 0]), np.diag(np.square([1, 0.4, 0.1, 0.2]))
    )
    timeline = replace(timeline_of(rows, record, dockings), size=_SIZE)
    noise = _PROPELLER_NOISE**2 * thinness(rows.hours)
    series = fit_series(timeline, Rows(advance, columns, noise), prior)
    return series if series.coefficients[1] < -0.1 else None


def _beside(logged: Record, ratio: Floats, noise: float) -> tuple[Record, Rows] | None:
    rows = logged.take(ratio > 0)
    if not _enough(rows, logged):
        return None
    values = np.log(ratio[ratio > 0])
    return rows, Rows(values, np.ones((len(rows), 1)), noise**2 * thinness(rows.hours))


def _enough(rows: Record, logged: Record) -> bool:
    return len(np.unique(rows.day)) >= _LEAST_DAYS and 2 * rows.hours.sum() >= logged.hours.sum()


def _sizes_in(
    stretches: Record, rows: Rows, record: Record, days: Floats, parts: list[_Part]
) -> list[tuple[float, float]]:
    """The size, and its standard deviation, that these rows give each part.

    A step that no part has is a new current, and accuses nothing.
    """
    at = np.searchsorted(days, stretches.day)
    columns = np.column_stack([rows.columns, *(part.shape[at] for part in parts)])
    timeline = replace(
        timeline_of(stretches, record), size=_SIZE, growing=False, even_odds=_NEW_CURRENT_ODDS
    )
    prior = Prior(np.zeros(len(parts) + 1), 0.3**2 * np.eye(len(parts) + 1))
    series = fit_series(timeline, replace(rows, columns=columns), prior)
    sds = np.sqrt(series.covariance.diagonal())
    return [(series.coefficients[i], max(sds[i], 0.002)) for i in range(1, len(parts) + 1)]


def _likelihood(seen: float, sd: Floats | float, misled: float) -> Floats:
    wide = np.hypot(sd, _CHANGE_SD)
    return (1 - misled) * normal(seen - _ERRORS, sd) + misled * normal(seen - _ERRORS, wide)


def _weighed(shape: Floats, likelihood: Floats, least: float) -> Change:
    prior = 1 / (1 + (_ERRORS / _CHANGE_SD) ** 2 / 4) ** 2.5  # Student's t, as a log can fail badly
    changed = _CHANCE * prior / prior.sum() * likelihood + 1e-300
    chance = changed / (changed.sum() + (1 - _CHANCE) * likelihood[len(_ERRORS) // 2])
    mean, size = float(chance @ _ERRORS), float(changed @ _ERRORS / changed.sum())
    blamed = chance.sum() >= _BLAME_FROM and abs(size) >= max(least, _LEAST_CHANGE)
    sd = float(np.sqrt(chance @ _ERRORS**2 - mean**2))
    return Change(shape, size if blamed else 0.0, mean, sd)
