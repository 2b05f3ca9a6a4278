"""Superfast block elimination on generators: the divide-and-conquer Schur algorithm.

Write M(y, z) for the sum of M_ij y^i z^j. A structured M has rows of polynomials G(y), H(z) with

    (1 - yz) M = G H^T            if it is Toeplitz-like (operator Z),
    (z - y)(1 - yz) M = G H^T     if it is Toeplitz+Hankel-like (operator U).

With g = G(0), h = H(0), the pivot d = M(0, 0) and K = h^T g / d, the Schur complement has the generators

    G (I - K + yK) / y,              H (I - K + zK)^T / z              for Z,
    G (K + yI + y^2 K) / y^2,        H (-K + zI - z^2 K)^T / z^2       for U.

So k steps multiply the generators by two polynomial matrices, the updates, which depend only on their first
k coefficients (2k for U). Eliminating the leading half, then its Schur complement, and multiplying the two
updates takes O~(n rank^omega) ring operations. The rank never grows, so nothing is compressed, and the
coefficients may lie in a ring: it is enough that the leading minors are units.

Here M is always I + cB. Eliminating it from [[M, I], [I, I]] leaves I - M^-1, whose generators are
therefore the updates applied to the generators of I.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from algos import meter, threads
from algos.fields import Field
from algos.kernels import Array, schur
from algos.polymat import bivariate
from algos.polymat.arithmetic import middle_product, product, resize, series_inverse
from algos.structured.base import Operator, Structured, oddly_extended
from algos.structured.generators import Generators, down, summed
from algos.structured.toeplitz import ToeplitzLike

PACE = {"Z": 1, "U": 2}


class Coefficients(ABC):
    """A ring of coefficients. Polynomials over it have the axes (..., side, row, column, degree, ring)."""

    leaf: int

    def __init__(self, field: Field, operator: Operator) -> None:
        self.field, self.pace = field, PACE[operator]

    @abstractmethod
    def eliminate(self, generators: Array, steps: int) -> tuple[Array, Array]:
        """Return the transposed updates and the pivots of at most `leaf` steps."""

    @abstractmethod
    def product(self, left: Array, right: Array) -> Array: ...

    @abstractmethod
    def middle_product(self, short: Array, long: Array, start: int, stop: int) -> Array: ...


class Scalars(Coefficients):
    """The field itself, for a batch of matrices along a first axis. The ring axis has length 1."""

    def __init__(self, field: Field, operator: Operator) -> None:
        super().__init__(field, operator)
        self.leaf = 62 // self.pace if field.dtype == np.int32 else 30 // self.pace

    def eliminate(self, generators: Array, steps: int) -> tuple[Array, Array]:
        batch, rank, field = len(generators), generators.shape[2], self.field
        updates, pivots = field.zeros(batch, 2, rank, rank, self.pace * steps + 1), field.zeros(batch, steps)
        work = batch * schur.multiplications(rank, steps, self.pace)
        rows = np.ascontiguousarray(generators[:, :, :, 0, : self.pace * steps, 0])
        threads.spread(schur.eliminate, batch, work, field.ring, updates, pivots, rows, steps, self.pace)
        return updates[..., None], pivots

    def product(self, left: Array, right: Array) -> Array:
        return product(self.field, left[..., 0], right[..., 0])[..., None]

    def middle_product(self, short: Array, long: Array, start: int, stop: int) -> Array:
        return middle_product(self.field, short[..., 0], long[..., 0], start, stop)[..., None]


class TruncatedSeries(Coefficients):
    """K[x] / (x^precision). Products go through Kronecker's substitution y = x^(2 precision - 1)."""

    leaf = 1

    def __init__(self, field: Field, operator: Operator, precision: int) -> None:
        super().__init__(field, operator)
        self.precision, self._width = precision, 2 * precision - 1

    def eliminate(self, generators: Array, steps: int) -> tuple[Array, Array]:
        field, precision = self.field, self.precision
        g, h = generators[0, :, 0, 0], generators[1, :, 0, 0]
        pivot = product(field, g[None], generators[1, :, :, self.pace - 1], precision)
        scaled = product(field, h[:, None], series_inverse(field, pivot, precision), precision)
        k = product(field, scaled, g[None], precision)
        identity = resize(np.eye(len(g), dtype=field.dtype)[:, :, None], precision)
        if self.pace == 1:
            update = np.stack([field.subtract(identity, k), k], axis=2)
            return np.stack([update.swapaxes(0, 1), update]), pivot
        opposite = field.negate(k)
        sides = (np.stack([k, identity, k], axis=2).swapaxes(0, 1), np.stack([opposite, identity, opposite], axis=2))
        return np.stack(sides), pivot

    def product(self, left: Array, right: Array) -> Array:
        return bivariate.unpack(product(self.field, bivariate.pack(left), bivariate.pack(right)), self.precision)

    def middle_product(self, short: Array, long: Array, start: int, stop: int) -> Array:
        factors = bivariate.pack(short), bivariate.pack(long[..., :stop, :])
        return bivariate.unpack(
            middle_product(self.field, *factors, start * self._width, stop * self._width), self.precision
        )


class Elimination(NamedTuple):
    # For each side, this is the transpose of the update times `start`, if one was given.
    image: Array | None
    pivots: Array  # by step along axis 1


