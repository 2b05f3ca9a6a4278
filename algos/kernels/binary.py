"""Operations on rows over GF(2^k), on vectors. An element's bits are its coefficients, and addition is exclusive or."""

from algos.kernels.rings import Extension
from algos.kernels.vector import LANES, Memory, Value, Variable, constant, emitted, loop, stack, strips, when

# A table holds the multiples of a source by all polynomials of this many bits.
_WINDOW = 4
_TABLES = 16
_TILE_ROWS = 4


def _times_t(ring: Extension, x: Value) -> Value:
    overflow = x.like(0) - (x >> x.like(ring.degree - 1))
    return x << 1 ^ overflow & (ring.order | ring.top)


def _mask(x: Value, bit: Value) -> Value:
    return x.like(0) - (x >> x.like(bit) & 1)


@emitted
def add_multiple(
    ring: Extension, target: Memory, target_at: Value, scale: Value, source: Memory, source_at: Value, length: Value
) -> None:
    multiples, multiple = stack(64, 64), Variable(scale)
    for bit in loop(0, ring.degree):
        multiples[bit], multiple.value = multiple.value, _times_t(ring, multiple.value)
    for offset, count in strips(length):
        x, total = Variable(source.load(source_at + offset, count)), Variable(target.load(target_at + offset, count))
        for bit in loop(0, ring.degree):
            total.value ^= _mask(x.value, constant(0)) & multiples.repeat(bit)
            x.value >>= 1
        target.store(target_at + offset, total.value, count)


@emitted
def dot(ring: Extension, x: Memory, x_at: Value, y: Memory, y_at: Value, length: Value) -> Value:
    """Add up the y that each bit of x selects, and join those sums by Horner's rule."""
    total = Variable(constant(0).splat(64))
    for done in loop(0, ring.degree):
        total.value = _times_t(ring, total.value)
        for offset, count in strips(length):
            total.value ^= _mask(x.load(x_at + offset, count), done.like(ring.degree) - 1 - done) & y.load(
                y_at + offset, count
            )
    result = constant(0)
    for lane in range(LANES):
        result ^= total.value.lane(lane)
    return result


def _tabulate(ring: Extension, table: Memory, x: Value) -> None:
    multiples = [x.like(0)]
    for _ in range(_WINDOW):
        multiples, x = multiples + [multiple ^ x for multiple in multiples], _times_t(ring, x)
    for index, multiple in enumerate(multiples):
        table.store(index * LANES, multiple)


@emitted
def add_combinations(
    ring: Extension, target: Memory, target_at: Memory, targets: Value, factors: Memory,
    source: Memory, source_at: Memory, sources: Value, length: Value,
) -> None:  # fmt: skip
    """Look up a window of each factor in its source's table, and join the windows by Horner's rule."""
    size = LANES << _WINDOW
    tables, windows = stack(64, _TABLES * size), constant(_WINDOW - 1) + ring.degree >> 2

    def tile(first: Value, height: int, start: Value, held: Value, offset: Value, count: Value | None) -> None:
        sums = [Variable(constant(0).splat(64)) for _ in range(height)]
        for done in loop(0, windows):
            with when(constant(0).below(done)):
                for total in sums * _WINDOW:
                    total.value = _times_t(ring, total.value)
            for j in loop(0, held):
                for i, total in enumerate(sums):
                    window = factors.row(first + i)[start + j] >> (windows - 1 - done) * _WINDOW & 2**_WINDOW - 1
                    total.value ^= tables.load(j * size + window * LANES)
        for i, total in enumerate(sums):
            place = target + (target_at[first + i] + offset)
            place.store(0, place.load(0, count) ^ total.value, count)

    for offset, count in strips(length):
        for start in loop(0, sources, _TABLES):
            held, tiled = (sources - start).minimum(_TABLES), targets & -_TILE_ROWS
            for j in loop(0, held):
                _tabulate(ring, tables + j * size, source.load(source_at[start + j] + offset, count))
            for first in loop(0, tiled, _TILE_ROWS):
                tile(first, _TILE_ROWS, start, held, offset, count)
            for first in loop(tiled, targets):
                tile(first, 1, start, held, offset, count)
