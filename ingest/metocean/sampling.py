"""Waves, wind, depth, current and sea temperature at scattered points, from any files."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from ingest.errors import InputError
from ingest.metocean.catalogue import FINE_PER_DEG, MetoceanFile, Points
from ingest.metocean.coast.shelter import RESOLVING_STEP_DEG, Cells, near_land, shelter
from ingest.metocean.gather import gather, thread_count
from ingest.metocean.opening import refusing, unpacked
from ingest.metocean.sea_state import (
    BIMODAL_M,
    CALM_M,
    PARTITION_COLUMNS,
    TOTAL_COLUMNS,
    sea_state,
)
from ingest.metocean.stencil import Claim, Interpolator, Source, Stencil, joinable
from ingest.metocean.variables import NEEDS, kind_of, lacking

FORECAST, PRELIMINARY, FINAL = 0, 1, 2

_COLUMNS = {
    "waves": TOTAL_COLUMNS + PARTITION_COLUMNS,
    "wind": ("wind_u10_ms", "wind_v10_ms"),
    "depth": ("water_depth_m",),
    "current": ("file_current_east_ms", "file_current_north_ms"),
    "sea_temp": ("file_sea_temp_c",),
}
_STOPPED_BY_LAND = ("waves", "current")


@dataclass(frozen=True)
class _Best:
    """The best values of one kind so far: of the highest grade, then of the highest rank.

    `rank` is the file's place in sort order, and `group` that of its joined files; -1 for none.
    """

    columns: dict[str, NDArray[np.float64]]
    grade: NDArray[np.int16]
    rank: NDArray[np.int32]
    group: NDArray[np.int32]
    preliminary: NDArray[np.bool_]
    covered: NDArray[np.bool_]
    sheltered: NDArray[np.bool_]

    @classmethod
    def empty(cls, n: int) -> "_Best":
        grade, (rank, group) = np.full(n, -1, np.int16), np.full((2, n), -1, np.int32)
        return cls({}, grade, rank, group, *np.zeros((3, n), bool))


def sample(
    folder: Path | str,
    files: Iterable[MetoceanFile],
    time: ArrayLike,
    lat: ArrayLike,
    lon: ArrayLike,
) -> tuple[pl.DataFrame, dict[str, str]]:
    """One row per point, and a message for each file whose values prove damaged.

    Interpolation is bilinear over the wet corners and linear in time, and never reaches past
    the data. A point's result depends neither on the other points nor on the order of `files`.
    """
    files = list(files)
    points = Points.of(time, lat, lon)
    refused: dict[str, str] = {}
    while True:
        usable = [file for file in files if file.name not in refused]
        names = sorted(file.name for file in usable)
        best = {kind: _Best.empty(len(points.known)) for kind in _COLUMNS}
        groups = joinable(usable)
        damaged: dict[str, str] = {}
        for group, sources in enumerate(groups):
            damaged |= _sample_group(Path(folder), group, sources, points, names, best)
        if not damaged:
            return _frame(best, names, [sources[0][1].product for sources in groups]), refused
        refused |= damaged  # again without them: other files may hold the same nodes


def coverage(
    files: Iterable[MetoceanFile], kind: str, points: Points
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Whether files span each point with `kind`, and whether with final data. Reads nothing."""
    covered, final = np.zeros((2, len(points.known)), bool)
    for sources in joinable(files):
        if not lacking(kind, _roles(sources)):
            stencil = Stencil(sources, points)
            spans, preliminary = _spans(stencil, kind)
            covered[stencil.rows] |= spans
            final[stencil.rows] |= spans & ~preliminary & (not sources[0][1].forecast)
    return covered, final


def _roles(sources: Sequence[Source]) -> set[str]:
    return {role for _, part in sources for role in part.roles}


