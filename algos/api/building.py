"""The steps that all constructors share."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from math import lcm, prod
from typing import Any

import numpy as np

from algos.api import foreign
from algos.api.domain import Domain, domain_of
from algos.api.matrix import Matrix
from algos.errors import InputError
from algos.integers import matrix as integer
from algos.integers.matrix import Fractions
from algos.kernels import Array, limbs

MAX_SIZE = 2**21


def read(field: Any, levels: int = 2, **arguments: Any) -> tuple[Domain, int, list[Array]]:
    """Return the domain, a common denominator, and the numerators of each argument."""
    given = [foreign.read(value, name, MAX_SIZE, levels) for name, value in arguments.items()]
    domain = domain_of(field, *given)
    parts = [domain.elements(each) for each in given]
    common = lcm(*(part.denominator for part in parts))
    return domain, common, [times(numerators, common // denominator) for numerators, denominator in parts]


def times(integers: Array, factor: int) -> Array:
    return integers if factor == 1 else integers.astype(object) * factor


def as_vector(values: Array, name: str, length: int | None = None) -> Array:
    # Libraries without vectors give a matrix of one row or one column.
    vector = values.ravel() if values.ndim == 2 and 1 in values.shape else values
    if vector.ndim != 1:
        raise InputError(f"{name} must be a vector, not of shape {vector.shape}")
    if length is not None and len(vector) != length:
        raise InputError(f"{name} has {len(vector)} entries, but the matrix is {length} x {length}")
    return vector


def build(domain: Domain, n: int, recipe: integer.Recipe, row_norm: Callable[..., int], *operands: Fractions) -> Matrix:
    """The denominator of the matrix is that of its one operand, or the product of those of its two generators."""
    numerators = [operand.numerators for operand in operands]
    if n == 0:
        return Matrix(domain, None)
    if domain.order is not None:
        return Matrix(domain, recipe(domain.arithmetic, *numerators))
    denominator = prod(operand.denominator for operand in operands[:2])
    return Matrix(domain, integer.IntegerMatrix(n, recipe, operands, row_norm(*numerators), denominator))


def knowing(matrix: Matrix, **facts: Any) -> Matrix:
    """Add to what is known of a matrix over the integers."""
    core = matrix._core
    return Matrix(matrix._domain, replace(core, **facts)) if isinstance(core, integer.IntegerMatrix) else matrix


def joined(first: Array, second: Array, denominator: int, corner: str) -> Fractions:
    """Join two vectors that share the corner entry, which is the last of one and the first of the other."""
    if len(first) and first[-1] != second[0]:
        values = (Fraction(limbs.integer(numerator), denominator) for numerator in (first[-1], second[0]))
        raise InputError(f"the corner entry is given twice: {corner.format(*values)}")
    return Fractions(np.concatenate([first, second[1:]]), denominator)
