"""Cross-checks that expose a wrong unit, and a log that does not fit its ship.

A file is refused only if another unit explains its values. A ship in port or a dead sensor
explains nothing, and a unit set in fleet.toml is always believed.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ingest.channels import DRAUGHTS, MEASURED
from ingest.logs.columns.mapping import Mapping, line_for, names_of
from ingest.logs.remarks import Findings
from ingest.logs.tables.table import Table
from ingest.logs.values.track_legs import Legs, median, quartiles, turn_deg
from rawaves_core.ship import Ship

_DISAGREE = "log_and_ship_disagree"
_LEAST_LEGS = 4
_NEVER_SUGGESTED = ("mph", "hp_imperial", "dm", "fathom")


@dataclass(frozen=True)
class Evidence:
    """One vessel's rows in stored units, with what can be held against them."""

    table: Table
    mapping: Mapping
    lines: NDArray
    time_us: NDArray
    values: dict[str, NDArray]
    legs: Legs
    ship: Ship | None
    findings: Findings

    def may_doubt(self, channel: str) -> bool:
        return channel in self.mapping and self.mapping[channel][0].unit_from != "fleet.toml"

    def unstated(self, channel: str) -> bool:
        return self.mapping[channel][0].unit_from == "assumed"

    def unit_for(self, channel: str, factor: float, tolerance: float) -> str | None:
        """The other unit, if any may be, that would multiply the channel by about `factor`."""
        if not self.may_doubt(channel) or not 0 < factor < np.inf:
            return None
        units, used = MEASURED[channel].units, self.mapping[channel][0].unit or ""
        misfit = {
            unit: abs(np.log(factor * units[used] / size))
            for unit, size in units.items()
            if unit != used and size > 0 and unit not in _NEVER_SUGGESTED and units[used] > 0
        }
        best = min(misfit, key=lambda unit: misfit[unit], default=None)
        return best if best and misfit[best] < np.log(tolerance) else None

    def refuse(self, channel: str, unit: str, why: str, rows: NDArray | None = None) -> None:
        """Refuse, naming a typical row. `why` follows "which as kW is"."""
        values = (
            self.values[channel] if rows is None else np.where(rows, self.values[channel], np.nan)
        )
        row = int(np.nanargmin(np.abs(values - median(values))))
        used = self.mapping[channel][0].unit or ""
        written = values[row] / MEASURED[channel].units[used]
        self.findings.refuse(
            f"{names_of(self.mapping, channel)} is {written:.6g}, which as {used} {why}.\n"
            f"The column is probably in {unit}. If so,",
            line_for(self.mapping, channel, unit),
            f"# or, if {used} is right: {line_for(self.mapping, channel, used)}",
            row=int(self.lines[row]),
        )


def check_units(evidence: Evidence) -> None:
    _check_signs(evidence)
    refused = len(evidence.findings.refusals)
    _check_speeds(evidence)
    values = evidence.values
    unknown = np.full(len(evidence.lines), np.nan)
    speed_kt = np.fmax(values.get("stw_kt", unknown), values.get("sog_kt", unknown))
    # Power is judged by speed, so only by one that is not in doubt.
    if len(evidence.findings.refusals) == refused:
        _check_propulsion(evidence, speed_kt)
    _check_draughts(evidence)
    _check_angles(evidence, speed_kt)


def _varies(values: NDArray) -> bool:
    return bool(np.fmax.reduce(values) > np.fmin.reduce(values))


def _check_signs(evidence: Evidence) -> None:
    for channel in ("stw_kt", "sog_kt", *DRAUGHTS):
        values = evidence.values.get(channel)
        if values is not None and np.fmax.reduce(values) < -2 and _varies(values):
            evidence.findings.refuse(
                f"{names_of(evidence.mapping, channel)} is negative throughout, which no "
                f"{MEASURED[channel].label} is. To read the log without it,",
                f"{channel} = false",
            )


