"""Score rawaves on simulated ships, and print the tables of docs/validation.md."""

import argparse
import logging
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import polars as pl

from benchmarks.ships import fleets, forecasts, scores, tables
from benchmarks.ships.lives import LIVES

_PARTS = {
    "hulls": (scores.hulls, tables.of_hulls, tables.of_samples),
    "trends": (scores.trends, tables.of_trends),
    "voyages": (scores.voyages, tables.of_voyages),
    "forecasts": (forecasts.forecasts, tables.of_forecasts),
}


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ships", description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, help="how many (default 10)")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--lives", nargs="+", choices=LIVES, default=list(LIVES), metavar="LIFE")
    parser.add_argument("--only", choices=_PARTS, action="append", help="default: all")
    parser.add_argument("--ubc", type=Path, help="out_3.xlsx of frahlg/UBC-NAME, to foretell too")
    parser.add_argument(
        "--home",
        type=Path,
        default=Path(tempfile.gettempdir(), "rawaves-ships"),
        help="where the fleet folders and each ship's scores (CSV) are kept",
    )
    parser.add_argument(
        "--keep", action="store_true", help="use the fleet folders and results that are there"
    )
    return parser.parse_args()


def main() -> None:
    arguments = parse()
    logging.getLogger("rawaves").setLevel(logging.ERROR)

    def made(name: str, write: Callable[[Path], Path]) -> Path:
        folder = arguments.home / name
        if not (arguments.keep and (folder / "fleet.toml").exists()):
            write(folder)
        return folder if (folder / "rawaves.duckdb").exists() else fleets.run(folder)

    @cache
    def fleet(seed: int, cut: bool) -> Path:
        write = partial(fleets.write_fleet, seed=seed, lives=arguments.lives)
        if cut:
            write = partial(write, misjoined=forecasts.MISJOINED, held_back=forecasts.HELD_BACK)
        return made(f"{'cut' if cut else 'seed'}_{seed}", write)

    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    for part in arguments.only or _PARTS:
        score, *shown = _PARTS[part]
        by_seed = [score(fleet(s, part == "forecasts")).with_columns(seed=s) for s in seeds]
        found = pl.concat(by_seed, how="vertical_relaxed")
        found.write_csv(arguments.home / f"{part}.csv", float_precision=2)
        for table in shown:
            print(tables.markdown(table(found)), flush=True)
    if arguments.ubc:
        folder = made("ubc", partial(forecasts.write_ubc, workbook=arguments.ubc))
        print(tables.markdown(forecasts.forecasts(folder, every="1h")))


if __name__ == "__main__":
    main()
