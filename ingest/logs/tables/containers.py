"""A file to its tables, by what it holds and not by its name: text, Excel, Parquet, gzip, zip."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePath, PurePosixPath

import numpy as np
import polars as pl

from ingest.errors import InputError
from ingest.logs.tables import limits
from ingest.logs.tables.delimited import read_delimited
from ingest.logs.tables.table import Named, Table, wanted_columns
from ingest.logs.tables.workbooks import read_workbook

_NOT_LOGS = {
    *(".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".download", ".swp"),
    *(".lock", ".bak", ".md", ".rst", ".pdf", ".doc", ".docx", ".png", ".jpg", ".jpeg", ".ini"),
    *(".md5", ".sha256", ".crc", ".toml", ".py", ".ipynb", ".lnk"),
}
_NOT_LOG_NAMES = re.compile(r"[.~]|(readme|license|licence|thumbs\.db|_success)\b|.*~$", re.I)
_OTHER_FORMATS = {
    b"BZh9": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
    b"%PDF": "a PDF document",
    b"SQLite format": "an SQLite database",
    b"\x89HDF": "a NetCDF or HDF5 file",
    b"CDF\x01": "a NetCDF file",
    b"CDF\x02": "a NetCDF file",
    b"ARROW1": "an Arrow file",
    b"MATLAB 5.0": "a MATLAB file",
}
_MAX_NESTING = 2


def is_log(path: PurePath | str) -> bool:
    """Whether a file in telemetry/ is worth reading: not hidden, temporary, a lock or a note."""
    path = PurePath(path)
    return not (
        _NOT_LOG_NAMES.match(path.name)
        or path.suffix.lower() in _NOT_LOGS
        or "__MACOSX" in path.parts
    )


def read_tables(path: Path, name: str, named: Named, encoding: str | None) -> Iterator[Table]:
    """Each table in a file, one at a time. `name` is how messages call the file."""
    try:
        limits.check_file(name, path.stat().st_size)
        if not path.is_file():
            raise InputError(f"{name}: this is not a file.")
        return _tables(name, path.read_bytes(), named, encoding, nesting=0)
    except OSError as error:
        raise InputError(f"{name}: cannot be opened: {error.strerror}.") from error


def _tables(
    name: str, data: bytes, named: Named, encoding: str | None, nesting: int
) -> Iterator[Table]:
    if data.startswith((b"\x1f\x8b", b"PK\x03\x04", b"PK\x05\x06")) and nesting > _MAX_NESTING:
        raise InputError(f"{name}: archives inside archives. Unpack it into telemetry/.")
    if data.startswith(b"\x1f\x8b"):
        data = _gunzip(name, data)
        for table in _tables(name, data, named, encoding, nesting + 1):
            yield replace(table, form=f"{table.form}, gzipped")
    elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        yield from _unzip(name, data, named, encoding, nesting)
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        yield from read_workbook(name, data, named, None)
    elif data.startswith(b"PAR1"):
        yield _parquet(name, data, named)
    else:
        other = next((what for mark, what in _OTHER_FORMATS.items() if data.startswith(mark)), None)
        if other := "a tar archive" if data[257:262] == b"ustar" else other:
            fix = "Unpack it, or export" if "archive" in other else "Export"
            raise InputError(f"{name}: this is {other}, which is not read. {fix} the log as CSV.")
        yield read_delimited(name, data, named, encoding)


def _gunzip(name: str, data: bytes) -> bytes:
    packed, unpacked = io.BytesIO(data), io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=packed) as stream:
            while chunk := stream.read(1 << 22):
                # Gzip states no reliable size, so it is judged by what has been read so far.
                limits.check_unpacked(name, unpacked.tell() + len(chunk), packed.tell())
                unpacked.write(chunk)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            f"{name}: the gzip file is cut off or damaged. {limits.UNFINISHED}"
        ) from error
    return unpacked.getvalue()


def _unzip(
    name: str, data: bytes, named: Named, encoding: str | None, nesting: int
) -> Iterator[Table]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = sorted(archive.infolist(), key=lambda member: member.filename)
            limits.check_members(name, len(members))
            limits.check_unpacked(name, sum(member.file_size for member in members), len(data))
            if any(member.flag_bits & 1 for member in members):
                raise InputError(f"{name}: the archive needs a password. Unpack it first.")
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                yield from read_workbook(name, data, named, archive)
                return
            for member in members:
                if member.file_size and is_log(PurePosixPath(member.filename)):
                    inner = f"{name}/{member.filename}"
                    for table in _tables(inner, archive.read(member), named, encoding, nesting + 1):
                        part = table.part or member.filename
                        yield replace(table, part=part, form=f"{table.form}, zipped")
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"{name}: the zip or Excel file is cut off or damaged ({error}). {limits.UNFINISHED}"
        ) from error


def _parquet(name: str, data: bytes, named: Named) -> Table:
    try:
        return replace(frame_table(name, pl.scan_parquet(io.BytesIO(data)), named), form="Parquet")
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise InputError(
            f"{name}: the Parquet file is cut off or damaged. {limits.UNFINISHED}"
        ) from error


def frame_table(name: str, scan: pl.LazyFrame, named: Named) -> Table:
    schema = scan.collect_schema()
    limits.check_columns(name, len(schema))
    headers, units = tuple(header.strip() for header in schema), ("",) * len(schema)
    wanted = list(wanted_columns(headers, units, named))
    n_rows = scan.select(pl.len()).collect().item()
    limits.check_cells(name, n_rows * len(wanted), limits.CELLS)
    columns = scan.select(pl.nth(wanted)).collect().get_columns()
    plain = {index: _plain(column) for index, column in zip(wanted, columns, strict=True)}
    return Table(name, headers, units, plain, np.arange(1, n_rows + 1), form="frame")


def _plain(column: pl.Series) -> pl.Series:
    """A column as numbers, instants or text."""
    if column.dtype == pl.Float32:
        # By way of its shortest decimal form, so that 999.9 stays the sentinel it was.
        return column.cast(pl.String).cast(pl.Float64)
    if column.dtype.is_numeric() or column.dtype == pl.Datetime:
        return column
    if column.dtype == pl.Duration:
        return column.dt.total_milliseconds() / 86_400_000
    try:
        return column.cast(pl.String)
    except pl.exceptions.PolarsError:
        return pl.Series(dtype=pl.String).clear(len(column))
