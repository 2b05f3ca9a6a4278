"""Many products in a row by a structured matrix, in one call. A short product costs less than its calls would."""

from typing import Any, NamedTuple

import numpy as np

from algos.kernels import Array, pointwise, spectra
from algos.kernels.buffers import clear, copy, scratch
from algos.kernels.compiler import kernel
from algos.kernels.lanes import Modulus, Narrow, trim
from algos.kernels.vector import LANES, Memory, Value, emitted, loop, strips


class Summand(NamedTuple):
    """A Toeplitz-like matrix, as the spectra of `algos.structured.blocked`, in a field that has its own roots."""

    # A plain Toeplitz matrix has no blocks, and only the spectrum `outer`.
    blocks: int
    block: int
    rank: int
    inner: Array
    outer: Array
    boundary: Array
    # These are the weights and the size of a node in an evaluation, and the same for a middle product.
    weights_in: Array
    size_in: int
    weights_out: Array
    size_out: int
    skip: int
    # A Hankel-like matrix reverses each vector first.
    reverses: bool = False


@emitted
def _reverse(target: Memory, target_at: Value, source: Memory, source_at: Value, length: Value) -> None:
    whole, end = length & -LANES, source_at + length
    for offset in loop(0, whole, LANES):
        target.store(target_at + offset, source.load(end - offset - LANES).pick(range(LANES - 1, -1, -1)))
    for offset in loop(whole, length):
        target[target_at + offset] = source[end - offset - 1]


@emitted
def _add(ring: Narrow, target: Memory, target_at: Value, source: Memory, source_at: Value, length: Value) -> None:
    for offset, count in strips(length):
        total = target.load(target_at + offset, count) + source.load(source_at + offset, count)
        target.store(target_at + offset, trim(total, Modulus(ring).p), count)


@kernel
def _blocked(results: Array, given: Array, matrix: Any, table: Array, ring: Narrow) -> None:
    count, s, rank, points = len(given), matrix.blocks, matrix.rank, 2 * matrix.block
    long, short, total = scratch(count * s * points), scratch(count * rank * points), scratch(count * s * points)
    filters, matrices = np.empty((count * rank, matrix.block), np.int32), points // LANES
    inward, outward = (
        (matrix.weights_in, matrix.size_in, np.int64(0)),
        (matrix.skip, matrix.weights_out, matrix.size_out),
    )
    zero, one, no, yes = np.int64(0), np.int64(1), np.bool_(False), np.bool_(True)
    spectra.forward(long, given.reshape(count * s, -1), zero, one, zero, *inward, table, ring, zero, count * s)
    pointwise.multiply(short, long, matrix.inner, count, s, rank, no, yes, ring, zero, matrices)
    spectra.backward(filters, short, *outward, table, ring, zero, count * rank)
    spectra.forward(short, filters, zero, one, zero, *inward, table, ring, zero, count * rank)
    pointwise.multiply(total, short, matrix.outer, count, rank, s, no, yes, ring, zero, matrices)
    if s > 1:
        pointwise.multiply(total, long, matrix.boundary, count, s, s, yes, yes, ring, zero, matrices)
    spectra.backward(results.reshape(count * s, -1), total, *outward, table, ring, zero, count * s)


@kernel
def iterate(blocks: Array, summands: Any, used: int, adding: bool, table: Array, ring: Narrow) -> None:
    """Store in each block, or add to it, the product of the block before it by the sum of the first summands."""
    steps, count, n = blocks.shape
    longest = max(n, summands[0].blocks * summands[0].block, summands[1].blocks * summands[1].block)
    inputs, outputs = scratch(count * longest), scratch(count * longest)
    for step in range(1, steps):
        for index in range(used):
            matrix = summands[index]
            length = max(n, matrix.blocks * matrix.block)
            given, results = inputs[: count * length].reshape(count, -1), outputs[: count * length].reshape(count, -1)
            for row in range(count):
                if matrix.reverses:
                    _reverse(given, row * length, blocks, ((step - 1) * count + row) * n, n)
                else:
                    copy(given, row * length, blocks, ((step - 1) * count + row) * n, n)
                clear(given, row * length + n, length - n)
            if matrix.blocks:
                _blocked(results, given, matrix, table, ring)
            else:
                weights = matrix.weights_in, matrix.weights_out, matrix.skip, matrix.size_out
                spectra.convolve(results, given, matrix.outer, *weights, table, ring, np.int64(0), count)
            for row in range(count):
                if adding or index:
                    _add(ring, blocks, (step * count + row) * n, results, row * length, n)
                else:
                    copy(blocks, (step * count + row) * n, results, row * length, n)
