"""The formula's published parameter sets.

`mittendorf_2022.csv` is Table 2 of Mittendorf, Nielsen, Bingham and Liu (2022), Ocean Engineering
251, 111040, with the nine digits of the authors' code. Its `original` columns are the constants
of Liu and Papanikolaou (2020), known as SNNM.
"""

import csv
import math
from importlib.resources import files

from rawaves_core.transfer.formula import Formula

_TEXT = files(__package__).joinpath("mittendorf_2022.csv").read_text(encoding="utf-8")
_COLUMNS = list(zip(*csv.reader(_TEXT.splitlines()), strict=True))[1:]

#: x1 to x30 by column name, `search_min` and `search_max` among them.
PARAMETER_TABLE = {name: tuple(map(float, values)) for name, *values in _COLUMNS}

_CALIBRATION_RANGES = (
    ("L", 90, 355),
    ("L/B", 5.05, 7.5),
    ("B/T", 2.5, 4.7),
    ("C_B", 0.503, 0.858),
    ("Fn", 0, 0.30),
)


def _calibrated(name: str, column: str, band: tuple[Formula, Formula] | None = None) -> Formula:
    slender, blunt = PARAMETER_TABLE[f"slender_{column}"], PARAMETER_TABLE[f"blunt_{column}"]
    return Formula(name, slender, blunt, band=band, ranges=_CALIBRATION_RANGES)


MITTENDORF_LOWER = _calibrated("mittendorf_lower", "lower")
MITTENDORF_UPPER = _calibrated("mittendorf_upper", "upper")
MITTENDORF = _calibrated("mittendorf", "mean", band=(MITTENDORF_LOWER, MITTENDORF_UPPER))

SNNM = Formula(
    "snnm",
    PARAMETER_TABLE["original"],
    PARAMETER_TABLE["original_cb_above_075"],
    blunt_from=math.nextafter(0.75, 1),  # 0.75 itself takes the first set
    long_wave_cutoff=True,
    # Unconfirmed: taken from one implementation of the ITTC procedure.
    ranges=(("L", 75, 400), ("L/B", 5, 8), ("B/T", 2, 8), ("C_B", 0.52, 0.88), ("Fn", 0.09, 0.30)),
)
