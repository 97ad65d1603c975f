"""Partitions as Prefect tasks on a Dask cluster whose workers share the fleet folder."""

import pickle
import shutil
import uuid
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from distributed import Client
from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect_dask import DaskTaskRunner

from pipelines.errors import RunError
from pipelines.flow.tasks import TaskWorkers
from pipelines.warehouse.places import scratch_of
from pipelines.workers import Job, Result, Workers, in_order

_CONNECT_S = 30


def join_cluster(address: str, folder: Path) -> tuple[DaskTaskRunner, "ClusterWorkers"]:
    """The flow's task runner and the workers that use it. Fails early where there is no cluster."""
    try:
        with Client(address, timeout=_CONNECT_S, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=_CONNECT_S)
            slots = sum(client.nthreads().values())
    except (OSError, ValueError) as error:
        raise RunError(
            f"No Dask cluster with a worker answers at {address} ({error}). "
            "Start its scheduler and workers, or run without --dask."
        ) from error
    return DaskTaskRunner(address=address), ClusterWorkers(scratch_of(folder) / "jobs", slots)


class ClusterWorkers(TaskWorkers):
    """Partitions go to the flow's task runner. Jobs and results travel through the fleet folder."""

    def __init__(self, exchange: Path, slots: int) -> None:
        self._exchange, self._slots = exchange, slots

    def step(self, function: Callable[..., Result], *arguments: Any) -> Result:
        # Prefect sends a task's parent to the worker too, and a step holds the open database.
        # So a step that spreads its work is no task itself; its partitions are.
        if any(argument is self for argument in arguments):
            return Workers().step(function, *arguments)
        return super().step(function, *arguments)

    def spread(
        self, function: Callable[[Job], Result], jobs: Iterable[Job], threads: int = 1
    ) -> Iterator[Result]:
        def submit(job: Job) -> Any:
            path = self._exchange / uuid.uuid4().hex / "job"
            path.parent.mkdir(parents=True)
            _save(path, (function, job))
            return compute_partition.with_options(name=function.__name__).submit(str(path))

        for path in map(Path, in_order(submit, jobs, self._slots + 1)):
            yield _load(path)
            shutil.rmtree(path.parent, ignore_errors=True)


@task(cache_policy=NO_CACHE)
def compute_partition(job_path: str) -> str:
    """Runs on a worker. May run twice, when a worker is lost, so the result appears atomically."""
    path = Path(job_path)
    if not path.exists():
        raise FileNotFoundError(
            f"A Dask worker cannot see {path}. Mount the fleet folder at the same path on all."
        )
    function, job = _load(path)
    result = function(job)
    _save(path.with_name("result"), list(result) if isinstance(result, Iterator) else result)
    return str(path.with_name("result"))


def _save(path: Path, value: object) -> None:
    partial = path.with_suffix(f".{uuid.uuid4().hex}")
    with partial.open("wb") as file:
        pickle.dump(value, file, protocol=pickle.HIGHEST_PROTOCOL)
    partial.replace(path)


def _load(path: Path) -> Any:
    with path.open("rb") as file:
        return pickle.load(file)
