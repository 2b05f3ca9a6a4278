"""The number-theoretic transform of one block, modulo a prime p < 2^31.

Transforms walk one infinite binary tree. Node k holds a polynomial modulo x^size - w_k^2, and splits it
into its children 2k and 2k+1, modulo x^(size/2) -+ w_k. The roots w_k do not depend on the size, so one
table serves all lengths, and a shorter transform is a prefix of a longer one. Values come out in tree
order, up to a fixed shuffle inside each group of two vectors.

Splitting takes and gives values below twice the bound of the `Modulus`. Merging takes and gives values below the
bound, and multiplies them by the size.
"""

from collections.abc import Callable

import numpy as np

from algos.kernels import Array
from algos.kernels.compiler import kernel, routine
from algos.kernels.lanes import Factor, Modulus, Narrow, Spread, trim
from algos.kernels.vector import LANES, Memory, Value, emitted, loop, when

MIN_SIZE = 32
GROUP = 2 * LANES
_GROUP_BITS = GROUP.bit_length() - 1
# The sizes from which radix-4 passes arrive at whole groups. From the others they arrive at single vectors.
_WHOLE_GROUPS = sum(GROUP << 2 * k for k in range(13))
_PERIODS = [1 << k for k in range(_GROUP_BITS)]
# Blocks up to this size are finished while they sit in the first-level cache.
CACHED_SIZE = 4096
# It covers the reads of `_factor` past the end, and keeps the rows of a table in different cache sets.
TABLE_PADDING = 80
# These are rows of a root table. The quotients of each row follow it.
_ROOTS, _INVERSE_ROOTS = 0, 2
_SIDE_BY_SIDE = 4

