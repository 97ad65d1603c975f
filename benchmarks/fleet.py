"""Whole processes of `rawaves run` on the workloads, timed and weighed from outside."""

import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.workloads import add_next_day, workload
from pipelines.warehouse.connections import reading

RAWAVES = Path(sys.executable).with_name("rawaves")


@dataclass(frozen=True)
class Process:
    seconds: float
    peak_gb: float
    stages: Counter


def timed(*command: object) -> Process:
    """Wall time, and the peak of the summed resident memory of the process and its children."""
    # As installed for a user: no Prefect server, and bytecode is cached.
    unset = ("PREFECT_API_URL", "PYTHONDONTWRITEBYTECODE")
    env = {name: value for name, value in os.environ.items() if name not in unset}
    with tempfile.TemporaryFile("w+") as output:
        started, peak = time.perf_counter(), 0
        process = psutil.Popen(list(map(str, command)), stdout=output, stderr=output, env=env)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.1)
        seconds = time.perf_counter() - started
        output.seek(0)
        text = output.read()
    if process.returncode:
        sys.exit(text)
    stages = Counter()
    for name, taken in re.findall(r"^(\w+) took ([\d.]+) s$", text, re.MULTILINE):
        stages[name] += float(taken)
    return Process(seconds, peak / 1e9, stages)


def run(folder: Path) -> tuple[Process, dict]:
    """The process, and its row of `runs`."""
    print(f"Running {folder.name}", file=sys.stderr)
    process = timed(RAWAVES, "run", folder, "--offline", "--debug")
    with reading(folder) as con:
        row = con.execute("SELECT to_json(runs) FROM runs ORDER BY run_id DESC").fetchall()[0][0]
    return process, json.loads(row)


def row(measure: str, beside: str, target: str, measured: str, met: bool) -> dict:
    return {
        "measure": measure,
        "beside": beside,
        "target": target,
        "measured": measured,
        "met": met,
    }


def ratio(measure: str, beside: str, limit: float, value: float, base: float, unit: str) -> dict:
    measured = f"{value / base:.2f} times ({value:.3g} against {base:.3g} {unit})"
    return row(measure, beside, f"at most {limit} times", measured, value / base <= limit)


def measure_month(home: Path) -> tuple[list[dict], dict[str, Process]]:
    # The first run on a machine also compiles the kernels and prepares Prefect's database.
    run(workload(home, "month"))
    folder = workload(home, "month")
    floor = timed(sys.executable, Path(__file__).with_name("floor.py"), folder)
    month, _ = run(folder)
    rows = [ratio("*month*, `rawaves run`", "the floor", 1.2, month.seconds, floor.seconds, "s")]
    base = _median_s(sys.executable, "-c", "import duckdb")
    for name, words in (
        ("--help", ["--help"]),
        ('query "select 1"', ["query", "select 1", "--dir", folder]),
    ):
        seconds = _median_s(RAWAVES, *words)
        rows.append(ratio(f"`rawaves {name}`", "`import duckdb`", 3, seconds, base, "s"))
    return rows, {"month": month}


def measure_study(home: Path) -> tuple[list[dict], dict[str, Process]]:
    tenth, tenth_counts = run(workload(home, "tenth"))
    folder = workload(home, "study")
    study, counts = run(folder)
    idle, idle_counts = run(folder)
    add_next_day(folder)
    day, _ = run(folder)
    per_row = [
        1e6 * p.seconds / c["rows_read"] for p, c in ((study, counts), (tenth, tenth_counts))
    ]
    if idle_counts["files_read"] or idle_counts["samples_computed"]:
        sys.exit(f"A run with nothing new did work: {idle_counts}")
    peak_gb = max(study.peak_gb, day.peak_gb)
    size_gb = (folder / "rawaves.duckdb").stat().st_size / 1e9
    return [
        ratio(
            f"*study* ({counts['rows_read']:,} rows), time per row",
            "a tenth of it",
            1.2,
            *per_row,
            "µs",
        ),
        row(
            "*study*, peak memory",
            "",
            "under 3 GB",
            f"{peak_gb:.2f} GB; the database has {size_gb:.1f} GB",
            peak_gb < 3,
        ),
        ratio(
            "Fitting the ship models",
            "the *study*",
            0.1,
            study.stages["fit_hulls"],
            study.seconds,
            "s",
        ),
        ratio(
            "One new day, reports included", "the *study*", 0.08, day.seconds, study.seconds, "s"
        ),
        ratio(
            "*study*, a run with nothing new",
            "the same on the demo",
            1.25,
            idle.seconds,
            _idle_demo_s(),
            "s",
        ),
    ], {"study": study, "new day": day, "nothing new": idle}


def _idle_demo_s() -> float:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "demo")
        timed(RAWAVES, "demo", folder)
        return run(folder)[0].seconds


def _median_s(*command: object) -> float:
    seconds = []
    for _ in range(9):
        started = time.perf_counter()
        subprocess.run(list(map(str, command)), check=True, capture_output=True)
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds)
