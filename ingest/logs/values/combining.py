"""Twin shafts and rudders as one, and a mean draught as two."""

import numpy as np
from numpy.typing import NDArray

from ingest.channels import DRAUGHTS
from ingest.logs.columns.sources import Mapping, line_for
from ingest.logs.findings import Findings

_TURNING_RPM = 10.0


def combine_shafts(
    parts: dict[str, list[NDArray]], propellers: int | None, findings: Findings
) -> dict[str, NDArray]:
    """Sum power and torque, average rpm and draughts, take the larger rudder angle.

    If one shaft's value is missing the total is missing, not half.
    """
    values = {}
    for channel, columns in parts.items():
        if len(columns) == 1:
            values[channel] = columns[0]
        elif channel in DRAUGHTS:
            gauges = np.array(columns)
            afloat = gauges > 0
            values[channel] = np.where(afloat, gauges, 0).sum(axis=0) / np.maximum(
                afloat.sum(axis=0), 1
            )
        elif channel == "rudder_deg":
            stacked = np.array(columns)
            larger = np.argmax(np.nan_to_num(np.abs(stacked), nan=-1), axis=0)
            values[channel] = stacked[larger, np.arange(stacked.shape[1])]
        else:
            values[channel] = np.sum(columns, axis=0) / (len(columns) if channel == "rpm" else 1)
    rpm, torque_knm = parts.get("rpm", []), parts.get("torque_knm", [])
    if len(rpm) == len(torque_knm) > 1 and "power_kw" not in parts:
        values["power_kw"] = np.sum(np.multiply(rpm, torque_knm), axis=0) * np.pi / 30
        findings.assume(
            "power_from_torque", "Power is torque × shaft speed, summed over the shafts."
        )
    if len(rpm) > 1:
        turning = np.abs(rpm) > _TURNING_RPM
        if (turning.any(axis=0) & (np.abs(rpm) < 1).any(axis=0)).mean() > 0.02:
            findings.assume(
                "one_shaft_stopped",
                "At times one shaft stands while another turns. Its drag is not modelled.",
            )
    if propellers == 1 and max(len(rpm), len(torque_knm), len(parts.get("power_kw", []))) > 1:
        findings.assume(
            "log_and_ship_disagree",
            "The log has several shafts or engines, which are combined, but the class has one "
            "propeller. For a twin-screw ship, set propellers = 2.",
        )
    return values


def spread_draught(values: dict[str, NDArray], mapping: Mapping, findings: Findings) -> None:
    """Replace a mean draught, and any trim, with draughts fore and aft."""
    mean_m, trim_m = values.pop("draught_mean_m", None), values.pop("trim_m", None)
    if mean_m is None:
        return
    for known, other in (("draught_fore_m", "draught_aft_m"), ("draught_aft_m", "draught_fore_m")):
        if known in values:
            values[other] = 2 * mean_m - values[known]
            return
    if trim_m is None or np.isnan(trim_m).all():
        trim_m = np.zeros(1)
        findings.assume("even_keel_assumed", "The log gives one draught, so even keel is assumed.")
    elif mapping["trim_m"][0].unit_from != "fleet.toml":
        findings.assume(
            "trim_sign_assumed",
            "Trim is taken as positive by the stern. If it is positive by the head,",
            line_for(mapping, "trim_m", "m_by_head"),
        )
    values["draught_fore_m"], values["draught_aft_m"] = mean_m - trim_m / 2, mean_m + trim_m / 2
