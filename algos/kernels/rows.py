"""Operations on rows, for every ring: the inner loops of all elimination and dense products.

Rows are given as a flat array and an offset.
"""

from collections.abc import Callable

from algos.kernels import Array, big, binary
from algos.kernels.compiler import routine
from algos.kernels.lanes import Factor, Modulus, Narrow, Spread, Sum, folded_sums, trim
from algos.kernels.rings import Extension, Wide, add, by_ring, high_word, multiply, reduce_double_word, reduce_word
from algos.kernels.vector import LANES, Memory, Value, Variable, constant, emitted, loop, strips

_TILE_ROWS = 4
# This many products below 2^124 fit 128 bits, with room for one reduced value.
_WIDE_TERMS = 16
_WIDE_TILE = 4
# The rows of a large dense matrix come from memory, and are asked for this far ahead.
_WORDS_AHEAD, _LINE_WORDS = 768, 16


def reduce_sum(ring: Narrow, words: Spread) -> Value:
    modulus = Modulus(ring)
    low = modulus.times(Factor.uniform(constant(1), ring.reciprocal >> 32), words.low_words())
    high = modulus.times(Factor.uniform(ring.carry, ring.carry_quotient), words.high_words())
    return modulus.normalise(low + high)


@emitted
def _add_multiple_narrow(
    ring: Narrow, target: Memory, target_at: Value, scale: Value, source: Memory, source_at: Value, length: Value
) -> None:
    # This quotient may be one short, which reduced operands can afford.
    modulus, factor = Modulus(ring), Factor.uniform(scale, scale * ring.reciprocal >> 32)
    for offset, count in strips(length):
        source.prefetch(source_at + offset + _WORDS_AHEAD)
        total = target.load(target_at + offset, count) + modulus.times(factor, source.load(source_at + offset, count))
        target.store(target_at + offset, modulus.normalise(total), count)


@emitted
def _add_multiple_wide(
    ring: Wide, target: Memory, target_at: Value, scale: Value, source: Memory, source_at: Value, length: Value
) -> None:
    # This is Shoup's product on whole words. Its quotient may be one short too.
    quotient = scale * ring.reciprocal + high_word(scale, ring.carry_quotient)
    for i in loop(0, length):
        x = source[source_at + i]
        total = target[target_at + i] + x * scale - high_word(x, quotient) * ring.p
        target[target_at + i] = trim(trim(total, ring.p + ring.p), ring.p)


@routine
def _add_multiple_extension(
    ring: Extension, target: Array, target_at: int, scale: int, source: Array, source_at: int, length: int
) -> None:
    if ring.p == 2:
        binary.add_multiple(ring, target, target_at, scale, source, source_at, length)
        return
    for i in range(length):
        target[target_at + i] = add(ring, target[target_at + i], multiply(ring, scale, source[source_at + i]))


@emitted
def _dot_narrow(ring: Narrow, x: Memory, x_at: Value, y: Memory, y_at: Value, length: Value) -> Value:
    modulus, total = Modulus(ring), Sum()
    step = modulus.terms_per_fold * LANES
    for start in loop(0, length, step):
        for line in range(0, step, _LINE_WORDS):
            x.prefetch(x_at + start + (line + _WORDS_AHEAD))
        for offset, count in strips((length - start).minimum(step)):
            total.add(*(Spread.of(row.load(start + offset, count)) for row in (x + x_at, y + y_at)))
        total.fold(modulus)
    lanes = reduce_sum(ring, total.total()).resize(64)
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
def _dot_extension(ring: Extension, x: Array, x_at: int, y: Array, y_at: int, length: int) -> int:
    if ring.p == 2:
        return binary.dot(ring, x, x_at, y, y_at, length)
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
    modulus = Modulus(ring)

    def tile(first: Value, height: int, offset: Value, count: Value | None) -> None:
        def add_term(sums: list[Sum], j: Value) -> None:
            x = Spread.of(source.load(source_at[j] + offset, count))
            for i, total in enumerate(sums):
                total.add(x, Spread.uniform(factors.row(first + i).repeat(j)))

        for i, total in enumerate(folded_sums(modulus, height, sources, add_term)):
            place = target + (target_at[first + i] + offset)
            place.store(0, trim(place.load(0, count) + reduce_sum(ring, total), modulus.p), count)

    _cover_with_tiles(tile, targets, length)


@emitted
def _add_combinations_wide(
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
def _add_combinations_extension(
    ring: Extension, target: Array, target_at: Array, targets: int, factors: Array,
    source: Array, source_at: Array, sources: int, length: int,
) -> None:  # fmt: skip
    if ring.p == 2:
        binary.add_combinations(ring, target, target_at, targets, factors, source, source_at, sources, length)
        return
    for i in range(targets):
        for j in range(sources):
            _add_multiple_extension(ring, target, target_at[i], factors[i, j], source, source_at[j], length)


# This adds a multiple of a source row to a target row.
add_multiple = by_ring(_add_multiple_narrow, _add_multiple_wide, _add_multiple_extension, big.add_multiple)
dot = by_ring(_dot_narrow, _dot_wide, _dot_extension, big.dot)
# This adds factors[i, j] times source row j to target row i. The rows start at source_at[j] and target_at[i].
add_combinations = by_ring(
    _add_combinations_narrow, _add_combinations_wide, _add_combinations_extension, big.add_combinations
)
