"""Read towing-tank and CFD results, and the table of the ships that they belong to."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import polars as pl

from ingest.errors import InputError
from ingest.ship_files.offsets import read_offsets
from ingest.ship_files.small_tables import read_header, read_table
from rawaves_core.checks import nearest
from rawaves_core.hull import Hull, particulars, wigley_hull
from rawaves_core.ship import Ship
from rawaves_core.transfer.measured import MeasuredTransfer, measured_transfer

# Wide enough for any test; narrow enough to catch knots, metres or newtons in their place.
_LIMITS = {
    "froude": (0, 1.5, "It is U/√(gL), not a speed"),
    "heading_deg": (-180, 360, "It is in degrees, with 180 for head seas"),
    "wave_length_ratio": (0.001, 100, "It is the wave length divided by Lpp"),
    "caw": (-200, 200, "It is R_AW / (ρ g ζa² B²/L), not a force"),
    "heave_ratio": (0, 20, "It is the heave amplitude divided by the wave amplitude"),
    "pitch_ratio": (0, 20, "It is the pitch amplitude in radians divided by k ζa"),
}
_CONDITION = ["froude", "heading_deg", "wave_length_ratio"]
_LOOKALIKES = {
    "heading_deg": {"heading", "angle", "dir", "direction", "beta"},
    "froude": {"froude", "fn", "fr", "speed"},
}
_SHIP_REQUIRED = ["lpp_m", "beam_m", "block_coefficient"]
_SHIP_DRAUGHTS = ["draught_fore_m", "draught_aft_m", "design_draught_m"]
_SHIP_OPTIONAL = [
    "entrance_length_m",
    "run_length_m",
    "gyradius_ratio",
    "prismatic_coefficient",
    "lcb_from_ap_m",
    "ship_type",
]
_WIGLEY = re.compile(r"wigley[-_ ]?(i|ii|iii|iv)", re.IGNORECASE)


@dataclass(frozen=True)
class TankShip:
    """A ship as it was tested. Its design draught is the mean of these two."""

    ship: Ship
    draught_fore_m: float
    draught_aft_m: float


def read_transfer_table(path: Path | str) -> MeasuredTransfer:
    """One ship's `wave_length_ratio` and `caw`, as a transfer function.

    `heading_deg` (else head seas) and `froude` (else any speed) are optional columns.
    """
    header = read_header(path, likely=["wave_length_ratio", "caw"])
    given = [name for name in ("heading_deg", "froude") if name in header]
    table = read_table(path, ["wave_length_ratio", "caw", *given], ["ship"], optional=["ship"])
    _refuse_lookalikes(path, header)
    _check_limits(path, table)
    ships = table.drop_nulls("ship").unique("ship", keep="first", maintain_order=True)
    if ships.height > 1:
        raise InputError(
            f"{path}, row {ships['line'][1]}: the ship is {ships['ship'][1]} here, but "
            f"{ships['ship'][0]} before. A transfer function needs a file with one ship."
        )
    curve = [pl.col(name) for name in given] or [pl.lit(True)]
    alone = table.filter(pl.col("wave_length_ratio").n_unique().over(curve) == 1)
    if not alone.is_empty():
        raise InputError(
            f"{path}, row {alone['line'][0]}: this point's curve has only one wave length, and "
            "needs two. Give all points of a curve exactly the same heading_deg and froude."
        )
    columns = {name: table[name].to_numpy() for name in ["wave_length_ratio", "caw", *given]}
    try:
        return measured_transfer(**columns, name=Path(path).name)
    except ValueError as error:
        raise InputError(f"{path}: {error}.") from error


def read_tank_results(path: Path | str, ships: Sequence[str] | None = None) -> pl.DataFrame:
    """`line, ship, froude, heading_deg, wave_length_ratio, caw`, with headings folded to 0–180.

    If the names of `ships` are given, a row of any other ship is refused.
    """
    return _read_runs(path, ships, ["caw"], [])


def read_tank_motions(path: Path | str, ships: Sequence[str] | None = None) -> pl.DataFrame:
    """Like `read_tank_results`, with `heave_ratio` and `pitch_ratio`; either may be null."""
    table = _read_runs(path, ships, [], ["heave_ratio", "pitch_ratio"])
    if table["heave_ratio"].count() + table["pitch_ratio"].count() == 0:
        raise InputError(f"{path}: there is no value under heave_ratio or pitch_ratio.")
    return table


def read_tank_ships(path: Path | str, hulls: Path | str | None = None) -> dict[str, TankShip]:
    """The ships of a tank table, by `name`, with their offsets from the folder `hulls`.

    A ship's offsets are the file in its `offsets` column; else `<name>.csv`, in any case and if
    need be without the name's last `-suffix`. Journée's Wigley-I to -IV need no file.
    """
    if hulls is not None and not Path(hulls).is_dir():
        raise InputError(f"{hulls}: there is no such folder of hulls.")
    optional = [*_SHIP_DRAUGHTS, *_SHIP_OPTIONAL, "offsets"]
    table = read_table(path, _SHIP_REQUIRED, ["name", "ship_type", "offsets"], optional)
    ships: dict[str, TankShip] = {}
    for row in table.iter_rows(named=True):
        try:
            if row["name"] in ships:
                raise ValueError("this name is used twice; give each loading its own")
            tested = _tank_ship(row)
            hull = _hull(
                row, tested.ship, Path(path).parent, None if hulls is None else Path(hulls)
            )
        except ValueError as error:
            raise InputError(f"{path}, row {row['line']} ({row['name']}): {error}.") from error
        ships[row["name"]] = replace(tested, ship=replace(tested.ship, offsets=hull))
    return ships


def _read_runs(
    path: Path | str, ships: Sequence[str] | None, required: list[str], optional: list[str]
) -> pl.DataFrame:
    table = read_table(path, [*_CONDITION, *required], ["ship"], optional)
    _check_limits(path, table)
    if ships is not None:
        for row in table.filter(~pl.col("ship").is_in(list(ships))).head(1).iter_rows(named=True):
            guess = nearest(row["ship"], ships)
            raise InputError(
                f"{path}, row {row['line']}: the ship {row['ship']} is not in the table of ships. "
                + (f"Is {guess} meant?" if guess else "Add a row for it there.")
            )
    folded = ((pl.col("heading_deg") + 180) % 360 - 180).abs()
    return table.with_columns(folded).select("line", "ship", *_CONDITION, *required, *optional)


def _refuse_lookalikes(path: Path | str, header: list[str]) -> None:
    """A misspelt optional column would be ignored, and its curves averaged into one."""
    for name, words in _LOOKALIKES.items():
        for column in header:
            if name not in header and words & set(column.split("_")):
                raise InputError(
                    f"{path}: there is a column {column} but no {name}. Rename it or delete it."
                )


def _check_limits(path: Path | str, table: pl.DataFrame) -> None:
    for name in [name for name in _LIMITS if name in table.columns]:
        low, high, meaning = _LIMITS[name]
        for row in table.filter(~pl.col(name).is_between(low, high)).head(1).iter_rows(named=True):
            raise InputError(
                f"{path}, row {row['line']}: {name} is {row[name]:g}, outside {low:g} to {high:g}. "
                f"{meaning}."
            )


def _tank_ship(row: dict[str, Any]) -> TankShip:
    fore_m, aft_m, level_m = (row[name] for name in _SHIP_DRAUGHTS)
    if fore_m is None and aft_m is None:
        fore_m = aft_m = level_m
    if fore_m is None or aft_m is None or min(fore_m, aft_m) <= 0:
        raise ValueError("give draught_fore_m and draught_aft_m, or design_draught_m, above 0")
    keys = {name: row[name] for name in _SHIP_REQUIRED + _SHIP_OPTIONAL if row[name] is not None}
    return TankShip(Ship(design_draught_m=(fore_m + aft_m) / 2, **keys), fore_m, aft_m)


def _hull(row: dict[str, Any], ship: Ship, beside: Path, hulls: Path | None) -> Hull | None:
    file = (hulls or beside) / row["offsets"] if row["offsets"] else _hull_file(row["name"], hulls)
    if file is None:
        if model := _WIGLEY.fullmatch(row["name"]):
            full = model[1].upper() in ("I", "II")
            return wigley_hull(ship.lpp_m, ship.beam_m, ship.design_draught_m, full_sections=full)
        return None
    hull = read_offsets(file)
    try:
        beam_m = particulars(hull, ship.design_draught_m, ship.lpp_m)["beam_m"]
    except ValueError as error:
        raise ValueError(f"in {file}, {error}") from error
    if abs(beam_m / ship.beam_m - 1) > 0.05:
        raise ValueError(f"beam_m is {ship.beam_m:g}, but {file} is {beam_m:g} m wide")
    return hull


def _hull_file(name: str, hulls: Path | None) -> Path | None:
    files = {file.name.lower(): file for file in sorted(hulls.iterdir())} if hulls else {}
    stems = name.lower(), name.lower().rsplit("-", 1)[0]
    return next((files[f"{stem}.csv"] for stem in stems if f"{stem}.csv" in files), None)
