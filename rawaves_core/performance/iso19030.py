"""Performance values after ISO 19030-2 (2016), and the standard's reference conditions.

The standard's text was not available. The formulas follow two public implementations of it, so
nothing here claims conformity.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rawaves_core.calm_water import calm_water_resistance
from rawaves_core.checks import Floats, non_negative, positive
from rawaves_core.constants import KNOT_MS
from rawaves_core.ship import Ship
from rawaves_core.wind import REFERENCE_HEIGHT_M, relative_wind, true_wind

_STANDARD_GRAVITY_MS2 = 9.80665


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
    true_ms, true_deg = true_wind(rel_speed_10m_ms, rel_dir_10m_deg, ground_ms, heading_deg=0.0)
    true_ms = true_ms * (moment_m3 / area_m2 / REFERENCE_HEIGHT_M) ** ship.wind_profile_exponent
    speed_ms, direction_deg = relative_wind(true_ms, true_deg, ground_ms, heading_deg=0.0)
    table = ship.wind_coefficients
    drag = table.at(direction_deg) * speed_ms**2 - table.drag_coefficient[0] * ground_ms**2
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
    ship: Ship,
    method: str,
    speed_ms: Floats,
    resistance_n: Floats,
    power_ratio: Floats,
    fore_m: Floats,
    aft_m: Floats,
) -> Floats:
    """n of P ∝ V^n between a speed and, nearly, the speed expected at `power_ratio` times its power.

    `resistance_n` is the method's at `speed_ms`. With this one secant step the expected speed is
    found without iterating.
    """
    step = np.cbrt(np.clip(power_ratio, 0.3, 3))
    step = np.where(np.abs(step - 1) < 1e-3, 1.001, step)
    further_n = calm_water_resistance(ship, speed_ms * step, method, fore_m, aft_m)
    return np.maximum(1 + np.log(further_n / resistance_n) / np.log(step), 1)


def performance_value_pct(power_ratio: Floats, exponent: Floats) -> Floats:
    """The speed gain at equal power, from the power ratio at equal speed. NaN unless positive."""
    return 100 * (np.where(power_ratio > 0, power_ratio, np.nan) ** (-1 / exponent) - 1)
