"""The least that any run must do: read the logs, and decode the wave variables once."""

import sys
from pathlib import Path

import netCDF4
import polars as pl


def main(folder: Path) -> None:
    for path in folder.glob("telemetry/**/*.csv"):
        pl.read_csv(path, try_parse_dates=True)
    for path in folder.glob("metocean/*.nc"):
        with netCDF4.Dataset(path) as file:
            file.set_auto_maskandscale(False)
            for variable in file.variables.values():
                variable[...]


if __name__ == "__main__":
    main(Path(sys.argv[1]))
