"""One month of some vessels, from stored blocks to the rows of every table. Needs no database."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import islice

import polars as pl

from ingest import filters, track
from ingest.channels import DEVIATIONS, STORED
from ingest.config import Fleet
from ingest.logs.blocks.merging import merge_blocks
from pipelines.samples.conditions import AS_LOGGED, with_conditions, with_weather
from pipelines.samples.durations import with_durations
from pipelines.samples.extent import month_bounds
from pipelines.samples.resistance import residual_rows, with_resistance
from pipelines.samples.sailing import stored_rows, with_physics
from pipelines.samples.seas import stored_weather, with_logged_seas
from pipelines.samples.stretches import stretches
from pipelines.samples.strict import reject_strictly
from pipelines.samples.substitutes import substitutes
from pipelines.samples.summaries.sailing_days import sailing_days
from pipelines.samples.summaries.tables import month_tables
from pipelines.samples.weather import PLACE, Sources, look_up, outdated, updated, wave_products
from pipelines.workers import Workers

Tables = dict[str, pl.DataFrame]

_FOR_FILTERS = (
    "design_draught_m",
    "ballast_lpp_m",
    "has_waves",
    "sea_m",
    "position_resolution_deg",
)
# Each thread holds a group with its intermediate results.
_THREADS = min(os.cpu_count() or 1, 4)
_GROUPS_PER_RESULT = 2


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
    """Rows to add to each table, and the metocean files that proved damaged."""

    tables: Tables
    refused: dict[str, str]


@dataclass(frozen=True)
class _Tracks:
    """A group's blocks, ready for the filters, and what is known of their weather."""

    blocks: pl.DataFrame
    known: pl.DataFrame

    @property
    def due(self) -> pl.DataFrame:
        """The points for which the files must be asked."""
        return self.known.select("time_utc", "mean_s", "lat_deg", "lon_deg").filter(
            self.known["due"]
        )


def compute_month(job: MonthJob) -> Iterator[MonthResult]:
    """Each group's tracks; their weather, in one pass over the files; then each group's tables.

    To save memory, it empties the job as it goes and hands the rows over in instalments. The next
    groups are computed while one is being stored.
    """
    spread = partial(Workers().spread, threads=_THREADS)
    groups = list(spread(partial(_tracks, job), list(job.blocks)))
    fresh, refused = look_up([group.due for group in groups], job.sources)
    yield MonthResult({}, refused)
    results = spread(
        partial(_tables, job), ((groups.pop(0), fresh.pop(0)) for _ in range(len(groups)))
    )
    while parts := list(islice(results, _GROUPS_PER_RESULT)):
        tables = {name: pl.concat(part[name] for part in parts) for name in parts[0]}
        del parts
        yield MonthResult(tables, {})
        del tables


def _tracks(job: MonthJob, group: int) -> _Tracks:
    blocks = merge_blocks(job.blocks.pop(group)).drop("weights")
    blocks = with_durations(track.prepare(blocks))
    if job.fleet.filters.frozen:
        blocks = filters.without_stuck_weather(blocks)
    places = blocks.select(PLACE).filter(_located(job, blocks))
    return _Tracks(blocks, outdated(places, job.weather.pop(group), job.sources))


def _tables(job: MonthJob, looked_up: tuple[_Tracks, pl.DataFrame]) -> Tables:
    """The chain of a sample: weather, filters, the study's resistance, the ship model's physics."""
    group, fresh = looked_up
    fleet, blocks = job.fleet, group.blocks
    located = _located(job, blocks)
    weather = updated(blocks.filter(located), group.known, fresh, job.sources)
    frame = with_logged_seas(with_weather(blocks, weather, located))
    frame = _screened(frame, fleet).drop(*DEVIATIONS, *_FOR_FILTERS)

    all_samples, under_way = [], []
    for class_id in frame["class_id"].unique(maintain_order=True):
        rows = frame.filter(in_month(job.month), class_id=class_id)
        vessel_class = fleet.classes[class_id]
        rows = with_conditions(rows, vessel_class)
        rows = reject_strictly(rows, fleet.filters, vessel_class.ship)
        rows = with_resistance(rows, vessel_class)
        all_samples.append(rows)
        under_way.append(with_physics(rows.drop("reject_reasons").filter("believed"), vessel_class))
    frame, sailing = pl.concat(all_samples, rechunk=True), pl.concat(under_way)

    weather = stored_weather(weather, frame)
    notes = pl.concat([filters.skipped(frame, fleet.filters), substitutes(sailing)])
    tables = {
        "samples": _sample_rows(frame),
        "residuals": residual_rows(frame),
        "store.sailing": stored_rows(sailing),
        "store.stretches": stretches(frame, sailing, fleet.voyages),
        "store.sailing_days": sailing_days(sailing),
        "store.weather": weather,
        "wave_products": wave_products(weather),
        "store.assumptions": notes.with_columns(month=job.month),
    }
    return tables | month_tables(frame, fleet)


def in_month(month: date) -> pl.Expr:
    return pl.col("time_utc").is_between(*month_bounds(month), closed="left")


def has_position(fleet: Fleet) -> pl.Expr:
    """Whether weather is looked up for a block: with the filter off, any fix is taken as true."""
    if fleet.filters.position:
        return pl.col("position_ok")
    return pl.col("lat_deg").is_not_null() & pl.col("lon_deg").is_not_null()


def _located(job: MonthJob, blocks: pl.DataFrame) -> pl.Series:
    return blocks.select(in_month(job.month) & has_position(job.fleet)).to_series()


def _screened(frame: pl.DataFrame, fleet: Fleet) -> pl.DataFrame:
    """With the verdicts of the filters, and what these need to know of each vessel."""
    vessels = [fleet.vessels[name] for name in frame["vessel_id"].rle().struct.field("value")]
    ships = [fleet.classes[vessel.class_id].ship for vessel in vessels]
    particulars = pl.DataFrame(
        {
            "class_id": [vessel.class_id for vessel in vessels],
            "design_draught_m": [float(ship.design_draught_m) for ship in ships],
            "ballast_lpp_m": [float(s.lpp_m) * (s.ship_type != "container") for s in ships],
        }
    )
    frame = frame.with_columns(
        *particulars[frame["vessel_id"].rle_id()],
        has_waves=pl.col("hs_m").is_not_null(),
        sea_m=pl.coalesce("hs_m", "log_hs_m"),
    )
    events = {vessel.id: vessel.dry_dockings + vessel.cleanings for vessel in vessels}
    return filters.reject(frame, fleet.filters, hull_events=events)


def _sample_rows(frame: pl.DataFrame) -> pl.DataFrame:
    channels = (pl.col(AS_LOGGED.get(name, name)).alias(name) for name in STORED)
    verdicts = ("kept", "reject_reasons", "position_repair")
    return frame.select("vessel_id", "time_utc", *channels, "duration_s", *verdicts)
