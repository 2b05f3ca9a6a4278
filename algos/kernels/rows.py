"""Operations on rows, for every ring: the inner loops of all elimination and dense products.

Rows are given as a flat array and an offset.
"""

from collections.abc import Callable

from algos.kernels import Array
from algos.kernels.compiler import routine
from algos.kernels.lanes import LOW_WORD, TERMS_PER_FOLD, Factor, Spread, Sum, normalise, trim
from algos.kernels.rings import Narrow, Ring, Wide, add, by_ring, multiply, reduce_double_word, reduce_word
from algos.kernels.vector import LANES, Memory, Value, Variable, constant, emitted, loop, strips

_TILE_ROWS = 4
# This many products below 2^124 fit 128 bits, with room for one reduced value.
_WIDE_TERMS = 16
_WIDE_TILE = 4
# Below this modulus, products fit 64-bit lanes with room for a sum, so a wide ring still runs on vectors.
HALF_WORD_LIMIT = 2**31


def _reduce_sum(ring: Narrow, total: Sum) -> Value:
    p, words = ring.p.splat(), total.total()
    low = Factor.uniform(constant(1), ring.reciprocal >> 32).times(words.low_words(), p)
    high = Factor.uniform(ring.carry, ring.carry_quotient).times(words.high_words(), p)
    return normalise(low + high, p)


@emitted
def _add_multiple_narrow(
    ring: Narrow, target: Memory, target_at: Value, scale: Value, source: Memory, source_at: Value, length: Value
) -> None:
    # This quotient may be one short, which reduced operands can afford.
    p, factor = ring.p.splat(), Factor.uniform(scale, scale * ring.reciprocal >> 32)
    for offset, count in strips(length):
        total = target.load(target_at + offset, count) + factor.times(source.load(source_at + offset, count), p)
        target.store(target_at + offset, normalise(total, p), count)


def _half_word_product(x: Value, y: Value) -> Value:
    """Multiply the low halves of 64-bit lanes, which takes one instruction."""
    return (x & LOW_WORD) * (x.like(y) & LOW_WORD)


def _times_half_word(x: Value, factor: Value, quotient: Value, p: Value) -> Value:
    """Return x times the factor in [0, 2p), by Shoup's product on 64-bit lanes."""
    return _half_word_product(x, factor) - _half_word_product(_half_word_product(x, quotient) >> 32, p)


@emitted
def _add_multiple_half_words(
    ring: Wide, target: Memory, target_at: Value, scale: Value, source: Memory, source_at: Value, length: Value
) -> None:
    quotient = scale * ring.reciprocal >> 32
    for offset, count in strips(length):
        product = _times_half_word(source.load(source_at + offset, count), scale, quotient, ring.p)
        target.store(target_at + offset, normalise(product + target.load(target_at + offset, count), ring.p), count)


@routine
def _add_multiple_wide(
    ring: Wide, target: Array, target_at: int, scale: int, source: Array, source_at: int, length: int
) -> None:
    if ring.p < HALF_WORD_LIMIT:
        _add_multiple_half_words(ring, target, target_at, scale, source, source_at, length)
    else:
        _add_multiple_scalar(ring, target, target_at, scale, source, source_at, length)


@routine
def _add_multiple_scalar(
    ring: Ring, target: Array, target_at: int, scale: int, source: Array, source_at: int, length: int
) -> None:
    for i in range(length):
        target[target_at + i] = add(ring, target[target_at + i], multiply(ring, scale, source[source_at + i]))


@emitted
def _dot_narrow(ring: Narrow, x: Memory, x_at: Value, y: Memory, y_at: Value, length: Value) -> Value:
    total, step = Sum(), TERMS_PER_FOLD * LANES
    for start in loop(0, length, step):
        for offset, count in strips((length - start).minimum(step)):
            total.add(*(Spread.of(row.load(start + offset, count)) for row in (x + x_at, y + y_at)))
        total.fold(ring.p.splat())
    lanes = _reduce_sum(ring, total).resize(64)
    return trim(reduce_word(ring, sum((lanes.lane(i) for i in range(LANES)), constant(0))), ring.p)


@emitted
def _dot_wide(ring: Wide, x: Memory, x_at: Value, y: Memory, y_at: Value, length: Value) -> Value:
    total = Variable(constant(0).resize(128))
    for start in loop(0, length, _WIDE_TERMS):
        for i in loop(start, length.minimum(start + _WIDE_TERMS)):
            total.value += x[x_at + i].resize(128) * y[y_at + i].resize(128)
        total.value = reduce_double_word(ring, total.value).resize(128)
    return total.value


@routine
def _dot_scalar(ring: Ring, x: Array, x_at: int, y: Array, y_at: int, length: int) -> int:
    total = 0
    for i in range(length):
        total = add(ring, total, multiply(ring, x[x_at + i], y[y_at + i]))
    return total


