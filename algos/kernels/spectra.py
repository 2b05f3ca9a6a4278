"""Transforms of many polynomials at once, at any multiple of a block of points.

A transform of c blocks first mixes the coefficient blocks by a small matrix of `weights` (times 2^32),
then transforms each mixed block as a node of the tree in `ntt`. The weights make it an evaluation, an
interpolation or either half of a middle product. A spectrum has the shape (points / LANES, entries, LANES), so
that the matrices at neighbouring points lie together. Its values are in [0, p).
"""

from algos.kernels import Array
from algos.kernels.buffers import clear, copy, scratch
from algos.kernels.compiler import kernel, routine
from algos.kernels.lanes import Modulus, Narrow, Spread, Sum, trim
from algos.kernels.ntt import convolve_block, merge_blocks, split_blocks
from algos.kernels.vector import LANES, Memory, Value, Variable, emitted, loop

# Entries are transformed a few at a time, so that the spectrum is read and written in long runs.
_BATCH_WORDS = 1 << 16
_BATCH_ENTRIES = 16
# The runs lie too far apart for the CPU to foresee the next.
_ROWS_AHEAD = 4


@emitted
def _weighted_sum(
    target: Memory, at: Value, blocks: Memory, start: Value, size: Value, weights: Memory, row: Value, ring: Narrow
) -> None:
    modulus = Modulus(ring)
    for offset in loop(0, size, LANES):
        total = Sum()
        for block in loop(0, weights.row_length):
            weight = Spread.uniform(weights.row(row).repeat(block))
            total.add(Spread.of(blocks.load(start + block * size + offset)), weight)
            # With two spare bits no fold is needed: at most 5 terms below 2p^2 leave a high word below 2.5p.
            if modulus.is_tight:
                total.fold(modulus)
        target.store(at + offset, modulus.normalise(modulus.montgomery(total.total())))


@emitted
def _plain_sum(
    target: Memory, at: Value, blocks: Memory, start: Value, size: Value, count: Value, ring: Narrow
) -> None:
    modulus = Modulus(ring)
    for offset in loop(0, size, LANES):
        total = Variable(blocks.load(start + offset))
        for block in loop(1, count):
            total.value = trim(total.value + blocks.load(start + block * size + offset), modulus.bound)
        target.store(at + offset, modulus.reduced(total.value))


@routine
def _mix(target: Array, at: int, blocks: Array, start: int, size: int, weights: Array, row: int, ring: Narrow) -> None:
    """Store one block: the sum of weights[row] times the blocks, whose values are below the bound of the modulus.

    A negative weight marks a row of ones.
    """
    if weights[row, 0] < 0:
        _plain_sum(target, at, blocks, start, size, weights.shape[1], ring)
    else:
        _weighted_sum(target, at, blocks, start, size, weights, row, ring)


@routine
def _read_window(target: Array, at: int, size: int, polynomials: Array, entry: int, start: int) -> None:
    """Copy `size` coefficients from degree `start`; those out of range are zero."""
    length = polynomials.shape[1]
    lead = min(max(-start, 0), size)
    held = max(min(length - start, size) - lead, 0)
    clear(target, at, lead)
    copy(target, at + lead, polynomials, entry * length + start + lead, held)
    clear(target, at + lead + held, size - lead - held)


@routine
def _write_window(
    polynomials: Array, entry: int, skip: int, blocks: Array, start: int, spare: Array, weights: Array, ring: Narrow
) -> None:
    """Mix blocks of the size of `spare` into one entry, less the first `skip` coefficients."""
    length, size = polynomials.shape[1], spare.size
    for row in range(weights.shape[0]):
        low, high = max(row * size - skip, 0), min((row + 1) * size - skip, length)
        if high - low == size:
            _mix(polynomials, entry * length + low, blocks, start, size, weights, row, ring)
        else:
            _mix(spare, 0, blocks, start, size, weights, row, ring)
            copy(polynomials, entry * length + low, spare, low + skip - row * size, high - low)


