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
        "tables.js": (STATIC / "tables.js").read_bytes(),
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
        if np.fmax.reduce(value, axis=None) > 2**24:  # Single precision would spoil a count.
            kind = "f8"
    data = base64.b64encode(value.astype("<" + kind).tobytes()).decode()
    return {"dtype": kind, "bdata": data, "shape": ",".join(map(str, value.shape))}


def _rounded(value: Any) -> Any:
    """An array as decimals, to a ten-thousandth of its range. These compress better."""
    if not isinstance(value, np.ndarray) or value.dtype.kind not in "fiu":
        return _from_numpy(value)
    known = value[np.isfinite(value)]
    span = float(np.ptp(known)) if known.size else 0
    return value.astype(float).round(max(0, 4 - int(np.log10(span or 1e-3) + 0.5))).tolist()


def packed_data(value: Any) -> str:
    return _pack(to_json(value, inf_nan_mode="null", fallback=_rounded))


def _pack(content: bytes) -> str:
    """Gzip as text, 13 bits to two digits of base 91; static/unpack.js undoes it.

    In Base64, plotly.js alone would all but fill the 2 MB that a page may take.
    """
    compressed = gzip.compress(content, mtime=0)
    bits = np.unpackbits(np.frombuffer(compressed, np.uint8))
    groups = np.pad(bits, (0, -len(bits) % 13)).reshape(-1, 13)
    words = groups @ (1 << np.arange(12, -1, -1, dtype=np.uint16))
    digits = 35 + np.stack(np.divmod(words, 91), axis=1).astype(np.uint8)
    return f"{len(compressed)} " + digits.tobytes().decode().replace("<", "~")


@cache
def packed_library() -> str:
    files = asset_files()
    return _pack(b"\n;".join(content for name, content in files.items() if name.endswith(".js")))
