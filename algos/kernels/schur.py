"""The base case of the Schur algorithm over a field. `algos.structured.schur` gives the mathematics."""

import numpy as np

from algos.kernels import Array
from algos.kernels.buffers import clear, copy
from algos.kernels.compiler import kernel
from algos.kernels.rings import Ring, add, invert, multiply, negate
from algos.kernels.rows import add_multiple
from algos.kernels.vector import LANES


@kernel
def eliminate(
    ring: Ring, updates: Array, pivots: Array, generators: Array, steps: int, pace: int, first: int, last: int
) -> None:
    """Make `steps` steps on the matrices first..last of a batch. A zero pivot is recorded and skipped.

    generators is (batch, 2, rank, coefficients),
    the transposed updates are (batch, 2, rank, rank, pace * steps + 1), and
    `pace`, the coefficients that a step uses up, is 1 for the operator Z and 2 for U.
    """
    rank, span = generators.shape[2], pace * steps
    # Column i of a side holds the update's entries, interleaved by degree, and then the generator.
    split = (span + 1) * rank
    stride = split + span + LANES
    store, mixed = np.empty(2 * rank * stride, generators.dtype), np.empty(stride, generators.dtype)
    shifted = np.empty(stride, generators.dtype)
    heads = np.empty((2, rank), generators.dtype)
    # A step of pace 2 multiplies everything by y. That is left to the end: the update starts mid-way.
    origin = steps if pace == 2 else 0
    for matrix in range(first, last):
        clear(store, 0, store.size)
        for side in range(2):
            for i in range(rank):
                at = (side * rank + i) * stride
                store[at + origin * rank + i] = 1
                for k in range(span):
                    store[at + split + k] = generators[matrix, side, i, k]
        for step in range(steps):
            pivot = 0
            for i in range(rank):
                heads[0, i], heads[1, i] = (store[i * stride + split + step], store[(rank + i) * stride + split + step])
                pivot = add(
                    ring, pivot, multiply(ring, heads[0, i], store[(rank + i) * stride + split + step + pace - 1])
                )
            pivots[matrix, step] = pivot
            reciprocal = invert(ring, pivot) if pivot != 0 else 0
            for side in range(2):
                sign = reciprocal if pace == 2 and side == 0 else negate(ring, reciprocal)
                for part in range(2):
                    unit = 1 if part else rank
                    start = split + step if part else (origin - step * (pace - 1)) * rank
                    length = span - pace * step if part else (pace * step + 1) * rank
                    # mixed = (1 - y) or (1/y + y) times the combination of columns by the other side's head
                    clear(mixed, 0, length + pace * unit)
                    for i in range(rank):
                        add_multiple(
                            ring, mixed, 0, heads[1 - side, i], store, (side * rank + i) * stride + start, length
                        )
                    copy(shifted, 0, mixed, 0, length)
                    add_multiple(ring, mixed, pace * unit, 1 if pace == 2 else negate(ring, 1), shifted, 0, length)
                    skip = pace - 1 if part else 0
                    target = start - (pace - 1) * unit + skip
                    length = length - skip if part else length + pace * unit
                    for i in range(rank):
                        scale = multiply(ring, sign, heads[side, i])
                        add_multiple(ring, store, (side * rank + i) * stride + target, scale, mixed, skip, length)
        for side in range(2):
            for i in range(rank):
                for j in range(rank):
                    for k in range(span + 1):
                        updates[matrix, side, i, j, k] = store[(side * rank + i) * stride + k * rank + j]


def multiplications(rank: int, steps: int, pace: int) -> int:
    """Return the number of multiplications that `eliminate` does for one matrix."""
    lengths = sum(2 * (pace * (steps - k) + (pace * k + 1) * rank) + pace * (rank - 1) + 1 for k in range(steps))
    return 2 * rank * lengths + steps * (3 * rank + 1)
