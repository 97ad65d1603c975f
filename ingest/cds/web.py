"""HTTP for every source of ERA5: keys stay with their host, and busy servers are known as such."""

import time
from email.utils import parsedate_to_datetime

import requests

_KEY_HEADERS = ("Authorization", "PRIVATE-TOKEN")


class Session(requests.Session):
    """On a redirect elsewhere, requests itself keeps the CDS's header and adds .netrc's default."""

    def rebuild_auth(
        self, prepared_request: requests.PreparedRequest, response: requests.Response
    ) -> None:
        if self.should_strip_auth(str(response.request.url), str(prepared_request.url)):
            for name in _KEY_HEADERS:
                prepared_request.headers.pop(name, None)


def is_busy(reply: requests.Response) -> bool:
    return reply.status_code in (408, 429) or reply.status_code >= 500


def retry_after_s(reply: requests.Response) -> float:
    """The pause that a reply asks for, in seconds or as a date; 0 if it does not."""
    asked = reply.headers.get("Retry-After", "")
    if asked.isdecimal():
        return float(asked)
    try:
        return max(0.0, parsedate_to_datetime(asked).timestamp() - time.time())
    except ValueError:
        return 0.0
