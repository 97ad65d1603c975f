"""How the process of a run ends, and what it leaves."""

import asyncio
import logging
import os
import signal
import subprocess
import sys
import threading

import psutil
import pytest

from ingest.errors import ConfigError
from pipelines.flow.child import run_in_child
from pipelines.temporary import temporary_folder
from tests.pipelines.flow.services import RAWAVES, wait_for
from tests.pipelines.nightly.fleets import environment, one, voyage, write_log

# A command that stands in for `query`, as the first argument says.
STAND_IN = """
import sys, threading, time, duckdb
from pipelines.cli.fleet import query
from pipelines.cli.main import main

def run(_):
    print("working", flush=True)
    exec(sys.argv[1])
    return 3

query.run = run
sys.exit(main(["query", ""]))
"""


def start(*command, **more):
    """In a process group of its own and open to Ctrl-C, as in a terminal."""
    return subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=environment(**more),
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("number", "status", "cue"),
    [(signal.SIGINT, 130, "Computing months"), (signal.SIGKILL, -9, "Starting Prefect")],
)
def test_a_stopped_run_leaves_the_database_and_no_process_or_folder(
    finished, tmp_path, number, status, cue
):
    write_log(finished, "AURORA_a.csv", voyage(seed=9))
    with start(*RAWAVES, "run", finished, "--offline", TMPDIR=str(tmp_path)) as run:
        next(line for line in run.stderr if cue in line)
        children = psutil.Process(run.pid).children(recursive=True)
        os.killpg(run.pid, number)
        assert "Traceback" not in run.communicate(timeout=30)[1]
    assert (run.returncode, bool(children)) == (status, True)
    wait_for(lambda: all(map(is_gone, children)), 30, 0.1)
    assert not list(tmp_path.glob("rawaves-*"))
    assert one(finished, "SELECT count(*) FROM runs") == 1


@pytest.mark.parametrize(
    "work",
    [
        "duckdb.sql('SELECT sum(hash(range)) FROM range(1000000000000000)').fetchall()",
        "t = threading.Thread(target=time.sleep, args=[600]); t.start(); t.join()",
        "while True:\n try: time.sleep(600)\n except BaseException: pass",
    ],
)
def test_ctrl_c_ends_a_query_a_wait_for_threads_and_code_that_swallows_it(work):
    with start(sys.executable, "-c", STAND_IN, work) as command:
        command.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            command.wait(0.3)
        command.send_signal(signal.SIGINT)
        assert command.wait(30) == 130


@pytest.mark.parametrize("redirect", ["| true", "2>&1 | true", ">&-", ">&- 2>&-", ">/dev/full"])
def test_the_exit_status_is_true_wherever_the_output_goes(redirect):
    work = "[print('x' * 99, file=f) for f in (sys.stdout, sys.stderr) for _ in range(2000)]"
    line = f'set -o pipefail; "$0" -c "$1" "$2" {redirect}'
    done = subprocess.run(["bash", "-c", line, sys.executable, STAND_IN, work], capture_output=True)
    assert (done.returncode, b"Traceback" in done.stderr) == (3, False)


def test_results_that_cannot_be_written_are_a_failure(finished):
    with open("/dev/full", "w") as full:  # noqa: PTH123
        assert subprocess.call([*RAWAVES, "query", "SELECT 1", "--dir", finished], stdout=full) == 1


def test_the_folders_of_dead_processes_are_cleared_and_no_others(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    dies = "import os, pipelines.temporary as t\nwith t.temporary_folder('copy'): os._exit(0)"
    with temporary_folder("prefect") as alive:
        subprocess.run([sys.executable, "-c", dies], env=environment(TMPDIR=str(tmp_path)))
        assert len(list(tmp_path.iterdir())) == 2
        with temporary_folder("copy") as new:
            assert set(tmp_path.iterdir()) == {alive, new}


def test_a_notebook_gets_the_summary_or_the_error_and_nothing_else(finished, capfd, caplog):
    def state():
        handlers = [list(logging.getLogger(name).handlers) for name in ("", "rawaves")]
        return dict(os.environ), handlers, threading.active_count(), psutil.Process().children()

    async def cell():
        return run_in_child(finished, offline=True)

    caplog.set_level(logging.INFO, "rawaves")
    before = state()
    summary = asyncio.run(cell())
    assert (summary.exit_status, one(finished, "SELECT count(*) FROM runs")) == (0, 2)
    assert "Starting Prefect" in caplog.text
    (finished / "fleet.toml").write_text("[clases]")
    with pytest.raises(ConfigError, match="clases"):
        asyncio.run(cell())
    assert (state(), tuple(capfd.readouterr())) == (before, ("", ""))
