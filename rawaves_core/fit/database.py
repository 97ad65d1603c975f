"""Computed data to fit to: families of scaled hulls, in regular waves and in seaways."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.stats import qmc

from rawaves_core.constants import GRAVITY_MS2
from rawaves_core.fit.metamodel import predictors
from rawaves_core.fit.samples import Samples, samples
from rawaves_core.hull import merchant_hull, particulars, scale_hull
from rawaves_core.seaway import WaveSystem, added_resistance
from rawaves_core.ship import Ship
from rawaves_core.transfer import TransferMethod
from rawaves_core.transfer.method import caw_scale_n_m2

#: Delgado (2020), section 4.1. The step is this project's own.
DATABASE_FROUDE = tuple(np.linspace(0.18, 0.25, 8).round(2).tolist())
#: His Table 6: the factors on length, beam and draught of the two hulls that test a meta-model.
VALIDATION_SCALES = {"S175": (1.1, 0.9, 0.8), "KCS": (0.9, 1.1, 0.8)}
#: Martić et al. (2023), Table 2.
NETWORK_FROUDE = (0.174, 0.216, 0.258)

# Delgado's Table 2: L, B, T and C_B.
_CONTAINER_SHIPS = {
    "S175": (175, 25.4, 9.5, 0.5716),
    "KCS": (230, 32.2, 10.8, 0.651),
    "DTC": (355, 51, 14.5, 0.664),
}
_HEADINGS_DEG = np.arange(0, 181, 30)
_PERIODS_S = np.arange(2, 16)
_HEIGHT_STEP_M = 0.5
_NETWORK_OMEGA = np.linspace(0.1, 1.5, 29)
# Factors on length, beam and draught, then k_yy/L.
_VARIANT_LIMITS = (0.85, 0.9, 0.9, 0.24), (1.15, 1.1, 1.1, 0.26)


def parametric_ships() -> dict[str, Ship]:
    """Generic lines with the main dimensions of the S175, the KCS and the DTC."""
    ships = {}
    for name, (lpp_m, beam_m, draught_m, block) in _CONTAINER_SHIPS.items():
        hull = merchant_hull(lpp_m, beam_m, draught_m, block)
        ships[name] = Ship(**particulars(hull, draught_m, lpp_m), offsets=hull)  # type: ignore[arg-type]
    return ships


def with_parametric_lines(ship: Ship) -> Ship:
    """The ship with generic lines of its own dimensions and fullness."""
    dimensions = ship.lpp_m, ship.beam_m, ship.design_draught_m, ship.block_coefficient
    return replace(ship, offsets=merchant_hull(*dimensions, ship.lcb_from_ap_m))


def scale_ship(ship: Ship, length: float, beam: float, draught: float) -> Ship:
    """The ship and its lines, stretched by a factor in each direction."""
    return Ship(
        ship.lpp_m * length,
        ship.beam_m * beam,
        ship.design_draught_m * draught,
        ship.block_coefficient,
        entrance_length_m=ship.entrance_length_m * length,
        run_length_m=ship.run_length_m * length,
        lwl_m=ship.lwl_m * length,
        lcb_from_ap_m=ship.lcb_from_ap_m * length,
        gyradius_ratio=ship.gyradius_ratio,
        prismatic_coefficient=ship.prismatic_coefficient,
        offsets=ship.offsets and scale_hull(ship.offsets, length, beam, draught),
    )


def scaled_family(ships: Mapping[str, Ship], variants: int, seed: int = 0) -> dict[str, Ship]:
    """Each ship and scaled variants of it, `variants` hulls in all, on a Latin hypercube.

    Length varies by ±15 %, beam and draught by ±10 %, and k_yy from 0.24 to 0.26 L.
    """
    family = dict(ships)
    low, high = np.array(_VARIANT_LIMITS)
    for index, (name, parent) in enumerate(ships.items()):
        draws = low + qmc.LatinHypercube(4, seed=seed + index).random(variants - 1) * (high - low)
        for number, (*factors, gyradius) in enumerate(draws, start=2):
            scaled = scale_ship(parent, *factors)
            family[f"{name} variant {number}"] = replace(scaled, gyradius_ratio=gyradius)
    return family


def head_sea_samples(
    name: str,
    ship: Ship,
    method: str | TransferMethod = "salvesen",
    froude: ArrayLike = NETWORK_FROUDE,
    *,
    scaled_to_m: float | None = None,
) -> Samples:
    """C_AW in head seas from 0.1 to 1.5 rad/s, or as for a geosim of length `scaled_to_m`."""
    ratio = 2 * np.pi * GRAVITY_MS2 / (_NETWORK_OMEGA**2 * (scaled_to_m or ship.lpp_m))
    grid = samples(name, ship, np.reshape(froude, (-1, 1)), 180, ratio, 0)
    return replace(grid, caw=grid.predicted_by(method))


def seaway_database(
    ship: Ship, method: str | TransferMethod = "salvesen_ntua", froude: ArrayLike = DATABASE_FROUDE
) -> dict[str, NDArray]:
    """One ship's rows of the database of Delgado (2020), section 3.6, as columns.

    The seas are ISSC spectra with cos² spreading: Tp from 2 to 15 s, Hs from 0.5 m to 15/16 of Tp
    (Eq. 28), and a heading every 30°. The columns are the `PREDICTORS`, `hs_m`, `tp_s`,
    `resistance_n` and `response`, which is R / (ρ g Hs² B²/L).
    """
    heights_m = np.arange(_HEIGHT_STEP_M, _PERIODS_S[-1], _HEIGHT_STEP_M)
    grid = np.meshgrid(np.ravel(froude), _HEADINGS_DEG, _PERIODS_S, heights_m, indexing="ij")
    possible = grid[3] <= 15 / 16 * grid[2]
    froudes, heading_deg, tp_s, hs_m = (axis[possible] for axis in grid)
    speed_ms = froudes * np.sqrt(GRAVITY_MS2 * ship.lpp_m)
    sea = WaveSystem(hs_m, tp_s, heading_deg, spectrum="issc", spreading="cos2")
    force_n = added_resistance(ship, speed_ms, sea, method)
    return predictors(ship, speed_ms, hs_m, tp_s, heading_deg) | {
        "hs_m": hs_m,
        "tp_s": tp_s,
        "resistance_n": force_n,
        "response": force_n / (caw_scale_n_m2(ship) * hs_m**2),
    }
