"""`rawaves fetch`: the ERA5 that the tracks still need."""

import argparse
import logging
from typing import Any

from pipelines.cli.options import add_folder


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("fetch", help="download the ERA5 that the tracks still need")
    add_folder(parser)
    parser.add_argument("--dry-run", action="store_true", help="only list the requests")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from ingest import cds
    from ingest.config import load_fleet
    from pipelines.nightly.run import plan_fetch
    from pipelines.warehouse.draft import exclusive

    log = logging.getLogger("rawaves")
    fleet = load_fleet(arguments.folder.resolve())
    with exclusive(fleet.folder):
        requests, refusals = plan_fetch(fleet)
        problems = list(refusals)
        lines = [str(request) for request in requests]
        if not arguments.dry_run:
            fetched = cds.download(requests, fleet.folder, fleet.era5)
            lines = [*fetched.files, *fetched.waiting]
            problems += fetched.failures
    if not lines and not requests:
        lines = ["Nothing to fetch: the tracks have all the weather that ERA5 can give today."]
    for line in lines:
        print(line)
    for problem in problems:
        log.error("%s", problem)
    return 3 if problems else 0
