"""One run of a fleet folder under Prefect, in this process."""

import logging
import os
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from pipelines.flow.private_api import private_api
from pipelines.flow.server import prefect_api

if TYPE_CHECKING:
    from pipelines.nightly.summary import Summary

log = logging.getLogger("rawaves")


def launch(folder: Path, offline: bool, full: bool, dask: str | None = None) -> "Summary":
    # Our API takes longest, so it starts before the imports that tell whether it is needed.
    with nullcontext() if os.environ.get("PREFECT_API_URL") else private_api() as own:
        from ingest.config import load_fleet
        from pipelines.warehouse.draft import exclusive
        from pipelines.warehouse.locks import patience_s

        fleet = load_fleet(folder.resolve())
        patience_s()
        with exclusive(fleet.folder):
            log.info("Starting Prefect")
            with prefect_api(own, offline=offline):
                from pipelines.flow.nightly import run_as_flow

                return run_as_flow(fleet, offline, full, dask)
