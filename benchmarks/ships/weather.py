"""The wind, seas, water and currents that a simulated ship meets, by season and latitude."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

Columns = dict[str, np.ndarray]

# Standard deviation, and correlation time in days.
_WANDERING = {
    "wind": (0.40, 1.2),
    "wind_from": (75, 2),
    "fetch": (0.2, 1),
    "swell": (0.33, 2.5),
    "swell_period": (0.13, 2.5),
    "swell_from": (50, 4),
    "temp": (1.0, 4),
    "east": (0.13, 1),
    "north": (0.13, 1),
    "bottom": (1, 0.2),
    "chance": (0.012, 4),
}


@dataclass(frozen=True)
class Noise:
    """Random series with one value for each of `day`, which is evenly spaced from 0."""

    rng: np.random.Generator
    day: np.ndarray

    def white(self, sd: float | np.ndarray) -> np.ndarray:
        return sd * self.rng.standard_normal(len(self.day))

    def red(self, sd: float, days: float) -> np.ndarray:
        """A stationary first-order process with that correlation time."""
        memory = np.exp(-self.day[1] / days)
        shocks = self.white(sd * np.sqrt(1 - memory**2))
        shocks[0] = self.rng.normal(0, sd)
        return lfilter([1], [1, -memory], shocks)

    def smooth(self, sd: float, days: float) -> np.ndarray:
        """As `red`, but without jumps from one row to the next."""
        knots = np.arange(0, self.day[-1] + 0.25, 0.125)
        return np.interp(self.day, knots, Noise(self.rng, knots).red(sd, days))


def wandering(noise: Noise, first_day_of_year: int) -> Columns:
    """All that is random in the weather, as series in time."""
    series = {name: noise.smooth(*size) for name, size in _WANDERING.items()}
    return series | {
        "winter": np.cos(2 * np.pi * (noise.day + first_day_of_year - 30) / 365.25),
        "tide": np.sin(2 * np.pi * noise.day / 0.5175),
    }


def weather(series: Columns, lat_deg: np.ndarray) -> Columns:
    """Westerlies and winter storms in high latitudes, trade winds in low ones."""
    stormy = np.minimum(np.abs(lat_deg) / 50, 1) ** 2
    winter = series["winter"] * np.sign(lat_deg) * stormy
    wind_ms = np.minimum((6 + 2.2 * stormy) * np.exp(0.22 * winter + series["wind"]), 27)
    sea_m = 9 * np.tanh(0.019 * wind_ms**2 / (1 + wind_ms / 70) * np.exp(series["fetch"]) / 9)
    swell_m = 9 * np.tanh((1.25 + 0.65 * stormy) * np.exp(0.3 * winter + series["swell"]) / 9)
    return {
        "wind_ms": wind_ms,
        "wind_from_deg": 170 + 100 * np.tanh((np.abs(lat_deg) - 27) / 6) + series["wind_from"],
        "sea_m": sea_m,
        "sea_s": 2 + 3.4 * np.sqrt(sea_m),
        "swell_m": swell_m,
        "swell_s": (7.5 + 2.3 * np.sqrt(swell_m)) * np.exp(series["swell_period"]),
        "swell_from_deg": 270 + 40 * np.tanh(lat_deg / 10) + series["swell_from"],
        "hs_m": np.hypot(sea_m, swell_m),
        "sea_temp_c": np.maximum(
            5 + 23.5 * np.exp(-((np.abs(lat_deg) / 44) ** 3)) - 3.5 * winter + series["temp"], 0
        ),
        "east_ms": series["east"] + 0.12 * (stormy - 0.4) + 0.05 * series["tide"],
        "north_ms": series["north"] + 0.04 * series["tide"],
    }
