"""Read scattered nodes from a file, decoding only the chunks that hold them, each once.

Nearly all the time that a wave file costs is inflation. netCDF4 does that on one core, and then
unshuffles and copies every value. So for deflated NetCDF4 the raw chunks are inflated here, on
threads, and only the wanted values are picked out. Other NetCDF goes through xarray.
"""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from math import prod
from pathlib import Path
from typing import TYPE_CHECKING, Any

import deflate
import numpy as np
from numpy.typing import NDArray

from ingest.errors import InputError
from ingest.metocean.catalogue import Field, Part
from ingest.metocean.grib import read_grib
from ingest.metocean.opening import CHANGED, NETCDF_LOCK, file_format, open_dataset
from ingest.metocean.times import is_final
from ingest.metocean.variables import cleaned

if TYPE_CHECKING:
    import xarray as xr

_GRID = ("time", "lat", "lon")
_DEFLATE, _SHUFFLE = 1, 2  # HDF5 filter ids
_MAX_THREADED_CHUNK_BYTES = 64 * 2**20
_MIN_THREADED_CHUNK_BYTES = 2**16
_VALUES_PER_READ = 4_000_000

Block = tuple[tuple[int, ...], NDArray, NDArray]


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)


def gather(path: Path, part: Part, fields: Sequence[Field], indices: NDArray) -> list[NDArray]:
    """Each field at `indices` (rows: time, lat, lon), as float32 with NaN for no value."""
    found = {}
    if (kind := file_format(path)) == "GRIB":
        found = read_grib(path, part, fields, indices)
    elif kind == "NetCDF4":
        found = from_raw_chunks(path, part, fields, indices)
    if rest := [field for field in fields if field.role not in found]:
        found |= through_xarray(path, part, rest, indices)
    return [cleaned(field.role, found[field.role]) for field in fields]


def _blocks(indices: NDArray, shape: tuple[int, ...]) -> Iterator[Block]:
    """For each block of `shape` with nodes: its corner, which nodes, and their place in it."""
    block, within = np.divmod(indices, np.array(shape, np.int32)[:, None])
    counts = tuple(block.max(axis=1) + 1)
    key = np.ravel_multi_index(tuple(block), counts).astype(
        np.min_scalar_type(prod(map(int, counts)))
    )
    order = np.argsort(key, kind="stable")
    flat = np.ravel_multi_index(tuple(within), shape)
    for which in np.split(order, np.flatnonzero(np.diff(key[order])) + 1):
        corner = tuple(int(n) * size for n, size in zip(block[:, which[0]], shape, strict=True))
        yield corner, which, flat[which]


def _require_unchanged(part: Part, field: Field, variable: Any) -> None:
    sizes = {"time": part.steps, "lat": part.lat.size, "lon": part.lon.size}
    if (
        variable is None
        or len(variable.shape) != len(field.dims)
        or any(sizes.get(str(d), n) != n for d, n in zip(field.dims, variable.shape, strict=True))
    ):
        raise InputError(CHANGED)


def through_xarray(
    path: Path, part: Part, fields: Sequence[Field], indices: NDArray
) -> dict[str, NDArray]:
    """The general way: any packing and order of dimensions."""
    # netCDF-C keeps a chunk cache per variable until the file is closed.
    batches = [[field] for field in fields] if file_format(path) == "NetCDF4" else [list(fields)]
    found = {}
    for batch in batches:
        with open_dataset(path) as dataset:
            for field in batch:
                _require_unchanged(part, field, dataset.get(field.variable))
                found[field.role] = _read_array(dataset, field, indices)
    return found


