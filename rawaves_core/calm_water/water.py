"""What the water's temperature and depth do to a calm-water resistance for 15 °C and deep water."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rawaves_core.calm_water.friction import SEA_WATER, Water, friction_coefficient
from rawaves_core.checks import Floats, floats
from rawaves_core.constants import GRAVITY_MS2
from rawaves_core.ship import Ship

# Standard seawater, ITTC 7.5-02-01-03 (2011), as cubics through its table from 1 to 30 °C.
_TEMP_C = (1, 5, 10, 15, 20, 25, 30)
_DENSITY = np.polyfit(
    _TEMP_C, (1028.094, 1027.723, 1027.000, 1026.021, 1024.810, 1023.387, 1021.769), 3
)
_LOG_VISCOSITY = np.polyfit(
    _TEMP_C, np.log(1e-6 * np.array((1.7926, 1.5762, 1.3604, 1.1892, 1.0508, 0.9371, 0.8425))), 3
)
_STANDARD_C = 15.0
# Raven's correction is held beyond these. It is meant for T/h up to about 0.4 and Fr_h up to 0.65.
_DEEPEST_DRAUGHT_RATIO, _HIGHEST_DEPTH_FROUDE = 0.8, 0.85


def sea_water(temp_c: ArrayLike) -> tuple[NDArray, NDArray]:
    """Density in kg/m³ and kinematic viscosity in m²/s, held below −2 and above 36 °C."""
    temp = np.clip(floats("temp_c", temp_c), -2, 36)
    return np.polyval(_DENSITY, temp), np.exp(np.polyval(_LOG_VISCOSITY, temp))


def usual_sea_temp_c(lat_deg: ArrayLike) -> Floats:
    """28 cos²(latitude): a rule of thumb for the surface, blind to seasons and currents."""
    return 28 * np.cos(np.radians(floats("lat_deg", lat_deg))) ** 2


def viscous_resistance(
    ship: Ship, speed_ms: Floats, draught_m: Floats, water: Water = SEA_WATER
) -> Floats:
    """½ ρ V² S (1 + k) C_F in N, with Watanabe's k and S following draught as Mumford's does."""
    design_m, block = ship.design_draught_m, ship.block_coefficient
    bottom_m = block * ship.beam_m
    surface_m2 = ship.wetted_surface_m2 * (1.7 * draught_m + bottom_m) / (1.7 * design_m + bottom_m)
    k = -0.095 + 25.6 * block / ((ship.lpp_m / ship.beam_m) ** 2 * (ship.beam_m / design_m) ** 0.5)
    friction = friction_coefficient(speed_ms, ship.lwl_m, water) * (1 + np.clip(k, 0.05, 0.35))
    return 0.5 * water.density_kg_m3 * speed_ms**2 * surface_m2 * friction


def temperature_factor(
    ship: Ship, speed_ms: Floats, viscous_share: Floats, temp_c: Floats
) -> Floats:
    """Resistance at this temperature over that at 15 °C: all by density, friction by ITTC 1957."""
    (density, viscosity), standard = sea_water(temp_c), sea_water(_STANDARD_C)
    reynolds = np.maximum(speed_ms * ship.lwl_m / standard[1], 1e5)
    decades = np.log10(reynolds) - 2
    friction = (decades / (decades + np.log10(standard[1] / viscosity))) ** 2
    return density / standard[0] * (1 + viscous_share * (friction - 1))


def shallow_water_factor(
    ship: Ship, speed_ms: Floats, draught_m: Floats, viscous_share: Floats, depth_m: Floats
) -> Floats:
    """Resistance at a depth below the surface over that in deep water, after Raven (2016, 2019).

    Viscous resistance grows by 0.57 (T/h)^1.79. The extra sinkage 1.46 ∇/L² [f(Fr_h) − f(Fr_hd)],
    with f(x) = x²/√(1 − x²), adds up to 5 % of displacement δ, and a factor (1 + δ)^(2/3).
    """
    depth = np.maximum(depth_m, draught_m / _DEEPEST_DRAUGHT_RATIO)

    def squat(over_m: Floats | float) -> Floats:
        froude2 = np.minimum(speed_ms**2 / (GRAVITY_MS2 * over_m), _HIGHEST_DEPTH_FROUDE**2)
        return froude2 / np.sqrt(1 - froude2)

    waterplane = ship.waterplane_coefficient * ship.beam_m / ship.lpp_m  # A_W / L²
    added = np.clip(1.46 * waterplane * (squat(depth) - squat(0.3 * ship.lpp_m)), 0, 0.05)
    return (1 + viscous_share * 0.57 * (draught_m / depth) ** 1.79) * (1 + added) ** (2 / 3)
