"""Calm-water resistance, by a regression or from the ship's own curves."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rawaves_core.calm_water import hollenbach, holtrop
from rawaves_core.checks import Floats, non_negative, one_of, positive, require_broadcast
from rawaves_core.ship import Ship, speed_power
from rawaves_core.wind.resistance import still_air_resistance

METHODS = ("hollenbach", "hollenbach_min", "hollenbach_max", "holtrop", "holtrop_1982", "curves")


def calm_water_resistance(
    ship: Ship,
    speed_ms: ArrayLike,
    method: str = "hollenbach",
    draught_fore_m: ArrayLike | None = None,
    draught_aft_m: ArrayLike | None = None,
) -> Floats:
    """Resistance in N at a speed through calm water and still air. Arrays broadcast.

    Every method holds the still-air drag once, which `wind_resistance` leaves out. Draughts
    default to the design draught. Outside a method's data the result is an extrapolation: see
    `calm_water_in_range`.

    hollenbach      Hollenbach (1998); `hollenbach_min` and `hollenbach_max` are his envelopes
    holtrop         Holtrop (1984); `holtrop_1982` is Holtrop and Mennen (1982)
    curves          the ship's `speed_power_curves`, as R = P_B η_D η_M / V
    """
    speed, fore, aft = _arguments(ship, speed_ms, method, draught_fore_m, draught_aft_m)
    if method == "curves":
        power_kw = speed_power.power_kw(
            ship.speed_power_curves, speed, (fore + aft) / 2, ship.displacement_m3_at
        )
        efficiency = ship.propulsive_efficiency * ship.mechanical_efficiency
        return 1000 * power_kw * efficiency / np.where(speed > 0, speed, 1)

    air_n = still_air_resistance(ship, speed, (fore + aft) / 2)
    if method.startswith("holtrop"):
        edition: holtrop.Edition = 1982 if method == "holtrop_1982" else 1984
        return holtrop.resistance(ship, speed, fore, aft, edition) + air_n
    if method == "hollenbach_min":
        return hollenbach.resistance(ship, speed, fore, aft, "minimum") + air_n
    mean_n = hollenbach.resistance(ship, speed, fore, aft) + air_n
    if method == "hollenbach_max":
        return mean_n * hollenbach.upper_envelope_factor(ship, fore, aft)
    return mean_n


def calm_water_in_range(
    ship: Ship,
    speed_ms: ArrayLike,
    method: str = "hollenbach",
    draught_fore_m: ArrayLike | None = None,
    draught_aft_m: ArrayLike | None = None,
) -> NDArray[np.bool_]:
    """Whether hull, speed and draught lie within the data behind the method. False for NaN."""
    speed, fore, aft = _arguments(ship, speed_ms, method, draught_fore_m, draught_aft_m)
    if method == "curves":
        return speed_power.in_range(ship.speed_power_curves, speed, (fore + aft) / 2)
    if method.startswith("holtrop"):
        return holtrop.in_range(ship, speed, fore, aft)
    return hollenbach.in_range(ship, speed, fore, aft)


def _arguments(
    ship: Ship, speed_ms: ArrayLike, method: str, fore_m: ArrayLike | None, aft_m: ArrayLike | None
) -> tuple[Floats, Floats, Floats]:
    if one_of("method", method, METHODS) == "curves" and not ship.speed_power_curves:
        raise ValueError('method "curves" needs a ship with speed_power_curves')
    speed = non_negative("speed_ms", speed_ms)
    fore = positive("draught_fore_m", ship.design_draught_m if fore_m is None else fore_m)
    aft = positive("draught_aft_m", ship.design_draught_m if aft_m is None else aft_m)
    require_broadcast(speed_ms=speed, draught_fore_m=fore, draught_aft_m=aft)
    return speed, fore, aft
