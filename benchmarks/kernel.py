"""Time the spectral integral beside per-sample NumPy and beside SINTEF's ship-model-lib.

    python benchmarks/kernel.py [--samples N]

The second comparison needs `pip install --no-deps ship-model-lib==1.0.2`. Its own pins are old
and would downgrade pandas and plotly; the one module used here runs without them.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rawaves_core import Ship, WaveSystem, added_resistance
from rawaves_core.constants import KNOT_MS
from rawaves_core.seaway import reference
from rawaves_core.seaway.spectra import SWELL_S_MAX, WIND_SEA_S_MAX
from rawaves_core.transfer.published import MITTENDORF, SNNM

KCS = Ship(230, 32.2, 10.8, 0.651, entrance_length_m=73.6, run_length_m=34.8)
_ROUNDS = 3


class Samples(NamedTuple):
    """Simulated: speeds on both sides of Fn = 0.12, any loading, a wind sea and a swell."""

    speed_ms: NDArray
    fore_m: NDArray
    aft_m: NDArray
    wind_sea: NDArray  # rows of Hs, Tp and heading
    swell: NDArray

    def sea(self, index: int | slice = slice(None)) -> list[WaveSystem]:
        wind_sea, swell = self.wind_sea[:, index], self.swell[:, index]
        return [
            WaveSystem(wind_sea[0], wind_sea[1], wind_sea[2], WIND_SEA_S_MAX),
            WaveSystem(swell[0], swell[1], swell[2], SWELL_S_MAX),
        ]

    def one(self, index: int) -> tuple[float, tuple[float, float], list[WaveSystem]]:
        return self.speed_ms[index], (self.fore_m[index], self.aft_m[index]), self.sea(index)


def simulated_samples(count: int) -> Samples:
    uniform = np.random.default_rng(2023).uniform
    mean_m, trim_m = uniform(7.5, 11.3, count), uniform(-1, 2.5, count)
    hs_m = uniform(0.2, 5, count)
    wind_sea = np.stack([hs_m, np.sqrt(hs_m) * uniform(3.6, 5.5, count), uniform(0, 360, count)])
    swell = np.stack([uniform(0.2, 4, count), uniform(7, 18, count), uniform(0, 360, count)])
    speed_ms = uniform(8, 23, count) * KNOT_MS
    return Samples(speed_ms, mean_m - trim_m / 2, mean_m + trim_m / 2, wind_sea, swell)


@dataclass(frozen=True)
class _Tabled:
    """SNNM in disguise, so that it takes the route of strip theory and of measured tables."""

    name = "snnm through a table"
    head_seas_only = False
    caw = staticmethod(SNNM.caw)


def _kernel(samples: Samples, method: Any = "mittendorf") -> NDArray:
    draughts: Any = {"draught_fore_m": samples.fore_m, "draught_aft_m": samples.aft_m}
    return added_resistance(KCS, samples.speed_ms, samples.sea(), method, **draughts)


def _seconds_per_sample(work: Callable[[], object], count: int) -> float:
    """The best of a few rounds, for baselines and kernel alike. Compiling is not counted."""
    times = []
    for _ in range(_ROUNDS):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times) / count


def _numpy_seconds(samples: Samples, count: int = 1000) -> float:
    cases = [samples.one(index) for index in range(count)]
    return _seconds_per_sample(
        lambda: [reference.short_crested(KCS, MITTENDORF, *case) for case in cases], count
    )


def _sintef_seconds(samples: Samples, count: int = 10) -> float | None:
    """It takes one wave system and one loading per call, so a bimodal sample is two calls."""
    try:
        from ship_model_lib.added_resistance import AddedResistanceBySNNM
        from ship_model_lib.operation_profile_structure import Weather
        from ship_model_lib.ship_dimensions import ShipDimensionsAddedResistance
    except ImportError:
        return None

    def one(index: int) -> float:
        speed_ms, (fore_m, aft_m), sea = samples.one(index)
        model = AddedResistanceBySNNM(
            ShipDimensionsAddedResistance(
                b_beam_m=KCS.beam_m,
                lpp_length_between_perpendiculars_m=KCS.lpp_m,
                cb_block_coefficient=KCS.block_coefficient,
                ta_draft_aft_m=aft_m,
                tf_draft_forward_m=fore_m,
            ),
            length_of_entrance=KCS.entrance_length_m,
            length_of_run=KCS.run_length_m,
        )
        weathers = (Weather(s.hs_m, np.multiply(s.tp_s, 0.77), s.heading_deg) for s in sea)
        return sum(model.get_added_resistance_newton(speed_ms / KNOT_MS, w, 0.0) for w in weathers)

    return _seconds_per_sample(lambda: [one(index) for index in range(count)], count)


def _worst_error(samples: Samples, results: NDArray, method: Any, count: int = 20) -> float:
    """Against NumPy on 600 × 1,440 nodes, in the sense in which `converged` promises 1 %."""
    grid = np.geomspace(0.15, 40, 600), np.arange(-179.875, 180, 0.25)
    errors = []
    for index in range(count):
        speed_ms, draughts_m, sea = samples.one(index)
        exact = reference.short_crested(KCS, method, speed_ms, draughts_m, sea, *grid)
        head_on = [replace(system, heading_deg=180) for system in sea]
        floor = reference.short_crested(KCS, method, speed_ms, draughts_m, head_on) / 10
        errors.append(abs(results[index] - exact) / max(abs(exact), floor))
    return max(errors)


def _row(measure: str, beside: str, times: float, ratio: float | None, error: float) -> dict:
    return {
        "measure": measure,
        "beside": beside,
        "target": f"{times:,} times faster, within 1 %",
        "measured": "not run: pip install --no-deps ship-model-lib==1.0.2"
        if ratio is None
        else f"{ratio:,.0f} times, within {100 * error:.2f} %",
        "met": None if ratio is None else bool(ratio >= times and error <= 0.01),
    }


def measure(count: int = 1_000_000) -> list[dict]:
    """Rows of measure, beside, target, measured and met. `met` is None if it could not be run."""
    samples = simulated_samples(count)
    seconds, errors = [], []
    for method, exact in ((MITTENDORF, MITTENDORF), (_Tabled(), SNNM)):
        errors.append(_worst_error(samples, _kernel(samples, method), exact))
        seconds.append(_seconds_per_sample(partial(_kernel, samples, method), count))
    numpy_s, sintef_s = _numpy_seconds(samples), _sintef_seconds(samples)

    what, per_sample = (
        f"`added_resistance`, {count:,} bimodal samples",
        "per-sample NumPy, paper's grid",
    )
    return [
        _row(what, per_sample, 250, numpy_s / seconds[0], errors[0]),
        _row(
            "The same", "ship-model-lib, SNNM", 5000, sintef_s and sintef_s / seconds[0], errors[0]
        ),
        _row(
            "The same through a table, once built", per_sample, 250, numpy_s / seconds[1], errors[1]
        ),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--samples", type=int, default=1_000_000, help="at least 1,000")
    print("| Measure | Beside | Target | Measured | Met |\n|---|---|---|---|---|")
    for row in measure(max(parser.parse_args().samples, 1000)):
        cells = {**row, "met": {True: "yes", False: "no", None: ""}[row["met"]]}
        print("|", " | ".join(cells.values()), "|")


if __name__ == "__main__":
    main()
