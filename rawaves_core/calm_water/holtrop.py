"""Calm-water resistance after Holtrop and Mennen (1982) and Holtrop (1984). No air drag.

Local names such as c1 and m1 are the papers' own.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from rawaves_core.calm_water.friction import (
    SEA_WATER,
    Water,
    appendage_drag_area_m2,
    friction_coefficient,
)
from rawaves_core.checks import Floats
from rawaves_core.constants import GRAVITY_MS2
from rawaves_core.ship import Ship

Edition = Literal[1982, 1984]


@dataclass(frozen=True)
class Form:
    """A hull at one loading per sample. Length and coefficients refer to the waterline."""

    length_m: float
    beam_m: float
    draught_m: Floats
    draught_fore_m: Floats
    volume_m3: Floats
    midship: Floats
    waterplane: Floats
    lcb_pct: float  # forward of half the waterline length
    bulb_area_m2: Floats
    bulb_height_m: Floats
    transom_area_m2: Floats
    half_entrance_angle_deg: float | None
    stern_coefficient: float

    @property
    def block(self) -> Floats:
        return self.volume_m3 / (self.length_m * self.beam_m * self.draught_m)

    @property
    def prismatic(self) -> Floats:
        """Kept off the formulas' poles at 0.25 and 0.95."""
        return np.clip(self.block / self.midship, 0.35, 0.9)

    @property
    def run_m(self) -> Floats:
        cp = self.prismatic
        return self.length_m * np.maximum(1 - cp + 0.06 * cp * self.lcb_pct / (4 * cp - 1), 0.05)


def loaded(ship: Ship, draught_fore_m: Floats, draught_aft_m: Floats) -> Form:
    """The hull at other draughts: the bilge keeps its area, and the waterplane follows C_B."""
    draught_m, design_m = (draught_fore_m + draught_aft_m) / 2, ship.design_draught_m
    block = ship.block_coefficient_at(draught_m)
    waterplane = ship.waterplane_coefficient + 2 / 3 * (block - ship.block_coefficient)
    midship = np.maximum(1 - (1 - ship.midship_coefficient) * design_m / draught_m, block)
    # An immersed transom is taken as 0.7 of the beam wide.
    transom_gain_m2 = 0.7 * ship.beam_m * (draught_aft_m - design_m) * (ship.transom_area_m2 > 0)
    # Only the part of the bulb under water counts; its centroid stays off the pole at T_F / 1.5.
    immersed = np.minimum(draught_fore_m / min(2 * ship.bulb_height_m, design_m), 1)
    return Form(
        length_m=ship.lwl_m,
        beam_m=ship.beam_m,
        draught_m=draught_m,
        draught_fore_m=draught_fore_m,
        volume_m3=block * ship.lpp_m * ship.beam_m * draught_m,
        midship=midship,
        waterplane=np.clip(waterplane * ship.lpp_m / ship.lwl_m, 0.3, 0.98),
        lcb_pct=100 * ((ship.lcb_from_ap_m - ship.lpp_m) / ship.lwl_m + 0.5),
        bulb_area_m2=immersed * ship.bulb_area_m2,
        bulb_height_m=np.minimum(immersed * ship.bulb_height_m, 0.6 * draught_fore_m),
        transom_area_m2=np.clip(
            ship.transom_area_m2 + transom_gain_m2, 0, ship.beam_m * draught_m * midship
        ),
        half_entrance_angle_deg=ship.half_entrance_angle_deg,
        stern_coefficient=ship.stern_coefficient,
    )


def wetted_surface_m2(form: Form) -> Floats:
    shape = (
        0.453
        + 0.4425 * form.block
        - 0.2862 * form.midship
        - 0.003467 * np.minimum(form.beam_m / form.draught_m, 20)
        + 0.3696 * form.waterplane
    )
    girth_m = (2 * form.draught_m + form.beam_m) * np.sqrt(form.midship)
    return form.length_m * girth_m * shape + 2.38 * form.bulb_area_m2 / form.block


def ship_surface_m2(ship: Ship, form: Form) -> Floats:
    """From the ship's own at design draught, it follows the draught as the 1982 formula does."""
    design_m = np.asarray(ship.design_draught_m)
    scale = ship.wetted_surface_m2 / wetted_surface_m2(loaded(ship, design_m, design_m))
    return scale * wetted_surface_m2(form)


