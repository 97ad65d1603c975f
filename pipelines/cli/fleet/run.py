"""`rawaves run`: the nightly flow."""

import argparse
import logging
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
    from ingest.config import load_fleet
    from pipelines.flow.server import prefect_api
    from pipelines.warehouse.draft import exclusive

    check_dask(dask)
    fleet = load_fleet(folder.resolve())
    with exclusive(fleet.folder):
        logging.getLogger("rawaves").info("Starting Prefect")
        with prefect_api():
            from pipelines.flow.nightly import run_as_flow

            summary = run_as_flow(fleet, offline, full, dask)
    print(summary.text)
    return summary.exit_status
