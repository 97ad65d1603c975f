"""Steps as Prefect tasks."""

from collections.abc import Callable
from typing import Any

from prefect import Task
from prefect.cache_policies import NO_CACHE

from pipelines.interrupts import stop_if_interrupted
from pipelines.workers import Result, Workers


class TaskWorkers(Workers):
    """Each step is a task run in this process; its partitions are too small to be worth one."""

    def step(self, function: Callable[..., Result], *arguments: Any) -> Result:
        # In a closure, Prefect neither walks nor hashes the frames and the connection.
        call = super().step
        stop_if_interrupted()
        return Task(
            lambda: call(function, *arguments),
            name=function.__name__,
            # Whatever the user's defaults: a step writes to the draft, and returns frames.
            retries=0,
            persist_result=False,
            cache_policy=NO_CACHE,
        )()
