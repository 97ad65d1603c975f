"""A class of ships: its particulars, given or estimated, and the tables that describe it."""

from rawaves_core.ship.particulars import Ship, ShipError

__all__ = ["Ship", "ShipError"]
