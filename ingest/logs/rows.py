"""One vessel's part of a table as clean rows: sorted, in stored units, NaN where unknown."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ingest.channels import AXES, SPEEDS
from ingest.config.log_options import LogOptions
from ingest.logs.checks.cleaning import clean
from ingest.logs.checks.evidence import Evidence
from ingest.logs.checks.offers import offer_columns
from ingest.logs.columns.long_tables import paired
from ingest.logs.columns.mapping import map_columns
from ingest.logs.columns.sources import Mapping
from ingest.logs.findings import Findings, column_line, lines_text, shown
from ingest.logs.tables.table import REPEATED, Table
from ingest.logs.values.clock_faults import mend_clock
from ingest.logs.values.number_cells import Cells, read_cells
from ingest.logs.values.position_cells import Coordinate
from ingest.logs.values.position_forms import in_degrees
from ingest.logs.values.stored_units import stored_values
from ingest.logs.values.track_legs import find_legs
from ingest.logs.values.utc_times import read_times
from rawaves_core.ship import Ship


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


def read_rows(table: Table, options: LogOptions, ship: Ship | None, any_step: bool = False) -> Rows:
    """With `any_step`, rows that lie days apart are neither noon reports nor strays."""
    findings = Findings(notes=list(table.notes))
    if table.unread:
        findings.is_log = False
        findings.refuse(table.unread)
        return Rows(table, {}, findings)
    mapping = map_columns(table, options, ship.propellers if ship else None, findings)
    if any(source.index == table.cut_column for found in mapping.values() for source in found):
        table = table.without_cut_row()
    times = None
    if len(table.lines) and mapping.keys() & {"time_utc", "date"}:
        times = read_times(table, mapping, options, findings, any_step)
    if not findings.is_noon_report:
        _require_channels(table, mapping, findings)
    if times is None:
        return Rows(table, mapping, findings)

    cells = read_cells(table, mapping, options, findings)
    if mapping.keys() & set(SPEEDS) and not cells.parts.keys() & set(SPEEDS):
        findings.insist_on(SPEEDS)
    time_us, stray = times[0], None
    if not any_step:
        time_us, stray = mend_clock(time_us, table.lines, table.name, findings)
    order = _order(table, time_us, stray, cells, findings)
    time_us = time_us[order].astype(np.int64)
    rows = Rows(table, cells.mapping, findings, time_us, time_form=times[1])
    return _with_values(rows, cells, order, options, ship) if len(time_us) else rows


def _with_values(
    rows: Rows, cells: Cells, order: NDArray | slice, options: LogOptions, ship: Ship | None
) -> Rows:
    table, mapping, findings, time_us = rows.table, rows.mapping, rows.findings, rows.time_us
    columns = {name: [each[order] for each in parts] for name, parts in cells.parts.items()}
    values = stored_values(
        time_us, columns, mapping, options, ship, findings, was_long=table.was_long
    )
    del columns
    speed_kt = values.get("sog_kt", values.get("stw_kt"))
    no_fix = has_fix = np.zeros(len(time_us), bool)
    form = None
    if len(cells.coordinates) == 2:
        coordinates = _coordinates(rows, cells, order, options)
        lat, lon = (coordinates[axis].numbers for axis in AXES)
        no_fix = (lat == 0) & (lon == 0)
        lat_deg, lon_deg, form = in_degrees(time_us, coordinates, speed_kt, mapping, findings)
        has_fix = np.isfinite(lat_deg + lon_deg)
        if form in ("nmea", "deg.min"):
            lost = np.isfinite(lat + lon) & ~has_fix & ~no_fix
            lat_deg, lon_deg = (np.where(lost, np.nan, each) for each in (lat_deg, lon_deg))
            if len(lines := table.lines[order][lost]):
                findings.notes.append(
                    f"Fixes dropped: {len(lines):,} (not valid as {form}: {lines_text(lines)})."
                )
        values.update(lat_deg=lat_deg, lon_deg=lon_deg)
    legs = find_legs(time_us, has_fix, speed_kt)
    evidence = Evidence(table, mapping, order, time_us, values, legs, ship, findings)
    wild_fixes = clean(evidence, no_fix)
    offer_columns(evidence, options)
    return replace(rows, values=values, wild_fixes=wild_fixes, position_form=form)


def _coordinates(
    rows: Rows, cells: Cells, order: NDArray | slice, options: LogOptions
) -> dict[str, Coordinate]:
    numbers = [cells.coordinates[axis].numbers[order] for axis in AXES]
    if missing := [number for number in options.missing_values if not isinstance(number, str)]:
        numbers = [np.where(np.isin(each, missing), np.nan, each) for each in numbers]
    scales = [rows.mapping[axis][0].scale for axis in AXES]
    numbers = [each if by == 1 else each * by for each, by in zip(numbers, scales, strict=True)]
    if rows.table.was_long:
        numbers = paired(rows.time_us, numbers)
    return {
        axis: replace(cells.coordinates[axis], numbers=each)
        for axis, each in zip(AXES, numbers, strict=True)
    }


def _require_channels(table: Table, mapping: Mapping, findings: Findings) -> None:
    needs = {"time": ("time_utc", "date"), "speed": ("sog_kt", "stw_kt")}
    absent = [what for what, either in needs.items() if not mapping.keys() & set(either)]
    lacking = [what for what in absent if not findings.insist_on(needs[what])]
    if not lacking:
        return
    # A list of times, or a table of speeds and powers, may stand beside a log in a workbook.
    findings.is_log = len(lacking) == 1 and mapping.keys() >= set(AXES)
    if not findings.is_log:
        findings.refusals.clear()
    headers = [shown(header) for header in table.headers if header]
    listed = ", ".join(headers[:25]) + (f" and {len(headers) - 25} more" * (len(headers) > 25))
    findings.refuse(
        f"the log has no {' and no '.join(lacking)}. It needs time and one speed.\n"
        f"Its {'tags' if table.was_long else 'columns'} are {listed}."
        "\nIf what is missing is among them,",
        *(column_line(needs[what][0], ["..."]) for what in lacking),
    )


def _order(
    table: Table, time_us: NDArray, stray: NDArray | None, cells: Cells, findings: Findings
) -> NDArray | slice:
    """The usable rows in time order, each once."""
    untimed = np.isnan(time_us)
    findings.skip("no readable time", table.lines_of(untimed & ~cells.spoilt))
    unusable = untimed | cells.spoilt
    if stray is not None:
        findings.skip("a date far from those around it", table.lines_of(stray & ~unusable))
        unusable |= stray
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
    findings.skip(REPEATED, table.lines_of(repeated))
    return order[~np.isin(order, repeated)]
