"""Print the table of docs/speed.md with measured values: python -m benchmarks."""

import argparse
import tempfile
from pathlib import Path

from benchmarks import fleet, grib, kernel, logs, prediction

_SMALL = {"kernel": kernel, "logs": logs, "grib": grib, "predict": prediction}
_PARTS = (*_SMALL, "month", "study")


def print_table(header: list[str], rows: list[list[str]]) -> None:
    for cells in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(cells), "|")
    print()


def print_stages(runs: dict[str, fleet.Process]) -> None:
    shares = {}
    for name, process in runs.items():
        rest = {"start-up and Prefect": process.seconds - process.stages.total()}
        shares[name] = {k: s / process.seconds for k, s in (dict(process.stages) | rest).items()}
    stages = dict.fromkeys(k for parts in shares.values() for k, v in parts.items() if v >= 0.005)
    rows = [
        [stage, *(f"{parts.get(stage, 0):.0%}" for parts in shares.values())] for stage in stages
    ]
    print_table(["Step", *runs], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=_PARTS, action="append", help="default: all")
    parser.add_argument(
        "--home",
        type=Path,
        default=Path(tempfile.gettempdir(), "rawaves-benchmarks"),
        help="where the workloads are kept for the next time (needs 20 GB)",
    )
    arguments = parser.parse_args()
    rows, runs = [], {}
    for part in arguments.only or _PARTS:
        if part in _SMALL:
            rows += _SMALL[part].measure()
        else:
            measure = {"month": fleet.measure_month, "study": fleet.measure_study}[part]
            found, processes = measure(arguments.home)
            rows, runs = rows + found, runs | processes
    keys, words = ["measure", "beside", "target", "measured"], {True: "yes", False: "NO", None: ""}
    cells = [[*(row[key] for key in keys), words[row["met"]]] for row in rows]
    print_table([*map(str.capitalize, keys), "Met"], cells)
    if runs:
        print_stages(runs)


if __name__ == "__main__":
    main()
