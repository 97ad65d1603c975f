"""The CDS through cdsapi: one try per call, and every fault sorted by what to do about it.

The client's own retries (500 of two minutes each) and its endless polling are not used. Its log
is dropped and its objects stay in this module, because both show the key.
"""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto
from pathlib import Path
from typing import Any, BinaryIO

from ingest.cds.request import DATASET, Request

_SITE = "https://cds.climate.copernicus.eu"
_KEY_STEPS = (
    f"1. Log in at {_SITE} (the account is free) and copy the API token from {_SITE}/profile. "
    f"2. Set CDSAPI_URL={_SITE}/api and CDSAPI_KEY=<token>, or write the two lines "
    f"'url: {_SITE}/api' and 'key: <token>' into ~/.cdsapirc. 3. Run again. "
    "To work without ERA5 downloads, use --offline, or set fetch = false under [era5]."
)
_LICENCE_STEPS = (
    f"The ERA5 licence is not accepted yet. 1. Log in at {_SITE} with the account that the key "
    f"belongs to. 2. Open {_SITE}/datasets/{DATASET}?tab=download and accept the terms of use "
    "at the foot of the form. 3. Run again."
)
_TIMEOUT_S = 60
_PIECE_BYTES = 2**16  # the most that a broken connection loses


class Remedy(Enum):
    STOP = auto()  # nothing will work until the user acts
    RETRY = auto()  # the service is busy or out of reach: repeat the call
    REFETCH = auto()  # the transfer broke or the file server is busy: go on with the same result
    RESUBMIT = auto()  # the job is lost
    QUEUE = auto()  # the user's queue is full: submit again when there is room
    SPLIT = auto()  # over the cost limit
    LATER = auto()  # ERA5 does not have these days yet
    DROP = auto()  # the request itself is refused


class Trouble(Exception):
    def __init__(self, remedy: Remedy, message: str, wait_s: float = 0.0) -> None:
        super().__init__(message)
        self.remedy = remedy
        self.wait_s = wait_s


class NoKey(Trouble):
    def __init__(self) -> None:
        super().__init__(Remedy.STOP, f"No CDS key and address are set. {_KEY_STEPS}")


class Service:
    """A connection with the key from CDSAPI_KEY or the cdsapi settings file."""

    def __init__(self) -> None:
        import cdsapi

        from ingest.cds.web import Session

        url, self._key, self._verify = _credentials()
        silent = {f"{level}_callback": _drop for level in ("debug", "info", "warning", "error")}
        with self._translating(), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the greeting may fail; the first real call tells
            self._client = cdsapi.Client(
                url=url,
                key=self._key,
                verify=self._verify,
                session=Session(),
                quiet=True,
                progress=False,
                delete=False,
                timeout=_TIMEOUT_S,
                retry_max=1,
                wait_until_complete=False,
                **silent,
            )

    def close(self) -> None:
        self._client.session.close()

    def submit(self, request: Request) -> str:
        """Queue a job and give its id."""
        with self._translating(otherwise=Remedy.DROP):
            return str(self._client.retrieve(DATASET, request.body()).request_id)

    def is_ready(self, job_id: str) -> bool:
        with self._translating(otherwise=Remedy.RESUBMIT):
            return bool(self._client.client.get_remote(job_id).results_ready)

    def save(self, job_id: str, target: Path) -> None:
        """Transfer a finished job's file, going on from what `target` already holds of it."""
        with self._translating(otherwise=Remedy.RESUBMIT):
            results = self._client.client.get_results(job_id)
            url, size = results.location, results.content_length
        with self._translating(transfer=True), target.open("ab") as file:
            if file.tell() > size:
                file.truncate(0)
            if (held := file.seek(0, os.SEEK_END)) < size:
                self._append(url, file, held)
            if (held := file.seek(0, os.SEEK_END)) != size:
                raise Trouble(Remedy.REFETCH, f"the transfer broke off at {held} of {size} bytes")

    def _append(self, url: str, file: BinaryIO, held: int) -> None:
        from ingest.cds.web import is_busy, retry_after_s

        headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={held}-"} if held else {})
        with self._client.session.get(
            url, headers=headers, stream=True, timeout=_TIMEOUT_S, verify=self._verify
        ) as reply:
            said = f"the CDS's file server answered HTTP {reply.status_code}"
            if is_busy(reply):
                raise Trouble(Remedy.REFETCH, f"{said}, busy or down", retry_after_s(reply))
            if reply.status_code not in (200, 206):
                raise Trouble(Remedy.RESUBMIT, f"{said}: it no longer offers the result")
            if reply.status_code == 200:  # the whole file, whatever was asked for
                file.truncate(0)
            elif not reply.headers.get("Content-Range", "").startswith(f"bytes {held}-"):
                file.truncate(0)
                raise Trouble(Remedy.REFETCH, f"{said} with another part than was asked for")
            for piece in reply.iter_content(_PIECE_BYTES):
                file.write(piece)

    @contextmanager
    def _translating(
        self, otherwise: Remedy = Remedy.STOP, transfer: bool = False
    ) -> Iterator[None]:
        try:
            yield
        except Trouble:
            raise
        except Exception as error:
            text = " ".join(str(error).replace(self._key, "<key>").split())[:400]
            # Not chained: the frames of the original hold the key.
            raise _diagnose(error, text, otherwise, transfer) from None


