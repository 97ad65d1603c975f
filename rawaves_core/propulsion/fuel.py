"""The main engines' fuel over their load: Fourth IMO GHG Study (2020), eq. 10."""

import numpy as np
from numpy.typing import ArrayLike

from rawaves_core.checks import Floats, floats
from rawaves_core.ship import Ship

#: That study's base for a slow-speed diesel built after 2000, on heavy fuel oil.
DEFAULT_SFOC_G_KWH = 175.0
#: Beyond this share of the MCR the curve is held.
HIGHEST_LOAD = 1.1


def base_sfoc_g_kwh(ship: Ship) -> float:
    return DEFAULT_SFOC_G_KWH if ship.sfoc_g_kwh is None else ship.sfoc_g_kwh


def sfoc_g_kwh(ship: Ship, power_kw: ArrayLike) -> Floats:
    """SFOC = base · (0.455 L² − 0.710 L + 1.280) at L = P/MCR; the base without an MCR."""
    power = floats("power_kw", power_kw)
    if ship.mcr_kw is None:
        return base_sfoc_g_kwh(ship) + 0 * power
    load = np.clip(power / ship.mcr_kw, 0, HIGHEST_LOAD)
    return base_sfoc_g_kwh(ship) * (1.280 + load * (0.455 * load - 0.710))


def fuel_kg_h(ship: Ship, power_kw: ArrayLike) -> Floats:
    """Fuel flow at a brake power."""
    return floats("power_kw", power_kw) * sfoc_g_kwh(ship, power_kw) / 1000


def power_from_fuel_kw(ship: Ship, fuel_kg_h: ArrayLike) -> Floats:
    """The brake power that burns this flow."""
    fuel_g_h = 1000 * floats("fuel_kg_h", fuel_kg_h)
    power_kw = np.linspace(0, HIGHEST_LOAD * (ship.mcr_kw or 1), 111)
    sfoc = sfoc_g_kwh(ship, power_kw)
    return fuel_g_h / np.interp(fuel_g_h, power_kw * sfoc, sfoc)
