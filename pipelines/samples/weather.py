"""Waves, wind and depth for a month's samples: from the files, and from what is stored."""

from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path

import polars as pl
import polars.selectors as cs

from ingest.metocean import MetoceanFile, sample
from pipelines.samples.extent import coordinates, covered

LOGGED = "log"
PLACE = ["vessel_id", "time_utc", "lat_deg", "lon_deg", "mean_s"]
WAVES = [
    *("hs_m", "tp_s", "tz_s", "wave_dir_deg", "hs_wind_m", "tp_wind_s", "dir_wind_deg"),
    *("hs_swell_m", "tp_swell_s", "dir_swell_deg", "bimodal", "source", "preliminary"),
    *("product", "waves_grade"),
]
WIND = ["wind_u10_ms", "wind_v10_ms", "wind_source", "wind_preliminary", "wind_grade"]
DEPTH = ["water_depth_m", "depth_is_fine", "depth_source", "depth_grade"]
CURRENT = ["file_current_east_ms", "file_current_north_ms", "current_source", "current_grade"]
SEA_TEMP = ["file_sea_temp_c", "sea_temp_source", "sea_temp_grade"]


@dataclass(frozen=True)
class Kind:
    """Columns of store.weather that one file gives together. `flags` hold without a value too."""

    columns: list[str]
    source: str
    grade: str
    flags: tuple[str, ...] = ()


KINDS = (
    Kind(WAVES, "source", "waves_grade", ("waves_covered", "sheltered")),
    Kind(WIND, "wind_source", "wind_grade", ("wind_covered",)),
    Kind(DEPTH, "depth_source", "depth_grade"),
    Kind(CURRENT, "current_source", "current_grade"),
    Kind(SEA_TEMP, "sea_temp_source", "sea_temp_grade", ("sea_temp_covered",)),
)
FOUND = [name for kind in KINDS for name in (*kind.columns, *kind.flags)]

# A block that gains a few rows moves by a mile or two, a small part of a 30-mile ERA5 cell.
_SAME_PLACE_DEG = 0.05


@dataclass(frozen=True)
class Sources:
    """The month's metocean files, which of them have changed, and the vessels to look up afresh.

    `arrived` are those with new content, which come before deleted files of their grade.
    """

    folder: Path
    files: tuple[MetoceanFile, ...]
    changed: frozenset[str]
    afresh: frozenset[str]
    arrived: frozenset[str] = frozenset()


def outdated(samples: pl.DataFrame, stored: pl.DataFrame, sources: Sources) -> pl.DataFrame:
    """What is known of the samples' weather, with `due` where the files must be asked.

    Those are the new or moved samples, and the ones under a new file.
    """
    known = recall(samples, stored)
    due = known["moved"] | known["vessel_id"].is_in(list(sources.afresh))
    if not due.all():
        due |= pl.Series(covered([f for f in sources.files if f.name in sources.changed], known))
    return known.drop("moved").with_columns(due=due)


def look_up(
    points: list[pl.DataFrame], sources: Sources
) -> tuple[list[pl.DataFrame], dict[str, str]]:
    """The files' values for each frame of points, read in one pass; and the files found damaged."""
    ends = list(accumulate((frame.height for frame in points), initial=0))
    if not ends[-1]:
        return [pl.DataFrame() for _ in points], {}
    fresh, refused = sample(sources.folder, sources.files, *coordinates(pl.concat(points)))
    return [fresh[start:end] for start, end in pairwise(ends)], refused


def updated(
    samples: pl.DataFrame, known: pl.DataFrame, fresh: pl.DataFrame, sources: Sources
) -> pl.DataFrame:
    """The samples' rows of store.weather, in order, given the fresh values for those due."""
    due, weather = known["due"], known.drop("due").with_row_index("row")
    if due.any():
        answered = _better_of(weather.filter(due), _rounded(fresh), sources)
        weather = answered if due.all() else weather.filter(~due).merge_sorted(answered, "row")
    weather = weather.drop("row")
    wants = samples.select(wants_wind=lacks_anemometer(), wants_sea_temp=lacks_thermometer())
    return weather.hstack(wants)


