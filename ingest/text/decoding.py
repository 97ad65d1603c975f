"""A text file's bytes as UTF-8, whatever encoding and line ends it came with."""

import codecs
import re
from pathlib import Path

from ingest.errors import InputError

_CONTROL_BYTES = bytes([*range(0x01, 0x09), *range(0x0E, 0x1A)])
_BOMS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def as_utf8(data: bytes, code_page: str | None = None) -> tuple[bytes, str]:
    """The text as UTF-8 with lines that end in LF or CR LF, and the encoding it came in."""
    head = data[:400]
    encoding = next((encoding for mark, encoding in _BOMS if head.startswith(mark)), "utf-8")
    if encoding == "utf-8":
        odd, even = head[1::2].count(0), head[::2].count(0)
        if abs(odd - even) > len(head) / 4:
            encoding = "utf-16-le" if odd > even else "utf-16-be"
        elif not data.isascii():
            text = data.decode(errors="replace")
            broken = text.count("\ufffd")
            # A few damaged bytes do not make a UTF-8 file a Windows one.
            if broken and len(data) - len(text) < broken and not head.startswith(codecs.BOM_UTF8):
                encoding = code_page or "cp1252"
            else:
                data = text.replace("\ufeff", "").encode()
    if encoding != "utf-8":
        data = data.decode(encoding, errors="replace").replace("\ufeff", "").encode()
    data = data.rstrip(b"\0\x1a")
    if b"\r\r\n" in data[:4096]:
        data = data.replace(b"\r\r\n", b"\n")
    elif b"\r" in data[:4096] and b"\n" not in data[: 1 << 20]:
        data = data.replace(b"\r", b"\n")
    return data, encoding


def is_binary(data: bytes) -> bool:
    head = data[:4096]
    return len(head) - len(head.translate(None, _CONTROL_BYTES)) > len(head) / 50


def read_text(path: Path) -> str:
    """A small text file, its lines ended by "\\n". Unlike a log, it is refused if damaged."""
    return read_decoded(path)[0]


def read_decoded(path: Path) -> tuple[str, str]:
    """The text as `read_text` gives it, and the encoding that it was taken to have."""
    try:
        data, encoding = as_utf8(path.read_bytes())
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({getattr(error, 'strerror', error)}).") from None
    text = data.decode()
    if is_binary(data) or "\0" in text or "\ufffd" in text:
        raise InputError(
            f"{path}: this is not a text file, or it is damaged. Save it as UTF-8 text."
        )
    return re.sub(r"\r*\n|\r", "\n", text), encoding
