"""The matrix that users hold."""

from math import lcm
from typing import Any

import numpy as np

from algos.api import foreign
from algos.api.domain import Domain
from algos.errors import InputError
from algos.fields import Field
from algos.integers.matrix import IntegerMatrix
from algos.methods.dense import refuse_if_too_large
from algos.structured import toeplitz_plus_hankel
from algos.structured.base import Structured
from algos.structured.detect import Dense, structured


class Matrix:
    """A square structured matrix, as `toeplitz`, `from_dense` and the other constructors build it. It never changes.

    Examples
    --------
    >>> import algos
    >>> A = algos.toeplitz([1, 2, 3], field=7) + algos.hankel([1, 0, 0], field=7)
    >>> A
    <3x3 toeplitz+hankel-like matrix over GF(7)>
    >>> (A @ [1, 1, 1]).tolist()
    [0, 5, 6]
    """

    # This makes numpy refuse `array @ matrix` and `array + matrix`, and not try them entry by entry.
    __array_ufunc__ = None

    def __init__(self, domain: Domain, core: Structured | Dense | IntegerMatrix | None) -> None:
        self._domain, self._core = domain, core  # the core of the 0 x 0 matrix is None

    def __repr__(self) -> str:
        core, domain = self._core, "the rationals" if self._denominator > 1 else self._domain
        if isinstance(core, IntegerMatrix):
            core = next(core.images(1))
        kind = core.structure if isinstance(core, Structured) else "unstructured" if core else "square"
        return f"<{self.shape[0]}x{self.shape[1]} {kind} matrix over {domain}>"

    @property
    def _denominator(self) -> int:
        return self._core.denominator if isinstance(self._core, IntegerMatrix) else 1

    @property
    def shape(self) -> tuple[int, int]:
        """Return (n, n)."""
        n = self._core.n if self._core else 0
        return n, n

    def _classify(self) -> tuple[str, int]:
        if self._core is None:
            return "toeplitz-like", 0
        if isinstance(self._core, IntegerMatrix):
            return self._core.classify()
        core = structured(self._core)
        return core.structure, core.displacement.rank

    @property
    def structure(self) -> str:
        """Return the class: "toeplitz-like", "hankel-like" or "toeplitz+hankel-like"."""
        return self._classify()[0]

    @property
    def displacement_rank(self) -> int:
        """Return the true rank of the displacement, under the operator of the class."""
        return self._classify()[1]

    @property
    def T(self) -> "Matrix":
        """Return the transpose."""
        return Matrix(self._domain, self._core and self._core.transposed)

    def to_dense(self) -> Any:
        """Return all the entries.

        Returns
        -------
        numpy.ndarray
            A new array. It is a galois array if the field came from galois, and holds Python integers or
            fractions if there is no field.

        Raises
        ------
        UnsupportedError
            If n is above the limit for dense matrices.

        Examples
        --------
        >>> import algos
        >>> algos.toeplitz([1, 2]).to_dense().tolist()
        [[1, 2], [2, 1]]
        """
        refuse_if_too_large(self.shape[0])
        return self._domain.exported(
            self._core.to_dense() if self._core else np.zeros((0, 0), np.int64), self._denominator
        )

    def __add__(self, other: "Matrix") -> "Matrix":
        if not isinstance(other, Matrix):
            return NotImplemented
        self._domain.refuse_other(other._domain)
        if self.shape != other.shape:
            raise InputError(f"cannot add matrices of shapes {self.shape} and {other.shape}")
        domain = self._domain if self._domain.galois else other._domain
        x, y = self._core, other._core
        if x is None or y is None:
            return Matrix(domain, None)
        if isinstance(x, IntegerMatrix) or isinstance(y, IntegerMatrix):
            assert isinstance(x, IntegerMatrix) and isinstance(y, IntegerMatrix)
            common = lcm(x.denominator, y.denominator)
            row_norm = sum(term.row_norm * (common // term.denominator) for term in (x, y))
            return Matrix(domain, IntegerMatrix(x.n, _sum, (x, y), row_norm, common))
        return Matrix(domain, _sum(x.field, x, y))

    def __matmul__(self, block: Any) -> Any:
        """Return the product by a vector, or by a block with n rows."""
        if isinstance(block, Matrix):
            raise InputError("the right side of @ must be a vector or a dense block; use B.to_dense()")
        n, (entries, denominator) = self.shape[0], self._domain.elements(foreign.read(block, "the block", 1 << 31))
        if entries.ndim not in (1, 2) or len(entries) != n:
            raise InputError(f"cannot multiply a matrix of shape {self.shape} by a block of shape {entries.shape}")
        if self._core is None or not entries.size:
            return self._domain.exported(entries)
        vectors = np.ascontiguousarray(entries.reshape(n, -1).T)
        return self._domain.exported(
            self._core.apply(vectors).T.reshape(entries.shape), denominator * self._denominator
        )


def _sum(field: Field, x: Structured | Dense, y: Structured | Dense) -> Structured | Dense:
    if isinstance(x, Dense) or isinstance(y, Dense):
        return Dense(field, field.add(x.to_dense(), y.to_dense()))
    return toeplitz_plus_hankel.add(x, y)
