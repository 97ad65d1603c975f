"""From the samples that lack weather to a short list of requests."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import polars as pl

from ingest.cds import boxes
from ingest.cds.request import GRID_DEG, OPTIONAL, STEP_H, VARIABLES, Patch, Request, fields_per_day
from ingest.cds.settings import Era5Settings
from ingest.metocean.catalogue import MetoceanFile, Part, Points
from ingest.metocean.lattice import Lattice, Ruler
from ingest.metocean.sampling import coverage

FIRST_HOUR = datetime(1940, 1, 1)
MAX_FILE_BYTES = 2e9
_CELL_DEG = 0.5
_PATCH_DEG = 5

Wanted = dict[str, pl.DataFrame]

_TIME, _LAT, _LON = pl.col("time_utc"), pl.col("lat_deg"), pl.col("lon_deg")


def coarsen(needs: pl.DataFrame) -> pl.DataFrame:
    """One row per kind, time step and grid cell, which is all that a plan tells apart.

    `needs` has time_utc, lat_deg, lon_deg, a flag for each kind that is wanted (waves, wind,
    sea_temp), and the flag preliminary: what is stored for that sample is ERA5T.
    """
    flags = [
        (pl.col(name).fill_null(False) if name in needs.columns else pl.lit(False)).alias(name)
        for name in (*VARIABLES, "preliminary")
    ]
    rows = needs.filter(_TIME.is_not_null(), _LAT.abs() <= 90, _LON.is_finite()).with_columns(flags)
    place = (_TIME.cast(pl.Datetime("us")), _LAT.cast(pl.Float64), _LON.cast(pl.Float64))
    return pl.concat(
        rows.filter(kind)
        .select(*place, "preliminary")
        .filter(pl.struct(*_centred(kind), "preliminary").is_first_distinct())
        .with_columns(**{name: pl.lit(name == kind) for name in VARIABLES})
        for kind in VARIABLES
    )


def _centred(kind: str) -> list[pl.Expr]:
    """The middle of a row's time step and cell. On a step or on a grid line it stays where it
    is, for there it needs nothing from the far side."""
    cell_deg, step = GRID_DEG[kind], timedelta(hours=STEP_H[kind])

    def middle(degrees: pl.Expr) -> pl.Expr:
        return ((degrees / cell_deg).floor() + (degrees / cell_deg).ceil()) * (cell_deg / 2)

    start = _TIME.dt.truncate(step)
    time = pl.when(start.eq(_TIME)).then(start).otherwise(start + step / 2)
    return [time, middle(_LAT), (middle(_LON) + 180) % 360 - 180]


def plan(
    needs: pl.DataFrame, files: Iterable[MetoceanFile], settings: Era5Settings, now: datetime
) -> list[Request]:
    """The requests for what `needs` lacks, `files` do not hold, and ERA5 has by `now` (UTC)."""
    return requests_for(missing(needs, files, settings, now), settings)


def missing(
    needs: pl.DataFrame, files: Iterable[MetoceanFile], settings: Era5Settings, now: datetime
) -> Wanted:
    """Per kind, the hours and cells to fetch from any source: time_utc, the cell's middle as
    lat_deg and lon_deg, and `refresh` where only final data would be news. A flag for each of
    `corners` is false if that node is on disk, as at the edge of a store's finished chunk."""
    if now.tzinfo:
        now = now.astimezone(UTC).replace(tzinfo=None)
    # Only whole days: a request that reaches past ERA5's last hour is cut short without a word.
    horizon = now - timedelta(days=settings.delay_days) + timedelta(hours=1)
    end = datetime(horizon.year, horizon.month, horizon.day)
    needs = coarsen(needs).filter(_TIME.is_between(FIRST_HOUR, end, closed="left"))
    files = list(files)
    wanted = {}
    for kind in VARIABLES:
        may_refresh = _TIME.lt(final_until(now)) & pl.lit(kind != OPTIONAL)
        months = needs.filter(kind).group_by(_TIME.dt.truncate("1mo").alias("month"))
        if hours := [_missing_hours(kind, rows, files, bool(settings.zarr)) for _, rows in months]:
            wanted[kind] = pl.concat(hours).filter(_TIME.lt(end), ~pl.col("refresh") | may_refresh)
    return {kind: hours for kind, hours in wanted.items() if hours.height}


