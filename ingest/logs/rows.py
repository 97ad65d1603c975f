"""One vessel's part of a table as clean rows: sorted, in stored units, NaN where unknown."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ingest.channels import MEASURED
from ingest.config.log_options import LogOptions
from ingest.logs.checks.cleaning import ANGLES, clean, within_range
from ingest.logs.checks.sentinels import without_sentinels
from ingest.logs.checks.units import Evidence
from ingest.logs.columns.long_tables import paired
from ingest.logs.columns.mapping import Mapping, Source, map_columns
from ingest.logs.remarks import Findings, column_line, shown
from ingest.logs.tables.table import REPEATED, Table
from ingest.logs.values.position_cells import Coordinate
from ingest.logs.values.position_forms import AXES, in_degrees
from ingest.logs.values.readings import Cells, read_cells
from ingest.logs.values.track_legs import find_legs
from ingest.logs.values.twin_shafts import combine_shafts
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


def read_rows(table: Table, options: LogOptions, ship: Ship | None) -> Rows:
    findings = Findings()
    mapping = map_columns(table, options, ship.propellers if ship else None, findings)
    if any(source.index == table.cut_column for found in mapping.values() for source in found):
        table = table.without_cut_row()
    times = None
    if len(table.lines) and mapping.keys() & {"time_utc", "date"}:
        times = read_times(table, mapping, options, findings)
    if not findings.is_noon_report:
        _require_channels(table, mapping, findings)
    if times is None:
        return Rows(table, mapping, findings)

    cells = read_cells(table, mapping, options, findings)
    order = _order(table, times[0], cells, findings)
    rows = Rows(
        table, cells.mapping, findings, times[0][order].astype(np.int64), {}, _no_rows(), times[1]
    )
    if not len(rows.time_us):
        return rows
    missing = [number for number in options.missing_values if not isinstance(number, str)]
    rows.values.update(_channels(rows, cells, order, missing, ship))
    speed_kt = rows.values.get("sog_kt", rows.values.get("stw_kt"))
    no_fix = has_fix = np.zeros(len(rows.time_us), bool)
    if len(cells.coordinates) == 2:
        coordinates = _coordinates(rows, cells, order, missing)
        no_fix = np.all([each.numbers == 0 for each in coordinates.values()], axis=0)
        lat, lon, form = in_degrees(rows.time_us, coordinates, speed_kt, rows.mapping, findings)
        rows.values.update(lat_deg=lat, lon_deg=lon)
        rows, has_fix = replace(rows, position_form=form), np.isfinite(lat + lon)
    legs = find_legs(rows.time_us, has_fix, speed_kt)
    evidence = Evidence(
        table, rows.mapping, table.lines[order], rows.time_us, rows.values, legs, ship, findings
    )
    return replace(rows, wild_fixes=clean(evidence, no_fix))


def _channels(
    rows: Rows, cells: Cells, order: NDArray | slice, missing: list[float], ship: Ship | None
) -> dict[str, NDArray]:
    """Every channel but the position: in order, in its stored unit, with the shafts combined."""
    parts = {}
    for channel, columns in cells.parts.items():
        shafts = []
        for source, column in zip(rows.mapping[channel], columns, strict=True):
            readings = without_sentinels(channel, column[order], missing, rows.findings)
            shafts.append(_in_stored_unit(channel, source, readings, ship, rows.findings))
        parts[channel] = paired(rows.time_us, shafts) if rows.table.was_long else shafts
    return combine_shafts(parts, ship.propellers if ship else None, rows.findings)


def _coordinates(
    rows: Rows, cells: Cells, order: NDArray | slice, missing: list[float]
) -> dict[str, Coordinate]:
    numbers = [cells.coordinates[axis].numbers[order] for axis in AXES]
    if missing:
        numbers = [np.where(np.isin(each, missing), np.nan, each) for each in numbers]
    if rows.table.was_long:
        numbers = paired(rows.time_us, numbers)
    return {
        axis: replace(cells.coordinates[axis], numbers=each)
        for axis, each in zip(AXES, numbers, strict=True)
    }


def _require_channels(table: Table, mapping: Mapping, findings: Findings) -> None:
    needs = {
        "time": ["time_utc"] * (not mapping.keys() & {"time_utc", "date"}),
        "speed": ["sog_kt"] * (not mapping.keys() & {"stw_kt", "sog_kt"}),
    }
    lacking = [what for what, channels in needs.items() if channels]
    if not lacking:
        return
    findings.is_log = len(lacking) == 1 and all(axis in mapping for axis in AXES)
    if not findings.is_log:
        findings.refusals.clear()
    headers = [shown(header) for header in table.headers if header]
    listed = ", ".join(headers[:25]) + (f" and {len(headers) - 25} more" * (len(headers) > 25))
    findings.refuse(
        f"the log has no {' and no '.join(lacking)}. It needs time and one speed."
        f"\nIts {'tags' if table.was_long else 'columns'} are {listed}."
        "\nIf what is missing is among them,",
        *(column_line(channel, ["..."]) for channels in needs.values() for channel in channels),
    )


def _order(table: Table, time_us: NDArray, cells: Cells, findings: Findings) -> NDArray | slice:
    """The usable rows in time order, each once."""
    untimed = np.isnan(time_us)
    findings.skip("no readable time", table.lines_of(untimed & ~cells.spoilt))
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
    findings.skip(REPEATED, table.lines_of(repeated))
    return order[~np.isin(order, repeated)]


def _in_stored_unit(
    channel: str, source: Source, values: NDArray, ship: Ship | None, findings: Findings
) -> NDArray:
    factor = MEASURED[channel].units[source.unit or ""]
    if source.unit == "%MCR" and ship and ship.mcr_kw:
        factor = (
            ship.mcr_kw / 100 / (1 if source.meaning.shaft in (None, "total") else ship.propellers)
        )
    elif source.unit == "%MCR":
        findings.warn(
            "power_left_out",
            f"{shown(source.header)} is in per cent of MCR, and is left out until the class has "
            "mcr_kw.",
        )
    values = values if factor == 1 else values * factor
    if channel in ANGLES:
        values = within_range(channel, values, findings)
    return np.where(values > 180, values - 360, values) if channel == "rudder_deg" else values
