"""Carry requests through the CDS queue within a time limit, and report what became of them."""

import logging
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import TypeVar

from filelock import FileLock, Timeout

from ingest.cds.delivery import discard_drafts, draft_path, publish
from ingest.cds.ledger import Ledger
from ingest.cds.request import Request
from ingest.cds.service import Remedy, Service, Trouble
from ingest.cds.settings import Era5Settings
from ingest.errors import InputError

log = logging.getLogger("rawaves")

_LONGEST_POLL_S = 30.0
_LONGEST_PAUSE_S = 600.0
_T = TypeVar("_T")


@dataclass(frozen=True)
class Fetched:
    """New files by name, what went wrong, and what a later run will complete."""

    files: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    waiting: list[str] = field(default_factory=list)


def download(
    requests: Iterable[Request],
    folder: Path | str,
    settings: Era5Settings,
    now: datetime | None = None,
) -> Fetched:
    """Fetch `requests`, and the jobs that earlier runs left queued, into `folder/metocean/`.

    Trouble with the service, the key or the disk is reported, never raised. `now` (naive UTC)
    dates the rests between repeats of a request that brought nothing.
    """
    requests, state = list(requests), Path(folder) / ".rawaves"
    fetched = Fetched()
    if not requests and not (state / "era5.json").exists():
        return fetched
    now = now or datetime.now(UTC).replace(tzinfo=None)
    try:
        state.mkdir(exist_ok=True)
        with FileLock(state / "era5.lock", timeout=0):
            try:
                ledger = Ledger.load(state / "era5.json")
                _Session(Path(folder), settings, ledger, now, fetched).run(requests)
            finally:
                discard_drafts(Path(folder))
    except Timeout:
        fetched.failures.append("Another process is fetching ERA5 into this folder.")
    except Trouble as trouble:
        fetched.failures.append(str(trouble))
    except OSError as error:
        fetched.failures.append(f"The download cannot be written: {error}")
    return fetched


