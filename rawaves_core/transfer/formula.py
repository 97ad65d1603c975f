"""The all-heading formula of Liu and Papanikolaou (2020), with its constants as parameters.

Mittendorf et al. (2022), Ocean Engineering 251, 111040, Eqs. 7 to 22, name the constants x1 to
x30. Where their print and their published code differ, this follows the code;
docs/methods/method.md lists the places.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from rawaves_core.constants import GRAVITY_MS2
from rawaves_core.transfer.method import Refusals, froude_number, outside_ranges

if TYPE_CHECKING:
    from rawaves_core.ship import Ship

N_PARAMETERS = 30
STEP_FROUDE = 0.12


@dataclass(frozen=True)
class Formula:
    """The formula with one set of parameters x1 to x30, or one for slender and one for blunt ships.

    The set is chosen by the block coefficient at design draught, so that a ship's resistance
    does not step as its draught changes.

    Attributes:
        parameters: x1 to x30; for slender ships only, if `blunt_parameters` is given.
        blunt_parameters: x1 to x30 for ships with C_B ≥ `blunt_from`.
        long_wave_cutoff: no reflection of waves longer than x27·L, as in the original.
        band: the lower and the upper bound of the 90 % band.
        ranges: (quantity, lowest, highest) of the data behind the parameters.
    """

    name: str
    parameters: tuple[float, ...] = field(repr=False)
    blunt_parameters: tuple[float, ...] | None = field(default=None, repr=False)
    blunt_from: float = field(default=0.70, repr=False)
    long_wave_cutoff: bool = field(default=False, repr=False)
    band: tuple[Formula, Formula] | None = field(default=None, repr=False)
    ranges: tuple[tuple[str, float, float], ...] = field(default=(), repr=False)

    head_seas_only: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for key in ("parameters", "blunt_parameters"):
            if (given := getattr(self, key)) is not None:
                values = tuple(float(value) for value in given)
                if len(values) != N_PARAMETERS or not np.isfinite(values).all():
                    raise ValueError(f"{key} must be {N_PARAMETERS} finite numbers, x1 to x30")
                object.__setattr__(self, key, values)

    def parameters_for(self, ship: Ship) -> tuple[float, ...]:
        if self.blunt_parameters is not None and ship.block_coefficient >= self.blunt_from:
            return self.blunt_parameters
        return self.parameters

    def caw(
        self,
        ship: Ship,
        speed_ms: Any,
        heading_deg: Any,
        omega: Any,
        draught_fore_m: Any,
        draught_aft_m: Any,
    ) -> NDArray:
        return formula_caw(
            self.parameters_for(ship),
            lpp_m=ship.lpp_m,
            beam_m=ship.beam_m,
            block_coefficient=ship.block_coefficient_at((draught_fore_m + draught_aft_m) / 2),
            entrance_length_m=ship.entrance_length_m,
            run_length_m=ship.run_length_m,
            gyradius_ratio=ship.gyradius_ratio,
            draught_fore_m=draught_fore_m,
            draught_aft_m=draught_aft_m,
            froude=froude_number(ship.lpp_m, speed_ms),
            heading_deg=heading_deg,
            wave_length_ratio=2 * np.pi * GRAVITY_MS2 / (np.square(omega) * ship.lpp_m),
            long_wave_cutoff=self.long_wave_cutoff,
        )

    def refusals(self, ship: Ship, speed_ms: NDArray, fore_m: NDArray, aft_m: NDArray) -> Refusals:
        """Where a logarithm or a power of the formula is undefined, or its peak grows unbounded."""
        x = (0.0, *self.parameters_for(ship))
        draught_m = np.maximum(fore_m, aft_m)
        block = ship.block_coefficient_at((fore_m + aft_m) / 2)
        froude = froude_number(ship.lpp_m, speed_ms)
        trim_limit_m = ship.lpp_m * np.tan(min(4 / x[16], 1.5)) if x[16] > 0 else np.inf
        return {
            f"{self.name} needs draught_fore_m and draught_aft_m below beam_m": (
                draught_m >= ship.beam_m
            ),
            f"{self.name} needs a trim (draught_aft_m − draught_fore_m) within "
            f"±{trim_limit_m:.2f} m": np.abs(aft_m - fore_m) >= trim_limit_m,
            f"draught_fore_m and draught_aft_m are too small for {self.name}": (
                block <= np.maximum(x[18] * np.log(ship.beam_m / x[19] / draught_m), 0)
            ),
            f"speed_ms is too high for {self.name}": (
                (x[22] * froude - x[23]) * froude >= x[24] * 12 / x[25]
            ),
        }

    def range_warnings(self, ship: Ship, speed_ms: float, fore_m: float, aft_m: float) -> list[str]:
        values = {
            "L": ship.lpp_m,
            "L/B": ship.lpp_m / ship.beam_m,
            "B/T": ship.beam_m / max(fore_m, aft_m),
            "C_B": float(ship.block_coefficient_at((fore_m + aft_m) / 2)),
            "Fn": float(froude_number(ship.lpp_m, speed_ms)),
        }
        return outside_ranges(self.name, {q: (values[q], lo, hi) for q, lo, hi in self.ranges})


def waterline_angle(beam_m: Any, length_m: Any) -> Any:
    """E1 or E2 in radians, from the length of the entrance or of the run."""
    return np.arctan(0.495 * beam_m / length_m)


def peak_shape(tuning: Any, b1: Any, d1: Any) -> NDArray:
    """F = ω̄^b1 · exp[(b1/d1)(1 − ω̄^d1)], which is 1 at ω̄ = 1."""
    log_tuning = np.log(tuning)
    return np.exp(b1 * log_tuning - b1 / d1 * np.expm1(d1 * log_tuning))


def formula_caw(
    parameters: Sequence[Any] | NDArray,
    *,
    lpp_m: Any,
    beam_m: Any,
    block_coefficient: Any,
    entrance_length_m: Any,
    run_length_m: Any,
    gyradius_ratio: Any,
    draught_fore_m: Any,
    draught_aft_m: Any,
    froude: Any,
    heading_deg: Any,
    wave_length_ratio: Any,
    long_wave_cutoff: bool = False,
) -> NDArray:
    """C_AW = C_R + C_M + x30, unchecked. Everything broadcasts, each parameter included."""
    x = (0.0, *parameters)  # so that x[1] is the paper's x1
    beta = np.radians(heading_deg)
    draught_m = np.maximum(draught_fore_m, draught_aft_m)
    trim_angle = np.arctan(np.abs(draught_aft_m - draught_fore_m) / lpp_m)
    log_beam_draught = np.log(beam_m / draught_m)
    cos_beta = np.cos(beta)

    bow, stern = _lit_waterline(
        waterline_angle(beam_m, entrance_length_m),
        waterline_angle(beam_m, run_length_m),
        block_coefficient,
        froude,
        beta,
        wave_length_ratio,
    )
    decay = x[26] * np.pi * (1 / wave_length_ratio - 1 / x[27]) * draught_m / lpp_m
    if long_wave_cutoff:
        decay = np.maximum(decay, 0)
    stern_draught_ratio = (x[28] + np.sqrt(np.abs(cos_beta))) / x[29]
    reflected = (1 - np.exp(-decay)) * bow - (1 - np.exp(-decay * stern_draught_ratio)) * stern

    tuning = (
        x[17]
        * np.cbrt(gyradius_ratio)
        * (1 - x[18] / block_coefficient * (log_beam_draught - np.log(x[19])))
        * (block_coefficient / x[20]) ** x[21]
        * (
            (x[23] - x[22] * froude) * froude * np.abs(cos_beta)
            + x[24] * (13 + np.cos(2 * beta)) / x[25]
        )
        / np.sqrt(wave_length_ratio)
    )
    long_waves = tuning < 1
    b1 = np.where(long_waves, x[12], -x[13])
    d1 = np.where(
        long_waves,
        x[14] * (lpp_m * block_coefficient / beam_m) ** -x[15],
        -x[14] * (lpp_m / beam_m) ** -x[15] * (4 - x[16] * trim_angle),
    )
    height = _peak_height(x, block_coefficient, gyradius_ratio, froude, beta, wave_length_ratio)
    motion = height / log_beam_draught * (1 + x[11] * trim_angle) * peak_shape(tuning, b1, d1)

    return x[2] * lpp_m / beam_m * reflected + x[1] * motion + x[30]


def _lit_waterline(
    e1: Any, e2: Any, block: Any, froude: Any, beta: Any, wave_length_ratio: Any
) -> tuple[NDArray, NDArray]:
    """The bow's and the stern's reflection terms, before the draught coefficient."""
    cos_beta = np.cos(beta)
    speed_term = 2 * froude * np.sqrt(2 * np.pi / wave_length_ratio)  # 2ωU/g

    def side(lit: Any, angle: Any, incidence: Any) -> NDArray:
        at_rest = lit * np.sin(incidence) ** 2
        return at_rest + speed_term * (lit * (np.cos(angle) * np.cos(incidence) - cos_beta))

    ahead = beta >= np.pi - e1
    bluntness = (0.87 / block) ** ((1 + 4 * np.sqrt(froude)) * np.where(ahead, -cos_beta, 0))
    bow = side(beta >= e1, e1, e1 - beta) + side(ahead, e1, e1 + beta)
    stern = side(beta <= np.pi - e2, e2, e2 + beta) + side(beta <= e2, e2, e2 - beta)
    return bluntness * bow, stern


def _peak_height(
    x: Sequence[Any], block: Any, gyradius: Any, froude: Any, beta: Any, wave_length_ratio: Any
) -> NDArray:
    """a1·a2·ln(B/T). Abaft the beam it runs linearly from its beam-sea to its following value."""
    bow_on = np.maximum(-np.cos(beta), 0)
    a1 = x[3] * block ** x[4] * (x[5] * gyradius) ** 2 * (1 + 2 * bow_on) / x[7]
    a1 = a1 * (x[6] / block) ** ((1 + froude) * bow_on)
    a2 = np.where(
        froude < STEP_FROUDE, 0.0072 + x[8] * froude, froude ** x[9] * np.exp(-x[10] * froude)
    )

    group_froude = np.sqrt(wave_length_ratio / (8 * np.pi))
    overtaking = np.maximum(froude - group_froude, 0)
    following = np.where(
        overtaking < STEP_FROUDE,
        0.0072 * np.minimum(2 * froude / group_froude - 1, 1) + x[8] * overtaking,
        (0.87 / block) ** overtaking * overtaking**1.5 * np.exp(-3.5 * overtaking),
    )
    following = x[3] * block**1.34 * (4 * gyradius) ** 2 * 0.87 / block * following

    share = np.minimum(beta / (np.pi / 2), 1)
    return share * a1 * a2 + (1 - share) * following
