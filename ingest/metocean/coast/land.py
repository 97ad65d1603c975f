"""A map of land and sea at 30 seconds of arc (under 1 km), in 8 MB of memory.

It is the ocean mask of GLOBE 1.0 (NOAA National Geophysical Data Center 1999,
doi:10.7289/V52R3PMS; the unrestricted version, which has no copyright). Lakes, the Caspian Sea,
canals and most rivers are land in it. Only the tiles that a coast crosses hold pixels.

To make land.npz again from the mask in the package global-land-mask 1.0.0:
python -m ingest.metocean.coast.land globe_combined_mask_compressed.npz
"""

import sys
import zipfile
from functools import cache
from math import ceil
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

PER_DEG = 120
HEIGHT, WIDTH = 180 * PER_DEG, 360 * PER_DEG
TILE = 32
SEA, LAND, COAST = 0, 1, 2

_PATH = Path(__file__).with_name("land.npz")


class LandMap(NamedTuple):
    """Pixel (y, x), from 90° N 180° W, is bit x % 32 of `rows[tiles[y // 32, x // 32], y % 32]`."""

    tiles: NDArray[np.int32]
    rows: NDArray[np.uint32]


@cache
def land_map() -> LandMap:
    with np.load(_PATH) as stored:
        kinds, changes = stored["kinds"], stored["changes"]
    tiles = kinds.astype(np.int32)
    tiles[kinds == COAST] = COAST + np.arange(len(changes))
    plain = np.repeat(np.array([[0], [2**TILE - 1]], np.uint32), TILE, axis=1)
    return LandMap(tiles, np.concatenate([plain, np.bitwise_xor.accumulate(changes, axis=1)]))


def pixels(lat_deg: ArrayLike, lon_deg: ArrayLike) -> tuple[NDArray, NDArray]:
    """Places as (y, x) on the map, with fractions."""
    y = np.clip((90 - np.asarray(lat_deg, float)) * PER_DEG, 0, HEIGHT - 1e-6)
    return y, np.minimum((np.asarray(lon_deg, float) + 180) % 360 * PER_DEG, WIDTH - 1e-6)


def on_land(lat_deg: ArrayLike, lon_deg: ArrayLike) -> NDArray[np.bool_]:
    """Whether each place is land, or a lake, river or canal. False where it is not a number."""
    lat, lon = np.broadcast_arrays(np.asarray(lat_deg, float), np.asarray(lon_deg, float))
    known = np.isfinite(lat + lon)
    y, x = (a.astype(np.int64) for a in pixels(np.where(known, lat, 0), np.where(known, lon, 0)))
    tiles, rows = land_map()
    return known & (rows[tiles[y // TILE, x // TILE], y % TILE] >> (x % TILE) & 1 == 1)


def any_around(what: int, lat_deg: NDArray, lon_deg: NDArray, margin_deg: float) -> NDArray:
    """Whether there is `LAND`, or `SEA`, within a margin of each place, rounded up to tiles."""
    y, x = (a.astype(np.int32) // TILE for a in pixels(lat_deg, lon_deg))
    return _spread(what, ceil(margin_deg * PER_DEG / TILE))[y, x]


@cache
def _spread(what: int, tiles: int) -> NDArray[np.bool_]:
    holds = land_map().tiles != (SEA if what == LAND else LAND)
    for _ in range(tiles):
        holds = holds | np.roll(holds, 1, axis=1) | np.roll(holds, -1, axis=1)
        padded = np.pad(holds, ((1, 1), (0, 0)))
        holds = holds | padded[:-2] | padded[2:]
    return holds


def _build(source: Path) -> None:
    kinds, coasts = [], []
    with zipfile.ZipFile(source) as archive, archive.open("mask.npy") as file:
        np.lib.format.read_magic(file)
        np.lib.format.read_array_header_1_0(file)
        for _ in range(HEIGHT // TILE):
            land = ~np.frombuffer(file.read(TILE * WIDTH), bool).reshape(TILE, WIDTH)
            rows = np.packbits(land, axis=1, bitorder="little").view("<u4").T
            some, every = rows.any(axis=1), (rows == 2**TILE - 1).all(axis=1)
            kinds.append(np.select([every, some], [LAND, COAST], SEA).astype(np.uint8))
            coasts.append(rows[some & ~every])
    changes = np.concatenate(coasts)
    changes[:, 1:] ^= changes[:, :-1].copy()  # a row less the one above it deflates better
    np.savez_compressed(_PATH, kinds=np.array(kinds), changes=changes)


if __name__ == "__main__":
    _build(Path(sys.argv[1]))
