"""Whether the last cell of a text without a final line end is whole, judged by its column."""

import re

_RECENT = 10
# With its decimal mark. Past this a cut no longer changes the value, unless a letter is lost.
_TELLING_DECIMALS = 7


def looks_cut(cell: str, above: list[str]) -> bool:
    """Whether a cell is shorter than the writer of those above it would have left it."""
    numbers = [other for other in above if re.search(r"\d", other[:3])]
    if not numbers:
        return cell not in above or any(o != cell and o.startswith(cell) for o in above)
    if not re.search(r"\d", cell):
        return cell not in above
    whole, decimals = _shape(cell)
    if decimals == 1 or decimals < _fewest_decimals(numbers):
        return True
    narrowest = min(_shape(other)[0] for other in numbers[-_RECENT:])
    return not decimals and whole < narrowest and not _carries_on(cell, numbers[-1])


def _fewest_decimals(numbers: list[str]) -> int:
    seen = {_shape(number)[1] for number in numbers}
    if numbers[-1][-1].isalpha():
        return min(seen)
    # A writer that drops trailing zeros gives one number in ten a decimal less.
    padded = any(re.search(r"[.,]\d+0$", number) for number in numbers)
    drops_zeros = not padded and (len(seen) > 1 or len(numbers) >= _RECENT)
    fewest = min(seen)
    if drops_zeros and fewest > 2:
        fewest -= 1
    elif drops_zeros and not any(re.search(r"[.,]0$", number) for number in numbers):
        fewest = 0
    return min(fewest, _TELLING_DECIMALS)


def _carries_on(cell: str, previous: str) -> bool:
    """Whether a whole number is too near the one above to have lost a digit, as 99 after 101."""
    try:
        return float(cell) / float(previous.replace(",", ".")) > 0.5
    except (ValueError, ZeroDivisionError):
        return False


def _shape(cell: str) -> tuple[int, int]:
    """Characters before the decimal mark, and from it on."""
    whole = re.split(r"[.,](?=[^.,]*$)", cell)[0]
    return len(whole), len(cell) - len(whole)
