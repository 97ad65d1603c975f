"""A vessel's stored daily summaries, as the arrays that the fits take."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from datetime import date, timedelta

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from pipelines.hulls.stored import record_of
from pipelines.warehouse.frames import among, select
from rawaves_core.checks import Floats
from rawaves_core.iso19030.indicators import Period
from rawaves_core.iso19030.trends import Days
from rawaves_core.ship_model.record import Record

BASES = ("iso19030", "wave_corrected")
EPOCH = date(1970, 1, 1)


@dataclass(frozen=True)
class Summaries:
    """Days count from 1970. The three arrays go with the stretches of `record`."""

    logged: Period
    record: Record
    n_samples: Floats
    distance_nm: Floats
    effective_kw: Floats
    days: dict[str, Days]
    """The daily means of each basis."""


def read_summaries(con: DuckDBPyConnection, vessels: list[str]) -> Iterator[tuple[str, Summaries]]:
    """Of those vessels that have samples, in the order of their names."""
    chosen, names = among("vessel_id", "names"), {"names": vessels}
    spans = con.execute(
        f"""SELECT vessel_id, min(first_utc)::DATE - DATE '1970-01-01',
            max(last_utc)::DATE + 1 - DATE '1970-01-01'
        FROM store.vessel_months WHERE {chosen} GROUP BY ALL ORDER BY ALL""",
        names,
    ).fetchall()
    sailing = _Groups(select(con, f"FROM store.sailing_days WHERE {chosen}", names), "kind")
    means = select(con, f"FROM store.hull_days WHERE {chosen}", names)
    bases = {basis: _Groups(means.filter(basis=basis).drop("basis")) for basis in BASES}
    for name, start, end in spans:
        own = sailing.of(name)
        days = {
            basis: Days(*map(groups.of(name).__getitem__, (key.name for key in fields(Days))))
            for basis, groups in bases.items()
        }
        more = own["n_samples"], own["distance_nm"], own["effective_kw"]
        yield name, Summaries((start, end), record_of(own), *more, days)


class _Groups:
    """A frame's columns as arrays of floats, in order of day for each vessel."""

    def __init__(self, frame: pl.DataFrame, *order: str) -> None:
        frame = frame.sort("vessel_id", "day", *order).with_columns(pl.col("day").cast(pl.Int32))
        sizes = frame.group_by("vessel_id", maintain_order=True).len()
        ends = np.cumsum(sizes["len"].to_numpy()).tolist()
        self.rows = {
            name: slice(end - size, end)
            for (name, size), end in zip(sizes.iter_rows(), ends, strict=True)
        }
        self.columns = {c.name: c.cast(pl.Float64).to_numpy() for c in frame.drop("vessel_id")}

    def of(self, vessel: str) -> dict:
        rows = self.rows.get(vessel, slice(0))
        return {name: column[rows] for name, column in self.columns.items()}


def day_number(day: date) -> int:
    return (day - EPOCH).days


def as_date(number: float) -> date:
    return EPOCH + timedelta(int(number))
