"""The number-theoretic transform of one block, modulo a prime p < 2^30.

Transforms walk one infinite binary tree. Node k holds a polynomial modulo x^size - w_k^2, and splits it
into its children 2k and 2k+1, modulo x^(size/2) -+ w_k. The roots w_k do not depend on the size, so one
table serves all lengths, and a shorter transform is a prefix of a longer one. Values come out in tree
order, up to a fixed shuffle inside each group of 32. Splitting takes and gives values in [0, 4p); merging
takes and gives values in [0, 2p), and multiplies them by the size.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from algos.kernels import Array
from algos.kernels.compiler import kernel, routine
from algos.kernels.lanes import Factor, Spread, montgomery_product, trim
from algos.kernels.vector import LANES, Memory, Value, emitted, loop, when

GROUP = 2 * LANES
# Blocks up to this size are finished while they sit in the first-level cache.
CACHED_SIZE = 4096
# It covers the reads of `_factor` past the end, and keeps the rows of a table in different cache sets.
TABLE_PADDING = 5 * LANES
# Rows of a root table. The quotients of each row follow it.
_ROOTS, _INVERSE_ROOTS = 0, 2

_ZIP = [[half + lane // 2 + LANES * (lane % 2) for lane in range(LANES)] for half in (0, LANES // 2)]
_UNZIP = [[2 * lane + parity for lane in range(LANES)] for parity in (0, 1)]

Pair = tuple[Value, Value]


@kernel
def root_table(p: int, steps: Array) -> Array:
    """w_k and 1/w_k for k < 2^j, from steps[:, i] = a primitive 2^(i+2)-th root of unity and its inverse."""
    table = np.zeros((4, (1 << steps.shape[1]) + TABLE_PADDING), np.int32)
    for direction in range(2):
        roots = table[2 * direction]
        roots[0] = 1
        for level in range(steps.shape[1]):
            for k in range(1 << level):
                roots[k + (1 << level)] = roots[k] * steps[direction, level] % p
        for k in range(roots.size):
            table[2 * direction + 1, k] = (np.int64(roots[k]) << 32) // p
    return table


def _factor(table: Memory, row: int, node: Value, period: int = 1) -> Factor:
    """The roots of `period` consecutive nodes, repeated across the lanes."""
    quotients = table.row(row + 1)
    even = Spread.uniform(quotients.repeat(node, period)).even
    odd = Spread.uniform(quotients.repeat(node + 1, period)).even if period > 1 else even
    return Factor(table.row(row).repeat(node, period), Spread(even, odd))


def _split(x: Value, y: Value, root: Factor, p: Value) -> Pair:
    x, y = trim(x, p + p), root.times(y, p)
    return x + y, x + (p + p) - y


def _merge(x: Value, y: Value, inverse_root: Factor, p: Value) -> Pair:
    return trim(x + y, p + p), inverse_root.times(x + (p + p) - y, p)


def _two_levels(splitting: bool) -> Callable[..., None]:
    """A radix-4 pass over `count` consecutive nodes of one size."""
    butterfly, row = (_split, _ROOTS) if splitting else (_merge, _INVERSE_ROOTS)
    levels = [[(0, 2, 0), (1, 3, 0)], [(0, 1, 1), (2, 3, 2)]]  # two quarters and a root each

    def two_levels(data: Memory, at: Value, size: Value, count: Value, first: Value, table: Memory, p: Value) -> None:
        p, quarter = p.splat(), size >> 2
        for index in loop(0, count):
            node = first + index
            roots = [_factor(table, row, k) for k in (node, 2 * node, 2 * node + 1)]
            for offset in loop(0, quarter, LANES):
                places = [data + (at + index * size + offset + quarter * k) for k in range(4)]
                x = [place.load() for place in places]
                for level in levels if splitting else levels[::-1]:
                    for i, j, root in level:
                        x[i], x[j] = butterfly(x[i], x[j], roots[root], p)
                for place, value in zip(places, x, strict=True):
                    place.store(0, value)

    return emitted(two_levels)


_split_twice, _merge_twice = _two_levels(True), _two_levels(False)


def _each_group(
    data: Memory, size: Value, first: Value, step: Callable[[list[Pair], list[Value], bool], list[Pair]]
) -> None:
    """Apply `step(pairs of vectors, their nodes, odd)` to all groups.

    Radix-4 passes leave nodes of 32 values if log2(size) is odd, and of 16 otherwise. Groups go two at a
    time where they can, since one alone waits on its own results.
    """
    parity = size & 0x2AAAAAAA

    def run(width: int, odd: bool) -> None:
        for offset in loop(0, size, width * GROUP):
            places = [data + (offset + k * GROUP) for k in range(width)]
            nodes = [first + (offset >> 5) + k for k in range(width)]
            pairs = step([(place.load(), place.load(LANES)) for place in places], nodes, odd)
            for place, (x, y) in zip(places, pairs, strict=True):
                place.store(0, x)
                place.store(LANES, y)

    with when(size.below(GROUP + 1)):
        run(1, True)
    with when(parity.like(GROUP).below(parity)):
        run(2, True)
    with when(parity.below(1)):
        run(2, False)


def _split_in_registers(pairs: list[Pair], nodes: list[Value], odd: bool, table: Memory, p: Value) -> list[Pair]:
    for period in (1, 2, 4, 8, 16)[0 if odd else 1 :]:
        if period > 1:
            pairs = [(x.pick(_ZIP[0], y), x.pick(_ZIP[1], y)) for x, y in pairs]
        roots = [_factor(table, _ROOTS, node * period, period) for node in nodes]
        pairs = [_split(*pair, root, p) for pair, root in zip(pairs, roots, strict=True)]
    return pairs


def _merge_in_registers(pairs: list[Pair], nodes: list[Value], odd: bool, table: Memory, p: Value) -> list[Pair]:
    for period in (16, 8, 4, 2, 1)[: 5 if odd else 4]:
        roots = [_factor(table, _INVERSE_ROOTS, node * period, period) for node in nodes]
        pairs = [_merge(*pair, root, p) for pair, root in zip(pairs, roots, strict=True)]
        if period > 1:
            pairs = [(x.pick(_UNZIP[0], y), x.pick(_UNZIP[1], y)) for x, y in pairs]
    return pairs


@emitted
def _split_groups(data: Memory, at: Value, size: Value, first: Value, table: Memory, p: Value) -> None:
    _each_group(data + at, size, first, partial(_split_in_registers, table=table, p=p.splat()))


@emitted
def _merge_groups(data: Memory, at: Value, size: Value, first: Value, table: Memory, p: Value) -> None:
    _each_group(data + at, size, first, partial(_merge_in_registers, table=table, p=p.splat()))


@emitted
def _scale(data: Memory, at: Value, size: Value, by: Memory, by_at: Value, p: Value, p_inverse: Value) -> None:
    for offset in loop(0, size, LANES):
        x, y = data.load(at + offset), by.load(by_at + offset)
        data.store(at + offset, montgomery_product(x, y, p.splat(), p_inverse.splat()))


@routine
def _leaf_size(size: int) -> int:
    while size > CACHED_SIZE:
        size >>= 2
    return size


@routine
def _descend(data: Array, at: int, size: int, node: int, offset: int, table: Array, p: int) -> None:
    """Split, depth first, all the nodes that start at `offset`, and then the whole leaf there."""
    leaf, nodes = _leaf_size(size), 1
    span = size
    while span > GROUP:
        if offset & (span - 1) == 0:
            first = node * nodes + (offset // span if offset else 0)
            _split_twice(data, at + offset, span, leaf // span if span < leaf else 1, first, table, p)
        span >>= 2
        nodes <<= 2
    _split_groups(data, at + offset, leaf, (node * size + offset) >> 5, table, p)


@routine
def _ascend(data: Array, at: int, size: int, node: int, offset: int, table: Array, p: int) -> None:
    """Merge the whole leaf at `offset`, and then all the nodes that end with it."""
    leaf = _leaf_size(size)
    _merge_groups(data, at + offset, leaf, (node * size + offset) >> 5, table, p)
    shift = 7 if size & 0x2AAAAAAA else 6
    end = offset + leaf
    while 1 << shift <= size and end & ((1 << shift) - 1) == 0:
        start = end - max(1 << shift, leaf)
        _merge_twice(data, at + start, 1 << shift, (end - start) >> shift, (node * size + start) >> shift, table, p)
        shift += 2


@routine
def split_block(data: Array, at: int, size: int, node: int, table: Array, p: int) -> None:
    offset = 0
    while offset < size:
        _descend(data, at, size, node, offset, table, p)
        offset += _leaf_size(size)


@routine
def merge_block(data: Array, at: int, size: int, node: int, table: Array, p: int) -> None:
    offset = 0
    while offset < size:
        _ascend(data, at, size, node, offset, table, p)
        offset += _leaf_size(size)


@routine
def convolve_block(data: Array, at: int, size: int, node: int, by: Array, table: Array, p: int, p_inverse: int) -> None:
    """Split, multiply by the values `by` over 2^32, and merge, one cached leaf at a time."""
    leaf = _leaf_size(size)
    for offset in range(0, size, leaf):
        _descend(data, at, size, node, offset, table, p)
        _scale(data, at + offset, leaf, by, node * size + offset, p, p_inverse)
        _ascend(data, at, size, node, offset, table, p)
