"""Heave, pitch and added resistance of a ship under way in regular waves.

The motions are those of Salvesen, Tuck and Faltinsen (1970), Trans. SNAME 78, without transom
terms; the added resistance is that of Salvesen (1978), J. Hydronautics 12(1), as Delgado (2020)
gives it in eqs. 3 to 6. The wave is Re e^(i(ω_e t − kx cos β − ky sin β)), heave is positive up
and pitch positive bow down. Every force here is divided by the density of the water.

The equations are multiplied out so that nothing is divided by the encounter frequency, which
passes through zero in following seas.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rawaves_core.constants import GRAVITY_MS2
from rawaves_core.strip.strips import Strips

# Distinct waves that are worked on at once; this bounds the memory.
_WAVES_PER_BATCH = 256


class Response(NamedTuple):
    """Per metre of wave amplitude; the resistance per square metre of it, and over the density."""

    heave: NDArray
    pitch_rad: NDArray
    resistance: NDArray


class _WaveLoads(NamedTuple):
    """Integrals along the hull. Axis 0 is without and with the lever x, axis 1 the wave.

    A section's potential is split into the parts in phase with its acceleration and with its
    velocity, because a negative encounter frequency turns the sign of the second.
    """

    froude_krylov: NDArray  # [2, wave]
    diffraction_inertia: NDArray  # [2, wave, node]
    diffraction_damping: NDArray  # [2, wave, node]
    scattering: NDArray  # [wave, node]: ∫ e^(−2kds) (b33 + b22 sin²β) / ω_e dx


def respond(
    strips: Strips, gyradius_m: float, speed_ms: NDArray, heading_rad: NDArray, omega: NDArray
) -> Response:
    """The response at each sample of three flat, finite arrays.

    The costly integrals do not depend on the speed, and are made once for each distinct wave.
    """
    waves, wave_of_sample = np.unique(heading_rad + 1j * omega, return_inverse=True)
    batch_of_sample, wave_in_batch = np.divmod(wave_of_sample, _WAVES_PER_BATCH)
    result = Response(*(np.empty(omega.size, kind) for kind in (complex, complex, float)))
    for batch, first in enumerate(range(0, waves.size, _WAVES_PER_BATCH)):
        some = waves[first : first + _WAVES_PER_BATCH]
        loads = _wave_loads(strips, some.real, some.imag)
        rows = np.flatnonzero(batch_of_sample == batch)
        samples = speed_ms[rows], heading_rad[rows], omega[rows]
        parts = _solve(strips, gyradius_m, loads, wave_in_batch[rows], *samples)
        for whole, part in zip(result, parts, strict=True):
            whole[rows] = part
    return result


def _wave_loads(strips: Strips, heading_rad: NDArray, omega: NDArray) -> _WaveLoads:
    k = omega[:, None] ** 2 / GRAVITY_MS2
    sine, cosine = np.sin(heading_rad)[:, None], np.cos(heading_rad)[:, None]
    phase = np.exp(-1j * k * cosine * strips.x_m)
    along = np.stack([phase, phase * strips.x_m]) @ strips.weights
    along = along[..., strips.panel_station]

    # The wave's pressure, and its velocity normal to each panel, summed over the two sides.
    decay = 2 * np.exp(k * strips.panel_middle.imag)
    across = k * sine * strips.panel_middle.real
    pressure = decay * np.cos(across) * strips.panel_step.real
    velocity = pressure + decay * sine * np.sin(across) * strips.panel_step.imag
    diffraction = along * velocity

    depth_factor = np.exp(-2 * k * strips.mean_depth_m) * strips.weights.sum(axis=0)
    return _WaveLoads(
        froude_krylov=GRAVITY_MS2 * (along * pressure).sum(axis=-1),
        diffraction_inertia=diffraction @ strips.heave_potential.real,
        diffraction_damping=diffraction @ strips.heave_potential.imag,
        scattering=-depth_factor @ strips.heave_mass.imag
        - sine**2 * (depth_factor @ strips.sway_mass.imag),
    )


def _solve(
    strips: Strips,
    gyradius_m: float,
    loads: _WaveLoads,
    wave: NDArray,
    speed_ms: NDArray,
    heading_rad: NDArray,
    omega: NDArray,
) -> Response:
    k_along = omega**2 / GRAVITY_MS2 * np.cos(heading_rad)
    omega_e = omega - k_along * speed_ms
    nodes, real, imaginary = strips.at_frequency(omega_e)

    # Heave and pitch: the operator iω_e − U ∂/∂x acts on each strip's added momentum.
    mass = strips.moments(strips.heave_mass)[:, nodes]
    m0, m1, m2 = (mass.real * real + 1j * mass.imag * imaginary).sum(axis=-1)
    c0, c1, c2 = GRAVITY_MS2 * strips.waterplane
    coupling = omega_e**2 * m1 - c1
    z33 = c0 - omega_e**2 * (strips.volume_m3 + m0)
    z35 = coupling + 1j * omega_e * speed_ms * m0
    z53 = coupling - 1j * omega_e * speed_ms * m0
    z55 = c2 - omega_e**2 * (strips.volume_m3 * gyradius_m**2 + m2) - speed_ms**2 * m0

    f0, f1 = loads.froude_krylov[:, wave]
    inertia = (loads.diffraction_inertia[:, wave[:, None], nodes] * real).sum(axis=-1)
    damping = (loads.diffraction_damping[:, wave[:, None], nodes] * imaginary).sum(axis=-1)
    h0, h1 = omega * (inertia + 1j * damping)
    force = f0 - omega_e * h0
    moment = -f1 + omega_e * h1 - 1j * speed_ms * h0
    determinant = z33 * z55 - z35 * z53
    heave = (force * z55 - z35 * moment) / determinant
    pitch = (z33 * moment - z53 * force) / determinant

    # Added resistance: the same loads from the conjugate wave, working on the motions, and R7.
    h0, h1 = omega * (inertia.conj() + 1j * damping.conj())
    work = heave * (f0.conj() - omega_e * h0)
    work += pitch * (-f1.conj() + omega_e * h1 + 1j * speed_ms * h0)
    scattering = omega**2 * (loads.scattering[wave[:, None], nodes] * imaginary).sum(axis=-1)
    return Response(heave, pitch, k_along / 2 * (work.imag - scattering))
