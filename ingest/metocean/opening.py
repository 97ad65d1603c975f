"""Open NetCDF, GRIB and ZIP files by what they are, whatever they are called."""

import shutil
import tempfile
import threading
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from ingest.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

# netCDF-C, HDF5 and ecCodes are not thread-safe, even for reading.
NETCDF_LOCK = threading.RLock()

MAX_UNPACKED_BYTES = 32 * 10**9
MAX_MEMBERS = 1000
CHANGED = "changed while it was being read. The next run picks it up."

_MAGIC = {b"\x89HDF": "NetCDF4", b"GRIB": "GRIB", b"PK\x03\x04": "ZIP"} | {
    b"CDF" + bytes([version]): "NetCDF3" for version in (1, 2, 5)
}
_NOT_DATA = {".idx", ".tmp", ".temp", ".part", ".partial", ".crdownload", ".download", ".lock"}
_NOT_DATA |= {".swp", ".bak", ".md", ".txt", ".pdf", ".json", ".png", ".py", ".ipynb", ".log"}
_SUFFIXES = {".nc", ".nc4", ".cdf", ".netcdf", ".grib", ".grb", ".grib1", ".grib2", ".grb2"}


def is_metocean(path: Path | str) -> bool:
    """Whether a file in `metocean/` is worth trying: no hidden or temporary file, no note."""
    path = Path(path)
    name = path.name.lower()
    return not (
        name.startswith((".", "~", "readme", "licence", "license"))
        or name.endswith("~")
        or name in ("thumbs.db", "desktop.ini")
        or path.suffix.lower() in _NOT_DATA
        or "__MACOSX" in path.parts
    )


def looks_like_metocean(path: Path | str) -> bool:
    """Whether a file is NetCDF or GRIB by its first bytes, or a ZIP of such files."""
    try:
        found = file_format(Path(path))
        if found != "ZIP":
            return found is not None
        with zipfile.ZipFile(path) as archive:
            return any(Path(name).suffix.lower() in _SUFFIXES for name in archive.namelist())
    except (OSError, zipfile.BadZipFile):
        return False


def file_format(path: Path) -> str | None:
    with path.open("rb") as file:
        return _MAGIC.get(file.read(4))


@contextmanager
def refusing(name: str) -> Iterator[None]:
    """Turn whatever a damaged file makes its library raise into an InputError that names it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    except (MemoryError, ImportError):
        raise
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"{name}: cannot be opened ({error.strerror}).") from error
    except Exception as error:
        cause = getattr(error, "strerror", None) or str(error).partition("\n")[0] or repr(error)
        raise InputError(
            f"{name}: is damaged or cut short ({cause}). Download or copy it again."
        ) from error


def members(path: Path) -> list[str]:
    """The data files in a ZIP, or [""] for a file that stands for itself."""
    if file_format(path) != "ZIP":
        return [""]
    with zipfile.ZipFile(path) as archive:
        entries = [e for e in archive.infolist() if not e.is_dir() and is_metocean(e.filename)]
    size = sum(entry.file_size for entry in entries)
    if size > MAX_UNPACKED_BYTES or len(entries) > MAX_MEMBERS:
        raise InputError(
            f"unpacks to {len(entries)} files and {size / 1e9:.1f} GB; the limits for a ZIP are "
            f"{MAX_MEMBERS} files and {MAX_UNPACKED_BYTES / 1e9:.0f} GB. Unpack it into metocean/."
        )
    if any(entry.flag_bits & 1 for entry in entries):
        raise InputError("is a ZIP with a password. Unpack it into metocean/.")
    return sorted({entry.filename for entry in entries})


@contextmanager
def unpacked(path: Path, member: str) -> Iterator[Path]:
    """A plain file with the member's bytes, for as long as it is needed."""
    if not member:
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="rawaves-") as scratch:
        extract(path, member, Path(scratch) / "member")
        yield Path(scratch) / "member"


def extract(path: Path, member: str, target: Path) -> None:
    """Unpack one member to `target`. Its own name is never used as a path."""
    with zipfile.ZipFile(path) as archive:
        if archive.getinfo(member).file_size > shutil.disk_usage(target.parent).free:
            raise InputError(
                f"there is no room in {target.parent.parent} to unpack {member}. "
                "Make room, or unpack the ZIP into metocean/."
            )
        with archive.open(member) as source, target.open("wb") as copy:
            shutil.copyfileobj(source, copy, 1 << 20)


@contextmanager
def open_dataset(path: Path) -> Iterator["xr.Dataset"]:
    """A plain NetCDF file, lazily, under the process-wide lock."""
    import xarray as xr

    found = file_format(path)
    if found not in ("NetCDF3", "NetCDF4"):
        cause = "is neither NetCDF nor GRIB" if path.stat().st_size else "is empty"
        raise InputError(f"{cause}. Unpack it, download it again, or move it out of metocean/.")
    with NETCDF_LOCK, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with xr.open_dataset(path, engine="netcdf4", decode_times=False, cache=False) as dataset:
            if found == "NetCDF3":
                _require_whole_netcdf3(path, dataset)
            yield dataset


def _require_whole_netcdf3(path: Path, dataset: "xr.Dataset") -> None:
    """netCDF-C reads a cut NetCDF3 file without complaint, and invents the lost values."""
    from scipy.io import netcdf_file

    with path.open("rb") as file:
        if file.read(4) == b"CDF\x05":  # SciPy does not know this variant
            stored = (v.size * v.encoding["dtype"].itemsize for v in dataset.variables.values())
            if sum(stored) < path.stat().st_size:
                return
        else:
            file.seek(0)
            try:
                netcdf_file(file, mmap=True).close()  # maps every variable, reads none
                return
            except ValueError:
                pass
    raise InputError(
        "is cut short: it holds fewer values than its header lists. Download or copy it again."
    )
