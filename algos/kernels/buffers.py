"""Aligned storage and vector copies."""

import numpy as np
from numba.extending import register_jitable

from algos.kernels import Array
from algos.kernels.compiler import kernel
from algos.kernels.vector import Memory, Value, constant, emitted, strips

# numpy asks the system for huge pages from this size up, and numba does not.
_HUGE_WORDS = 1 << 20
_LINE = 16  # words


@register_jitable
def scratch(words: int) -> Array:
    """Return int32 storage that starts on a cache line, so that no vector straddles two, with a spare word after it."""
    return _align(np.empty(words + _LINE, np.int32), words)


@register_jitable
def _align(storage: Array, words: int) -> Array:
    skip = (-np.int64(storage.ctypes.data) >> 2) & (_LINE - 1)
    return storage[skip : skip + words]


@kernel
def _small_aligned(words: int) -> Array:
    return scratch(words)


def aligned(words: int) -> Array:
    """Return the same storage as `scratch`, for a caller in Python."""
    return _small_aligned(words) if words < _HUGE_WORDS else scratch(words)


@emitted
def copy(target: Memory, target_at: Value, source: Memory, source_at: Value, length: Value) -> None:
    for offset, count in strips(length * target.limbs):
        target.words(target_at).store(offset, source.words(source_at).load(offset, count), count)


@emitted
def clear(target: Memory, at: Value, length: Value) -> None:
    for offset, count in strips(length * target.limbs):
        target.words(at).store(offset, constant(0).splat(target.bits), count)
