"""The CDS through cdsapi: one try per call, and every fault sorted by what to do about it.

The client's own retries (500 of two minutes each) and its endless polling are not used. Its log
is dropped and its objects stay in this module, because both show the key.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto
from pathlib import Path
from typing import Any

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


class Remedy(Enum):
    STOP = auto()  # nothing will work until the user acts
    RETRY = auto()  # the service is busy or out of reach: repeat the call
    REFETCH = auto()  # the transfer broke: fetch the same result again
    RESUBMIT = auto()  # the job is lost
    SPLIT = auto()  # over the cost limit
    LATER = auto()  # ERA5 does not have these days yet
    DROP = auto()  # the request itself is refused


class Trouble(Exception):
    def __init__(self, remedy: Remedy, message: str, wait_s: float = 0.0) -> None:
        super().__init__(message)
        self.remedy = remedy
        self.wait_s = wait_s


class Service:
    """A connection with the key from CDSAPI_KEY or the cdsapi settings file."""

    def __init__(self) -> None:
        import cdsapi

        url, self._key, verify = _credentials()
        silent = {f"{level}_callback": _drop for level in ("debug", "info", "warning", "error")}
        with self._translating(), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the greeting may fail; the first real call tells
            self._client = cdsapi.Client(
                url=url,
                key=self._key,
                verify=verify,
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
        """Transfer a finished job's file. After trouble, `target` holds rubbish."""
        with self._translating(otherwise=Remedy.RESUBMIT):
            results = self._client.client.get_results(job_id)
        with self._translating(otherwise=Remedy.RESUBMIT, transfer=True):
            results.download(str(target))

    @contextmanager
    def _translating(
        self, otherwise: Remedy = Remedy.STOP, transfer: bool = False
    ) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            text = " ".join(str(error).replace(self._key, "<key>").split())[:400]
            # Not chained: the frames of the original hold the key.
            raise _diagnose(error, text, otherwise, transfer) from None


def _drop(*_: Any, **__: Any) -> None:
    """Swallow a line of the client's log."""


def _credentials() -> tuple[str, str, bool]:
    from cdsapi.api import get_url_key_verify

    try:
        url, key, verify = get_url_key_verify(None, None, None)
    except Exception:  # cdsapi raises a plain Exception
        url = key = ""
    url, key = (value.strip().strip("'\"") for value in (url, key))
    if not (url and key):
        raise Trouble(Remedy.STOP, f"No CDS key and address are set. {_KEY_STEPS}")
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
        return Trouble(Remedy.REFETCH, f"the transfer broke off ({text or type(error).__name__})")
    if isinstance(error, ProcessingFailedError):
        return Trouble(Remedy.RESUBMIT, f"the job ended without a result ({text})")
    if isinstance(error, requests.ConnectionError | requests.Timeout):
        return Trouble(Remedy.RETRY, f"no connection ({type(error).__name__})")
    if isinstance(error, requests.exceptions.MissingSchema | requests.exceptions.InvalidSchema):
        return Trouble(Remedy.STOP, f"The CDS address is not a web address. {_KEY_STEPS}")
    return Trouble(Remedy.RETRY, f"an unreadable reply ({text or type(error).__name__})")


def _diagnose_reply(response: Any, text: str, otherwise: Remedy) -> Trouble:
    status, words = response.status_code, text.lower()
    if status in (408, 429) or status >= 500:
        asked = response.headers.get("Retry-After", "")
        return Trouble(Remedy.RETRY, f"HTTP {status}", float(asked) if asked.isdecimal() else 0)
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
    ):
        if sign in words:
            return Trouble(remedy, said)
    return Trouble(otherwise, said)
