"""The wetted surface after Hollenbach (1998), in the notation of Birk (2019)."""

from dataclasses import dataclass

import numpy as np

from rawaves_core.checks import Floats
from rawaves_core.ship.keys import Particulars

Number = Floats | float


@dataclass(frozen=True)
class Form:
    """A hull at one loading, or at one loading per sample."""

    lpp_m: float
    lwl_m: Number
    los_m: Number
    beam_m: float
    draught_fore_m: Number
    draught_aft_m: Number
    block_coefficient: Number
    propeller_diameter_m: float
    rudders: int = 0
    shaft_brackets: int = 0
    shaft_bossings: int = 0
    thrusters: int = 0

    @property
    def draught_m(self) -> Number:
        return (self.draught_fore_m + self.draught_aft_m) / 2

    @property
    def trim_ratio(self) -> Number:
        """Trim by the stern over length, limited to what a ship at sea can have."""
        return np.clip((self.draught_aft_m - self.draught_fore_m) / self.lpp_m, -0.05, 0.05)


def design_form(ship: Particulars) -> Form:
    """The hull at design draught, as Hollenbach's regressions see it."""
    return Form(
        lpp_m=ship.lpp_m,
        lwl_m=ship.lwl_m,
        los_m=ship.los_m,
        beam_m=ship.beam_m,
        draught_fore_m=ship.design_draught_m,
        draught_aft_m=ship.design_draught_m,
        block_coefficient=ship.block_coefficient,
        propeller_diameter_m=ship.propeller_diameter_m,
        rudders=ship.rudders or 0,
        shaft_brackets=ship.shaft_brackets or 0,
        shaft_bossings=ship.shaft_bossings or 0,
        thrusters=len(ship.thruster_diameters_m),
    )


# s0 to s8, then the terms per rudder, shaft bracket and bossing.
# fmt: off
SURFACE_DESIGN = (
    -0.6837, 0.2771, 0.6542, 0.6422, 0.0075, 0.0275, -0.0045, -0.4798, 0.0376, 0, 0, 0)
SURFACE_BALLAST = (
    -0.8037, 0.2726, 0.7133, 0.6699, 0.0243, 0.0265, -0.0061, 0.2349, 0.0131, 0, 0, 0)
SURFACE_TWIN_BULB = (
    -0.4319, 0.1685, 0.5637, 0.5891, 0.0033, 0.0134, -0.0006, -2.7932, 0.0072,
    0.0131, -0.0030, 0.0061)
SURFACE_TWIN_PLAIN = (
    -0.0887, 0, 0.5192, 0.5839, -0.0130, 0.0050, -0.0007, -0.9486, 0.0506,
    0.0076, -0.0036, 0.0049)
# fmt: on


def design_surface_set(propellers: int, bulb: bool) -> tuple[float, ...]:
    """The wetted-surface coefficients that hold at design draught."""
    if propellers == 1:
        return SURFACE_DESIGN
    return SURFACE_TWIN_BULB if bulb else SURFACE_TWIN_PLAIN


def wetted_surface_m2(form: Form, coefficients: tuple[float, ...]) -> Number:
    """S = k L (B + 2T), with k linear in the hull's ratios."""
    length, beam, draught = form.lpp_m, form.beam_m, form.draught_m
    terms = (
        1.0,
        form.los_m / form.lwl_m,
        form.lwl_m / length,
        form.block_coefficient,
        length / beam,
        beam / draught,
        length / draught,
        form.trim_ratio,
        form.propeller_diameter_m / draught,
        form.rudders,
        form.shaft_brackets,
        form.shaft_bossings,
    )
    shape = sum(factor * term for factor, term in zip(coefficients, terms, strict=True))
    # Far from the parent hulls the regression leaves what any hull, wedge to box, can have.
    return np.clip(shape, 0.45, 1.1) * length * (beam + 2 * draught)
