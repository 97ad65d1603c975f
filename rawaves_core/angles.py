"""Angles in degrees. Compass directions are coming-from, clockwise from north."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def wrap_360(angle_deg: ArrayLike) -> NDArray[np.float64]:
    """The same angle in [0, 360)."""
    wrapped = np.mod(np.asarray(angle_deg, dtype=float), 360.0)
    # The remainder of a tiny negative angle rounds up to 360 itself.
    return wrapped - 360.0 * (wrapped == 360.0)


def wrap_180(angle_deg: ArrayLike) -> NDArray[np.float64]:
    """The same angle in [-180, 180). An angle already in that range is returned exactly."""
    angle = np.fmod(np.asarray(angle_deg, dtype=float), 360.0)
    return angle - 360.0 * (angle >= 180.0) + 360.0 * (angle < -180.0)


def fold_180(angle_deg: ArrayLike) -> NDArray[np.float64]:
    """The angle in [0, 180], port and starboard alike."""
    return np.abs(wrap_180(angle_deg))


def relative_wave_heading(
    wave_from_deg: ArrayLike, ship_heading_deg: ArrayLike
) -> NDArray[np.float64]:
    """Wave heading relative to the ship, folded: 180° in head seas, 0° in following seas."""
    return fold_180(np.asarray(wave_from_deg, dtype=float) + 180.0 - np.asarray(ship_heading_deg))
