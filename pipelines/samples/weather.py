"""Waves, wind and depth for a month's samples: from the files, and from what is stored."""

from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path

import polars as pl
import polars.selectors as cs

from ingest.metocean import MetoceanFile, sample
from pipelines.samples.extent import coordinates, covered
from rawaves_core.seaway.spectra import zero_crossing_period

LOGGED = "log"
PLACE = ["vessel_id", "time_utc", "lat_deg", "lon_deg", "mean_s"]
WAVES = [
    *("hs_m", "tp_s", "tz_s", "wave_dir_deg", "hs_wind_m", "tp_wind_s", "dir_wind_deg"),
    *("hs_swell_m", "tp_swell_s", "dir_swell_deg", "bimodal", "source", "preliminary"),
]
WIND = ["wind_u10_ms", "wind_v10_ms", "wind_source", "wind_preliminary"]
DEPTH = ["water_depth_m", "depth_source"]
_COVERED = ["waves_covered", "wind_covered"]
FOUND = [*WAVES, *WIND, *DEPTH, *_COVERED]

# A block that gains a few rows moves by a mile or two, a small part of a 30-mile ERA5 cell.
_SAME_PLACE_DEG = 0.05


@dataclass(frozen=True)
class Sources:
    """The month's metocean files, which of them are new, and the vessels to look up afresh."""

    folder: Path
    files: tuple[MetoceanFile, ...]
    changed: frozenset[str]
    afresh: frozenset[str]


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
        present = [file.name for file in sources.files]
        answered = _better_of(weather.filter(due), _rounded(fresh), present)
        weather = answered if due.all() else weather.filter(~due).merge_sorted(answered, "row")
    weather = _with_logged_waves(weather.drop("row"), samples)
    return weather.hstack(samples.select(wants_wind=lacks_anemometer()))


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
        cs.ends_with("_m", "_s", "_ms").round(6), cs.ends_with("_deg").round(5) % 360
    )


def _better_of(stored: pl.DataFrame, fresh: pl.DataFrame, present: list[str]) -> pl.DataFrame:
    """Fresh values, except where a file that has since been deleted gave better ones."""
    both = stored.hstack(fresh.select(pl.col(FOUND).name.prefix("new_")))

    def outranks(source: str, preliminary: str | None) -> pl.Expr:
        later_name = pl.col(source) > pl.col(f"new_{source}")
        if preliminary is None:
            return later_name
        old, new = pl.col(preliminary), pl.col(f"new_{preliminary}")
        return (new & ~old) | (old.eq_missing(new) & later_name)

    def keep(source: str, preliminary: str | None = None) -> pl.Expr:
        deleted = ~pl.col(source).is_in(present)
        return pl.col(f"new_{source}").is_null() | (deleted & outranks(source, preliminary))

    # With one file per variable, the partitions' files may go while the total's stays.
    lost_partitions = (
        (pl.col("source") == pl.col("new_source"))
        & (pl.col("preliminary") == pl.col("new_preliminary"))
        & pl.col("hs_wind_m").is_not_null()
        & pl.col("new_hs_wind_m").is_null()
    )
    groups = {
        "keep_waves": (WAVES, keep("source", "preliminary") | lost_partitions),
        "keep_wind": (WIND, keep("wind_source", "wind_preliminary")),
        "keep_depth": (DEPTH, keep("depth_source")),
    }
    both = both.with_columns(rule.alias(flag) for flag, (_, rule) in groups.items())
    return both.with_columns(
        *(
            pl.when(flag).then(pl.col(name)).otherwise(pl.col(f"new_{name}"))
            for flag, (names, _) in groups.items()
            for name in names
        ),
        *(pl.col(name).fill_null(False) | pl.col(f"new_{name}") for name in _COVERED),
    ).select(stored.columns)


def lacks_anemometer() -> pl.Expr:
    return (pl.col("wind_rel_speed_ms") < 0).fill_null(True) | pl.col("wind_rel_dir_deg").is_null()


def has_logged_waves() -> pl.Expr:
    """Whether a block carries a whole sea state of its own."""
    height, period = pl.col("hs_m"), pl.col("tp_s")
    return ((height >= 0) & (period > 0) & pl.col("wave_dir_deg").is_not_null()).fill_null(False)


def _with_logged_waves(weather: pl.DataFrame, samples: pl.DataFrame) -> pl.DataFrame:
    """Where no file has waves, take those that a vendor joined to the log."""
    use = weather["hs_m"].is_null() & samples.select(has_logged_waves()).to_series()
    if not use.any():
        return weather
    logged = samples.select(pl.when(use).then(pl.col("hs_m", "tp_s", "wave_dir_deg")))
    tz_s = zero_crossing_period(logged["tp_s"].to_numpy(), logged["hs_m"].to_numpy())
    logged = logged.with_columns(
        tz_s=pl.Series(tz_s).fill_nan(None), bimodal=False, source=pl.lit(LOGGED), preliminary=False
    )
    return weather.with_columns(column.zip_with(use, weather[column.name]) for column in logged)
