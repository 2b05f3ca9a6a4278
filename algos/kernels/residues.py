"""From elements to their residues modulo transform primes, and back. The primes lie between 2^29 and 2^30.

A table of primes has one row for each, with the fields of `Narrow`.
"""

from algos.kernels import Array, big
from algos.kernels.buffers import scratch
from algos.kernels.compiler import kernel, routine
from algos.kernels.lanes import Factor, Modulus, Narrow, Spread, Sum, folded_sums, trim
from algos.kernels.rings import Extension, Ring, Wide, by_ring, reduce_double_word
from algos.kernels.rows import reduce_sum
from algos.kernels.vector import LANES, Memory, Value, Variable, constant, emitted, loop, stack, strips

DIGIT_BITS = 30
# The quotient of Chinese remaindering is estimated with this many bits after the point.
FRACTION_BITS = 56
# The rows of a chunk lie an odd number of cache lines apart, and so in different sets.
_CHUNK = 240
_TILE = 4


def _prime(primes: Memory, index: Value) -> Modulus:
    return Modulus(Narrow(*(primes.row(index)[field] for field in range(len(Narrow._fields)))))


def _cut_words(digits: Memory, count: Value, bits: int, elements: Memory, at: Value, length: Value) -> None:
    for offset, held in strips(length):
        x = Variable(elements.load(at + offset, held))
        for digit in loop(0, count):
            digits.store(digit * _CHUNK + offset, (x.value & 2**bits - 1).resize(32))
            x.value >>= bits


@emitted
def _digits_of_words(ring: Ring, digits: Memory, count: Value, elements: Memory, at: Value, length: Value) -> None:
    _cut_words(digits, count, 1 if isinstance(ring, Extension) else DIGIT_BITS, elements, at, length)


@routine
def _coefficients(ring: Extension, digits: Array, count: int, elements: Array, at: int, length: int) -> None:
    if ring.p == 2:
        _digits_of_words(ring, digits, count, elements, at, length)
        return
    for i in range(length):
        x = elements[at + i]
        for digit in range(count):
            x, digits[digit * _CHUNK + i] = x // ring.p, x % ring.p


@emitted
def _digits_of_limbs(ring: big.Big, digits: Memory, count: Value, elements: Memory, at: Value, length: Value) -> None:
    for i in loop(0, length):
        x = elements[at + i]
        for digit, shift in enumerate(range(0, 64 * elements.limbs, DIGIT_BITS)):
            digits[i + digit * _CHUNK] = x >> shift & 2**DIGIT_BITS - 1


_digits = by_ring(_digits_of_words, _digits_of_words, _coefficients, _digits_of_limbs)


@emitted
def _weigh(
    residues: Memory, at: Value, length: Value, digits: Memory, weights: Memory, primes: Memory, channel: Value
) -> None:
    modulus = _prime(primes, channel)

    def vectors(offset: Value, count: int, held: Value | None) -> None:
        def add_term(sums: list[Sum], digit: Value) -> None:
            weight = Spread.uniform(weights.row(channel).repeat(digit))
            for i, total in enumerate(sums):
                total.add(Spread.load(digits, digit * _CHUNK + offset + i * LANES), weight)

        for i, total in enumerate(folded_sums(modulus, count, weights.row_length, add_term)):
            residues.row(channel).store(at + offset + i * LANES, modulus.normalise(modulus.montgomery(total)), held)

    tiled = length & -(2 * LANES)
    for offset in loop(0, tiled, 2 * LANES):
        vectors(offset, 2, None)
    for offset, held in strips(length - tiled):
        vectors(tiled + offset, 1, held)


@kernel
def split(ring: Ring, residues: Array, elements: Array, primes: Array, weights: Array, first: int, last: int) -> None:
    """Store in row c of `residues` the sum of each element's digits times weights[c], over 2^32, modulo prime c.

    The digits of an extension's element are its coefficients, and any other has digits of DIGIT_BITS.
    """
    digits = scratch(weights.shape[1] * _CHUNK)
    for at in range(first, last, _CHUNK):
        length = min(_CHUNK, last - at)
        _digits(ring, digits, weights.shape[1], elements, at, length)
        for channel in range(len(primes)):
            _weigh(residues, at, length, digits, weights, primes, channel)


def place_bits(limbs: int) -> int:
    """Return the bits of a digit of a place, so that the products by all the residues add up within 64 bits."""
    most_terms = (128 * limbs + 64) // 29 + 2
    return 34 - most_terms.bit_length()


@emitted
def _scale(
    scaled: Memory, residues: Memory, at: Value, length: Value, primes: Memory, scales: Memory, count: Value
) -> None:
    for channel in loop(0, count):
        modulus, factor = _prime(primes, channel), Factor.uniform(scales.row(channel)[0], scales.row(channel)[1])
        for offset, held in strips(length):
            x = residues.row(channel).load(at + offset, held)
            scaled.store(channel * _CHUNK + offset, modulus.reduced(modulus.times(factor, x)))


