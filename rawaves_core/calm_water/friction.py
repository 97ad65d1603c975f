"""What the calm-water regressions share: the water, the friction line and the appendages."""

from dataclasses import dataclass

import numpy as np

from rawaves_core.checks import Floats
from rawaves_core.constants import WATER_DENSITY_KG_M3, WATER_VISCOSITY_M2_S
from rawaves_core.ship.appendages import Appendage


@dataclass(frozen=True)
class Water:
    density_kg_m3: float = WATER_DENSITY_KG_M3
    viscosity_m2_s: float = WATER_VISCOSITY_M2_S


SEA_WATER = Water()


def friction_coefficient(speed_ms: Floats, length_m: Floats | float, water: Water) -> Floats:
    """ITTC 1957: C_F = 0.075 / (log10 Re - 2)², held below Re = 1e4 to stay off its pole."""
    reynolds = np.maximum(speed_ms * length_m / water.viscosity_m2_s, 1e4)
    return 0.075 / (np.log10(reynolds) - 2) ** 2


def appendage_drag_area_m2(
    appendages: tuple[Appendage, ...],
    thruster_diameters_m: tuple[float, ...],
    friction: Floats,
    draught_m: Floats | float,
) -> Floats:
    """Resistance of appendages and thruster tunnels over the dynamic pressure ½ ρ V².

    A tunnel of diameter d adds ρ V² π d² C, with C = 0.003 + 0.003 (10 d/T - 1) (Birk 2019),
    kept within the 0.003 to 0.012 of Holtrop and Mennen (1982).
    """
    area_m2 = friction * sum(part.form_factor * part.area_m2 for part in appendages)
    for diameter_m in thruster_diameters_m:
        coefficient = np.clip(0.03 * diameter_m / draught_m, 0.003, 0.012)
        area_m2 = area_m2 + 2 * np.pi * diameter_m**2 * coefficient
    return area_m2
