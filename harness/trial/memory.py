"""The resident memory of this process. A peak for each trial needs Linux, which can reset it."""

import ctypes
from contextlib import suppress
from pathlib import Path

import psutil

_PROCESS = psutil.Process()
_trim = getattr(ctypes.CDLL(None), "malloc_trim", lambda padding: 0)


def resident() -> int:
    return int(_PROCESS.memory_info().rss)


def release() -> None:
    """Give freed memory back, or the next trial could reuse it unseen."""
    _trim(0)


class Peak:
    """The most memory held since this was made, beyond what was held then."""

    def __init__(self) -> None:
        self._start: int | None = None
        release()
        with suppress(OSError):
            Path("/proc/self/clear_refs").write_text("5")
            self._start = resident()

    def bytes(self) -> int | None:
        if self._start is None:
            return None
        kibibytes = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
        return max(0, int(kibibytes) * 1024 - self._start)
