"""Simulated wind, wind sea and swell for any place and time.

Five random fields, each a sum of waves that travel east, are laid over a zonal climate of trade
winds and westerlies. The first two are the wind of one stream function, so they form lows and
highs. On a grid the sums are one matrix product.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from pipelines.demo.scenario import Scenario

Field = NDArray[np.floating]

_DAY_S = 86400.0
_YEAR_DAYS = 365.25
_MODES = 24
_DEG = np.float32(180 / np.pi)


@dataclass(frozen=True)
class Weather:
    """Field f is Σ amplitude[f] · cos(east · λ + north · φ − rate · t + phase[f]) over modes."""

    east: NDArray
    north: NDArray
    rate_per_day: NDArray
    weights: NDArray  # field, then the cosines' and the sines' amplitudes

    def at(self, time_s: NDArray, lat_deg: NDArray, lon_deg: NDArray) -> "Sea":
        """The weather at points."""
        waves = self._waves(time_s, lat_deg, np.radians(lon_deg)[:, None] * self.east)
        return Sea(lambda field: waves @ self.weights[field], time_s, lat_deg)

    def on_grid(self, time_s: NDArray, lat_deg: NDArray, lon_deg: NDArray) -> "Sea":
        """The weather on time by latitude by longitude."""
        waves = self._waves(time_s[:, None], lat_deg, 0.0).reshape(-1, 2 * _MODES)
        turn = np.exp(1j * np.outer(self.east, np.radians(lon_deg)))

        def field(number: int) -> Field:
            cosines, sines = np.split(self.weights[number], 2)
            along = (cosines - 1j * sines)[:, None] * turn
            values = waves @ np.vstack([along.real, -along.imag]).astype(np.float32)
            return values.reshape(len(time_s), len(lat_deg), len(lon_deg))

        return Sea(field, time_s[:, None, None], lat_deg[:, None])

    def _waves(self, time_s: NDArray, lat_deg: NDArray, eastward: NDArray | float) -> Field:
        turns = (time_s / _DAY_S)[..., None] * self.rate_per_day / (2 * np.pi)
        angle = np.radians(lat_deg)[..., None] * self.north - 2 * np.pi * (turns - np.floor(turns))
        angle = (angle + eastward).astype(np.float32)
        return np.concatenate([np.cos(angle), np.sin(angle)], axis=-1)


@cache
def weather_of(seed: int) -> Weather:
    """Two thirds of the modes are weather systems, and the rest are small, weak detail."""
    random = Scenario(seed=seed).random(1)
    large = np.arange(_MODES) < 2 * _MODES // 3
    east = np.where(large, random.integers(3, 13, _MODES), random.integers(15, 70, _MODES))
    north = random.normal(0, 1, _MODES) * np.where(large, 9, 50)
    rate_per_day = east * np.radians(random.uniform(4, 13, _MODES))
    strength = np.where(large, 1.0, 0.12)
    stream = strength * np.exp(2j * np.pi * random.random(_MODES)) / np.hypot(east, north)
    swell = strength**2 * np.exp(2j * np.pi * random.random((3, _MODES)))
    modes = np.vstack([-1j * north * stream, 1j * east * stream, swell])
    modes /= np.sqrt((np.abs(modes) ** 2).sum(axis=1, keepdims=True) / 2)
    weights = np.hstack([modes.real, -modes.imag]).astype(np.float32)
    return Weather(east, north, rate_per_day, weights)


@dataclass(frozen=True)
class Sea:
    """The variables under their ERA5 names, each computed when it is first asked for."""

    field: Callable[[int], Field]
    time_s: NDArray
    lat_deg: NDArray

    @cached_property
    def _storminess(self) -> Field:
        """0 at the equator, about 1 in the storm tracks, and more in the local winter."""
        winter = np.cos(2 * np.pi * (self.time_s / _DAY_S - 15) / _YEAR_DAYS)
        track = np.exp(-(((np.abs(self.lat_deg) - 50) / 20) ** 2))
        return (track * (1 + 0.25 * winter * np.sign(self.lat_deg))).astype(np.float32)

    @cached_property
    def sst_c(self) -> Field:
        """The sea's temperature, which no file holds."""
        seasons = 14 * (self._storminess - np.exp(-(((np.abs(self.lat_deg) - 50) / 20) ** 2)))
        return (
            5 + 23.5 * np.exp(-((np.abs(self.lat_deg) / 46) ** 3)) - seasons + 0.6 * self.field(3)
        )

    @cached_property
    def u10(self) -> Field:
        trades = -5.0 * np.exp(-(((np.abs(self.lat_deg) - 14) / 12) ** 2))
        mean_ms = trades.astype(np.float32) + 4.0 * self._storminess
        return mean_ms + (2.6 + 2.8 * self._storminess) * self.field(0)

    @cached_property
    def v10(self) -> Field:
        trades = -3.0 * np.sin(np.radians(np.clip(6 * self.lat_deg, -180, 180)))
        return trades.astype(np.float32) + (2.6 + 2.8 * self._storminess) * self.field(1)

    @cached_property
    def shww(self) -> Field:
        """Two thirds of a fully developed sea, 0.0246 U², less in storms, and none in calms."""
        squared = self.u10**2 + self.v10**2
        return np.maximum(0.018 * squared / (1 + squared / 1800) - 0.12, 0)

    @cached_property
    def mpww(self) -> Field:
        return 3.3 * np.sqrt(self.shww + 0.5)

    @cached_property
    def mdww(self) -> Field:
        return 180 + _DEG * np.arctan2(self.u10, self.v10)

    @cached_property
    def shts(self) -> Field:
        return (1.15 + 1.0 * self._storminess) * np.exp(0.33 * self.field(2))

    @cached_property
    def mpts(self) -> Field:
        return (6.2 + 2.2 * np.sqrt(self.shts)) * np.exp(0.11 * self.field(3))

    @cached_property
    def mdts(self) -> Field:
        """From the storm tracks: north-west in the north, south-west in the south."""
        mean_deg = (270 + 45 * np.tanh(self.lat_deg / 10)).astype(np.float32)
        return _compass(mean_deg + 50 * self.field(4))

    @cached_property
    def swh(self) -> Field:
        return np.sqrt(self.shww**2 + self.shts**2)

    @cached_property
    def _wind_share(self) -> Field:
        return (self.shww / self.swh) ** 2

    @cached_property
    def mwp(self) -> Field:
        return self.mpts + self._wind_share * (self.mpww - self.mpts)

    @cached_property
    def mp2(self) -> Field:
        """The partitions' second moments add; Tz/Te is 0.83 for a Pierson-Moskowitz spectrum."""
        share = self._wind_share
        return 0.83 / np.sqrt(share / self.mpww**2 + (1 - share) / self.mpts**2)

    @cached_property
    def pp1d(self) -> Field:
        return 1.15 * np.where(self._wind_share > 0.6, self.mpww, self.mpts)

    @cached_property
    def mwd(self) -> Field:
        share, wind, swell = self._wind_share, self.mdww / _DEG, self.mdts / _DEG
        east = share * np.sin(wind) + (1 - share) * np.sin(swell)
        north = share * np.cos(wind) + (1 - share) * np.cos(swell)
        return 180 + _DEG * np.arctan2(-east, -north)


def _compass(angle_deg: Field) -> Field:
    return angle_deg - 360 * np.floor(angle_deg / 360)
