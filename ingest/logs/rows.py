"""One vessel's part of a table as clean rows: sorted, in stored units, NaN where unknown."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ingest.logs.blocks import wrapped
from ingest.logs.cells import Cells, read_cells
from ingest.logs.channels import CIRCULAR, MEASURED
from ingest.logs.clock import read_times
from ingest.logs.findings import Findings, column_line, shown
from ingest.logs.fixes import shares_times_with_far_rows, wild_fixes
from ingest.logs.headers import EXACT
from ingest.logs.legs import Legs, find_legs
from ingest.logs.long_tables import paired
from ingest.logs.mapping import Mapping, Source, map_columns, names_of
from ingest.logs.options import LogOptions
from ingest.logs.positions import AXES, in_degrees
from ingest.logs.sentinels import drop_outs, is_stuck_at_north, without_sentinels
from ingest.logs.shafts import combine_shafts, spread_draught
from ingest.logs.table import Table
from ingest.logs.unit_checks import Evidence, check_units
from ingest.logs.wind import check_wind
from rawaves_core.ship import Ship

_ANGLES = (*CIRCULAR[1:], "rudder_deg")


def _no_rows() -> NDArray:
    return np.array([], dtype=np.int64)


@dataclass(frozen=True)
class Rows:
    """What could be read. It may be used only if `findings` holds no refusal."""

    table: Table
    mapping: Mapping
    findings: Findings
    time_us: NDArray = field(default_factory=_no_rows)
    values: dict[str, NDArray] = field(default_factory=dict)
    wild_fixes: NDArray = field(default_factory=_no_rows)
    time_form: str | None = None
    position_form: str | None = None

    def outline(self) -> "Rows":
        """The mapping and findings without the data."""
        table = replace(self.table, columns={}, lines=_no_rows())
        return replace(self, table=table, time_us=_no_rows(), values={})


def read_rows(table: Table, options: LogOptions, ship: Ship | None) -> Rows:
    findings = Findings()
    propellers = ship.propellers if ship else None
    mapping = map_columns(table, options, propellers, findings)
    if any(source.index == table.cut_column for found in mapping.values() for source in found):
        table = table.without_cut_row()
    times = None
    if len(table.lines) and mapping.keys() & {"time_utc", "date"}:
        times = read_times(table, mapping, options, findings)
    if not any("noon" in refusal.cause for refusal in findings.refusals):
        _require_channels(table, mapping, findings)
    if times is None:
        return Rows(table, mapping, findings)

    cells = read_cells(table, mapping, options, findings)
    mapping = cells.mapping
    order = _order(table, times[0], cells, findings)
    time_us = times[0][order].astype(np.int64)
    if not len(time_us):
        return Rows(table, mapping, findings)
    missing = [number for number in options.missing_values if not isinstance(number, str)]
    parts = {}
    for channel, columns in cells.parts.items():
        parts[channel] = [
            _in_stored_unit(
                channel,
                source,
                without_sentinels(channel, column[order], missing, findings),
                ship,
                findings,
            )
            for source, column in zip(mapping[channel], columns, strict=True)
        ]
        if table.was_long:
            parts[channel] = paired(time_us, parts[channel])
    values = combine_shafts(parts, propellers, findings)

    position_form, no_fix = None, np.zeros(len(time_us), bool)
    speed_kt = values.get("sog_kt", values.get("stw_kt"))
    if len(cells.coordinates) == 2:
        numbers = [cells.coordinates[axis].numbers[order] for axis in AXES]
        if missing:
            numbers = [np.where(np.isin(each, missing), np.nan, each) for each in numbers]
        numbers = paired(time_us, numbers) if table.was_long else numbers
        no_fix = (numbers[0] == 0) & (numbers[1] == 0)
        placed = {
            a: replace(cells.coordinates[a], numbers=n) for a, n in zip(AXES, numbers, strict=True)
        }
        lat, lon, position_form = in_degrees(time_us, placed, speed_kt, mapping, findings)
        values |= {"lat_deg": lat, "lon_deg": lon}
    _clean(
        time_us,
        values,
        no_fix,
        Evidence(values, table.lines[order], mapping, _legs(time_us, values), ship, findings),
        table,
    )
    wild = _drop_wild_fixes(time_us, values, findings) if position_form else _no_rows()
    _state_assumed_units(values, mapping, findings)
    return Rows(table, mapping, findings, time_us, values, wild, times[1], position_form)


def _require_channels(table: Table, mapping: Mapping, findings: Findings) -> None:
    needs = {
        "time": ["time_utc"] * (not mapping.keys() & {"time_utc", "date"}),
        "position": [axis for axis in AXES if axis not in mapping],
        "speed": ["sog_kt"] * (not mapping.keys() & {"stw_kt", "sog_kt"}),
    }
    lacking = [what for what, channels in needs.items() if channels]
    if not lacking:
        return
    findings.is_log = len(lacking) == 1
    if not findings.is_log:
        findings.refusals.clear()
    headers = [shown(header) for header in table.headers if header]
    listed = ", ".join(headers[:25]) + (f" and {len(headers) - 25} more" * (len(headers) > 25))
    findings.refuse(
        f"the log has no {' and no '.join(lacking)}. It needs time, position (latitude and "
        f"longitude) and one speed.\nIts {'tags' if table.was_long else 'columns'} are {listed}."
        "\nIf what is missing is among them,",
        *(column_line(channel, ["..."]) for channels in needs.values() for channel in channels),
    )


def _order(table: Table, time_us: NDArray, cells: Cells, findings: Findings) -> NDArray | slice:
    """The usable rows in time order, each once."""
    untimed = np.isnan(time_us)
    findings.skip("no readable time", table.lines[untimed & ~cells.spoilt])
    unusable = untimed | cells.spoilt
    if not unusable.any() and (np.diff(time_us) > 0).all():
        return slice(None)
    order = np.flatnonzero(~unusable)
    order = order[np.argsort(time_us[order], kind="stable")]
    same_time = np.diff(time_us[order]) == 0
    if not same_time.any():
        return order
    # Rows that share a time and differ all count: a spreadsheet may have dropped the seconds.
    shared = np.r_[same_time, False] | np.r_[False, same_time]
    rows = order[shared]
    columns = [column for part in cells.parts.values() for column in part]
    columns += [coordinate.numbers for coordinate in cells.coordinates.values()]
    keys = [np.where(np.isnan(c[rows]), np.inf, c[rows]) for c in (*columns, time_us)]
    ranked = np.lexsort(keys)
    repeat = np.all([key[ranked][1:] == key[ranked][:-1] for key in keys], axis=0)
    repeated = rows[ranked[1:][repeat]]
    findings.skip("repeated", table.lines[repeated])
    return order[~np.isin(order, repeated)]


def _in_stored_unit(
    channel: str, source: Source, values: NDArray, ship: Ship | None, findings: Findings
) -> NDArray:
    factor = MEASURED[channel].units[source.unit or ""]
    if source.unit == "%MCR":
        if ship and not ship.mcr_kw:
            findings.warn(
                "power_left_out",
                f"{shown(source.header)} is in per cent of MCR, and is left out until the class "
                "has mcr_kw.",
            )
        factor = (
            ship.mcr_kw
            / 100
            / (ship.propellers if source.meaning.shaft not in (None, "total") else 1)
            if ship and ship.mcr_kw
            else np.nan
        )
    values = values if factor == 1 else values * factor
    if channel in _ANGLES:
        values = _within_range(channel, values, findings)
    if channel == "rudder_deg":
        values = np.where(values > 180, values - 360, values)
    return values


def _within_range(channel: str, values: NDArray, findings: Findings) -> NDArray:
    known = MEASURED[channel]
    return findings.remove(channel, values, (values < known.low) | (values > known.high))


def _legs(time_us: NDArray, values: dict[str, NDArray]) -> Legs:
    has_fix = (
        np.isfinite(values["lat_deg"] + values["lon_deg"])
        if "lat_deg" in values
        else np.zeros(0, bool)
    )
    return find_legs(time_us, has_fix, values.get("sog_kt", values.get("stw_kt")))


def _clean(
    time_us: NDArray, values: dict[str, NDArray], no_fix: NDArray, evidence: Evidence, table: Table
) -> None:
    """Check the units, then remove what cannot be a reading."""
    findings, legs = evidence.findings, evidence.legs
    for channel, wrong in drop_outs(time_us, values, no_fix).items():
        values[channel] = findings.remove(channel, values[channel], wrong)
    check_units(evidence)
    check_wind(evidence, table)
    for channel in values.keys() - {*AXES, *_ANGLES}:
        had_values = not np.isnan(values[channel]).all()
        values[channel] = _within_range(channel, values[channel], findings)
        if (
            had_values
            and np.isnan(values[channel]).all()
            and channel in evidence.mapping
            and channel != "depth_m"
        ):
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
    spread_draught(values, evidence.mapping, findings)
    for channel in values.keys() & set(CIRCULAR):
        values[channel] = wrapped(channel, values[channel])


def _drop_wild_fixes(time_us: NDArray, values: dict[str, NDArray], findings: Findings) -> NDArray:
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


def _state_assumed_units(values: dict[str, NDArray], mapping: Mapping, findings: Findings) -> None:
    assumed = [
        f"{names_of(mapping, channel)} in {mapping[channel][0].unit}"
        for channel in ("stw_kt", "sog_kt", "power_kw", "torque_knm", "depth_m")
        if channel in mapping and mapping[channel][0].unit_from == "assumed"
    ]
    if assumed:
        findings.assume("unit_assumed", f"No unit is stated; taken as {', '.join(assumed)}.")
    if (
        "depth_m" in values
        and mapping["depth_m"][0].meaning.rank < EXACT
        and mapping["depth_m"][0].header != "depth_m"
    ):
        name = names_of(mapping, "depth_m")
        findings.assume("depth_datum_assumed", f"{name} is taken as the depth below the keel.")
