"""Estimates of the particulars that a ship's description leaves out."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rawaves_core.ship.keys import Particulars
from rawaves_core.ship.wetted_surface import design_form, design_surface_set, wetted_surface_m2

Line = tuple[float, float]  # length over Lpp = intercept + slope · C_B
Estimates = Iterator[tuple[str, object, str]]  # key, value, where the value comes from


@dataclass(frozen=True)
class _Type:
    entrance: Line
    run: Line
    wind_table: str
    frontal_area_ratio: float  # over beam²
    tallest_m: float = np.inf  # frontal area over beam: a deckhouse does not grow with the ship


# Entrance and run: Kim, Esmailian and Steen (2022), as SINTEF's ship_model_lib has them
# (unconfirmed against the paper). Its ro-pax run is longer than the ship, so ships of that
# family take the general-cargo line. The frontal areas are rules of thumb.
_CARGO_RUN = (0.6952, -0.6722)
_ROPAX_ENTRANCE = (0.7583, -0.655)
_TANKER_WIND = "tanker_280kdwt/laden_conventional_bow"
SHIP_TYPES = {
    "container": _Type(
        (0.787, -0.7414), (-0.6726, 1.247), "container_6800teu/laden_containers", 0.85
    ),
    "tanker": _Type((0.8158, -0.7833), (0.7821, -0.6875), _TANKER_WIND, 0.65, 21),
    "bulk_carrier": _Type((0.5814, -0.4904), (1.081, -1.04), _TANKER_WIND, 0.65, 21),
    "gas_carrier": _Type(
        (0.5828, -0.4258), (0.8244, -0.8447), "lng_carrier/prismatic_integrated", 0.75
    ),
    "general_cargo": _Type((1.049, -1.061), _CARGO_RUN, "general_cargo/average", 0.75),
    "car_carrier": _Type(_ROPAX_ENTRANCE, _CARGO_RUN, "car_carrier/average", 1.0),
    "roro": _Type(_ROPAX_ENTRANCE, _CARGO_RUN, "car_carrier/average", 0.9),
    "ropax": _Type(_ROPAX_ENTRANCE, _CARGO_RUN, "cruise_ferry/average", 1.0),
    "cruise": _Type(_ROPAX_ENTRANCE, _CARGO_RUN, "cruise_ferry/average", 1.2),
}


def estimates(ship: Particulars) -> Estimates:
    """A value for every key that can be estimated.

    The caller fills each missing key before it asks for the next, so an estimate may rest on
    the keys before it, whether those were given or not.
    """
    block = ship.block_coefficient
    guess = "container" if block < 0.70 else "general_cargo" if block < 0.78 else "tanker"
    yield "ship_type", guess, f"guessed from the block coefficient of {block:.3g}"
    yield from _hull_form(ship)
    yield from _entrance_and_run(ship)
    yield "gyradius_ratio", 0.25, "the usual pitch radius of gyration"
    yield from _propulsion(ship)
    yield "wetted_surface_m2", _wetted_surface_m2(ship), "Hollenbach's regression"

    kind = SHIP_TYPES[ship.ship_type]
    height_m = min(kind.frontal_area_ratio * ship.beam_m, kind.tallest_m)
    yield "frontal_area_m2", height_m * ship.beam_m, "from beam and type, uncertain by 25 % or more"
    yield "wind_table", kind.wind_table, "the ITTC table nearest to the ship's type"


def _hull_form(ship: Particulars) -> Estimates:
    length, block = ship.lpp_m, ship.block_coefficient
    yield "lwl_m", min(1.015 * length, ship.los_m or np.inf), "usual for merchant ships"
    bulb_m = 0.0 if ship.bulb_area_m2 == 0 else 0.025 * length
    yield "los_m", ship.lwl_m + bulb_m, "assuming a bulbous bow" if bulb_m else "no bulb"

    midship = 1 / (1 + (1 - block) ** 3.5)
    yield "prismatic_coefficient", block / midship, "from C_M = 1 / (1 + (1 - C_B)^3.5)"
    yield "waterplane_coefficient", (1 + 2 * block) / 3, "(1 + 2 C_B) / 3"
    forward = float(np.clip(0.194 * ship.prismatic_coefficient - 0.135, -0.03, 0.035))
    yield "lcb_from_ap_m", (0.5 + forward) * length, "usual for this prismatic coefficient"

    only = "used by Holtrop–Mennen only"
    section_m2 = ship.beam_m * ship.design_draught_m * ship.midship_coefficient
    if ship.los_m > ship.lwl_m + 0.005 * length:
        yield "bulb_area_m2", 0.08 * section_m2, f"8 % of the midship section; {only}"
    else:
        yield "bulb_area_m2", 0.0, "no bulb, since los_m hardly exceeds lwl_m"
    yield "bulb_height_m", 0.4 * ship.design_draught_m, f"0.4 of the draught; {only}"
    yield "transom_area_m2", 0.0, f"a transom clear of the water; {only}"


def _entrance_and_run(ship: Particulars) -> Estimates:
    kind, block = SHIP_TYPES[ship.ship_type], ship.block_coefficient
    source = f"regression on the block coefficient for ship_type {ship.ship_type}"

    def ratio(line: Line) -> float:
        return float(np.clip(line[0] + line[1] * block, 0.05, 0.5))

    def within_hull_m(share: float, other_end_m: float | None) -> float:
        return min(share * ship.lpp_m, max(ship.lpp_m - (other_end_m or 0), 0.01 * ship.lpp_m))

    yield "entrance_length_m", within_hull_m(ratio(kind.entrance), ship.run_length_m), source

    run = ratio(kind.run)
    if ship.ship_type == "container":
        # This line alone rises with C_B, and is zero at 0.54. It holds near 0.65 to 0.70; finer
        # and fuller hulls go over to the general-cargo line.
        cargo = ratio(_CARGO_RUN)
        run = float(np.interp(block, (0.58, 0.65), (cargo, min(run, cargo))))
    yield "run_length_m", within_hull_m(run, ship.entrance_length_m), source


def _propulsion(ship: Particulars) -> Estimates:
    twin = ship.ship_type in ("ropax", "cruise")
    yield "propellers", 2 if twin else 1, "usual for the ship's type"
    if ship.propellers == 2:
        yield "rudders", 2, "one behind each propeller"
        yield "shaft_brackets", 2, "open shafts"
        yield "shaft_bossings", 2, "one for each shaft"
    share = float(np.interp(ship.block_coefficient, (0.65, 0.80), (0.68, 0.50)))
    yield "propeller_diameter_m", share * ship.design_draught_m, f"{share:.2f} of the draught"
    yield "propulsive_efficiency", 0.70, "as in Mittendorf et al. (2023)"
    yield "mechanical_efficiency", 0.98, "as in Mittendorf et al. (2023)"


def _wetted_surface_m2(ship: Particulars) -> float:
    coefficients = design_surface_set(ship.propellers, ship.bulb_area_m2 > 0)
    return float(wetted_surface_m2(design_form(ship), coefficients))
