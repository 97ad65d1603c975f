"""Heave and sway of one section in deep water, by a close-fit panel method.

Green's theorem gives the potential on straight panels that follow the real contour, so bulbs,
gaps and wholly submerged parts need no special form. That equation alone fails at the irregular
frequencies, the sloshing modes of the section's inside. It is therefore also required that the
potential vanish at points on the inside waterline, and the system is solved by least squares
(Schenck's method, as Lau and Hearn 1989 applied it to water waves).
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from rawaves_core.hull.offsets import Station
from rawaves_core.strip.green import panel_integrals

PANELS = 20
# As shares of the half-breadth; uneven, so that no sloshing mode has a node at all of them.
_INSIDE_POINTS = np.array([0.08, 0.37, 0.61, 0.83])


@dataclass(frozen=True, eq=False)
class Section:
    """One side of a section. Points are y + iz, with z up from the waterline.

    `heave` and `sway` are the potentials for unit velocity, as [wave number, panel].
    """

    start: NDArray
    end: NDArray
    heave: NDArray
    sway: NDArray

    @property
    def heave_mass_m2(self) -> NDArray:
        """(a33 − i b33/ω) / ρ: added mass and damping per metre of length."""
        return 2 * self.heave @ (self.end - self.start).real

    @property
    def sway_mass_m2(self) -> NDArray:
        """(a22 − i b22/ω) / ρ."""
        return -2 * self.sway @ (self.end - self.start).imag


def solve_section(wetted: Station, wave_number: NDArray, panels: int = PANELS) -> Section:
    """Potentials of a station that is cut at the waterline, at each K = ω²/g."""
    contour = wetted.y_m + 1j * (wetted.z_m - wetted.z_m[-1])
    start, end = _panels(contour, panels)
    count = start.size
    if count == 0:
        nothing = np.zeros((wave_number.size, 0), complex)
        return Section(start, end, nothing, nothing)
    points = (start + end) / 2
    if wetted.y_m[-1] > 1e-3 * wetted.y_m.max():
        points = np.r_[points, _INSIDE_POINTS * wetted.y_m[-1]]
    # The other side acts on a point as this side acts on the point's mirror image.
    source, dipole = panel_integrals(np.r_[points, -points.conj()], start, end, wave_number)
    near, mirrored = slice(points.size), slice(points.size, None)
    normal = -1j * (end - start) / np.abs(end - start)

    def potential(symmetry: int, normal_velocity: NDArray) -> NDArray:
        matrix = (
            dipole[:, near] + symmetry * dipole[:, mirrored] + np.pi * np.eye(points.size, count)
        )
        known = (source[:, near] + symmetry * source[:, mirrored]) @ normal_velocity
        adjoint = matrix.conj().transpose(0, 2, 1)
        return np.linalg.solve(adjoint @ matrix, adjoint @ known[..., None])[..., 0]

    return Section(start, end, potential(1, normal.imag), potential(-1, normal.real))


def _panels(contour: NDArray, panels: int) -> tuple[NDArray, NDArray]:
    """Starts and ends of about `panels` panels, shared among the section's separate parts."""
    contour = contour[np.r_[True, np.diff(contour) != 0]]
    on_centreline = contour.real <= 1e-4 * np.abs(contour).max()
    breaks = np.unique(np.r_[0, np.flatnonzero(on_centreline), contour.size - 1])
    parts = [
        contour[first : last + 1]
        for first, last in pairwise(breaks)
        if not on_centreline[first : last + 1].all()
    ]
    girths = np.array([np.abs(np.diff(part)).sum() for part in parts])
    corners = [
        _corners(part, max(4, round(panels * girth / girths.sum())))
        for part, girth in zip(parts, girths, strict=True)
    ]
    nothing = np.zeros(0, complex)
    return (
        np.concatenate([nothing, *(part[:-1] for part in corners)]),
        np.concatenate([nothing, *(part[1:] for part in corners)]),
    )


def _corners(part: NDArray, panels: int) -> NDArray:
    """Panel corners: closer together at the top, and on the offsets where the contour turns."""
    steps = np.diff(part)
    girth = np.r_[0, np.cumsum(np.abs(steps))]
    share = np.linspace(0, 1, panels + 1)
    at = girth[-1] * (0.3 * share + 0.7 * np.sin(share * np.pi / 2))
    turn = np.abs(np.angle(steps[1:] / steps[:-1]))
    for knuckle in np.argsort(turn)[np.sort(turn) > 0.1]:
        nearest = np.argmin(np.abs(at - girth[knuckle + 1]))
        if 0 < nearest < panels:
            at[nearest] = girth[knuckle + 1]
    return np.interp(at, girth, part)
