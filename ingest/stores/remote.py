"""A read-only Zarr store over HTTP that is patient with a busy server and can be closed at once.

zarr's own goes through fsspec, which neither retries nor reads .netrc.
"""

import asyncio
import logging
import threading
import time
from collections.abc import AsyncIterator, Iterable, Sequence
from concurrent.futures import Future
from multiprocessing.pool import ThreadPool
from typing import Any, NoReturn
from urllib.parse import quote

import requests
from zarr.abc.store import ByteRequest, OffsetByteRequest, RangeByteRequest, Store
from zarr.core.buffer import Buffer, BufferPrototype

from ingest.cds.settings import LONGEST_PAUSE_S, Era5Settings
from ingest.cds.web import Session, is_busy, retry_after_s
from ingest.stores.access import KEY_STEPS, StoreError

log = logging.getLogger("rawaves")

_TIMEOUT_S = 60
_METADATA = ("zarr.json", ".zmetadata", ".zgroup", ".zarray", ".zattrs")


class RemoteStore(Store):
    """HTTP cannot list a folder, so a store without consolidated metadata is asked for `names`."""

    supports_writes = False
    supports_deletes = False
    supports_listing = True

    def __init__(
        self, url: str, authorization: str | None, names: Sequence[str], settings: Era5Settings
    ) -> None:
        super().__init__(read_only=True)
        self.was_forbidden = False
        self._url, self._names, self._settings = url, names, settings
        self._session = Session()
        adapter = requests.adapters.HTTPAdapter(pool_maxsize=settings.parallel_chunks)
        for scheme in ("http://", "https://"):
            self._session.mount(scheme, adapter)

        def sign(request: Any) -> Any:
            request.headers.update({"Authorization": authorization} if authorization else {})
            return request

        self._session.auth = sign
        # Its threads are daemons, so that a stalled transfer cannot hold up Ctrl-C.
        self._pool = ThreadPool(settings.parallel_chunks)
        self._closed = threading.Event()
        self._quiet_until = 0.0
        self._small: dict[tuple[str, str], Future] = {}

    def close(self) -> None:
        self._closed.set()
        self._pool.close()
        self._session.close()

    async def get(
        self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        span = _span(byte_range)
        if (future := self._small.get((key, span))) is None:
            future = Future()
            future.set_running_or_notify_cancel()
            # Metadata, and the index at a shard's end, are asked for again and again.
            if key.endswith(_METADATA) or span.startswith("-"):
                self._small[key, span] = future
            self._pool.apply_async(
                self._fetch, (key, span), {}, future.set_result, future.set_exception
            )
        content = await asyncio.wrap_future(future)
        return None if content is None else prototype.buffer.from_bytes(content)

    def _fetch(self, key: str, span: str) -> bytes | None:
        tries = 0
        while not self._closed.wait(max(0.0, self._quiet_until - time.monotonic())):
            asked_s = 0.0
            try:
                headers = {"Range": f"bytes={span}", "Accept-Encoding": "identity"} if span else {}
                url = f"{self._url}/{quote(key)}"
                reply = self._session.get(url, headers=headers, timeout=_TIMEOUT_S)
            except requests.exceptions.SSLError:
                raise StoreError("its certificate was not accepted") from None
            except requests.RequestException as error:
                # Not the text, which may quote a signed address.
                cause = f"no connection, or a reply cut short ({type(error).__name__})"
            else:
                if not is_busy(reply):
                    return self._content(key, span, reply)
                cause, asked_s = f"HTTP {reply.status_code}", retry_after_s(reply)
            if tries >= self._settings.retries or asked_s > LONGEST_PAUSE_S:
                raise StoreError(
                    f"it is busy, out of reach or past your quota: {cause}, after {tries + 1} "
                    f"{'tries' if tries else 'try'}. The next run tries again"
                )
            pause_s = max(asked_s, self._settings.pause_s(tries))
            if time.monotonic() >= self._quiet_until:
                log.info("Zarr: %s; trying again in %.0f s", cause, pause_s)
            # All transfers pause: a server that is busy for one is so for the others.
            self._quiet_until = max(self._quiet_until, time.monotonic() + pause_s)
            tries += 1
        raise StoreError("it was closed")

    def _content(self, key: str, span: str, reply: requests.Response) -> bytes | None:
        status = reply.status_code
        if status == 404:
            return None
        if status == 403 and key.endswith(_METADATA):  # how some buckets say 404
            self.was_forbidden = True
            return None
        if status in (401, 403):
            raise StoreError(f"it wants a key, or another one (HTTP {status}). {KEY_STEPS}")
        if span and status == 200:
            raise StoreError("it is sharded, but its server does not send parts of files")
        if status not in (200, 206):
            raise StoreError(f"it answered HTTP {status} for {key}")
        return reply.content

    async def get_partial_values(
        self, prototype: BufferPrototype, key_ranges: Iterable[tuple[str, ByteRequest | None]]
    ) -> list[Buffer | None]:
        return [await self.get(key, prototype, byte_range) for key, byte_range in key_ranges]

    async def exists(self, key: str) -> bool:
        return await asyncio.to_thread(self._fetch, key, "") is not None

    async def list_dir(self, prefix: str) -> AsyncIterator[str]:
        for name in () if prefix else self._names:
            yield name

    def __eq__(self, other: object) -> bool:
        return self is other

    def _unsupported(self, *_: Any, **__: Any) -> NoReturn:
        raise NotImplementedError("A store on the web is only read, key by key.")

    set = delete = list = list_prefix = _unsupported


def _span(byte_range: ByteRequest | None) -> str:
    if byte_range is None:
        return ""
    if isinstance(byte_range, RangeByteRequest):
        return f"{byte_range.start}-{byte_range.end - 1}"
    if isinstance(byte_range, OffsetByteRequest):
        return f"{byte_range.offset}-"
    return f"-{byte_range.suffix}"
