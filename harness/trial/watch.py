"""The child's side of the limits: it tells its worker by when, and at what size, to kill it."""

from collections.abc import Callable
from math import inf
from time import monotonic
from typing import Any, NamedTuple

from numba.core import event

from harness.trial import memory
from harness.trial.spec import Conditions

# Building and checking get at least this long, so that a tight limit judges the method alone.
_MIN_SUPPORT_SECONDS = 30.0
_MAX_COMPILE_SECONDS = 900.0


class Allowance(NamedTuple):
    phase: str  # "build", "run" or "check"
    seconds: float
    resident_bytes: float


class Watch(event.Listener):
    """Compiling, or loading compiled code, counts against no limit."""

    def __init__(self, send: Callable[[Allowance], None]) -> None:
        self._send, self._depth = send, 0
        self.compilations = 0
        self._conditions, self._phase, self._deadline, self._ceiling = Conditions(), "build", inf, inf
        event.register("numba:compiler_lock", self)

    def begin(self, conditions: Conditions) -> None:
        self._conditions, self._ceiling = conditions, inf
        if conditions.memory:
            memory.release()
            self._ceiling = memory.resident() + conditions.memory
        self.enter("build")

    def enter(self, phase: str, slack: float = 0.0) -> None:
        """Start the clock again."""
        seconds = self._conditions.seconds or inf
        seconds = seconds + slack if phase == "run" else max(seconds, _MIN_SUPPORT_SECONDS)
        self._phase, self._deadline = phase, monotonic() + seconds
        self._send(Allowance(phase, seconds, self._ceiling))

    def on_start(self, _: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self.compilations += 1
            self._paused = monotonic(), memory.resident()
            self._send(Allowance("build", _MAX_COMPILE_SECONDS, inf))

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            since, resident = self._paused
            self._ceiling += max(0, memory.resident() - resident)
            self._deadline += monotonic() - since
            self._send(Allowance(self._phase, self._deadline - monotonic(), self._ceiling))
