"""The style sheet and scripts that pages need, as files or packed into one page."""

import base64
import gzip
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from pydantic_core import to_json

STATIC = Path(__file__).parent / "static"


def _plotly() -> bytes:
    """plotly.js as the installed package ships it, found without importing that."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("The reports need the package plotly.")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_bytes()


def asset_files() -> dict[str, bytes]:
    return {
        "plotly.min.js": _plotly(),
        "land.js": b"window.land = " + (STATIC / "land.json").read_bytes(),
        "report.js": (STATIC / "report.js").read_bytes(),
        "report.css": (STATIC / "report.css").read_bytes(),
    }


def script_data(value: Any) -> str:
    """JSON that cannot end the script element that holds it."""
    text = to_json(value, inf_nan_mode="null", fallback=_from_numpy).decode()
    return text.replace("<", r"\u003c")


def _from_numpy(value: Any) -> Any:
    """Arrays go in Plotly's typed-array form, which is small and quick to write."""
    if isinstance(value, np.generic):
        return value.item()
    if not isinstance(value, np.ndarray):
        raise TypeError(f"A chart cannot hold a {type(value).__name__}")
    if value.dtype.kind not in "fiuM" or not value.size:
        return value.tolist()
    if value.dtype.kind == "M":
        kind, value = "f8", (value - np.datetime64(0, "ms")) / np.timedelta64(1, "ms")
    else:
        kind = "u1" if value.dtype == np.uint8 else "f4"
        if np.nanmax(np.abs(value), initial=0) > 2**24:  # Single precision would spoil a count.
            kind = "f8"
    data = base64.b64encode(value.astype("<" + kind).tobytes()).decode()
    return {"dtype": kind, "bdata": data, "shape": ",".join(map(str, value.shape))}


def pack(script: bytes) -> str:
    """Gzip as Ascii85, which static/unpack.js undoes. Base64 would take the page past 2 MB."""
    digits = base64.a85encode(gzip.compress(script, mtime=0)).decode()
    return digits.replace("z", "!!!!!").replace("<", "~")


@cache
def packed_library() -> str:
    files = asset_files()
    return pack(b"\n;".join([files["plotly.min.js"], files["land.js"], files["report.js"]]))
