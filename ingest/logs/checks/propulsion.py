"""Whether power, torque, shaft speed and draught fit each other and the ship."""

import numpy as np
from numpy.typing import NDArray

from ingest.channels import DRAUGHTS
from ingest.logs.checks.evidence import Evidence
from ingest.logs.series import median, quartiles, varies
from rawaves_core.ship import Ship

_DISAGREE = "log_and_ship_disagree"


def usual_power_kw(ship: Ship | None, speed_kt: float) -> float:
    """Power by the Admiralty formula with a coefficient of 500: right to a factor of three."""
    displacement_t = 40_000.0
    if ship:
        displacement_t = (
            1.025 * ship.block_coefficient * ship.lpp_m * ship.beam_m * ship.design_draught_m
        )
    return displacement_t ** (2 / 3) * speed_kt**3 / 500


def check_propulsion(evidence: Evidence) -> None:
    values, ship, speed_kt = evidence.values, evidence.ship, evidence.speed_kt()
    sailing = (speed_kt > 7) & (speed_kt < 60)
    if not sailing.any():
        return
    typical_kt = median(speed_kt[sailing])
    usual_kw, spread = usual_power_kw(ship, typical_kt), 6.0 if ship else 25.0
    power_kw = _steady_level(values["power_kw"][sailing]) if "power_kw" in values else np.nan
    if power_kw > 0 and (unit := _unit_of_power(evidence, sailing, power_kw, usual_kw, spread)):
        # Without the ship's size, a launch's kW look like a ship's MW.
        in_unit_kw = power_kw * evidence.factor_to("power_kw", unit)
        sure = ship is not None or 1 / 6 < in_unit_kw / usual_kw < 6
        speed = f"{typical_kt:.1f} kt" if sure else "the speed"
        why = f"is too {'little' if power_kw < usual_kw else 'much'} for {speed}"
        evidence.doubt("power_kw", unit, why, sailing, sure=sure)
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
    stuck = not unstated and not varies(evidence.values["power_kw"][sailing])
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
            sure = "power_kw" in evidence.values or evidence.ship is not None
            why = "does not fit power = torque × shaft speed"
            evidence.doubt(channel, unit, why, sailing, sure=sure)
            return
    evidence.findings.warn(
        "power_and_torque_disagree",
        "Power is more than 15 % off torque × shaft speed. One of the three sensors, or its "
        "unit, is wrong.",
    )


def check_draughts(evidence: Evidence) -> None:
    ship = evidence.ship
    usual_m, most_m = (0.8 * ship.design_draught_m, 2 * ship.design_draught_m) if ship else (9, 26)
    for channel in [channel for channel in DRAUGHTS if channel in evidence.values]:
        values = evidence.values[channel]
        draught_m = median(values[values > 0])
        too_deep = draught_m > most_m and (evidence.unstated(channel) or varies(values))
        if too_deep and (unit := evidence.unit_for(channel, usual_m / draught_m, 1.9)):
            sure = ship is not None or unit != "ft"
            evidence.doubt(channel, unit, "is too deep for this ship", values > 0, sure=sure)
        elif ship and draught_m > 1.35 * ship.design_draught_m:
            evidence.findings.warn(
                _DISAGREE,
                "The log and the ship disagree: the draught is more than 35 % over the design "
                f"draught of {ship.design_draught_m:g} m. Check design_draught_m, the unit, and "
                "that the log is this ship's.",
            )
