"""`rawaves run`: the nightly flow."""

import argparse
from pathlib import Path
from typing import Any

from pipelines.cli.options import add_run_options, check_dask


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("run", help="bring the database and the reports up to date")
    add_run_options(parser)
    parser.add_argument("--full", action="store_true", help="recompute everything")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    return run_folder(arguments.folder, arguments.offline, arguments.full, arguments.dask)


def run_folder(folder: Path, offline: bool, full: bool = False, dask: str | None = None) -> int:
    from pipelines.flow.launch import launch

    check_dask(dask)
    summary = launch(folder, offline, full, dask)
    print(summary.text)
    return summary.exit_status
