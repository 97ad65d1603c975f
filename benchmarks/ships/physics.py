"""The power that a simulated ship needs. No formula here is one that rawaves uses.

|            | Here                                                       | rawaves            |
| calm water | Prandtl–Schlichting, a wave term with a hump, a bulb, trim | Hollenbach         |
| propeller  | parabolic open-water curves; the wake grows with friction  | B-series, Holtrop  |
| fouling    | more friction on the hull, more drag on the blades         | a factor           |
| depth      | Lackenby's loss of speed                                   | Raven              |
| waves      | a resonance and a reflection term, for wind sea and swell  | a spectral integral|
| wind       | a cosine with shoulders, and the helm that side wind costs | the ITTC tables    |
| fuel       | a best point at 75 % load, above the shop figure           | the IMO's parabola |

The coefficients are made up, to give the sizes that such ships have.
"""

from dataclasses import dataclass, replace

import numpy as np

KNOT_MS = 1852 / 3600
_G = 9.81
Values = np.ndarray | float


@dataclass(frozen=True)
class Design:
    """A class. fleet.toml is told the fields up to `sfoc_g_kwh`, and no others.

    `wave_level` makes the waves cost, over a whole life, about what `mittendorf` gives for the
    same seas, so that a hull's `wave_cost` is a multiple of that formula. Their shapes differ.
    """

    ship_type: str
    lpp_m: float
    beam_m: float
    design_draught_m: float
    block_coefficient: float
    mcr_kw: float
    sfoc_g_kwh: float
    service_kt: float
    diameter_m: float
    pitch_ratio: float
    air_draught_m: float
    wave_level: float

    @property
    def carries_bulk(self) -> bool:
        return self.ship_type in ("tanker", "bulk_carrier")


DESIGNS = {
    "feeder": Design("container", 160, 26.5, 9.2, 0.65, 12500, 178, 16.0, 6.0, 0.95, 27, 2.0),
    "tanker": Design("tanker", 176, 32.2, 11.0, 0.79, 8500, 172, 13.0, 6.2, 0.76, 21, 1.25),
    "panamax": Design("container", 250, 32.2, 11.5, 0.64, 27000, 174, 18.0, 7.8, 1.00, 33, 2.7),
    "capesize": Design("bulk_carrier", 283, 45.0, 17.0, 0.85, 17000, 169, 12.3, 8.4, 0.72, 20, 1.6),
    "car_carrier": Design(
        "car_carrier", 190, 32.2, 9.0, 0.58, 14500, 175, 16.5, 6.5, 0.92, 34, 1.5
    ),
    "mainliner": Design("container", 350, 51.0, 14.5, 0.68, 48000, 166, 18.0, 9.8, 0.98, 44, 3.0),
}


@dataclass(frozen=True)
class Conditions:
    """Angles are off the bow, to where wind and waves come from. Growth is 0 when clean."""

    draught_m: Values
    trim_m: Values = 0.0
    depth_m: Values = 4000.0
    sea_temp_c: Values = 15.0
    hull_growth: Values = 0.0
    blade_growth: Values = 0.0
    current_ms: Values = 0.0
    wind_ms: Values = 0.0
    wind_deg: Values = 0.0
    seas: tuple[tuple[Values, Values, Values], ...] = ()  # height, peak period, angle
    chance: Values = 1.0  # what no sensor explains, as a factor on calm-water resistance

    def calm(self) -> "Conditions":
        return replace(self, wind_ms=0.0, current_ms=0.0, seas=())

    def grown(self, hull: Values, blades: Values) -> "Conditions":
        return replace(self, hull_growth=hull, blade_growth=blades)


