"""Who has a database file open, and keeping writers out of it for a moment."""

import os
import signal
import struct
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ingest.errors import ConfigError
from pipelines.errors import RunError

if sys.platform != "win32":
    import fcntl

_LOCAL_DISKS = ("ext4", "ext3", "xfs", "btrfs", "zfs", "f2fs", "bcachefs", "tmpfs", "overlay")
_unclosed: list[BinaryIO] = []


class HeldError(RunError):
    """Another connection keeps the file from being read or replaced."""

    def __init__(self, database: Path, kind: str = "read-write connection") -> None:
        super().__init__(f"{database} is held by a {kind}. Close that and try again.")
        self.database, self.holder = database, kind


def patience_s() -> float:
    """How long a run waits for a writer."""
    text = os.environ.get("RAWAVES_WAIT_S") or "30"
    with suppress(ValueError):
        if float(text) >= 0:
            return float(text)
    raise ConfigError(f"RAWAVES_WAIT_S is {text!r}. Give a number of seconds, such as 600.")


@contextmanager
def opened(database: Path) -> Iterator[BinaryIO]:
    """The file for reading, without harm to a connection that this process has to it.

    Closing any descriptor of a file frees all the POSIX locks that the process has on it. So ours
    stays open for as long as there is another.
    """
    try:
        file = database.open("rb", buffering=0)
    except PermissionError as error:
        if sys.platform == "win32":  # There a writer shares the file with nobody.
            raise HeldError(database) from error
        raise
    try:
        yield file
    finally:
        _unclosed.append(file)
        for idle in [item for item in _unclosed if not _modes_here(os.fstat(item.fileno()))]:
            _unclosed.remove(idle)
            idle.close()


def written_here(database: Path) -> bool:
    """Whether this very process, a notebook perhaps, has a read-write connection to the file."""
    return database.exists() and os.O_RDWR in _modes_here(database.stat())


def _modes_here(status: os.stat_result) -> set[int]:
    if sys.platform == "win32" or not Path("/dev/fd").is_dir():
        return set()
    modes = set()
    numbers = {int(path.name) for path in Path("/dev/fd").iterdir()}
    for number in numbers - {file.fileno() for file in _unclosed}:
        with suppress(OSError):
            if os.path.samestat(os.fstat(number), status):
                modes.add(fcntl.fcntl(number, fcntl.F_GETFL) & os.O_ACCMODE)
    return modes


@contextmanager
def without_writer(database: Path) -> Iterator[None]:
    """Hold the lock that DuckDB's readers share and its writers need alone, or raise HeldError.

    Windows has no need of it: a file cannot be replaced there while anyone has it open.
    """
    if sys.platform == "win32" or not database.exists():
        yield
        return
    with opened(database) as file:
        if written_here(database):
            raise HeldError(database, "read-write connection in this process")
        try:
            _lock(file, fcntl.F_RDLCK)
        except (BlockingIOError, PermissionError):
            raise HeldError(database, f"read-write connection{_holder(file)}") from None
        try:
            # A writer loses its lock when its process closes the file elsewhere, as after a copy.
            if _leased(file, fcntl.F_RDLCK) is False:
                raise HeldError(database)
            yield
            # One that has opened the file but not yet asked for its lock must still be refused.
            for _ in range(40):
                if (free := _leased(file, fcntl.F_RDLCK)) is not True:
                    time.sleep(0.05)
                if free is not False:
                    break
        finally:
            _lock(file, fcntl.F_UNLCK)


def is_unused(path: Path) -> bool | None:
    """Whether nobody has the file open, nor another name for it. None where one cannot tell."""
    if sys.platform != "linux":
        return None
    with opened(path) as file:
        return os.fstat(file.fileno()).st_nlink == 1 and _leased(file, fcntl.F_WRLCK)


if sys.platform != "win32":
    _FLOCK = struct.Struct("hhqqi4x")  # Linux's struct flock: type, whence, start, length, pid.

    def _lock(file: BinaryIO, kind: int) -> None:
        if sys.platform == "linux":  # A lock of this descriptor, not of the whole process.
            fcntl.fcntl(file, fcntl.F_OFD_SETLK, _FLOCK.pack(kind, 0, 0, 0, 0))
        else:
            fcntl.lockf(
                file, fcntl.LOCK_SH | fcntl.LOCK_NB if kind == fcntl.F_RDLCK else fcntl.LOCK_UN
            )

    def _holder(file: BinaryIO) -> str:
        if sys.platform != "linux":
            return ""
        answer = fcntl.fcntl(file, fcntl.F_OFD_GETLK, _FLOCK.pack(fcntl.F_RDLCK, 0, 0, 0, 0))
        pid = _FLOCK.unpack(answer)[-1]
        return f" in process {pid}" if pid > 0 else ""

    def _leased(file: BinaryIO, kind: int) -> bool | None:
        """Linux grants a read lease only if no writer has a file open, a write lease if nobody."""
        if sys.platform != "linux" or not _is_local(file):
            return None
        try:
            # Whoever opens the file in this instant signals us; the default, SIGIO, would kill.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, kind)
        except BlockingIOError:
            return False
        except OSError:
            return None
        fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_UNLCK)
        return True

    def _is_local(file: BinaryIO) -> bool:
        """Whether this kernel sees all who open the file: not so on a share or a VM's mount."""
        with suppress(OSError, StopIteration):
            info = Path(f"/proc/self/fdinfo/{file.fileno()}").read_text().split()
            mount = info[info.index("mnt_id:") + 1]
            lines = Path("/proc/self/mountinfo").read_text(errors="replace").splitlines()
            kind = next(line for line in lines if line.split()[0] == mount).split(" - ")[1]
            return kind.split()[0] in _LOCAL_DISKS
        return False
