"""Inspecting and reading GRIB, beside one plain pass of ecCodes over the same simulated file.

The plain pass opens each message and decodes its values. Ours describes the file and then samples
it along a track that needs every message, with nothing remembered from an earlier round. Each
figure is the least CPU time of three. Run alone: python -m benchmarks.grib
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import eccodes
import numpy as np

from ingest.metocean import describe, grib, sample

_START = np.datetime64("2020-03-01T00", "s")
_FIELDS = {140229: 2.0, 140230: 180.0, 140231: 9.0, 165: 5.0, 166: 5.0}
# Edition, hours, and nodes along each side.
_FILES = {
    "GRIB 1, many small messages": (1, 400, 5),
    "GRIB 2, many small messages": (2, 400, 5),
    "GRIB 2, large maps": (2, 24, 500),
}


def _write(path: Path, edition: int, hours: int, side: int) -> None:
    noise = np.random.default_rng(0).uniform(0.5, 1.5, side * side)
    span = (side - 1) / 10
    keys = {"Ni": side, "Nj": side, "bitsPerValue": 16, "marsClass": "ea"}
    for axis, name, ends in (
        ("j", "latitude", (-5, -5 - span)),
        ("i", "longitude", (200, 200 + span)),
    ):
        keys[f"{name}OfFirstGridPointInDegrees"], keys[f"{name}OfLastGridPointInDegrees"] = ends
        keys[f"{axis}DirectionIncrementInDegrees"] = 0.1
    with path.open("wb") as file:
        for param_id, level in _FIELDS.items():
            handle = eccodes.codes_grib_new_from_samples(f"regular_ll_sfc_grib{edition}")
            for key, value in ({"setLocalDefinition": 1, "paramId": param_id} | keys).items():
                eccodes.codes_set(handle, key, value)
            eccodes.codes_set_values(handle, level * noise)
            for when in (_START + 3600 * np.arange(hours)).tolist():
                eccodes.codes_set(handle, "dataDate", int(f"{when:%Y%m%d}"))
                eccodes.codes_set(handle, "dataTime", 100 * when.hour)
                eccodes.codes_write(handle, file)
            eccodes.codes_release(handle)


def _plain(path: Path) -> None:
    with path.open("rb") as file:
        while handle := eccodes.codes_grib_new_from_file(file):
            eccodes.codes_get_values(handle)
            eccodes.codes_release(handle)


def _ours(path: Path, hours: int) -> None:
    grib._HEADERS.clear()
    times = _START + 600 * np.arange(6 * (hours - 1))
    frame, refused = sample(path.parent, [describe(path.parent, path.name)], times, -5.25, 200.25)
    if refused or frame["hs_m"].null_count() or frame["wind_u10_ms"].null_count():
        raise RuntimeError(f"the track was not answered: {refused}")


def _seconds(work: Callable[..., None], *arguments: Any) -> float:
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def measure() -> list[dict[str, Any]]:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "simulated.grib")
        for name, (edition, hours, side) in _FILES.items():
            _write(path, edition, hours, side)
            rounds = [(_seconds(_plain, path), _seconds(_ours, path, hours)) for _ in range(3)]
            plain_s, ours_s = np.min(rounds, axis=0)
            rows.append(
                {
                    "measure": f"{name} ({hours * len(_FIELDS):,}): inspect and read",
                    "beside": f"one ecCodes pass, {plain_s:.2f} s",
                    "target": "at most 2 times",
                    "measured": f"{ours_s / plain_s:.2f} times",
                    "met": bool(ours_s <= 2 * plain_s),
                }
            )
    return rows


if __name__ == "__main__":
    for row in measure():
        print(*row.values(), sep=" | ")
