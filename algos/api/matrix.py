"""The matrix that users hold."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from algos.api import foreign
from algos.api.domain import Domain
from algos.api.numbers import whole_number
from algos.errors import InputError
from algos.integers import bounds
from algos.integers.matrix import IntegerMatrix, Recipe
from algos.structured import algebra
from algos.structured.base import Structured
from algos.structured.detect import Dense, refuse_if_too_large, structured


class Matrix:
    """A square structured matrix, as `toeplitz`, `from_dense` and the other constructors build it. It never changes.

    `A + B`, `A - B`, `-A`, `c * A`, `A @ B` and `A ** k` stay structured, with displacement ranks that add up.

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
        kind = core.structure if isinstance(core, Structured) else core.description if core else "square"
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

    def _derived(self, recipe: Recipe, bound: Callable[..., tuple[int, int]], *others: "Matrix") -> "Matrix":
        """Apply an operation. Over the integers, `bound` gives the result's row norm and denominator."""
        for other in others:
            self._domain.refuse_other(other._domain)
            if self.shape != other.shape:
                raise InputError(f"cannot combine matrices of shapes {self.shape} and {other.shape}")
        domain = next((each._domain for each in (self, *others) if each._domain.galois), self._domain)
        cores: tuple[Any, ...] = tuple(each._core for each in (self, *others))
        if isinstance(self._core, IntegerMatrix):
            return Matrix(domain, IntegerMatrix(self._core.n, recipe, cores, *bound(*cores)))
        return Matrix(domain, self._core and recipe(self._core.field, *cores))

    def __add__(self, other: "Matrix") -> "Matrix":
        return self._derived(algebra.add, bounds.of_sum, other) if isinstance(other, Matrix) else NotImplemented

    def __sub__(self, other: "Matrix") -> "Matrix":
        return self + -other if isinstance(other, Matrix) else NotImplemented

    def __neg__(self) -> "Matrix":
        return self * (self._domain.arithmetic.characteristic - 1 if self._domain.order else -1)

    def __mul__(self, scalar: Any) -> "Matrix":
        if isinstance(scalar, Matrix):
            raise InputError("* takes a scalar; the product of two matrices is A @ B")
        factor = self._domain.elements(foreign.read([scalar], "the scalar", 1 << 31))
        if factor.numerators.shape != (1,):
            raise InputError("* takes a scalar; the product by a vector is A @ v")
        if isinstance(core := self._core, IntegerMatrix):
            norm, denominator = (
                core.row_norm * abs(int(factor.numerators[0])) + 1,
                core.denominator * factor.denominator,
            )
            return Matrix(self._domain, IntegerMatrix(core.n, algebra.scale, (factor, core), norm, denominator))
        return Matrix(self._domain, core and algebra.scale(core.field, factor.numerators, core))

    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> "Matrix":
        k = whole_number(exponent, "the exponent", 0)
        return self._derived(partial(algebra.power, k), partial(bounds.of_power, k))

    def __matmul__(self, block: Any) -> Any:
        """Return the product by a `Matrix`, by a vector, or by a block with n rows."""
        if isinstance(block, Matrix):
            return self._derived(algebra.multiply, bounds.of_product, block)
        n, (entries, denominator) = self.shape[0], self._domain.elements(foreign.read(block, "the block", 1 << 31))
        if entries.ndim not in (1, 2) or len(entries) != n:
            raise InputError(f"cannot multiply a matrix of shape {self.shape} by a block of shape {entries.shape}")
        if self._core is None or not entries.size:
            return self._domain.exported(entries)
        vectors = np.ascontiguousarray(entries.reshape(n, -1).T)
        return self._domain.exported(
            self._core.apply(vectors).T.reshape(entries.shape), denominator * self._denominator
        )
