"""Methods that misbehave. Where one needs a signal from its test, it looks in the folder named by SIGNALS."""

import ctypes
import os
import signal
import time
from pathlib import Path

import algos

SIGNALS = Path(".")


def is_mended():
    # A file that this module named would count as its data, and would make it a new version.
    return any(path.name.startswith("mend") for path in SIGNALS.iterdir())


def honest(A):
    return algos.charpoly(A, "flint").coefficients


def holds_the_gil(A):
    if A.shape[0] >= 8 and not is_mended():
        ctypes.PyDLL(None).sleep(600)
    return honest(A)


def eats_memory(A):
    hoard = [b"x" * (20 << 20) for _ in range(30)]
    time.sleep(600)
    return hoard


def segfaults(A):
    return honest(A) if is_mended() else ctypes.string_at(0)


def raises(A):
    return honest(A) if is_mended() else 1 / 0


def lies(A):
    return [0] * A.shape[0] + [1]


def kills_its_worker_once(A):
    if not (SIGNALS / "killer").exists():
        (SIGNALS / "killer").write_text(str(os.getpid()))
        os.kill(os.getppid(), signal.SIGKILL)
        ctypes.PyDLL(None).sleep(600)
    return honest(A)


def ends_its_job_once(A):
    if not (SIGNALS / "killer").exists():
        (SIGNALS / "killer").touch()
        os.killpg(int((SIGNALS / "jobs").read_text()), signal.SIGKILL)
        ctypes.PyDLL(None).sleep(600)
    return honest(A)


def stalls(A):
    """From n = 8 on, until it is mended. It leaves a file for each n and process that calls it."""
    (SIGNALS / f"called-{A.shape[0]}-{os.getpid()}").touch()
    while A.shape[0] >= 8 and not is_mended():
        (SIGNALS / f"stalled-{os.getpid()}").touch()
        time.sleep(0.05)
    return honest(A)