def _check_speeds(evidence: Evidence) -> None:
    values = evidence.values
    confirmed = _check_against_track(evidence, "sog_kt" if "sog_kt" in values else "stw_kt")
    if not {"stw_kt", "sog_kt"} <= values.keys():
        return
    stw_kt, sog_kt = values["stw_kt"], values["sog_kt"]
    fast = (np.maximum(stw_kt, sog_kt) > 9) & (np.minimum(stw_kt, sog_kt) > 2)
    if fast.sum() < 6:
        return
    low, ratio, high = quartiles(sog_kt[fast] / stw_kt[fast])
    suspects = [("stw_kt", ratio, "SOG")] + [("sog_kt", 1 / ratio, "STW")] * (not confirmed)
    for channel, factor, other in suspects:
        # A speed log that is off by about half for a day is a fault, not a unit.
        scatter, tolerance = (1.2, 1.07) if evidence.unstated(channel) else (1.08, 1.04)
        # One constant against another does not outweigh a stated unit.
        telling = evidence.unstated(channel) or _varies(values[channel][fast])
        if (
            telling
            and high < scatter * low
            and (unit := evidence.unit_for(channel, factor, tolerance))
        ):
            evidence.refuse(channel, unit, f"is {1 / factor:.2f} times {other}", fast)
            return


def _check_against_track(evidence: Evidence, channel: str) -> bool:
    """Whether the distance between the fixes settles this speed's unit."""
    values, legs = evidence.values, evidence.legs
    if len(legs.run_nm) < _LEAST_LEGS or legs.run_nm.sum() < 10:
        return False
    low, ratio, high = quartiles(legs.ratios(values["lat_deg"], values["lon_deg"]))
    tolerance = 1.06 if evidence.unstated(channel) else 1.02
    if high < 1.25 * low and (unit := evidence.unit_for(channel, ratio, tolerance)):
        why = f"gives {1 / ratio:.2f} times the distance between the fixes"
        evidence.refuse(channel, unit, why, values[channel] > 3)
        values[channel] = values[channel] * ratio
        return True
    return 0.8 < ratio < 1.25


def _usual_power_kw(ship: Ship | None, speed_kt: float) -> float:
    """Power by the Admiralty formula with a coefficient of 500: right to a factor of three."""
    displacement_t = 40_000.0
    if ship:
        displacement_t = (
            1.025 * ship.block_coefficient * ship.lpp_m * ship.beam_m * ship.design_draught_m
        )
    return displacement_t ** (2 / 3) * speed_kt**3 / 500


def _check_propulsion(evidence: Evidence, speed_kt: NDArray) -> None:
    values, ship = evidence.values, evidence.ship
    sailing = (speed_kt > 7) & (speed_kt < 60)
    if not sailing.any():
        return
    typical_kt = median(speed_kt[sailing])
    usual_kw, spread = _usual_power_kw(ship, typical_kt), 6.0 if ship else 25.0
    power_kw = _steady_level(values["power_kw"][sailing]) if "power_kw" in values else np.nan
    if power_kw > 0 and (unit := _unit_of_power(evidence, sailing, power_kw, usual_kw, spread)):
        why = f"is too {'little' if power_kw < usual_kw else 'much'} for {typical_kt:.1f} kt"
        evidence.refuse("power_kw", unit, why, sailing)
        return
    if {"torque_knm", "rpm"} <= values.keys():
        shaft_kw = values["torque_knm"] * values["rpm"] * np.pi / 30
        from_torque_kw = _steady_level(shaft_kw[sailing])
        if from_torque_kw > 0 and power_kw > 0:
            ratios = values["power_kw"] / np.where(shaft_kw > 0, shaft_kw, np.nan)
            factor = median(ratios[sailing])
            # Torque that suits the ship is not to blame for a power that does not.
            blameless = not 0.2 < factor < 5 and 1 / 3 < from_torque_kw / usual_kw < 3
            _check_torque(evidence, factor, 1.0 if blameless else 1.05, sailing)
        elif from_torque_kw > 0 and not 1 / 40 < usual_kw / from_torque_kw < 40:
            _check_torque(evidence, usual_kw / from_torque_kw, spread, sailing)
    if ship and ship.mcr_kw and power_kw > 1.1 * ship.mcr_kw:
        evidence.findings.warn(
            _DISAGREE,
            "The log and the ship disagree: power under way is above the MCR of "
            f"{ship.mcr_kw:g} kW. Check mcr_kw, the unit, and that the log is this ship's.",
        )


