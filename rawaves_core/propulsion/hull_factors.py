"""Wake, thrust deduction and relative rotative efficiency after Holtrop and Mennen (1982).

Local names such as c8 are the paper's own. The twin-screw formulas are unconfirmed.
"""

from dataclasses import dataclass

import numpy as np

from rawaves_core.calm_water import holtrop
from rawaves_core.calm_water.friction import SEA_WATER, friction_coefficient
from rawaves_core.checks import Floats
from rawaves_core.propulsion.open_water import Screw
from rawaves_core.ship import Ship

# The wake formula has poles at C_P and C_B of 0.95, and runs away well before them.
_WAKE = (0.0, 0.5)
_THRUST_DEDUCTION = (0.05, 0.3)


@dataclass(frozen=True)
class HullFactors:
    wake: Floats
    thrust_deduction: Floats


def hull_factors(ship: Ship, speed_ms: float, draught_m: Floats) -> HullFactors:
    """w and t on an even keel. The speed enters only through the friction."""
    form = holtrop.loaded(ship, draught_m, draught_m)
    length, beam, diameter = form.length_m, form.beam_m, ship.propeller_diameter_m
    block, stern = np.minimum(form.block, 0.9), form.stern_coefficient
    friction = friction_coefficient(np.asarray(speed_ms), length, SEA_WATER)
    cv = holtrop.form_factor(form, 1982) * friction + holtrop.correlation_allowance(form)

    if ship.propellers == 2:
        size = diameter / np.sqrt(beam * draught_m)
        wake, thrust = (0.3095 + 10 * cv) * block - 0.23 * size, 0.325 * block - 0.1885 * size
    else:
        fine_aft = np.maximum(1 - (1.45 * form.prismatic - 0.315 - 0.0225 * form.lcb_pct), 0.05)
        wide = np.maximum(beam / draught_m, 5)
        breadth = np.where(wide > 5, (7 * wide - 25) / (wide - 3), beam / draught_m)
        c8 = holtrop.ship_surface_m2(ship, form) * breadth / (length * diameter)
        c9 = np.where(c8 < 28, c8, 32 - 16 / np.maximum(c8 - 24, 4))
        depth = draught_m / diameter
        c11 = np.where(depth < 2, depth, 0.0833333 * depth**3 + 1.33333)
        width = beam / length
        c10 = width if width < 1 / 5.2 else 0.25 - 0.003328402 / (width - 0.134615385)
        wake = (
            c9 * cv * length / draught_m * (0.0661875 + 1.21756 * c11 * cv / fine_aft)
            + 0.24558 * np.sqrt(width / fine_aft)
            - 0.09726 / (0.95 - form.prismatic)
            + 0.11434 / (0.95 - block)
            + (0.75 * cv + 0.002) * stern
        )
        thrust = (
            0.001979 / (width * fine_aft)
            + 1.0585 * c10
            - 0.00524
            - 0.1418 * diameter**2 / (beam * draught_m)
            + 0.0015 * stern
        )
    return HullFactors(np.clip(wake, *_WAKE), np.clip(thrust, *_THRUST_DEDUCTION))


def rotative_efficiency(ship: Ship, screw: Screw) -> float:
    """η_R at design draught."""
    design_m = np.asarray(ship.design_draught_m)
    form = holtrop.loaded(ship, design_m, design_m)
    fullness = float(form.prismatic) - 0.0225 * form.lcb_pct
    if ship.propellers == 2:
        return 0.9737 + 0.111 * fullness - 0.06325 * screw.pitch_ratio
    return 0.9922 - 0.05908 * screw.area_ratio + 0.07424 * fullness
