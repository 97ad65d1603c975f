"""What looks wrong in a log's rows, for a person to read. A run's verdicts are the filters'."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ingest.channels import DRAUGHTS, EXTRAS, STORED
from ingest.logs.series import HOUR_US

_MAKING_WAY_KT = 3.0
# Healthy rpm and draught repeat for many hours, and a speed to 0.1 kt for up to one.
_LONGEST_REPEAT_H = {"power_kw": 0.5, "torque_knm": 0.5, "stw_kt": 3.0, "position": 0.5}
_LEAST_ROWS = 4


@dataclass(frozen=True)
class Stretch:
    """Rows `first` to `last` in which `what` (a channel, "position" or "logger") stands still."""

    what: str
    first: int
    last: int


def frozen_stretches(time_us: NDArray, values: dict[str, NDArray]) -> list[Stretch]:
    """Stretches under way in which the whole logger, or one sensor, repeats itself exactly."""
    unknown = np.full(len(time_us), np.nan)
    speed_kt = np.fmax(values.get("stw_kt", unknown), values.get("sog_kt", unknown))
    moving = (speed_kt[1:] >= _MAKING_WAY_KT) & (np.diff(time_us) <= HOUR_US)
    steps = {c: np.diff(values[c]) for c in values if c in STORED.keys() - EXTRAS - set(DRAUGHTS)}
    changed = np.any([np.abs(step) > 0 for step in steps.values()], axis=0)
    known = np.sum([step == 0 for step in steps.values()], axis=0)
    stretches = _runs("logger", moving & ~changed & (known >= 3), time_us, 0.5)
    for stretch in stretches:
        moving[stretch.first : stretch.last] = False
    if "lat_deg" in steps:
        steps["position"] = np.abs(steps["lat_deg"]) + np.abs(steps["lon_deg"])
        steps["position"][values.get("sog_kt", speed_kt)[1:] < 2 * _MAKING_WAY_KT] = np.nan
    for what, hours in _LONGEST_REPEAT_H.items():
        if what in steps:
            stretches += _runs(what, moving & (steps[what] == 0), time_us, hours)
    return sorted(stretches, key=lambda stretch: stretch.first)


def _runs(what: str, repeats: NDArray, time_us: NDArray, hours: float) -> list[Stretch]:
    edges = np.flatnonzero(np.diff(repeats, prepend=False, append=False))
    first, last = edges[::2], edges[1::2]
    long = (time_us[last] - time_us[first] >= hours * HOUR_US) & (last - first >= _LEAST_ROWS - 1)
    return [Stretch(what, int(a), int(b)) for a, b in zip(first[long], last[long], strict=True)]


def gaps(time_us: NDArray) -> NDArray:
    """Rows after which the log pauses for half an hour and for over three steps, longest first."""
    steps = np.diff(time_us)
    if not len(steps):
        return steps
    rows = np.flatnonzero(steps > max(HOUR_US / 2, 3 * np.median(steps)))
    return rows[np.argsort(-steps[rows], kind="stable")]
