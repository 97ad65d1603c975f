"""Added resistance in waves, inferred from the measured power."""

import numpy as np
from numpy.typing import ArrayLike

from rawaves_core.checks import Floats, finite, non_negative
from rawaves_core.ship import Ship


def indirect_added_resistance(
    ship: Ship, power_kw: ArrayLike, speed_ms: ArrayLike, r_calm_n: ArrayLike, r_wind_n: ArrayLike
) -> Floats:
    """What calm water and wind leave unexplained, in N. Mittendorf et al. (2023), eq. 8:

        R_AW = P_B η_D η_M / V - R_calm - R_wind

    Negative results are data, and are kept. A ship at rest gives NaN.
    """
    speed = non_negative("speed_ms", speed_ms)
    efficiency = ship.propulsive_efficiency * ship.mechanical_efficiency
    effective_w = 1000 * non_negative("power_kw", power_kw) * efficiency
    total_n = effective_w / np.where(speed > 0, speed, np.nan)
    return total_n - non_negative("r_calm_n", r_calm_n) - finite("r_wind_n", r_wind_n)
