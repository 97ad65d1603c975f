"""`rawaves serve`: the flow on a schedule."""

import argparse
import logging
import re
from typing import Any

from ingest.errors import ConfigError
from pipelines.cli.options import add_run_options, check_dask

_NEEDS_SERVER = """A schedule needs a Prefect server. Start one and name it:
    prefect server start --host 127.0.0.1 --port 4200
    export PREFECT_API_URL=http://127.0.0.1:4200/api
Or use a Prefect profile, `prefect cloud login` or docker-compose.yml,
or call `rawaves run` from cron."""


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("serve", help="run the flow on a schedule, on a Prefect server")
    add_run_options(parser)
    parser.add_argument(
        "--cron", metavar="EXPR", default="0 3 * * *", help="in UTC (default: '0 3 * * *')"
    )
    parser.add_argument("--name", help="of the deployment (default: the folder's name)")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from ingest.config import load_fleet
    from pipelines.flow.server import prefect_settings

    check_dask(arguments.dask)
    folder = load_fleet(arguments.folder.resolve()).folder
    name = re.sub(r"[^\w -]", "-", arguments.name or folder.name)
    parameters = {"folder": str(folder), "offline": arguments.offline, "dask": arguments.dask}
    with prefect_settings() as settings:
        if not settings.api.url:
            raise ConfigError(_NEEDS_SERVER)
        from pipelines.flow.schedule import serve

        message = "Serving rawaves-nightly/%s at '%s' UTC. Stop with Ctrl-C."
        logging.getLogger("rawaves").info(message, name, arguments.cron)
        serve(name, arguments.cron, parameters)
    return 0