def _cover_with_tiles(tile: Callable[[Value, int, Value, Value | None], None], rows: Value, length: Value) -> None:
    """Call tile(first row, height, offset, count) on each strip of the rows, several rows at a time."""
    tiled = rows & -_TILE_ROWS
    for offset, count in strips(length):
        for first in loop(0, tiled, _TILE_ROWS):
            tile(first, _TILE_ROWS, offset, count)
        for first in loop(tiled, rows):
            tile(first, 1, offset, count)


@emitted
def _add_combinations_narrow(
    ring: Narrow, target: Memory, target_at: Memory, targets: Value, factors: Memory,
    source: Memory, source_at: Memory, sources: Value, length: Value,
) -> None:  # fmt: skip
    p = ring.p.splat()

    def tile(first: Value, height: int, offset: Value, count: Value | None) -> None:
        sums = [Sum() for _ in range(height)]
        for start in loop(0, sources, TERMS_PER_FOLD):
            for j in loop(start, sources.minimum(start + TERMS_PER_FOLD)):
                x = Spread.of(source.load(source_at[j] + offset, count))
                for i, total in enumerate(sums):
                    total.add(x, Spread.uniform(factors.row(first + i).repeat(j)))
            for total in sums:
                total.fold(p)
        for i, total in enumerate(sums):
            place = target + (target_at[first + i] + offset)
            place.store(0, trim(place.load(0, count) + _reduce_sum(ring, total), p), count)

    _cover_with_tiles(tile, targets, length)


@emitted
def _add_combinations_half_words(
    ring: Wide, target: Memory, target_at: Memory, targets: Value, factors: Memory,
    source: Memory, source_at: Memory, sources: Value, length: Value,
) -> None:  # fmt: skip
    p = ring.p
    carry = trim(reduce_word(ring, constant(2**32)), p)

    def tile(first: Value, height: int, offset: Value, count: Value | None) -> None:
        places = [target + (target_at[first + i] + offset) for i in range(height)]
        sums = [Variable(place.load(0, count)) for place in places]
        for j in loop(0, sources):
            x = source.load(source_at[j] + offset, count)
            for i, total in enumerate(sums):
                total.value = trim(total.value + _half_word_product(x, factors.row(first + i)[j]), p << 32)
        for place, total in zip(places, sums, strict=True):
            high = _times_half_word(total.value >> 32, carry, carry * ring.reciprocal >> 32, p)
            low = _times_half_word(total.value, constant(1), ring.reciprocal >> 32, p)
            place.store(0, normalise(high + low, p), count)

    _cover_with_tiles(tile, targets, length)


@emitted
def _add_combinations_words(
    ring: Wide, target: Memory, target_at: Memory, targets: Value, factors: Memory,
    source: Memory, source_at: Memory, sources: Value, length: Value,
) -> None:  # fmt: skip
    tiled = length & -_WIDE_TILE

    def tile(i: Value, offset: Value, width: int) -> None:
        place = target + (target_at[i] + offset)
        sums = [Variable(place[k].resize(128)) for k in range(width)]
        for start in loop(0, sources, _WIDE_TERMS):
            for j in loop(start, sources.minimum(start + _WIDE_TERMS)):
                factor, row = factors.row(i)[j].resize(128), source + (source_at[j] + offset)
                for k, total in enumerate(sums):
                    total.value += factor * row[k].resize(128)
            for total in sums:
                total.value = reduce_double_word(ring, total.value).resize(128)
        for k, total in enumerate(sums):
            place[k] = total.value

    for offset in loop(0, tiled, _WIDE_TILE):
        for i in loop(0, targets):
            tile(i, offset, _WIDE_TILE)
    for offset in loop(tiled, length):
        for i in loop(0, targets):
            tile(i, offset, 1)


@routine
def _add_combinations_wide(
    ring: Wide, target: Array, target_at: Array, targets: int, factors: Array,
    source: Array, source_at: Array, sources: int, length: int,
) -> None:  # fmt: skip
    if ring.p < HALF_WORD_LIMIT:
        _add_combinations_half_words(ring, target, target_at, targets, factors, source, source_at, sources, length)
    else:
        _add_combinations_words(ring, target, target_at, targets, factors, source, source_at, sources, length)


@routine
def _add_combinations_scalar(
    ring: Ring, target: Array, target_at: Array, targets: int, factors: Array,
    source: Array, source_at: Array, sources: int, length: int,
) -> None:  # fmt: skip
    for i in range(targets):
        for j in range(sources):
            _add_multiple_scalar(ring, target, target_at[i], factors[i, j], source, source_at[j], length)


# This adds a multiple of a source row to a target row.
add_multiple = by_ring(_add_multiple_narrow, _add_multiple_wide, _add_multiple_scalar)
dot = by_ring(_dot_narrow, _dot_wide, _dot_scalar)
# This adds factors[i, j] times source row j to target row i. The rows start at source_at[j] and target_at[i].
add_combinations = by_ring(_add_combinations_narrow, _add_combinations_wide, _add_combinations_scalar)
