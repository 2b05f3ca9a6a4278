"""From integers below 2^62 to their residues modulo transform primes, and back."""

from algos.kernels import Array
from algos.kernels.buffers import scratch
from algos.kernels.compiler import kernel
from algos.kernels.lanes import LOW_WORD, Factor, Spread, normalise, trim
from algos.kernels.vector import LANES, Memory, Value, Variable, emitted, loop, strips

_CHUNK = 512


@emitted
def _reduce(residues: Memory, numbers: Memory, first: Value, last: Value, prime: Value, quotients: Memory) -> None:
    p = prime.splat()
    one, carry = Factor.uniform(prime.like(1), quotients[0]), Factor.uniform(quotients[1], quotients[2])
    for offset, count in strips(last - first):
        x = numbers.load(first + offset, count).resize(64)
        total = one.times(x.resize(32), p) + carry.times((x >> 32).resize(32), p)
        residues.store(first + offset, normalise(total, p), count)


@kernel
def reduce(residues: Array, numbers: Array, prime: int, quotients: Array, first: int, last: int) -> None:
    """Reduce the numbers modulo the prime.

    With c = 2^32 mod prime, `quotients` holds floor(2^32 / prime), c and floor(c 2^32 / prime).
    """
    _reduce(residues, numbers, first, last, prime, quotients)


@emitted
def _digit(digits: Memory, residues: Memory, at: Value, length: Value, i: Value, prime: Value, radices: Memory) -> None:
    """Compute Garner's digit i, by subtracting each lower digit and dividing by its prime."""
    p = prime.splat()
    for offset, count in strips(length):
        digits.store(i * _CHUNK + offset, residues.row(i).load(at + offset, count))
    for j in loop(0, i):
        inverse = Factor.uniform(radices.row(i)[2 * j], radices.row(i)[2 * j + 1])
        for offset in loop(0, length, LANES):
            # The transform primes lie within a factor 2 of each other, so this stays positive.
            difference = digits.load(i * _CHUNK + offset) + (p + p) - digits.load(j * _CHUNK + offset)
            digits.store(i * _CHUNK + offset, trim(inverse.times(difference, p), p))


@emitted
def _sum_narrow(result: Memory, at: Value, length: Value, digits: Memory, places: Memory, modulus: Value) -> None:
    """Sum the digits times their places, for a modulus below 2^31, where Shoup's product still fits 32 bits."""
    p = modulus.splat()
    for offset, count in strips(length):
        total = Variable(p & 0)
        for i in loop(0, places.row_length):
            place = Factor(places[i].splat(), Spread.uniform(places.row(1)[i].splat()))
            total.value = trim(total.value + trim(place.times(digits.load(i * _CHUNK + offset), p), p), p)
        result.store(at + offset, total.value.resize(result.bits), count)


@emitted
def _sum_wide(result: Memory, at: Value, length: Value, digits: Memory, places: Memory, modulus: Value) -> None:
    p = modulus.splat(64)
    for offset, count in strips(length):
        total = Variable(p & 0)
        for i in loop(0, places.row_length):
            digit = digits.load(i * _CHUNK + offset).resize(64)
            quotient = digit * (places.row(1)[i].splat(64) & LOW_WORD) >> 32
            total.value = trim(total.value + digit * places[i] - quotient * p, p + p)
        result.store(at + offset, trim(total.value, p).resize(result.bits), count)


@kernel
def combine(
    result: Array, residues: Array, primes: Array, radices: Array, places: Array, modulus: int, first: int, last: int
) -> None:
    """Combine the residues by Chinese remaindering, and reduce the result by `modulus`.

    radices[i, 2j] = 1 / primes[j] mod primes[i], and places[0, i] = primes[0] ... primes[i-1] mod modulus.
    Each has its 32-bit Shoup quotient next to it.
    """
    digits = scratch(primes.size * _CHUNK)
    for at in range(first, last, _CHUNK):
        length = min(_CHUNK, last - at)
        for i in range(primes.size):
            _digit(digits, residues, at, length, i, primes[i], radices)
        if modulus < 1 << 31:
            _sum_narrow(result, at, length, digits, places, modulus)
        else:
            _sum_wide(result, at, length, digits, places, modulus)
