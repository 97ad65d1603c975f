"""Whether a log's wind is relative or true, and in the unit assumed.

Wind in doubt is left out. The run then takes hindcast wind, so a stormy day never stops it.
"""

import numpy as np
from numpy.typing import NDArray

from ingest.logs.checks.evidence import Evidence
from ingest.logs.columns.sources import line_for, line_of, names_of
from ingest.logs.series import median, quartiles, turn_deg
from rawaves_core.constants import KNOT_MS

SPEED, DIRECTION = "wind_rel_speed_ms", "wind_rel_dir_deg"
TRUE_SPEED, TRUE_DIRECTION = "wind_true_speed_ms", "wind_true_dir_deg"
TRUE_ANGLE = "wind_true_angle_deg"
# A median true wind above this is a gale from the file's start to its end.
_GALE_MS = 17.2


def check_wind(evidence: Evidence) -> None:
    values = evidence.values
    if (angle_deg := values.pop(TRUE_ANGLE, None)) is not None:
        values[TRUE_DIRECTION] = angle_deg + evidence.first_of("heading_deg", "cog_deg")
    agree = values.keys() >= {SPEED, DIRECTION, TRUE_SPEED} and _check_true_against_relative(
        evidence
    )
    for channel in [each for each in (SPEED, TRUE_SPEED) if each in values]:
        if evidence.unstated(channel) and not agree:
            _assume_metres_per_second(evidence, channel)
    if values.keys() >= {SPEED, DIRECTION, TRUE_DIRECTION} and TRUE_DIRECTION in evidence.mapping:
        _check_true_direction(evidence)


def check_wind_names(evidence: Evidence) -> None:
    """Leave out columns named just "wind", if there is a sign that they are true wind."""
    values, mapping, findings = evidence.values, evidence.mapping, evidence.findings
    vague = [c for c in (SPEED, DIRECTION) if c in values and mapping[c][0].is_vague]
    if not vague:
        return
    names = " and ".join(names_of(mapping, channel) for channel in vague)
    if not (why := _why_true(evidence, vague)):
        findings.assume("wind_assumed_relative", f"Taken as relative wind, not true: {names}.")
        return
    lines = []
    for channel in vague:
        sources, true = mapping[channel], channel.replace("_rel_", "_true_")
        unit = None if sources[0].unit_from == "assumed" else sources[0].unit
        lines.append(line_of(channel, sources, unit))
        lines += [f"# or, if true: {line_of(true, sources, unit)}"] * (true not in mapping)
    cause = f"{names} may be true wind and left out, as {why}. If it is relative wind,"
    for channel in vague:
        findings.leave_out(channel, "wind_left_out", cause, *lines)
        del values[channel]


def _assume_metres_per_second(evidence: Evidence, channel: str) -> None:
    values, mapping, findings = evidence.values, evidence.mapping, evidence.findings
    line, name = line_for(mapping, channel, "kt"), names_of(mapping, channel)
    true_ms = np.hypot(*_true_wind(evidence)) if channel == SPEED else values[channel]
    if median(true_ms) > _GALE_MS:
        cause = f"{name} states no unit and is left out: as m/s it would be a lasting gale."
        cause += ' With its unit ("kt", "km/h" or "m/s"),'
        findings.leave_out(channel, "wind_left_out", cause, line)
        del values[channel]
    elif np.isfinite(values[channel]).any():
        cause = f"{name} states no unit, so wind speed is taken to be in m/s. If it is in knots,"
        findings.assume("wind_unit_assumed", cause, line)


def _true_wind(evidence: Evidence, factor: float = 1.0) -> tuple[NDArray, NDArray]:
    """From ahead and from starboard, by the anemometer. Without its direction, the least wind."""
    ship_ms = np.nan_to_num(evidence.first_of("sog_kt", "stw_kt")) * KNOT_MS
    angle = np.radians(np.nan_to_num(evidence.first_of(DIRECTION)))
    speed_ms = evidence.values[SPEED] * factor
    return speed_ms * np.cos(angle) - ship_ms, speed_ms * np.sin(angle)


