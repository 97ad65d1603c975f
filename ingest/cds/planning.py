"""From the samples that lack weather to a short list of requests."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import polars as pl

from ingest.cds import boxes
from ingest.cds.request import GRID_DEG, VARIABLES, Patch, Request, fields_per_day
from ingest.cds.settings import Era5Settings
from ingest.metocean.catalogue import MetoceanFile, Points
from ingest.metocean.lattice import Lattice, Ruler
from ingest.metocean.sampling import coverage

FIRST_HOUR = datetime(1940, 1, 1)
MAX_FILE_BYTES = 2e9
# Final data follow ERA5T after two to three months: January is asked for again from 10 April.
_FINAL_AFTER = "3mo9d"
_CELL_DEG = 0.5
_PATCH_DEG = 5

_TIME, _LAT, _LON = pl.col("time_utc"), pl.col("lat_deg"), pl.col("lon_deg")


def coarsen(needs: pl.DataFrame) -> pl.DataFrame:
    """One row per hour, 0.5° cell and set of flags, which is all that a plan tells apart."""
    flags = ("waves", "wind", "preliminary")
    rows = needs.filter(_TIME.is_not_null(), _LAT.abs() <= 90, _LON.is_finite()).select(
        _TIME.cast(pl.Datetime("us")), _LAT, _LON, pl.col(flags).fill_null(False)
    )
    is_first = pl.struct(*_centred(), *flags).is_first_distinct()
    return rows.filter(pl.col("waves") | pl.col("wind"), is_first)


def _centred() -> list[pl.Expr]:
    """The middle of a row's hour and cell. On the hour or on a grid line it stays where it is,
    for there it needs nothing from the far side."""

    def middle(degrees: pl.Expr) -> pl.Expr:
        return ((degrees / _CELL_DEG).floor() + (degrees / _CELL_DEG).ceil()) * (_CELL_DEG / 2)

    hour = _TIME.dt.truncate("1h")
    time = pl.when(hour.eq(_TIME)).then(hour).otherwise(hour + timedelta(minutes=30))
    return [time, middle(_LAT), (middle(_LON) + 180) % 360 - 180]


def plan(
    needs: pl.DataFrame, files: Iterable[MetoceanFile], settings: Era5Settings, now: datetime
) -> list[Request]:
    """The requests for what `needs` lacks, `files` do not hold, and ERA5 has by `now` (UTC).

    `needs` has time_utc, lat_deg, lon_deg, and the flags waves, wind and preliminary (what is
    stored for that sample is ERA5T).
    """
    if now.tzinfo:
        now = now.astimezone(UTC).replace(tzinfo=None)
    # Only whole days: a request that reaches past ERA5's last hour is cut short without a word.
    horizon = now - timedelta(days=settings.delay_days) + timedelta(hours=1)
    end = datetime(horizon.year, horizon.month, horizon.day)
    needs = coarsen(needs).filter(_TIME.is_between(FIRST_HOUR, end, closed="left"))
    files = list(files)
    requests = []
    for kind in VARIABLES:
        months = needs.filter(kind).group_by(_TIME.dt.truncate("1mo").alias("month"))
        missing = [_missing_hours(kind, rows, files) for _, rows in months]
        if not missing:
            continue
        is_final_due = _TIME.dt.truncate("1mo").dt.offset_by(_FINAL_AFTER) <= now
        wanted = pl.concat(missing).filter(_TIME.lt(end), ~pl.col("refresh") | is_final_due)
        month = pl.col("day").dt.truncate("1mo").alias("month")
        for (refresh, _), patches in _patches(wanted).group_by("refresh", month):
            requests += _requests(kind, patches, bool(refresh), settings)
    return sorted(requests, key=lambda r: (r.days, r.kind, r.area, r.refresh))


def _points(rows: pl.DataFrame) -> Points:
    return Points.of(*(rows[name].to_numpy() for name in ("time_utc", "lat_deg", "lon_deg")))


def _missing_hours(kind: str, rows: pl.DataFrame, files: Sequence[MetoceanFile]) -> pl.DataFrame:
    """The full hours on either side of each sample that have to be asked for."""
    first, last = rows.select(first=_TIME.min(), last=_TIME.max()).row(0)
    files = [f for f in files if not (f.start and f.end) or (f.start <= last and first <= f.end)]
    covered, final = map(pl.Series, coverage(files, kind, _points(rows)))
    rows = rows.select(*_centred(), refresh=pl.col("preliminary") | covered).filter(~final)
    hours = pl.concat(
        rows.select((_TIME + timedelta(minutes=shift)).dt.truncate("1h"), _LAT, _LON, "refresh")
        for shift in (0, 30)
    ).unique()
    # An hour on disk serves only if the download will join it, on ERA5's own grid.
    per_circle = round(360 / GRID_DEG[kind])
    native = Lattice("ERA5", Ruler(False, per_circle), Ruler(True, per_circle), 3600, 0)
    joinable = [
        replace(file, parts=tuple(part for part in file.parts if part.lattice == native))
        for file in files
    ]
    covered, final = map(pl.Series, coverage(joinable, kind, _points(hours)))
    return hours.filter(~final & (hours["refresh"] | ~covered))


def _patches(hours: pl.DataFrame) -> pl.DataFrame:
    """Per day and 5° square, the box of whole grid cells around what is missing."""
    cells = hours.select(
        "refresh",
        day=_TIME.dt.date(),
        south=((_LAT / _CELL_DEG).floor() * _CELL_DEG).clip(upper_bound=90 - _CELL_DEG),
        west=(_LON / _CELL_DEG).floor() * _CELL_DEG,
    )
    square = (pl.col("south", "west") // _PATCH_DEG).name.prefix("square_")
    return cells.group_by("refresh", "day", square).agg(
        pl.col("south", "west").min() + 0.0,
        north=pl.col("south").max() + _CELL_DEG,
        east=pl.col("west").max() + _CELL_DEG,
    )


def _requests(
    kind: str, patches: pl.DataFrame, refresh: bool, settings: Era5Settings
) -> list[Request]:
    table = patches.select(Patch._fields).sort(Patch._fields)
    rows: list[tuple[date, float, float, float, float]] = table.rows()
    requests = []
    for chosen in boxes.group(kind, table.with_columns(pl.col("day").dt.day()).to_numpy()):
        whole = Request.around(kind, [Patch(*rows[n]) for n in chosen], refresh)
        most_days = min(
            settings.max_fields // fields_per_day(kind),
            int(MAX_FILE_BYTES * len(whole.days) / whole.estimated_bytes),
        )
        pieces = -(-len(whole.days) // most_days)
        requests += whole.on_days(-(-len(whole.days) // pieces))
    return requests
