"""Words and numbers for the reports of the fits."""

import math
from collections.abc import Sequence

from rawaves_core.fit.samples import Samples

_MOST_NAMES = 6


def figure(value: float, style: str = ".3f") -> str:
    return "–" if math.isnan(value) else format(value, style)


def names(data: Sequence[Samples]) -> str:
    if len(data) > _MOST_NAMES:
        return f"{len(data)} ships"
    return ", ".join(each.name for each in data)
