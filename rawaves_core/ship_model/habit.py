"""What a speed that was *made* says of the weather that nobody logged.

A ship that holds its rpm or power is slowed by all the weather, told or not. The model then
foretells a dip in power that never was. How far such departures, from the days around and from the
powers that the ship is run at, prove false is learnt from the ship's own days. A speed that is
ordered says nothing of the kind, so no what-if reading uses this.
"""

from dataclasses import dataclass, replace

import numpy as np

from rawaves_core.checks import Floats
from rawaves_core.ship_model.model import Z_90, Prediction, ShipModel
from rawaves_core.ship_model.record import Record
from rawaves_core.ship_model.terms import Terms

_MOST_STRETCHES, _LEAST_STRETCHES, _LEAST_HOURS = 250, 3, 3.0
# Days count as one passage this near in time, and in ln of the draught.
_PASSAGE_DAYS, _SAME_DRAUGHT = 5, 0.02
_SAME_ORDER = 4.0  # in the model's own scatter: beyond it, another power is another order
_NEW_HABIT = 0.05  # the weight of a power that the ship was never run at
_LEAST_SD = 0.03
_SENSOR_MISS = 0.6  # of ln P over a day: more is a sensor's fault
# What an ocean's wind and seas do to ln P, which a few fair days do not show.
_WIND_SD, _SEAS_SD = 0.07, 0.15
# Of the slopes on the departures. A ship that holds its power for days likely does so for longer.
_PRIOR = np.diag(np.square([0.5, 0.3, 0.5, 0.15, 0.15]))
_PRIOR[0, 2] = _PRIOR[2, 0] = 0.8 * 0.5**2
_PULL_SD = 0.25  # of a correction, as the order may have changed after all
_GUESS_DAYS = 5.0
_TO_SD = 1.1  # from the mean size of misses whose own sizes are root mean squares
_LEAST_BLOCKS = 12


@dataclass(frozen=True)
class _Seen:
    """Rows as the model sees them: ln of its power, and of the weather's factor in it."""

    day: Floats
    hours: Floats
    draught: Floats
    power: Floats
    weather: Floats

    @classmethod
    def of(cls, terms: Terms, day: Floats, hours: Floats, found: Prediction) -> "_Seen":
        power = np.log(found.power_kw)
        weather = power - np.log(found.calm_kw + found.hull_kw)
        return cls(day, hours, np.log(terms.draught_m), power, weather)

    def after(self, other: "_Seen") -> "_Seen":
        return _Seen(*map(np.append, vars(other).values(), vars(self).values()))

    def prevailing(self, sd: float) -> tuple[Floats, Floats]:
        """Power and weather over the days around each row that seem sailed under its order."""
        days, at = np.unique(self.day, return_inverse=True)
        hours = np.bincount(at, self.hours)
        draught, power, weather = (
            np.bincount(at, self.hours * values) / hours
            for values in (self.draught, self.power, self.weather)
        )
        around = at[:, None] + np.arange(-_PASSAGE_DAYS, _PASSAGE_DAYS + 1)
        near = np.clip(around, 0, len(days) - 1)
        weights = (near == around) * hours[near]
        weights *= np.maximum(1 - np.abs(days[near] - self.day[:, None]) / (_PASSAGE_DAYS + 1), 0)
        weights *= _alike(draught[near] - self.draught[:, None], _SAME_DRAUGHT)
        weights *= _alike(power[near] - self.power[:, None], _SAME_ORDER * sd)
        total = weights.sum(axis=1) + 1  # the row itself counts for an hour
        return (
            ((weights * power[near]).sum(axis=1) + self.power) / total,
            ((weights * weather[near]).sum(axis=1) + self.weather) / total,
        )


def is_made(speed_ms: Floats) -> bool:
    """A measured speed wavers from block to block; an ordered one holds, steps or ramps."""
    change = np.diff(np.log(speed_ms))
    slight = change[(np.abs(change) > 1e-6) & (np.abs(change) < 0.03)]
    turns = int((slight[1:] * slight[:-1] < 0).sum())
    return len(speed_ms) >= _LEAST_BLOCKS and turns >= 0.1 * len(change)


