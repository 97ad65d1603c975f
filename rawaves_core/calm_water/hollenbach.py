"""Calm-water resistance after Hollenbach (1998), in the form of Birk (2019). No air drag."""

from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from rawaves_core.calm_water import hollenbach_tables as tables
from rawaves_core.calm_water.friction import (
    SEA_WATER,
    Water,
    appendage_drag_area_m2,
    friction_coefficient,
)
from rawaves_core.calm_water.hollenbach_tables import Regression, Triple
from rawaves_core.checks import Floats
from rawaves_core.constants import GRAVITY_MS2
from rawaves_core.ship import Ship
from rawaves_core.ship import wetted_surface as surface
from rawaves_core.ship.wetted_surface import Form, Number, design_form

# The design and ballast regressions do not meet. They are blended between these shares of the
# design draught, so that resistance never steps as a ship burns fuel or takes ballast.
BALLAST_BELOW, DESIGN_ABOVE = 0.6, 0.9
# C_R is held from this multiple of the highest Froude number on, where the polynomials run wild.
FROUDE_REACH = 1.25


def _quadratic(coefficients: Triple | list[Number], x: Number) -> Number:
    return coefficients[0] + x * (coefficients[1] + x * coefficients[2])


def calculation_length_m(form: Form) -> Number:
    """The length in both the Froude and the Reynolds number."""
    overhang_m = np.minimum(form.los_m - form.lpp_m, 0.1 * form.lpp_m)
    return form.lpp_m + np.minimum(overhang_m, 2 / 3 * overhang_m)


def _froude(form: Form, speed_ms: Floats) -> Floats:
    return speed_ms / np.sqrt(GRAVITY_MS2 * calculation_length_m(form))


def _froude_range(regression: Regression, block: Number) -> tuple[Number, Number]:
    f1, f2, f3 = regression.f
    return np.minimum(f1, f1 + f2 * (f3 - block)), _quadratic(regression.g, block)


def residuary_coefficient(form: Form, regression: Regression, speed_ms: Floats) -> Floats:
    """C_R,BT, the residuary resistance over ½ ρ V² B T / 10.

    Below the lowest Froude number the polynomial turns upward without physical cause, so C_R is
    held at its value there.
    """
    block = np.clip(form.block_coefficient, *regression.block_reach)
    lowest, highest = _froude_range(regression, block)
    froude = np.clip(_froude(form, speed_ms), lowest, FROUDE_REACH * highest)
    standard = _quadratic([_quadratic(row, froude) for row in regression.b], block)
    if regression is tables.DESIGN:
        standard = standard - 25 * np.maximum(0.6 - block, 0) ** 2  # fine hulls; unconfirmed

    if regression.d is not None:
        over = np.maximum(froude / _quadratic(regression.d, block), 1)
        exponent = 10 * block * (over - 1) if regression is tables.BALLAST else over
        standard = standard * over**exponent

    ratios = (
        np.maximum(form.beam_m / form.draught_m, 1.99),
        min(form.lpp_m / form.beam_m, 7.11),
        np.minimum(form.los_m / form.lwl_m, 1.05),
        np.minimum(form.lwl_m / form.lpp_m, 1.06),
        1 + form.trim_ratio,
        np.clip(form.propeller_diameter_m / form.draught_aft_m, 0.43, 0.84),
        1 + form.rudders,
        1 + form.shaft_brackets,
        1 + form.shaft_bossings,
        1 + min(form.thrusters, 4),
    )
    factor: Number = regression.e[0] * form.lpp_m ** regression.e[1]
    for ratio, power in zip(ratios, regression.a, strict=True):
        factor = factor * ratio**power
    return np.maximum(standard, 0) * factor


def hull_resistance(
    form: Form, regression: Regression, speed_ms: Floats, surface_m2: Number, water: Water
) -> Floats:
    """R = ½ ρ V² [S (C_F + C_A) + C_R,BT B T / 10] in N, by one regression. No form factor."""
    friction = friction_coefficient(speed_ms, calculation_length_m(form), water)
    allowance = max(0.35 - 0.002 * form.lpp_m, 0) * 1e-3
    residuary_m2 = (
        residuary_coefficient(form, regression, speed_ms) * form.beam_m * form.draught_m / 10
    )
    drag_area_m2 = surface_m2 * (friction + allowance) + residuary_m2
    return 0.5 * water.density_kg_m3 * speed_ms**2 * drag_area_m2


def _loaded(ship: Ship, draught_fore_m: Floats, draught_aft_m: Floats) -> Form:
    return replace(
        design_form(ship),
        draught_fore_m=draught_fore_m,
        draught_aft_m=draught_aft_m,
        block_coefficient=ship.block_coefficient_at((draught_fore_m + draught_aft_m) / 2),
    )


