"""Dense definitions, on FLINT's arithmetic. Nothing here calls the code under test, but for fields and storage."""

import flint
import numpy as np

import algos
from algos import lab
from algos.kernels.limbs import integer, unpacked

NTT_PRIME = 998244353
# The prime with roots of unity that leaves a lane one spare bit, and a prime of two limbs.
TIGHT_PRIME, BIG_PRIME = 2**31 - 2**27 + 1, 2**127 - 1
PRIMES = [2, 3, 65537, NTT_PRIME, TIGHT_PRIME, 2**61 - 1, BIG_PRIME]
EXTENSIONS = [2**8, 3**5]
FIELDS = PRIMES + EXTENSIONS
CLASSES = ["toeplitz", "toeplitz-like", "hankel", "hankel-like", "toeplitz+hankel", "toeplitz+hankel-like"]
# The methods for special kinds of matrices, and the peers, have tests of their own.
GENERAL = [name for name in lab.METHODS if not (lab.describe_method(name).look or lab.describe_method(name).requires)]


class Oracle:
    """GF(q), on numpy arrays of FLINT elements."""

    def __init__(self, q, modulus=None):
        self.q, (self.p, self.k, default) = q, lab.describe_field(q)
        self.dtype = np.int64 if q < 2**63 else object
        if self.k == 1:
            self.ring = q if q < 2**63 else flint.fmpz_mod_ctx(q)
            self.context = lambda digits: flint.nmod(digits[0], q) if q < 2**63 else self.ring(digits[0])
        else:
            self.context = flint.fq_default_ctx(
                self.p, modulus=flint.fmpz_mod_poly_ctx(self.p)(list(modulus or default))
            )
        self.zero, self.one = self.element(0), self.element(1)

    def element(self, value):
        return self.context([integer(value) // self.p**i % self.p for i in range(self.k)])

    def integer(self, element):
        return int(element) if self.k == 1 else sum(int(d) * self.p**i for i, d in enumerate(element.to_list()))

    def array(self, integers):
        integers = unpacked(np.asarray(integers))
        result = np.empty(integers.size, object)
        result[:] = [self.element(value) for value in integers.flat]
        return result.reshape(integers.shape)

    def integers(self, elements):
        return np.array([self.integer(self.zero + value) for value in elements.flat], self.dtype).reshape(
            elements.shape
        )

    def shift(self, n):
        return self.array(np.eye(n, k=-1, dtype=int))

    def _flint(self, matrix):
        kind = flint.nmod_mat if self.q < 2**63 else flint.fmpz_mod_mat
        return kind(*matrix.shape, unpacked(matrix).ravel().tolist(), self.ring)

    def matmul(self, left, right):
        if self.k == 1:
            entries = (self._flint(left) * self._flint(right)).entries()
            return np.array([int(entry) for entry in entries], self.dtype).reshape(len(left), -1)
        return self.integers(self.array(left) @ self.array(right))

    def polynomial(self, coefficients):
        if self.k == 1:
            integers = [integer(c) for c in coefficients]
            return flint.nmod_poly(integers, self.q) if self.q < 2**63 else flint.fmpz_mod_poly_ctx(self.ring)(integers)
        return flint.fq_default_poly_ctx(self.context)([self.element(c) for c in coefficients])

    def polynomials(self, matrix):
        result = np.empty(matrix.shape[:-1], object)
        for index in np.ndindex(result.shape):
            result[index] = self.polynomial(matrix[index])
        return result

    def coefficients(self, polynomial):
        return [self.integer(c) for c in polynomial.coeffs()]

    def polynomial_determinant(self, matrix):
        """Bareiss's elimination."""
        rows, previous, sign = [list(row) for row in matrix], self.polynomial([1]), 1
        for k in range(len(rows)):
            found = next((i for i in range(k, len(rows)) if rows[i][k] != 0), None)
            if found is None:
                return self.polynomial([])
            rows[k], rows[found], sign = rows[found], rows[k], sign if found == k else -sign
            for row in rows[k + 1 :]:
                row[k:] = [(x * rows[k][k] - row[k] * y) // previous for x, y in zip(row[k:], rows[k][k:], strict=True)]
            previous = rows[k][k]
        return previous * sign

    def rank(self, matrix):
        if self.k == 1:
            return self._flint(matrix).rank()
        rows, rank = list(self.array(matrix)), 0
        while rows:
            row = rows.pop()
            pivot = next((j for j, x in enumerate(row) if x != 0), None)
            if pivot is not None:
                rows, rank = [other - row * (other[pivot] / row[pivot]) for other in rows], rank + 1
        return rank

    def charpoly(self, dense):
        if self.k == 1:
            return self.coefficients(self._flint(dense).charpoly())
        pencil = np.stack([self.integers(-self.array(dense)), np.eye(len(dense), dtype=int)], axis=-1)
        return self.coefficients(self.polynomial_determinant(self.polynomials(pencil)))

    def minpoly(self, dense):
        if self.k == 1:
            return self.coefficients(self._flint(dense).minpoly())
        result, matrix = self.polynomial(self.charpoly(dense)), self.array(dense)
        for factor, multiplicity in result.factor()[1]:
            for _ in range(multiplicity - 1):
                value = matrix * self.zero
                for coefficient in reversed((result // factor).coeffs()):
                    value = value @ matrix + self.array(np.eye(len(dense), dtype=int)) * coefficient
                if not self.integers(value).any():
                    result = result // factor
        return self.coefficients(result)

    def determinant(self, dense):
        constant = self.element(self.charpoly(dense)[0])
        return self.integer(-constant if len(dense) % 2 else constant)

    def displacement(self, dense, structure):
        a, z = self.array(dense), self.shift(len(dense))
        if structure == "toeplitz-like":
            return self.integers(a - z @ a @ z.T)
        return self.integers(z @ a - a @ z.T if structure == "hankel-like" else (z + z.T) @ a - a @ (z + z.T))

    def from_stein(self, g, h):
        dense = self.array(g) @ self.array(h).T
        for i in range(1, len(dense)):
            dense[i, 1:] += dense[i - 1, :-1]
        return self.integers(dense)


def random_elements(rng, q, *shape):
    if q < 2**63:
        return rng.integers(0, q, shape)
    return np.array([int.from_bytes(rng.bytes(140)) % q for _ in np.ndindex(shape)], object).reshape(shape)


def random_matrix(rng, kind, q, n, alpha=3):
    """A matrix of one of CLASSES, and its entries by definition."""
    oracle, (i, j) = Oracle(q), np.indices((n, n))
    if "+" in kind:
        suffix = "-like" if kind.endswith("-like") else ""
        (a, x), (b, y) = (random_matrix(rng, part + suffix, q, n, (alpha + 1) // 2) for part in ("toeplitz", "hankel"))
        return a + b, oracle.integers(oracle.array(x) + oracle.array(y))
    if kind in ("toeplitz", "hankel"):
        values = random_elements(rng, q, 2 * n)
        dense = values[n + i - j] if kind == "toeplitz" else values[i + j]
        if n == 0:
            return getattr(algos, kind)([], field=q), dense
        return getattr(algos, kind)(dense[:, 0], dense[0] if kind == "toeplitz" else dense[-1], field=q), dense
    g, h = random_elements(rng, q, 2, n, alpha)
    dense = oracle.from_stein(g, h)
    if kind == "toeplitz-like":
        return algos.toeplitz_like(g, h, field=q), dense
    if n == 0:
        return algos.hankel_like(g, h, [], field=q), dense
    # For A = B J: Z A - A Z^T = (Z B e) e^T J - G (J Z^T H)^T, with e the last unit vector.
    left = np.column_stack([np.append(0, dense[:-1, -1]), oracle.integers(-oracle.array(g))])
    right = np.column_stack([np.eye(n, 1, dtype=int), np.vstack([h[1:], h[:1] * 0])[::-1]])
    return algos.hankel_like(left, right, dense[:, 0], field=q), dense[:, ::-1]
