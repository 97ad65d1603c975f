"""Progress of long work: a bar on a terminal, and plain lines in a scheduler's log."""

import logging
import sys
import time
from typing import Any

log = logging.getLogger("rawaves")

_QUIET_S = 3.0
_BAR = "{desc}: {percentage:3.0f}% |{bar}| {n:,} of {total:,}, {remaining} left"


class Progress:
    """Says how far a task has come. Without a terminal, at most once every few seconds."""

    def __init__(self, task: str, total: int) -> None:
        self._task, self._total, self._done = task, total, 0
        self._started = self._said = time.monotonic()
        self._bar: Any = None
        if total:
            log.info("%s: %s to do", task, f"{total:,}")
        if total > 1 and log.isEnabledFor(logging.INFO) and sys.stderr and sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(desc=task, total=total, bar_format=_BAR, leave=False, delay=0.5)

    def advance(self, count: int = 1) -> None:
        self._done += count
        now = time.monotonic()
        if self._bar is not None:
            self._bar.update(count)
            if self._done >= self._total:
                self._bar.close()
        elif now - self._said >= _QUIET_S and 0 < self._done < self._total:
            self._said = now
            left_s = (now - self._started) * (self._total - self._done) / self._done
            done = f"{self._done:,} of {self._total:,}"
            log.info("%s: %s, about %.0f s left", self._task, done, left_s)
