"""What experiments need beyond `charpoly` and `minpoly`: bare runs, measurements, and single building blocks."""

from typing import Any

import numpy as np

from algos.api.building import MAX_SIZE
from algos.api.constructors import from_entries
from algos.api.domain import domain_of
from algos.api.foreign import FieldDescription
from algos.api.matrix import Matrix
from algos.api.solve import MAX_BLOCK_SIZE, run
from algos.errors import UnsupportedError
from algos.meter import measure
from algos.methods import registry, work
from algos.methods.description import Method
from algos.structured import inversion
from algos.structured.base import Structured
from algos.structured.block_matrices import Reordered
from algos.structured.detect import MAX_DENSE_SIZE, Dense, structured

__all__ = [
    "BLOCK_METHODS",
    "MAX_BLOCK_SIZE",
    "MAX_DENSE_SIZE",
    "MAX_SIZE",
    "METHODS",
    "Method",
    "cost_features",
    "describe_field",
    "describe_method",
    "determinant",
    "from_entries",
    "inverse",
    "measure",
    "order",
    "run",
    "uncached",
]

METHODS = tuple(registry.METHODS)
BLOCK_METHODS = tuple(name for name, method in registry.METHODS.items() if "m" in method.options)


def describe_field(field: Any) -> FieldDescription:
    """Describe a finite field.

    Parameters
    ----------
    field : int or field of galois or FLINT
        The field, or its order.

    Returns
    -------
    FieldDescription
        Its characteristic, its degree, and the ascending coefficients of its modulus, or None for a prime field.

    Raises
    ------
    InputError
        If no supported field has this order.

    Examples
    --------
    >>> describe_field(8)
    FieldDescription(characteristic=2, degree=3, modulus=(1, 1, 0, 1))
    """
    domain = domain_of(field)
    return FieldDescription(domain.arithmetic.characteristic, domain.arithmetic.degree, domain.modulus)


def describe_method(name: str) -> Method:
    """Return the description of a method.

    Parameters
    ----------
    name : str
        One of `METHODS`.

    Returns
    -------
    Method
        Its description.

    Raises
    ------
    InputError
        If there is no such method.

    Examples
    --------
    >>> describe_method("bsgs").paper
    'Algorithm 1'
    """
    return registry.find(name)


def order(A: Matrix) -> int | None:
    """Return the number of elements in the matrix's field.

    Parameters
    ----------
    A : Matrix
        The matrix.

    Returns
    -------
    int or None
        The order, or None over the integers.

    Examples
    --------
    >>> import algos
    >>> order(algos.toeplitz([1], field=8))
    8
    """
    return A._domain.order


def uncached(A: Matrix) -> Matrix:
    """Copy a matrix without the transforms and generators that earlier calls have left on it.

    Parameters
    ----------
    A : Matrix
        The matrix.

    Returns
    -------
    Matrix
        An equal matrix, on which a timed call pays for all its own work.

    Examples
    --------
    >>> import algos
    >>> uncached(algos.toeplitz([1, 2], field=7)).to_dense().tolist()
    [[1, 2], [2, 1]]
    """
    core = A._core
    if isinstance(core, Structured):
        return Matrix(A._domain, core.over(core.field, lambda entries: entries))
    return Matrix(A._domain, core.without_caches() if isinstance(core, Dense) else core)


def _core(matrix: Matrix) -> Structured:
    if not isinstance(matrix._core, Structured | Dense):
        raise UnsupportedError("this needs a matrix over a finite field, with n >= 1")
    return structured(matrix._core)


def determinant(A: Matrix, seed: Any = None, *, precondition: bool = True) -> int:
    """Compute the determinant over a finite field, by superfast elimination.

    Parameters
    ----------
    A : Matrix
        The matrix.
    seed : int or numpy.random.Generator, optional
        The source of the preconditioner, which decides only the time.
    precondition : bool
        Whether to precondition the matrix when a leading minor is zero.

    Returns
    -------
    int
        The determinant.

    Raises
    ------
    UnsupportedError
        If the matrix is empty or is not over a finite field.
    NotGenericError
        If a leading minor is zero and `precondition` is false.

    Examples
    --------
    >>> import algos
    >>> determinant(algos.toeplitz([2, 1], field=7))
    3
    """
    return inversion.determinant(_core(A), np.random.default_rng(seed) if precondition else None)


def inverse(A: Matrix, seed: Any = None, *, precondition: bool = True) -> Matrix:
    """Compute the inverse over a finite field, by superfast elimination.

    Parameters
    ----------
    A : Matrix
        The matrix.
    seed : int or numpy.random.Generator, optional
        The source of the preconditioner, which decides only the time.
    precondition : bool
        Whether to precondition the matrix when a leading minor is zero.

    Returns
    -------
    Matrix
        The inverse, in the same class.

    Raises
    ------
    UnsupportedError
        If the matrix is empty or is not over a finite field.
    NotGenericError
        If the matrix is singular, or a leading minor is zero and `precondition` is false.

    Examples
    --------
    >>> import algos
    >>> inverse(algos.toeplitz([2, 1], field=7)).to_dense().tolist()
    [[3, 2], [2, 3]]
    """
    found = inversion.inverse(_core(A), np.random.default_rng(seed) if precondition else None)
    return Matrix(A._domain, Reordered(found, A._core.block) if isinstance(A._core, Reordered) else found)


def cost_features(A: Matrix, method: str, m: int, *, stage: str | None = None) -> tuple[str, dict[str, float]]:
    """Return the amounts of work whose prices `charlab tune` fits.

    Parameters
    ----------
    A : Matrix
        The matrix.
    method : str
        The name of a method.
    m : int
        The block size.
    stage : str, optional
        One stage, or "rest" for the work outside the priced stages. Without it all are added up.

    Returns
    -------
    kind : str
        The kind of field, which has its own prices.
    amounts : dict
        The amount of each kind of work.

    Raises
    ------
    UnsupportedError
        If the matrix is empty or is not over a finite field.
    InputError
        If there is no such method.

    Examples
    --------
    >>> import algos
    >>> kind, amounts = cost_features(algos.toeplitz([1, 2], field=7), "dense-krylov", 1)
    >>> kind, amounts["dense-products"]
    ('narrow', 8)
    """
    problem, amounts_of = work.describe(_core(A)), registry.find(method).work
    total: dict[str, float] = {}
    for name, amounts in (amounts_of(problem, m) if amounts_of else {}).items():
        if stage in (None, name):
            total |= {kind: total.get(kind, 0) + amount for kind, amount in amounts.items()}
    return problem.field_kind, total
