"""Carry requests through the CDS queue within a time limit, and report what became of them."""

import logging
import math
import re
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import TypeVar

from filelock import FileLock, Timeout

from ingest.cds.delivery import discard_drafts, draft_path, publish
from ingest.cds.ledger import Ledger
from ingest.cds.request import OPTIONAL, Request, megabytes
from ingest.cds.service import NoKey, Remedy, Service, Trouble
from ingest.cds.settings import Era5Settings
from ingest.errors import InputError

log = logging.getLogger("rawaves")

_LONGEST_POLL_S = 30.0
_T = TypeVar("_T")


@dataclass(frozen=True)
class Fetched:
    """New files by name, what went wrong, and what a later run will complete."""

    files: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    waiting: list[str] = field(default_factory=list)

    def __add__(self, other: "Fetched") -> "Fetched":
        failures = list(dict.fromkeys(self.failures + other.failures))
        return Fetched(self.files + other.files, failures, self.waiting + other.waiting)


@contextmanager
def sole_fetcher(folder: Path) -> Iterator[None]:
    """Raises Trouble if another process fetches into `folder`, or if it cannot be written."""
    try:
        (folder / ".rawaves").mkdir(exist_ok=True)
        with FileLock(folder / ".rawaves" / "era5.lock", timeout=0):
            yield
    except Timeout:
        raise Trouble(Remedy.STOP, "Another process is fetching ERA5 into this folder.") from None
    except OSError as error:
        raise Trouble(Remedy.STOP, f"The download cannot be written: {error}") from None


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
    requests, folder, fetched = list(requests), Path(folder), Fetched()
    ledger_path = folder / ".rawaves" / "era5.json"
    if not requests and not ledger_path.exists():
        return fetched
    now = now or datetime.now(UTC).replace(tzinfo=None)
    try:
        with sole_fetcher(folder):
            ledger = Ledger.load(ledger_path)
            try:
                _Session(folder, settings, ledger, now, fetched).run(requests)
            finally:
                discard_drafts(folder, but_of_jobs=ledger.jobs)
    except Trouble as trouble:
        fetched.failures.append(str(trouble))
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
        self.set_aside: set[str] = set()  # finished jobs whose transfer the next run resumes
        self.slots = settings.parallel_jobs
        self.rejections, self.rejected_for, self.no_room_until = 0, "", -math.inf

    def run(self, requests: list[Request]) -> None:
        # Tonight's plan has other boxes than last night's, so queued jobs are subtracted from it.
        left = [request.without(self.ledger.jobs.values()) for request in dict.fromkeys(requests)]
        due = [request for request in left if request and not self._is_resting(request)]
        self.todo.extend(sorted(due, key=_urgency))
        if not (self.todo or self.ledger.jobs):
            return
        try:
            service = Service()
        except NoKey:
            if any(r.kind != OPTIONAL for r in (*self.todo, *self.ledger.jobs.values())):
                raise
            self.fetched.waiting.append(
                "ERA5's sea temperature is not fetched, as no CDS key is set. To do without it, "
                "set sea_temperature = false under [era5]"
            )
            return
        with closing(service):
            self._work(service)
        self.fetched.waiting.extend(
            f"{self.ledger.jobs[job_id]}: still in the CDS queue; the next run collects it"
            for job_id in self._queued()
        )
        if self.todo:
            why = f"did not fit into wait_minutes = {self.settings.wait_minutes:g}"
            if self.rejections:
                why = f"found your CDS queue full ({self.rejected_for})"
            self.fetched.waiting.append(
                f"{len(self.todo)} more ERA5 request(s) {why}; the next run goes on"
            )

    def _queued(self) -> list[str]:
        return [job_id for job_id in self.ledger.jobs if job_id not in self.set_aside]

    def _work(self, service: Service) -> None:
        poll_s = first_poll_s = min(1.0, self.settings.retry_seconds)
        while self.todo or self._queued():
            self._fill_queue(service)
            ended = [self._attend(service, job_id) for job_id in self._queued()]
            if time.monotonic() >= self.deadline:
                self._fill_queue(service)  # the CDS works on these until the next run
                return
            poll_s = first_poll_s if any(ended) else min(1.5 * poll_s, _LONGEST_POLL_S)
            if ended and not any(ended):
                time.sleep(max(0.0, min(poll_s, self.deadline - time.monotonic())))
            elif self.todo and not self._queued() and self.rejections:
                if self.no_room_until > self.deadline:
                    return
                time.sleep(max(0.0, self.no_room_until - time.monotonic()))

    def _is_resting(self, request: Request) -> bool:
        if setback := self.ledger.resting(request, self.now):
            messages = self.fetched.failures if setback.is_failure else self.fetched.waiting
            messages.append(f"{request}: {setback.reason}; next try on {setback.until:%Y-%m-%d}")
        return setback is not None

    def _fill_queue(self, service: Service) -> None:
        while (
            self.todo
            and len(self._queued()) < self.slots
            and time.monotonic() >= self.no_room_until
        ):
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
        request, draft = self.ledger.jobs[job_id], draft_path(self.folder, job_id)
        try:
            if not self._patiently(service.is_ready, job_id):
                return False
            self.rejections, self.slots = 0, self.settings.parallel_jobs
            self._transfer(service, job_id, draft)
            self._accept(request, draft)
        except Trouble as trouble:
            if trouble.remedy is Remedy.REFETCH:
                self.set_aside.add(job_id)
                self.fetched.failures.append(f"{request}: {trouble}; the next run resumes it")
                return True
            self._mend(request, trouble)
        del self.ledger.jobs[job_id]
        self.ledger.save()
        discard_drafts(self.folder, but_of_jobs=self.ledger.jobs)
        return True

    def _transfer(self, service: Service, job_id: str, draft: Path) -> None:
        """A try that gets further than any before it is not counted, and needs no pause."""
        draft.parent.mkdir(parents=True, exist_ok=True)
        draft.touch()
        tries, furthest = 0, draft.stat().st_size
        while True:
            try:
                return self._patiently(service.save, job_id, draft)
            except Trouble as trouble:
                if trouble.remedy is not Remedy.REFETCH:
                    raise
                if (held := draft.stat().st_size) > furthest:
                    log.info("ERA5: %s; going on from %s", trouble, megabytes(held))
                    tries, furthest = 0, held
                elif self._pause(tries, trouble):
                    tries += 1
                else:
                    raise

    def _accept(self, request: Request, draft: Path) -> None:
        try:
            delivery, is_news = publish(self.folder, draft, request)
        except InputError as error:
            cause = re.sub(r"^\.download\S*: ", "", str(error)).partition(". ")[0]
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
        elif trouble.remedy is Remedy.QUEUE:
            self._wait_for_room(request, trouble)
        elif trouble.remedy is Remedy.RESUBMIT and self._pause(self.tries[request], trouble):
            self.tries[request] += 1
            self.todo.appendleft(request)
        else:
            self._set_back(request, str(trouble), is_failure=True)

    def _wait_for_room(self, request: Request, trouble: Trouble) -> None:
        """One job at a time, after ever longer pauses, until one gets through."""
        pause_s = self.settings.pause_s(self.rejections)
        log.info("ERA5: the CDS queue is full; asking again in %.0f s", pause_s)
        self.todo.appendleft(request)
        self.slots, self.no_room_until = 1, time.monotonic() + pause_s
        self.rejections, self.rejected_for = self.rejections + 1, str(trouble)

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
                if trouble.remedy is not Remedy.RETRY:
                    raise
                if not self._pause(tries, trouble):
                    raise Trouble(
                        Remedy.STOP,
                        f"The CDS is busy or out of reach: {trouble}, after {tries + 1} "
                        f"{'tries' if tries else 'try'}. The next run tries again.",
                    ) from None
            tries += 1

    def _pause(self, tries: int, trouble: Trouble) -> bool:
        """Sleep before another try, or say that there are no tries or no time left."""
        pause_s = max(trouble.wait_s, self.settings.pause_s(tries))
        if tries >= self.settings.retries or time.monotonic() + pause_s > self.deadline:
            return False
        log.info("ERA5: %s; trying again in %.0f s", trouble, pause_s)
        time.sleep(pause_s)
        return True


def _urgency(request: Request) -> tuple:
    """The newest first, so that a long backlog does not hold up the nightly results."""
    return request.kind == OPTIONAL, request.refresh, -request.days[-1].toordinal(), request.kind