class _Session:
    """One run's dealings with the queue. The ledger is saved after every change."""

    def __init__(
        self, folder: Path, settings: Era5Settings, ledger: Ledger, now: datetime, fetched: Fetched
    ) -> None:
        self.folder, self.settings, self.ledger = folder, settings, ledger
        self.now, self.fetched = now, fetched
        self.deadline = time.monotonic() + 60 * settings.wait_minutes
        self.todo: deque[Request] = deque()
        self.tries: Counter[Request] = Counter()

    def run(self, requests: list[Request]) -> None:
        # Tonight's plan has other boxes than last night's, so queued jobs are subtracted from it.
        left = [request.without(self.ledger.jobs.values()) for request in dict.fromkeys(requests)]
        due = [request for request in left if request and not self._is_resting(request)]
        # The newest first, so that a long backlog does not hold up the nightly results.
        self.todo.extend(sorted(due, key=lambda r: (r.refresh, -r.days[-1].toordinal(), r.kind)))
        if not (self.todo or self.ledger.jobs):
            return
        with closing(Service()) as service:
            self._work(service)
        self.fetched.waiting.extend(
            f"{request}: still in the CDS queue; the next run collects it"
            for request in self.ledger.jobs.values()
        )
        if self.todo:
            self.fetched.waiting.append(
                f"{len(self.todo)} more ERA5 request(s) did not fit into wait_minutes = "
                f"{self.settings.wait_minutes:g}; the next run goes on"
            )

    def _work(self, service: Service) -> None:
        poll_s = first_poll_s = min(1.0, self.settings.retry_seconds)
        while self.todo or self.ledger.jobs:
            self._fill_queue(service)
            ended = [self._attend(service, job_id) for job_id in list(self.ledger.jobs)]
            if time.monotonic() >= self.deadline:
                self._fill_queue(service)  # the CDS works on these until the next run
                return
            poll_s = first_poll_s if any(ended) else min(1.5 * poll_s, _LONGEST_POLL_S)
            if ended and not any(ended):
                time.sleep(max(0.0, min(poll_s, self.deadline - time.monotonic())))

    def _is_resting(self, request: Request) -> bool:
        if setback := self.ledger.resting(request, self.now):
            messages = self.fetched.failures if setback.is_failure else self.fetched.waiting
            messages.append(f"{request}: {setback.reason}; next try on {setback.until:%Y-%m-%d}")
        return setback is not None

    def _fill_queue(self, service: Service) -> None:
        while self.todo and len(self.ledger.jobs) < self.settings.parallel_jobs:
            request = self.todo.popleft()
            if self._is_resting(request):
                continue
            try:
                job_id = self._patiently(service.submit, request)
            except Trouble as trouble:
                self._mend(request, trouble)
            else:
                self.ledger.jobs[job_id] = request
                log.info("ERA5: asked for %s (%d more to ask for)", request, len(self.todo))
            self.ledger.save()

    def _attend(self, service: Service, job_id: str) -> bool:
        """Look at a job, collect its file if it is ready, and say whether the job has ended."""
        request = self.ledger.jobs[job_id]
        try:
            if not self._patiently(service.is_ready, job_id):
                return False
            draft_path(self.folder).parent.mkdir(parents=True, exist_ok=True)
            self._patiently(service.save, job_id, draft_path(self.folder))
            self._accept(request)
        except Trouble as trouble:
            self._mend(request, trouble)
        del self.ledger.jobs[job_id]
        self.ledger.save()
        return True

    def _accept(self, request: Request) -> None:
        try:
            delivery, is_news = publish(self.folder, request)
        except InputError as error:
            cause = str(error).removeprefix(f"{draft_path(self.folder).name}: ").partition(". ")[0]
            raise Trouble(Remedy.RESUBMIT, f"the file that came {cause}") from error
        asked = request.hours()
        if is_news:
            self.fetched.files.append(request.name)
            self.ledger.note_success(request)
            log.info("ERA5: wrote %s", request.name)
        if request.refresh and delivery.final_hours < delivery.hours:
            self._set_back(request, "the CDS still has only preliminary data", is_failure=False)
        elif delivery.hours < len(asked):
            last = asked[delivery.hours - 1].astype(datetime)
            self._set_back(request, f"ERA5 ends at {last:%Y-%m-%d %H:%M} so far", is_failure=False)

    def _mend(self, request: Request, trouble: Trouble) -> None:
        if trouble.remedy is Remedy.STOP:
            raise trouble
        if trouble.remedy is Remedy.SPLIT and len(request.days) > 1:
            self.todo.extendleft(reversed(request.on_days((len(request.days) + 1) // 2)))
        elif trouble.remedy is Remedy.LATER:
            self._set_back(request, "ERA5 does not have these days yet", is_failure=False)
        elif trouble.remedy in (Remedy.RESUBMIT, Remedy.REFETCH) and self._pause(
            self.tries[request], trouble
        ):
            self.tries[request] += 1
            self.todo.appendleft(request)
        else:
            self._set_back(request, str(trouble), is_failure=True)

    def _set_back(self, request: Request, reason: str, is_failure: bool) -> None:
        self.ledger.note_setback(request, reason, is_failure, self.now)
        messages = self.fetched.failures if is_failure else self.fetched.waiting
        messages.append(f"{request}: {reason}")

    def _patiently(self, call: Callable[..., _T], *arguments: object) -> _T:
        """Repeat a call while the service is busy. If it stays so, the session ends."""
        tries = 0
        while True:
            try:
                return call(*arguments)
            except Trouble as trouble:
                if trouble.remedy is Remedy.REFETCH and not tries:
                    log.info("ERA5: %s; trying again", trouble)
                elif trouble.remedy is not Remedy.RETRY:
                    raise
                elif not self._pause(tries, trouble):
                    raise Trouble(
                        Remedy.STOP,
                        f"The CDS is busy or out of reach: {trouble}, after {tries + 1} "
                        f"{'tries' if tries else 'try'}. The next run tries again.",
                    ) from None
            tries += 1

    def _pause(self, tries: int, trouble: Trouble) -> bool:
        """Sleep before another try, or say that there are no tries or no time left."""
        pause_s = max(trouble.wait_s, min(self.settings.retry_seconds * 2**tries, _LONGEST_PAUSE_S))
        if tries >= self.settings.retries or time.monotonic() + pause_s > self.deadline:
            return False
        log.info("ERA5: %s; trying again in %.0f s", trouble, pause_s)
        time.sleep(pause_s)
        return True
