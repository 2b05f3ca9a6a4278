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
therefore the updates applied to the generators of I. If B is plain Toeplitz, Hankel or their sum, then so is M, and
I takes no columns of its own. The bordered matrix is then [[M, I], [I, 0]].
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from algos import meter, threads
from algos.fields import Field, transform
from algos.fields.residues import MAX_POINTS
from algos.kernels import Array, schur
from algos.kernels.limbs import support
from algos.polymat import bivariate
from algos.polymat.arithmetic import middle_product, product, resize, series_inverse
from algos.structured.base import Operator, Structured, oddly_extended
from algos.structured.generators import Generators, down, summed
from algos.structured.toeplitz import Toeplitz, ToeplitzLike
from algos.structured.toeplitz_plus_hankel import parts

PACE = {"Z": 1, "U": 2}
_KEPT_WORDS = 1 << 26


class Coefficients(ABC):
    """A ring of coefficients. Polynomials over it have the axes (..., side, row, column, degree, ring).

    Products go through Kronecker's substitution, in which each degree takes `width` places.
    """

    leaf: int

    def __init__(self, field: Field, operator: Operator, precision: int = 1) -> None:
        self.field, self.pace, self.precision, self._width = field, PACE[operator], precision, 2 * precision - 1

    @abstractmethod
    def eliminate(self, generators: Array, steps: int) -> tuple[Array, Array]:
        """Return the transposed updates and the pivots of at most `leaf` steps."""

    def product(self, left: Array, right: Array) -> Array:
        return bivariate.unpack(product(self.field, bivariate.pack(left), bivariate.pack(right)), self.precision)

    def middle_product(
        self, short: Array, long: Array, start: int, stop: int
    ) -> tuple[Array, Callable[[Array], Array]]:
        """Return those degrees of the product, and a function that multiplies `short` by a matrix on its left.

        That matrix must be no longer than `short`. Where memory allows, one spectrum serves both products.
        """
        field, width, packed = self.field, self._width, bivariate.pack(short)
        window, length = bivariate.pack(long[..., :stop, :]), (2 * short.shape[-2] - 1) * width
        if length > MAX_POINTS or length * packed[..., 0].size > _KEPT_WORDS:
            middle = middle_product(field, packed, window, start * width, stop * width)
            return bivariate.unpack(middle, self.precision), lambda left: self.product(left, short)
        plan = transform(field, length, packed.shape[-2] * packed.shape[-1])
        values = plan.evaluate(packed)

        def times(left: Array) -> Array:
            result = plan.multiply(plan.evaluate(bivariate.pack(left)), values)
            degrees = left.shape[-2] + short.shape[-2] - 1
            return bivariate.unpack(plan.interpolate(result, degrees * width), self.precision)

        middle = plan.middle(plan.multiply(values, plan.window(window, stop * width)), (stop - start) * width)
        return bivariate.unpack(middle, self.precision), times


class Scalars(Coefficients):
    """The field itself, for a batch of matrices along a first axis. The ring axis has length 1."""

    def __init__(self, field: Field, operator: Operator) -> None:
        super().__init__(field, operator)
        self.leaf = (62 if field.product_cost <= field.channel_count(64) else 30) // self.pace

    def eliminate(self, generators: Array, steps: int) -> tuple[Array, Array]:
        batch, rank, field = len(generators), generators.shape[2], self.field
        updates, pivots = field.zeros(batch, 2, rank, rank, self.pace * steps + 1), field.zeros(batch, steps)
        work = batch * schur.multiplications(rank, steps, self.pace)
        rows = np.ascontiguousarray(generators[:, :, :, 0, : self.pace * steps, 0])
        threads.spread(schur.eliminate, batch, work, field.ring, updates, pivots, rows, steps, self.pace)
        return updates[..., None], pivots


class TruncatedSeries(Coefficients):
    """K[x] / (x^precision)."""

    leaf = 1

    def eliminate(self, generators: Array, steps: int) -> tuple[Array, Array]:
        field, precision = self.field, self.precision
        g, h = generators[0, :, 0, 0], generators[1, :, 0, 0]
        plan = transform(field, self._width, len(g) * precision)
        row = plan.evaluate(g[None])
        pivot = plan.interpolate(plan.multiply(row, plan.evaluate(generators[1, :, :, self.pace - 1])), precision)
        scaled = product(field, h[:, None], series_inverse(field, pivot, precision), precision)
        k = plan.interpolate(plan.multiply(plan.evaluate(scaled), row), precision)
        identity = resize(field.identity(len(g))[:, :, None], precision)
        if self.pace == 1:
            update = np.stack([field.subtract(identity, k), k], axis=2)
            return np.stack([update.swapaxes(0, 1), update]), pivot
        opposite = field.negate(k)
        sides = (np.stack([k, identity, k], axis=2).swapaxes(0, 1), np.stack([opposite, identity, opposite], axis=2))
        return np.stack(sides), pivot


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
        complement, times_first = ring.middle_product(first, generators, ring.pace * half, ring.pace * size)
        if column is not None:
            column = ring.product(first, column)
            del first, times_first
            return recurse(complement, size - half, column, True)
        second = recurse(complement, size - half, None, wanted)
        return times_first(second) if wanted else second

    image = recurse(generators, steps, start, start is not None)
    return Elimination(None if start is None else image, np.concatenate(pivots, axis=1))


def identity_generators(field: Field, operator: Operator) -> Array:
    """Return the generators of I, which are 1 * 1 for Z and (1, -y) (z, 1)^T for U.

    The axes are (side, column, degree).
    """
    if operator == "Z":
        return np.ones((2, 1, 1), field.dtype)
    return field.integers(np.array([[[1, 0], [0, -1]], [[0, 1], [1, 0]]]))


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


