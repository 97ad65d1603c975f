"""A logged current as its two components, held against the difference of the two speeds."""

import numpy as np

from ingest.logs.checks.evidence import Evidence
from ingest.logs.columns.sources import line_for
from ingest.logs.series import varies
from ingest.logs.values.track_legs import UNDER_WAY_KT

EAST, NORTH = "current_east_ms", "current_north_ms"
SPEED, DIRECTION = "current_speed_ms", "current_dir_deg"
_CODE = "current_left_out"


def check_current(evidence: Evidence) -> None:
    """Afterwards the values hold both components or neither, and no speed or direction."""
    values, mapping = evidence.values, evidence.mapping
    is_polar = values.keys() >= {SPEED, DIRECTION}
    if is_polar and evidence.unstated(SPEED):
        why = "it states no unit, and knots are as usual as m/s. With its unit,"
        lines = line_for(mapping, SPEED, "kt"), f"# or: {line_for(mapping, SPEED, 'm/s')}"
        evidence.leave_out(SPEED, _CODE, why, *lines)
    elif is_polar:
        towards = np.radians(values[DIRECTION])
        values[EAST], values[NORTH] = (
            values[SPEED] * np.sin(towards),
            values[SPEED] * np.cos(towards),
        )
    values.pop(SPEED, None)
    values.pop(DIRECTION, None)
    is_whole = values.keys() >= {EAST, NORTH}
    if is_whole and _runs_backwards(evidence):
        if is_polar:
            turned = "deg" if mapping[DIRECTION][0].unit == "deg_from" else "deg_from"
            mends = [line_for(mapping, DIRECTION, turned)]
        else:
            mends = [line_for(mapping, c, scale=-mapping[c][0].scale) for c in (EAST, NORTH)]
        cause = "The current is left out: it runs against what SOG and STW show. To reverse it,"
        evidence.findings.leave_out(EAST, _CODE, cause, *mends, sure=True)
        is_whole = False
    if not is_whole:
        values.pop(EAST, None)
        values.pop(NORTH, None)


def _runs_backwards(evidence: Evidence) -> bool:
    heading = np.radians(evidence.first_of("heading_deg", "cog_deg"))
    fair_ms = evidence.values[EAST] * np.sin(heading) + evidence.values[NORTH] * np.cos(heading)
    gained_kt = evidence.first_of("sog_kt") - evidence.first_of("stw_kt")
    rows = np.isfinite(fair_ms + gained_kt) & (evidence.speed_kt() > UNDER_WAY_KT)
    if rows.sum() < 30 or fair_ms[rows].std() < 0.1 or not varies(gained_kt[rows]):
        return False
    return bool(np.corrcoef(fair_ms[rows], gained_kt[rows])[0, 1] < -0.7)
