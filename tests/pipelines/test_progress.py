import io
import logging
import time

import pytest

from pipelines.progress import Progress


@pytest.mark.parametrize("terminal", [True, False])
def test_a_terminal_gets_a_bar_and_a_log_gets_lines(terminal, monkeypatch, caplog):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr("sys.stderr", stream)
    monkeypatch.setattr("pipelines.progress._QUIET_S", 0)
    with caplog.at_level(logging.INFO, "rawaves"):
        progress = Progress("Reading", 4)
        time.sleep(0.6 * terminal)
        progress.advance()
        progress.advance(3)
    assert ("25%" in stream.getvalue(), "1 of 4" in caplog.text) == (terminal, not terminal)
