"""Linear algebra at every point of a spectrum, with one point in each lane.

Products are Montgomery's: each brings a factor 1/2^32, which the next transform takes out.
"""

from collections.abc import Callable

from algos.kernels import Array
from algos.kernels.buffers import copy, scratch
from algos.kernels.compiler import kernel
from algos.kernels.lanes import Modulus, Narrow, Spread, Sum, folded_sums, trim
from algos.kernels.vector import LANES, WIDE_REGISTERS, Memory, Value, Variable, emitted, loop, when

_TILE_ROWS, _TILE_COLUMNS = (2, 4) if WIDE_REGISTERS else (2, 2)
# Matrices eliminated side by side, to share one inversion for each pivot.
_SHARED_INVERSION = 8
# A matrix in panels is read once, from memory, and is asked for this far ahead.
_WORDS_AHEAD, _LINE_WORDS = 512, 16


def _products(
    rows: list[Memory], columns: list[Memory], stride: Value | int, inner: Value, modulus: Modulus,
    prefetching: bool = False,
) -> list[Value]:  # fmt: skip
    """Multiply each contiguous row by each column, whose entries are `stride` words apart."""

    def add_term(sums: list[Sum], k: Value) -> None:
        left = [Spread.load(row, k * LANES) for row in rows]
        for j in range(0, len(columns), _LINE_WORDS // LANES) if prefetching else ():
            columns[j].prefetch(k * stride + _WORDS_AHEAD)
        for j, column in enumerate(columns):
            y = Spread.load(column, k * stride)
            for i, x in enumerate(left):
                sums[i * len(columns) + j].add(x, y)

    totals = folded_sums(modulus, len(rows) * len(columns), inner, add_term)
    return [modulus.normalise(modulus.montgomery(total)) for total in totals]


def _tile(height: int, width: int) -> Callable[..., None]:
    def tile(
        result: Memory, result_at: Value, columns: Value, left: Memory, left_at: Value, inner: Value,
        right: Memory, right_at: Value, stride: Value, adding: Value, ring: Narrow,
    ) -> None:  # fmt: skip
        modulus = Modulus(ring)
        rows = [left + (left_at + inner * (i * LANES)) for i in range(height)]
        panel = [right + (right_at + j * LANES) for j in range(width)]
        for index, value in enumerate(_products(rows, panel, stride, inner, modulus, prefetching=True)):
            place = result + (result_at + (columns * (index // width) + index % width) * LANES)
            total = Variable(value)
            with when(adding.like(0).below(adding)):
                total.value = trim(value + place.load(), modulus.p)
            place.store(0, total.value)

    return emitted(tile)


_full_tile, _row_tile, _column_tile, _single = (
    _tile(_TILE_ROWS, _TILE_COLUMNS), _tile(1, _TILE_COLUMNS), _tile(_TILE_ROWS, 1), _tile(1, 1),
)  # fmt: skip


@emitted
def _pack(panel: Memory, right: Memory, at: Value, inner: Value, columns: Value) -> None:
    for k in loop(0, inner):
        for j in range(_TILE_COLUMNS):
            panel.store((k * _TILE_COLUMNS + j) * LANES, right.load(at + (k * columns + j) * LANES))


@kernel
def into_panels(spectrum: Array, inner: int, columns: int, first: int, last: int) -> None:
    """Rearrange the matrices first..last in place, into the order in which `multiply` reads a right factor."""
    words, wide = inner * columns * LANES, columns - columns % _TILE_COLUMNS
    given = scratch(words)
    for matrix in range(first, last):
        copy(given, 0, spectrum, matrix * words, words)
        for j in range(0, wide, _TILE_COLUMNS):
            _pack(spectrum[matrix * words + j * inner * LANES :], given, j * LANES, inner, columns)
        for j in range(wide, columns):
            for k in range(inner):
                copy(spectrum, matrix * words + (j * inner + k) * LANES, given, (k * columns + j) * LANES, LANES)


@kernel
def multiply(
    result: Array, left: Array, right: Array, rows: int, inner: int, columns: int, adding: bool, in_panels: bool,
    ring: Narrow, first: int, last: int,
) -> None:  # fmt: skip
    """Store left right / 2^32 in `result`, or add it, for the matrices first..last of three flat spectra."""
    panel = scratch(inner * _TILE_COLUMNS * LANES)
    tall, wide = rows - rows % _TILE_ROWS, columns - columns % _TILE_COLUMNS
    for matrix in range(first, last):
        j = 0
        while j < columns:
            source, at, stride = right, (matrix * inner * columns + j) * LANES, columns * LANES
            if in_panels:
                at, stride = (matrix * columns + j) * inner * LANES, (_TILE_COLUMNS if j < wide else 1) * LANES
            elif j < wide and rows > 4 * _TILE_ROWS:
                _pack(panel, right, at, inner, columns)
                source, at, stride = panel, 0, _TILE_COLUMNS * LANES
            i = 0
            while i < rows:
                out, row = ((matrix * rows + i) * columns + j) * LANES, (matrix * rows + i) * inner * LANES
                if i < tall and j < wide:
                    _full_tile(result, out, columns, left, row, inner, source, at, stride, adding, ring)
                elif j < wide:
                    _row_tile(result, out, columns, left, row, inner, source, at, stride, adding, ring)
                elif i < tall:
                    _column_tile(result, out, columns, left, row, inner, source, at, stride, adding, ring)
                else:
                    _single(result, out, columns, left, row, inner, source, at, stride, adding, ring)
                i += _TILE_ROWS if i < tall else 1
            j += _TILE_COLUMNS if j < wide else 1


@emitted
def _factor_step(spectrum: Memory, at: Value, m: Value, step: Value, ring: Narrow) -> None:
    """Finish row `step` of U and column `step` of L, but for the division by the pivot."""
    modulus, matrix = Modulus(ring), spectrum + at

    def update(i: Value, j: Value) -> None:
        (known,) = _products([matrix + i * m * LANES], [matrix + j * LANES], m * LANES, step, modulus)
        place = matrix + (i * m + j) * LANES
        place.store(0, trim(place.load() + modulus.p - known, modulus.p))

    for j in loop(step, m):
        update(step, j)
    for i in loop(step + 1, m):
        update(i, step)


@emitted
def _divide_by_pivots(
    values: Memory, spectrum: Memory, first: Value, count: Value, m: Value, step: Value, partial: Memory,
    ring: Narrow,
) -> None:  # fmt: skip
    """Multiply the pivots into `values`, and divide their columns by them, with one inversion for all."""
    modulus, one = Modulus(ring), ring.carry.splat()

    def times(x: Value, y: Value) -> Value:
        return modulus.reduced(modulus.montgomery_product(x, y))

    def entry(index: Value, row: Value) -> Memory:
        return spectrum + (((first + index) * m + row) * m + step) * LANES

    def safe_pivot(index: Value) -> Value:
        pivot = entry(index, step).load()
        return pivot.below(1).choose(one, pivot)

    product = Variable(one)
    for index in loop(0, count):
        place = values + (first + index) * LANES
        place.store(0, times(place.load(), entry(index, step).load()))
        partial.store(index * LANES, product.value)
        product.value = times(product.value, safe_pivot(index))
    inverse = Variable(one)
    for bit in loop(0, 31):
        with when(bit.like(0).below((ring.p - 2) >> bit & 1)):
            inverse.value = times(inverse.value, product.value)
        product.value = times(product.value, product.value)
    for done in loop(0, count):
        index = count - 1 - done
        reciprocal = times(inverse.value, partial.load(index * LANES))
        inverse.value = times(inverse.value, safe_pivot(index))
        for row in loop(step + 1, m):
            entry(index, row).store(0, times(entry(index, row).load(), reciprocal))


@kernel
def determinants(values: Array, spectrum: Array, m: int, ring: Narrow, first: int, last: int) -> None:
    """Multiply `values` by det / 2^(32 m), overwriting the spectrum. There is no pivoting: a zero pivot gives 0."""
    partial = scratch(_SHARED_INVERSION * LANES)
    for base in range(first, last, _SHARED_INVERSION):
        count = min(_SHARED_INVERSION, last - base)
        for step in range(m):
            for matrix in range(base, base + count):
                _factor_step(spectrum, matrix * m * m * LANES, m, step, ring)
            _divide_by_pivots(values, spectrum, base, count, m, step, partial, ring)
