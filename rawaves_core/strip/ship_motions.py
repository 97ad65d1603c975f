"""The strip theory applied to a `Ship`, over arrays of speeds, waves and draughts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rawaves_core.checks import finite, non_negative, positive
from rawaves_core.constants import GRAVITY_MS2
from rawaves_core.ship.loading import each_loading, offsets_of
from rawaves_core.strip.response import Response, respond
from rawaves_core.strip.strips import cut_into_strips

if TYPE_CHECKING:
    from rawaves_core.ship import Ship


@dataclass(frozen=True, eq=False)
class Motions:
    """Heave and pitch about the centre of gravity in a regular wave.

    A motion is a·cos(ω_e t + ε) when the wave at the centre of gravity is ζa·cos(ω_e t). Heave is
    positive up and pitch bow down, so in long head waves the phases tend to 0° and 270°.
    """

    heave_ratio: NDArray  #: z_a / ζa
    pitch_ratio: NDArray  #: θ_a / (k ζa), θ in radians
    heave_phase_deg: NDArray  #: ε, from 0 to 360
    pitch_phase_deg: NDArray
    encounter_omega: NDArray  #: ω_e in rad/s; negative when the ship overtakes the waves


def motions(
    ship: Ship,
    speed_ms: ArrayLike,
    heading_deg: ArrayLike,
    omega: ArrayLike,
    *,
    draught_fore_m: ArrayLike | None = None,
    draught_aft_m: ArrayLike | None = None,
) -> Motions:
    """Heave and pitch by the strip theory of Salvesen, Tuck and Faltinsen (1970).

    The ship needs `offsets`. A heading of 180° is head seas, and `omega` is the wave frequency
    in rad/s. Arrays broadcast; NaN gives NaN for that sample.
    """
    speed = non_negative("speed_ms", speed_ms)
    heading = finite("heading_deg", heading_deg)
    frequency = positive("omega", omega)
    fore, aft = (
        positive(name, ship.design_draught_m if draught is None else draught)
        for name, draught in (("draught_fore_m", draught_fore_m), ("draught_aft_m", draught_aft_m))
    )
    heave, pitch_rad, _ = ship_response(ship, speed, heading, frequency, fore, aft)
    k = frequency**2 / GRAVITY_MS2
    encounter = frequency - k * speed * np.cos(np.radians(heading))
    return Motions(
        heave_ratio=np.abs(heave),
        pitch_ratio=np.abs(pitch_rad) / k,
        heave_phase_deg=np.angle(heave, deg=True) % 360,
        pitch_phase_deg=np.angle(pitch_rad, deg=True) % 360,
        encounter_omega=encounter + np.zeros(heave.shape),
    )


def ship_response(
    ship: Ship, speed_ms: Any, heading_deg: Any, omega: Any, fore_m: Any, aft_m: Any
) -> Response:
    """Motions and added resistance for checked arguments, which broadcast."""
    hull = offsets_of(ship, "the strip theory")
    shape = np.broadcast(speed_ms, heading_deg, omega, fore_m, aft_m).shape
    result = Response(*(np.full(shape, np.nan, kind) for kind in (complex, complex, float)))
    for fore, aft, mask, samples in each_loading(
        fore_m, aft_m, speed_ms, np.radians(heading_deg), omega
    ):
        strips = cut_into_strips(hull, ship.lpp_m, fore, aft)
        parts = respond(strips, ship.gyradius_ratio * ship.lpp_m, *samples)
        for whole, part in zip(result, parts, strict=True):
            whole[mask] = part
    return result
