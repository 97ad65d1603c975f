"""What a store holds of each kind: its variables, hours and nodes, and how they are chunked."""

import os
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from datetime import datetime
from importlib.util import find_spec
from math import lcm, prod
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ingest.cds.planning import final_until
from ingest.cds.request import GRID_DEG, STEP_H, VARIABLES
from ingest.cds.settings import Era5Settings
from ingest.metocean.lattice import Ints
from ingest.metocean.layouts import is_final
from ingest.metocean.variables import ERA5
from ingest.stores.access import KEY_STEPS, StoreError, authorization, web_address
from ingest.stores.waiting import interruptibly

if TYPE_CHECKING:
    import xarray as xr

MAX_CHUNK_BYTES = 128 * 2**20
DEPTH = "wmb"  # the one variable that may have no time, and that has values under ice
_DIMENSIONS = (("valid_time", "time"), ("latitude", "lat"), ("longitude", "lon"))
_UNITS = {
    "m": ("m", "metres", "meters"),
    "s": ("s", "seconds"),
    "m s**-1": ("m s**-1", "m s-1", "m/s"),
    "k": ("k", "kelvin"),
}


@dataclass(frozen=True)
class Line:
    """ERA5's nodes along a store's latitude or longitude, in its order, divided into tiles.

    A tile is a chunk, or several where one has less than the two nodes that a file needs.
    """

    degrees: NDArray[np.float64]  # longitudes run on without a jump
    index: Ints  # of each node in the store, whose grid may be finer
    chunk: int
    edges: Ints  # the first node of each tile, and the number of nodes

    def find(self, degrees: NDArray) -> Ints:
        """The node at each of `degrees`, which lie on ERA5's grid; -1 if the store has none."""
        step = self.degrees[1] - self.degrees[0]
        node = np.rint((degrees - self.degrees[0]) / step).astype(np.int64) % round(360 / abs(step))
        return np.where(node < len(self.degrees), node, -1)

    def tile_of(self, nodes: Ints) -> Ints:
        return np.searchsorted(self.edges, nodes, side="right") - 1

    def nodes(self, tile: int) -> slice:
        return slice(int(self.edges[tile]), int(self.edges[tile + 1]))

    def in_store(self, tile: int) -> slice:
        index = self.index[self.nodes(tile)].tolist()
        return slice(index[0], index[-1] + 1, index[1] - index[0])

    def chunks_in(self, tile: int) -> int:
        return len(np.unique(self.index[self.nodes(tile)] // self.chunk))


@dataclass(frozen=True)
class Grid:
    """One kind in one store. A *step* is a place in `times`, which has the hours that are used."""

    kind: str
    arrays: "dict[str, xr.DataArray]"  # lazy, by ERA5's short name
    dims: tuple[str, ...]  # the store's names for time, latitude and longitude
    times: NDArray[np.datetime64]
    time_index: Ints
    time_chunk: int
    final: NDArray[np.bool_]
    lat: Line
    lon: Line

    @property
    def chunk_values(self) -> int:
        return self.time_chunk * self.lat.chunk * self.lon.chunk


@dataclass(frozen=True)
class Holdings:
    """A store's usable kinds, and why not those of which it has a part."""

    grids: dict[str, Grid]
    unusable: dict[str, str]
    source: str  # for the files' attribute of that name


@contextmanager
def open_store(
    store: str, folder: Path, settings: Era5Settings, now: datetime
) -> Iterator[Holdings]:
    """Reads metadata and coordinates only. Raises StoreError."""
    if not find_spec("zarr"):
        raise StoreError("reading it needs the extra: pip install 'rawaves[zarr]'")
    from ingest.stores.remote import RemoteStore

    with ExitStack() as stack:
        place: Any = folder / os.path.expanduser(store)  # noqa: PTH111 (Path's may raise)
        if url := web_address(store):
            names = [name for group in VARIABLES.values() for n in group for name in _spellings(n)]
            names += ["expver", *(name for group in _DIMENSIONS for name in group)]
            place = RemoteStore(url, authorization(store, settings.zarr), names, settings)
            stack.enter_context(closing(place))
        elif not place.is_dir():
            raise StoreError(f"there is no folder {place}")
        yield interruptibly(lambda: _opened(place, now))


def _opened(place: Any, now: datetime) -> Holdings:
    import xarray as xr

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about metadata that are not consolidated
            dataset = xr.open_dataset(place, engine="zarr", decode_timedelta=False, cache=False)
        return _holdings(dataset, now)
    except StoreError:
        raise
    except Exception as error:  # each codec has its own
        if getattr(place, "was_forbidden", False):
            raise StoreError(f"it wants a key, or another one (HTTP 403). {KEY_STEPS}") from None
        raise StoreError(
            f"no Zarr store can be read there ({type(error).__name__}). Name the place that "
            "holds zarr.json or .zgroup"
        ) from None


def _spellings(name: str) -> tuple[str, str]:
    return name, ERA5[name].request_name


def _holdings(dataset: "xr.Dataset", now: datetime) -> Holdings:
    grids: dict[str, Grid] = {}
    unusable: dict[str, str] = {}
    for kind, names in VARIABLES.items():
        arrays = {n: dataset[s] for n in names for s in _spellings(n) if s in dataset.data_vars}
        if lacking := [name for name in names if name not in arrays]:
            unusable |= {kind: f"it lacks {', '.join(lacking)}"} if arrays else {}
            continue
        try:
            grids[kind] = _grid(kind, dataset, arrays, now)
        except ValueError as error:
            unusable[kind] = str(error)
    if not grids and not unusable:
        listed = ", ".join(sorted(map(str, dataset.data_vars))[:8]) or "nothing known"
        raise StoreError(f"it holds none of ERA5's waves, wind or sea temperature, but {listed}")
    is_simulated = str(dataset.attrs.get("source", "")).startswith("simulated")
    return Holdings(grids, unusable, "simulated: " * is_simulated + "ERA5 from a Zarr store")


def _grid(
    kind: str, dataset: "xr.Dataset", arrays: "dict[str, xr.DataArray]", now: datetime
) -> Grid:
    """Raises ValueError with the reason why the store's layout is of no use."""
    first = arrays[VARIABLES[kind][0]]
    dims = tuple(next((d for d in names if d in first.dims), "") for names in _DIMENSIONS)
    for name, array in arrays.items():
        is_static = name == DEPTH and set(array.dims) == set(dims[1:])
        if not (set(array.dims) == set(dims) <= set(dataset.coords) or is_static):
            raise ValueError(f"{array.name} is not laid out by time, latitude and longitude")
        units, wanted = str(array.attrs.get("units", "")).lower(), ERA5[name].units.lower()
        if units not in ("", "~") and not (
            units in _UNITS[wanted] if wanted in _UNITS else units.startswith("deg")
        ):
            raise ValueError(f"{array.name} is in {array.attrs['units']!r}, not in ERA5's unit")
    sizes = [dict(zip(a.dims, a.encoding["chunks"], strict=True)) for a in arrays.values()]
    chunks = [lcm(*(size[dim] for size in sizes if len(size) == 3)) for dim in dims]
    chunks = [min(chunk, dataset.sizes[dim]) for chunk, dim in zip(chunks, dims, strict=True)]
    if 4 * prod(chunks) > MAX_CHUNK_BYTES:
        raise ValueError(f"its chunks unpack to more than {MAX_CHUNK_BYTES // 2**20} MiB each")
    times, index, final = _hours(dataset, dims[0], STEP_H[kind], now)
    lat, lon = (_line(dataset[dims[n]], chunks[n], GRID_DEG[kind]) for n in (1, 2))
    return Grid(kind, arrays, dims, times, index, chunks[0], final, lat, lon)


def _hours(
    dataset: "xr.Dataset", dim: str, step_h: int, now: datetime
) -> tuple[NDArray, Ints, NDArray[np.bool_]]:
    """The hours that are filled, their places in the store, and which are final."""
    times = dataset[dim].values
    if times.dtype.kind != "M" or not np.all(np.diff(times) > np.timedelta64(0)):
        raise ValueError(f"its {dim} is not a rising series of dates")
    times = times.astype("M8[s]")
    used = times.astype(np.int64) % (3600 * step_h) == 0
    final = times < np.datetime64(final_until(now))
    # ARCO-ERA5's axis runs from 1900 to 2050. These give the first and last days with data.
    attrs, days = dataset.attrs, times.astype("M8[D]")
    if start := attrs.get("valid_time_start"):
        used &= days >= np.datetime64(str(start)[:10])
    if stop := attrs.get("valid_time_stop"):
        final = days <= np.datetime64(str(stop)[:10])
        used &= final | (days <= np.datetime64(str(attrs.get("valid_time_stop_era5t", stop))[:10]))
    if "expver" in dataset.variables and dataset["expver"].dims == (dim,):
        final = is_final(dataset["expver"].values.tolist())
    index = np.flatnonzero(used)
    if not np.any(np.diff(times[index]) == np.timedelta64(step_h, "h")):
        raise ValueError(f"it has no values at steps of {step_h} h")
    return times[index], index, final[index]


def _line(axis: "xr.DataArray", chunk: int, step_deg: float) -> Line:
    position = axis.values.astype(float) / step_deg
    index = np.flatnonzero(np.abs(position - np.rint(position)) < 1e-3)[: round(360 / step_deg)]
    degrees = np.unwrap(np.rint(position[index]) * step_deg, period=360)
    gaps = set(np.diff(degrees).tolist())
    if gaps not in ({step_deg}, {-step_deg}) or np.ptp(np.diff(index)):
        raise ValueError(f"its {axis.name} does not have the nodes of ERA5's {step_deg}° grid")
    edges = [0]
    for edge in (np.flatnonzero(np.diff(index // chunk)) + 1).tolist():
        if edge - edges[-1] >= 2 and len(index) - edge >= 2:
            edges.append(edge)
    return Line(degrees, index, chunk, np.array([*edges, len(index)]))
