"""One month of some vessels, from stored blocks to the rows of every table. Needs no database."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date

import polars as pl

from ingest import filters, track
from ingest.channels import STORED
from ingest.config import Fleet
from ingest.logs.blocks.merging import merge_blocks
from pipelines.samples.conditions import with_conditions
from pipelines.samples.extent import month_bounds
from pipelines.samples.resistance import residual_rows, with_resistance
from pipelines.samples.strict import reject_strictly
from pipelines.samples.substitutes import substitutes
from pipelines.samples.summaries.tables import month_tables
from pipelines.samples.weather import FOUND, PLACE, Sources, look_up, outdated, updated

_SAMPLE_COLUMNS = ["vessel_id", "time_utc", *STORED, "kept", "reject_reasons", "position_repair"]
# Channels whose names go to the values in use on the way; `samples` has them as logged.
_REPLACED = ["hs_m", "tp_s", "tz_s", "wave_dir_deg", "wind_true_speed_ms"]
# Each thread holds a group with its intermediate results.
_THREADS = min(os.cpu_count() or 1, 4)
_GROUPS_PER_RESULT = 4


@dataclass(frozen=True)
class MonthJob:
    """The stored blocks, with their context, and the stored weather, by group of vessels."""

    fleet: Fleet
    month: date
    vessels: list[str]
    blocks: dict[int, pl.DataFrame]
    weather: dict[int, pl.DataFrame]
    sources: Sources


@dataclass(frozen=True)
class MonthResult:
    """The month's old rows of `vessels` are to go, and those of `tables` to be added."""

    month: date
    vessels: list[str]
    tables: dict[str, pl.DataFrame]
    refused: dict[str, str]


def compute_month(job: MonthJob) -> Iterator[MonthResult]:
    """Blocks -> track -> sea state -> filters -> resistance.

    To save memory, it empties the job as it goes and hands the rows over in instalments.
    """
    located = in_month(job.month) & has_position(job.fleet)
    tracks: dict[int, tuple[pl.DataFrame, pl.DataFrame]] = {}

    def prepare(group: int) -> pl.DataFrame:
        blocks = track.prepare(merge_blocks(job.blocks.pop(group)).drop("weights"))
        known = outdated(
            blocks.select(PLACE).filter(blocks.select(located).to_series()),
            job.weather.pop(group),
            job.sources,
        )
        tracks[group] = blocks, known
        return known.select("time_utc", "mean_s", "lat_deg", "lon_deg").filter(known["due"])

    def finish(group: int, fresh: pl.DataFrame) -> dict[str, pl.DataFrame]:
        blocks, known = tracks.pop(group)
        weather = updated(blocks.filter(located), known, fresh, job.sources)
        return _group_tables(job, blocks, weather) | {"store.weather": weather}

    groups = list(job.blocks)
    with ThreadPoolExecutor(_THREADS) as pool:
        fresh, refused = look_up(list(pool.map(prepare, groups)), job.sources)
        yield MonthResult(job.month, job.vessels, {}, refused)
        for start in range(0, len(groups), _GROUPS_PER_RESULT):
            some = slice(start, start + _GROUPS_PER_RESULT)
            parts = list(pool.map(finish, groups[some], fresh[some]))
            tables = {name: pl.concat(part[name] for part in parts) for name in parts[0]}
            yield MonthResult(job.month, [], tables, {})
            del parts, tables


def in_month(month: date) -> pl.Expr:
    return pl.col("time_utc").is_between(*month_bounds(month), closed="left")


def has_position(fleet: Fleet) -> pl.Expr:
    """Whether weather is looked up for a block: with the filter off, any fix is taken as true."""
    if fleet.filters.position:
        return pl.col("position_ok")
    return pl.col("lat_deg").is_not_null() & pl.col("lon_deg").is_not_null()


def _group_tables(
    job: MonthJob, blocks: pl.DataFrame, weather: pl.DataFrame
) -> dict[str, pl.DataFrame]:
    fleet, vessels = job.fleet, blocks["vessel_id"].unique()
    class_of = {name: fleet.vessels[name].class_id for name in vessels}
    draught_of = {name: fleet.classes[c].ship.design_draught_m for name, c in class_of.items()}
    sea = blocks.select(PLACE[:2]).join(weather, on=PLACE[:2], how="left", maintain_order="left")
    blocks = blocks.with_columns(
        water_depth_m=sea["water_depth_m"],
        has_waves=sea["hs_m"].is_not_null(),
        class_id=pl.col("vessel_id").replace_strict(class_of),
        design_draught_m=pl.col("vessel_id").replace_strict(draught_of, return_dtype=pl.Float64),
    )
    events = {v: fleet.vessels[v].dry_dockings + fleet.vessels[v].cleanings for v in vessels}
    screened = filters.reject(blocks, fleet.filters, hull_events=events)
    logged = pl.struct(_REPLACED).alias("logged_waves")
    frame = screened.with_columns(logged, *sea.select(FOUND)).filter(in_month(job.month))

    by_class = []
    for (class_id,), rows in frame.partition_by("class_id", as_dict=True).items():
        vessel_class = fleet.classes[class_id]
        rows = with_conditions(rows, vessel_class)
        rows = reject_strictly(rows, fleet.filters, vessel_class.ship)
        by_class.append(with_resistance(rows, vessel_class))
    frame = pl.concat(by_class, rechunk=True)

    notes = pl.concat([filters.skipped(frame, fleet.filters), substitutes(frame)])
    return {
        "samples": frame.with_columns(pl.col("logged_waves").struct.unnest()).select(
            _SAMPLE_COLUMNS
        ),
        "residuals": residual_rows(frame),
        "store.assumptions": notes.with_columns(month=job.month),
    } | month_tables(frame.drop("logged_waves").sort("vessel_id", maintain_order=True), fleet)