def recall(samples: pl.DataFrame, stored: pl.DataFrame) -> pl.DataFrame:
    """What files gave earlier for each sample; nothing where it has since moved far."""
    then = {"lat_deg": "then_lat", "lon_deg": "then_lon", "mean_s": "then_s"}
    joined = samples.select(PLACE).join(
        stored.rename(then), on=PLACE[:2], how="left", maintain_order="left"
    )
    north = (pl.col("lat_deg") - pl.col("then_lat")).abs()
    east = ((pl.col("lon_deg") - pl.col("then_lon") + 180) % 360 - 180).abs()
    near = pl.max_horizontal(north, east) <= _SAME_PLACE_DEG
    from_file = near & pl.col("source").ne_missing(LOGGED)
    return joined.select(
        *PLACE,
        *(pl.when(from_file if name in WAVES else near).then(pl.col(name)) for name in FOUND),
        moved=pl.any_horizontal(pl.col(now).ne_missing(pl.col(old)) for now, old in then.items()),
    )


def _rounded(fresh: pl.DataFrame) -> pl.DataFrame:
    """To the seven digits that the files have. DuckDB stores these in a third of the room."""
    return fresh.with_columns(
        cs.ends_with("_m", "_s", "_ms", "_c").round(6), cs.ends_with("_deg").round(5) % 360
    )


def _better_of(stored: pl.DataFrame, fresh: pl.DataFrame, sources: Sources) -> pl.DataFrame:
    """Fresh values, except where a file that has since been deleted gave better ones."""
    columns: dict[str, pl.Series] = {}
    for kind in KINDS:
        keep = _outlives(kind, stored, fresh, sources)
        some = keep.any()
        for name in kind.columns:
            columns[name] = stored[name].zip_with(keep, fresh[name]) if some else fresh[name]
        for name in kind.flags:
            columns[name] = stored[name].fill_null(False) | fresh[name]
    # Where files span the place today, they decide whether it is sheltered.
    columns["sheltered"] = (
        fresh["sheltered"].zip_with(fresh["waves_covered"], columns["sheltered"])
        & columns["source"].is_null()
    )
    return stored.with_columns(**columns)


def _outlives(kind: Kind, stored: pl.DataFrame, fresh: pl.DataFrame, sources: Sources) -> pl.Series:
    """Where the stored values stay: by the order of files, had theirs not been deleted."""
    old, new = stored[kind.source], fresh[kind.source]
    if old.null_count() == len(old):
        return old.is_not_null()
    old_grade, new_grade = stored[kind.grade], fresh[kind.grade]
    first = (old > new) & ~new.is_in(list(sources.arrived))
    outranks = (old_grade > new_grade) | ((old_grade == new_grade) & first)
    deleted = ~old.is_in([file.name for file in sources.files])
    keep = new.is_null() | (deleted & outranks)
    if kind.columns is WAVES:
        # With one file per variable, the partitions' files may go while the total's stays.
        lost_partitions = stored["hs_wind_m"].is_not_null() & fresh["hs_wind_m"].is_null()
        keep |= (old == new) & (old_grade == new_grade) & lost_partitions
        keep &= deleted | ~fresh["sheltered"]
    return keep.fill_null(False) & old.is_not_null()


def wave_products(weather: pl.DataFrame) -> pl.DataFrame:
    """The rows of `wave_products` for whole months of store.weather."""
    time = pl.col("time_utc")
    logged = pl.when(pl.col("source") == LOGGED).then(pl.lit(LOGGED))
    return (
        weather.lazy()
        .filter(pl.col("source").is_not_null())
        .group_by(
            "vessel_id",
            month=time.dt.date().dt.month_start(),
            product=pl.coalesce("product", logged, pl.lit("unnamed")),
        )
        .agg(first_utc=time.min(), last_utc=time.max(), n_samples=pl.len())
        .sort("vessel_id", "first_utc")
        .collect()
    )


def lacks_anemometer() -> pl.Expr:
    """Whether a block has no wind of its own, relative or true."""
    relative, true = (
        (pl.col(f"wind_{frame}_speed_ms") >= 0) & pl.col(f"wind_{frame}_dir_deg").is_not_null()
        for frame in ("rel", "true")
    )
    return ~(relative | true).fill_null(False)


def lacks_thermometer() -> pl.Expr:
    return pl.col("sea_temp_c").is_null()


def has_logged_waves() -> pl.Expr:
    """Whether a block carries a whole sea state of its own."""
    height, period = pl.col("hs_m"), pl.coalesce("tp_s", "tz_s", "tm_s")
    return ((height >= 0) & (period > 0) & pl.col("wave_dir_deg").is_not_null()).fill_null(False)
