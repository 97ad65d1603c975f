"""`rawaves predict` on a month of rows, beside `rawaves inspect` of the same file."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from pipelines.demo import write_demo
from pipelines.nightly.run import run_fleet

_VESSEL = "ALTAIR"
_REPEATS = 5


def measure() -> list[dict]:
    """On the demo fleet, so with a hindcast to look up and wind sea and swell to integrate."""
    with tempfile.TemporaryDirectory() as home:
        folder = Path(home)
        write_demo(folder)
        run_fleet(folder, offline=True)
        log = min((folder / "telemetry" / _VESSEL).iterdir())
        calls = ["inspect", log], ["predict", log, "--vessel", _VESSEL, "--format", "csv"]
        times = [[_seconds(folder, call) for call in calls] for _ in range(_REPEATS)]
    inspect_s, predict_s = map(min, zip(*times, strict=True))
    ratio = predict_s / inspect_s
    return [
        {
            "measure": "`rawaves predict`, a month of rows",
            "beside": "`rawaves inspect`",
            "target": "at most 2 times",
            "measured": f"{ratio:.2f} times ({predict_s:.2f} against {inspect_s:.2f} s)",
            "met": ratio <= 2,
        }
    ]


def _seconds(folder: Path, call: list) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "pipelines", *map(str, call)]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start
