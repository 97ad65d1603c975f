"""Fleet folders of simulated ships, with their truth in `truth/`, and their run."""

import json
import shutil
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from unittest import mock

import duckdb
import polars as pl

from benchmarks.ships.lives import DAYS, LIVES
from benchmarks.ships.physics import DESIGNS
from benchmarks.ships.sailing import History, live
from benchmarks.ships.sensors import logged
from benchmarks.ships.truth import truth
from pipelines.nightly.run import run_fleet

_TOLD = (
    *("ship_type", "lpp_m", "beam_m", "design_draught_m", "block_coefficient"),
    *("mcr_kw", "sfoc_g_kwh"),
)


def write_fleet(
    folder: Path,
    seed: int,
    lives: Iterable[str] = LIVES,
    *,
    misjoined: float = 0.0,
    held_back: float = 0.0,
) -> Path:
    """One ship for each life, named after it. What the folder held before is deleted.

    The last share `held_back` of each log goes to `unseen/`, which a run does not read.
    """
    shutil.rmtree(folder, ignore_errors=True)
    for name in ("telemetry", "truth", "unseen"):
        (folder / name).mkdir(parents=True)
    vessels, classes, frames = [], set(), defaultdict(list)
    for name in lives:
        history, rng = live(name, seed)
        log = logged(history, rng, misjoined)
        seen = pl.Series(history.rows["day"] < round((1 - held_back) * DAYS))
        for place, rows in (("telemetry", seen), ("unseen", ~seen)):
            if rows.any():
                log.filter(rows, "logged").drop("logged", "sound").write_csv(
                    folder / place / f"{name}.csv", datetime_format="%Y-%m-%d %H:%M"
                )
        for table, frame in truth(history, log).items():
            frames[table].append(frame.select(pl.lit(name).alias("vessel_id"), pl.all()))
        vessels += _vessel(name, history)
        classes.add(history.class_id)
    for table, parts in frames.items():
        pl.concat(parts).write_parquet(folder / "truth" / f"{table}.parquet")
    lines = ["simulated = true"]
    for class_id in sorted(classes):
        design = asdict(DESIGNS[class_id])
        lines += [f"\n[classes.{class_id}]", *(f"{k} = {json.dumps(design[k])}" for k in _TOLD)]
    (folder / "fleet.toml").write_text("\n".join([*lines, *vessels, ""]), encoding="utf-8")
    return folder


def _vessel(name: str, history: History) -> list[str]:
    events = {"dry_dockings": [history.first_day]}
    if history.life.stay and history.life.stay.listed and history.stay_ends:
        events.setdefault(history.life.stay.listed, []).append(history.stay_ends)
    return [
        f"\n[vessels.{name}]",
        f'class = "{history.class_id}"',
        f'files = "telemetry/{name}.csv"',
        *(f"{key} = [{', '.join(map(str, days))}]" for key, days in events.items()),
    ]


def run(folder: Path) -> Path:
    """The steps of `rawaves run --offline`, but for the pages."""
    with mock.patch("pipelines.nightly.reports.write_reports"):
        summary = run_fleet(folder, offline=True)
    if summary.exit_status:
        raise RuntimeError(f"The run of {folder} refused something: {summary}")
    return folder


@contextmanager
def results(folder: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """The run's database, with the truth as `true_ships`, `true_days` and so on."""
    with duckdb.connect(folder / "rawaves.duckdb", read_only=True) as con:
        for path in (folder / "truth").glob("*.parquet"):
            con.register(f"true_{path.stem}", pl.read_parquet(path))
        yield con
