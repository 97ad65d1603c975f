"""A long table, with one row for each time, tag and value, as a wide one."""

from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.errors import InputError
from ingest.logs import limits
from ingest.logs.options import LogOptions
from ingest.logs.table import Table, wanted_columns

_PAIRING_US = 60_000_000


def column_for(table: Table, role: str, options: LogOptions) -> list[int]:
    """The columns that may play a part such as "tag", the likeliest first."""
    column = options.columns.get(role)
    if column and column.ignore:
        return []
    if column and column.names and (found := table.find(column.names[0])):
        return found
    ranks = {i: m.rank for i, m in enumerate(table.meanings) if m and m.channel == role}
    return sorted(ranks, key=lambda index: -ranks[index])


def is_long(table: Table, options: LogOptions) -> bool:
    wide = any(meaning and meaning.channel in ("stw_kt", "sog_kt") for meaning in table.meanings)
    return not wide and all(column_for(table, role, options) for role in ("tag", "value"))


def widen(table: Table, options: LogOptions, named: frozenset[str]) -> Table:
    """One column for each tag, and one row for each time. A row's line is that of its first tag."""
    tag, value = (column_for(table, role, options)[0] for role in ("tag", "value"))
    unit = column_for(table, "unit", options)[:1]
    keys = [index for index in table.columns if index not in (tag, value, *unit)]
    times = {index for role in ("time_utc", "date") for index in column_for(table, role, options)}
    carried = times | {
        i for i in keys if (m := table.meanings[i]) and m.channel in ("lat_deg", "lon_deg")
    }
    keys = [index for index in keys if index in carried]
    frame = pl.DataFrame({str(index): table.columns[index] for index in keys}).with_columns(
        tag=_text(table.columns[tag]),
        unit=_text(table.columns[unit[0]]) if unit else pl.lit(""),
        value=table.columns[value],
        line=table.lines,
    )
    tags = frame.group_by("tag", maintain_order=True).agg(
        pl.col("unit").unique(maintain_order=True)
    )
    limits.check_columns(table.name, tags.height)
    headers = (*(table.headers[index] for index in keys), *tags["tag"])
    units = (
        *(table.units[index] for index in keys),
        *(max(each) for each in tags["unit"].to_list()),
    )
    wanted = [index for index in wanted_columns(headers, units, named) if index >= len(keys)]
    for name, found in tags.rows():
        if len(stated := set(found) - {""}) > 1 and name in {headers[index] for index in wanted}:
            raise InputError(
                f"{table.name}: the tag {name} comes in several units "
                f"({', '.join(sorted(stated))}). Split the file where the unit changes."
            )
    if not times:
        return replace(table, was_long=True)
    names = [str(index) for index in keys]
    frame = (
        frame.filter(pl.col("tag").is_in([headers[index] for index in wanted]))
        .unique([*names, "tag", "value"], maintain_order=True)
        .with_columns(repeat=pl.int_range(pl.len()).over([*names, "tag"]))
        .with_columns(row=pl.col("line").min().over([*names, "repeat"]).rank("dense") - 1)
    )
    first = frame.unique("row", maintain_order=True).sort("row")
    columns = {position: first[name] for position, name in enumerate(names)}
    by_tag = frame.select("tag", "row", "value").partition_by("tag", as_dict=True)
    for index in wanted:
        cells = by_tag[headers[index],]
        source = np.full(first.height, np.nan)
        source[cells["row"].to_numpy()] = np.arange(cells.height)
        columns[index] = cells["value"].gather(pl.Series(source, nan_to_null=True).cast(pl.UInt32))
    return replace(
        table,
        headers=headers,
        units=units,
        columns=columns,
        lines=first["line"].to_numpy(),
        cut_column=None,
        was_long=True,
    )


def _text(cells: pl.Series) -> pl.Series:
    return cells.cast(pl.String).str.strip_chars().fill_null("")


def paired(time_us: NDArray, columns: list[NDArray]) -> list[NDArray]:
    """Tags that belong together, each at the rows of the first, from its nearest value in time."""
    rows = np.flatnonzero(~np.isnan(columns[0]))
    aligned = [columns[0]]
    for column in columns[1:]:
        known = np.flatnonzero(~np.isnan(column))
        moved = np.full(len(column), np.nan)
        if len(known):
            after = np.searchsorted(known, rows)
            sides = known[np.clip([after, after - 1], 0, len(known) - 1)]
            apart_us = np.abs(time_us[sides] - time_us[rows])
            nearest = sides[np.argmin(apart_us, axis=0), np.arange(len(rows))]
            moved[rows] = np.where(apart_us.min(axis=0) <= _PAIRING_US, column[nearest], np.nan)
        aligned.append(moved)
    return aligned
