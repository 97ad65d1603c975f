"""Cells to numbers: decimal commas, thousands separators and words that mean "no value"."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.channels import unit_named

_NO_VALUE = [
    *("", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "-nan", "nat", "null", "none", "nil"),
    *("bad", "bad input", "bad data", "no data", "nodata", "no value", "missing", "invalid"),
    *("error", "err", "fault", "fail", "offline", "unknown", "undefined", "i/o timeout", "\\n"),
    *("comm fail", "no fix", "inf", "-inf", "+inf", "infinity", "#value!", "#div/0!", "#ref!"),
    *("#num!", "#name?", "#null!", "#nv", "-1.#ind", "1.#qnan"),
]
_SURE = {
    ",": r"^[-+]?(\d*,(\d\d?|\d{4}\d*)|(0|\d{4}\d*),\d+|[\d.]+\.\d{3},\d+|\d+\.\d{3}(\.\d{3})+)$",
    ".": r"^[-+]?(\d*\.(\d\d?|\d{4}\d*)|(0|\d{4}\d*)\.\d+|[\d,]+,\d{3}\.\d+|\d+,\d{3}(,\d{3})+)$",
}
_GROUPED = {
    ".": r"^[-+]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?$",
    ",": r"^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$",
}
_EITHER = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
_SAMPLE = 2000


@dataclass(frozen=True)
class Numbers:
    """`values` is NaN where there is none. `unreadable` marks cells that are not even "N/A"."""

    values: NDArray
    unreadable: NDArray | None = None
    unit: str | None = None
    ambiguous: str | None = None


def as_floats(cells: pl.Series) -> NDArray:
    return (cells if cells.dtype == pl.Float64 else cells.to_physical().cast(pl.Float64)).to_numpy()


def has_values(cells: pl.Series) -> bool:
    """Whether a column holds anything but blanks, words and zeros."""
    if cells.dtype == pl.String:
        return bool(cells.str.contains("[1-9]").any())
    return bool((np.abs(as_floats(cells)) > 0).any())


def means_no_value(cells: pl.Series, missing: Iterable[str] = ()) -> pl.Series:
    """Blanks, dashes, the usual words, and any word that a logger writes again and again."""
    text = cells.str.strip_chars().str.to_lowercase().fill_null("")
    known = text.is_in([*_NO_VALUE, *(word.strip().lower() for word in missing)])
    known |= text.str.contains(r"^[-–—−.*?#_/\s]+$")
    words = text.filter(~known & ~text.str.contains(r"\d")).alias("word").value_counts()
    return known | text.is_in(words.filter(pl.col("count") >= 5)["word"].to_list())


def decimal_mark(columns: Iterable[pl.Series]) -> str | None:
    """The decimal mark that most cells prove, such as "12,5"; None if none does."""
    votes = {".": 0, ",": 0}
    for cells in columns:
        cells = cells.drop_nulls()
        sample = cells.gather_every(len(cells) // _SAMPLE + 1)
        if sample.dtype == pl.String:
            for mark, pattern in _SURE.items():
                votes[mark] += int(_tidy(sample).str.contains(pattern).sum())
        elif sample.dtype.is_float():
            votes["."] += int((sample % 1 != 0).sum())
    return max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else None


def parse_numbers(
    cells: pl.Series, file_mark: str | None, may_be_thousands: bool, missing: Iterable[str] = ()
) -> Numbers:
    """Read a column by its own decimal mark, or by the file's where "1,234" could be either."""
    if cells.dtype != pl.String:
        return Numbers(as_floats(cells))
    values = cells.cast(pl.Float64, strict=False)
    if values.null_count() == cells.null_count() and not (file_mark == "," and may_be_thousands):
        return Numbers(values.to_numpy())
    text, unit = _without_unit(_tidy(cells))
    mark = decimal_mark([text])
    if mark is None and (either := text.filter(text.str.contains(_EITHER))).len():
        mark = file_mark if may_be_thousands else either[0][-4]
        if mark is None and "," in either[0]:
            return Numbers(np.full(len(cells), np.nan), ambiguous=either[0])
    mark = mark or file_mark or "."
    cell = pl.col("cell")
    grouping = "," if mark == "." else "."
    ungrouped = (
        pl.when(
            cell.str.contains(_GROUPED[mark]) & may_be_thousands | cell.str.contains(_SURE[mark])
        )
        .then(cell.str.replace_all(grouping, "", literal=True))
        .otherwise(cell)
    )
    if mark == ",":
        ungrouped = ungrouped.str.replace(",", ".", literal=True)
    values = text.to_frame("cell").select(ungrouped.cast(pl.Float64, strict=False)).to_series()
    failed = values.is_null().to_numpy()
    unreadable = failed.copy()
    unreadable[failed] = ~means_no_value(cells.filter(failed), missing).to_numpy()
    return Numbers(values.to_numpy(), unreadable, unit)


def _tidy(cells: pl.Series) -> pl.Series:
    """Without padding, spreadsheet quoting, an unusual minus or spaces between thousands."""
    text = cells.str.strip_chars(" \t\r\u00a0\u202f\u200b\u200e'=")
    if text.str.ends_with("-").any():
        text = text.str.replace(r"^([0-9][0-9.,]*)-$", "-${1}")
    if not text.str.contains(r"[^0-9.,\-]").any():
        return text
    text = text.str.normalize("NFKC").str.replace(r'^"(.*)"$', "${1}").str.replace("^[−–]", "-")
    grouped = text.str.contains(r"^[-+]?\d{1,3}([\s'’]\d{3})+([.,]\d*)?(\s*\D.*)?$")
    return text.str.replace_all(r"[\s'’]", "").zip_with(grouped, text)


def _without_unit(text: pl.Series) -> tuple[pl.Series, str | None]:
    """Cells such as "12.5 kn" as numbers, and their unit if they all have the same."""
    suffixes = text.head(_SAMPLE).str.extract(r"^[-+]?[\d.,]*\d\s*([^\d\s.,].*)$").drop_nulls()
    if len(suffixes) * 2 <= text.head(_SAMPLE).str.contains(r"\d").sum():
        return text, None
    if not (unit := unit_named(suffixes[0])):
        return text, None
    return text.str.strip_suffix(suffixes[0]).str.strip_chars_end(), unit
