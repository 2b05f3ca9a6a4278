"""Which code and which machine a trial runs on."""

import hashlib
import os
import platform
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import psutil

from algos import UnsupportedError
from harness.trial import catalogue
from harness.trial.reachable import ROOT
from harness.trial.row import Row
from harness.trial.spec import Trial, digest

_LIBRARIES = ("numpy", "numba", "llvmlite", "galois", "python-flint")
_OTHER_CPU_FACTS = ("CPU implementer", "CPU part", "CPU variant", "cpu", "uarch", "isa", "model name")


def _digest_of_files(*folders: str) -> str:
    total = hashlib.sha256()
    for folder in folders:
        for path in sorted((ROOT / folder).rglob("*.py")):
            total.update(path.relative_to(ROOT).as_posix().encode() + path.read_bytes())
    return total.hexdigest()[:16]


@cache
def libraries() -> str:
    versions = [f"{name} {metadata.version(name)}" for name in _LIBRARIES]
    return ", ".join([f"python {'.'.join(platform.python_version_tuple()[:2])}", *versions])


@cache
def installation() -> str:
    """Return what a worker must have in common with its driver."""
    return f"charlab {_digest_of_files('algos', 'harness')}, {libraries()}"


@cache
def _prices() -> str | None:
    tuning = Path(os.environ.get("CHARLAB_TUNING") or ROOT / "algos/methods/tuning.json")
    return hashlib.sha256(tuning.read_bytes()).hexdigest() if tuning.is_file() else None


class Fingerprint(NamedTuple):
    """A digest of the source that a trial can run, and whether the cost model's prices bear on the trial."""

    source: str
    is_tuned: bool

    @property
    def code(self) -> str:
        """Return the column `code`. Each machine may have prices of its own."""
        return digest(self.source, _prices() if self.is_tuned else None)


class Codebase(NamedTuple):
    """What a worker is told about the code of a job."""

    installation: str
    sources: dict[str, str]
    fingerprints: dict[Trial, Fingerprint]


def describe_cpu(cpuinfo: str) -> str | None:
    """Name the first CPU. Many generations share a name, and ARM's have none, so the numbers go with it."""
    facts: dict[str, str] = {}
    for key, _, value in (line.partition(":") for line in cpuinfo.splitlines()):
        facts.setdefault(key.strip(), value.strip())
    if "cpu family" in facts and "model" in facts:
        return f"{facts.get('model name')} (family {facts['cpu family']}, model {facts['model']})"
    return ", ".join(f"{key} {facts[key]}" for key in _OTHER_CPU_FACTS if key in facts) or None


@cache
def cpu() -> str:
    with suppress(OSError):
        if name := describe_cpu(Path("/proc/cpuinfo").read_text()):
            return name
    for key in ("machdep.cpu.brand_string", "hw.model"):
        with suppress(OSError):
            if name := subprocess.run(["sysctl", "-n", key], capture_output=True, text=True).stdout.strip():
                return name
    return platform.processor() or platform.machine()


def stamped(row: Row, fingerprint: Fingerprint) -> Row:
    """Return the row with the code and the machine that made it, and the time."""
    environment, now = digest(cpu(), libraries())[:8], datetime.now(UTC)
    # A peer's version is part of its own code, and not of the environment in which methods are compared.
    versions = libraries()
    with suppress(UnsupportedError):
        versions = ", ".join([versions, *catalogue.describe(row.trial.method).required_versions()])
    return replace(row, code=fingerprint.code, cpu=cpu(), libraries=versions, environment=environment, finished_at=now)


def _markers() -> Path:
    return Path(tempfile.gettempdir()) / f"charlab-busy-{os.getuid()}-{digest(platform.node())}"


def neighbours() -> int:
    """Return how many other trials of this user are running on this machine."""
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
