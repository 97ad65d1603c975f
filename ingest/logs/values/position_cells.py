"""Latitude and longitude cells to numbers, and the ways in which a number can be a position."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.logs.tables.numbers import as_floats, means_no_value

_NUMBER = r"[0-9]+(?:\.[0-9]+)?"
_MARKS = r"[^0-9A-Z.+]"
_POSITION = (
    rf"^'?(?P<before>[NSEW])?\s*(?P<sign>[-+])?\s*(?P<d>{_NUMBER})"
    rf"(?:{_MARKS}+(?P<m>{_NUMBER})(?:{_MARKS}+(?P<s>{_NUMBER}))?)?"
    rf"{_MARKS}*(?P<after>[NSEW])?$"
)
_WORDS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W", "DEG": "°", "MIN": "'", "−": "-"}
# Minutes are rounded, so that 60 occurs.
MOST_MINUTES = 60.0001


@dataclass(frozen=True)
class Coordinate:
    """Signed numbers as written. They are surely degrees only if written with their minutes."""

    numbers: NDArray
    unreadable: NDArray | None = None
    letters: str = ""
    with_minutes: bool = False


def parse_coordinate(cells: pl.Series, missing: Iterable[str] = ()) -> Coordinate:
    """Read "-33.5", "28.40 N", "28°40.0'N", "N 28 40 00", "028-40.0N" and "2840.000,N"."""
    if cells.dtype != pl.String:
        return Coordinate(as_floats(cells))
    plain = cells.cast(pl.Float64, strict=False)
    if plain.null_count() == cells.null_count():
        return Coordinate(plain.to_numpy())
    plain = plain.fill_null(_in_scientific_form(cells))
    text = _plain(cells)
    text = text.str.replace(r"^(.?\s*[0-9]+)D(\s*[0-9.,]+)(?:M\s*([0-9.,]+)S|M)", "${1} ${2} ${3}")
    text = text.str.replace(r"^([0-9]+)°?\s*([NSEW])\s*([0-9][^A-Z]*)$", "${2} ${1} ${3}")
    text = text.str.replace(r"([0-9]),([0-9])", "${1}.${2}")
    text = text.str.replace(r"^([0-9][^A-Z]*?)\s*-$", "-${1}")
    parts = text.str.extract_groups(_POSITION).struct.unnest()
    degrees, minutes, seconds = (pl.col(name).cast(pl.Float64) for name in "dms")
    letter = pl.coalesce("before", "after")
    valid = (
        (minutes.is_null() | ((minutes <= MOST_MINUTES) & (degrees % 1 == 0)))
        & (seconds.is_null() | ((seconds <= MOST_MINUTES) & (minutes % 1 == 0)))
        & (pl.col("before").is_null() | pl.col("after").is_null())
        & ~((pl.col("sign") == "-") & letter.is_in(["N", "E"])).fill_null(False)
    )
    size = degrees + minutes.fill_null(0) / 60 + seconds.fill_null(0) / 3600
    # The sign is read from the text, so that "-0°30'" keeps it.
    negative = ((pl.col("sign") == "-") | letter.is_in(["S", "W"])).fill_null(False)
    parts = parts.select(
        number=pl.when(valid).then(pl.when(negative).then(-size).otherwise(size)),
        letter=letter,
        with_minutes=minutes.is_not_null(),
    )
    numbers = plain.fill_null(parts["number"]).to_numpy()
    parts = parts.with_columns(pl.when(plain.is_null()).then(pl.col("letter", "with_minutes")))
    lettered = parts["letter"].is_not_null().to_numpy()
    with_minutes = parts["with_minutes"].fill_null(False).to_numpy()
    failed = np.isnan(numbers)
    # Among "28.40 S", a bare "28.40" has lost its letter.
    if 2 * lettered.sum() > (~failed).sum():
        numbers = np.where(lettered | (numbers == 0), numbers, np.nan)
    unreadable = failed.copy()
    unreadable[failed] = ~means_no_value(cells.filter(failed), missing).to_numpy()
    letters = "".join(sorted(parts["letter"].drop_nulls().unique()))
    return Coordinate(numbers, unreadable, letters, 2 * with_minutes.sum() > (~failed).sum())


def _in_scientific_form(cells: pl.Series) -> pl.Series:
    """Cells such as "-3,2e-05", as programs write a fix next to the equator or Greenwich."""
    text = cells.str.extract(r"^\s*([-+−]?\d(?:[.,]\d+)?[eE][-+]\d+)\s*$")
    return text.str.replace_many({",": ".", "−": "-"}).cast(pl.Float64, strict=False)


def _plain(cells: pl.Series) -> pl.Series:
    # An ordinal mark stands in for the degree sign on many keyboards, and would become "o".
    text = cells.str.replace("º", "°", literal=True).str.normalize("NFKC")
    return text.str.strip_chars().str.to_uppercase().str.replace_many(_WORDS)


def hemisphere_signs(cells: pl.Series) -> tuple[str, NDArray] | None:
    """For a column of N and S, or of E and W: "lat_deg" or "lon_deg", and each row's sign."""
    if cells.dtype != pl.String:
        return None
    text = _plain(cells)
    for channel, (positive, negative) in {"lat_deg": ("N", "S"), "lon_deg": ("E", "W")}.items():
        signs = text.replace_strict({positive: 1.0, negative: -1.0}, default=None)
        if signs.count() and 2 * signs.count() > text.str.contains(r"^\w").sum():
            return channel, signs.to_numpy()
    return None


def to_degrees(numbers: NDArray, form: str) -> NDArray:
    """Degrees from "deg", "rad", "deg.min" (28.40 is 28°40′) or "nmea" (2840.0 is)."""
    if form in ("deg", "rad"):
        return numbers if form == "deg" else np.degrees(numbers)
    size = np.abs(numbers) / (100 if form == "nmea" else 1)
    whole = np.floor(size)
    minutes = np.round((size - whole) * 100, 9)
    return np.where(minutes <= MOST_MINUTES, np.sign(numbers) * (whole + minutes / 60), np.nan)


def resolution_deg(lat_deg: NDArray, lon_deg: NDArray) -> float | None:
    """The coarsest usual grid on which the fixes lie."""
    step = len(lat_deg) // 100 + 1
    sample = np.concatenate([lat_deg[::step], lon_deg[::step]])
    sample = sample[np.isfinite(sample)]
    if not len(sample):
        return None
    grids = np.array([0.1, 1 / 60, 0.01, 1 / 600, 1e-3, 1 / 3600, 1 / 6000, 1e-4, 1e-5])
    # Whole minutes that were turned into decimals are off by their rounding.
    slack = np.array([1e-9, 6e-5, 1e-9, 6e-6, 1e-9, 6e-7, 6e-7, 1e-9, 1e-9])
    off = np.abs(sample - np.rint(sample / grids[:, None]) * grids[:, None])
    fits = np.mean(off <= slack[:, None], axis=1) >= 0.95
    # A ship at rest on round numbers says nothing about tenths of a degree.
    fits[0] &= fits[0] and len(np.unique(sample)) > 6
    return float(grids[np.argmax(fits)]) if fits.any() else 1e-6
