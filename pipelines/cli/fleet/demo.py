"""`rawaves demo`: a simulated fleet, run and reported."""

import argparse
import logging
from pathlib import Path
from typing import Any

from ingest.errors import ConfigError
from pipelines.cli.fleet.run import run_folder


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("demo", help="simulate a fleet, run it and write its reports")
    parser.add_argument(
        "folder",
        metavar="DIR",
        nargs="?",
        type=Path,
        default=Path("rawaves-demo"),
        help="a new or empty folder (default: rawaves-demo)",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from pipelines.demo import write_demo

    log = logging.getLogger("rawaves")
    folder = arguments.folder
    written, writing = folder / ".rawaves" / "demo", folder / ".rawaves" / "demo.partial"
    if written.exists():
        log.info("%s already holds the simulated fleet", folder)
    elif folder.exists() and any(folder.iterdir()) and not writing.exists():
        raise ConfigError(f"{folder} is not empty. Name a new or empty folder for the demo.")
    else:
        log.info("Simulating a fleet and its weather in %s", folder)
        writing.parent.mkdir(parents=True, exist_ok=True)
        writing.touch()
        write_demo(folder)
        writing.replace(written)
    return run_folder(folder, offline=True)
