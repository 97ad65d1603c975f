"""A text file's bytes as UTF-8, whatever encoding and line ends it came with."""

import codecs
import re

from ingest.errors import InputError

_BOMS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def as_utf8(name: str, data: bytes, code_page: str | None) -> tuple[bytes, str]:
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
    head = data[:4096]
    if not head.strip() and not data.strip():
        raise InputError(f"{name}: the file is empty. It is read again once it changes.")
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", head)) > len(head) / 50:
        raise InputError(f"{name}: this is not CSV, Excel or Parquet. Export the log as CSV.")
    if b"\r\r\n" in head:
        data = data.replace(b"\r\r\n", b"\n")
    elif b"\r" in head and b"\n" not in data[: 1 << 20]:
        data = data.replace(b"\r", b"\n")
    return data, encoding
