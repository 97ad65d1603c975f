"""Hull lines: reading and making them, their hydrostatics and their motions in waves."""

from ingest.ship_files.offsets import read_offsets
from rawaves_core.hull import (
    Hull,
    hydrostatics,
    merchant_hull,
    particulars,
    scale_hull,
    waterline,
    wigley_hull,
)
from rawaves_core.strip import motions

__all__ = [
    "Hull",
    "hydrostatics",
    "merchant_hull",
    "motions",
    "particulars",
    "read_offsets",
    "scale_hull",
    "waterline",
    "wigley_hull",
]