def _edges(matrix: Structured) -> Array:
    """Return the first rows of G H^T, and its first columns below those. For a plain matrix the rest is zero."""
    field, n, pace = matrix.field, matrix.n, PACE[matrix.operator]
    length, (toeplitz_part, hankel_part) = pace * n, parts(matrix)
    # These are the first rows and columns of the matrix, which is continued with zero diagonals.
    lines = field.zeros(2, pace, length)
    if isinstance(toeplitz_part, Toeplitz):
        sides = np.array([toeplitz_part.diagonals[::-1], toeplitz_part.diagonals])
        lines = np.stack([resize(sides, length, i + 1 - n) for i in range(pace)], axis=1)
    if hankel_part and isinstance(hankel_part.reflected, Toeplitz):
        lines = field.add(lines, np.array([resize(hankel_part.reflected.diagonals, length, -i) for i in range(pace)]))
    if pace == 2:
        neighbours = field.add(lines[:, 0], resize(lines[:, 0], length, 2))
        lines = np.stack([down(lines[:, 0]), field.subtract(down(lines[:, 1]), neighbours)], axis=1)
        lines[1] = field.negate(lines[1])
    lines[1, :, :pace] = field.zeros(1)
    return lines


class Pencil:
    """The matrices I + cB, for one structured B."""

    def __init__(self, matrix: Structured) -> None:
        field = self.field = matrix.field
        self.n, self.operator = matrix.n, matrix.operator
        # The generators are constant + c linear. These and the border's have the axes (side, column, degree).
        identity, self._is_plain = identity_generators(field, self.operator), not any(matrix.summands)
        if self._is_plain:
            edges, corner = _edges(matrix), field.matmul(identity[0].T, identity[1])
            units, zero = field.identity(len(corner)), np.zeros_like(corner)
            self._border = np.array([np.concatenate([zero, corner.T]), np.concatenate([corner, zero])])
            constant = np.array([np.concatenate([units, zero]), np.concatenate([corner, units])])
            self._constant = resize(constant, edges.shape[-1])
            self._linear = np.zeros_like(self._constant)
            self._linear[1, : len(corner)], self._linear[0, len(corner) :] = edges
        else:
            left, right = series_generators(matrix)
            self._border = np.concatenate([identity, field.zeros(2, len(left), identity.shape[2])], axis=1)
            self._constant = resize(self._border, left.shape[1])
            self._linear = np.zeros_like(self._constant)
            self._linear[0, identity.shape[1] :], self._constant[1, identity.shape[1] :] = left, right
        self.rank = self._border.shape[1]

    def _at(self, points: Array) -> Array:
        """Return the generators for each point c, with the axes (point, side, rank, 1, degree, ring)."""
        scaled = self.field.matmul(points[:, None], self._linear.reshape(1, -1))
        return self.field.add(scaled, self._constant.reshape(1, -1)).reshape(len(points), 2, self.rank, 1, -1, 1)

    def determinants(self, points: Array) -> tuple[Array, Array]:
        """Return det(I + cB) for each point c, and whether each is valid. A zero pivot before the last spoils it."""
        pivots = eliminate(Scalars(self.field, self.operator), self._at(points), self.n).pivots
        return self.field.product(pivots), np.asarray(support(pivots[:, :-1]).all(axis=1))

    def invert_at_one(self, size: int) -> tuple["Inverse", Array]:
        """Return the inverse of the leading block of I + B, and its pivots. It is void if a pivot is zero."""
        generators, start = self._at(self.field.elements([1])), self._border[None, :, :, None, :, None]
        image, pivots = eliminate(Scalars(self.field, self.operator), generators, size, start)
        assert image is not None
        return self._inverse(image[0], size), pivots[0]

    def resolvent(self, precision: int) -> "Inverse":
        """Return (I - xB)^-1 modulo x^precision. Every leading minor is 1 modulo x, so no pivot can fail."""
        generators = resize(np.stack([self._constant, self.field.negate(self._linear)], axis=-1)[:, :, None], precision)
        start = resize(self._border[:, :, None, :, None], precision)
        image = eliminate(TruncatedSeries(self.field, self.operator, precision), generators, self.n, start).image
        assert image is not None
        return self._inverse(image, self.n)

    def _inverse(self, image: Array, size: int) -> "Inverse":
        """Return the generators of M^-1, given those of the last Schur complement."""
        field, (left, right) = self.field, image[:, :, 0]
        if self.operator == "Z":
            one = resize(field.unit_vector(size, 0)[:, :, None], left.shape[-1])[: 0 if self._is_plain else 1]
            return Inverse(
                np.concatenate([one, field.negate(left[:, :size])]), np.concatenate([one, right[:, :size]]), None
            )
        # The updates carry the factor y^size, and the generators of a commutator start at degree 1.
        left, border, right = (left[:, size + 1 : 2 * size + 1], right[:, size], right[:, size + 1 : 2 * size + 1])
        first_column = product(field, border[None], left, left.shape[-1])[0]
        if not self._is_plain:
            first_column[0, 0] = field.add(first_column[0, :1], np.ones(1, field.dtype))[0]
        return Inverse(field.negate(left), right, first_column)


class Inverse(NamedTuple):
    """Generators with the axes (column, entry, ring).

    For Z they are those of M^-1 - Z M^-1 Z^T. For U they are those of U M^-1 - M^-1 U, with M^-1 e_0.
    """

    left: Array
    right: Array
    first_column: Array | None
