"""Where each field of a GRIB file lies, and when it holds, without decoding it.

ecCodes takes a millisecond to open a message and name it, which is all the cost of a file of
small ones. Its messages repeat a few headers with other times. So the times are read here, by the
octets of WMO's FM 92 (editions 1 and 2), and ecCodes is asked once for each header that is left.
"""

from collections.abc import Iterator
from datetime import date
from typing import BinaryIO, NamedTuple

from ingest.errors import InputError

_UNIT_S = {0: 60, 1: 3600, 2: 86_400, 10: 3 * 3600, 11: 6 * 3600, 12: 12 * 3600}
_EPOCH_DAY = date(1970, 1, 1).toordinal()
_CUT = "is cut short inside a GRIB message. Download or copy it again."
_END = b"7777"


class Message(NamedTuple):
    """One field. Where `lead_s` is None, the lead is still in the header, for ecCodes to tell."""

    header: bytes  # its sections of identity and grid, less the times
    issued_s: int
    lead_s: int | None
    pieces: tuple[tuple[int, int], ...]  # the offset and length of its bytes


def scan(file: BinaryIO) -> Iterator[Message]:
    at = 0
    while (at := _next_start(file, at)) >= 0:
        start = _read(file, at, 16)
        if start[7] == 1:
            length, messages = _edition_1(file, at, _number(start[4:7]))
        elif start[7] == 2:
            length = _number(start[8:16])
            messages = list(_edition_2(file, at, length, start[6:8]))
        else:
            raise ValueError(f"no GRIB edition {start[7]}")
        at += max(length, 16)
        if _read(file, at - 4, 4) != _END:
            raise InputError(_CUT)
        yield from messages


def content(file: BinaryIO, message: Message) -> bytes:
    """The field as a message of its own, also where it shares one with others."""
    data = b"".join(_read(file, *piece) for piece in message.pieces)
    return data if data[7] == 1 else data[:8] + (len(data) + 4).to_bytes(8) + data[16:] + _END


def _next_start(file: BinaryIO, at: int) -> int:
    """Messages may be padded, or have a bulletin's heading between them."""
    file.seek(at)
    while len(block := file.read(256)) >= 4:
        if (found := block.find(b"GRIB")) >= 0:
            return at + found
        at = file.seek(at + len(block) - 3)
    return -1


def _read(file: BinaryIO, at: int, length: int) -> bytes:
    file.seek(at)
    if len(data := file.read(length)) < length:
        raise InputError(_CUT)
    return data


def _number(octets: bytes) -> int:
    return int.from_bytes(octets)


def _seconds(year: int, month: int, day: int, hour: int, minute: int) -> int:
    return ((date(year, month, day).toordinal() - _EPOCH_DAY) * 24 + hour) * 3600 + minute * 60


def _edition_1(file: BinaryIO, at: int, length: int) -> tuple[int, list[Message]]:
    def section(start: int) -> bytes:
        return _read(file, start, _number(_read(file, start, 3)))

    product = section(at + 8)
    grid = section(at + 8 + len(product)) if product[7] & 128 else b""
    if length & 0x800000:  # ECMWF counts messages over 8 MB in blocks of 120, less a remainder
        data = at + 8 + len(product) + len(grid)
        data += _number(_read(file, data, 3)) if product[7] & 64 else 0
        if (remainder := _number(_read(file, data, 3))) < 120:
            length = (length & 0x7FFFFF) * 120 - remainder + 4
    issued_s = _seconds((product[24] - 1) * 100 + product[12], *product[13:17])
    unit, first, second, meaning = product[17:21]
    steps = {0: first, 1: 0, 10: 256 * first + second}.get(meaning)
    lead_s = None if steps is None or unit not in _UNIT_S else steps * _UNIT_S[unit]
    lead = product[17:21] if lead_s is None else bytes(4)
    header = b"\1" + product[:12] + lead + product[21:24] + product[27:] + grid
    return length, [Message(header, issued_s, lead_s, ((at, length),))]


def _edition_2(file: BinaryIO, at: int, length: int, kind: bytes) -> Iterator[Message]:
    """Sections 2 to 7 may repeat; each section 7 ends a field."""
    pieces, heads = {0: (at, 16)}, {2: b""}
    end, at = at + length - 4, at + 16
    while at < end:
        start = _read(file, at, 5)
        size, number = _number(start[:4]), start[4]
        if not 5 <= size <= end - at:
            raise ValueError("a GRIB section runs past its message")
        if number <= 4:
            heads[number] = _read(file, at, size)
        if number != 6 or _read(file, at + 5, 1) != b"\xfe":  # 254: the last bitmap holds
            pieces[number] = (at, size)
        at += size
        if number == 7:
            origin, product, lead_s = heads[1], heads[4], None
            if _number(product[7:9]) <= 1 and product[17] in _UNIT_S and product[18] < 128:
                lead_s = _number(product[18:22]) * _UNIT_S[product[17]]
                product = product[:17] + product[22:]
            yield Message(
                kind + origin[:12] + origin[19:] + heads[2] + heads[3] + product,
                _seconds(_number(origin[12:14]), *origin[14:18]),
                lead_s,
                tuple(pieces[n] for n in sorted(pieces)),
            )
