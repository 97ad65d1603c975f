"""Strip theory: heave and pitch from a ship's offsets, at any speed and heading."""

from rawaves_core.strip.ship_motions import Motions, motions

__all__ = ["Motions", "motions"]
