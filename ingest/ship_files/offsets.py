"""Read a table of offsets."""

from pathlib import Path

import polars as pl

from ingest.errors import InputError
from ingest.ship_files.small_tables import read_table
from rawaves_core.hull import Hull

# A flat bottom, a deck and a step or two; more means that two sections share one x_m.
_MAX_REPEATED_HEIGHTS = 4


def read_offsets(path: Path | str) -> Hull:
    """A hull from a CSV of `x_m`, `z_m`, `y_m`, one point to a row and in any order.

    `x_m` runs forward from the aft perpendicular, `z_m` up from the baseline, and `y_m` is the
    half-breadth. Raises InputError with the row and the cause.
    """
    points = read_table(Path(path), numeric=["x_m", "z_m", "y_m"])
    for row in points.filter(pl.col("y_m") < 0).head(1).iter_rows(named=True):
        raise InputError(
            f"{path}, row {row['line']}: y_m is {row['y_m']:g}, but a half-breadth cannot be "
            "negative. Give one side of the hull only."
        )
    _check_stations(path, points)
    try:
        return Hull(points["x_m"], points["z_m"], points["y_m"])
    except ValueError as error:
        raise InputError(f"{path}: {error}.") from error


def _check_stations(path: Path | str, points: pl.DataFrame) -> None:
    distinct = points.unique(["x_m", "z_m", "y_m"], keep="first", maintain_order=True)
    stations = distinct.partition_by("x_m")
    ends_m = (distinct["x_m"].min(), distinct["x_m"].max())
    for station in stations:
        x_m = station["x_m"][0]
        # A single point is a stem or stern at either end; in between it would pinch the hull.
        if station["z_m"].n_unique() == 1 and x_m not in ends_m:
            raise InputError(
                f"{path}, row {station['line'][0]}: the station at x_m = {x_m:g} has only one "
                "height. All points of a station need exactly the same x_m."
            )
        repeats = station.filter(~pl.col("z_m").is_first_distinct())
        if repeats["z_m"].n_unique() > _MAX_REPEATED_HEIGHTS:
            raise InputError(
                f"{path}, row {repeats['line'][-1]}: the station at x_m = {x_m:g} has a second "
                f"y_m at {repeats['z_m'].n_unique()} of its heights. Two stations may have the "
                "same x_m; tunnels and twin hulls cannot be described."
            )