def _sums(scaled: Memory, count: Value, places: list[Memory]) -> list[Spread]:
    sums = [Sum() for _ in places]
    for channel in loop(0, count):
        x = Spread.load(scaled, channel * _CHUNK)
        for total, row in zip(sums, places, strict=True):
            total.add(x, Spread.uniform(row.repeat(channel)))
    return [total.total() for total in sums]


def _append_quotient(scaled: Memory, count: Value, places: Memory) -> None:
    """Estimate the multiple of the product of the primes that must be taken away, and store it as a last residue."""
    (fraction,) = _sums(scaled, count, [places])
    rounded = (half + 2 ** (FRACTION_BITS - 2) >> FRACTION_BITS for half in fraction)
    scaled.store(count * _CHUNK, Spread(*rounded).low_words())


@emitted
def _sum_narrow(
    ring: Narrow, result: Memory, at: Value, length: Value, scaled: Memory, count: Value, places: Memory
) -> None:
    for offset in loop(0, length, LANES):
        _append_quotient(scaled + offset, count, places)
    for offset, held in strips(length):
        result.store(at + offset, reduce_sum(ring, _sums(scaled + offset, count + 1, [places.row(1)])[0]), held)


@emitted
def _sum_words(
    ring: Wide | big.Big, result: Memory, at: Value, length: Value, scaled: Memory, count: Value, places: Memory
) -> None:
    bits, width = place_bits(result.limbs), 64 * result.limbs + 64
    digits = range(-(-64 * result.limbs // bits))
    columns = stack(64, len(digits) * _CHUNK)
    for offset in loop(0, length, LANES):
        _append_quotient(scaled + offset, count, places)
    for offset in loop(0, length, LANES):
        for tile in (digits[first : first + _TILE] for first in digits[::_TILE]):
            sums = _sums(scaled + offset, count + 1, [places.row(1 + digit) for digit in tile])
            for digit, (even, odd) in zip(tile, sums, strict=True):
                in_order = [lane // 2 + lane % 2 * LANES // 2 for lane in range(LANES)]
                columns.store(offset + digit * _CHUNK, even.pick(in_order, odd))
    for i in loop(0, length):
        # Each limb gathers the digits that start in it, and passes its carry on.
        total, carry = constant(0).resize(width), constant(0).resize(128)
        for limb in range(result.limbs + 1):
            for digit in (digit for digit in digits if digit * bits // 64 == limb):
                carry += columns[i + digit * _CHUNK].resize(128) << digit * bits % 64
            total, carry = total | carry.resize(64).resize(width) << 64 * limb, carry >> 64
        result[at + i] = reduce_double_word(ring, total) if isinstance(ring, Wide) else big.scaled_down(ring, total)


_sum = by_ring(_sum_narrow, _sum_words, None, _sum_words)


@kernel
def join(
    ring: Ring, result: Array, residues: Array, primes: Array, scales: Array, places: Array, first: int, last: int
) -> None:
    """Reduce modulo the ring the integers below M / 2 that have these residues, for M the product of the primes q.

    Such an integer is the sum of the y M/q, less M times the integer part of the sum of the y/q, where y is the
    residue over M/q. Each row of `scales` holds that factor with its Shoup quotient. The first row of `places` holds
    the 1/q. The others hold the digits of the M/q and of -M, modulo the ring.
    """
    count = len(primes)
    scaled = scratch((count + 1) * _CHUNK)
    for at in range(first, last, _CHUNK):
        length = min(_CHUNK, last - at)
        _scale(scaled, residues, at, length, primes, scales, count)
        _sum(ring, result, at, length, scaled, count, places)


@emitted
def _reduce(ring: Narrow, values: Memory, first: Value, last: Value) -> None:
    one = Factor.uniform(constant(1), ring.reciprocal >> 32)
    for offset, held in strips(last - first):
        x = one.times(values.load(first + offset, held), ring.p.splat())
        values.store(first + offset, trim(x, ring.p.splat()), held)


@kernel
def reduce(ring: Narrow, values: Array, first: int, last: int) -> None:
    """Reduce residues modulo the ring in place. That is all there is to joining when one prime is enough."""
    _reduce(ring, values, first, last)


@kernel
def from_coefficients(ring: Extension, result: Array, coefficients: Array) -> None:
    for at in range(0, result.size, _CHUNK):
        chunk = result[at : at + _CHUNK]
        chunk[:] = 0
        place = 1
        for row in coefficients:
            digits = row[at : at + _CHUNK]
            for i in range(chunk.size):
                chunk[i] += place * digits[i]
            place *= ring.p