@dataclass(frozen=True)
class Hull:
    """One ship of a design, with what no table of particulars tells."""

    design: Design
    level: float
    wave_making_exponent: float
    hump: float
    hump_at: float
    wave_cost: float
    wind_cost: float
    engine_wear: float

    @classmethod
    def drawn(cls, design: Design, rng: np.random.Generator, wave_cost: float | None) -> "Hull":
        low, high = (0.92, 3, 0.03, 0.75, 0.6, 0.75, 1.02), (1.12, 5, 0.08, 0.95, 1.2, 1.25, 1.08)
        hull = cls(design, *rng.uniform(low, high).tolist())
        return replace(hull, wave_cost=wave_cost or hull.wave_cost)

    def drive(self, speed_ms: Values, at: Conditions) -> tuple[np.ndarray, np.ndarray]:
        """Shaft power in kW and rpm."""
        design, temp_c = self.design, at.sea_temp_c
        speed_ms = np.maximum(speed_ms, 0.05)
        density = 1028.1 - 0.07 * temp_c - 0.0047 * temp_c**2
        calm_n, friction_ratio = self._calm_n(speed_ms, density, at)
        total_n = calm_n * at.chance + self._air_n(speed_ms, at) + self._waves_n(speed_ms, at)

        # As in the ITTC's 1978 scaling, the wake beyond t + 0.04 follows the friction.
        deduction = 0.06 + 0.17 * design.block_coefficient
        lightness = 1 - at.draught_m / design.design_draught_m
        boundary_layer = (0.3 * design.block_coefficient - 0.13) * (1 + lightness)
        wake = deduction + 0.04 + boundary_layer * friction_ratio
        thrust_n = np.maximum(total_n, 0.25 * calm_n) / (1 - deduction)

        # K_T = k (1 − 0.65 x − 0.35 x²), where x is J over the J of no thrust: a quadratic in n.
        pitch, diameter_m = design.pitch_ratio, design.diameter_m
        idle = speed_ms * (1 - wake) / (1.08 * pitch * diameter_m)
        load = thrust_n / (0.46 * pitch * (1 - 0.15 * at.blade_growth) * density * diameter_m**4)
        rate = 0.325 * idle + np.sqrt((0.325**2 + 0.35) * idle**2 + load)
        x = idle / rate
        kq = 0.066 * pitch**2 * (1 - 0.58 * x - 0.33 * x**2) + 0.002 + 0.02 * at.blade_growth
        return 2 * np.pi * kq * density * rate**3 * diameter_m**5 / 990, 60 * rate

    def fuel_kg_h(self, power_kw: np.ndarray) -> np.ndarray:
        off_best = power_kw / self.design.mcr_kw - 0.75
        curve = 1 + np.where(off_best < 0, 0.22 * np.abs(off_best) ** 1.7, 0.6 * off_best**2)
        return power_kw * self.design.sfoc_g_kwh * self.engine_wear * curve / 1000

    def _calm_n(self, speed_ms: Values, density: Values, at: Conditions) -> tuple[Values, Values]:
        design, draught_m = self.design, at.draught_m
        length_m, beam_m, loading = design.lpp_m, design.beam_m, draught_m / design.design_draught_m
        block = 1 - (1 - design.block_coefficient) * loading ** (-1 / 3)
        wetted_m2 = 1.025 * length_m * (1.7 * draught_m + block * beam_m)

        blockage = np.maximum(0.98 * beam_m * draught_m / at.depth_m**2 - 0.05, 0)
        lost = 0.1242 * blockage + 1 - np.sqrt(np.tanh(_G * at.depth_m / speed_ms**2))
        as_deep_ms = speed_ms / (1 - np.minimum(lost, 0.25))

        viscosity = 1.84e-6 / (1 + 0.0337 * at.sea_temp_c + 0.000221 * at.sea_temp_c**2)
        smooth = 0.455 / np.log10(as_deep_ms * length_m / viscosity) ** 2.58
        form = 1.02 + 13 * (design.block_coefficient * beam_m / length_m) ** 2
        friction = form * smooth + 1.2e-4 + 1.8e-3 * at.hull_growth
        pace = as_deep_ms / (design.service_kt * KNOT_MS)
        froude = design.service_kt * KNOT_MS / np.sqrt(_G * length_m)
        wave_making = 4.5e-4 * (froude / 0.2) ** 2 * pace**self.wave_making_exponent
        hump = 2e-3 * self.hump * np.exp(-(((pace - self.hump_at) / 0.12) ** 2))
        bulb = 7e-4 * np.maximum(1 - loading, 0) * np.exp(-(((pace - 0.7) / 0.5) ** 2))
        trimmed = 1 + 1.5 * at.trim_m / length_m
        coefficient = self.level * trimmed * (friction + wave_making + hump + bulb)
        return 0.5 * density * wetted_m2 * as_deep_ms**2 * coefficient, friction / 1.9e-3

    def _air_n(self, speed_ms: Values, at: Conditions) -> Values:
        design, angle = self.design, np.radians(at.wind_deg)
        ahead = at.wind_ms * np.cos(angle) + speed_ms + at.current_ms
        abeam = at.wind_ms * np.sin(angle)
        squared = ahead**2 + abeam**2 + 1e-9
        area_m2 = design.beam_m * (design.air_draught_m + design.design_draught_m - at.draught_m)
        drag = 0.72 * ahead * np.sqrt(squared) * (1 + 0.5 * abeam**2 / squared) + 0.05 * abeam**2
        return self.wind_cost * 0.5 * 1.22 * area_m2 * drag

    def _waves_n(self, speed_ms: Values, at: Conditions) -> Values:
        design, total = self.design, 0.0
        froude = speed_ms / np.sqrt(_G * design.lpp_m)
        for height_m, period_s, angle_deg in at.seas:
            ahead = (1 + np.cos(np.radians(angle_deg))) / 2
            length = 1.56 * period_s**2 / design.lpp_m
            tuning = np.log(length / (0.65 + 0.65 * ahead))
            motions = (0.25 + 2.6 * ahead**1.5) * np.exp(-((tuning / 0.85) ** 2))
            reflection = 2.4 * design.block_coefficient * (ahead**1.3 - 0.03) / (1 + length**2)
            total = total + height_m**2 * (motions + reflection) * (0.5 + 3.5 * froude)
        level = self.wave_cost * design.wave_level * (at.draught_m / design.design_draught_m) ** 0.3
        return level * 1025 * _G / 8 * design.beam_m**2 / design.lpp_m * total
