"""Arguments that several commands share."""

import argparse
from importlib.util import find_spec
from pathlib import Path

from ingest.errors import ConfigError


def add_folder(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", metavar="DIR", nargs="?", type=Path, default=Path(), help="default: this folder"
    )


def add_run_options(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument("--offline", action="store_true", help="fetch nothing")
    parser.add_argument(
        "--dask", metavar="ADDRESS", help="compute on this Dask scheduler's cluster"
    )


def add_output_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--dir", type=Path, default=Path(), help="default: this folder")
    parser.add_argument(
        "--format",
        choices=("table", "csv", "json", "parquet"),
        help="default: the ending of --output, else table",
    )
    parser.add_argument("--output", metavar="FILE", type=Path, help="default: standard output")


def check_dask(address: str | None) -> None:
    if address and not find_spec("prefect_dask"):
        raise ConfigError('--dask needs an extra. In the rawaves checkout: pip install ".[dask]"')
