"""A long table, with one row for each time, tag and value, as a wide one."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.channels import unit_named
from ingest.config.log_options import LogOptions
from ingest.errors import InputError
from ingest.logs.findings import shown
from ingest.logs.tables import limits
from ingest.logs.tables.table import REPEATED, Named, Table, wanted_columns

# Columns beside the tag that stay columns.
_KEYS = ("time_utc", "date", "utc_offset", "lat_deg", "lon_deg")
_PAIRING_US = 60_000_000


def column_for(table: Table, role: str, options: LogOptions) -> list[int]:
    """The columns that may play a part such as "tag", the likeliest first."""
    column = options.columns.get(role)
    if column and column.ignore:
        return []
    if column and column.places and (found := table.find(column.places[0])):
        return found
    ranks = {i: m.rank for i, m in enumerate(table.meanings) if m and m.channel == role}
    return sorted(ranks, key=lambda index: -ranks[index])


def is_long(table: Table, options: LogOptions) -> bool:
    wide = any(meaning and meaning.channel in ("stw_kt", "sog_kt") for meaning in table.meanings)
    return not wide and all(column_for(table, role, options) for role in ("tag", "value"))


def widen(table: Table, options: LogOptions, named: Named) -> Table:
    """One column for each tag that matters, and one row for each time."""
    tag, value = (column_for(table, role, options)[0] for role in ("tag", "value"))
    unit = column_for(table, "unit", options)[:1]
    keys = sorted({i for role in _KEYS for i in column_for(table, role, options)} - {tag, value})
    if not keys:
        return table
    frame = pl.DataFrame({str(index): table.columns[index] for index in keys}).with_columns(
        tag=_text(table.columns[tag]),
        unit=_text(table.columns[unit[0]]) if unit else pl.lit(""),
        value=table.columns[value],
        line=table.lines,
    )
    stated = pl.col("unit").filter(pl.col("unit") != "").unique(maintain_order=True)
    tags = dict(frame.group_by("tag", maintain_order=True).agg(stated).rows())
    limits.check_columns(table.name, len(tags))
    headers = (*(table.headers[index] for index in keys), *tags)
    units = (*(table.units[i] for i in keys), *(next(iter(each), "") for each in tags.values()))
    wanted = {i: headers[i] for i in wanted_columns(headers, units, named) if i >= len(keys)}
    for name in wanted.values():
        if len({unit_named(each) or each for each in tags[name]}) > 1:
            raise InputError(
                f"{table.name}: the tag {shown(name)} comes in several units "
                f"({', '.join(tags[name])}). Split the file where the unit changes."
            )
    names = [str(index) for index in keys]
    frame = frame.filter(pl.col("tag").is_in(list(wanted.values())))
    new = frame.select(pl.struct(*names, "tag", "value").is_first_distinct()).to_series()
    bad_lines = table.bad_lines | {REPEATED: frame["line"].filter(~new).to_numpy()}
    # A tag with two values at one time gets two rows.
    frame = frame.filter(new).with_columns(repeat=pl.int_range(pl.len()).over(*names, "tag"))
    frame = frame.with_columns(row=pl.col("line").min().over(*names, "repeat").rank("dense") - 1)
    first = frame.unique("row", keep="first").sort("row")
    columns = {position: first[name] for position, name in enumerate(names)}
    by_tag = frame.select("tag", "row", "value", "line").partition_by("tag", as_dict=True)
    cell_lines = {}
    for index, name in wanted.items():
        cells = first.select("row").join(by_tag[name,], on="row", how="left", maintain_order="left")
        columns[index], cell_lines[index] = cells["value"], cells["line"].fill_null(0).to_numpy()
    return Table(
        table.name,
        headers,
        units,
        columns,
        first["line"].to_numpy(),
        table.form,
        title=table.title,
        bad_lines=bad_lines,
        cell_lines=cell_lines,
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
