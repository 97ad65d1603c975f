"""Wind: true and relative, its profile, and its resistance."""

from rawaves_core.wind.resistance import (
    relative_wind,
    still_air_resistance,
    true_wind,
    wind_at_reference_height,
    wind_resistance,
)

__all__ = [
    "relative_wind",
    "still_air_resistance",
    "true_wind",
    "wind_at_reference_height",
    "wind_resistance",
]