def eliminate(ring: Coefficients, generators: Array, steps: int, start: Array | None = None) -> Elimination:
    """Eliminate the first `steps` rows and columns. `generators` holds G^T and H^T, as columns."""
    pivots: list[Array] = []
    follow = meter.follower()

    def recurse(generators: Array, size: int, column: Array | None, wanted: bool) -> Array:
        """Return the transposed update of `size` steps, times `column`. It may be left out when it is not wanted."""
        if size <= ring.leaf:
            update, more = ring.eliminate(generators, size)
            pivots.append(more)
            follow(min(len(pivots) * ring.leaf, steps), steps)
            return update if column is None else ring.product(update, column)
        half = ring.leaf * ((-(-size // ring.leaf) + 1) // 2)
        first = recurse(generators, half, None, True)
        complement = ring.middle_product(first, generators, ring.pace * half, ring.pace * size)
        if column is not None:
            return recurse(complement, size - half, ring.product(first, column), True)
        second = recurse(complement, size - half, None, wanted)
        return ring.product(second, first) if wanted else second

    image = recurse(generators, steps, start, start is not None)
    return Elimination(None if start is None else image, np.concatenate(pivots, axis=1))


def identity_generators(field: Field, operator: Operator) -> Array:
    """Return the generators of I, which are 1 * 1 for Z and (1, -y) (z, 1)^T for U.

    The axes are (side, column, degree).
    """
    if operator == "Z":
        return np.ones((2, 1, 1), field.dtype)
    minus_one = field.negate(np.ones(1, field.dtype))[0]
    return np.array([[[1, 0], [0, minus_one]], [[0, 1], [1, 0]]], field.dtype)


def series_generators(matrix: Structured) -> Generators:
    """Return G(y) and H(z), to as many coefficients as n steps use."""
    if isinstance(matrix, ToeplitzLike):
        return matrix.displacement
    field, n = matrix.field, matrix.n

    def continued(vectors: Array) -> Array:
        """Reflect the vectors oddly and multiply them by y. On such sequences the infinite U acts as the finite one."""
        return down(oddly_extended(field, vectors, n)[:, n:])

    one, (left, right) = field.unit_vector(2 * n, 0), matrix.commutator
    borders = (one, continued(matrix.row(0))), (field.negate(continued(matrix.column(0))), one)
    return summed((continued(left), continued(right)), *borders).compressed(field)


class Pencil:
    """The matrices I + cB, for one structured B."""

    def __init__(self, matrix: Structured) -> None:
        self.field, self.n, self.operator = matrix.field, matrix.n, matrix.operator
        self._generators = series_generators(matrix)
        identity = identity_generators(self.field, self.operator)
        self._identity = np.concatenate(
            [identity, self.field.zeros(2, self._generators.rank, identity.shape[2])], axis=1
        )
        self.rank = self._identity.shape[1]

    def generators(self, scaled_left: Array) -> Array:
        """Return the generators of I + cB, with the axes (..., side, rank, 1, degree, ring).

        The argument is cG, with the axes (..., rank of B, degree, ring).
        """
        *batch, rank, length, precision = scaled_left.shape
        result = self.field.zeros(*batch, 2, self.rank, 1, length, precision)
        result[..., 0, : self._identity.shape[2], 0] = self._identity
        result[..., 0, self.rank - rank :, 0, :, :] = scaled_left
        result[..., 1, self.rank - rank :, 0, :, 0] = self._generators.right
        return result

    def determinants(self, points: Array) -> tuple[Array, Array]:
        """Return det(I + cB) for each point c, and whether each is valid. A zero pivot before the last spoils it."""
        scaled = self.field.multiply(points[:, None, None], self._generators.left[None])
        pivots = eliminate(Scalars(self.field, self.operator), self.generators(scaled[..., None]), self.n).pivots
        return self.field.product(pivots), np.asarray(pivots[:, :-1].all(axis=1))

    def invert_at_one(self, size: int) -> tuple["Inverse", Array]:
        """Return the inverse of the leading block of I + B, and its pivots. It is void if a pivot is zero."""
        generators = self.generators(self._generators.left[None, :, :, None])
        start = self._identity[None, :, :, None, :, None]
        image, pivots = eliminate(Scalars(self.field, self.operator), generators, size, start)
        assert image is not None
        return self._inverse(image[0], size), pivots[0]

    def resolvent(self, precision: int) -> "Inverse":
        """Return (I - xB)^-1 modulo x^precision. Every leading minor is 1 modulo x, so no pivot can fail."""
        scaled = resize(self.field.negate(self._generators.left)[..., None], precision, 1)
        start = resize(self._identity[:, :, None, :, None], precision)
        image = eliminate(
            TruncatedSeries(self.field, self.operator, precision), self.generators(scaled), self.n, start
        ).image
        assert image is not None
        return self._inverse(image, self.n)

    def _inverse(self, image: Array, size: int) -> "Inverse":
        """Return the generators of M^-1, given those of I - M^-1."""
        field, (left, right) = self.field, image[:, :, 0]
        if self.operator == "Z":
            one = resize(field.unit_vector(size, 0)[:, :, None], left.shape[-1])
            return Inverse(
                np.concatenate([one, field.negate(left[:, :size])]), np.concatenate([one, right[:, :size]]), None
            )
        # The updates carry the factor y^size, and the generators of a commutator start at degree 1.
        left, border, right = (left[:, size + 1 : 2 * size + 1], right[:, size], right[:, size + 1 : 2 * size + 1])
        first_column = product(field, border[None], left, left.shape[-1])[0]
        first_column[0, 0] = field.add(first_column[0, :1], np.ones(1, field.dtype))[0]
        return Inverse(field.negate(left), right, first_column)


class Inverse(NamedTuple):
    """Generators with the axes (column, entry, ring).

    For Z they are those of M^-1 - Z M^-1 Z^T. For U they are those of U M^-1 - M^-1 U, with M^-1 e_0.
    """

    left: Array
    right: Array
    first_column: Array | None
