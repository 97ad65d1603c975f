"""A file's rows, shared out among the vessels and read with each vessel's options."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from ingest.config.log_options import LogOptions
from ingest.errors import InputError
from ingest.logs.columns.calendar_columns import with_joined_time
from ingest.logs.columns.long_tables import column_for, is_long, widen
from ingest.logs.findings import shown
from ingest.logs.headers.rules import VAGUE
from ingest.logs.rows import Rows, read_rows
from ingest.logs.tables.containers import frame_table, read_tables
from ingest.logs.tables.table import Named, Table, header_key
from ingest.logs.vessels import Register, register_of

if TYPE_CHECKING:
    from ingest.config import Fleet

_NO_OPTIONS = LogOptions()


@dataclass(frozen=True)
class Share:
    """The rows of a table that belong to one vessel.

    `label` is the vessel's id if fleet.toml has it, else what the vessel column says, else None.
    """

    table: Table
    label: str | None
    in_fleet: bool
    vessel_column: int | None = None


def shares_in(path: Path, name: str, fleet: "Fleet | None") -> Iterator[tuple[Table, list[Share]]]:
    """Each table of a file, with its shares. `name` is the path within the fleet folder."""
    vessels = fleet.vessels if fleet else {}
    defaults = fleet.telemetry if fleet else _NO_OPTIONS
    register = register_of(vessels)
    try:
        owner, conflict = register.of_path(name), None
    except InputError as error:
        owner, conflict = None, error
    # Until the rows are shared out, any vessel's options may be the ones that apply.
    options = [vessels[owner].log if owner else defaults]
    options += [vessel.log for vessel in vessels.values() if vessel.log.columns]
    for table in read_tables(path, name, _named(options), options[0].encoding):
        table_owner = register.of_part(table.part) or owner
        table, shares = _shares(table, register, table_owner, _naming_the_vessel(table, options))
        if conflict and any(share.label is None for share in shares):
            raise conflict
        yield table, shares


def shares_of(
    vessel_id: str, source: Path | pl.DataFrame, name: str, fleet: "Fleet"
) -> Iterator[tuple[Table, list[Share]]]:
    """One vessel's share of each table: all of it, unless it names several ships."""
    options, register = fleet.vessels[vessel_id].log, register_of(fleet.vessels)
    if isinstance(source, Path):
        tables = read_tables(source, name, _named([options]), options.encoding)
    else:
        tables = iter([frame_table(name, source.lazy(), _named([options]))])
    for whole in tables:
        table, shares = _shares(whole, register, vessel_id, options)
        own = [share for share in shares if share.label == vessel_id or len(shares) == 1]
        if shares and not own:
            raise InputError(f"{table.name}: it holds several ships, but not {shown(vessel_id)}.")
        yield table, [replace(share, label=vessel_id, in_fleet=True) for share in own]


def rows_of(share: Share, fleet: "Fleet | None", any_step: bool = False) -> Rows:
    options, ship = fleet.telemetry if fleet else _NO_OPTIONS, None
    if fleet and share.in_fleet and share.label:
        vessel = fleet.vessels[share.label]
        options, ship = vessel.log, fleet.classes[vessel.class_id].ship
    table = share.table if "time_utc" in options.columns else with_joined_time(share.table)
    if is_long(table, options):
        table = widen(table.without_cut_row(), options, _named([options]))
    return read_rows(table, options, ship, any_step)


def _named(options: list[LogOptions]) -> Named:
    places = {p for each in options for column in each.columns.values() for p in column.places}
    return frozenset(header_key(place) if isinstance(place, str) else place for place in places)


def _naming_the_vessel(table: Table, options: list[LogOptions]) -> LogOptions:
    """The first options that say which of this table's columns is the vessel's."""
    for each in options:
        column = each.columns.get("vessel_id")
        if column and (each is options[0] or any(map(table.find, column.places))):
            return each
    return options[0]


def _shares(
    table: Table, register: Register, owner: str | None, options: LogOptions
) -> tuple[Table, list[Share]]:
    index = _vessel_column(table, register, owner, options)
    if index is None:
        return table, [Share(table, owner, owner is not None)]
    if index == table.cut_column:
        table = table.without_cut_row()
    cells = _labels(table, index)
    groups: dict[tuple[str | None, bool], int] = {}
    codes = {}
    for label in _distinct(cells):
        vessel = register.named(label.strip()) if label.strip() else owner
        key = (vessel or label.strip() or None, vessel is not None)
        codes[label] = groups.setdefault(key, len(groups))
    if len(groups) <= 1:
        return table, [Share(table, *key, index) for key in groups]
    group = cells.replace_strict(codes).to_numpy()
    splits = np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])
    return table, [
        Share(table.take(rows), *key, index) for key, rows in zip(groups, splits, strict=True)
    ]


def _vessel_column(
    table: Table, register: Register, owner: str | None, options: LogOptions
) -> int | None:
    """Of a name and an IMO number, the column that fleet.toml knows."""
    unknown = []
    for index in column_for(table, "vessel_id", options):
        labels = [label.strip() for label in _distinct(_labels(table, index)) if label.strip()]
        if any(map(register.named, labels)):
            return index
        meaning = table.meanings[index]
        is_number = (meaning and meaning.rank == VAGUE) or "".join(labels).isdigit()
        # One number that fleet.toml does not mention leaves the matter to the path.
        if labels and not (owner and is_number and len(labels) == 1):
            unknown.append(index)
    return next(iter(unknown), None)


def _distinct(cells: pl.Series) -> list[str]:
    # Most files hold one ship, and comparing is far quicker than hashing.
    if len(cells) and (cells == cells[0]).all():
        return [cells[0]]
    return cells.unique(maintain_order=True).to_list()


def _labels(table: Table, index: int) -> pl.Series:
    cells = table.columns[index]
    cells = cells if cells.dtype == pl.String else cells.cast(pl.String)
    return cells.fill_null("") if cells.has_nulls() else cells
