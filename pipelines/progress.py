"""Progress as log lines, which read as well in a scheduler's log as on a terminal."""

import logging
import time

log = logging.getLogger("rawaves")

_QUIET_S = 3.0


class Progress:
    """Says how far a task has come, at most once every few seconds."""

    def __init__(self, task: str, total: int) -> None:
        self._task, self._total, self._done = task, total, 0
        self._started = self._said = time.monotonic()
        if total:
            log.info("%s: %s to do", task, f"{total:,}")

    def advance(self, count: int = 1) -> None:
        self._done += count
        now = time.monotonic()
        if now - self._said >= _QUIET_S and self._done < self._total:
            self._said = now
            left_s = (now - self._started) * (self._total - self._done) / self._done
            done = f"{self._done:,} of {self._total:,}"
            log.info("%s: %s, about %.0f s left", self._task, done, left_s)
