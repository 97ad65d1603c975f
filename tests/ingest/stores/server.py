"""Simulated Zarr stores in both layouts, and a loopback server with a password and faults.

The fields are those of the CDS mock, so that both sources must give the same seas.
"""

import threading
import warnings
from base64 import b64encode
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import xarray as xr

from ingest.metocean.variables import ERA5
from tests.ingest.cds.server import FIELDS

PASSWORD = "dummy-1111-not-a-real-password"
BASIC = "Basic " + b64encode(f"edh:{PASSWORD}".encode()).decode()
AIR = ("u10", "v10", "sst")
WAVES = tuple(name for name in FIELDS if name not in AIR)


def fields(names, start, hours, lat, lon, step):
    """`lat` and `lon` are (first, last), in the store's order."""
    times = np.datetime64(start, "s") + np.timedelta64(1, "h") * np.arange(hours)
    lat = np.linspace(*lat, round(abs(lat[1] - lat[0]) / step) + 1)
    lon = np.linspace(*lon, round(abs(lon[1] - lon[0]) / step) + 1)
    at = (times.astype(np.int64)[:, None, None] / 3600, lat[:, None], lon)
    coords = {"valid_time": times, "latitude": lat, "longitude": lon}
    variables = {
        name: (tuple(coords), FIELDS[name](*at).astype("f4"), {"units": ERA5[name].units})
        for name in names
    }
    return xr.Dataset(variables, coords, {"source": "simulated"})


def save_tiles(data, path, chunks=(48, 8, 8), shards=None, **options):
    """Earth Data Hub's layout: format 3, short names, many hours of a tile in a chunk."""
    encoding = {
        name: {"chunks": chunks[-array.ndim :], "fill_value": np.nan}
        | ({"shards": shards} if shards else {})
        for name, array in data.data_vars.items()
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # format 3 has no standard for consolidated metadata
        data.to_zarr(path, zarr_format=3, encoding=encoding, **options)
    return str(path)


def save_maps(data, path, **attrs):
    """ARCO-ERA5's layout: format 2, long names, one whole map of one hour in a chunk."""
    long_names = {name: ERA5[name].request_name for name in data.data_vars}
    data = data.rename(valid_time="time", **long_names).assign_attrs(attrs)
    encoding = {name: {"chunks": (1, *array.shape[1:])} for name, array in data.data_vars.items()}
    encoding["time"] = {"units": "hours since 1900-01-01", "dtype": "int64"}
    data.to_zarr(path, zarr_format=2, encoding=encoding)
    return str(path)


@dataclass
class Web:
    root: Path
    url: str = ""
    accepts: str | None = BASIC
    faults: list = field(default_factory=list)  # "429", "503", "cut": one for each chunk asked for
    chunks: list = field(default_factory=list)  # (path, range) of each chunk that was sent whole
    keys: list = field(default_factory=list)  # the Authorization header of every call
    moved_to: str = ""
    retry_after: str = "0"
    stall_after: float = np.inf  # this many chunks, then no more answers
    stalled: threading.Event = field(default_factory=threading.Event)
    released: threading.Event = field(default_factory=threading.Event)
    hold_s: float = 0.0
    busy: int = 0
    most_at_once: int = 0
    lock: threading.Lock = field(default_factory=threading.Lock)


@contextmanager
def serve_stores(root):
    server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
    server.socket.listen(64)
    server.web = web = Web(Path(root), f"http://127.0.0.1:{server.server_port}")
    thread = threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True)
    thread.start()
    try:
        yield web
    finally:
        web.released.set()
        server.shutdown()
        server.server_close()
        thread.join()


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *args):
        pass

    def do_GET(self):
        web, key = self.server.web, self.headers.get("Authorization")
        web.keys.append(key)
        if web.accepts and key != web.accepts:
            return self._send(401)
        if web.moved_to:
            return self._send(307, Location=web.moved_to + self.path)
        path = web.root / self.path.lstrip("/")
        if not path.is_file():
            return self._send(404)
        code, content, span = 200, path.read_bytes(), self.headers.get("Range")
        if span:
            first, last = span.removeprefix("bytes=").split("-")
            part = slice(int(first), int(last) + 1) if first else slice(-int(last), None)
            code, content = 206, content[part]
        is_field = any({name, ERA5[name].request_name} & set(path.parts) for name in FIELDS)
        if not (is_field and path.name[0].isdigit()):
            return self._send(code, content)
        with web.lock:
            fault = web.faults.pop(0) if web.faults else None
            stalls = len(web.chunks) >= web.stall_after
            web.chunks += [] if fault or stalls else [(self.path, span)]
            web.busy += 1
            web.most_at_once = max(web.most_at_once, web.busy)
        web.released.wait(web.hold_s)
        with web.lock:
            web.busy -= 1
        if stalls:
            web.stalled.set()
            return web.released.wait()
        if fault in ("429", "503"):
            return self._send(int(fault), **{"Retry-After": web.retry_after})
        return self._send(code, content, len(content) // 2 if fault == "cut" else None)

    def _send(self, code, content=b"", stop=None, **headers):
        self.send_response(code)
        for name, value in (headers | {"Content-Length": len(content)}).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content[:stop])
