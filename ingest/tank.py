"""A released import path; the code is in `ingest.ship_files.tank`."""

from ingest.ship_files.tank import (
    TankShip,
    read_tank_motions,
    read_tank_results,
    read_tank_ships,
    read_transfer_table,
)

__all__ = [
    "TankShip",
    "read_tank_motions",
    "read_tank_results",
    "read_tank_ships",
    "read_transfer_table",
]
