"""The physics of each sample, in the five numbers that the ship model needs of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rawaves_core.angles import fold_180
from rawaves_core.calm_water import calm_water_resistance
from rawaves_core.calm_water.water import (
    shallow_water_factor,
    temperature_factor,
    viscous_resistance,
)
from rawaves_core.checks import Floats, floats
from rawaves_core.propulsion.propeller import propeller_of
from rawaves_core.seaway import WaveSystem, added_resistance
from rawaves_core.ship import Ship
from rawaves_core.transfer import TransferMethod, applicable

# A sea counts as a bow sea from none at the first heading to all at the second.
_BOW_FROM_DEG, _BOW_TO_DEG = 100.0, 150.0
# Of the resistance of a sea from any side, about this much comes from the bow.
_BOW_SHARE_OF_ANY_SIDE = 0.45
# Spread as cos²(θ/2) about the beam, a sea is even over 0 to 180°, since port mirrors starboard.
_EVEN_SPREAD = 1.0
_LEAST_SECANT = 1.25
_MOST_VISCOUS = 0.95


@dataclass(frozen=True)
class Terms:
    """P = calm_kw · (1 + wind + bow_seas + other_seas)^exponent is the unfitted physics.

    Attributes:
        calm_kw: brake power of the clean hull in calm water of this temperature and depth.
        exponent: of power over resistance at this speed. Above 1, as load lowers efficiency.
        wind, bow_seas, other_seas: added resistance over calm-water resistance; NaN if unknown.
    """

    speed_ms: Floats
    draught_m: Floats
    calm_kw: Floats
    exponent: Floats
    wind: Floats
    bow_seas: Floats
    other_seas: Floats

    @property
    def any_side(self) -> NDArray[np.bool_]:
        """Where the sea had no direction, and so is a mean over all headings."""
        seas = self.bow_seas + self.other_seas
        return np.abs(self.bow_seas - _BOW_SHARE_OF_ANY_SIDE * seas) < 1e-5 * np.abs(seas)

    def from_any_side(self) -> "Terms":
        """Roughly these terms, had the seas no direction: a bow sea resists thrice as much."""
        seas = np.where(self.any_side, np.nan, self.bow_seas + self.other_seas)
        even = np.where(self.any_side, np.nan, self.bow_seas / 3 + self.other_seas)
        even *= np.nansum(seas) / max(np.nansum(even), 1e-9)
        even = np.where(self.any_side, self.bow_seas + self.other_seas, even)
        bow = _BOW_SHARE_OF_ANY_SIDE * even
        return replace(self, bow_seas=bow, other_seas=even - bow)


def physics_terms(
    ship: Ship,
    speed_ms: ArrayLike,
    sea: Sequence[WaveSystem] = (),
    *,
    draught_fore_m: ArrayLike | None = None,
    draught_aft_m: ArrayLike | None = None,
    sea_temp_c: ArrayLike = np.nan,
    depth_m: ArrayLike = np.nan,
    wind_n: ArrayLike = np.nan,
    calm_n: ArrayLike | None = None,
    waves_n: ArrayLike = np.nan,
    calm_water: str = "hollenbach",
    transfer_function: str | TransferMethod = "mittendorf",
    quadrature: str = "converged",
) -> Terms:
    """The terms of each sample, as flat arrays. A ship at rest has NaN.

    Args:
        speed_ms: speed through the water.
        sea: the wave systems. A NaN height is an unknown sea, a NaN period is taken from the
            height, and a NaN heading gives the mean over all headings.
        sea_temp_c: NaN is 15 °C.
        depth_m: below the surface; NaN is deep.
        wind_n: what `wind_resistance` gives; NaN is unknown.
        calm_n, waves_n: what `calm_water_resistance` and `added_resistance` give, for a caller
            that has them already. The waves are computed where `waves_n` is NaN.
    """
    given = {
        "speed_ms": speed_ms,
        "draught_fore_m": ship.design_draught_m if draught_fore_m is None else draught_fore_m,
        "draught_aft_m": ship.design_draught_m if draught_aft_m is None else draught_aft_m,
        "sea_temp_c": sea_temp_c,
        "depth_m": depth_m,
        "wind_n": wind_n,
        "waves_n": waves_n,
    }
    arrays = [floats(name, values) for name, values in given.items()]
    parts = [np.shape(x) for system in sea for x in (system.hs_m, system.tp_s, system.heading_deg)]
    shape = np.broadcast_shapes(*(array.shape for array in arrays), *parts)

    def flat(values: ArrayLike) -> Floats:
        return np.broadcast_to(np.asarray(values, float), shape).reshape(-1)

    speed, fore, aft, temp, depth, wind, waves = map(flat, arrays)
    if calm_n is None:
        calm_n = calm_water_resistance(ship, arrays[0], calm_water, arrays[1], arrays[2])
    speed, draught = np.where(speed > 0, speed, np.nan), (fore + aft) / 2
    standard = np.where(speed > 0, flat(calm_n), np.nan)
    calm = standard * _water_factor(ship, speed, draught, standard, temp, depth)

    systems = [[flat(x) for x in (s.hs_m, s.tp_s, s.heading_deg, s.s_max)] for s in sea]
    if sea and (due := np.isnan(waves) & ~np.isnan(systems[0][0] + calm)).any():
        waves = waves.copy()
        known = [_filled(s, *(x[due] for x in row)) for s, row in zip(sea, systems, strict=True)]
        condition = speed[due], fore[due], aft[due]
        waves[due] = _waves_n(ship, condition, known, transfer_function, quadrature)
    seas, wind = waves / calm, wind / calm
    bow_seas = seas * _bow_share(systems)

    propeller = propeller_of(ship)
    loading = propeller.log_loading(calm, speed, draught)
    # The secant up to this sample's own load, so that the formula of `Terms` is exact there.
    rise = np.log(np.fmax(1 + np.fmax(wind, 0) + np.fmax(seas, 0), _LEAST_SECANT))
    lost = propeller.log_open_water_at(loading) - propeller.log_open_water_at(loading + rise)
    exponent = 1 + lost / rise
    if calm_water == "curves":  # they are powers already
        efficiency = ship.propulsive_efficiency * ship.mechanical_efficiency
        calm_kw = standard * speed / efficiency / 1000 * (calm / standard) ** exponent
    else:
        calm_kw = calm * speed / propeller.efficiency(loading, draught) / 1000
    return Terms(speed, draught, calm_kw, exponent, wind, bow_seas, seas - bow_seas)


def period_from_height_s(hs_m: ArrayLike) -> Floats:
    """Peak period of a fully developed Pierson–Moskowitz sea, 5 √Hs, but at least 6 s.

    Low seas in the open ocean are mostly swell, and longer than their height suggests.
    """
    return np.maximum(5 * np.sqrt(floats("hs_m", hs_m)), 6.0)


def wind_sea(wind_ms: ArrayLike) -> tuple[Floats, Floats]:
    """Height Hs = 0.115 V^1.41 (Shigunov) and peak period 5 √Hs of the sea that a wind raises."""
    hs_m = 0.115 * floats("wind_ms", wind_ms) ** 1.41
    return hs_m, np.maximum(5 * np.sqrt(hs_m), 2.0)


def _water_factor(
    ship: Ship, speed: Floats, draught: Floats, calm_n: Floats, temp_c: Floats, depth_m: Floats
) -> Floats:
    factor = np.ones(speed.size)
    warm, shallow = ~np.isnan(temp_c), ~np.isnan(depth_m)
    if not (warm.any() or shallow.any()):
        return factor
    share = np.minimum(viscous_resistance(ship, speed, draught) / calm_n, _MOST_VISCOUS)
    if warm.any():
        factor = np.where(warm, temperature_factor(ship, speed, share, temp_c), 1)
    at = np.flatnonzero(depth_m < 100 * draught)  # deeper, it adds under 0.02 %
    factor[at] *= shallow_water_factor(ship, speed[at], draught[at], share[at], depth_m[at])
    return factor


def _filled(system: WaveSystem, hs: Floats, tp: Floats, heading: Floats, s: Floats) -> WaveSystem:
    hs, any_side = np.nan_to_num(hs), np.isnan(heading)
    return replace(
        system,
        hs_m=hs,
        tp_s=np.where(tp > 0, tp, period_from_height_s(hs)),
        heading_deg=np.where(any_side, 90.0, heading),
        s_max=np.where(any_side, _EVEN_SPREAD, s),
    )


def _waves_n(
    ship: Ship,
    condition: tuple[Floats, Floats, Floats],
    sea: list[WaveSystem],
    method: str | TransferMethod,
    quadrature: str,
) -> Floats:
    """At a trim that the method cannot take, on an even keel; NaN if not even so."""
    speed, fore, aft = condition
    if not (usable := applicable(ship, method, speed, fore, aft)).all():
        mean = (fore + aft) / 2
        mean = np.where(applicable(ship, method, speed, mean, mean), mean, np.nan)
        fore, aft = np.where(usable, fore, mean), np.where(usable, aft, mean)
    draughts = {"draught_fore_m": fore, "draught_aft_m": aft}
    return added_resistance(ship, speed, sea, method, quadrature, **draughts)


def _bow_share(systems: list[list[Floats]]) -> Floats | float:
    """Each system counts by its energy, a bow sea thrice, as it resists about that much more."""
    bow, total = 0.0, 1e-12
    for hs_m, _, heading_deg, _ in systems:
        ahead = np.clip(
            (fold_180(heading_deg) - _BOW_FROM_DEG) / (_BOW_TO_DEG - _BOW_FROM_DEG), 0, 1
        )
        ahead = np.where(np.isnan(ahead), _BOW_SHARE_OF_ANY_SIDE, ahead)
        weight = np.fmax(hs_m, 0) ** 2 * (1 + 2 * ahead)
        bow, total = bow + weight * ahead, total + weight
    return bow / total
