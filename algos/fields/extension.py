"""Extension fields. An element is the integer whose base-p digits are its coefficients, as in galois."""

import numpy as np

from algos import meter
from algos.fields.base import Field
from algos.fields.prime import prime_field
from algos.fields.residues import Residues, WeightedDigits, primes_needed, transform_primes
from algos.kernels import Array, residues, rings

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
        self.product_cost = self.degree / 2 if prime == 2 else 40 if self.ring.tables.size else 100 * self.degree
        # Column i holds the coefficients of t^i, for all the degrees that a product can have.
        with meter.measure():
            self.reduction = self.digits(self.powers(prime, 2 * self.degree - 1))
        self._growth = int(self.reduction.sum(axis=1).max())
        self._residues: dict[tuple[int, bool], Residues] = {}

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
        result = np.empty(digits.shape[1], self.dtype)
        residues.from_coefficients(self.ring, result, digits)
        return result

    def powers(self, element: int, count: int) -> Array:
        result = np.ones(count, self.dtype)
        for i in range(1, count):
            result[i] = self.scale(element, result[i - 1 : i])[0]
        return result

    def residues(self, points: int, terms: int) -> Residues:
        bound = terms * self.degree * (self.characteristic - 1) ** 2
        count = primes_needed(bound)
        # Reducing by the modulus over the integers spares a product, if the primes have room for the larger sums.
        key = count, primes_needed(bound * self._growth) == count
        if key not in self._residues:
            # The tables are made once for the field, so they count towards no matrix.
            with meter.measure():
                self._residues[key] = _Evaluations(self, *key)
        return self._residues[key]


class _Evaluations(WeightedDigits):
    """An element is a polynomial in t, so a product is known from 2k - 1 values modulo each transform prime."""

    def __init__(self, field: ExtensionField, count: int, reduces_early: bool) -> None:
        points, primes = range(2 * field.degree - 1), transform_primes()[:count]
        powers = [[t**i for i in range(field.degree)] for t in points]
        super().__init__(field.ring, [q for q in primes for _ in points], powers * count)
        self._field, self._integers, self._reduces_early = field, field.base.remainders(count), reduces_early
        self._interpolations = []
        for each in map(prime_field, primes):
            inverse = each.inverse_matrix(np.array([[pow(t, i, each.order) for i in points] for t in points], np.int32))
            self._interpolations.append(
                (each, each.matmul(each.integers(field.reduction), inverse) if reduces_early else inverse)
            )

    def join(self, stacked: Array) -> Array:
        field, values = self._field, stacked.reshape(len(self._interpolations), 2 * self._field.degree - 1, -1)
        parts = [each.matmul(matrix, rows) for (each, matrix), rows in zip(self._interpolations, values, strict=True)]
        coefficients = self._integers.join(np.stack(parts) if len(parts) > 1 else parts[0][None])
        digits = coefficients if self._reduces_early else field.base.matmul(field.reduction, coefficients)
        return field.from_digits(digits).reshape(stacked.shape[1:])
