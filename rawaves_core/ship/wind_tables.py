"""Wind force coefficients against the relative wind direction."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from rawaves_core.angles import fold_180
from rawaves_core.checks import Floats, number, one_of


@dataclass(frozen=True)
class WindTable:
    """Drag coefficient C_AA on the frontal area, from 0° (wind from ahead) to 180°.

    Drag is positive. Wind-tunnel reports often give C_X = -C_AA instead.
    """

    angle_deg: tuple[float, ...]
    drag_coefficient: tuple[float, ...]

    def __post_init__(self) -> None:
        angles = tuple(number("angle_deg", angle, 0, 180) for angle in self.angle_deg)
        drags = tuple(number("drag_coefficient", drag, -5, 5) for drag in self.drag_coefficient)
        if len(angles) != len(drags):
            raise ValueError(f"angle_deg has {len(angles)} values for {len(drags)} coefficients")
        if not angles or (angles[0], angles[-1]) != (0, 180):
            raise ValueError("angle_deg must run from 0 (wind from ahead) to 180")
        for before, after in pairwise(angles):
            if after <= before:
                raise ValueError(f"angle_deg must rise, but {after:g} follows {before:g}")
        if drags[0] <= 0:
            raise ValueError(
                "a head wind must hold the ship back: at 0° drag_coefficient is positive and cx "
                "is negative. Is it the other of the two?"
            )
        object.__setattr__(self, "angle_deg", angles)
        object.__setattr__(self, "drag_coefficient", drags)

    def at(self, wind_rel_dir_deg: ArrayLike) -> Floats:
        """C_AA, interpolated linearly; port and starboard are alike."""
        return np.interp(fold_180(wind_rel_dir_deg), self.angle_deg, self.drag_coefficient)


def ittc_table(name: str) -> WindTable:
    """One of the ITTC tables, by its name in `ITTC_CX`."""
    cx = ITTC_CX[one_of("wind_table", name, ITTC_CX)]
    return WindTable(tuple(cx), tuple(-value for value in cx.values()))


# C_X (positive forward) by relative wind direction: the charts of ITTC 7.5-04-01-01.1, as
# digitised in github.com/Lab021/ISO19030 (Apache-2.0) and rounded to 0.01.
# fmt: off
ITTC_CX: dict[str, dict[float, float]] = {
    "container_6800teu/laden_containers": {
        0: -0.66, 7.5: -0.74, 15: -0.76, 22.5: -0.72, 30: -0.65, 45: -0.4, 60: -0.25, 75: -0.21,
        90: -0.26, 105: -0.04, 120: 0.35, 135: 0.68, 150: 0.89, 165: 0.85, 180: 0.67,
    },
    "container_6800teu/laden_lashing_bridges": {
        0: -1.01, 7.5: -1.05, 15: -1.11, 22.5: -1.12, 30: -1.12, 45: -0.96, 60: -0.74, 75: -0.45,
        90: -0.13, 105: 0.27, 120: 0.76, 135: 1.08, 150: 1.17, 165: 1.17, 180: 0.93,
    },
    "container_6800teu/ballast_lashing_bridges": {
        0: -0.96, 7.5: -0.96, 15: -1.05, 22.5: -1.04, 30: -0.9, 45: -0.79, 60: -0.65, 75: -0.48,
        90: -0.26, 105: 0.13, 120: 0.5, 135: 0.9, 150: 1.04, 165: 1.07, 180: 0.92,
    },
    "container_6800teu/ballast": {
        0: -0.86, 7.5: -0.81, 15: -0.89, 22.5: -0.86, 30: -0.7, 45: -0.68, 60: -0.6, 75: -0.46,
        90: -0.28, 105: 0.04, 120: 0.42, 135: 0.8, 150: 0.98, 165: 1, 180: 0.88,
    },
    "tanker_280kdwt/laden_conventional_bow": {
        0: -0.97, 10: -0.93, 20: -0.85, 30: -0.74, 40: -0.62, 50: -0.5, 60: -0.35, 70: -0.18,
        80: -0.08, 90: 0.04, 100: 0.13, 110: 0.21, 120: 0.27, 130: 0.39, 140: 0.51, 150: 0.65,
        160: 0.73, 170: 0.77, 180: 0.76,
    },
    "tanker_280kdwt/ballast_conventional_bow": {
        0: -0.87, 10: -0.77, 20: -0.63, 30: -0.46, 40: -0.33, 50: -0.22, 60: -0.14, 70: -0.08,
        80: -0.05, 90: 0, 100: 0.07, 110: 0.16, 120: 0.27, 130: 0.35, 140: 0.45, 150: 0.54,
        160: 0.59, 170: 0.63, 180: 0.62,
    },
    "tanker_280kdwt/ballast_cylindrical_bow": {
        0: -0.87, 10: -0.76, 20: -0.62, 30: -0.46, 40: -0.27, 50: -0.01, 60: 0.29, 70: 0.46,
        80: 0.46, 90: 0.28, 100: 0.16, 110: 0.17, 120: 0.28, 130: 0.35, 140: 0.45, 150: 0.55,
        160: 0.59, 170: 0.63, 180: 0.62,
    },
    "lng_carrier/prismatic_integrated": {
        0: -1.02, 10: -0.98, 20: -0.93, 30: -0.83, 40: -0.67, 50: -0.47, 60: -0.3, 70: -0.15,
        80: -0.04, 90: 0.03, 100: 0.1, 110: 0.23, 120: 0.4, 130: 0.55, 140: 0.68, 150: 0.78,
        160: 0.87, 170: 0.91, 180: 0.9,
    },
    "lng_carrier/prismatic_extended_deck": {
        0: -0.81, 7.5: -0.83, 15: -0.79, 30: -0.93, 45: -0.55, 60: -0.27, 75: -0.12, 90: -0.2,
        105: 0, 120: 0.17, 135: 0.78, 150: 1.06, 165: 1.02, 180: 0.58,
    },
    "lng_carrier/spherical": {
        0: -1.11, 7.5: -0.97, 15: -0.79, 30: -0.71, 45: -0.57, 60: -0.37, 75: -0.13, 90: 0.29,
        105: 0.56, 120: 0.82, 135: 0.6, 150: 0.78, 165: 0.94, 180: 0.73,
    },
    "car_carrier/average": {
        0: -0.53, 7: -0.57, 15: -0.5, 30: -0.41, 45: -0.21, 60: -0.08, 75: -0.05, 90: 0.11,
        105: -0.28, 120: 0.16, 135: 0.67, 150: 0.88, 165: 0.86, 180: 0.75,
    },
    "cruise_ferry/average": {
        0: -0.7, 7.5: -0.72, 15: -0.73, 30: -0.7, 45: -0.35, 50: -0.25, 60: -0.26, 75: 0, 85: 0.18,
        90: 0.03, 95: -0.05, 100: -0.05, 110: 0.09, 120: 0.22, 140: 0.55, 155: 0.82, 160: 0.8,
        170: 0.72, 180: 0.65,
    },
    "general_cargo/average": {
        0: -0.6, 10: -0.87, 20: -1, 30: -1, 40: -0.88, 50: -0.84, 60: -0.66, 70: -0.43, 80: -0.28,
        90: -0.1, 100: 0.08, 110: 0.48, 120: 0.84, 140: 1.38, 150: 1.47, 160: 1.33, 170: 0.91,
        180: 0.81,
    },
}
# fmt: on
