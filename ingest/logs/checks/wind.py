"""Whether a log's wind is relative, and in the unit assumed. Wind in doubt is left out.

The run then takes hindcast wind, so a stormy day never stops it.
"""

import numpy as np
from numpy.typing import NDArray

from ingest.logs.checks.units import Evidence
from ingest.logs.columns.mapping import line_for, names_of
from ingest.logs.headers.meanings import TRUE_WIND
from ingest.logs.values.track_legs import median, quartiles, turn_deg
from rawaves_core.constants import KNOT_MS

SPEED, DIRECTION = "wind_rel_speed_ms", "wind_rel_dir_deg"
# A median true wind above this is a gale from the file's start to its end.
_GALE_MS = 17.2


def check_wind(evidence: Evidence) -> None:
    values, mapping, findings = evidence.values, evidence.mapping, evidence.findings
    present = [channel for channel in (SPEED, DIRECTION) if channel in values]
    vague = [channel for channel in present if mapping[channel][0].is_vague]
    if vague:
        names = " and ".join(names_of(mapping, channel) for channel in vague)
        if why := _why_true(evidence, vague):
            lines = (line_for(mapping, channel, mapping[channel][0].unit) for channel in vague)
            cause = f"{names} may be true wind and left out, as {why}. If it is relative wind,"
            findings.warn("wind_left_out", cause, *lines)
            for channel in vague:
                del values[channel]
        else:
            findings.assume("wind_assumed_relative", f"Taken as relative wind, not true: {names}.")
    if SPEED in values and mapping[SPEED][0].unit_from == "assumed":
        line = line_for(mapping, SPEED, "kt")
        name = names_of(mapping, SPEED)
        if _true_speed_ms(values) > _GALE_MS:
            cause = f"{name} states no unit and is left out: as m/s it would be a lasting gale."
            findings.warn("wind_left_out", f'{cause} With its unit ("kt", "km/h" or "m/s"),', line)
            del values[SPEED]
        elif np.isfinite(values[SPEED]).any():
            cause = (
                f"{name} states no unit, so wind speed is taken to be in m/s. If it is in knots,"
            )
            findings.assume("wind_unit_assumed", cause, line)


def _true_speed_ms(values: dict[str, NDArray]) -> float:
    """The median true wind, or the least that it can be where the direction is unknown."""
    ship_ms = np.nan_to_num(values.get("sog_kt", values.get("stw_kt", 0.0))) * KNOT_MS
    angle = np.radians(np.nan_to_num(values.get(DIRECTION, 0.0)))
    return median(np.hypot(values[SPEED] * np.cos(angle) - ship_ms, values[SPEED] * np.sin(angle)))


def _why_true(evidence: Evidence, vague: list[str]) -> str | None:
    """A reason to doubt that columns named just "wind" come from the anemometer."""
    values = evidence.values
    n_true = sum(
        bool(meaning and meaning.channel == TRUE_WIND) for meaning in evidence.table.meanings
    )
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
