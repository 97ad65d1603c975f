"""The Wageningen B-series in open water, at a Reynolds number of 2·10⁶.

`wageningen_b.csv` holds the polynomials of Oosterveld and van Oossanen (1975), copied from
T. I. Fossen's Marine Systems Simulator (MIT licence).
"""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from rawaves_core.checks import Floats


@cache
def _terms(quantity: str) -> Floats:
    """Rows of a coefficient and the powers of J, P/D, A_E/A_0 and Z."""
    text = files(__package__).joinpath("wageningen_b.csv").read_text(encoding="utf-8")
    return np.array([row[1:] for row in csv.reader(text.splitlines()) if row[0] == quantity], float)


@dataclass(frozen=True)
class Screw:
    """A B-series propeller. The series spans P/D 0.5 to 1.4, A_E/A_0 0.3 to 1.05, 2 to 7 blades."""

    pitch_ratio: float
    area_ratio: float
    blades: int

    def _cubic(self, quantity: str) -> Floats:
        terms = _terms(quantity)
        shape = np.array([self.pitch_ratio, self.area_ratio, self.blades]) ** terms[:, 2:]
        return np.bincount(terms[:, 1].astype(int), terms[:, 0] * shape.prod(axis=1)).astype(float)

    def kt(self, advance_ratio: ArrayLike) -> Floats:
        """Thrust over ρ n² D⁴."""
        return polyval(np.asarray(advance_ratio, float), self._cubic("KT"))

    def kq(self, advance_ratio: ArrayLike) -> Floats:
        """Torque over ρ n² D⁵."""
        return polyval(np.asarray(advance_ratio, float), self._cubic("KQ"))

    def efficiency(self, advance_ratio: ArrayLike) -> Floats:
        """η_0 = J K_T / (2π K_Q)."""
        j = np.asarray(advance_ratio, float)
        return j * self.kt(j) / (2 * np.pi * self.kq(j))

    def advance_ratio(self, loading: ArrayLike) -> Floats:
        """The J at which K_T/J² = T / (ρ D² V_A²) has this value."""
        j = np.linspace(0.005, 1.1 * self.pitch_ratio + 0.1, 400)
        thrust = self.kt(j)
        pushing = np.logical_and.accumulate(thrust > 0)
        return np.interp(-np.log(loading), -np.log(thrust[pushing] / j[pushing] ** 2), j[pushing])
