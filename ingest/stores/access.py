"""Where a store is, and which key goes with it. No message here may quote a key."""

import os
from base64 import b64encode
from collections.abc import Sequence
from urllib.parse import urlsplit

KEY_STEPS = (
    "Set RAWAVES_ZARR_KEY (a password) or RAWAVES_ZARR_TOKEN (a bearer token), which go to the "
    "host of the first http(s) store only, or add 'machine <host> password <key>' to ~/.netrc"
)
_GOOGLE = "https://storage.googleapis.com/"
_USER = "edh"  # what Earth Data Hub's examples use


class StoreError(Exception):
    """A store cannot be used in this run. The message goes after its name."""


def web_address(store: str) -> str | None:
    """None for a folder."""
    if "://" not in store:
        return None
    scheme, _, rest = store.rstrip("/").partition("://")
    return _GOOGLE + rest if scheme.lower() == "gs" else f"{scheme}://{rest}"


def authorization(store: str, stores: Sequence[str]) -> str | None:
    """The header for `store`, one of `stores`: from the environment, or else from .netrc."""
    from requests.utils import get_netrc_auth

    hosts = [urlsplit(s)[:2] for s in stores if s.lower().startswith(("http://", "https://"))]
    if urlsplit(store)[:2] not in hosts:
        return None
    token = key = ""
    if urlsplit(store)[:2] == hosts[0]:
        token, key = (os.environ.get(f"RAWAVES_ZARR_{n}", "").strip() for n in ("TOKEN", "KEY"))
    if not (token.isascii() and token.isprintable()):
        raise StoreError("RAWAVES_ZARR_TOKEN holds stray characters. Copy it afresh")
    if token:
        return f"Bearer {token}"
    login = (os.environ.get("RAWAVES_ZARR_USER", ""), key) if key else get_netrc_auth(store)
    if not login:
        return None
    return "Basic " + b64encode(os.fsencode(f"{login[0] or _USER}:{login[1]}")).decode()
