"""Sharing work among threads. The kernels release the GIL, so plain threads run them in parallel."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import pairwise
from typing import Any, TypeVar

from algos import meter

# Below this many multiplications, waking a thread costs more than it saves.
MIN_SHARED_WORK = 400_000

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_pool: ContextVar[tuple[ThreadPoolExecutor, int] | None] = ContextVar("pool", default=None)


@contextmanager
def using(threads: int) -> Iterator[None]:
    """Let the block use `threads` threads, the caller's included."""
    if threads == 1:
        yield
        return
    with ThreadPoolExecutor(threads - 1, thread_name_prefix="algos") as pool:
        token = _pool.set((pool, threads))
        try:
            yield
        finally:
            _pool.reset(token)


def available() -> int:
    shared = _pool.get()
    return shared[1] if shared else 1


def ranges(size: int, parts: int) -> list[tuple[int, int]]:
    parts = max(1, min(parts, size))
    return list(pairwise(size * part // parts for part in range(parts + 1)))


def each(function: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
    """Map in parallel. Each call runs on one thread, and its multiplications go to the caller's meter."""
    shared = _pool.get()
    if shared is None or len(items) < 2:
        return [function(item) for item in items]
    pool, threads = shared

    def run_share(start: int, stop: int) -> tuple[list[Outcome], meter.Meter]:
        with meter.measure() as share:
            outcomes = [function(item) for item in items[start:stop]]
        return outcomes, share

    own, *others = ranges(len(items), threads)
    futures = [pool.submit(run_share, *bounds) for bounds in others]
    token = _pool.set(None)
    try:
        outcomes = [function(item) for item in items[: own[1]]]
    finally:
        _pool.reset(token)
    for future in futures:
        more, share = future.result()
        outcomes += more
        meter.absorb(share)
    return outcomes


def spread(
    kernel: Callable[..., None], size: int, multiplications: int, *arguments: Any, least_dimension: int = 1
) -> None:
    """Run `kernel(*arguments, start, stop)` over range(size), and count its multiplications."""
    meter.count(multiplications, least_dimension)
    share(kernel, size, multiplications, *arguments)


def share(kernel: Callable[..., None], size: int, work: int, *arguments: Any) -> None:
    """Run `kernel(*arguments, start, stop)` over range(size), on all threads if the work repays that."""
    shared = _pool.get()
    if shared is None or work < MIN_SHARED_WORK:
        kernel(*arguments, 0, size)
        return
    own, *others = ranges(size, shared[1])
    futures = [shared[0].submit(kernel, *arguments, *bounds) for bounds in others]
    kernel(*arguments, *own)
    for future in futures:
        future.result()
