"""Calm-water resistance."""

from rawaves_core.calm_water.resistance import calm_water_in_range, calm_water_resistance

__all__ = ["calm_water_in_range", "calm_water_resistance"]
