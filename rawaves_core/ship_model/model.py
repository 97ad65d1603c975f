"""A ship's model, and what it foretells.

    load  = level(day) · shape(V, T) · hull(day) + a · wind + b · bow seas + c · other seas
    power = calm_kw · load^exponent

The view `power_split` is the same arithmetic in SQL.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rawaves_core.checks import Floats
from rawaves_core.propulsion import fuel
from rawaves_core.ship import Ship
from rawaves_core.ship_model.terms import Terms

YEAR_DAYS = 365.25
#: A following wind leaves at least this share of the calm-water resistance.
LEAST_RESISTANCE = 0.1
#: Standard deviations of the physics' error in ln R, per ln V and per ln T.
SPEED_SLOPE_SD, DRAUGHT_SLOPE_SD = 0.45, 0.3
Z_90 = 1.645
_GROWTH_FADES_DAYS = 730.0


@dataclass(frozen=True)
class Factors:
    """How a ship departs from the physics. The defaults are the physics itself.

    ln shape = speed_slope x + speed_bend x² + draught_slope z + draught_bend z² + cross_slope x z,
    where x = ln(V / speed_ms) and z = ln(T / draught_m) are held beyond the ranges.
    """

    speed_ms: float = 1.0
    min_speed_ms: float = 1.0
    max_speed_ms: float = 1.0
    draught_m: float = 1.0
    min_draught_m: float = 1.0
    max_draught_m: float = 1.0
    speed_slope: float = 0.0
    speed_bend: float = 0.0
    draught_slope: float = 0.0
    draught_bend: float = 0.0
    cross_slope: float = 0.0
    wind_factor: float = 1.0
    bow_seas_factor: float = 1.0
    other_seas_factor: float = 1.0
    # What errors of the wave data hide: hidden_seas · onset(seas) adds to the waves.
    hidden_seas: float = 0.0
    low_seas: float = 0.03
    # Where a term is unknown, the ship's usual weather stands in; an unknown wind follows the sea.
    usual_bow_seas: float = 0.0
    usual_other_seas: float = 0.0
    usual_wind: float = 0.0
    wind_per_bow_seas: float = 0.0
    # SFOC = the engine's curve · fuel_factor · (P / fuel_power_kw)^fuel_slope
    fuel_factor: float = 1.0
    fuel_slope: float = 0.0
    fuel_power_kw: float = 1.0

    def shape_columns(self, terms: Terms) -> Floats:
        x = np.log(np.clip(terms.speed_ms, self.min_speed_ms, self.max_speed_ms) / self.speed_ms)
        held_m = np.clip(terms.draught_m, self.min_draught_m, self.max_draught_m)
        z = np.log(held_m / self.draught_m)
        return np.stack([x, x * x, z, z * z, x * z], axis=-1)

    def shape(self, terms: Terms) -> Floats:
        slopes = self.speed_slope, self.speed_bend, self.draught_slope, self.draught_bend
        return np.exp(self.shape_columns(terms) @ (*slopes, self.cross_slope))

    def onset(self, seas: Floats) -> Floats:
        """0 in a flat calm, and near 1 in any usual sea."""
        return seas / (np.abs(seas) + self.low_seas)

    def weather_columns(self, terms: Terms) -> tuple[Floats, Floats, Floats]:
        """Wind, bow seas and other seas, before their factors and with nothing unknown."""
        bow = np.where(np.isnan(terms.bow_seas), self.usual_bow_seas, terms.bow_seas)
        other = np.where(np.isnan(terms.other_seas), self.usual_other_seas, terms.other_seas)
        guess = self.usual_wind + self.wind_per_bow_seas * (bow - self.usual_bow_seas)
        return np.where(np.isnan(terms.wind), guess, terms.wind), bow, other


@dataclass(frozen=True)
class Scatter:
    """Standard deviations of ln P. The defaults are a guess for a ship without a log."""

    block_sd: float = 0.15
    day_sd: float = 0.15
    block_weather_sd: float = 0.4  # per share of the power that wind and waves make up
    day_weather_sd: float = 0.4
    yearly_sd: float = 0.0  # of the hull, a year after the log's end
    speed_sd: float = 0.0  # per ln(V / speed_ms)
    # Where the conditions lack what the fit had. The last is per share of the weather.
    no_wind_sd: float = 0.0
    no_seas_sd: float = 0.0
    any_side_sd: float = 0.0


@dataclass(frozen=True)
class History:
    """Factors on the calm-water resistance, on sorted days that count from 1970.

    `level` is the clean hull's and takes up a speed log's drift; `hull` is fouling. After the last
    day the level is `next_level`, the hull grows on ever more slowly, and a date of `cleanings`
    makes it clean.
    """

    day: Floats = field(default_factory=lambda: np.zeros(1))
    level: Floats = field(default_factory=lambda: np.ones(1))
    hull: Floats = field(default_factory=lambda: np.ones(1))
    next_level: float = 1.0
    growth_per_year: float = 0.0
    cleanings: tuple[float, ...] = ()

    def at(self, day: Floats) -> tuple[Floats, Floats]:
        row = np.maximum(np.searchsorted(self.day, day, side="right") - 1, 0)
        starts = np.array([self.day[-1], *sorted(d for d in self.cleanings if d > self.day[-1])])
        period = np.maximum(np.searchsorted(starts, day, side="right") - 1, 0)
        fading = -np.expm1(-np.maximum(day - starts[period], 0) / _GROWTH_FADES_DAYS)
        grown = np.exp(self.growth_per_year * fading * _GROWTH_FADES_DAYS / YEAR_DAYS)
        level = np.where(day > self.day[-1], self.next_level, self.level[row])
        return level, np.where(period > 0, 1, self.hull[row]) * grown


@dataclass(frozen=True)
class Prediction:
    """The four parts add up to `power_kw`. `low_kw` to `high_kw` is a 90 % band."""

    power_kw: Floats
    calm_kw: Floats
    hull_kw: Floats
    wind_kw: Floats
    waves_kw: Floats
    low_kw: Floats
    high_kw: Floats
    fuel_kg_h: Floats


@dataclass(frozen=True)
class ShipModel:
    """One ship's power and fuel. `ShipModel(ship)` is the physics; `fit_ship_model` fits it.

    Attributes:
        fitted: False for the physics alone.
        sea_temp_c: the ship's usual, for conditions that give none; NaN if never known.
    """

    ship: Ship
    factors: Factors = Factors()
    history: History = field(default_factory=History)
    scatter: Scatter = Scatter()
    fitted: bool = False
    sea_temp_c: float = np.nan

    def predict(
        self,
        terms: Terms,
        days: ArrayLike | None = None,
        *,
        clean: bool = False,
        band: Literal["block", "day"] = "block",
    ) -> Prediction:
        """Power in its parts, and fuel, for the samples of `physics_terms`.

        Args:
            days: dates or times as `numpy.datetime64`, or days since 1970. They may lie past the
                log's end; by default just after it.
            clean: as if the hull were clean.
            band: whether the band is to hold a ten-minute block's power, or a day's mean.
        """
        day = self.history.day[-1:] + 1e-6 if days is None else day_numbers(days)
        level, hull = self.history.at(day)
        factors, n = self.factors, terms.exponent
        wind, bow, other = factors.weather_columns(terms)
        wind = factors.wind_factor * wind
        waves = factors.bow_seas_factor * bow + factors.other_seas_factor * other
        waves = waves + factors.hidden_seas * factors.onset(bow + other)
        calm = level * factors.shape(terms)
        fouled = calm if clean else calm * hull
        weather = wind + waves
        total = np.maximum(fouled + weather, LEAST_RESISTANCE * fouled)

        calm_kw, fouled_kw, power_kw = (terms.calm_kw * r**n for r in (calm, fouled, total))
        cancels = np.abs(weather) < 1e-6
        secant_kw = (power_kw - fouled_kw) / np.where(cancels, 1, weather)
        wind_kw = wind * np.where(cancels, n * fouled_kw / fouled, secant_kw)
        waves_kw = power_kw - fouled_kw - wind_kw

        share = (np.abs(wind_kw) + np.abs(waves_kw)) / np.maximum(power_kw, fouled_kw)
        reach = np.exp(Z_90 * self._sd(terms, day, share, band))
        parts = calm_kw, fouled_kw - calm_kw, wind_kw, waves_kw
        return Prediction(
            power_kw, *parts, power_kw / reach, power_kw * reach, self.fuel_kg_h(power_kw)
        )

    def fuel_kg_h(self, power_kw: Floats) -> Floats:
        """By the ship's own curve, where it logs both fuel and power."""
        own = self.factors
        load = np.clip(power_kw / own.fuel_power_kw, 0.25, 4)
        return fuel.fuel_kg_h(self.ship, power_kw) * own.fuel_factor * load**own.fuel_slope

    def _sd(self, terms: Terms, day: Floats, weather_share: Floats, band: str) -> Floats:
        scatter, own = self.scatter, self.factors
        base, weather = (getattr(scatter, f"{band}_{name}") for name in ("sd", "weather_sd"))
        variance = base**2 + (weather * weather_share) ** 2
        if not self.fitted:
            return np.sqrt(variance)
        years = np.maximum(day - self.history.day[-1], 0) / YEAR_DAYS
        speed = np.log(terms.speed_ms / np.clip(terms.speed_ms, own.min_speed_ms, own.max_speed_ms))
        held_m = np.clip(terms.draught_m, own.min_draught_m, own.max_draught_m)
        lacking = (
            np.isnan(terms.wind) * scatter.no_wind_sd
            + np.isnan(terms.bow_seas) * scatter.no_seas_sd
            + terms.any_side * scatter.any_side_sd * weather_share
        )
        return np.sqrt(
            variance
            + lacking**2
            + scatter.yearly_sd**2 * np.minimum(years, np.sqrt(years)) ** 2
            + (scatter.speed_sd * own.shape_columns(terms)[..., 0]) ** 2
            + (SPEED_SLOPE_SD * speed) ** 2
            + (DRAUGHT_SLOPE_SD * np.log(terms.draught_m / held_m)) ** 2
        )


def day_numbers(days: ArrayLike | Sequence[date]) -> Floats:
    """Whole days since 1970, from dates, times or such numbers."""
    array = np.asarray(days)
    if array.dtype.kind in "fiu":
        return np.floor(array.astype(float))
    return array.astype("datetime64[D]").astype(float)
