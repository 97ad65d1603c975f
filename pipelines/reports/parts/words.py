"""Numbers and dates as the pages print them. What is unknown is a dash."""

from datetime import date

UNKNOWN = "–"
_REASONS = {
    "position": "Bad position",
    "low_speed": "Slow or in port",
    "stw_sog": "Log against GPS",
    "frozen": "Frozen sensor",
    "offset": "Sensor offset",
    "no_waves": "No wave data",
}
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905


def number(value: float | None, digits: int = 0, unit: str = "", *, signed: bool = False) -> str:
    if value is None or value != value:
        return UNKNOWN
    sign = "+" if signed and round(value, digits) else ""
    text = f"{value:{sign}z,.{digits}f}".replace("-", "−")
    return f"{text}\N{NO-BREAK SPACE}{unit}" if unit else text


def percent(fraction: float | None, digits: int = 1, *, signed: bool = False) -> str:
    return number(None if fraction is None else 100 * fraction, digits, "%", signed=signed)


def percent_range(low: float | None, high: float | None, digits: int = 1) -> str:
    if low is None or high is None:
        return UNKNOWN
    return f"{number(100 * low, digits)} to {percent(high, digits)}"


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