def _read_array(dataset: "xr.Dataset", field: Field, indices: NDArray) -> NDArray:
    array = dataset[field.variable]
    names = dict(zip(field.dims, array.dims, strict=True))
    grid = [dim for dim in _GRID if dim in names]
    held = {
        name: at for at, name in zip(field.dims, array.dims, strict=True) if isinstance(at, int)
    }
    if chunks := array.encoding.get("chunksizes"):
        shape = [chunks[field.dims.index(dim)] for dim in grid]
    else:
        shape = [1 if dim == "time" else min(array.sizes[names[dim]], 2000) for dim in grid]
    for axis in reversed(range(len(shape))):  # join small chunks into reads worth making
        most = -(-array.sizes[names[grid[axis]]] // shape[axis])
        shape[axis] *= min(most, max(1, _VALUES_PER_READ // prod(shape)))
    versions: list[dict] = [{}]
    if "expver" in names:  # final where present, else preliminary; never their sum
        order = np.argsort(~is_final(dataset["expver"].values), kind="stable")
        versions = [{"expver": int(index)} for index in order]
    indices = indices[-len(grid) :]
    values = np.full(indices.shape[1], np.nan, np.float32)
    for _, which, _ in _blocks(indices, tuple(shape)):
        at = indices[:, which]
        low, high = at.min(axis=1), at.max(axis=1) + 1
        box = {names[dim]: slice(a, b) for dim, a, b in zip(grid, low, high, strict=True)}
        for version in versions:
            slab = array.variable.isel(held | version | box).load().transpose(*box).values
            earlier = values[which]
            values[which] = np.where(np.isnan(earlier), slab[tuple(at - low[:, None])], earlier)
    return values


@dataclass(frozen=True)
class _Stored:
    """How a variable's bytes lie in the file."""

    dtype: np.dtype
    chunk: tuple[int, ...]
    shuffled: bool
    places: dict[tuple[int, ...], tuple[int, int]]  # a chunk's corner: its offset and size
    fills: tuple[Any, ...]
    scale: float
    offset: float


def from_raw_chunks(
    path: Path, part: Part, fields: Sequence[Field], indices: NDArray
) -> dict[str, NDArray]:
    """The fast way, for those of `fields` that are plainly deflated (time, lat, lon) arrays."""
    import h5py

    stored = {}
    with NETCDF_LOCK, h5py.File(path, "r", locking=False) as file:
        for field in fields:
            if field.dims == _GRID and (variable := file.get(field.variable)) is not None:
                _require_unchanged(part, field, variable)
                if layout := _storage(variable):
                    stored[field.role] = layout
    blocks = {shape: list(_blocks(indices, shape)) for shape in {s.chunk for s in stored.values()}}
    found = {role: np.full(indices.shape[1], np.nan, np.float32) for role in stored}

    def decode(job: tuple[str, Block]) -> None:
        role, (corner, which, flat) = job
        if corner in stored[role].places:  # a chunk that was never written holds no values
            found[role][which] = _pick(path, stored[role], corner, flat)

    with ThreadPoolExecutor(thread_count()) as pool:
        list(pool.map(decode, [(r, block) for r, s in stored.items() for block in blocks[s.chunk]]))
    return found


def _storage(variable: Any) -> _Stored | None:
    properties = variable.id.get_create_plist()
    filters = [properties.get_filter(n)[0] for n in range(properties.get_nfilters())]
    if (
        filters not in ([_DEFLATE], [_SHUFFLE, _DEFLATE])
        or variable.dtype.kind not in "iuf"
        or "_Unsigned" in variable.attrs
        or not hasattr(variable.id, "chunk_iter")
    ):
        return None
    chunk_bytes = prod(variable.chunks) * variable.dtype.itemsize
    is_crumbs = chunk_bytes < _MIN_THREADED_CHUNK_BYTES and variable.nbytes > 1000 * chunk_bytes
    if is_crumbs or chunk_bytes > _MAX_THREADED_CHUNK_BYTES:
        return None
    chunks: list[Any] = []
    variable.id.chunk_iter(chunks.append)
    if any(chunk.filter_mask for chunk in chunks):
        return None
    attrs = variable.attrs
    return _Stored(
        variable.dtype,
        variable.chunks,
        _SHUFFLE in filters,
        {chunk.chunk_offset: (chunk.byte_offset, chunk.size) for chunk in chunks},
        fills=(*np.ravel(attrs.get("_FillValue", [])), *np.ravel(attrs.get("missing_value", []))),
        scale=float(np.ravel(attrs.get("scale_factor", 1.0))[0]),
        offset=float(np.ravel(attrs.get("add_offset", 0.0))[0]),
    )


def _pick(path: Path, stored: _Stored, corner: tuple[int, ...], flat: NDArray) -> NDArray:
    offset, size = stored.places[corner]
    width, count = stored.dtype.itemsize, prod(stored.chunk)
    with path.open("rb", buffering=0) as file:
        file.seek(offset)
        packed = file.read(size)
    # libdeflate releases the GIL, verifies the checksum, and never writes past the chunk's size.
    raw = np.frombuffer(deflate.zlib_decompress(packed, width * count), np.uint8)
    if stored.shuffled:  # all first bytes, then all second bytes, and so on
        picked = np.ascontiguousarray(raw.reshape(width, count).take(flat, axis=1).T)
        numbers = picked.view(stored.dtype).ravel()
    else:
        numbers = raw.view(stored.dtype)[flat]
    values = numbers.astype(np.float64) * stored.scale + stored.offset
    for fill in stored.fills:
        values[numbers == fill] = np.nan
    return values
