"""The time zone that a header names."""

import re
from functools import cache
from zoneinfo import available_timezones

from ingest.config.log_options import offset_seconds

ZONE = re.compile(r"(?:UTC|GMT) ?[+-]\d\d?(?::?\d\d)?", re.IGNORECASE)
_OFFSET = re.compile(r"(?<=[(\[ ])[+-]\d\d:?\d\d(?=[)\] ]|$)")
_REGION = re.compile(r"[A-Z][a-z]+(?:/[A-Z][A-Za-z_-]+)+")
# An abbreviation is no offset: CST is in China and in America, and CET often follows summer time.
_ABBREVIATIONS = (
    "[cewm]es?t|mes?z|[ecmpa][sd]t|bst|msk|[ijkgh]st|sgt|hkt|myt|pht|ict|wib|brt|sast"
    "|a[ecw][sd]t|nz[sd]t"
)
_LOCAL = re.compile(
    rf"(?<![a-z])(?:{_ABBREVIATIONS}|(?:on ?)?board|ship(?:'?s)?(?=[ _]?(?:time|clock)$))(?![a-z])",
    re.IGNORECASE,
)


def without_zone(header: str) -> tuple[str, str | None]:
    """The header with "utc" or "local" in place of its zone, and that zone if it can be used."""
    if match := ZONE.search(header) or _OFFSET.search(header):
        zone = match[0] if offset_seconds(match[0]) is not None else "local"
        return header.replace(match[0], " utc "), zone
    if (match := _REGION.search(header)) and match[0] in _regions():
        return header.replace(match[0], " utc "), match[0]
    return _LOCAL.sub(" local ", header), None


@cache
def _regions() -> set[str]:
    return available_timezones()
