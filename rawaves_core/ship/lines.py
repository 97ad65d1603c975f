"""A ship's `offsets`: what may be given for them, and the particulars that follow from them."""

from collections.abc import Iterator
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from rawaves_core.ship.keys import Particulars

if TYPE_CHECKING:
    from rawaves_core.hull import Hull

FROM_LINES = "from the offsets"
_COLUMNS = ("x_m", "z_m", "y_m")


def as_hull(name: str, value: Any) -> "Hull":
    """A Hull as it is, or one from a table with its three columns, or from rows in their order."""
    from rawaves_core.hull import Hull  # imports SciPy, which a ship without lines can spare

    if isinstance(value, Hull):
        return value
    if isinstance(value, str | PathLike):
        raise ValueError(
            f"{name} must be the lines themselves, since rawaves_core reads no files: "
            f"pass {name}=ingest.offsets.read_offsets({str(value)!r})"
        )
    try:
        named = hasattr(value, "keys") or hasattr(value, "columns")
        if named or getattr(getattr(value, "dtype", None), "names", None):
            value = np.column_stack([value[column] for column in _COLUMNS])
        x_m, z_m, y_m = np.asarray(value, dtype=float).T
    except Exception:  # each library of tables has its own error for a missing column
        raise ValueError(
            f"{name} must be a Hull, a table with the columns x_m, z_m and y_m, or rows of these"
        ) from None
    try:
        return Hull(x_m, z_m, y_m)
    except ValueError as error:
        raise ValueError(f"{name} make no hull: {error}") from None


def from_lines(ship: Particulars) -> Iterator[tuple[str, object, str]]:
    """Key, value and source of what the offsets tell. ValueError if they are another ship's."""
    if ship.offsets is None:
        return
    from rawaves_core.hull import particulars

    found = particulars(ship.offsets, ship.design_draught_m, ship.lpp_m)
    if abs(ship.beam_m / found["beam_m"] - 1) > 0.1:
        raise ValueError(
            f"they are {found['beam_m']:.4g} m wide, but beam_m is {ship.beam_m:g}; "
            "y_m is the half-breadth, in metres"
        )
    # Keep the lines' midship section and bulb, so that they agree with the keys that are given.
    midship = found["block_coefficient"] / found["prismatic_coefficient"]
    found["prismatic_coefficient"] = min(ship.block_coefficient / midship, 1.0)
    found["lwl_m"] = min(found["lwl_m"], ship.los_m or np.inf)
    found["los_m"] = max(found["los_m"], ship.lwl_m or 0)
    yield from ((key, value, FROM_LINES) for key, value in found.items())
