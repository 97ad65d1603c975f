"""Refitting the vessels that have news, from the reduced tables alone."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection
from threadpoolctl import threadpool_limits

from ingest.config import Fleet
from pipelines.hulls import periods, standard
from pipelines.hulls.margin_errors import update_margin_errors
from pipelines.hulls.model_rows import Row, event_rows, model_days, model_row
from pipelines.hulls.speed_terms import speed_terms
from pipelines.hulls.summaries import BASES, as_date, read_summaries
from pipelines.hulls.vessel import Fitted, fit_vessel
from pipelines.warehouse.frames import among, insert, insert_rows

TABLES = (
    *("ship_models", "store.model_days", "hull_events", "model_checks"),
    *("hull_trends", "hull_steps", "hull_baselines", "hull_indicators"),
)


def update(con: DuckDBPyConnection, fleet: Fleet, vessels: set[str]) -> None:
    """A vessel that has left fleet.toml keeps its results for as long as it has samples."""
    if not vessels:
        return
    rows: dict[str, list[Row]] = defaultdict(list)
    days, retired = [], set()
    # The matrices are small: threads would only wait for each other, and sum in another order.
    with threadpool_limits(1, "blas"):
        for name, summaries in read_summaries(con, sorted(vessels)):
            if name not in fleet.vessels:
                retired.add(name)
                continue
            fitted = fit_vessel(fleet, name, summaries)
            days.append((name, model_days(fitted)))
            for table, found in vessel_rows(fitted).items():
                rows[table] += [row | {"vessel_id": name} for row in found]

    for table in TABLES:
        condition = among("vessel_id", "names")
        con.execute(f"DELETE FROM {table} WHERE {condition}", {"names": sorted(vessels - retired)})
        insert_rows(con, table, rows[table])
    if days:
        insert(con, "store.model_days", _frame(days))
    classes = sorted({row["class_id"] for row in rows["ship_models"]})
    con.execute(
        f"DELETE FROM store.speed_terms WHERE {among('class_id', 'names')}", {"names": classes}
    )
    if classes:
        insert(con, "store.speed_terms", pl.concat(speed_terms(fleet.classes[c]) for c in classes))
    update_margin_errors(con, fleet.performance.errors)


def vessel_rows(fitted: Fitted) -> dict[str, list[Row]]:
    """The rows of each of `TABLES` but the daily one."""
    iso, model = ({"basis": basis} for basis in BASES)
    stretches, events = periods.stretches_of(fitted), event_rows(fitted)
    outcomes = [standard.fit_period(stretch) for stretch in stretches]
    trends = [standard.trend_row(*pair) | iso for pair in zip(stretches, outcomes, strict=True)]
    trends += [periods.trend_row(stretch) | model for stretch in stretches]
    steps, by_day = [], {event["day"]: event for event in events}
    for (day, kind), sides in zip(fitted.events.items(), pairwise(outcomes), strict=True):
        row = {"event_date": as_date(day), "event": kind}
        sizes = standard.step_columns(*sides)
        steps += [row | iso | sizes, row | model | {n: by_day[as_date(day)][n] for n in sizes}]
    return {
        "ship_models": [model_row(fitted)],
        "hull_events": events,
        "model_checks": [vars(check) for check in fitted.checks],
        "hull_trends": trends,
        "hull_steps": steps,
        "hull_baselines": [periods.baseline_row(stretch) for stretch in stretches],
        "hull_indicators": [
            row | {"basis": basis}
            for basis in BASES
            for row in standard.indicator_rows(fitted, basis, stretches)
        ],
    }


def _frame(days: list[tuple[str, dict]]) -> pl.DataFrame:
    names = pl.Series("vessel_id", [name for name, _ in days])
    owner = np.repeat(np.arange(len(days)), [len(columns["day"]) for _, columns in days])
    joined = {key: np.concatenate([columns[key] for _, columns in days]) for key in days[0][1]}
    return pl.DataFrame(joined, nan_to_null=True).with_columns(names.gather(owner))
