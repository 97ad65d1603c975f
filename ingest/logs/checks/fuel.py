"""Whether a fuel flow can be the main engines', by the power or else by the ship's speed."""

import numpy as np

from ingest.channels import FUEL_AMOUNTS
from ingest.logs.checks.evidence import Evidence
from ingest.logs.checks.propulsion import usual_power_kw
from ingest.logs.columns.sources import line_for, names_of
from ingest.logs.series import median

FUEL = "fuel_kg_h"
# In kg/kWh. Marine diesels burn 0.16 to 0.23 at sea; the bounds leave room for low load and wear.
_USUAL, _LIKELY, _POSSIBLE = 0.19, (0.13, 0.33), (0.06, 0.7)


def check_fuel(evidence: Evidence) -> None:
    if FUEL not in evidence.values:
        return
    values, source = evidence.values, evidence.mapping[FUEL][0]
    fuel_kg_h, speed_kt = values[FUEL], evidence.speed_kt()
    burning = (fuel_kg_h > 0) & (speed_kt > 7)
    shaft_kw = evidence.first_of("torque_knm") * evidence.first_of("rpm") * np.pi / 30
    power_kw = values.get("power_kw", shaft_kw)
    driven = burning & (power_kw > 0.2 * median(power_kw[burning])) & (power_kw > 0)
    among = ("kg", "t") if source.unit in FUEL_AMOUNTS else ("kg/h", "t/h", "t/d")
    if driven.sum() >= 3:
        _check_against_power(evidence, median(fuel_kg_h[driven] / power_kw[driven]), among)
    elif burning.any():
        needed_kg_h = _USUAL * usual_power_kw(evidence.ship, median(speed_kt[burning]))
        factor = needed_kg_h / median(fuel_kg_h[burning])
        spread = (6 if evidence.ship else 15) * (1 if evidence.unstated(FUEL) else 3)
        if not 1 / spread < factor < spread and evidence.may_doubt(FUEL):
            unit = evidence.unit_for(FUEL, factor, spread, among) or source.unit
            why = f"as {source.unit} it does not fit the ship's speed. With its unit,"
            evidence.leave_out(FUEL, "fuel_left_out", why, line_for(evidence.mapping, FUEL, unit))


def _check_against_power(evidence: Evidence, kg_kwh: float, among: tuple[str, ...]) -> None:
    if _LIKELY[0] < kg_kwh < _LIKELY[1]:
        return
    used = evidence.mapping[FUEL][0].unit
    why = f"as {used} it is too {'little' if kg_kwh < _USUAL else 'much'} for the power."
    if unit := evidence.unit_for(FUEL, _USUAL / kg_kwh, 1.3, among):
        line = line_for(evidence.mapping, FUEL, unit)
        evidence.leave_out(
            FUEL, "fuel_left_out", f"{why} It fits in {unit}. For that,", line, sure=True
        )
    elif evidence.may_doubt(FUEL) and not _POSSIBLE[0] < kg_kwh < _POSSIBLE[1]:
        line = line_for(evidence.mapping, FUEL, used)
        why += " If it is the main engines' meter, then with its unit"
        evidence.leave_out(FUEL, "fuel_left_out", why, line)
    else:
        evidence.findings.warn(
            "fuel_and_power_disagree",
            f"{names_of(evidence.mapping, FUEL)} gives "
            f"{'less than 130' if kg_kwh < _USUAL else 'more than 330'} g/kWh. Check that it is "
            "the main engines' fuel, all of it, and less any return flow; else the power is wrong.",
        )
