"""Reading logs: growth of time and memory with the input, and the cost of one clean file.

The logs are simulated and seeded. Each size is read in a process of its own, which reports its
CPU time and how far its peak memory rose. Run alone: python -m benchmarks.logs
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from ingest.config import load_fleet
from ingest.logs import read_log

_YEAR_ROWS = 365 * 24 * 60
_FLEET = """
[classes.c]
lpp_m = 175.0
beam_m = 25.4
design_draught_m = 9.5
block_coefficient = 0.572

[vessels.A]
class = "c"
"""
_SMALL, _LARGE = "telemetry/A_small.csv", "telemetry/A.csv"


def _log(n_rows: int, step_s: int) -> pl.DataFrame:
    """A ship that steams east round the world at 15 kt, in 17 columns."""
    rng = np.random.default_rng(5)
    elapsed_s = np.arange(n_rows) * step_s
    levels = {
        **{"stw_kt": 15.2, "sog_kt": 15.0, "heading_deg": 90.0, "cog_deg": 90.0, "rpm": 90.0},
        **{"power_kw": 7540.0, "torque_knm": 800.0, "rudder_deg": 1.0, "draught_fore_m": 8.8},
        **{"draught_aft_m": 9.2, "wind_rel_speed_ms": 11.0, "wind_rel_dir_deg": 30.0},
        "depth_m": 400.0,
    }
    return pl.DataFrame(
        {
            "time_utc": (np.datetime64("2010-01-01", "s") + elapsed_s).astype("datetime64[us]"),
            "lat_deg": np.round(-60.3 + rng.normal(0, 1e-4, n_rows), 5),
            "lon_deg": np.round(elapsed_s / 3600 * 15 / 60 / np.cos(np.radians(60.3)) % 360, 5),
            **{name: np.round(rng.normal(x, x / 100, n_rows), 2) for name, x in levels.items()},
        }
    ).with_columns(vessel_id=pl.lit("A"))


def _write(path: Path, n_rows: int, step_s: int, untidy: bool) -> None:
    """An untidy log has decimal commas, day-first dates and a last line that is cut off."""
    with path.open("wb") as file:
        if untidy:
            form = "%d/%m/%Y %H:%M:%S"
            _log(n_rows, step_s).write_csv(
                file, separator=";", decimal_comma=True, datetime_format=form
            )
            file.write(b"01/01/20")
        else:
            _log(n_rows, step_s).write_csv(file, datetime_format="%Y-%m-%dT%H:%M:%SZ")


def _cpu_s(work: Callable[[], object], repeats: int = 1) -> float:
    start = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - start) / repeats


def _peak_bytes() -> int:
    # On Linux, getrusage would start from the peak of the parent process.
    if (status := Path("/proc/self/status")).exists():
        return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _read_here(folder: Path) -> None:
    fleet = load_fleet(folder)
    read_log(fleet, _SMALL)
    before = _peak_bytes()
    cpu_s = _cpu_s(lambda: read_log(fleet, _LARGE))
    print(json.dumps([cpu_s, _peak_bytes() - before]))


def _read_apart(folder: Path, n_rows: int, untidy: bool) -> tuple[float, float, int]:
    """The least CPU time and rise in peak memory of three reads, and the file's size."""
    _write(folder / _LARGE, n_rows, 60, untidy)
    command = [sys.executable, "-m", "benchmarks.logs", str(folder)]
    root = Path(__file__).parents[1]
    reads = [json.loads(subprocess.check_output(command, cwd=root)) for _ in range(3)]
    cpu_s, peak_bytes = map(min, zip(*reads, strict=True))
    return cpu_s, peak_bytes, (folder / _LARGE).stat().st_size


def _row(measure: str, beside: str, ratio: float, most: float | None) -> dict[str, Any]:
    return {
        "measure": measure,
        "beside": beside,
        "target": f"at most {most:g} times" if most else "",
        "measured": f"{ratio:.1f} times",
        "met": ratio <= most if most else None,
    }


def measure() -> list[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "telemetry").mkdir()
        (folder / "fleet.toml").write_text(_FLEET)
        _write(folder / _SMALL, 4400, 600, untidy=False)
        fleet = load_fleet(folder)
        read_log(fleet, _SMALL)
        ours_s = _cpu_s(lambda: read_log(fleet, _SMALL), 100)
        floor_s = _cpu_s(lambda: pl.read_csv(folder / _SMALL, try_parse_dates=True), 100)
        label = "A clean month of 10-minute rows, read and checked, CPU time"
        rows = [_row(label, "`polars.read_csv` with its dates parsed", ours_s / floor_s, None)]
        for untidy in (False, True):
            year, decade = (_read_apart(folder, years * _YEAR_ROWS, untidy) for years in (1, 10))
            log = f"Ten years of {'untidy' if untidy else 'clean'} 1-minute rows in one file"
            rows += [
                _row(f"{log}, CPU time", "one year", decade[0] / year[0], 13),
                _row(f"{log}, peak memory", "one year", decade[1] / year[1], 13),
                _row(f"{log}, peak memory", "the file's size", decade[1] / decade[2], None),
            ]
    return rows


if __name__ == "__main__":
    if len(sys.argv) > 1:
        _read_here(Path(sys.argv[1]))
    else:
        for row in measure():
            print(f"{row['measure']}: {row['measured']} {row['beside']}")
