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
        if not requests:
            print("Nothing to fetch: the tracks have all the weather that ERA5 can give today.")
        elif arguments.dry_run:
            print(*requests, sep="\n")
        else:
            fetched = cds.download(requests, fleet.folder, fleet.era5)
            print(*fetched.files, *fetched.waiting, sep="\n")
            problems += fetched.failures
    for problem in problems:
        log.error("%s", problem)
    return 3 if problems else 0