_ZIP = [[half + lane // 2 + LANES * (lane % 2) for lane in range(LANES)] for half in (0, LANES // 2)]
_UNZIP = [[2 * lane + parity for lane in range(LANES)] for parity in (0, 1)]

Pair = tuple[Value, Value]


@kernel
def root_table(p: int, steps: Array) -> Array:
    """Tabulate w_k and 1/w_k for k < 2^j.

    Column i of `steps` holds a primitive 2^(i+2)-th root of unity and its inverse.
    """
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
    """Return the roots of `period` consecutive nodes, repeated across the lanes."""
    quotients = table.row(row + 1)
    even = Spread.uniform(quotients.repeat(node, period)).even
    odd = Spread.uniform(quotients.repeat(node + 1, period)).even if period > 1 else even
    return Factor(table.row(row).repeat(node, period), Spread(even, odd))


def _split(x: Value, y: Value, root: Factor, modulus: Modulus) -> Pair:
    x, y = trim(x, modulus.bound), modulus.times(root, y)
    return x + y, x + modulus.bound - y


def _merge(x: Value, y: Value, inverse_root: Factor, modulus: Modulus) -> Pair:
    return trim(x + y, modulus.bound), modulus.times(inverse_root, x + modulus.bound - y)


def _two_levels(splitting: bool) -> Callable[..., None]:
    """Return a radix-4 pass over `count` consecutive nodes of one size."""
    butterfly, row = (_split, _ROOTS) if splitting else (_merge, _INVERSE_ROOTS)
    levels = [[(0, 2, 0), (1, 3, 0)], [(0, 1, 1), (2, 3, 2)]]  # two quarters and a root each

    def two_levels(
        data: Memory, at: Value, size: Value, count: Value, first: Value, table: Memory, ring: Narrow
    ) -> None:
        modulus, quarter = Modulus(ring), size >> 2
        for index in loop(0, count):
            node = first + index
            roots = [_factor(table, row, k) for k in (node, 2 * node, 2 * node + 1)]
            for offset in loop(0, quarter, LANES):
                places = [data + (at + index * size + offset + quarter * k) for k in range(4)]
                x = [place.load() for place in places]
                for level in levels if splitting else levels[::-1]:
                    for i, j, root in level:
                        x[i], x[j] = butterfly(x[i], x[j], roots[root], modulus)
                for place, value in zip(places, x, strict=True):
                    place.store(0, value)

    return emitted(two_levels)


_split_twice, _merge_twice = _two_levels(True), _two_levels(False)


Step = Callable[[list[Pair], list[Value], bool, Memory, Modulus], list[Pair]]


def _apply(step: Step, places: list[Memory], nodes: list[Value], whole: bool, table: Memory, ring: Narrow) -> None:
    """Apply the step to several groups at once, since one alone would wait for its own results.

    `whole` says that each group is one node.
    """
    pairs = step([(place.load(), place.load(LANES)) for place in places], nodes, whole, table, Modulus(ring))
    for place, (x, y) in zip(places, pairs, strict=True):
        place.store(0, x)
        place.store(LANES, y)


def _along(step: Step) -> Callable[..., None]:
    """Return a pass over all the groups of one block, which must have at least _SIDE_BY_SIDE of them."""

    def groups_along(data: Memory, at: Value, size: Value, first: Value, table: Memory, ring: Narrow) -> None:
        parity = size & _WHOLE_GROUPS
        for whole, condition in ((True, parity.like(0).below(parity)), (False, parity.below(1))):
            with when(condition):
                for offset in loop(0, size, _SIDE_BY_SIDE * GROUP):
                    places = [data + (at + offset + k * GROUP) for k in range(_SIDE_BY_SIDE)]
                    _apply(
                        step,
                        places,
                        [first + (offset >> _GROUP_BITS) + k for k in range(_SIDE_BY_SIDE)],
                        whole,
                        table,
                        ring,
                    )

    return emitted(groups_along)


def _across(step: Step) -> Callable[..., None]:
    """Return a pass over the one or two groups of each of many short blocks, which share their roots."""

    def groups_across(
        data: Memory, at: Value, size: Value, node: Value, count: Value, stride: Value, table: Memory, ring: Narrow
    ) -> None:
        for whole, condition in ((True, size.below(GROUP + 1)), (False, size.like(GROUP).below(size))):
            with when(condition):
                for offset in loop(0, size, GROUP):
                    for first in loop(0, count, _SIDE_BY_SIDE):
                        # Past the end the last block is done again, from the same loads.
                        blocks = [(first + k).minimum(count - 1) for k in range(_SIDE_BY_SIDE)]
                        places = [data + (at + offset + block * stride) for block in blocks]
                        _apply(
                            step, places, [(node * size + offset) >> _GROUP_BITS] * _SIDE_BY_SIDE, whole, table, ring
                        )

    return emitted(groups_across)


def _split_in_registers(
    pairs: list[Pair], nodes: list[Value], whole: bool, table: Memory, modulus: Modulus
) -> list[Pair]:
    for period in _PERIODS[0 if whole else 1 :]:
        if period > 1:
            pairs = [(x.pick(_ZIP[0], y), x.pick(_ZIP[1], y)) for x, y in pairs]
        roots = [_factor(table, _ROOTS, node * period, period) for node in nodes]
        pairs = [_split(*pair, root, modulus) for pair, root in zip(pairs, roots, strict=True)]
    return pairs


def _merge_in_registers(
    pairs: list[Pair], nodes: list[Value], whole: bool, table: Memory, modulus: Modulus
) -> list[Pair]:
    for period in reversed(_PERIODS[0 if whole else 1 :]):
        roots = [_factor(table, _INVERSE_ROOTS, node * period, period) for node in nodes]
        pairs = [_merge(*pair, root, modulus) for pair, root in zip(pairs, roots, strict=True)]
        if period > 1:
            pairs = [(x.pick(_UNZIP[0], y), x.pick(_UNZIP[1], y)) for x, y in pairs]
    return pairs


_split_groups, _merge_groups = _along(_split_in_registers), _along(_merge_in_registers)
_split_across, _merge_across = _across(_split_in_registers), _across(_merge_in_registers)


@emitted
def _scale(data: Memory, at: Value, size: Value, by: Memory, by_at: Value, ring: Narrow) -> None:
    for offset in loop(0, size, LANES):
        x, y = data.load(at + offset), by.load(by_at + offset)
        data.store(at + offset, Modulus(ring).montgomery_product(x, y))


@routine
def _leaf_size(size: int) -> int:
    while size > CACHED_SIZE:
        size >>= 2
    return size


@routine
def _descend(data: Array, at: int, size: int, node: int, offset: int, table: Array, ring: Narrow) -> None:
    """Split, depth first, all the nodes that start at `offset`, and then the whole leaf there."""
    leaf, nodes = _leaf_size(size), 1
    span = size
    while span > GROUP:
        if offset & (span - 1) == 0:
            first = node * nodes + (offset // span if offset else 0)
            _split_twice(data, at + offset, span, leaf // span if span < leaf else 1, first, table, ring)
        span >>= 2
        nodes <<= 2
    _split_groups(data, at + offset, leaf, (node * size + offset) >> _GROUP_BITS, table, ring)


@routine
def _ascend(data: Array, at: int, size: int, node: int, offset: int, table: Array, ring: Narrow) -> None:
    """Merge the whole leaf at `offset`, and then all the nodes that end with it."""
    leaf = _leaf_size(size)
    _merge_groups(data, at + offset, leaf, (node * size + offset) >> _GROUP_BITS, table, ring)
    shift = _GROUP_BITS + 2 if size & _WHOLE_GROUPS else _GROUP_BITS + 1
    end = offset + leaf
    while 1 << shift <= size and end & ((1 << shift) - 1) == 0:
        start = end - max(1 << shift, leaf)
        _merge_twice(data, at + start, 1 << shift, (end - start) >> shift, (node * size + start) >> shift, table, ring)
        shift += 2


@routine
def split_blocks(
    data: Array, at: int, size: int, node: int, count: int, stride: int, table: Array, ring: Narrow
) -> None:
    """Split the same node of `count` polynomials, which lie `stride` words apart."""
    if size <= 2 * GROUP:
        if size > GROUP:
            for k in range(count):
                _split_twice(data, at + k * stride, size, 1, node, table, ring)
        _split_across(data, at, size, node, count, stride, table, ring)
        return
    for k in range(count):
        for offset in range(0, size, _leaf_size(size)):
            _descend(data, at + k * stride, size, node, offset, table, ring)


@routine
def merge_blocks(
    data: Array, at: int, size: int, node: int, count: int, stride: int, table: Array, ring: Narrow
) -> None:
    if size <= 2 * GROUP:
        _merge_across(data, at, size, node, count, stride, table, ring)
        if size > GROUP:
            for k in range(count):
                _merge_twice(data, at + k * stride, size, 1, node, table, ring)
        return
    for k in range(count):
        for offset in range(0, size, _leaf_size(size)):
            _ascend(data, at + k * stride, size, node, offset, table, ring)


@routine
def convolve_block(data: Array, at: int, size: int, node: int, by: Array, table: Array, ring: Narrow) -> None:
    """Split, multiply by the values `by` over 2^32, and merge, one cached leaf at a time."""
    if size <= 2 * GROUP:
        split_blocks(data, at, size, node, 1, 0, table, ring)
        _scale(data, at, size, by, node * size, ring)
        merge_blocks(data, at, size, node, 1, 0, table, ring)
        return
    leaf = _leaf_size(size)
    for offset in range(0, size, leaf):
        _descend(data, at, size, node, offset, table, ring)
        _scale(data, at + offset, leaf, by, node * size + offset, ring)
        _ascend(data, at, size, node, offset, table, ring)