def form_factor(form: Form, edition: Edition) -> Floats:
    """1 + k1."""
    length, cp, depth_ratio = form.length_m, form.prismatic, form.draught_m / form.length_m
    if edition == 1984:
        return 0.93 + (
            0.487118
            * (1 + 0.011 * form.stern_coefficient)
            * (form.beam_m / length) ** 1.06806
            * depth_ratio**0.46106
            * (length / form.run_m) ** 0.121563
            * (length**3 / form.volume_m3) ** 0.36486
            * (1 - cp) ** -0.604247
        )
    shallow = 48.20 * np.maximum(depth_ratio - 0.02, 0) ** 2.078 + 0.479948
    c12 = np.where(depth_ratio > 0.05, depth_ratio**0.2228446, shallow)
    afterbody = np.maximum(1 - cp + 0.0225 * form.lcb_pct, 0.01)
    fullness = (form.beam_m / form.run_m) ** 0.92497 * (0.95 - cp) ** -0.521448 * afterbody**0.6906
    return (1 + 0.003 * form.stern_coefficient) * (0.93 + c12 * fullness)


def _half_entrance_angle_deg(form: Form) -> Floats | float:
    if form.half_entrance_angle_deg is not None:
        return form.half_entrance_angle_deg
    forebody = np.maximum(1 - form.prismatic - 0.0225 * form.lcb_pct, 0.01)
    return 1 + 89 * np.exp(
        -((form.length_m / form.beam_m) ** 0.80856)
        * (1 - form.waterplane) ** 0.30484
        * forebody**0.6367
        * (form.run_m / form.beam_m) ** 0.34574
        * (100 * form.volume_m3 / form.length_m**3) ** 0.16302
    )


def _bulb_factor(form: Form) -> Floats:
    """c2, the share of the wave resistance that the bulb leaves."""
    immersion_m = 0.31 * form.bulb_area_m2**0.5 + form.draught_fore_m - form.bulb_height_m
    c3 = 0.56 * form.bulb_area_m2**1.5 / (form.beam_m * form.draught_m * immersion_m)
    return np.exp(-1.89 * np.sqrt(c3))


def wave_resistance(form: Form, speed_ms: Floats, edition: Edition, water: Water) -> Floats:
    """R_W in N."""
    length, beam, draught = form.length_m, form.beam_m, form.draught_m
    cp, volume, width = form.prismatic, form.volume_m3, form.beam_m / form.length_m
    froude = np.maximum(speed_ms / np.sqrt(GRAVITY_MS2 * length), 1e-6)
    slenderness = length / np.cbrt(volume)

    c7 = 0.229577 * width**0.33333 if width < 0.11 else width
    if width > 0.25:
        c7 = 0.5 - 0.0625 / width
    bluntness = (90 - _half_entrance_angle_deg(form)) ** -1.37565
    c1 = 2223105 * c7**3.78613 * (draught / beam) ** 1.07961 * bluntness
    c5 = 1 - 0.8 * form.transom_area_m2 / (beam * draught * form.midship)
    c15 = np.clip(-1.69385 + (slenderness - 8) / 2.36, -1.69385, 0)
    c16 = np.where(
        cp < 0.8, cp * (8.07981 + cp * (-13.8673 + cp * 6.984388)), 1.73014 - 0.7067 * cp
    )
    m1 = 0.0140407 * length / draught - 1.75254 / slenderness - 4.79323 * width - c16
    m1 = np.minimum(m1, -0.5)  # at absurd L/T it turns positive, and a ship at rest makes waves
    wave_number = 1.446 * cp - 0.03 * min(1 / width, 12)
    weight_n = _bulb_factor(form) * c5 * water.density_kg_m3 * GRAVITY_MS2 * volume

    def waves(c: Floats, m: Floats, fn: Floats) -> Floats:
        if edition == 1982:
            humps = c15 * cp**2 * np.exp(-0.1 / fn**2)
        else:
            humps = 0.4 * c15 * np.exp(-0.034 * fn**-3.29)
        return c * weight_n * np.exp(m * fn**-0.9 + humps * np.cos(wave_number / fn**2))

    if edition == 1982:
        return waves(c1, m1, froude)
    slow_n = waves(c1, m1, np.minimum(froude, 0.40))
    if not (froude > 0.40).any():
        return slow_n
    c17 = 6919.3 * form.midship**-1.3346 * (volume / length**3) ** 2.00977
    c17 = c17 * max(1 / width - 2, 0.5) ** 1.40692
    m3 = -7.2035 * width**0.326869 * (draught / beam) ** 0.605375
    fast_n = waves(c17, m3, np.maximum(froude, 0.55))
    return slow_n + np.clip((froude - 0.40) / 0.15, 0, 1) * (fast_n - slow_n)


