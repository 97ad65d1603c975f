"""How steps are called, and where the partitions of a step are computed."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

log = logging.getLogger("rawaves")

Job = TypeVar("Job")
Result = TypeVar("Result")


class Pending(Protocol):
    def result(self) -> Any: ...


@dataclass(frozen=True)
class _Waking:
    """Waits in short steps: once polars is loaded, Ctrl-C does not end an unlimited wait."""

    future: Future

    def result(self) -> Any:
        while not wait([self.future], timeout=0.2).done:
            pass
        return self.future.result()


class Workers:
    """Calls everything in this process. The Prefect flow has its own, which makes tasks."""

    def step(self, function: Callable[..., Result], *arguments: Any) -> Result:
        started = time.perf_counter()
        result = function(*arguments)
        log.debug("%s took %.2f s", function.__name__, time.perf_counter() - started)
        return result

    def spread(
        self, function: Callable[[Job], Result], jobs: Iterable[Job], threads: int = 1
    ) -> Iterator[Result]:
        """Results in the order of the jobs, of which only a few are in memory at a time."""
        if threads == 1:
            yield from map(function, jobs)
            return
        pool = ThreadPoolExecutor(threads)
        try:
            yield from in_order(lambda job: _Waking(pool.submit(function, job)), jobs, threads + 1)
        finally:
            # After Ctrl-C or a fault, the jobs in hand are not waited for.
            pool.shutdown(wait=False, cancel_futures=True)


def in_order(submit: Callable[[Job], Pending], jobs: Iterable[Job], ahead: int) -> Iterator[Any]:
    """Keep `ahead` jobs submitted, and yield their results in order."""
    pending: deque[Pending] = deque()
    for job in jobs:
        pending.append(submit(job))
        if len(pending) >= ahead:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()