def _spans(stencil: Stencil, kind: str) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Whether all needed variables are there, and whether any of them is preliminary."""
    roles = _roles(stencil.sources)
    spans, final = np.ones((2, len(stencil.rows)), bool)
    for options in NEEDS[kind]:
        supplies = [stencil.supply(role) for role in options if role in roles]
        spans &= np.any([supply.covered for supply in supplies], axis=0)
        final &= np.any([supply.covered & ~supply.preliminary for supply in supplies], axis=0)
    return spans, ~final


def _sample_group(
    folder: Path,
    group: int,
    sources: list[Source],
    points: Points,
    names: list[str],
    best: dict[str, _Best],
) -> dict[str, str]:
    """Improve `best` from one group of joined files. Returns those that proved damaged."""
    kinds = [kind for kind in NEEDS if not lacking(kind, _roles(sources))]
    if not kinds or not len((stencil := Stencil(sources, points)).rows):
        return {}
    roles = sorted(role for role in _roles(sources) if kind_of(role) in kinds)
    nodes, damaged = _read_nodes(folder, stencil, roles)
    if damaged:
        return damaged
    leading = {kind: next(role for role in NEEDS[kind][0] if role in roles) for kind in kinds}
    sheltered, cut = np.zeros(len(stencil.rows), bool), None
    if kinds[0] in _STOPPED_BY_LAND:
        sheltered, cut = _shelter(stencil, points, leading[kinds[0]], nodes)
    values = _interpolate(stencil, stencil.interpolator(without=cut), nodes)
    del nodes
    rank_of_source = np.searchsorted(names, [name for name, _ in sources])
    for kind, role in leading.items():
        held, rows = best[kind], stencil.rows
        spans, preliminary = _spans(stencil, kind)
        held.covered[rows] |= spans
        columns, wins = _columns(kind, stencil, values)
        if kind in _STOPPED_BY_LAND:
            held.sheltered[rows] |= sheltered & spans
            wins &= ~sheltered
        if kind == "depth":
            grade = np.full(len(rows), sources[0][1].per_deg)
        else:
            grade = np.where(sources[0][1].forecast, FORECAST, FINAL - preliminary)
        rank = rank_of_source[stencil.supply(role).source]
        wins &= np.where(
            grade == held.grade[rows], rank > held.rank[rows], grade > held.grade[rows]
        )
        rows = rows[wins]
        held.grade[rows], held.rank[rows], held.group[rows] = grade[wins], rank[wins], group
        held.preliminary[rows] = preliminary[wins]
        for name, column in columns.items():
            if name not in held.columns:
                held.columns[name] = np.full(len(points.known), np.nan)
            held.columns[name][rows] = column[wins]
    return {}


def _shelter(
    stencil: Stencil, points: Points, role: str, nodes: dict[str, NDArray]
) -> tuple[NDArray[np.bool_], tuple[NDArray, NDArray]]:
    """Which points are sheltered, and the points and corners that land parts from each other."""
    wet, supply = ~np.isnan(nodes[role]), stencil.supply(role)
    step_deg = stencil.sources[0][1].lat.step_deg()
    doubtful = stencil.count_at_corners(wet) < 4
    knows_land = np.array([part.knows_land for _, part in stencil.sources])
    if role == "hs" and knows_land.any() and step_deg > RESOLVING_STEP_DEG:
        place = points.lat_deg[stencil.rows], points.lon_deg[stencil.rows]
        doubtful |= knows_land[supply.source] & near_land(*place, step_deg)
    which = np.flatnonzero(supply.covered & doubtful)
    rows = stencil.rows[which]
    cells = Cells(points.lat_deg[rows], points.lon_deg[rows], *stencil.corners(which, wet))
    sheltered, cut = np.zeros(len(stencil.rows), bool), np.zeros((0, 4), bool)
    if len(which):
        sheltered[which], cut = shelter(cells, step_deg)
    point, corner = np.nonzero(cut)
    return sheltered, (which[point], corner)


def _columns(
    kind: str, stencil: Stencil, values: dict[str, NDArray]
) -> tuple[dict[str, NDArray], NDArray[np.bool_]]:
    """The columns of a kind at the stencil's points, and where they are an answer."""
    if kind == "waves":
        _drop_outranked_partitions(stencil, values)
        columns = sea_state(values)
    elif kind == "depth" and "elevation" in values:
        # On a fine chart's land no depth is known: a coarser chart would give the open sea's.
        depth_m = -values["elevation"]
        return {"water_depth_m": np.where(depth_m > 0, depth_m, np.nan)}, np.isfinite(depth_m)
    else:
        columns = {c: values[r[0]] for c, r in zip(_COLUMNS[kind], NEEDS[kind], strict=True)}
    return columns, np.all([np.isfinite(columns[name]) for name in _COLUMNS[kind][:2]], axis=0)