def bulb_resistance(form: Form, speed_ms: Floats, water: Water) -> Floats | float:
    """R_B in N, from a bulb near the surface."""
    if not np.any(form.bulb_area_m2 > 0):
        return 0.0
    size_m = form.bulb_area_m2**0.5
    emergence = 0.56 * size_m / (form.draught_fore_m - 1.5 * form.bulb_height_m)
    cover_m = np.maximum(form.draught_fore_m - form.bulb_height_m - 0.25 * size_m, 0.05 * size_m)
    froude = speed_ms / np.sqrt(GRAVITY_MS2 * cover_m + 0.15 * speed_ms**2)
    weight_n = size_m**3 * water.density_kg_m3 * GRAVITY_MS2
    return 0.11 * np.exp(-3 / emergence**2) * froude**3 / (1 + froude**2) * weight_n


def transom_drag_area_m2(form: Form, speed_ms: Floats) -> Floats:
    """R_TR over ½ ρ V². It ends where the transom runs dry, at a Froude number of 5."""
    depth_m = np.maximum(2 * form.transom_area_m2 / (form.beam_m * (1 + form.waterplane)), 1e-12)
    froude = speed_ms / np.sqrt(GRAVITY_MS2 * depth_m)
    return form.transom_area_m2 * 0.2 * np.maximum(1 - 0.2 * froude, 0)


def correlation_allowance(form: Form) -> Floats:
    """C_A, for a hull roughness of 150 µm."""
    length = form.length_m
    light_bow = 0.04 - np.minimum(form.draught_fore_m / length, 0.04)
    ballast = 0.003 * np.sqrt(length / 7.5) * form.block**4 * _bulb_factor(form) * light_bow
    return 0.006 * (length + 100) ** -0.16 - 0.00205 + ballast


def resistance(
    ship: Ship,
    speed_ms: Floats,
    draught_fore_m: Floats,
    draught_aft_m: Floats,
    edition: Edition = 1984,
    water: Water = SEA_WATER,
) -> Floats:
    """R = (1 + k1) R_F + R_APP + R_W + R_B + R_TR + R_A in N, at any draught."""
    form = loaded(ship, draught_fore_m, draught_aft_m)
    friction = friction_coefficient(speed_ms, form.length_m, water)
    viscous = form_factor(form, edition) * friction + correlation_allowance(form)
    drag_area_m2 = (
        ship_surface_m2(ship, form) * viscous
        + appendage_drag_area_m2(
            ship.appendages, ship.thruster_diameters_m, friction, form.draught_m
        )
        + transom_drag_area_m2(form, speed_ms)
    )
    return (
        0.5 * water.density_kg_m3 * speed_ms**2 * drag_area_m2
        + wave_resistance(form, speed_ms, edition, water)
        + bulb_resistance(form, speed_ms, water)
    )


def in_range(
    ship: Ship, speed_ms: Floats, draught_fore_m: Floats, draught_aft_m: Floats
) -> NDArray[np.bool_]:
    """Fn up to 0.45, C_P 0.55 to 0.85, L/B 3.9 to 14.9 and B/T 2.1 to 4."""
    form = loaded(ship, draught_fore_m, draught_aft_m)
    inside = speed_ms <= 0.45 * np.sqrt(GRAVITY_MS2 * form.length_m)
    for value, low, high in (
        (form.prismatic, 0.55, 0.85),
        (form.length_m / form.beam_m, 3.9, 14.9),
        (form.beam_m / form.draught_m, 2.1, 4.0),
    ):
        inside = inside & (value >= low) & (value <= high)
    return inside
