"""Many samples through the serial kernels, in chunks, on a pool of threads.

The pool lives for one call, so callers may be threads themselves, or forked or spawned processes.
`NUMBA_NUM_THREADS` limits it.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any

import numba
import numpy as np
from numpy.typing import NDArray

from rawaves_core.angles import fold_180
from rawaves_core.seaway import grids
from rawaves_core.seaway.formula_kernel import integrate_formula
from rawaves_core.seaway.integral import HEADING, S_MAX
from rawaves_core.seaway.spectra import WaveSystem
from rawaves_core.seaway.table import integrate_table
from rawaves_core.transfer.formula import Formula
from rawaves_core.transfer.method import TransferMethod, caw_scale_n_m2

if TYPE_CHECKING:
    from rawaves_core.ship import Ship

_LARGEST_CHUNK = 16_384
_SMALLEST_CHUNK = 2_048


def _columns(system: WaveSystem) -> tuple:
    """In the order of `integral.HS` and the rest."""
    s_max = system.s_max if system.spreading == "cos2s" else np.zeros(np.shape(system.s_max))
    return system.hs_m, system.tp_s, system.heading_deg, s_max, system.spectrum == "jonswap"


def integrate_samples(
    ship: Ship,
    method: TransferMethod,
    quadrature: str,
    condition: tuple[NDArray, ...],
    systems: list[WaveSystem],
) -> tuple[NDArray, NDArray]:
    """Short- and long-crested resistance in N, for checked speed, draughts and mean heading."""
    given = [*condition, *(column for system in systems for column in _columns(system))]
    arrays = np.broadcast_arrays(*(np.asarray(column, float) for column in given))
    columns, size = [array.reshape(-1) for array in arrays], arrays[0].size
    result = np.empty((2, size))

    n_threads = min(getattr(numba.config, "NUMBA_NUM_THREADS", 1), size // _SMALLEST_CHUNK) or 1
    n_chunks = n_threads * -(-size // (n_threads * _LARGEST_CHUNK))

    def run(chunk: int) -> None:
        part = slice(size * chunk // n_chunks, size * (chunk + 1) // n_chunks)
        packed = np.stack([column[part] for column in columns])
        sea = packed[len(condition) :].reshape(len(systems), 5, packed.shape[1])
        result[:, part] = _integrate_chunk(ship, method, quadrature, packed[: len(condition)], sea)

    if n_threads == 1:
        for chunk in range(n_chunks):
            run(chunk)
    else:
        with ThreadPoolExecutor(n_threads, "rawaves-seaway") as pool:
            list(pool.map(run, range(n_chunks)))
    short_crested, long_crested = result.reshape(2, *arrays[0].shape)
    return short_crested, long_crested


def _integrate_chunk(
    ship: Ship, method: TransferMethod, quadrature: str, condition: NDArray, sea: NDArray
) -> NDArray:
    unknown_heading = np.isnan(condition[3])
    condition[3] = np.where(unknown_heading, 180, fold_180(condition[3]))
    sea[:, HEADING] = fold_180(sea[:, HEADING])

    integrate: Any = integrate_formula if isinstance(method, Formula) else integrate_table
    steps = grids.heading_steps(ship, getattr(method, "head_sector_deg", None))

    def over_blocks(n_blocks: int, condition: NDArray, sea: NDArray) -> NDArray:
        blocks = grids.headings(steps, quadrature, n_blocks)
        if getattr(method, "along_waterline", False):
            from rawaves_core.seaway.waterline_kernel import integrate_waterline  # imports SciPy

            return integrate_waterline(ship, method, quadrature, blocks, condition, sea)
        first, *others = blocks
        total = integrate(ship, method, quadrature, first, condition, sea)
        for nodes in others:
            total[0] += integrate(ship, method, quadrature, nodes, condition, sea)[0]
        return total

    n_blocks = grids.blocks_needed(method, np.fmax.reduce(sea[:, S_MAX], initial=1))
    if n_blocks.min() == n_blocks.max():
        result = over_blocks(int(n_blocks[0]), condition, sea)
    else:
        result = np.empty((2, n_blocks.size))
        for count in np.unique(n_blocks).tolist():
            chosen = np.flatnonzero(n_blocks == count)
            result[:, chosen] = over_blocks(count, condition.take(chosen, 1), sea.take(chosen, 2))
    result[1, unknown_heading] = np.nan
    return result * caw_scale_n_m2(ship)