def _read_nodes(
    folder: Path, stencil: Stencil, roles: list[str]
) -> tuple[dict[str, NDArray], dict[str, str]]:
    """Every role at every node, NaN where no file has it, and the files that failed."""
    nodes = {role: np.full(stencil.n_nodes, np.nan, np.float32) for role in roles}
    claims: dict[int, tuple[Claim, list[str]]] = {}
    for role in roles:
        for claim in stencil.supply(role).claims:
            claims.setdefault(id(claim), (claim, []))[1].append(role)
    work = defaultdict(list)
    for claim, claimed in claims.values():
        name, part = stencil.sources[claim.source]
        work[name, part.member].append((part, claim, [f for f in part.fields if f.role in claimed]))
    damaged = {}
    for (name, member), jobs in work.items():
        try:
            with refusing(name), unpacked(folder / name, member) as path:
                for part, claim, fields in jobs:
                    found = gather(path, part, fields, claim.indices)
                    for field, values in zip(fields, found, strict=True):
                        nodes[field.role][claim.nodes] = values
        except InputError as error:
            damaged[name] = str(error)
    return nodes, damaged


def _interpolate(
    stencil: Stencil, interpolate: Interpolator, nodes: dict[str, NDArray]
) -> dict[str, NDArray]:
    """Every role at every point. Directions go as unit vectors, and come back as vectors."""

    def at_points(role: str) -> NDArray:
        prefix, _, system = role.partition("_")
        values = nodes[role]
        follows_height = prefix != "hs" and f"hs_{system}" in nodes
        if follows_height:
            values = np.where(nodes[f"hs_{system}"] >= CALM_M, values, np.float32("nan"))
        elif prefix == "hs" and f"tp_{system}" in nodes:
            # WAVEWATCH III, known by these peak periods, leaves out a partition without energy.
            values = np.where(np.isnan(values), 0 * nodes["hs"], values)
        if prefix == "dir":
            angle = np.radians(values)
            north, east = (
                interpolate(component(angle), either_time=follows_height)
                for component in (np.cos, np.sin)
            )
            result = north + 1j * east
        else:
            result = interpolate(values, either_time=follows_height)
        result[~stencil.supply(role).covered] = np.nan
        return result

    with ThreadPoolExecutor(min(thread_count(), 4)) as pool:
        return dict(zip(nodes, pool.map(at_points, nodes), strict=True))


def _drop_outranked_partitions(stencil: Stencil, values: dict[str, NDArray]) -> None:
    """Partitions do not outlive the total of their own file: they would describe another sea."""
    if "hs_wind" in values:
        has_total = np.array(["hs" in part.roles for _, part in stencil.sources])
        source = stencil.supply("hs_wind").source
        values["hs_wind"][has_total[source] & (source != stencil.supply("hs").source)] = np.nan


def _frame(best: dict[str, _Best], names: list[str], products: list[str]) -> pl.DataFrame:
    waves, lookup = best["waves"], pl.Series([None, *names], dtype=pl.String)
    n = len(waves.rank)
    columns: dict[str, NDArray | pl.Series] = {}
    for kind, held in best.items():
        for name in _COLUMNS[kind]:
            columns[name] = held.columns.get(name, pl.Series(dtype=pl.Float64).clear(n))
        prefix = "" if kind == "waves" else f"{kind}_"
        source, grade = lookup.clear(n), pl.Series(dtype=pl.Int16).clear(n)
        if held.columns:
            source, grade = lookup.gather(held.rank + 1), pl.Series(held.grade)
            grade = grade.zip_with(grade >= 0, grade.clear(n))
        columns[f"{prefix}source"], columns[f"{kind}_grade"] = source, grade
        if kind in ("waves", "wind"):
            columns[f"{prefix}preliminary"] = held.preliminary
        if kind in ("waves", "wind", "sea_temp"):
            columns[f"{kind}_covered"] = held.covered
    both = (pl.col("hs_wind_m") >= BIMODAL_M) & (pl.col("hs_swell_m") >= BIMODAL_M)
    return pl.DataFrame(columns, nan_to_null=True).with_columns(
        bimodal=pl.when(pl.col("source").is_not_null()).then(both.fill_null(False)),
        product=pl.Series([None, *products], dtype=pl.String).gather(waves.group + 1),
        sheltered=pl.Series(waves.sheltered & (waves.rank < 0)),
        depth_is_fine=(pl.col("depth_grade") >= FINE_PER_DEG).fill_null(False),
    )