def as_sailed(
    model: ShipModel,
    past: Record,
    terms: Terms,
    day: Floats,
    hours: Floats,
    *,
    daily: bool = False,
) -> Prediction | None:
    """`model.predict` for speeds that were made, or None if the `past` is too short to tell more.

    The band is a block's, or a day's if `daily`. What is added counts as the waves'.
    """
    if not model.fitted or not len(day):
        return None
    rows = np.flatnonzero((past.power_kw > 0) & (past.hours >= _LEAST_HOURS) & past.steady)
    past = past.take(rows[-_MOST_STRETCHES:])
    past = replace(
        past, power_kw=past.power_kw / np.where(past.from_fuel, model.factors.fuel_factor, 1)
    )
    ratio = past.power_kw / model.predict(past.terms, past.day).power_kw
    past = past.take(np.abs(np.log(ratio)) < _SENSOR_MISS)
    if len(past) < _LEAST_STRETCHES:
        return None
    found = model.predict(terms, day, band="day" if daily else "block")
    told = _as_told(past.terms, terms)
    expected = model.predict(told, past.day, band="day" if daily else "block")
    then = _Seen.of(told, past.day, past.hours, expected)
    held = np.log(past.power_kw)
    miss, share = held - then.power, past.hours / past.hours.sum()
    untold = np.isnan([told.wind, told.bow_seas]).mean(axis=1) @ (_WIND_SD, _SEAS_SD)
    sd = max(float(np.sqrt(share @ miss**2)), float(untold), _LEAST_SD)
    days = past.hours.sum() / 24
    # How far weather alone takes a passage's level from its power: a guess, until days show it.
    strayed = share @ (then.prevailing(sd)[0] - held) ** 2
    stray = max(np.sqrt((days * strayed + _GUESS_DAYS * sd**2) / (days + _GUESS_DAYS)), _LEAST_SD)

    def pulls(level: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """From each level to the powers near it that she was run at, and the chance of none."""
        gaps = held - level[:, None]
        weights = weights * np.exp(-((gaps / stray) ** 2) / 2)
        total = weights.sum(axis=1) + _NEW_HABIT
        return (weights * gaps).sum(axis=1) / total, _NEW_HABIT / total

    def departures(seen: _Seen, own: bool) -> tuple[Floats, Floats]:
        power, weather = seen.prevailing(sd)
        if own:  # a passage is no witness to itself
            apart = min(_PASSAGE_DAYS, (past.day[-1] - past.day[0]) / 10)
            pull, new = pulls(power, share * (np.abs(past.day - past.day[:, None]) > apart))
        else:
            grid = np.linspace(power.min(), power.max(), 200)
            pull, new = (np.interp(power, grid, values) for values in pulls(grid, share))
        calm = then.power - then.weather
        usual = np.clip(power - weather, calm.min(), calm.max()) - share @ calm
        rougher = seen.weather - weather
        slower = seen.power - power - rougher
        columns = [slower, rougher, -pull, weather - share @ then.weather, usual]
        return np.column_stack(columns), new

    columns, _ = departures(then, own=True)
    slopes, covariance = _slopes(columns, miss, past.hours)
    both = departures(_Seen.of(terms, day, hours, found).after(then), own=False)
    now, new = (values[len(past) :] for values in both)
    shift = now @ slopes

    # The band narrows as far as the past's would have, and holds the doubt about the shift.
    within = 0 if daily else past.scatter
    left = np.hypot(miss - columns @ slopes, within)
    sds = np.log(expected.high_kw / expected.power_kw) / Z_90
    narrowed = (days * (share @ (left / sds)) * _TO_SD + _GUESS_DAYS) / (days + _GUESS_DAYS)
    narrowed += new**2 * max(1 - narrowed, 0)  # a new order gets the model's own band
    doubt = ((now @ covariance) * now).sum(axis=1) + (_PULL_SD * shift) ** 2
    reach = np.sqrt((narrowed * np.log(found.high_kw / found.power_kw)) ** 2 + Z_90**2 * doubt)
    power_kw = found.power_kw * np.exp(shift)
    return replace(
        found,
        power_kw=power_kw,
        waves_kw=found.waves_kw + power_kw - found.power_kw,
        low_kw=power_kw / np.exp(reach),
        high_kw=power_kw * np.exp(reach),
        fuel_kg_h=model.fuel_kg_h(power_kw),
    )


def _alike(gap: Floats | float, width: float) -> Floats:
    return 1 / np.square(1 + np.square(gap / width) / 2)


def _as_told(past: Terms, given: Terms) -> Terms:
    """The past, with no more of its weather than most of the given conditions have."""
    unknown = np.full(len(past.wind), np.nan)
    if np.isnan(given.wind).mean() > 0.5:
        past = replace(past, wind=unknown)
    if np.isnan(given.bow_seas).mean() > 0.5:
        return replace(past, bow_seas=unknown, other_seas=unknown)
    return past.from_any_side() if given.any_side.mean() > 0.5 else past


def _slopes(columns: Floats, miss: Floats, hours: Floats) -> tuple[Floats, Floats]:
    """A robust ridge regression about zero, and its covariance."""
    left = miss
    for _ in range(4):
        variance = (hours @ left**2 + 24 * _LEAST_SD**2) / (hours.sum() + 24)
        weighted = columns.T * hours / 24 / (variance + left**2 / 4)
        covariance = np.linalg.inv(weighted @ columns + np.linalg.inv(_PRIOR))
        slopes = covariance @ weighted @ miss
        left = miss - columns @ slopes
    return slopes, covariance