def _unit_of_power(
    evidence: Evidence, sailing: NDArray, power_kw: float, usual_kw: float, spread: float
) -> str | None:
    """Another unit, if the power cannot drive this ship at this speed and would in that unit."""
    if not evidence.may_doubt("power_kw"):
        return None
    unstated = evidence.unstated("power_kw")
    stuck = not unstated and not _varies(evidence.values["power_kw"][sailing])
    if not stuck and not 1 / 40 < power_kw / usual_kw < 40:
        unit = evidence.unit_for("power_kw", usual_kw / power_kw, spread)
        if unit and (evidence.ship or not 35 < power_kw < 110):
            return unit
    return "%MCR" if unstated and 10 < power_kw < min(110, usual_kw / 15) else None


def _steady_level(values: NDArray) -> float:
    """The median of a channel that is well away from zero; NaN for a dead sensor's noise."""
    low, middle, _ = quartiles(values)
    return middle if low > 0.2 * middle > 0 and (values < 0).mean() < 0.02 else np.nan


def _check_torque(evidence: Evidence, factor: float, tolerance: float, sailing: NDArray) -> None:
    """`factor` is the power that there should be over 2π n Q."""
    if not abs(factor - 1) > 0.15 or not factor > 0:
        return
    suspects = [("torque_knm", factor), ("rpm", factor)]
    if "power_kw" in evidence.values and 0.5 < factor < 2:
        suspects.append(("power_kw", 1 / factor))
    for channel, needed in suspects:
        # Where shaft speed is as a ship's should be, it is not the culprit.
        if channel == "rpm" and median(evidence.values["rpm"][sailing]) > 25:
            continue
        unit = evidence.unit_for(channel, needed, tolerance)
        if unit and (evidence.unstated(channel) or not 0.2 < factor < 5):
            evidence.refuse(channel, unit, "does not fit power = torque × shaft speed", sailing)
            return
    evidence.findings.warn(
        "power_and_torque_disagree",
        "Power is more than 15 % off torque × shaft speed. One of the three sensors, or its "
        "unit, is wrong.",
    )


def _check_draughts(evidence: Evidence) -> None:
    ship = evidence.ship
    usual_m, most_m = (0.8 * ship.design_draught_m, 2 * ship.design_draught_m) if ship else (9, 26)
    for channel in (channel for channel in DRAUGHTS if channel in evidence.values):
        values = evidence.values[channel]
        draught_m = median(values[values > 0])
        too_deep = draught_m > most_m and (evidence.unstated(channel) or _varies(values))
        if too_deep and (unit := evidence.unit_for(channel, usual_m / draught_m, 1.9)):
            evidence.refuse(channel, unit, "is too deep for this ship", values > 0)
        elif ship and draught_m > 1.35 * ship.design_draught_m:
            evidence.findings.warn(
                _DISAGREE,
                "The log and the ship disagree: the draught is more than 35 % over the design "
                f"draught of {ship.design_draught_m:g} m. Check design_draught_m, the unit, and "
                "that the log is this ship's.",
            )


def _check_angles(evidence: Evidence, speed_kt: NDArray) -> None:
    """Radians where degrees were assumed. A few degrees is normal for a rudder, so it follows."""
    values, legs, mapping = evidence.values, evidence.legs, evidence.mapping
    in_radians = any(
        mapping[c][0].unit == "rad" for c in ("heading_deg", "cog_deg") if c in mapping
    )
    for channel in ("heading_deg", "cog_deg", "wind_rel_dir_deg", "wave_dir_deg", "rudder_deg"):
        if channel not in values or not evidence.may_doubt(channel):
            continue
        angle, source = values[channel], mapping[channel][0]
        size = np.fmax.reduce(np.abs(angle))
        if source.unit != "deg" or not 0 < size <= (0.7 if channel == "rudder_deg" else 6.29):
            continue
        unstated = source.unit_from == "assumed"
        if channel in ("heading_deg", "cog_deg") and len(legs.run_nm):
            track_deg = legs.courses_deg(values["lat_deg"], values["lon_deg"])
            as_radians = median(turn_deg(np.degrees(angle[legs.first]) - track_deg))
            suspect = as_radians < 12 and median(turn_deg(angle[legs.first] - track_deg)) > 20
            in_radians |= suspect
        elif channel == "rudder_deg":
            suspect = unstated and in_radians
        else:
            under_way = angle[speed_kt > 5]
            lively = len(legs.run_nm) >= 12 and len(np.unique(under_way)) > max(
                20, len(under_way) ** 0.5
            )
            suspect = unstated and (in_radians or (lively and size > 1))
        if suspect:
            evidence.refuse(channel, "rad", "stays within a few degrees of zero throughout")