def _drop(*_: Any, **__: Any) -> None:
    """Swallow a line of the client's log."""


def has_key() -> bool:
    try:
        return bool(_credentials())
    except Trouble:
        return False


def _credentials() -> tuple[str, str, bool]:
    from cdsapi.api import get_url_key_verify

    try:
        url, key, verify = get_url_key_verify(None, None, None)
    except Exception:  # cdsapi raises a plain Exception
        url = key = ""
    url, key = (value.strip().strip("'\"") for value in (url, key))
    if not (url and key):
        raise NoKey
    if ":" in key:
        raise Trouble(Remedy.STOP, f"The CDS key is of the retired UID:key kind. {_KEY_STEPS}")
    if not (key.isascii() and key.isprintable()):
        raise Trouble(Remedy.STOP, f"The CDS key holds stray characters. {_KEY_STEPS}")
    return url.rstrip("/"), key, verify


def _diagnose(error: Exception, text: str, otherwise: Remedy, transfer: bool) -> Trouble:
    import requests
    from ecmwf.datastores.processing import ProcessingFailedError

    if isinstance(error, requests.HTTPError) and error.response is not None and not transfer:
        return _diagnose_reply(error.response, text, otherwise)
    if isinstance(error, requests.exceptions.SSLError):
        return Trouble(Remedy.STOP, f"The CDS's certificate was not accepted: {text}")
    if isinstance(error, OSError) and not isinstance(error, requests.RequestException):
        return Trouble(Remedy.STOP, f"The download cannot be written: {text}")
    if transfer:
        # Not the text: it may quote the file's address, which is signed.
        return Trouble(Remedy.REFETCH, f"the transfer broke off ({type(error).__name__})")
    if isinstance(error, ProcessingFailedError):
        return Trouble(Remedy.RESUBMIT, f"the job ended without a result ({text})")
    if isinstance(error, requests.ConnectionError | requests.Timeout):
        return Trouble(Remedy.RETRY, f"no connection ({type(error).__name__})")
    if isinstance(error, requests.exceptions.MissingSchema | requests.exceptions.InvalidSchema):
        return Trouble(Remedy.STOP, f"The CDS address is not a web address. {_KEY_STEPS}")
    return Trouble(Remedy.RETRY, f"an unreadable reply ({text or type(error).__name__})")


def _diagnose_reply(response: Any, text: str, otherwise: Remedy) -> Trouble:
    from ingest.cds.web import is_busy, retry_after_s

    status, words = response.status_code, text.lower()
    if is_busy(response):
        return Trouble(Remedy.RETRY, f"HTTP {status}", retry_after_s(response))
    if status == 401:
        return Trouble(Remedy.STOP, f"The CDS does not accept the key. {_KEY_STEPS}")
    if "licences not accepted" in words:
        return Trouble(Remedy.STOP, _LICENCE_STEPS)
    if status == 404 and otherwise is Remedy.DROP:
        return Trouble(Remedy.STOP, f"The CDS address does not offer {DATASET}. {_KEY_STEPS}")
    said = text.partition(f"{response.url} ")[2] or f"HTTP {status}"
    for sign, remedy in (
        ("cost limits exceeded", Remedy.SPLIT),
        ("is available yet", Remedy.LATER),
        ("invalid request", Remedy.DROP),
        ("job has been rejected", Remedy.QUEUE),
    ):
        if sign in words:
            return Trouble(remedy, said)
    # With no further word, a 403 about a job says that it was submitted with another account.
    is_foreign_job = otherwise is Remedy.RESUBMIT and said.lower() == "permission denied"
    if status == 403 and not is_foreign_job:
        return Trouble(
            Remedy.STOP,
            f"The CDS refuses this account or has disabled the dataset: {said.rstrip('.')}. If it "
            f"names terms, log in at {_SITE} and accept them. Queued jobs are kept for the next "
            "run.",
        )
    return Trouble(otherwise, said)
