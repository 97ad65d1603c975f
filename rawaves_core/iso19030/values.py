"""Performance values after ISO 19030-2 (2016), and the standard's reference conditions.

The standard's text was not available. The formulas follow two public implementations of it, so
nothing here claims conformity.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from rawaves_core.calm_water.resistance import calm_water_resistance
from rawaves_core.checks import Floats, finite, non_negative, positive
from rawaves_core.constants import KNOT_MS
from rawaves_core.ship import Ship
from rawaves_core.wind.resistance import REFERENCE_HEIGHT_M

_STANDARD_GRAVITY_MS2 = 9.80665
# The nodes of `_log_power`: ln(speed in m/s) from 0.5 to 30 m/s, and shares of the design draught.
_LOG_SPEED_STEP, _DRAUGHT_STEP = 0.02, 0.05
_LOG_SPEEDS = np.arange(-0.7, 3.4, _LOG_SPEED_STEP)
_DRAUGHT_SHARES = np.arange(6, 27) * _DRAUGHT_STEP


@dataclass(frozen=True)
class WindCorrection:
    """The power that the wind takes, at the engine, and the true wind at the reference height."""

    power_kw: Floats
    true_speed_ms: Floats


def wind_correction(
    ship: Ship,
    rel_speed_10m_ms: ArrayLike,
    rel_dir_10m_deg: ArrayLike,
    sog_ms: ArrayLike,
    mean_draught_m: ArrayLike,
    air_density_kg_m3: float = 1.225,
) -> WindCorrection:
    """Annex G, from the relative wind at 10 m, with equal efficiency in calm and actual conditions.

        ΔP = ½ ρ_A A_X [C_AA(ψ_rel) V_rel² - C_AA(0) V_G²] V_G / (η_D η_M)

    A ship lighter by ΔT shows B ΔT more area, and its reference height moves with the centroid.
    """
    ground_ms = non_negative("sog_ms", sog_ms)
    design_area_m2 = ship.frontal_area_m2
    rise_m = ship.design_draught_m - positive("mean_draught_m", mean_draught_m)
    # A wild draught must not sink the superstructure.
    rise_m = np.maximum(rise_m, -min(REFERENCE_HEIGHT_M, design_area_m2 / ship.beam_m) / 2)
    area_m2 = design_area_m2 + ship.beam_m * rise_m
    moment_m3 = design_area_m2 * (REFERENCE_HEIGHT_M + rise_m) + ship.beam_m * rise_m**2 / 2
    profile = (moment_m3 / area_m2 / REFERENCE_HEIGHT_M) ** ship.wind_profile_exponent
    # In components, and in single precision, which is ample for a wind and several times faster.
    speed_ms = non_negative("rel_speed_10m_ms", rel_speed_10m_ms)
    angle = np.radians(finite("rel_dir_10m_deg", rel_dir_10m_deg).astype(np.float32))
    true_ahead_ms = profile * (speed_ms * np.cos(angle) - ground_ms)
    ahead_ms, across_ms = true_ahead_ms + ground_ms, profile * speed_ms * np.sin(angle)
    true_ms = np.sqrt(true_ahead_ms**2 + across_ms**2)
    off_bow = np.arctan2(np.abs(across_ms), ahead_ms, dtype=np.float32)
    table = ship.wind_coefficients
    drag = table.at(np.degrees(off_bow)) * (ahead_ms**2 + across_ms**2)
    drag -= table.drag_coefficient[0] * ground_ms**2
    force_n = 0.5 * air_density_kg_m3 * area_m2 * drag
    return WindCorrection(shaft_power_kw(ship, force_n, ground_ms), true_ms)


def shaft_power_kw(ship: Ship, force_n: Floats, speed_ms: Floats) -> Floats:
    """The engine power that overcomes a force."""
    return force_n * speed_ms / (1000 * ship.propulsive_efficiency * ship.mechanical_efficiency)


def least_depth_m(beam_m: float, mean_draught_m: ArrayLike, speed_ms: ArrayLike) -> Floats:
    """The total water depth that must be exceeded: max(3 √(B T), 2.75 V²/g)."""
    return np.maximum(
        3 * np.sqrt(beam_m * positive("mean_draught_m", mean_draught_m)),
        2.75 * non_negative("speed_ms", speed_ms) ** 2 / _STANDARD_GRAVITY_MS2,
    )


@dataclass(frozen=True)
class CurveReading:
    """Samples against the nearest speed–power curve. NaN where the power is outside the curve."""

    performance_value_pct: Floats
    power_ratio: Floats
    displacement_ratio: Floats
    """The sample's displacement over the curve's."""
    curve_trim_m: Floats
    """NaN for a curve that names no trim."""


def against_curves(
    ship: Ship, speed_ms: Floats, corrected_power_kw: Floats, mean_draught_m: Floats
) -> CurveReading:
    """PV = 100 (V - V_e)/V_e, with V_e = V_curve(P) (Δ_curve/Δ)^(2/9) by the Admiralty formula."""
    curves = ship.speed_power_curves
    if not curves:
        raise ValueError("the ship has no speed_power_curves")
    volumes_m3 = ship.displacement_m3_at([curve.draught_m for curve in curves])
    ratios = ship.displacement_m3_at(mean_draught_m)[:, None] / volumes_m3
    nearest = np.argmin(np.abs(ratios - 1), axis=1)
    displacement_ratio = ratios[np.arange(len(nearest)), nearest]
    curve_speed_ms = speed_ms * displacement_ratio ** (2 / 9)
    log_power = np.log(np.where(corrected_power_kw > 0, corrected_power_kw, np.nan))
    expected_ms, reference_kw, trim_m = np.full((3, len(nearest)), np.nan)
    for index, curve in enumerate(curves):
        rows = nearest == index
        knots = np.log(curve.power_kw), np.log(curve.speed_kt)
        expected_ms[rows] = KNOT_MS * np.exp(np.interp(log_power[rows], *knots, np.nan, np.nan))
        reference_kw[rows] = curve.power_kw_at(curve_speed_ms[rows])
        trim_m[rows] = np.nan if curve.trim_m is None else curve.trim_m
    return CurveReading(
        100 * (curve_speed_ms / expected_ms - 1),
        np.where(np.isnan(expected_ms), np.nan, corrected_power_kw / reference_kw),
        displacement_ratio,
        trim_m,
    )


def power_exponent(
    ship: Ship, method: str, speed_ms: Floats, mean_draught_m: Floats, power_ratio: Floats
) -> Floats:
    """n of P ∝ V^n, from a speed to about that which takes `power_ratio` times its power.

    With this one secant step the expected speed is found without iterating.
    """
    table = _log_power(ship, method)
    share = np.nan_to_num(mean_draught_m / ship.design_draught_m)
    row = np.rint((share - _DRAUGHT_SHARES[0]) / _DRAUGHT_STEP).clip(0, len(table) - 1)
    flat, width = table.ravel(), table.shape[1]
    start = (np.log(speed_ms) - _LOG_SPEEDS[0]) / _LOG_SPEED_STEP
    reach = np.log(np.clip(power_ratio, 0.3, 3)) / (3 * _LOG_SPEED_STEP)
    reach = np.copysign(np.maximum(np.abs(reach), 0.5), reach)
    start = row * width + np.clip(start, 21, width - 21)  # `reach` spans at most 21 nodes

    def log_power(place: Floats) -> Floats:
        node = np.nan_to_num(place).astype(np.intp)
        return flat[node] + (place - node) * (flat[node + 1] - flat[node])

    return np.maximum((log_power(start + reach) - log_power(start)) / (reach * _LOG_SPEED_STEP), 1)


@lru_cache(maxsize=256)
def _log_power(ship: Ship, method: str) -> Floats:
    """ln of effective power on an even keel, by draught and speed."""
    draught_m = ship.design_draught_m * _DRAUGHT_SHARES[:, None]
    resistance_n = calm_water_resistance(ship, np.exp(_LOG_SPEEDS), method, draught_m, draught_m)
    return np.log(resistance_n) + _LOG_SPEEDS


def performance_value_pct(power_ratio: Floats, exponent: Floats) -> Floats:
    """The speed gain at equal power, from the power ratio at equal speed. NaN unless positive."""
    return 100 * (np.where(power_ratio > 0, power_ratio, np.nan) ** (-1 / exponent) - 1)
