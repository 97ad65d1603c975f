"""The commands as whole processes: Prefect, Dask, and an installed wheel."""

import os
import shutil
import signal
import subprocess
import sys
import zipfile
from contextlib import ExitStack
from datetime import timedelta
from pathlib import Path

import pytest

from pipelines.cli.main import main
from tests.pipelines.flow.services import PROGRAMS, RAWAVES, free_port, service, wait_for
from tests.pipelines.nightly.fleets import (
    START,
    assert_same,
    environment,
    one,
    results,
    run,
    sailing_fleet,
    voyage,
    write_log,
)

ROOT = Path(__file__).parents[3]

# As sitecustomize, this runs in the command and in every Python process that it starts.
WATCH_HOSTS = """
import os, sys

def watch(event, arguments):
    if event == "socket.connect" and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    else:
        return
    with open(os.path.join(os.path.dirname(__file__), "hosts"), "a") as file:
        print(host.decode() if isinstance(host, bytes) else host, file=file)

sys.addaudithook(watch)
"""


def test_a_run_needs_no_server_and_talks_to_no_other_host(finished, tmp_path):
    folder = sailing_fleet(tmp_path / "fresh")
    (folder / "telemetry" / "AURORA_notes.csv").write_text("remark\nall well\n")
    (tmp_path / "sitecustomize.py").write_text(WATCH_HOSTS)
    env = environment(PYTHONPATH=str(tmp_path))
    done = subprocess.run(
        [PROGRAMS / "rawaves", "run", folder], capture_output=True, text=True, env=env
    )
    assert done.returncode == 3, done.stderr
    assert set((tmp_path / "hosts").read_text().split()) == {"127.0.0.1"}
    assert "Traceback" not in done.stderr
    for part in ("576", "feeder", "AURORA_notes.csv", "rawaves.duckdb", "index.html"):
        assert part in done.stdout
    assert_same(results(folder, without=["findings"]), results(finished, without=["findings"]))


def test_a_wrong_fleet_toml_stops_before_any_work(tmp_path, capsys):
    settings = sailing_fleet(tmp_path) / "fleet.toml"
    settings.write_text(settings.read_text().replace("beam_m", "beem_m"))
    assert main(["run", str(tmp_path)]) == 2
    assert "beem_m" in capsys.readouterr().err
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "fleet.toml",
        "metocean",
        "telemetry",
    ]


def test_the_demo_leaves_a_users_folder_alone(finished, capsys):
    assert main(["demo", str(finished)]) == 2
    assert "not empty" in capsys.readouterr().err


def test_a_schedule_without_a_server_says_how_to_start_one(finished, tmp_path):
    env = environment(PREFECT_HOME=str(tmp_path))
    done = subprocess.run([*RAWAVES, "serve", finished], capture_output=True, text=True, env=env)
    assert (done.returncode, "prefect server start" in done.stderr) == (2, True)


def test_a_dask_cluster_gives_the_same_tables_though_a_worker_is_killed(tmp_path):
    from distributed import Client

    folder = sailing_fleet(tmp_path / "cluster")
    for month in (2, 3, 4):
        write_log(folder, f"AURORA_{month}.csv", voyage(20, START + timedelta(days=30 * month)))
    alone = shutil.copytree(folder, tmp_path / "alone")
    run(alone)

    port = free_port()
    address, env = f"tcp://127.0.0.1:{port}", environment(DO_NOT_TRACK="1")
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(name, *command):
            log = tmp_path / f"{name}.log"
            return stack.enter_context(service([PROGRAMS / command[0], *command[1:]], log, env=env))

        start("scheduler", "dask", "scheduler", "--port", str(port), *local)
        options = [address, "--nthreads", "1", "--no-nanny", *local]
        workers = {name: start(name, "dask", "worker", "--name", name, *options) for name in "ab"}
        client = stack.enter_context(Client(address, timeout=120, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        names = {key: info["name"] for key, info in client.scheduler_info()["workers"].items()}
        running = start("run", "rawaves", "run", folder, "--offline", "--dask", address)

        def busy_with_a_month():
            assert running.poll() is None
            started = "Computing months" in (tmp_path / "run.log").read_text()
            return started and [names[key] for key, tasks in client.processing().items() if tasks]

        os.kill(workers[wait_for(busy_with_a_month, pause_s=0.02)[0]].pid, signal.SIGKILL)
        assert running.wait(300) == 0
    assert_same(results(folder), results(alone))


def test_installed_from_git_and_from_a_wheel_the_demo_runs_outside_the_checkout(tmp_path):
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("not a git checkout")

    def pip(*arguments):
        options = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]
        subprocess.run([sys.executable, "-m", "pip", *arguments, *options], check=True)

    pip("wheel", f"git+{ROOT.as_uri()}", "--wheel-dir", tmp_path)
    wheel = next(tmp_path.glob("*.whl"))
    tops = {
        name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist() if "dist-info" not in name
    }
    assert tops == {"rawaves", "rawaves_core", "ingest", "pipelines"}
    site = tmp_path / "site"
    pip("install", wheel, "--target", site)

    env = environment(PYTHONPATH=str(site))
    where = [sys.executable, "-c", "import pipelines.warehouse.schema as s; print(s.SQL_FOLDER)"]
    assert subprocess.check_output(where, env=env, cwd=tmp_path, text=True).startswith(str(site))
    demo = [site / "bin" / "rawaves", "demo", "fleet"]
    done = subprocess.run(demo, env=env, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "simulated" in done.stdout
    assert one(tmp_path / "fleet", "SELECT count(DISTINCT class_id) FROM sea_margins") >= 3
    assert (tmp_path / "fleet" / "reports" / "index.html").exists()

    script = """
import polars as pl, rawaves
assert rawaves.run("fleet", offline=True).exit_status == 0
with rawaves.connect("fleet") as db:
    vessel = db.sql("FROM voyages").df()["vessel_id"][0]
plan = pl.read_csv("fleet/plan.csv", try_parse_dates=True)
print(rawaves.__file__, rawaves.predict("fleet", vessel, plan)["power_kw"].max(), sep="\\n")
"""
    said = subprocess.check_output([sys.executable, "-c", script], env=env, cwd=tmp_path, text=True)
    source, power_kw = said.splitlines()
    assert source.startswith(str(site))
    assert float(power_kw) > 0
