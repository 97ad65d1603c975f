"""Sizes past which a file is refused at once. Each lies far above any real export."""

from ingest.errors import InputError

FILE_BYTES = 2 * 1024**3
UNPACKED_BYTES = 2 * 1024**3
# Real logs pack 5 to 50 times. Small files may pack as well as they like.
PACKING_RATIO = 500
ALWAYS_UNPACKED_BYTES = 64 * 1024**2
ARCHIVE_MEMBERS = 10_000
COLUMNS = 5_000
CELLS = 400_000_000
SHEET_CELLS = 100_000_000

UNFINISHED = "If it is still being copied, it is read once it is whole; else export it again."
_SPLIT = "Export it in parts, such as one file a month."


def check_file(name: str, size: int) -> None:
    if size > FILE_BYTES:
        raise InputError(
            f"{name}: the file has {size / 1024**2:,.0f} MB, over the limit of "
            f"{FILE_BYTES / 1024**2:,.0f} MB for a log. {_SPLIT}"
        )


def check_unpacked(name: str, size: int, packed_size: int) -> None:
    if size > min(UNPACKED_BYTES, max(ALWAYS_UNPACKED_BYTES, PACKING_RATIO * packed_size)):
        raise InputError(
            f"{name}: it unpacks to more than the limit for a log: {UNPACKED_BYTES / 1024**2:,.0f} "
            f"MB, or {PACKING_RATIO} times its packed size. {_SPLIT}"
        )


def check_members(name: str, members: int) -> None:
    if members > ARCHIVE_MEMBERS:
        raise InputError(
            f"{name}: the archive holds {members:,} files, over the limit of {ARCHIVE_MEMBERS:,}. "
            "Unpack it into telemetry/."
        )


def check_columns(name: str, columns: int) -> None:
    if columns > COLUMNS:
        raise InputError(
            f"{name}: it has {columns:,} columns, over the limit of {COLUMNS:,}. "
            "Export the navigation and propulsion channels only."
        )


def check_cells(name: str, cells: int, limit: int) -> None:
    if cells > limit:
        raise InputError(f"{name}: it has {cells:,} cells, over the limit of {limit:,}. {_SPLIT}")
