"""A warm child process that runs trials, and is killed when one passes a limit.

Dask cannot cancel a running task, and native code may hold the GIL, so only a signal is sure to stop a trial.
"""

import base64
import os
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from math import inf
from multiprocessing.connection import Connection
from pathlib import Path
from time import monotonic
from typing import Any

import psutil

from harness.trial import provenance
from harness.trial.plugins import SESSION, is_data
from harness.trial.row import Row
from harness.trial.spec import Job

_POLL_SECONDS = 0.02
_START_SECONDS = 300.0
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
# Its input closes when the worker ends, however that happens. The child's whole process group then goes too.
_GUARD = 'trap "" TERM; read -r _; kill -s KILL -- "-$0" 2>/dev/null; rm -rf -- "$1"'
_PHASES = {"build": "building the matrix", "run": "the run", "check": "checking the answer"}


class Abandoned(Exception):
    """Nobody waits for the trial any longer."""


class _Stopped(Exception):
    def __init__(self, status: str, cause: str, message: str) -> None:
        self.status, self.cause, self.message = status, cause, message


def python_environment() -> dict[str, str]:
    """Return the environment for a Python process that should import what this one does."""
    return os.environ | {"PYTHONPATH": os.pathsep.join(os.path.abspath(entry) for entry in sys.path)}


class Sandbox:
    def __init__(self, sources: dict[str, str]) -> None:
        self.sources = sources
        folder = tempfile.mkdtemp(prefix="charlab-")
        for relative, source in sources.items():
            path = Path(folder, relative)
            if path.resolve().is_relative_to(Path(folder).resolve()):
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(base64.b64decode(source) if is_data(relative) else source.encode())
        # The user's code may open its data by a relative name, which this worker's own folder may not have.
        lacks_data = any(is_data(name) and not os.path.exists(name) and SESSION not in name for name in sources)
        environment = python_environment() | dict.fromkeys(_THREAD_VARIABLES, "1")
        # Dask sets it for its workers, and it makes every large array a fresh mapping.
        environment.pop("MALLOC_TRIM_THRESHOLD_", None)
        if environment.get("CHARLAB_TUNING"):
            environment["CHARLAB_TUNING"] = os.path.abspath(environment["CHARLAB_TUNING"])
        ours, theirs = socket.socketpair()
        with theirs:
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-m", "harness.trial.child", str(theirs.fileno()), folder],
                stdin=subprocess.DEVNULL, stdout=2, pass_fds=[theirs.fileno()], env=environment, start_new_session=True,
                cwd=folder if lacks_data else None,
            )  # fmt: skip
        self._connection = Connection(ours.detach())
        self._guard = subprocess.Popen(
            ["sh", "-c", _GUARD, str(self._child.pid), folder], stdin=subprocess.PIPE, start_new_session=True
        )
        self._process = psutil.Process(self._child.pid)
        self.installation: str | None = None

    @property
    def is_alive(self) -> bool:
        return not self._connection.closed and self._child.poll() is None

    def close(self) -> None:
        if not self._connection.closed:
            self._connection.close()
            self._guard.communicate()
            self._child.kill()
            self._child.wait()
            provenance.clear_marker(self._child.pid)

    def _resident(self, with_descendants: bool) -> int:
        total = 0
        with suppress(psutil.Error):
            for process in (self._process, *(self._process.children(recursive=True) if with_descendants else ())):
                total += process.memory_info().rss
        return total

    def _death(self) -> _Stopped:
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(1)
        code = self._child.returncode or 0
        if code >= 0:
            return _Stopped("crashed", "exit", f"the trial's process exited with code {code}")
        cause = "killed" if -code in (signal.SIGKILL, signal.SIGTERM) else "signal"
        hint = ", perhaps because the machine ran out of memory" if -code == signal.SIGKILL else ""
        name = next((known.name for known in signal.Signals if known == -code), f"signal {-code}")
        return _Stopped("crashed", cause, f"the trial's process died of {name} ({signal.strsignal(-code)}){hint}")

    def _receive(self, is_wanted: Callable[[], bool]) -> Any:
        """Return the next message that is no allowance."""
        phase, seconds, ceiling, since, polls = "build", _START_SECONDS, inf, monotonic(), 0
        while True:
            if self._connection.poll(_POLL_SECONDS):
                message = self._connection.recv()
                if not isinstance(message, tuple):
                    return message
                (phase, seconds, ceiling), since = message, monotonic()
            elif self._child.poll() is not None:
                raise self._death()
            elif monotonic() - since > seconds:
                raise _Stopped("timeout", phase, f"{_PHASES[phase]} passed the time limit")
            polls += 1
            # Finding descendants reads the whole process table, so it is done rarely.
            if ceiling < inf and self._resident(polls % 50 == 0) > ceiling:
                raise _Stopped("out-of-memory", phase, f"{_PHASES[phase]} passed the memory limit")
            if not is_wanted():
                self.close()
                raise Abandoned

    def run(self, job: Job, installation: str, is_wanted: Callable[[], bool] = lambda: True) -> Row:
        """Run a job of one trial. After a limit or a crash, the sandbox is no longer alive."""
        started = monotonic()
        try:
            try:
                self.installation = self.installation or self._receive(is_wanted)
                if self.installation != installation:
                    raise _Stopped("error", "code", "the worker's code changed on disk during the run")
                started = monotonic()
                self._connection.send(job)
                row: Row = self._receive(is_wanted)
            except (EOFError, OSError):
                raise self._death() from None
        except _Stopped as stopped:
            self.close()
            row = Row(job.trials[0], stopped.status, cause=stopped.cause, message=stopped.message)
        limits, elapsed = job.conditions, monotonic() - started
        return replace(row, limit_seconds=limits.seconds, limit_bytes=limits.memory, elapsed_seconds=elapsed)