def final_until(now: datetime) -> datetime:
    """Final data follow ERA5T after two to three months: January is taken to be final from
    10 April. This is the start of the first month that is not."""
    earlier = now - timedelta(days=9)
    year, month = divmod(12 * earlier.year + earlier.month - 3, 12)
    return datetime(year, month + 1, 1)


def requests_for(wanted: Wanted, settings: Era5Settings) -> list[Request]:
    """The requests that bring what `missing` lists."""
    requests = []
    month = pl.col("day").dt.truncate("1mo").alias("month")
    for kind, hours in wanted.items():
        for (refresh, _), patches in _patches(hours).group_by("refresh", month):
            requests += _requests(kind, patches, bool(refresh), settings)
    return sorted(requests, key=lambda r: (r.days, r.kind, r.area, r.refresh))


def _points(rows: pl.DataFrame) -> Points:
    return Points.of(*(rows[name].to_numpy() for name in ("time_utc", "lat_deg", "lon_deg")))


def _missing_hours(
    kind: str, rows: pl.DataFrame, files: Sequence[MetoceanFile], by_corner: bool
) -> pl.DataFrame:
    """The time steps on either side of each sample that have to be asked for."""
    first, last = rows.select(first=_TIME.min(), last=_TIME.max()).row(0)
    files = [f for f in files if not (f.start and f.end) or (f.start <= last and first <= f.end)]
    # Only ERA5T waits for final data. A forecast is replaced as soon as there is ERA5 at all.
    points = _points(rows)
    covered, final = map(pl.Series, coverage(files, kind, points))
    era5 = _with_parts(files, lambda part: part.product == "ERA5")
    if era5 != files and not covered.equals(final):
        covered = pl.Series(coverage(era5, kind, points)[0])
    rows = rows.select(*_centred(kind), refresh=pl.col("preliminary") | covered).filter(~final)
    step = timedelta(hours=STEP_H[kind])
    hours = pl.concat(
        rows.select((_TIME + shift).dt.truncate(step), _LAT, _LON, "refresh")
        for shift in (0 * step, step / 2)
    ).unique()
    # An hour on disk serves only if the download will join it, on ERA5's own grid.
    per_circle = round(360 / GRID_DEG[kind])
    native = Lattice("ERA5", Ruler(False, per_circle), Ruler(True, per_circle), step.seconds, 0)
    joinable = _with_parts(files, lambda part: part.lattice == native)

    def lacks(at: pl.DataFrame) -> pl.Series:
        covered, final = map(pl.Series, coverage(joinable, kind, _points(at)))
        return ~final & (at["refresh"] | ~covered)

    hours = hours.filter(lacks(hours))
    return hours.with_columns(
        (lacks(hours.with_columns(corner)) if by_corner else pl.lit(True)).alias(name)
        for name, corner in corners(kind).items()
    )


def corners(kind: str) -> dict[str, tuple[pl.Expr, pl.Expr]]:
    """The latitude and longitude of each corner of the cells that `missing` lists."""
    size = GRID_DEG[kind]
    lat, lon = _LAT / size, _LON / size
    return {
        f"{side}_{end}": (row * size, column * size)
        for side, row in (("south", lat.floor()), ("north", lat.ceil()))
        for end, column in (("west", lon.floor()), ("east", lon.ceil()))
    }


def _with_parts(files: Iterable[MetoceanFile], keeps: Callable[[Part], bool]) -> list[MetoceanFile]:
    return [replace(file, parts=tuple(filter(keeps, file.parts))) for file in files]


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
