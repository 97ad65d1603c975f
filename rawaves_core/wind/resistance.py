"""Wind resistance after ISO 15016, Annex C.

Directions are those the wind comes from. A relative direction is 0° from ahead, clockwise.
"""

import numpy as np
from numpy.typing import ArrayLike

from rawaves_core.angles import wrap_360
from rawaves_core.checks import Floats, finite, non_negative, positive, require_broadcast
from rawaves_core.constants import AIR_DENSITY_KG_M3
from rawaves_core.ship import Ship

REFERENCE_HEIGHT_M = 10.0


def still_air_resistance(ship: Ship, speed_ms: Floats, mean_draught_m: ArrayLike) -> Floats:
    """Drag in N of the ship's own head wind. Calm-water resistance holds it, once."""
    head_on = ship.wind_coefficients.drag_coefficient[0]
    return _force_n(ship, head_on * speed_ms**2, mean_draught_m)


def _force_n(ship: Ship, drag_m2_s2: Floats, mean_draught_m: ArrayLike) -> Floats:
    """½ ρ_A A_X times C_AA V²."""
    return 0.5 * AIR_DENSITY_KG_M3 * ship.frontal_area_m2_at(mean_draught_m) * drag_m2_s2


def wind_resistance(
    ship: Ship,
    wind_rel_speed_ms: ArrayLike,
    wind_rel_dir_deg: ArrayLike,
    sog_ms: ArrayLike,
    *,
    mean_draught_m: ArrayLike | None = None,
) -> Floats:
    """Resistance in N that the wind adds to that of still air; negative where it helps.

        R = ½ ρ_A A_X [C_AA(ψ_rel) V_rel² - C_AA(0) V_G²]

    The relative wind is that at 10 m above the sea: see `wind_at_reference_height`. A_X is that
    at `mean_draught_m`, by default the design draught.
    """
    speed = non_negative("wind_rel_speed_ms", wind_rel_speed_ms)
    drag = ship.wind_coefficients.at(finite("wind_rel_dir_deg", wind_rel_dir_deg))
    draught_m = ship.design_draught_m if mean_draught_m is None else mean_draught_m
    ground = non_negative("sog_ms", sog_ms)
    require_broadcast(
        wind_rel_speed_ms=speed, wind_rel_dir_deg=drag, sog_ms=ground, mean_draught_m=draught_m
    )
    total_n = _force_n(ship, drag * speed**2, draught_m)
    return total_n - still_air_resistance(ship, ground, draught_m)


def _add_head_wind(
    speed_ms: Floats, from_deg: Floats, head_ms: Floats, head_from_deg: Floats | float
) -> tuple[Floats, Floats]:
    """The vector sum of two winds, as speed and direction in [0, 360)."""
    first, second = np.radians(from_deg), np.radians(head_from_deg)
    along = speed_ms * np.cos(first) + head_ms * np.cos(second)
    across = speed_ms * np.sin(first) + head_ms * np.sin(second)
    return np.hypot(along, across), wrap_360(np.degrees(np.arctan2(across, along)))


def true_wind(
    rel_speed_ms: ArrayLike,
    rel_dir_deg: ArrayLike,
    sog_ms: ArrayLike,
    heading_deg: ArrayLike,
    course_deg: ArrayLike | None = None,
) -> tuple[Floats, Floats]:
    """Speed and compass direction of the true wind. The course defaults to the heading."""
    heading = finite("heading_deg", heading_deg)
    return _add_head_wind(
        non_negative("rel_speed_ms", rel_speed_ms),
        finite("rel_dir_deg", rel_dir_deg) + heading,
        -non_negative("sog_ms", sog_ms),
        heading if course_deg is None else finite("course_deg", course_deg),
    )


def relative_wind(
    true_speed_ms: ArrayLike,
    true_dir_deg: ArrayLike,
    sog_ms: ArrayLike,
    heading_deg: ArrayLike,
    course_deg: ArrayLike | None = None,
) -> tuple[Floats, Floats]:
    """Speed and direction, in [0, 360), of the wind felt on board."""
    heading = finite("heading_deg", heading_deg)
    return _add_head_wind(
        non_negative("true_speed_ms", true_speed_ms),
        finite("true_dir_deg", true_dir_deg) - heading,
        non_negative("sog_ms", sog_ms),
        0.0 if course_deg is None else finite("course_deg", course_deg) - heading,
    )


def wind_at_reference_height(
    ship: Ship,
    rel_speed_ms: ArrayLike,
    rel_dir_deg: ArrayLike,
    sog_ms: ArrayLike,
    mean_draught_m: ArrayLike | None = None,
) -> tuple[Floats, Floats]:
    """The anemometer's relative wind, brought to 10 m: speed and direction in [0, 360).

    Only the true wind has a profile, V ∝ z^p, so the ship's own head wind is taken out before
    scaling and put back after. A lighter ship carries its anemometer higher. Without
    `anemometer_height_m` the wind is taken as measured.
    """
    true_ms, true_deg = true_wind(rel_speed_ms, rel_dir_deg, sog_ms, heading_deg=0.0)
    if ship.anemometer_height_m is not None:
        height_m = np.asarray(ship.anemometer_height_m)
        if mean_draught_m is not None:
            rise_m = ship.design_draught_m - positive("mean_draught_m", mean_draught_m)
            height_m = np.maximum(height_m + rise_m, height_m / 2)  # a wild draught cannot sink it
        true_ms = true_ms * (REFERENCE_HEIGHT_M / height_m) ** ship.wind_profile_exponent
    return relative_wind(true_ms, true_deg, sog_ms, heading_deg=0.0)
