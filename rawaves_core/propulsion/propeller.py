"""A ship's propeller behind its hull: the power that a resistance takes."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from rawaves_core.calm_water import calm_water_resistance
from rawaves_core.checks import Floats
from rawaves_core.constants import GRAVITY_MS2, WATER_DENSITY_KG_M3
from rawaves_core.propulsion.hull_factors import hull_factors, rotative_efficiency
from rawaves_core.propulsion.open_water import Screw
from rawaves_core.ship import Ship

_SERVICE_LOAD = 0.75  # of the MCR, in calm water
_SERVICE_MARGIN = 1.15  # on the resistance that the propeller is drawn for
_ATMOSPHERE_LESS_VAPOUR_PA = 99_047
# ln(K_T/J²). Lighter than this, η_0 passes its peak; no propeller works there by design.
_LOG_LOADING = np.linspace(np.log(0.08), np.log(400), 200)
_DRAUGHT_RATIOS = np.linspace(0.2, 1.5, 27)


@dataclass(frozen=True)
class Propeller:
    """Tables over draught and thrust loading, so that millions of samples are cheap."""

    screw: Screw
    design_speed_ms: float
    draught_m: Floats
    wake: Floats
    log_loading_offset: Floats  # ln(K_T/J²) − ln(R/V²), by draught
    log_efficiency: Floats  # ln(η_H η_R η_M), by draught
    log_open_water: Floats  # ln η_0, by `_LOG_LOADING`

    def log_loading(self, resistance_n: Floats, speed_ms: Floats, draught_m: Floats) -> Floats:
        """ln(K_T/J²) of each propeller."""
        offset = np.interp(draught_m, self.draught_m, self.log_loading_offset)
        return np.log(resistance_n / speed_ms**2) + offset

    def log_open_water_at(self, log_loading: Floats) -> Floats:
        return np.interp(log_loading, _LOG_LOADING, self.log_open_water)

    def efficiency(self, log_loading: Floats, draught_m: Floats) -> Floats:
        """η_D η_M: effective power over brake power."""
        behind = np.interp(draught_m, self.draught_m, self.log_efficiency)
        return np.exp(behind + self.log_open_water_at(log_loading))

    def power_kw(
        self, resistance_n: ArrayLike, speed_ms: ArrayLike, draught_m: ArrayLike
    ) -> Floats:
        """Brake power of all shafts, P = R V / (η_0 η_R η_M (1 − t)/(1 − w))."""
        r, v, t = (np.asarray(x, float) for x in (resistance_n, speed_ms, draught_m))
        return r * v / 1000 / self.efficiency(self.log_loading(r, v, t), t)


def design_speed_ms(ship: Ship) -> float:
    """Where calm water takes 75 % of the MCR; without one, Alexander's C_B = 1.08 − 1.68 Fn."""
    per_froude_ms = np.sqrt(GRAVITY_MS2 * ship.lpp_m)
    if ship.mcr_kw is None:
        return float(np.clip((1.08 - ship.block_coefficient) / 1.68, 0.13, 0.27) * per_froude_ms)
    speed_ms = np.linspace(0.08, 0.36, 29) * per_froude_ms
    efficiency = ship.propulsive_efficiency * ship.mechanical_efficiency
    power_kw = calm_water_resistance(ship, speed_ms) * speed_ms / efficiency / 1000
    return float(np.interp(_SERVICE_LOAD * ship.mcr_kw, np.maximum.accumulate(power_kw), speed_ms))


@lru_cache(maxsize=256)
def propeller_of(ship: Ship) -> Propeller:
    """The ship's propeller. A given `propulsive_efficiency` holds at its design point."""
    speed_ms, design_m = design_speed_ms(ship), np.asarray(ship.design_draught_m)
    draught_m = _DRAUGHT_RATIOS * ship.design_draught_m
    factors = hull_factors(ship, speed_ms, draught_m)
    inflow, pull = 1 - factors.wake, 1 - factors.thrust_deduction
    disc = WATER_DENSITY_KG_M3 * ship.propeller_diameter_m**2 * ship.propellers
    offset = -np.log(disc * pull * inflow**2)

    calm_n = calm_water_resistance(ship, speed_ms)
    loading = calm_n / speed_ms**2 * np.exp(np.interp(design_m, draught_m, offset))
    thrust_n = calm_n / np.interp(design_m, draught_m, pull) / ship.propellers
    screw = _screw(ship, _SERVICE_MARGIN * float(thrust_n), _SERVICE_MARGIN * float(loading))

    open_water = screw.efficiency(screw.advance_ratio(np.exp(_LOG_LOADING)))
    behind = pull / inflow * rotative_efficiency(ship, screw) * ship.mechanical_efficiency
    propeller = Propeller(
        screw=screw,
        design_speed_ms=speed_ms,
        draught_m=draught_m,
        wake=factors.wake,
        log_loading_offset=offset,
        log_efficiency=np.log(behind),
        log_open_water=np.log(np.maximum.accumulate(open_water[::-1])[::-1]),
    )
    if "estimated_propulsive_efficiency" in dict(ship.assumptions):
        return propeller
    given = ship.propulsive_efficiency * ship.mechanical_efficiency
    shift = np.log(given / propeller.efficiency(np.log(loading), design_m))
    return replace(propeller, log_efficiency=propeller.log_efficiency + shift)


def _screw(ship: Ship, thrust_n: float, loading: float) -> Screw:
    """Keller's blade area against cavitation; the given pitch, else the best at this loading."""
    diameter_m, blades = ship.propeller_diameter_m, ship.propeller_blades
    shaft_depth_m = max(ship.design_draught_m - 0.525 * diameter_m, 0)
    pressure_pa = _ATMOSPHERE_LESS_VAPOUR_PA + WATER_DENSITY_KG_M3 * GRAVITY_MS2 * shaft_depth_m
    area = (1.3 + 0.3 * blades) * thrust_n / (diameter_m**2 * pressure_pa) + 0.2 / ship.propellers
    given = ship.propeller_pitch_ratio
    pitches = np.linspace(0.6, 1.3, 15) if given is None else [given]
    screws = [Screw(float(pitch), float(np.clip(area, 0.4, 1.05)), blades) for pitch in pitches]
    return max(screws, key=lambda screw: float(screw.efficiency(screw.advance_ratio(loading))))
