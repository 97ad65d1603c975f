"""Hulls made from a few numbers, for studies and tests that have no real lines."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import gammaln

from rawaves_core.hull.offsets import Hull

# From the aft perpendicular (−1) to the fore one (+1).
_STATIONS = np.linspace(-1, 1, 41)
# Depth below the waterline as a share of the draught, closer together round the bilge.
_DEPTHS = np.cos(np.linspace(0, np.pi / 2, 25)).round(12)
# Powers of the fullness curve that give the waterline and the sectional area.
_AFT_POWERS, _FORE_POWERS = (0.8, 1.5), (1.0, 1.4)


def wigley_hull(
    lpp_m: float, beam_m: float, draught_m: float, *, full_sections: bool = False
) -> Hull:
    """The Wigley forms of Journée (1992), Delft report 0909.

        y = (B/2) [(1 − ζ²)(1 − ξ²)(1 + 0.2 ξ²) + α ζ² (1 − ζ⁸)(1 − ξ²)⁴]

    with ξ = 2x/L from amidships and ζ the depth over the draught. `full_sections` sets α = 1
    (models I and II, C_M 0.909); otherwise α = 0 (models III and IV, C_M 0.667).
    """
    xi, zeta = np.meshgrid(_STATIONS, _DEPTHS, indexing="ij")
    shape = (1 - zeta**2) * (1 - xi**2) * (1 + 0.2 * xi**2)
    if full_sections:
        shape += zeta**2 * (1 - zeta**8) * (1 - xi**2) ** 4
    return _to_hull(shape, lpp_m, beam_m, draught_m)


def merchant_hull(
    lpp_m: float,
    beam_m: float,
    draught_m: float,
    block_coefficient: float,
    lcb_from_ap_m: float | None = None,
) -> Hull:
    """A generic cargo-ship form with the given block coefficient and centre of buoyancy.

    It has a parallel middle body that grows with fullness, superelliptic sections that turn
    from a box amidships to a V at the ends, and neither bulb nor transom. It is no real ship.
    The centre of buoyancy defaults to Schneekluth's (−13.5 + 19.4 C_P) % of Lpp from amidships.
    """
    if not 0.45 <= block_coefficient <= 0.88:
        raise ValueError(f"block_coefficient must be from 0.45 to 0.88, got {block_coefficient}")
    midship = 1 / (1 + (1 - block_coefficient) ** 3.5)  # Jensen's estimate
    prismatic = block_coefficient / midship
    lcb = -0.135 + 0.194 * prismatic if lcb_from_ap_m is None else lcb_from_ap_m / lpp_m - 0.5

    def shape(shift: float) -> NDArray:
        return _merchant_shape(midship, prismatic - shift, prismatic + shift)

    def lcb_error(shift: float) -> float:
        areas = _areas(shape(shift))
        return np.trapezoid(areas * _STATIONS) / np.trapezoid(areas) / 2 - lcb

    limit = min(0.15, 0.965 - prismatic)
    if not lcb_error(-limit) < 0 < lcb_error(limit):
        raise ValueError(f"lcb_from_ap_m of {lcb_from_ap_m} m is too far from amidships")
    return _to_hull(shape(brentq(lcb_error, -limit, limit, xtol=1e-6)), lpp_m, beam_m, draught_m)


def _merchant_shape(midship: float, prismatic_aft: float, prismatic_fore: float) -> NDArray:
    aft = _half_body(midship, prismatic_aft, *_AFT_POWERS)
    fore = _half_body(midship, prismatic_fore, *_FORE_POWERS)
    return np.vstack([aft[:0:-1], fore])


def _half_body(midship: float, prismatic: float, line_power: float, area_power: float) -> NDArray:
    """Half-breadths over B/2, from amidships to one end."""
    xi = _STATIONS[_STATIONS.size // 2 :]
    parallel = max(0.0, 2 * (prismatic - 0.6))
    towards_end = np.clip((xi - parallel) / (1 - parallel), 0, 1)
    # The superellipse y^m + z^m = 1 fills Γ(1 + 1/m)² / Γ(1 + 2/m) of its box.
    powers = np.geomspace(0.5, 100, 200)
    filled = np.exp(2 * gammaln(1 + 1 / powers) - gammaln(1 + 2 / powers))

    def shape(exponent: float) -> NDArray:
        fullness = (1 - towards_end**exponent)[:, None]
        power = np.interp(midship * fullness ** (area_power - line_power), filled, powers)
        return fullness**line_power * (1 - _DEPTHS**power) ** (1 / power)

    def volume_error(exponent: float) -> float:
        return np.trapezoid(_areas(shape(exponent)), xi) - midship * prismatic

    return shape(brentq(volume_error, 0.3, 200, xtol=1e-6))


def _areas(shape: NDArray) -> NDArray:
    return -np.trapezoid(shape, _DEPTHS, axis=1)


def _to_hull(shape: NDArray, lpp_m: float, beam_m: float, draught_m: float) -> Hull:
    for name, value in (("lpp_m", lpp_m), ("beam_m", beam_m), ("draught_m", draught_m)):
        if not 0 < value < np.inf:
            raise ValueError(f"{name} must be above 0, got {value}")
    x_m, z_m = np.meshgrid(lpp_m * (_STATIONS + 1) / 2, draught_m * (1 - _DEPTHS), indexing="ij")
    return Hull(x_m, z_m, beam_m / 2 * shape)
