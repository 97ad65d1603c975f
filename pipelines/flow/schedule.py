"""The run on a schedule, with retries where a retry can help."""

import logging
from pathlib import Path

from prefect import flow, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import TaskRun
from prefect.schedules import Cron
from prefect.states import State
from prefect.types.entrypoint import EntrypointType

from ingest.config import load_fleet
from ingest.errors import ConfigError
from pipelines.errors import RunError
from pipelines.flow.nightly import final_state, run_as_flow
from pipelines.nightly.summary import Summary
from pipelines.warehouse.draft import exclusive


class DownloadsFailedError(RunError):
    """The run published what it had; another may get the rest."""

    def __init__(self, summary: Summary) -> None:
        super().__init__(summary.problems[-1])
        self.summary = summary


def worth_retrying(_task: object, _run: TaskRun, state: State) -> bool:
    """A busy folder, a lost cluster or a failed download may pass; a wrong fleet.toml will not."""
    return not isinstance(state.result(raise_on_failure=False), ConfigError)


@task(cache_policy=NO_CACHE, retry_condition_fn=worth_retrying)
def attempt(folder: str, offline: bool, dask: str | None) -> Summary:
    fleet = load_fleet(Path(folder))
    with exclusive(fleet.folder):
        summary = run_as_flow(fleet, offline, False, dask)
    if summary.downloads_failed:
        raise DownloadsFailedError(summary)
    return summary


@flow(name="rawaves-nightly", persist_result=False)
def nightly(
    folder: str,
    offline: bool = False,
    dask: str | None = None,
    retries: int = 2,
    retry_delay_s: float = 900,
) -> State:
    """Bring a fleet folder's database and reports up to date."""
    logging.getLogger("rawaves").setLevel(logging.INFO)
    patient = attempt.with_options(retries=retries, retry_delay_seconds=retry_delay_s)
    try:
        summary = patient(folder, offline, dask)
    except DownloadsFailedError as error:
        summary = error.summary
    get_run_logger().info("%s", summary.text)
    return final_state(summary)


def serve(name: str, cron: str, parameters: dict) -> None:
    """Register the deployment and run it whenever it is due, one run at a time. Blocks."""
    try:
        schedule = Cron(cron, timezone="UTC")
    except ValueError as error:
        raise ConfigError(f"--cron {cron!r} is no cron expression, such as '0 3 * * *'.") from error
    nightly.serve(
        name=name,
        schedule=schedule,
        parameters=parameters,
        limit=1,
        # A runner that restarts must find its schedule still on.
        pause_on_shutdown=False,
        print_starting_message=False,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
