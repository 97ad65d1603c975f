"""Hull lines: a table of offsets, what follows from it at a draught, and parametric hulls."""

from rawaves_core.hull.hydrostatics import Hydrostatics, hydrostatics, particulars, waterline
from rawaves_core.hull.offsets import Hull, scale_hull
from rawaves_core.hull.parametric import merchant_hull, wigley_hull

__all__ = [
    "Hull",
    "Hydrostatics",
    "hydrostatics",
    "merchant_hull",
    "particulars",
    "scale_hull",
    "waterline",
    "wigley_hull",
]
