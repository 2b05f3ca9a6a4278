"""What experiments need beyond `charpoly` and `minpoly`: bare runs, measurements, and single building blocks."""

from typing import Any, NamedTuple

import numpy as np

from algos.api.constructors import MAX_SIZE
from algos.api.domain import domain_of
from algos.api.matrix import Matrix
from algos.api.solve import MAX_BLOCK_SIZE, run
from algos.errors import UnsupportedError
from algos.meter import measure
from algos.methods import costs, registry
from algos.methods.dense import MAX_DENSE_SIZE
from algos.structured import inversion
from algos.structured.base import Structured
from algos.structured.detect import Dense, structured

__all__ = [
    "BLOCK_METHODS",
    "MAX_BLOCK_SIZE",
    "MAX_DENSE_SIZE",
    "MAX_SIZE",
    "METHODS",
    "cost_features",
    "describe_field",
    "determinant",
    "inverse",
    "measure",
    "order",
    "run",
    "uncached",
]

METHODS = tuple(registry.METHODS)
BLOCK_METHODS = tuple(name for name, method in registry.METHODS.items() if method.takes_block_size)


class FieldDescription(NamedTuple):
    characteristic: int
    degree: int
    modulus: tuple[int, ...] | None  # ascending; None for a prime field


def describe_field(field: Any) -> FieldDescription:
    """Raises `InputError` for an order that no supported field has."""
    domain = domain_of(field)
    return FieldDescription(domain.arithmetic.characteristic, domain.arithmetic.degree, domain.modulus)


def order(A: Matrix) -> int | None:
    """Of the matrix's field; None over the integers."""
    return A._domain.order


def uncached(A: Matrix) -> Matrix:
    """The same matrix, without the transforms and generators that earlier calls have left on it."""
    core = A._core
    if isinstance(core, Structured):
        return Matrix(A._domain, core.over(core.field, lambda entries: entries))
    return Matrix(A._domain, Dense(core.field, core.to_dense()) if isinstance(core, Dense) else core)


def _core(matrix: Matrix) -> Structured:
    if not isinstance(matrix._core, Structured | Dense):
        raise UnsupportedError("this needs a matrix over a finite field, with n >= 1")
    return structured(matrix._core)


def determinant(A: Matrix, seed: Any = None, *, precondition: bool = True) -> int:
    """By superfast elimination. Without preconditioning, a zero leading minor may raise `NotGenericError`."""
    return inversion.determinant(_core(A), np.random.default_rng(seed) if precondition else None)


def inverse(A: Matrix, seed: Any = None, *, precondition: bool = True) -> Matrix:
    """Raises `NotGenericError` if it is singular or, without preconditioning, has a zero leading minor."""
    return Matrix(A._domain, inversion.inverse(_core(A), np.random.default_rng(seed) if precondition else None))


def cost_features(A: Matrix, method: str, m: int) -> tuple[str, dict[str, float]]:
    """The kind of field, and the amounts of work whose prices `charlab tune` fits."""
    problem = costs.describe(_core(A))
    return problem.field_kind, costs.features(method, problem, m)
