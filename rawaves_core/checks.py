"""Argument checks. An impossible value raises ValueError that names it; NaN in an array passes."""

import difflib
import math
from collections.abc import Iterable
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def floats(name: str, values: ArrayLike) -> Floats:
    """`values` as a float array. What is masked, as netCDF4 marks land and gaps, becomes NaN."""
    try:
        if isinstance(values, np.ma.MaskedArray):
            return np.ma.filled(values.astype(float), np.nan)
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number or an array of numbers: {values!r}") from None


def require_broadcast(**arrays: ArrayLike) -> None:
    """Name the arguments whose shapes do not go together."""
    shapes = {name: np.shape(values) for name, values in arrays.items()}
    try:
        np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} has shape {shape}" for name, shape in shapes.items() if shape)
        raise ValueError(f"the arrays must broadcast together, but {listed}") from None


def finite(name: str, values: ArrayLike) -> Floats:
    """`values` as a float array without infinities."""
    array = floats(name, values)
    _refuse(name, array, np.isinf(array), "must be finite")
    return array


def non_negative(name: str, values: ArrayLike) -> Floats:
    """`values` as a float array, none of them below zero."""
    array = finite(name, values)
    _refuse(name, array, array < 0, "must not be negative")
    return array


def positive(name: str, values: ArrayLike) -> Floats:
    """`values` as a float array, all of them above zero."""
    array = finite(name, values)
    _refuse(name, array, array <= 0, "must be above 0")
    return array


def _refuse(name: str, array: Floats, wrong: NDArray[np.bool_], rule: str) -> None:
    if wrong.any():
        raise ValueError(f"{name} {rule}, but is {array[wrong].flat[0]:g}")


def number(
    name: str, value: object, low: float, high: float = math.inf, *, above: bool = False
) -> float:
    """One finite number from `low` (or, with `above`, just above it) to `high`."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError(f"{name} must be a number, but is {value!r}")
    result = float(value)
    if not (math.isfinite(result) and low <= result <= high) or (above and result == low):
        limits = f"above {low:g}" if above else f"at least {low:g}"
        if high < math.inf:
            limits += f" and at most {high:g}"
        raise ValueError(f"{name} must be {limits}, but is {result:g}")
    return result


def nearest(word: str, valid: Iterable[str]) -> str | None:
    """The valid spelling that `word` was most likely meant to be, if any is near."""
    by_lower = {name.lower(): name for name in valid}
    typed = word.lower().replace("draft", "draught").replace("breadth", "beam")
    without_unit = [name for name in by_lower if name.rsplit("_", 1)[0] == typed]
    matches = without_unit or difflib.get_close_matches(typed, by_lower, n=1, cutoff=0.6)
    return by_lower[matches[0]] if matches else None


def one_of(name: str, value: object, valid: Iterable[str]) -> str:
    """`value`, if it is one of the valid names."""
    names = list(valid)
    if isinstance(value, str) and value in names:
        return value
    guess = nearest(str(value), names)
    hint = f' Did you mean "{guess}"?' if guess else ""
    raise ValueError(f"{name} must be one of {', '.join(names)}, but is {value!r}.{hint}")
