"""Time and modular multiplications, by stage.

Each caller of a kernel reports the multiplications of that call, worked out from its sizes.
A butterfly, a multiply-add and a product in an extension field each count as one; an inversion counts as one.
Of a matrix product or an elimination it also gives the least dimension, by which the count can be priced at any
exponent of matrix multiplication.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import perf_counter

OUTSIDE_STAGES = "other"

Progress = Callable[[str, int, int], None]


class Meter:
    """What was done inside one `measure()` block."""

    def __init__(self, progress: Progress | None = None) -> None:
        self.seconds: defaultdict[str, float] = defaultdict(float)
        self.operations: defaultdict[str, int] = defaultdict(int)
        # For each stage and least dimension k, this counts the operations that were in matrix products.
        self.products: defaultdict[tuple[str, int], int] = defaultdict(int)
        self._stage = OUTSIDE_STAGES
        self._progress = progress


_meter: ContextVar[Meter | None] = ContextVar("meter", default=None)


@contextmanager
def measure(progress: Progress | None = None) -> Iterator[Meter]:
    """Record the time and the operations of each stage that runs in a `with` block.

    Parameters
    ----------
    progress : callable, optional
        It is called as `progress(stage, done, total)` during long loops.

    Yields
    ------
    Meter
        Its dictionaries `seconds` and `operations` fill up by stage.

    Examples
    --------
    >>> import algos
    >>> with measure() as meter:
    ...     _ = algos.charpoly(algos.toeplitz([1, 2, 3], field=101), "dense-krylov")
    >>> list(meter.seconds)
    ['expansion', 'elimination']
    """
    meter = Meter(progress)
    token = _meter.set(meter)
    try:
        yield meter
    finally:
        _meter.reset(token)


def count(multiplications: int, least_dimension: int = 1) -> None:
    meter = _meter.get()
    if meter is not None:
        meter.operations[meter._stage] += multiplications
        if least_dimension > 1:
            meter.products[meter._stage, least_dimension] += multiplications


def absorb(share: Meter) -> None:
    """Book what another thread counted to the current stage."""
    count(sum(share.operations.values()) - sum(share.products.values()))
    for (_, least_dimension), multiplications in share.products.items():
        count(multiplications, least_dimension)


def follower() -> Callable[[int, int], None]:
    """Return a function of (done, total) that tells the listener, if any, how far the current stage is."""
    meter = _meter.get()
    if meter is None or meter._progress is None:
        return lambda done, total: None
    progress, name = meter._progress, meter._stage
    return lambda done, total: progress(name, done, total)


@contextmanager
def stage(name: str) -> Iterator[None]:
    """Book the block to `name`. A stage inside another belongs to the outer one."""
    meter = _meter.get()
    if meter is None or meter._stage != OUTSIDE_STAGES:
        yield
        return
    meter._stage = name
    follower()(0, 0)
    started = perf_counter()
    try:
        yield
    finally:
        meter.seconds[name] += perf_counter() - started
        meter._stage = OUTSIDE_STAGES
