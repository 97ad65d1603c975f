"""A hull at one draught, cut into strips whose sections are solved once for all frequencies."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from rawaves_core.constants import GRAVITY_MS2
from rawaves_core.hull.hydrostatics import wetted_stations
from rawaves_core.hull.offsets import Hull, Station
from rawaves_core.strip.section import solve_section

MAX_STATIONS = 28
# Sections are solved at K = ω²/g from K·Lpp = 0.25 to K·B/2 = 16, evenly spaced in ln K.
_LOWEST_K_LPP, _HIGHEST_K_HALF_BEAM, _LOG_STEP = 0.25, 16.0, 0.25
_GAUSS_POINTS = 5


@dataclass(frozen=True, eq=False)
class Strips:
    """Everything that depends on neither speed nor wave. Masses are divided by the density.

    x runs forward from the centre of buoyancy, above which the centre of gravity lies. Sectional
    values vary linearly between stations; `weights` integrates them at the points `x_m`.
    """

    x_m: NDArray  # [point]
    weights: NDArray  # [point, station]
    volume_m3: float
    waterplane: NDArray  # [3]: ∫ xⁿ b dx for n = 0, 1, 2
    mean_depth_m: NDArray  # [station]
    wave_number: NDArray  # [node]
    heave_mass: NDArray  # [station, node]: a33 − i b33/ω
    sway_mass: NDArray  # [station, node]
    panel_station: NDArray  # [panel]
    panel_middle: NDArray  # [panel]: y + iz
    panel_step: NDArray  # [panel]: dy + i dz
    heave_potential: NDArray  # [panel, node]

    def moments(self, sectional: NDArray) -> NDArray:
        """∫ xⁿ f dx for n = 0, 1, 2, of f as [station, ...]."""
        return np.vander(self.x_m, 3, increasing=True).T @ self.weights @ sectional

    def at_frequency(self, encounter_omega: NDArray) -> tuple[NDArray, NDArray, NDArray]:
        """The four nodes around each frequency, and their weights for real and imaginary parts.

        The interpolation is cubic in ln K. Added mass is held beyond the nodes: towards zero
        frequency it would grow as −ln K, which a ship of finite length does not share. Damping
        over frequency, b/ω, is odd in ω: it passes linearly through zero, and above the nodes it
        dies away as 1/K².
        """
        relative = np.maximum(encounter_omega**2 / GRAVITY_MS2 / self.wave_number[0], 1e-300)
        last = self.wave_number.size - 1
        position = np.clip(np.log(relative) / _LOG_STEP, 0, last)
        first = np.clip(np.floor(position).astype(np.intp) - 1, 0, last - 3)
        a, b, c, d = (position - first) - np.arange(4)[:, None]
        real = np.stack([-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6], axis=-1)
        above = np.maximum(relative * self.wave_number[0] / self.wave_number[-1], 1)
        fade = np.sign(encounter_omega) * np.sqrt(np.minimum(relative, 1)) / above**2
        return first[:, None] + np.arange(4), real, real * fade[:, None]


@lru_cache(maxsize=128)
def cut_into_strips(
    hull: Hull, lpp_m: float, draught_fore_m: float, draught_aft_m: float
) -> Strips:
    """Solve the sections of a hull at one pair of draughts."""
    wetted = wetted_stations(hull, draught_fore_m, draught_aft_m, lpp_m)
    stations = [wetted[index] for index in _telling_stations(hull)]
    log_k = np.log([_LOWEST_K_LPP / lpp_m, _HIGHEST_K_HALF_BEAM / max(hull.y_m)])
    wave_number = np.exp(np.arange(log_k[0], log_k[1] + _LOG_STEP, _LOG_STEP))
    sections = [solve_section(station, wave_number) for station in stations]

    start = np.concatenate([section.start for section in sections])
    end = np.concatenate([section.end for section in sections])
    area_m2 = np.array([station.area_m2 for station in stations])
    x_m, weights = _quadrature(np.array([station.x_m for station in stations]))
    volume_m3 = float((weights @ area_m2).sum())
    x_m -= x_m @ weights @ area_m2 / volume_m3
    # From the panels, so that buoyancy balances the pressure of a very long wave exactly.
    waterline_m = np.array([2 * (section.end - section.start).real.sum() for section in sections])
    return Strips(
        x_m=x_m,
        weights=weights,
        volume_m3=volume_m3,
        waterplane=np.vander(x_m, 3, increasing=True).T @ weights @ waterline_m,
        mean_depth_m=np.array([_mean_depth_m(station) for station in stations]),
        wave_number=wave_number,
        heave_mass=np.array([section.heave_mass_m2 for section in sections]),
        sway_mass=np.array([section.sway_mass_m2 for section in sections]),
        panel_station=np.repeat(np.arange(len(sections)), [s.start.size for s in sections]),
        panel_middle=(start + end) / 2,
        panel_step=end - start,
        heave_potential=np.concatenate([section.heave.T for section in sections]),
    )


def _mean_depth_m(wetted: Station) -> float:
    """Salvesen's draught times area coefficient, at which the wave is taken to act on a section.

    A wholly submerged section is lowered by the depth of its top.
    """
    if not wetted.y_m.any():
        return 0.0
    top = min(np.flatnonzero(wetted.y_m)[-1] + 1, wetted.y_m.size - 1)
    return float(wetted.area_m2 / (2 * wetted.y_m.max()) + wetted.z_m[-1] - wetted.z_m[top])


def _quadrature(station_x_m: NDArray) -> tuple[NDArray, NDArray]:
    """Gauss points close enough for waves of a twentieth of the length, and their weights."""
    edges = np.unique(np.r_[station_x_m, np.linspace(station_x_m[0], station_x_m[-1], 21)])
    nodes, shares = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
    half = np.diff(edges)[:, None] / 2
    x_m = (edges[:-1, None] + half * (1 + nodes)).ravel()
    hats = np.array([np.interp(x_m, station_x_m, unit) for unit in np.eye(station_x_m.size)])
    return x_m, (hats * (half * shares).ravel()).T


@lru_cache(maxsize=16)
def _telling_stations(hull: Hull) -> list[int]:
    """The stations that describe the hull best, the same at every draught.

    Starting from the two ends, add the station that straight lines between those chosen so far
    miss by the most volume.
    """
    count = len(hull.stations)
    if count <= MAX_STATIONS:
        return list(range(count))
    x_m = np.array([station.x_m for station in hull.stations])
    heights_m = np.linspace(min(hull.z_m), max(hull.z_m), 25)[1:]
    waterlines = np.array(
        [np.interp(heights_m, station.z_m, station.y_m, left=0) for station in hull.stations]
    ).T
    chosen = [0, count - 1]
    while len(chosen) < MAX_STATIONS:
        miss = sum(np.abs(y_m - np.interp(x_m, x_m[chosen], y_m[chosen])) for y_m in waterlines)
        gap_m = np.diff(x_m[chosen])[np.searchsorted(chosen, np.arange(count)).clip(1) - 1]
        score = miss * gap_m
        score[chosen] = -1
        chosen = sorted([*chosen, int(np.argmax(score))])
    return chosen
