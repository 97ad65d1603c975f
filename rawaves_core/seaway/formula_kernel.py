"""The formula of `rawaves_core.transfer.formula`, compiled, at each sample's own condition."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rawaves_core.constants import GRAVITY_MS2
from rawaves_core.seaway.grids import (
    FINE_LOG_STEP,
    LOG_STEP,
    Frequencies,
    Headings,
    evaluated_omega,
    frequencies,
)
from rawaves_core.seaway.integral import (
    LONG_CRESTED_LANE,
    first_node,
    integral_workspace,
    integrate,
    workspace,
)
from rawaves_core.seaway.lanes import (
    LOG2_E,
    WIDTH,
    absolute,
    compiled,
    exp,
    exp2,
    inlined,
    load,
    log,
    maximum,
    minimum,
    sqrt,
    store,
    where,
)
from rawaves_core.transfer.formula import STEP_FROUDE, Formula, waterline_angle
from rawaves_core.transfer.method import froude_number

if TYPE_CHECKING:
    from rawaves_core.ship import Ship

_SHARP_D1 = 50  # beyond this |d1| the peak F is too pointed for the usual step in frequency


class _Constants(NamedTuple):
    """What depends on the ship and the parameters alone."""

    x: NDArray  # x[1] is the paper's x1
    lpp_m: float
    beam_m: float
    gyradius: float
    tuning: float  # the constant factors of ω̄/ω̂
    steepness: float  # x14 (L/B)^−x15
    least_decay: float  # 0 if waves longer than x27·L are not reflected
    e1: float
    e2: float
    omega: NDArray  # ω̂ = ω √(L/g), per node
    log2_omega: NDArray
    sharpness: NDArray  # 1 / the change of the waves' group Froude number across the node's cell


@lru_cache(maxsize=512)
def _constants(ship: Ship, formula: Formula, quadrature: str) -> tuple[_Constants, Frequencies]:
    x = np.r_[0.0, formula.parameters_for(ship)]
    steepness = x[14] * (ship.lpp_m / ship.beam_m) ** -x[15]
    sharp = steepness * max(4, ship.block_coefficient ** -x[15]) > _SHARP_D1
    # In a swell much longer than the ship, a lower bound's offset all but cancels the rest.
    cancels = x[30] < 0 and ship.lpp_m < 150
    grid = frequencies(ship.lpp_m, quadrature, FINE_LOG_STEP if sharp or cancels else LOG_STEP)
    omega = evaluated_omega(ship.lpp_m, grid) * math.sqrt(ship.lpp_m / GRAVITY_MS2)
    omega = np.pad(omega, (0, WIDTH), "edge")
    sharpness = 2 * omega / max(grid.log_step, 1e-9)
    sharpness[grid.padded :] = 1e9
    constants = _Constants(
        x=x,
        lpp_m=ship.lpp_m,
        beam_m=ship.beam_m,
        gyradius=ship.gyradius_ratio,
        tuning=x[17] * np.cbrt(ship.gyradius_ratio) * x[20] ** -x[21] / math.sqrt(2 * math.pi),
        steepness=steepness,
        least_decay=0.0 if formula.long_wave_cutoff else -80.0,
        e1=waterline_angle(ship.beam_m, ship.entrance_length_m),
        e2=waterline_angle(ship.beam_m, ship.run_length_m),
        omega=omega.astype("f4"),
        log2_omega=np.log2(omega).astype("f4"),
        sharpness=sharpness.astype("f4"),
    )
    return constants, grid


def integrate_formula(
    ship: Ship, formula: Formula, quadrature: str, nodes: Headings, condition: NDArray, sea: NDArray
) -> NDArray:
    """Both integrals of C_AW, as two rows, for rows of speed, draughts and folded heading."""
    speed_ms, fore_m, aft_m, heading_deg = condition
    constants, grid = _constants(ship, formula, quadrature)
    samples = np.stack(
        [
            froude_number(ship.lpp_m, speed_ms),
            np.maximum(fore_m, aft_m),
            np.arctan(np.abs(aft_m - fore_m) / ship.lpp_m),
            np.log(ship.block_coefficient_at((fore_m + aft_m) / 2)),
            np.radians(heading_deg),
        ]
    )
    result = np.empty((2, speed_ms.size))
    rows = tuple(workspace(grid.size) for _ in range(3))
    scratch = integral_workspace(grid)
    _kernel(constants, samples, sea, grid, nodes, nodes.angle.astype("f4"), rows, scratch, result)
    return result


@inlined
def _sides(weather: Any, lee: Any, cos: Any, sin: Any, cos_e: float, sin_e: float) -> tuple:
    """Q(E, E − β) + Q(E, E + β) where lit: the part at rest, and the factor of 2ωU/g."""
    sin_less, sin_more = sin_e * cos - cos_e * sin, sin_e * cos + cos_e * sin
    # cos E · cos(E ∓ β) − cos β = −sin E · sin(E ∓ β)
    less, more = weather * sin_less, lee * sin_more
    return less * sin_less + more * sin_more, (less + more) * -sin_e


@inlined
def _fill_frequency_terms(
    ship: _Constants, froude: float, draught_m: float, log_bluntness: float, first: int, end: int,
    rows: tuple,
) -> None:  # fmt: skip
    """Per node: the exponent of αT, the bow's αT, and the following-sea H over 0.87/C_B."""
    x = ship.x
    for node in range(first, end, WIDTH):
        omega = load(ship.omega, node)
        decay = (omega * omega * 0.5 - math.pi / x[27]) * (x[26] * draught_m / ship.lpp_m)
        decay = 0 - maximum(decay, ship.least_decay)
        store(rows[0], node, decay)
        store(rows[1], node, 1 - exp(decay))

        overtaking = maximum(froude - 0.5 / omega, 0)
        slow = 0.0072 * minimum(4 * froude * omega - 1, 1) + x[8] * overtaking
        fast = overtaking * sqrt(overtaking) * exp(overtaking * (log_bluntness - 3.5))
        # H steps at 0.12. The node whose cell holds the step takes each side by its share.
        beyond = (overtaking - STEP_FROUDE) * load(ship.sharpness, node) + 0.5
        store(rows[2], node, slow + (fast - slow) * minimum(maximum(beyond, 0), 1))


