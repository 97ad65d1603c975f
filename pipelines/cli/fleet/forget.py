"""`rawaves forget`: remove stored data."""

import argparse
from typing import Any

from ingest.errors import ConfigError
from pipelines.cli.options import add_folder


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "forget",
        help="remove the stored data of a dropped vessel or a deleted file",
        description="Removes stored data for good, then runs offline to bring all up to date.",
    )
    add_folder(parser)
    parser.add_argument(
        "--vessel", action="append", default=[], help="a vessel that has left fleet.toml"
    )
    parser.add_argument(
        "--file",
        action="append",
        default=[],
        help="a deleted file: its path in source_files, or a pattern such as 'telemetry/2019/*'",
    )
    parser.add_argument(
        "--earlier",
        action="append",
        default=[],
        metavar="LOG",
        help="a rewritten log, of which the rows last kept from its earlier content were wrong",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    if not (arguments.vessel or arguments.file or arguments.earlier):
        raise ConfigError("Say what to forget, with --vessel, --file or --earlier.")
    from pipelines.increments.forget import Removal
    from pipelines.nightly.run import run_fleet

    removal = Removal(tuple(arguments.vessel), tuple(arguments.file), tuple(arguments.earlier))
    summary = run_fleet(arguments.folder, offline=True, removal=removal)
    earlier = (f"the earlier rows of {path}" for path in removal.earlier)
    print(f"Forgot {', '.join([*removal.vessels, *removal.files, *earlier])}.\n{summary.text}")
    return summary.exit_status
