"""A loopback server that speaks the CDS protocol and serves simulated, analytic fields.

    with serve() as cds:
        os.environ.update(cds.env)

`cds.faults` holds names from FAULTS. The first is used up by the next call that it applies to.
"""

import io
import json
import tempfile
import threading
import zipfile
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import product
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np

from ingest.metocean.era5_layout import write_era5
from ingest.metocean.variables import ERA5

KEY = "dummy-0000-not-a-real-key"
DATASET = "reanalysis-era5-single-levels"
PRELIMINARY_FACTOR = 1.1  # ERA5T heights and winds differ, so that a test can tell them apart

FAULTS = {
    "submit": {"429", "500", "503", "html", "licence", "invalid", "echo_key", "disabled"},
    "poll": {"poll_502", "forgotten", "dismissed", "foreign"},
    "job": {"rejected", "failed", "expired"},
    "content": {"zip", "zip_of_two", "no_variable", "small_area", "hole", "garbage"},
    "transfer": {"cut", "file_404", "file_503", "dead", "no_ranges"},
}


def _swing(hours, lat, lon):
    return np.sin(hours / 30) * np.cos(np.radians(3 * lat)) * np.cos(np.radians(2 * lon))


def _smooth(mean, amplitude):
    return lambda hours, lat, lon: mean + amplitude * _swing(hours, lat, lon)


# Functions of hours since 1970, latitude and longitude. The partitions add up: 0.6² + 0.8² = 1.
FIELDS = {
    "swh": _smooth(2.5, 1.0),
    "shww": _smooth(1.5, 0.6),
    "shts": _smooth(2.0, 0.8),
    "mwd": _smooth(270, 20),
    "mdww": _smooth(250, 20),
    "mdts": _smooth(290, 20),
    "pp1d": _smooth(10, 1),
    "mp2": _smooth(6.5, 0.5),
    "mpww": _smooth(5, 0.5),
    "mpts": _smooth(9.5, 1),
    "wmb": _smooth(999, 0),
    "u10": _smooth(7, 2),
    "v10": _smooth(2, 1),
    "sst": _smooth(290, 3),
}
_SHORT_NAMES = {variable.request_name: name for name, variable in ERA5.items()}


@dataclass
class Cds:
    url: str = ""
    env: dict = field(default_factory=dict)
    requests: list = field(default_factory=list)  # the bodies of the jobs that were accepted
    calls: list = field(default_factory=list)  # (method, path) of every call
    faults: list = field(default_factory=list)
    available_until: datetime = datetime.max  # the last hour that ERA5 has
    preliminary_from: datetime = datetime.max  # the first hour of ERA5T
    queued: bool = False  # while true, no job leaves the queue
    max_fields: int = 20_000
    retry_after: str = "0"
    jobs: dict = field(default_factory=dict)
    policies_accepted: bool = True
    room: int = 100  # a job that finds this many in the user's queue is rejected
    sent: int = 0  # bytes of files
    moved_to: str = ""  # the address that jobs are redirected to
    keys: list = field(default_factory=list)  # the key of every call

    def fault(self, stage):
        return self.faults.pop(0) if self.faults and self.faults[0] in FAULTS[stage] else None


@contextmanager
def serve():
    cds = Cds()
    server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
    server.cds = cds
    cds.url = f"http://127.0.0.1:{server.server_port}/api"
    cds.env = {"CDSAPI_URL": cds.url, "CDSAPI_KEY": KEY, "no_proxy": "127.0.0.1"}
    thread = threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True)
    thread.start()
    try:
        yield cds
    finally:
        server.shutdown()
        server.server_close()
        thread.join()


def _times(body):
    dates = product(body["year"], body["month"], body["day"], body["time"])
    return np.array([f"{y}-{m}-{d}T{t}" for y, m, d, t in dates], "M8[s]")


def _netcdf(cds, names, times, area):
    north, west, south, east = area
    step = 0.25 if {"u10", "sst"} & set(names) else 0.5
    lat = np.arange(north, south - step / 2, -step)
    lon = np.arange(west, min(east + step / 2, west + 360), step)
    preliminary = times >= np.datetime64(cds.preliminary_from, "s")
    hours = times.astype(np.int64)[:, None, None] / 3600
    fields = {name: FIELDS[name](hours, lat[:, None], lon) for name in names}
    for name in fields.keys() & {"swh", "shww", "shts", "u10", "v10"}:
        fields[name][preliminary] *= PRELIMINARY_FACTOR
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "result.nc"
        write_era5(path, times, lat, lon, fields, np.where(preliminary, "0005", "0001"))
        return path.read_bytes()


