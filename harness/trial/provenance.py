"""Which code and which machine a trial runs on."""

import hashlib
import os
import platform
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import metadata
from itertools import takewhile
from pathlib import Path

import psutil

from harness.trial.spec import Row, digest

_ROOT = Path(__file__).parents[2]
_LIBRARIES = ("numpy", "numba", "llvmlite", "galois", "python-flint")


def _fingerprint(*folders: str) -> str:
    total = hashlib.sha256()
    for folder in folders:
        for path in sorted((_ROOT / folder).rglob("*.py")):
            total.update(path.relative_to(_ROOT).as_posix().encode() + path.read_bytes())
    return total.hexdigest()[:16]


@cache
def _libraries() -> str:
    versions = [f"{name} {metadata.version(name)}" for name in _LIBRARIES]
    return ", ".join([f"python {'.'.join(platform.python_version_tuple()[:2])}", *versions])


@cache
def installation() -> str:
    """What a worker must have in common with its driver."""
    return f"charlab {_fingerprint('algos', 'harness')}, {_libraries()}"


@cache
def measured_code() -> str:
    """A fingerprint of all that can change a measurement. The analysis and the report cannot."""
    tuning = Path(os.environ.get("CHARLAB_TUNING") or _ROOT / "algos/methods/tuning.json")
    prices = hashlib.sha256(tuning.read_bytes()).hexdigest() if tuning.is_file() else None
    return digest(_fingerprint("algos", "harness/trial"), prices)


@cache
def _cpu() -> str:
    """Virtual machines give several generations the same name, so the numbers of the model go with it."""
    with suppress(OSError, KeyError), open("/proc/cpuinfo") as lines:
        first = (line.partition(":") for line in takewhile(str.strip, lines))
        facts = {key.strip(): value.strip() for key, _, value in first}
        return f"{facts['model name']} (family {facts['cpu family']}, model {facts['model']})"
    return platform.processor() or platform.machine()


def of_sources(sources: dict[str, str]) -> str:
    return digest(sorted(sources.items()))


def columns(user_code: str | None) -> Row:
    """`user_code` is a fingerprint of the user's modules, if the trial runs any."""
    code = digest(measured_code(), user_code) if user_code else measured_code()
    return {
        "code": code,
        "cpu": _cpu(),
        "libraries": _libraries(),
        "environment": digest(measured_code(), _cpu(), _libraries())[:8] + (f"+{user_code[:6]}" if user_code else ""),
    }


def _markers() -> Path:
    return Path(tempfile.gettempdir()) / f"charlab-busy-{os.getuid()}-{digest(platform.node())}"


def neighbours() -> int:
    """How many other trials of this user are running on this machine."""
    count = 0
    with suppress(OSError, ValueError):
        for marker in _markers().iterdir():
            if not psutil.pid_exists(int(marker.name)):
                marker.unlink(missing_ok=True)
            elif int(marker.name) != os.getpid():
                count += 1
    return count


def clear_marker(pid: int) -> None:
    with suppress(OSError):
        (_markers() / str(pid)).unlink()


@contextmanager
def marked_busy() -> Iterator[None]:
    with suppress(OSError):
        _markers().mkdir(mode=0o700, exist_ok=True)
        (_markers() / str(os.getpid())).touch()
    try:
        yield
    finally:
        clear_marker(os.getpid())