@emitted
def _scatter(
    spectrum: Memory, entries: Value, first: Value, batch: Memory, count: Value, points: Value, ring: Narrow
) -> None:
    for offset in loop(0, points, LANES):
        for entry in loop(0, count):
            value = Modulus(ring).normalise(batch.load(entry * (points + LANES) + offset))
            spectrum.prefetch((offset + _ROWS_AHEAD * LANES) * entries + (first + entry) * LANES)
            spectrum.store(offset * entries + (first + entry) * LANES, value)


@emitted
def _gather(spectrum: Memory, entries: Value, first: Value, batch: Memory, count: Value, points: Value) -> None:
    for offset in loop(0, points, LANES):
        for entry in loop(0, count):
            spectrum.prefetch((offset + _ROWS_AHEAD * LANES) * entries + (first + entry) * LANES)
            value = spectrum.load(offset * entries + (first + entry) * LANES)
            batch.store(entry * (points + LANES) + offset, value)


@kernel
def forward(
    spectrum: Array, polynomials: Array, start: int, pieces: int, hop: int, weights: Array, size: int, first_node: int,
    table: Array, ring: Narrow, first: int, last: int,
) -> None:  # fmt: skip
    """Compute the spectra of entries first..last, from their coefficients of degree `start` and up.

    Each polynomial gives `pieces` entries, which start `hop` coefficients apart.
    """
    points = weights.shape[0] * size
    step = max(1, min(_BATCH_ENTRIES, _BATCH_WORDS // points, last - first))
    span = weights.shape[1] * size
    batch, windows = scratch(step * (points + LANES)), scratch(step * span)
    # Each pass covers the whole batch, so that no load waits for a store just made.
    for base in range(first, last, step):
        count = min(step, last - base)
        for entry in range(count):
            polynomial, piece = divmod(base + entry, pieces)
            _read_window(windows, entry * span, span, polynomials, polynomial, start + piece * hop)
        for row in range(weights.shape[0]):
            for entry in range(count):
                at = entry * (points + LANES) + row * size
                _mix(batch, at, windows, entry * span, size, weights, row, ring)
            split_blocks(batch, row * size, size, first_node + row, count, points + LANES, table, ring)
        _scatter(spectrum, polynomials.shape[0] * pieces, base, batch, count, points, ring)


@kernel
def backward(
    polynomials: Array, spectrum: Array, skip: int, weights: Array, size: int,
    table: Array, ring: Narrow, first: int, last: int,
) -> None:  # fmt: skip
    """Compute the coefficients of entries first..last, from their spectra."""
    points = weights.shape[1] * size
    step = max(1, min(_BATCH_ENTRIES, _BATCH_WORDS // points, last - first))
    batch, spare = scratch(step * (points + LANES)), scratch(size)
    for base in range(first, last, step):
        count = min(step, last - base)
        _gather(spectrum, polynomials.shape[0], base, batch, count, points)
        for node in range(weights.shape[1]):
            merge_blocks(batch, node * size, size, node, count, points + LANES, table, ring)
        for entry in range(count):
            _write_window(polynomials, base + entry, skip, batch, entry * (points + LANES), spare, weights, ring)


@kernel
def convolve(
    results: Array, polynomials: Array, spectrum: Array, weights_in: Array, weights_out: Array, skip: int, size: int,
    table: Array, ring: Narrow, first: int, last: int,
) -> None:  # fmt: skip
    """Do `forward`, a product by the spectrum of one polynomial, and `backward`, without storing a spectrum."""
    length, window_length = polynomials.shape[1], weights_in.shape[1] * size
    blocks, window = scratch(weights_in.shape[0] * size), scratch(window_length)
    spare = window[:size]
    for entry in range(first, last):
        if length < window_length:
            _read_window(window, 0, window_length, polynomials, entry, 0)
        for node in range(weights_in.shape[0]):
            if length < window_length:
                _mix(blocks, node * size, window, 0, size, weights_in, node, ring)
            else:
                _mix(blocks, node * size, polynomials, entry * length, size, weights_in, node, ring)
            convolve_block(blocks, node * size, size, node, spectrum, table, ring)
        _write_window(results, entry, skip, blocks, 0, spare, weights_out, ring)
