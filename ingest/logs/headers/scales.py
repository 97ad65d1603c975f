"""A scale in a header: "SOG (0.1 kn)", "Speed x10", "Power (1000 kW)", "latitudeE7"."""

import re

_END = r"(?![\d.,])"
_FORMS = [
    (re.compile(pattern, re.IGNORECASE), factor)
    for pattern, factor in (
        (rf"[x×*]? ?(?<![\d.])0[.,](0*1){_END}", lambda digits: 10.0 ** -len(digits)),
        (rf"(?<![\w.])1/1(0+){_END}(?:th)?", lambda zeros: 10.0 ** -len(zeros)),
        (rf"[x×*]? ?(?<![\d.])(?:1e|10\^)([-+]?\d){_END}", lambda power: 10.0 ** int(power)),
        (
            r"(tenth|hundredth)s?(?:[ _]of)?(?:[ _]an?(?![a-z]))?",
            lambda w: 0.1 if len(w) == 5 else 0.01,
        ),
        (r"(?<=[(\[])1(00+) ?(?=k?w|k?nm|kg|hp)", lambda zeros: 10.0 ** len(zeros)),
        (rf"(?:(?<!ma)(?<!au)(?<!de)x|[×*]) ?1(0+){_END}", lambda zeros: 10.0 ** len(zeros)),
        (r"(?<=[a-z° ])/ ?1(0+)(?=[)\]]|$)", lambda zeros: 10.0 ** -len(zeros)),
        (r"(?:(?<=lat)|(?<=lon)|(?<=tude)|(?<=_))e([5-7])$", lambda power: 10.0 ** -int(power)),
    )
]
_LARGE = ("power_kw", "torque_knm", "fuel_kg_h")


def without_scale(header: str) -> tuple[str, float | None]:
    """The header without its power of ten, and that power."""
    for pattern, factor in _FORMS:
        if match := pattern.search(header):
            return f"{header[: match.start()]} {header[match.end() :]}", factor(match[1])
    return header, None


def scale_for(channel: str, factor: float) -> float:
    """What multiplies the values. "x10" may count tens, or be ten times the reading.

    Loggers write small quantities as whole numbers, and only large ones in thousands.
    """
    counts_multiples = channel in _LARGE and factor >= 100
    return factor if factor < 1 or counts_multiples else 1 / factor
