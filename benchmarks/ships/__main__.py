"""Score rawaves on simulated ships, and print the tables of docs/validation.md."""

import argparse
import tempfile
from pathlib import Path

import polars as pl

from benchmarks.ships import fleets, scores, tables
from benchmarks.ships.lives import LIVES

_PARTS = ("hulls", "voyages")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ships", description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, help="how many (default 10)")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--lives", nargs="+", choices=LIVES, default=list(LIVES), metavar="LIFE")
    parser.add_argument("--only", choices=_PARTS, action="append", help="default: all")
    parser.add_argument(
        "--home",
        type=Path,
        default=Path(tempfile.gettempdir(), "rawaves-ships"),
        help="where the fleet folders and each ship's scores (CSV) are kept",
    )
    parser.add_argument(
        "--keep", action="store_true", help="score the fleet folders that are there, as they are"
    )
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    folders = {seed: arguments.home / f"seed_{seed}" for seed in seeds}
    for seed, folder in folders.items():
        if not (arguments.keep and (folder / "rawaves.duckdb").exists()):
            fleets.run(fleets.write_fleet(folder, seed, arguments.lives))
    for part in arguments.only or _PARTS:
        score = {"hulls": scores.hulls, "voyages": scores.voyages}[part]
        found = pl.concat(score(f).with_columns(seed=seed) for seed, f in folders.items())
        found.write_csv(arguments.home / f"{part}.csv", float_precision=2)
        shown = (tables.of_hulls, tables.of_samples) if part == "hulls" else (tables.of_voyages,)
        for table in shown:
            print(tables.markdown(table(found)))


if __name__ == "__main__":
    main()