def _check_true_against_relative(evidence: Evidence) -> bool:
    """Whether the two winds agree. One without a unit is left out if they do in another."""
    true_ms = evidence.values[TRUE_SPEED]

    def misfit(relative: float = 1.0, true: float = 1.0) -> float:
        error_ms = np.abs(np.hypot(*_true_wind(evidence, relative)) - true_ms * true)
        return median(error_ms) / max(np.nan_to_num(median(true_ms * true)), 3.0)

    unstated = [channel for channel in (SPEED, TRUE_SPEED) if evidence.unstated(channel)]
    if not unstated or misfit() < 0.15:
        return len(unstated) < 2
    for unit in ("kt", "km/h"):
        factors = [
            evidence.factor_to(c, unit) if c in unstated else 1.0 for c in (SPEED, TRUE_SPEED)
        ]
        if misfit(*factors) < 0.15:
            why = f"it states no unit, and true and relative wind agree only in {unit}. For that,"
            for channel in unstated:
                line = line_for(evidence.mapping, channel, unit)
                evidence.leave_out(channel, "wind_left_out", why, line, sure=True)
            break
    return False


def _check_true_direction(evidence: Evidence) -> None:
    """A true wind's direction may be where it blows to, or be counted from the bow."""
    ahead_ms, across_ms = _true_wind(evidence)
    fresh = (np.hypot(ahead_ms, across_ms) > 4) & np.isfinite(evidence.values[DIRECTION])
    if fresh.sum() < 6 or not evidence.may_doubt(TRUE_DIRECTION):
        return
    off_bow_deg = (evidence.values[TRUE_DIRECTION] - np.degrees(np.arctan2(across_ms, ahead_ms)))[
        fresh
    ]
    off_deg = median(turn_deg(off_bow_deg - evidence.first_of("heading_deg", "cog_deg")[fresh]))
    sources = evidence.mapping[TRUE_DIRECTION]
    if off_deg > 30 and median(turn_deg(off_bow_deg)) < 10:
        why, line = "is counted from the bow", line_of(TRUE_ANGLE, sources)
    elif off_deg > 150 and sources[0].unit == "deg":
        why, line = "is where the wind blows to", line_of(TRUE_DIRECTION, sources, "deg_to")
    else:
        return
    why = f"the relative wind shows that it {why}. To read it so,"
    evidence.leave_out(TRUE_DIRECTION, "wind_left_out", why, line)


def _why_true(evidence: Evidence, vague: list[str]) -> str | None:
    """A reason to doubt that columns named just "wind" come from the anemometer."""
    values = evidence.values
    n_true = sum(m.channel.startswith("wind_true") for m in evidence.table.meanings if m)
    if n_true == 1 and len(vague) == 1 and not {SPEED, DIRECTION} <= values.keys():
        return "its companion column is true wind"
    if n_true >= 2 or len(vague) < sum(channel in values for channel in (SPEED, DIRECTION)):
        return None
    if "hs_m" in values:
        return "the log also holds hindcast waves"
    if DIRECTION in values and _ignores_turns(evidence):
        return "its direction stays put when the ship turns"
    return None


def _ignores_turns(evidence: Evidence) -> bool:
    values, legs = evidence.values, evidence.legs
    heading_deg = values.get("heading_deg", values.get("cog_deg"))
    if heading_deg is None or not len(legs.first):
        return False
    wind_deg = values[DIRECTION]
    low, _, high = quartiles(wind_deg)
    turned = turn_deg(heading_deg[legs.last] - heading_deg[legs.first])
    # In light air the relative wind is from ahead on any heading.
    turns = (turned > 40) & (turn_deg(wind_deg[legs.first]) > 45)
    shifted = turn_deg(wind_deg[legs.last] - wind_deg[legs.first])
    return bool(high > low and turns.sum() >= 2 and median(shifted[turns] / turned[turns]) < 0.15)
