"""Matrices with few distinct eigenvalues, from a short recurrence on a few vectors.

Let O A - A O = G H^T, let f(A) send e_0 and G to zero, and let K be their Krylov space. The spaces
K + O K + ... + O^j K are invariant and fill everything, and f(A) maps each into the one before. So every irreducible
factor of the characteristic polynomial divides f, and a few traces give the multiplicities.
"""

import numpy as np

from algos import meter
from algos.errors import NotGenericError
from algos.fields import Field
from algos.kernels import Array, limbs
from algos.methods.description import Bound, Method
from algos.methods.task import Answer, Task
from algos.polymat.arithmetic import product_of_powers, resize, scalar_product
from algos.polymat.factors import from_flint, to_flint
from algos.structured.base import Structured
from algos.structured.generators import Generators
from algos.structured.traces import power_sums

_MAX_WORDS = 1 << 27
_MAX_DEGREE = 512
_LEAST_PRODUCTS = 3


def _starts(matrix: Structured) -> Array:
    starts = np.concatenate([matrix.field.unit_vector(matrix.n, 0), matrix.commutator.left])
    return starts[matrix.field.row_basis(starts)[0]]


def _recurrence(matrix: Structured, vectors: Array, most: float = _MAX_DEGREE) -> Array | None:
    """Return the minimal polynomial of the vectors together, unless its degree is above `most`."""
    field, most = matrix.field, min(most, _MAX_DEGREE, _MAX_WORDS // vectors.size)
    krylov = [vectors]
    while len(krylov) <= most:
        for _ in range(int(min(len(krylov) // 2 + 3, most + 1 - len(krylov)))):
            krylov.append(matrix.apply(krylov[-1]))
        indices, coordinates = field.row_basis(np.reshape(krylov, (len(krylov), -1)))
        if len(indices) < len(krylov):
            return np.append(field.negate(coordinates[len(indices)]), field.one)
    return None


def _short_recurrence(matrix: Structured, vectors: Array) -> Array:
    with meter.stage("recurrence"):
        if (found := _recurrence(matrix, vectors)) is None:
            raise NotGenericError("the matrix satisfies no short recurrence", "high-degree")
    return found


def _annihilates(matrix: Structured, f: Array) -> bool:
    """Tell whether f(A) = 0, given that f(A) e_0 = 0. Its commutator is the sum of the f_(i+j+1) A^i G H^T A^j."""
    field, degree, (g, h) = matrix.field, len(f) - 1, matrix.commutator
    left, right = [g], [h]
    for coefficient in f[-2:0:-1]:
        left.append(matrix.apply(left[-1]))
        right.append(field.add(matrix.transposed.apply(right[-1]), field.scale(coefficient, h)))
    return not len(g) or not Generators(np.concatenate(left), np.concatenate(right[degree::-1])).compressed(field).rank


def _multiplicities(field: Field, n: int, factors: list[Array], sums: Array) -> list[int]:
    """Return the multiplicity of each factor modulo p, from tr A, tr A^2, ...

    The traces are the expansion of the sum of the m_i f_i' / f_i.
    """
    radical = product_of_powers(field, [(factor, 1) for factor in factors])
    traces = np.append(field.integers(np.array([n])), sums)
    numerator = to_flint(field, scalar_product(field, radical[::-1], traces, len(radical) - 1)[::-1])
    slope, found = to_flint(field, radical).derivative(), []
    for factor in (to_flint(field, factor) for factor in factors):
        unit = from_flint(field, slope % factor)
        multiple = resize(from_flint(field, numerator % factor), len(unit))
        found.append(limbs.integer(field.scale(field.invert(unit[-1]), multiple[-1:])[0]))
    return found


def _characteristic(matrix: Structured, f: Array) -> Array:
    field, n, p = matrix.field, matrix.n, matrix.field.characteristic
    factors = [from_flint(field, factor) for factor, _ in to_flint(field, f).factor()[1]]
    degrees = [len(factor) - 1 for factor in factors]
    with meter.stage("traces"):
        exponents = [n // degrees[0]]
        if len(factors) > 1:
            exponents = [each or p for each in _multiplicities(field, n, factors, power_sums(matrix, sum(degrees) - 1))]
    if np.dot(np.array(degrees, object), exponents) != n:
        raise NotGenericError(f"the traces give the multiplicities only modulo {p}", "small-characteristic")
    with meter.stage("product"):
        return product_of_powers(field, list(zip(factors, exponents, strict=True)))


def solve(matrix: Structured, task: Task) -> Answer:
    field, starts = matrix.field, _starts(matrix)
    if task.target == "charpoly":
        return Answer(_characteristic(matrix, _short_recurrence(matrix, starts)))
    while True:
        # The minimal polynomial can have higher powers of the factors, which a random vector shows.
        starts = np.concatenate([starts, field.random(task.rng, 1, matrix.n)])
        f = _short_recurrence(matrix, starts)
        with meter.stage("check"):
            if _annihilates(matrix, f):
                return Answer(f)


def look(matrix: Structured, task: Task, products: float) -> bool:
    if products < _LEAST_PRODUCTS or not isinstance(matrix, Structured):
        return False
    field, starts = matrix.field, np.concatenate([matrix.field.unit_vector(matrix.n, 0), matrix.commutator.left])
    vector = field.matmul(field.random(task.rng, 1, len(starts)), starts)
    return _recurrence(matrix, vector, int(products)) is not None


METHOD = Method(
    name="few-eigenvalues",
    title="Few eigenvalues",
    summary="It finds the factors from a short recurrence on the generators, and their multiplicities from traces.",
    solve=solve,
    stages=lambda structure, omega: dict.fromkeys(
        ("recurrence", "traces", "check", "product"), Bound(n=1, alpha=2, logs=1)
    ),
    logs=1,
    look=look,
)
