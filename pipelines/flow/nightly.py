"""One run as a Prefect flow run: the steps of `pipelines.nightly.run` as its tasks."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from prefect import flow
from prefect.artifacts import create_markdown_artifact
from prefect.logging.handlers import APILogHandler
from prefect.states import Completed, Failed, State

from ingest.config import Fleet
from pipelines.flow.tasks import TaskWorkers
from pipelines.nightly.run import run_steps
from pipelines.nightly.summary import Summary

log = logging.getLogger("rawaves")


def run_as_flow(fleet: Fleet, offline: bool, full: bool, dask: str | None = None) -> Summary:
    """The caller holds the folder's lock, so that a second run need not wait for Prefect."""
    summaries = []
    task_runner: Any = None
    workers = TaskWorkers()
    if dask:
        from pipelines.flow.cluster import join_cluster

        task_runner, workers = join_cluster(dask, fleet.folder)

    @flow(name="rawaves-run", task_runner=task_runner, retries=0, persist_result=False)
    def run(folder: str, offline: bool, full: bool) -> State:
        with _logging_to_prefect():
            summary = run_steps(fleet, offline, full, workers)
        summaries.append(summary)
        # Indented, the summary is a code block, in which users' names stay text.
        block = "\n".join(f"    {line}" for line in summary.text.splitlines())
        create_markdown_artifact(block, key="rawaves-summary", description="Run summary")
        return final_state(summary)

    try:
        run(str(fleet.folder), offline, full)
    except Exception as error:
        if not summaries:
            raise
        if not summaries[0].problems:
            log.warning("The results are published, but Prefect could not record that: %s", error)
    return summaries[0]


def final_state(summary: Summary) -> State:
    """A run with problems has published its results, yet is shown red, and can raise an alert."""
    if not summary.problems:
        return Completed()
    message = f"Results published. Problems: {len(summary.problems)}. {summary.problems[0]}"
    return Failed(name="NotClean", message=message)


@contextmanager
def _logging_to_prefect() -> Iterator[None]:
    handler = APILogHandler(logging.INFO)
    handler.addFilter(lambda record: record.threadName == "MainThread")
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
