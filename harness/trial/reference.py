"""A fixed piece of work, timed all through a run, by which a change in the machine's speed shows."""

from functools import lru_cache
from time import monotonic, perf_counter

import numpy as np

# One reading serves the trials of this many seconds, so that short trials are not slowed down.
_PERIOD_SECONDS = 0.25
_TURNS = 3


def _one_turn(words: np.ndarray) -> float:
    """Multiply and add vectors that fit the second-level cache, with no code of this project."""
    started = perf_counter()
    for _ in range(16):
        np.multiply(words[0], words[1], out=words[2])
        np.add(words[2], words[0], out=words[1])
    return perf_counter() - started


@lru_cache(maxsize=1)
def _reading(period: int) -> float:
    words = np.ones((3, 1 << 14), np.uint32)
    return min(_one_turn(words) for _ in range(_TURNS))


def seconds() -> float:
    return _reading(int(monotonic() / _PERIOD_SECONDS))