def _in_ballast(form: Form) -> Form:
    """With the stern overhang dry, the waterline ends short of the aft perpendicular."""
    lwl_m = np.minimum(form.lwl_m, 0.98 * form.lpp_m)
    return replace(form, lwl_m=lwl_m, los_m=form.los_m - form.lwl_m + lwl_m)


def _ballast_share(ship: Ship, form: Form) -> Floats:
    """From 0 at design draught to 1 in ballast, without a kink. Twin screws have no ballast set."""
    if ship.propellers == 2:
        return np.zeros(())
    lightness = DESIGN_ABOVE - form.draught_m / ship.design_draught_m
    step = np.clip(lightness / (DESIGN_ABOVE - BALLAST_BELOW), 0, 1)
    return step**2 * (3 - 2 * step)


def upper_envelope_factor(ship: Ship, draught_fore_m: Floats, draught_aft_m: Floats) -> Floats:
    """Hollenbach's maximum resistance over his mean."""
    design = tables.TWIN if ship.propellers == 2 else tables.DESIGN
    share = _ballast_share(ship, _loaded(ship, draught_fore_m, draught_aft_m))
    return design.h + share * (tables.BALLAST.h - design.h)


def resistance(
    ship: Ship,
    speed_ms: Floats,
    draught_fore_m: Floats,
    draught_aft_m: Floats,
    estimate: Literal["mean", "minimum"] = "mean",
    water: Water = SEA_WATER,
) -> Floats:
    """Resistance of hull and appendages in N, at any draught.

    The wetted surface follows the draught as Hollenbach's regression does, from the ship's own
    at design draught. Ballast has no minimum set: the design sets' ratio stands in for it.
    """
    twin = ship.propellers == 2
    form = _loaded(ship, draught_fore_m, draught_aft_m)
    surface_set = surface.design_surface_set(ship.propellers, ship.bulb_area_m2 > 0)
    scale = ship.wetted_surface_m2 / surface.wetted_surface_m2(design_form(ship), surface_set)
    surface_m2 = scale * surface.wetted_surface_m2(form, surface_set)

    mean = tables.TWIN if twin else tables.DESIGN
    hull_n = design_n = hull_resistance(form, mean, speed_ms, surface_m2, water)

    share = _ballast_share(ship, form)
    if (share > 0).any():
        light = _in_ballast(form)
        light_m2 = scale * surface.wetted_surface_m2(light, surface.SURFACE_BALLAST)
        ballast_n = hull_resistance(light, tables.BALLAST, speed_ms, light_m2, water)
        hull_n = design_n + share * (ballast_n - design_n)

    if estimate == "minimum":
        best = tables.TWIN_MINIMUM if twin else tables.DESIGN_MINIMUM
        best_n = hull_resistance(form, best, speed_ms, surface_m2, water)
        hull_n = hull_n * np.minimum(best_n / np.where(design_n > 0, design_n, 1), 1)

    # The twin-screw regression counts the thrusters itself.
    thrusters_m = () if twin else ship.thruster_diameters_m
    friction = friction_coefficient(speed_ms, calculation_length_m(form), water)
    extra_m2 = appendage_drag_area_m2(ship.appendages, thrusters_m, friction, form.draught_m)
    return hull_n + 0.5 * water.density_kg_m3 * speed_ms**2 * extra_m2


def _within(form: Form, regression: Regression, speed_ms: Floats) -> NDArray[np.bool_]:
    length, block = form.lpp_m, form.block_coefficient
    slenderness = length / np.cbrt(block * length * form.beam_m * form.draught_m)
    values = (length, slenderness, block, length / form.beam_m, form.beam_m / form.draught_m)
    lowest, highest = _froude_range(regression, block)
    froude = _froude(form, speed_ms)
    inside = (froude >= lowest) & (froude <= highest)
    for value, (low, high) in zip(values, regression.ranges, strict=True):
        inside = inside & (value >= low) & (value <= high)
    return inside


def in_range(
    ship: Ship, speed_ms: Floats, draught_fore_m: Floats, draught_aft_m: Floats
) -> NDArray[np.bool_]:
    """Whether speed, length and proportions lie within the data of the set that weighs most."""
    form = _loaded(ship, draught_fore_m, draught_aft_m)
    if ship.propellers == 2:
        return _within(form, tables.TWIN, speed_ms)
    return np.where(
        _ballast_share(ship, form) > 0.5,
        _within(_in_ballast(form), tables.BALLAST, speed_ms),
        _within(form, tables.DESIGN, speed_ms),
    )
