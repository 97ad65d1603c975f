"""What one run tells the next: the jobs left in the queue, and the requests that led nowhere."""

import json
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from pathlib import Path

from ingest.cds.request import Request

_LONGEST_REST_DAYS = 30
_REFRESH_REST_DAYS = 7
_FORGET_AFTER = timedelta(days=90)
# Nightly runs do not start on the same minute, so a rest of whole days ends a little early.
_SLACK = timedelta(hours=3)
# An older ledger may blame single requests for what concerned the whole account.
_NOT_THE_REQUEST = ("site policies", "permission denied", "disabled", "has been rejected")


@dataclass(frozen=True)
class Setback:
    """A request that brought nothing new, `count` times in a row."""

    count: int
    until: datetime
    reason: str
    is_failure: bool


@dataclass
class Ledger:
    path: Path
    jobs: dict[str, Request] = field(default_factory=dict)
    setbacks: dict[str, Setback] = field(default_factory=dict)

    @classmethod
    def load(cls, path: Path) -> "Ledger":
        """A missing or unreadable ledger is an empty one: at worst a request is repeated."""
        try:
            stored = json.loads(path.read_text(encoding="utf-8"))
            jobs = {
                job_id: Request(kind, tuple(map(date.fromisoformat, days)), tuple(area), refresh)
                for job_id, (kind, days, area, refresh) in stored["jobs"].items()
            }
            setbacks = {
                key: Setback(count, datetime.fromisoformat(until), reason, is_failure)
                for key, (count, until, reason, is_failure) in stored["setbacks"].items()
                if not any(words in reason.lower() for words in _NOT_THE_REQUEST)
            }
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return cls(path)
        return cls(path, jobs, setbacks)

    def save(self) -> None:
        stored = {
            "jobs": {key: (r.kind, r.days, r.area, r.refresh) for key, r in self.jobs.items()},
            "setbacks": {
                key: (s.count, s.until, s.reason, s.is_failure) for key, s in self.setbacks.items()
            },
        }
        draft = self.path.with_suffix(".tmp")
        draft.write_text(json.dumps(stored, indent=1, default=str), encoding="utf-8")
        draft.replace(self.path)

    def resting(self, request: Request, now: datetime) -> Setback | None:
        setback = self.setbacks.get(_key(request))
        return setback if setback and now < setback.until - _SLACK else None

    def note_setback(self, request: Request, reason: str, is_failure: bool, now: datetime) -> None:
        """The next run may ask again; then the rests double. ERA5T rests a week from the start."""
        if self.resting(request, now):
            return
        self.setbacks = {k: s for k, s in self.setbacks.items() if now < s.until + _FORGET_AFTER}
        earlier = self.setbacks.get(_key(request))
        count = earlier.count if earlier else 0
        if request.refresh and not is_failure:
            days = _REFRESH_REST_DAYS * 2**count
        else:
            days = 2**count if count else 0
        until = now + timedelta(days=min(days, _LONGEST_REST_DAYS))
        self.setbacks[_key(request)] = Setback(count + 1, until, reason, is_failure)

    def note_success(self, request: Request) -> None:
        self.setbacks.pop(_key(request), None)


def _key(request: Request) -> str:
    """Final data come for a whole month at once, so one box answers for all."""
    return f"final {request.kind} {request.month}" if request.refresh else request.name
