"""Year, month, day, hour, minute and second in columns of their own, as one column."""

from dataclasses import replace

import polars as pl

from ingest.logs.tables.table import CALENDAR_PARTS, Table, header_key

_NEEDED = {"year", "month", "day", "hour"}


def with_joined_time(table: Table) -> Table:
    """The table with those columns joined in the year's place, unless it has a time already."""
    names = (CALENDAR_PARTS.get(header_key(header)) for header in table.headers)
    parts = {name: index for index, name in enumerate(names) if name}
    if not parts.keys() >= _NEEDED or any(m and m.channel == "time_utc" for m in table.meanings):
        return table
    if table.cut_column in parts.values():
        table = table.without_cut_row()
    frame = pl.DataFrame({name: table.columns[index] for name, index in parts.items()})

    def digits(name: str) -> pl.Expr:
        cells = pl.col(name).cast(pl.String) if name in parts else pl.lit("0")
        return cells.str.strip_chars().str.replace(r"[.,]0*$", "")

    year = digits("year").str.replace(r"^(\d\d)$", "20${1}")
    rest = map(digits, ("month", "day", "hour", "minute", "second"))
    times = frame.select(pl.format("{}-{}-{} {}:{}:{}", year, *rest)).to_series()
    headers = ["" if i in parts.values() else header for i, header in enumerate(table.headers)]
    units = ["" if i in parts.values() else unit for i, unit in enumerate(table.units)]
    headers[parts["year"]] = "Date and time"
    columns = table.columns | {parts["year"]: times}
    return replace(table, headers=tuple(headers), units=tuple(units), columns=columns)
