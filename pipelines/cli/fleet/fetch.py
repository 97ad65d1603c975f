"""`rawaves fetch`: the ERA5 that the tracks still need."""

import argparse
import logging
from typing import Any

from pipelines.cli.options import add_folder


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("fetch", help="download the ERA5 that the tracks still need")
    add_folder(parser)
    parser.add_argument(
        "--dry-run", action="store_true", help="only list requests and bytes by source"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from ingest.config import load_fleet
    from ingest.fetching import preview
    from pipelines.increments.needs import download
    from pipelines.nightly.run import plan_fetch
    from pipelines.warehouse.draft import exclusive

    log = logging.getLogger("rawaves")
    fleet = load_fleet(arguments.folder.resolve())
    with exclusive(fleet.folder):
        wanted, refusals = plan_fetch(fleet)
        if arguments.dry_run:
            planned = preview(wanted, fleet.folder, fleet.era5)
            lines, problems = planned.lines, [*refusals, *planned.failures]
        else:
            fetched = download(wanted, fleet)
            lines, problems = [*fetched.files, *fetched.waiting], [*refusals, *fetched.failures]
    if not lines and not wanted:
        lines = ["Nothing to fetch: no logged position lacks weather that ERA5 can give today."]
    for line in lines:
        print(line)
    for problem in problems:
        log.error("%s", problem)
    return 3 if problems else 0