def _content(cds, body):
    names = [_SHORT_NAMES[name] for name in body["variable"]]
    times, area = _times(body), list(body["area"])
    times = times[times <= np.datetime64(cds.available_until, "s")]
    fault = cds.fault("content")
    if fault == "garbage":
        return b"<html>Maintenance</html>"
    if fault == "no_variable":
        names = names[:-1]
    if fault == "small_area":
        area[3] -= 0.5
    if fault == "hole":
        times = np.delete(times, 5)
    if fault not in ("zip", "zip_of_two"):
        return _netcdf(cds, names, times, area)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for n, some in enumerate([names] if fault == "zip" else [names[:2], names[2:]]):
            archive.writestr(f"data_{n}.nc", _netcdf(cds, some, times, area))
    return packed.getvalue()


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *args):
        pass

    def _route(self):
        self.cds = cds = self.server.cds
        path = urlsplit(self.path).path
        cds.calls.append((self.command, path))
        cds.keys.append(self.headers.get("PRIVATE-TOKEN"))
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        match path.strip("/").split("/"):
            case ["api", "catalogue", "v1", "messages"]:
                self._json(200, {"messages": []})
            case ["files", job_id]:
                self._file(cds.jobs[job_id]["content"])
            case _ if self.headers.get("PRIVATE-TOKEN") != KEY:
                self._error(401, "permission denied", "authentication required")
            case _ if not cds.policies_accepted:
                title = "user didn't accept all required site policies"
                self._error(403, title, "Missing policies are: Terms of use (rev. 11)")
            case _ if cds.moved_to:
                self._send(307, b"", headers={"Location": cds.moved_to + path.removeprefix("/api")})
            case ["api", "retrieve", "v1", "processes", name] if name == DATASET:
                self._json(200, {"id": name})
            case ["api", "retrieve", "v1", "processes", name, "execution"] if name == DATASET:
                self._submit(json.loads(body)["inputs"])
            case ["api", "retrieve", "v1", "jobs", job_id] if job_id in cds.jobs:
                self._poll(job_id)
            case ["api", "retrieve", "v1", "jobs", job_id, "results"] if job_id in cds.jobs:
                self._results(job_id)
            case _:
                self._error(404, "not found")

    do_GET = do_POST = do_HEAD = _route

    def _submit(self, body):
        cds, fault, times = self.cds, self.cds.fault("submit"), _times(body)
        _, west, _, east = body["area"]
        if fault in ("429", "500", "503"):
            return self._error(int(fault), "rate limit exceeded" if fault == "429" else "down")
        if fault == "html":
            return self._send(200, b"<html>Maintenance</html>")
        if fault == "licence":
            return self._error(403, "required licences not accepted", "Not all were accepted.")
        if fault == "disabled":
            return self._error(403, "permission denied", "This dataset is under maintenance.")
        if fault == "echo_key":
            return self._error(400, "invalid request", f"token {self.headers['PRIVATE-TOKEN']}")
        if fault == "invalid" or "format" in body or not -180 <= west < east <= 180:
            return self._error(400, "invalid request", "Request has not produced a valid result.")
        if len(times) * len(body["variable"]) > cds.max_fields:
            return self._error(403, "cost limits exceeded", "Your request is too large.")
        if times.min() > np.datetime64(cds.available_until, "s"):
            return self._error(
                400, "invalid request", "None of the data you have requested is available yet."
            )
        cds.requests.append(body)
        job_id = f"job-{len(cds.requests)}"
        queue = sum(j["fate"] == "successful" and "content" not in j for j in cds.jobs.values())
        fate = "rejected" if queue >= cds.room else cds.fault("job") or "successful"
        cds.jobs[job_id] = {"body": body, "fate": fate}
        return self._job(201, job_id, "accepted", "monitor")

    def _job(self, code, job_id, status, rel):
        link = {"rel": rel, "href": f"{self.cds.url}/retrieve/v1/jobs/{job_id}"}
        self._json(code, {"jobID": job_id, "status": status, "links": [link]})

    def _poll(self, job_id):
        fault, job = self.cds.fault("poll"), self.cds.jobs[job_id]
        if fault == "poll_502":
            return self._send(502, b"Bad Gateway")
        if fault == "forgotten":
            return self._error(404, "job not found")
        if fault == "foreign":
            return self._error(403, "permission denied")
        job["fate"] = fault or job["fate"]
        status = "successful" if job["fate"] == "expired" else job["fate"]
        return self._job(200, job_id, "accepted" if self.cds.queued else status, "self")

    def _results(self, job_id):
        job = self.cds.jobs[job_id]
        if job["fate"] == "rejected":
            return self._error(400, "The job has been rejected", "Requests are temporarily limited")
        if job["fate"] == "failed":
            return self._error(400, "The job has failed")
        if job["fate"] == "expired":
            return self._error(404, "results expired")
        if "content" not in job:
            job["content"] = _content(self.cds, job["body"])
        value = {"href": f"/files/{job_id}", "file:size": len(job["content"])}
        return self._json(200, {"asset": {"value": value | {"type": "application/netcdf"}}})

    def _file(self, content):
        fault = self.cds.fault("transfer") if self.command == "GET" else None
        if fault in ("file_404", "file_503"):
            return self._send(int(fault[-3:]), b"")
        asked, code, headers = self.headers.get("Range"), 200, {}
        if asked and fault != "no_ranges":
            first, size = int(asked.removeprefix("bytes=").rstrip("-")), len(content)
            code, content = 206, content[first:]
            headers = {"Content-Range": f"bytes {first}-{size - 1}/{size}"}
        stop = {"cut": len(content) // 2, "dead": 0}.get(fault)
        self.cds.sent += len(content[:stop])
        return self._send(code, content, stop, headers)

    def _error(self, code, title, detail=""):
        self._json(code, {"type": title, "title": title, "status": code, "detail": detail})

    def _json(self, code, reply):
        self._send(code, json.dumps(reply).encode())

    def _send(self, code, content, stop=None, headers=None):
        self.send_response(code)
        for name, value in (headers or {}).items():
            self.send_header(name, value)
        self.send_header("Content-Length", str(len(content)))
        if code == 429:
            self.send_header("Retry-After", self.cds.retry_after)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(content[:stop])
