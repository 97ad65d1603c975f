"""Waves, wind and depth at scattered points, from any number of files."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from ingest.errors import InputError
from ingest.metocean.catalogue import MetoceanFile, Points
from ingest.metocean.gather import gather, thread_count
from ingest.metocean.opening import refusing, unpacked
from ingest.metocean.sea_state import (
    BIMODAL_M,
    CALM_M,
    PARTITION_COLUMNS,
    TOTAL_COLUMNS,
    sea_state,
)
from ingest.metocean.stencil import Claim, Source, Stencil, by_lattice
from ingest.metocean.variables import NEEDS, kind_of, lacking

_COLUMNS = {
    "waves": TOTAL_COLUMNS + PARTITION_COLUMNS,
    "wind": ("wind_u10_ms", "wind_v10_ms"),
    "depth": ("water_depth_m",),
}


@dataclass(frozen=True)
class _Best:
    """The best values of one kind so far. `rank` is the file's place in sort order, or -1."""

    columns: dict[str, NDArray[np.float64]]
    rank: NDArray[np.int32]
    preliminary: NDArray[np.bool_]
    covered: NDArray[np.bool_]

    @classmethod
    def empty(cls, kind: str, n: int) -> "_Best":
        columns = {name: np.full(n, np.nan) for name in _COLUMNS[kind]}
        return cls(columns, np.full(n, -1, np.int32), np.zeros(n, bool), np.zeros(n, bool))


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
        best = {kind: _Best.empty(kind, len(points.known)) for kind in _COLUMNS}
        damaged: dict[str, str] = {}
        for sources in by_lattice(usable).values():
            damaged |= _sample_lattice(Path(folder), sources, points, names, best)
        if not damaged:
            return _frame(best, names), refused
        refused |= damaged  # again without them: other files may hold the same nodes


def coverage(
    files: Iterable[MetoceanFile], kind: str, points: Points
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Whether files span each point with `kind`, and whether with final data. Reads nothing."""
    covered, final = np.zeros((2, len(points.known)), bool)
    for sources in by_lattice(files).values():
        if not lacking(kind, _roles(sources)):
            stencil = Stencil(sources, points)
            spans, preliminary = _spans(stencil, kind)
            covered[stencil.rows] |= spans
            final[stencil.rows] |= spans & ~preliminary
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


def _sample_lattice(
    folder: Path, sources: list[Source], points: Points, names: list[str], best: dict[str, _Best]
) -> dict[str, str]:
    """Improve `best` from one group of joined files. Returns those that proved damaged."""
    kinds = [kind for kind in _COLUMNS if not lacking(kind, _roles(sources))]
    if not kinds or not len((stencil := Stencil(sources, points)).rows):
        return {}
    roles = sorted(role for role in _roles(sources) if kind_of(role) in kinds)
    nodes, damaged = _read_nodes(folder, stencil, roles)
    if damaged:
        return damaged
    values = _interpolate(stencil, nodes)
    del nodes
    rank_of_source = np.searchsorted(names, [name for name, _ in sources])
    for kind in kinds:
        if kind == "waves":
            _drop_outranked_partitions(stencil, values)
            columns = sea_state(values)
        else:
            columns = {c: values[r[0]] for c, r in zip(_COLUMNS[kind], NEEDS[kind], strict=True)}
        spans, preliminary = _spans(stencil, kind)
        rank = rank_of_source[stencil.supply(NEEDS[kind][0][0]).source]
        held, rows = best[kind], stencil.rows
        held.covered[rows] |= spans
        was_preliminary, held_rank = held.preliminary[rows], held.rank[rows]
        wins = np.where(preliminary == was_preliminary, rank > held_rank, was_preliminary)
        wins |= held_rank < 0
        for name in _COLUMNS[kind][:2]:
            wins &= np.isfinite(columns[name])
        rows = rows[wins]
        held.rank[rows], held.preliminary[rows] = rank[wins], preliminary[wins]
        for name, column in columns.items():
            held.columns[name][rows] = column[wins]
    return {}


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


def _interpolate(stencil: Stencil, nodes: dict[str, NDArray]) -> dict[str, NDArray]:
    """Every role at every point. Directions go as unit vectors, and come back as vectors."""
    interpolate = stencil.interpolator()

    def at_points(role: str) -> NDArray:
        prefix, _, system = role.partition("_")
        values = nodes[role]
        follows_height = prefix != "hs" and f"hs_{system}" in nodes
        if follows_height:
            values = np.where(nodes[f"hs_{system}"] >= CALM_M, values, np.float32("nan"))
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


def _frame(best: dict[str, _Best], names: list[str]) -> pl.DataFrame:
    lookup = pl.Series([None, *names], dtype=pl.String)
    waves, wind, depth = best["waves"], best["wind"], best["depth"]
    lower_m = np.minimum(waves.columns["hs_wind_m"], waves.columns["hs_swell_m"])
    columns = {
        **waves.columns,
        "bimodal": pl.Series(lower_m >= BIMODAL_M).set(pl.Series(waves.rank < 0), None),
        "source": lookup.gather(waves.rank + 1),
        "preliminary": waves.preliminary,
        "waves_covered": waves.covered,
        **depth.columns,
        "depth_source": lookup.gather(depth.rank + 1),
        **wind.columns,
        "wind_source": lookup.gather(wind.rank + 1),
        "wind_preliminary": wind.preliminary,
        "wind_covered": wind.covered,
    }
    return pl.DataFrame(columns, nan_to_null=True).with_columns(
        *(pl.lit(None, pl.String).alias(n) for n in ("current_source",)),
        *(pl.lit(None, pl.Int16).alias(f"{n}_grade") for n in ("current", "sea_temp")),
        *(pl.lit(None, pl.Float64).alias(f"file_current_{n}_ms") for n in ("east", "north")),
        waves_grade=(2 - pl.col("preliminary")).cast(pl.Int16),
        wind_grade=(2 - pl.col("wind_preliminary")).cast(pl.Int16),
        depth_grade=pl.lit(2, pl.Int16),
        file_sea_temp_c=pl.lit(None, pl.Float64),
        sea_temp_source=pl.lit(None, pl.String),
        sea_temp_covered=False,
        product=pl.when(pl.col("source").is_not_null()).then(pl.lit("ERA5")),
        sheltered=False,
        depth_is_fine=False,
    )
