"""Elementwise arithmetic and dense products, for every ring."""

import numpy as np

from algos.kernels import Array, rings
from algos.kernels.buffers import copy
from algos.kernels.compiler import kernel
from algos.kernels.rings import Ring
from algos.kernels.rows import add_combinations, add_multiple, dot
from algos.kernels.vector import LANES

# A block of the right factor stays in the second-level cache, and one strip of it in the first.
_BLOCK_ROWS, _BLOCK_INNER, _BLOCK_COLUMNS = 32, 128, 512
_DOT_BLOCK = 4096


@kernel
def add(ring: Ring, result: Array, x: Array, y: Array) -> None:
    for i in range(result.size):
        result[i] = rings.add(ring, x[i], y[i])


@kernel
def subtract(ring: Ring, result: Array, x: Array, y: Array) -> None:
    for i in range(result.size):
        result[i] = rings.add(ring, x[i], rings.negate(ring, y[i]))


@kernel
def multiply(ring: Ring, result: Array, x: Array, y: Array) -> None:
    for i in range(result.size):
        result[i] = rings.multiply(ring, x[i], y[i])


@kernel
def add_scaled(ring: Ring, result: Array, scale: Array, x: Array) -> None:
    add_multiple(ring, result, 0, scale[0], x, 0, x.size)


@kernel
def invert(ring: Ring, x: Array) -> int:
    return rings.invert(ring, x[0])


@kernel
def alternate_suffix_sums(ring: Ring, rows: Array) -> None:
    """Add to each entry of a row the entries 2, 4, 6, ... places after it."""
    for i in range(rows.shape[0]):
        for k in range(rows.shape[1] - 3, -1, -1):
            rows[i, k] = rings.add(ring, rows[i, k], rows[i, k + 2])


@kernel
def add_product(ring: Ring, result: Array, left: Array, right: Array, first: int, last: int) -> None:
    """Add the product of `left` and `right` to `result`, in the columns first..last."""
    rows, inner = left.shape
    columns = right.shape[1]
    depth, stride = min(inner, _BLOCK_INNER), min(last - first, _BLOCK_COLUMNS) + LANES
    factors, panel = np.empty((_BLOCK_ROWS, depth), left.dtype), np.empty(depth * stride, left.dtype)
    panel_at, result_at = np.empty(depth, np.int64), np.empty(_BLOCK_ROWS, np.int64)
    flat = result.reshape(result.size)
    for j in range(first, last, _BLOCK_COLUMNS):
        width = min(_BLOCK_COLUMNS, last - j)
        for k in range(0, inner, _BLOCK_INNER):
            sources = min(_BLOCK_INNER, inner - k)
            for row in range(sources):
                panel_at[row] = row * stride
                copy(panel, row * stride, right, (k + row) * columns + j, width)
            for i in range(0, rows, _BLOCK_ROWS):
                targets = min(_BLOCK_ROWS, rows - i)
                for row in range(targets):
                    result_at[row] = (i + row) * columns + j
                    copy(factors, row * depth, left, (i + row) * inner + k, sources)
                add_combinations(ring, flat, result_at, targets, factors, panel, panel_at, sources, width)


@kernel
def add_inner_products(ring: Ring, result: Array, left: Array, right: Array, first: int, last: int) -> None:
    """Add left right^T to `result`, for the matrices first..last of a batch."""
    _, rows, length = left.shape
    columns = right.shape[1]
    x, y = left.reshape(left.size), right.reshape(right.size)
    for b in range(first, last):
        for k in range(0, length, _DOT_BLOCK):
            for i in range(b * rows, (b + 1) * rows):
                for j in range(b * columns, (b + 1) * columns):
                    part = dot(ring, x, i * length + k, y, j * length + k, min(_DOT_BLOCK, length - k))
                    place = (b, i - b * rows, j - b * columns)
                    result[place] = rings.add(ring, result[place], part)
