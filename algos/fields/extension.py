"""Extension fields. An element is the integer whose base-p digits are its coefficients, as in galois."""

import numpy as np

from algos.fields.base import Field
from algos.fields.prime import prime_field
from algos.fields.residues import Residues, primes_needed
from algos.kernels import Array, rings

# Fields up to this order multiply through tables of logarithms.
MAX_TABLED_ORDER = 2**18


class ExtensionField(Field):
    """GF(p)[t] / (modulus), for a monic irreducible modulus given by ascending coefficients."""

    def __init__(self, prime: int, modulus: tuple[int, ...]) -> None:
        self.characteristic, self.degree, self.modulus = prime, len(modulus) - 1, modulus
        self.order, self.dtype, self.base = prime**self.degree, np.int64, prime_field(prime)
        top = sum(-coefficient % prime * prime**i for i, coefficient in enumerate(modulus[:-1]))
        self.ring = rings.Extension(prime, self.degree, self.order, top, np.zeros((3, 0), np.int32))
        if self.order <= MAX_TABLED_ORDER:
            self.ring = self.ring._replace(tables=rings.logarithm_tables(self.ring))
        self._residues: dict[int, Residues] = {}

    def __repr__(self) -> str:
        return f"GF({self.characteristic}^{self.degree})"

    def digits(self, elements: Array) -> Array:
        """Return the coefficients of the elements, as a matrix over the prime field with one column for each."""
        result, rest = self.base.zeros(self.degree, elements.size), elements.ravel()
        for row in result:
            quotient = rest // self.characteristic
            row[:], rest = rest - quotient * self.characteristic, quotient
        return result

    def from_digits(self, digits: Array) -> Array:
        result = self.zeros(digits.shape[1])
        for row in digits[::-1]:
            result *= self.characteristic
            result += row
        return result

    def powers(self, element: int, count: int) -> Array:
        result = np.ones(count, self.dtype)
        for i in range(1, count):
            result[i] = self.scale(element, result[i - 1 : i])[0]
        return result

    def residues(self, points: int, terms: int) -> Residues:
        count = primes_needed(terms * self.degree * (self.characteristic - 1) ** 2)
        if count not in self._residues:
            self._residues[count] = _Evaluations(self, self.base.remainders(count))
        return self._residues[count]


class _Evaluations(Residues):
    """An element is a polynomial in t, so a product is known from 2k - 1 values modulo each transform prime."""

    def __init__(self, field: ExtensionField, integers: Residues) -> None:
        points = 2 * field.degree - 1
        self._field, self._integers = field, integers
        self.channels = tuple(channel for channel in integers.channels for _ in range(points))
        self._channel_fields = [prime_field(channel.prime) for channel in integers.channels]
        self._vandermonde = [
            np.array([[pow(t, i, channel.order) for i in range(points)] for t in range(points)], np.int32)
            for channel in self._channel_fields
        ]
        self._inverses = [
            channel.inverse_matrix(v) for channel, v in zip(self._channel_fields, self._vandermonde, strict=True)
        ]
        self._reduction = field.digits(field.powers(field.characteristic, points))

    def split(self, elements: Array) -> list[Array]:
        parts = zip(
            self._channel_fields, self._vandermonde, self._integers.split(self._field.digits(elements)), strict=True
        )
        values = (channel.matmul(vandermonde[:, : len(digits)], digits) for channel, vandermonde, digits in parts)
        return [row.reshape(elements.shape) for rows in values for row in rows]

    def join(self, stacked: Array) -> Array:
        values = stacked.reshape(len(self._channel_fields), 2 * self._field.degree - 1, -1)
        parts = zip(self._channel_fields, self._inverses, values, strict=True)
        coefficients = self._integers.join(
            np.stack([channel.matmul(inverse, rows) for channel, inverse, rows in parts])
        )
        digits = self._field.base.matmul(self._reduction, coefficients)
        return self._field.from_digits(digits).reshape(stacked.shape[1:])
