"""A class's speed–power curves and wind table, written out in `fleet.toml` or kept in a file."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl

from ingest.config.schema import CurveTable, WindCoefficientTable
from ingest.errors import InputError
from ingest.ship_files.small_tables import read_header, read_table
from rawaves_core.angles import wrap_180
from rawaves_core.ship.speed_power import SpeedPowerCurve
from rawaves_core.ship.wind_tables import WindTable

_CURVE_BLOCK = """
    Name the draught and the two columns of each curve instead:
        [[classes.NAME.speed_power]]
        draught_m = ...
        file = "..."
        speed_column = "{speed}"
        power_column = "{power}\""""


def read_curves(path: Path) -> list[SpeedPowerCurve]:
    """All curves of a file with the columns draught_m, speed_kt and power_kw."""
    columns = ["draught_m", "speed_kt", "power_kw"]
    header = read_header(path, columns)
    speeds, powers = ([name for name in header if word in name] for word in ("speed", "power"))
    if speeds and powers and not any("dra" in name for name in header):
        block = _CURVE_BLOCK.format(speed=speeds[0], power=powers[0])
        raise InputError(f"{path}: there is no column draught_m.{block}")
    table = read_table(path, numeric=columns, optional=["trim_m"])
    curves = []
    for rows in table.partition_by("draught_m"):
        trims = rows["trim_m"].drop_nulls().unique()
        entry = CurveTable(draught_m=rows["draught_m"][0], trim_m=next(iter(trims), None))
        if len(trims) > 1:
            raise InputError(f"{path}: draught_m {entry.draught_m:g} has several trims. Keep one.")
        curves.append(_curve(path, entry, rows))
    return curves


def curve_from(entry: CurveTable, path: Path | None) -> SpeedPowerCurve:
    """The curve of one `[[classes.X.speed_power]]` block; `path` is its `file`."""
    inline = (entry.speed_kt is not None, entry.power_kw is not None)
    if inline != (path is None, path is None):
        raise ValueError("give either speed_kt and power_kw, or file")
    if path is None:
        speeds, powers = entry.speed_kt or (), entry.power_kw or ()
        return SpeedPowerCurve(entry.draught_m, speeds, powers, entry.trim_m)

    columns = [entry.speed_column, entry.power_column]
    if columns[0] == columns[1] or "line" in columns:
        raise ValueError("speed_column and power_column must name two columns of the file")
    # Curves that stand side by side need not be equally long.
    table = read_table(path, numeric=columns, sparse=True)
    for line, speed, power in table.iter_rows():
        if (speed is None) != (power is None):
            empty = columns[0] if speed is None else columns[1]
            raise InputError(f"{path}, row {line}: {empty} has no value.")
    return _curve(path, entry, table.drop_nulls())


def _curve(path: Path, entry: CurveTable, table: pl.DataFrame) -> SpeedPowerCurve:
    # Tables often start at rest, which says nothing, and has no place on a log scale.
    table = table.filter((table[entry.speed_column] != 0) | (table[entry.power_column] != 0))
    lines, speeds, powers = (
        tuple(table[name]) for name in ("line", entry.speed_column, entry.power_column)
    )
    try:
        return SpeedPowerCurve(entry.draught_m, speeds, powers, entry.trim_m)
    except ValueError as error:
        where = f", rows {lines[0]} to {lines[-1]}" if lines else ""
        raise InputError(f"{path}{where}: {error}.") from None


def read_wind_table(path: Path) -> WindTable:
    """A file with the columns angle_deg and either cx or drag_coefficient."""
    header = read_header(path, list(WindCoefficientTable.model_fields))
    name = "drag_coefficient" if "drag_coefficient" in header else "cx"
    columns = read_table(path, numeric=["angle_deg", name]).drop("line").to_dict(as_series=False)
    try:
        return wind_table_from(WindCoefficientTable.model_validate(columns))
    except ValueError as error:
        raise InputError(f"{path}: {error}.") from None


def wind_table_from(entry: WindCoefficientTable) -> WindTable:
    """A table in any order. One that goes round the ship gives the mean of its two sides."""
    if (entry.cx is None) == (entry.drag_coefficient is None):
        raise ValueError("give either cx (negative in a head wind) or drag_coefficient (positive)")
    drags = entry.drag_coefficient or [-cx for cx in entry.cx or ()]
    if len(drags) != len(entry.angle_deg):
        raise ValueError(
            f"angle_deg has {len(entry.angle_deg)} values for {len(drags)} coefficients"
        )
    for angle in entry.angle_deg:
        if not -180 <= angle <= 360:
            raise ValueError(f"angle_deg must lie between -180 and 360, but is {angle:g}")
        if entry.angle_deg.count(angle) > 1:
            raise ValueError(f"angle_deg has {angle:g} twice. A table holds one curve")

    points = list(zip(wrap_180(entry.angle_deg).tolist(), drags, strict=True))
    ends = [(abs(angle), drag) for angle, drag in points if angle in (0, -180)]
    starboard = [(angle, drag) for angle, drag in points if 0 < angle < 180]
    port = [(-angle, drag) for angle, drag in points if -180 < angle < 0]
    return _mean(
        [dict(sorted(ends + side)) for side in (starboard, port) if side] or [dict(sorted(ends))]
    )


def _mean(sides: Sequence[dict[float, float]]) -> WindTable:
    angles = sorted({angle for side in sides for angle in side})
    if not angles:
        raise ValueError("angle_deg is empty")
    drags = [np.interp(angles, list(side), list(side.values())) for side in sides]
    return WindTable(tuple(angles), tuple(np.mean(drags, axis=0)))
