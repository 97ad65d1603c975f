"""Rows in stored units, made fit to average: units checked, and non-readings removed."""

import numpy as np
from numpy.typing import NDArray

from ingest.channels import ANGLES, AXES, CIRCULAR, MEASURED
from ingest.logs.checks.currents import check_current
from ingest.logs.checks.directions import check_directions, check_radians
from ingest.logs.checks.drop_outs import drop_outs
from ingest.logs.checks.evidence import Evidence
from ingest.logs.checks.fuel import check_fuel
from ingest.logs.checks.propulsion import check_draughts, check_propulsion
from ingest.logs.checks.speeds import check_signs, check_speeds
from ingest.logs.checks.stray_fixes import shares_times_with_far_rows, wild_fixes
from ingest.logs.checks.wind import check_wind, check_wind_names
from ingest.logs.columns.sources import line_for, names_of
from ingest.logs.headers.rules import EXACT
from ingest.logs.series import wrapped
from ingest.logs.values.combining import spread_draught
from ingest.logs.values.sentinels import within_range


def clean(evidence: Evidence, no_fix: NDArray) -> NDArray:
    """Clean `evidence.values` in place. Gives the rows whose fix was dropped as wild."""
    values, findings = evidence.values, evidence.findings
    for channel, wrong in drop_outs(evidence.time_us, values, no_fix).items():
        values[channel] = findings.remove(channel, values[channel], wrong)
    # Before the ranges, which would remove the very values that show a wrong unit.
    check_signs(evidence)
    check_speeds(evidence)
    # Power is judged by speed, so only by one that is not in doubt.
    if all(advice.sure for advice in findings.refusals):
        check_propulsion(evidence)
        check_fuel(evidence)
    check_draughts(evidence)
    check_radians(evidence)
    check_wind_names(evidence)
    check_directions(evidence)
    check_wind(evidence)
    _remove_impossible(evidence)
    check_current(evidence)
    spread_draught(values, evidence.mapping, findings)
    _depth_below_keel(evidence)
    for channel in values.keys() & set(CIRCULAR):
        values[channel] = wrapped(channel, values[channel])
    _state_assumed_units(evidence)
    return _drop_wild_fixes(evidence) if "lat_deg" in values else np.array([], dtype=np.intp)


def _remove_impossible(evidence: Evidence) -> None:
    values, findings = evidence.values, evidence.findings
    for channel in [channel for channel in values if channel not in (*AXES, *ANGLES)]:
        before = values[channel]
        values[channel] = within_range(channel, before, evidence.mapping.get(channel, ()), findings)
        all_gone = values[channel] is not before and np.isnan(values[channel]).all()
        # An echo sounder finds no bottom for weeks.
        if all_gone and channel in evidence.mapping.keys() - findings.left_out.keys() - {"depth_m"}:
            findings.warn(
                "channel_dead",
                f"{names_of(evidence.mapping, channel)} holds no possible "
                f"{MEASURED[channel].label} in some files, and is left out there.",
            )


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
        for channel in (
            "stw_kt",
            "sog_kt",
            "power_kw",
            "torque_knm",
            "depth_m",
            "fuel_kg_h",
            "current_east_ms",
            "current_north_ms",
        )
        if channel in mapping and channel in evidence.values and evidence.unstated(channel)
    ]
    if assumed:
        cause = f"No unit is stated; taken as {', '.join(assumed)}."
        evidence.findings.assume("unit_assumed", cause)
