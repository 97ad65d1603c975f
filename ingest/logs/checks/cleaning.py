"""Rows in stored units, made fit to average: units checked, and non-readings removed."""

import numpy as np
from numpy.typing import NDArray

from ingest.channels import CIRCULAR, MEASURED
from ingest.logs.blocks.merging import wrapped
from ingest.logs.checks.sentinels import drop_outs, is_stuck_at_north
from ingest.logs.checks.stray_fixes import shares_times_with_far_rows, wild_fixes
from ingest.logs.checks.units import Evidence, check_units
from ingest.logs.checks.wind import check_wind
from ingest.logs.columns.mapping import line_for, names_of
from ingest.logs.headers.meanings import EXACT
from ingest.logs.remarks import Findings
from ingest.logs.values.position_forms import AXES
from ingest.logs.values.twin_shafts import spread_draught

ANGLES = (*CIRCULAR[1:], "rudder_deg")


def within_range(channel: str, values: NDArray, findings: Findings) -> NDArray:
    known = MEASURED[channel]
    return findings.remove(channel, values, (values < known.low) | (values > known.high))


def clean(evidence: Evidence, no_fix: NDArray) -> NDArray:
    """Clean `evidence.values` in place. Gives the rows whose fix was dropped as wild."""
    values, findings = evidence.values, evidence.findings
    for channel, wrong in drop_outs(evidence.time_us, values, no_fix).items():
        values[channel] = findings.remove(channel, values[channel], wrong)
    # Before the ranges, which would remove the very values that show a wrong unit.
    check_units(evidence)
    check_wind(evidence)
    _remove_impossible(evidence)
    spread_draught(values, evidence.mapping, findings)
    _depth_below_keel(evidence)
    for channel in values.keys() & set(CIRCULAR):
        values[channel] = wrapped(channel, values[channel])
    _state_assumed_units(evidence)
    return _drop_wild_fixes(evidence) if "lat_deg" in values else np.array([], dtype=np.intp)


def _remove_impossible(evidence: Evidence) -> None:
    values, findings, legs = evidence.values, evidence.findings, evidence.legs
    for channel in [channel for channel in values if channel not in (*AXES, *ANGLES)]:
        before = values[channel]
        values[channel] = within_range(channel, before, findings)
        all_gone = values[channel] is not before and np.isnan(values[channel]).all()
        # An echo sounder finds no bottom for weeks.
        if all_gone and channel in evidence.mapping and channel != "depth_m":
            findings.warn(
                "channel_dead",
                f"{names_of(evidence.mapping, channel)} holds no possible "
                f"{MEASURED[channel].label} in some files, and is left out there.",
            )
    for channel in ("heading_deg", "cog_deg"):
        if channel in values and len(legs.first) and not values[channel][legs.first].any():
            track_deg = legs.courses_deg(values["lat_deg"], values["lon_deg"])
            if is_stuck_at_north(values[channel], track_deg):
                values[channel] = findings.remove(channel, values[channel], values[channel] == 0)


def _depth_below_keel(evidence: Evidence) -> None:
    values, mapping = evidence.values, evidence.mapping
    if "depth_m" not in values:
        return
    source = mapping["depth_m"][0]
    if source.unit == "m_total":
        draught_m = (values.get("draught_fore_m", np.nan) + values.get("draught_aft_m", np.nan)) / 2
        if evidence.ship:
            draught_m = np.nan_to_num(draught_m, nan=evidence.ship.design_draught_m)
        values["depth_m"] = np.maximum(values["depth_m"] - draught_m, 0.0)
    elif source.meaning.rank < EXACT and source.header != "depth_m":
        evidence.findings.assume(
            "depth_datum_assumed",
            f"{names_of(mapping, 'depth_m')} is taken as the depth below the keel. If it is "
            "measured from the surface,",
            line_for(mapping, "depth_m", "m_total"),
        )


def _drop_wild_fixes(evidence: Evidence) -> NDArray:
    time_us, values, findings = evidence.time_us, evidence.values, evidence.findings
    if shares_times_with_far_rows(time_us, values["lat_deg"], values["lon_deg"]):
        findings.refuse(
            "many rows have the same time but lie far apart: several ships, or a 12-hour clock "
            "without AM and PM. If a column names the ship, add this under [telemetry.columns] "
            'in fleet.toml:\n    vessel_id = { name = "..." }'
        )
    rows = wild_fixes(time_us, values["lat_deg"], values["lon_deg"])
    if len(rows):
        wild = np.zeros(len(time_us), bool)
        wild[rows] = True
        for axis in AXES:
            values[axis] = findings.remove(axis, values[axis], wild)
    return rows


def _state_assumed_units(evidence: Evidence) -> None:
    mapping = evidence.mapping
    assumed = [
        f"{names_of(mapping, channel)} in {mapping[channel][0].unit}"
        for channel in ("stw_kt", "sog_kt", "power_kw", "torque_knm", "depth_m")
        if channel in mapping and evidence.unstated(channel)
    ]
    if assumed:
        cause = f"No unit is stated; taken as {', '.join(assumed)}."
        evidence.findings.assume("unit_assumed", cause)
