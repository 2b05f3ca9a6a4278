"""The lock that keeps a second driver out of a run's folder."""

import fcntl
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from harness.errors import HarnessError

_LOCK, _MARKER = ".lock", ".lock-marker"


def _has_flock(folder: Path) -> bool:
    with tempfile.TemporaryFile(dir=folder) as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


def _lock(folder: Path) -> filelock.BaseFileLock:
    """Return a lock of the system's or, on a file system that has none, a file whose presence is the lock."""
    return filelock.FileLock(folder / _LOCK) if _has_flock(folder) else filelock.SoftFileLock(folder / _MARKER)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    lock = _lock(folder)
    try:
        lock.acquire(timeout=1)
    except filelock.Timeout:
        stale = f". If none is, delete {folder / _MARKER}" if (folder / _MARKER).exists() else ""
        raise HarnessError(
            f"another charlab run is writing to {folder}; wait for it, or choose another --out{stale}"
        ) from None
    try:
        yield
    finally:
        lock.release()


def is_running(folder: Path) -> bool:
    if not any((folder / name).exists() for name in (_LOCK, _MARKER)):
        return False
    with suppress(OSError):
        try:
            with _lock(folder).acquire(timeout=0):
                return False
        except filelock.Timeout:
            return True
    return False
