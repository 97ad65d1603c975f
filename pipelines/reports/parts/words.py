"""Numbers and dates as the pages print them. What is unknown is a dash."""

from collections.abc import Sequence
from datetime import date

UNKNOWN = "–"
_REASONS = {
    "position": "Bad position",
    "low_speed": "Slow or in port",
    "stw_sog": "Log against GPS",
    "frozen": "Frozen sensor",
    "offset": "Sensor offset",
    "no_waves": "No wave data",
    "sheltered": "Sheltered water",
}
_FORMATS = [f"z,.{digits}f" for digits in range(7)]
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905


def number(value: float | None, digits: int = 0, unit: str = "", *, signed: bool = False) -> str:
    if value is None or value != value:
        return UNKNOWN
    text = format(value, _FORMATS[digits])
    if value < 0:
        text = text.replace("-", "−")
    elif signed and round(value, digits):
        text = "+" + text
    return f"{text}\N{NO-BREAK SPACE}{unit}" if unit else text


def percent(fraction: float | None, digits: int = 1, *, signed: bool = False) -> str:
    return number(None if fraction is None else 100 * fraction, digits, "%", signed=signed)


def percent_range(low: float | None, high: float | None, digits: int = 1) -> str:
    if low is None or high is None:
        return UNKNOWN
    return f"{number(100 * low, digits)} to {percent(high, digits)}"


def interval(low: float | None, high: float | None, digits: int = 1, unit: str = "") -> str:
    if low is None or high is None:
        return UNKNOWN
    return f"{number(low, digits)} to {number(high, digits, unit)}"


def amount(value: float | None, unit: str = "", *, of: float | None = None) -> str:
    """With the decimals that it needs, or that the whole it is part `of` does."""
    size = abs(of or value or 0)
    return number(value, 0 if size >= 100 or not size else 1 if size >= 10 else 2, unit)


def about(value: float | None, unit: str = "", *, digits: int = 2) -> str:
    """For an estimate whose interval allows no more digits."""
    return UNKNOWN if value is None else number(float(f"{value:.{digits}g}"), 0, unit)


def names(items: Sequence[str], most: int = 3) -> str:
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most else list(items)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def count(n: int, noun: str) -> str:
    plural = "" if n == 1 else "es" if noun.endswith("s") else "s"
    return f"{n:,} {noun}{plural}"


def reason(code: str) -> str:
    """A reject reason as a short label."""
    return _REASONS.get(code) or code.replace("_", " ").capitalize()


def month(when: date) -> str:
    return f"{_MONTHS[when.month - 1]} {when.year}"


def day(when: date) -> str:
    return f"{when.day} {month(when)}".replace(" ", "\N{NO-BREAK SPACE}")