@compiled
def _kernel(
    ship: _Constants, samples: NDArray, sea: NDArray, grid: Frequencies, nodes: Headings,
    angles: NDArray, rows: tuple, scratch: tuple, result: NDArray,
) -> None:  # fmt: skip
    x, e1, e2 = ship.x, ship.e1, ship.e2
    cos_e1, sin_e1, cos_e2, sin_e2 = math.cos(e1), math.sin(e1), math.cos(e2), math.sin(e2)
    log_x6, log_x19, reflection = math.log(x[6]), math.log(x[19]), x[2] * ship.lpp_m / ship.beam_m
    offset, response, omegas, log_omegas = (
        np.float32(x[30]),
        scratch[0],
        ship.omega,
        ship.log2_omega,
    )
    decays, bow_alphas, following_heights = rows

    for sample in range(samples.shape[1]):
        froude, draught_m, trim = samples[0, sample], samples[1, sample], samples[2, sample]
        log_block, mean_heading = samples[3, sample], np.float32(samples[4, sample])
        if math.isnan(froude + log_block):
            result[0, sample] = result[1, sample] = math.nan
            continue
        log_bluntness = math.log(0.87) - log_block
        log_beam_draught = math.log(ship.beam_m / draught_m)
        first, end = first_node(sea, sample, grid), grid.padded + 1
        _fill_frequency_terms(ship, froude, draught_m, log_bluntness, first, end, rows)

        last = load(LONG_CRESTED_LANE, 0)
        beta = where(last, mean_heading, load(angles, 0))
        cos = where(last, math.cos(mean_heading), load(nodes.cos, 0))
        sin = where(last, math.sin(mean_heading), load(nodes.sin, 0))

        ahead = beta >= math.pi - e1
        bow, bow_speed = _sides(beta >= e1, ahead, cos, sin, cos_e1, sin_e1)
        stern, stern_speed = _sides(e2 >= beta, math.pi - e2 >= beta, cos, sin, cos_e2, sin_e2)
        phi = exp(ahead * cos * (-log_bluntness * (1 + 4 * math.sqrt(froude)))) * reflection
        bow, bow_speed = bow * phi, bow_speed * phi * (2 * froude)
        stern, stern_speed = stern * reflection, stern_speed * (2 * froude * reflection)
        stern_draught = (x[28] + sqrt(absolute(cos))) * (LOG2_E / x[29])

        tuning = 1 - x[18] * math.exp(-log_block) * (log_beam_draught - log_x19)
        encounter = absolute(cos) * ((x[23] - x[22] * froude) * froude)
        encounter = encounter + (6 + cos * cos) * (2 * x[24] / x[25])
        log_tuning = (log(encounter * (tuning * ship.tuning)) + x[21] * log_block) * LOG2_E
        d1_long = ship.steepness * math.exp(-x[15] * log_block)
        d1_short = min(-ship.steepness * (4 - x[16] * trim), -1e-3)

        a2 = 0.0072 + x[8] * froude
        if froude >= STEP_FROUDE:
            a2 = math.exp(x[9] * math.log(froude) - x[10] * froude)
        height = x[1] * x[3] * (1 + x[11] * trim) * ship.gyradius**2 / log_beam_draught
        bow_on, share = maximum(0 - cos, 0), minimum(beta * (2 / math.pi), 1)
        head = exp(bow_on * ((1 + froude) * (log_x6 - log_block)) + x[4] * log_block)
        head = head * (1 + 2 * bow_on) * share * (height * a2 * x[5] ** 2 / x[7])
        following = (1 - share) * (height * 16 * 0.87 * math.exp(0.34 * log_block))

        # Two short loops keep the processor busier than one long one. Exponents are in base 2.
        long_side = np.float32(x[12]), np.float32(d1_long), np.float32(x[12] / d1_long * LOG2_E)
        short_side = (
            np.float32(-x[13]),
            np.float32(d1_short),
            np.float32(-x[13] / d1_short * LOG2_E),
        )
        for node in range(np.uintp(first), np.uintp(end)):
            detuning = log_tuning + log_omegas[node]
            long_waves = detuning < 0
            fall = 1 - exp2(where(long_waves, long_side[1], short_side[1]) * detuning)
            fall = fall * where(long_waves, long_side[2], short_side[2])
            log_peak = where(long_waves, long_side[0], short_side[0]) * detuning + fall
            store(response, np.intp(node) * WIDTH, log_peak)
        for node in range(np.uintp(first), np.uintp(end)):
            row, omega = np.intp(node) * WIDTH, omegas[node]
            caw = (bow + bow_speed * omega) * bow_alphas[node] + offset
            caw = caw - (stern + stern_speed * omega) * (1 - exp2(stern_draught * decays[node]))
            caw = caw + (head + following * following_heights[node]) * exp2(load(response, row))
            store(response, row, caw)

        result[0, sample], result[1, sample] = integrate(sea, sample, grid, nodes, scratch)
