"""What the methods that call another library share. The conversion of the matrix is not timed."""

import threading
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from algos import meter
from algos.errors import UnsupportedError
from algos.kernels import limbs
from algos.methods import dense
from algos.methods.task import Answer
from algos.structured.base import Structured
from algos.structured.detect import Dense, refuse_if_too_large


class Given(Protocol):
    """A matrix over a finite field, or over the integers."""

    @property
    def n(self) -> int: ...

    def to_dense(self) -> Any: ...


DESCRIPTION: dict[str, Any] = {
    "takes_dense": True,
    "stages": dense.stages,
    "untimed_stages": (*dense.UNTIMED_STAGES, "check"),
    "is_outside_library": True,
    "is_counted": False,
}


def prime_of(matrix: Given) -> int | None:
    """Return the characteristic, or None over the integers."""
    return matrix.field.characteristic if isinstance(matrix, Structured | Dense) else None


def answer(matrix: Given, convert: Callable[[list[int]], Any], polynomial: Callable[[Any], Any]) -> Answer:
    """Convert the entries, row by row, and find the ascending coefficients of the polynomial of what that gives."""
    refuse_if_too_large(matrix.n)
    with meter.stage("expansion"):
        converted = convert(limbs.unpacked(matrix.to_dense()).ravel().tolist())
    with meter.stage("elimination"):
        coefficients = polynomial(converted)
    integers = [int(coefficient) for coefficient in coefficients]
    return Answer(
        matrix.field.elements(integers) if isinstance(matrix, Structured | Dense) else np.array(integers, object)
    )


def require_main_thread(name: str) -> None:
    """Refuse other threads, in which the library's handling of signals would crash the process."""
    if threading.current_thread() is not threading.main_thread():
        raise UnsupportedError(f"{name} can run only in the main thread")
