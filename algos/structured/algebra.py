"""Sums, products, multiples and powers. They stay structured for as long as their ranks allow."""

from collections.abc import Callable
from functools import reduce
from itertools import product
from typing import Any

import numpy as np

from algos.errors import UnsupportedError
from algos.fields import Field
from algos.kernels import Array, limbs
from algos.structured import sparse, toeplitz, toeplitz_plus_hankel
from algos.structured.base import Structured
from algos.structured.block_matrices import Reordered
from algos.structured.detect import MAX_DENSE_SIZE, Dense, refuse_if_too_large
from algos.structured.generators import Generators
from algos.structured.hankel import HankelLike
from algos.structured.sparse import Sparse
from algos.structured.toeplitz import Toeplitz, ToeplitzLike
from algos.structured.toeplitz_plus_hankel import from_parts, parts

Core = Structured | Dense

_MAX_GENERATOR_WORDS = 1 << 27
_ALWAYS_STRUCTURED_RANK = 32


def _combined(
    x: Core, y: Core, structured: Callable[[Structured, Structured], Core], dense: Callable[[Array, Array], Array]
) -> Core:
    if isinstance(x, Reordered) and isinstance(y, Reordered) and x.block == y.block:
        if isinstance(grid := structured(x.structured, y.structured), Structured):
            return Reordered(grid, x.block)
    elif isinstance(x, Structured) and isinstance(y, Structured):
        return structured(x, y)
    refuse_if_too_large(x.n)
    return Dense(x.field, dense(x.to_dense(), y.to_dense()))


def add(field: Field, x: Core, y: Core) -> Core:
    if isinstance(x, Sparse) and isinstance(y, Sparse):
        rows, columns, values = map(np.concatenate, zip(x.entries, y.entries, strict=True))
        return sparse.from_entries(x.n, rows, columns, field, values)
    return _combined(x, y, toeplitz_plus_hankel.add, field.add)


def _product_of_parts(x: Any, y: Any) -> Structured:
    """Each factor is Toeplitz-like or Hankel-like. A Hankel-like one is B J, and J C is (J C J) J."""
    right = y.reflected if isinstance(y, HankelLike) else y
    both: ToeplitzLike = x.reflected.times(right.flipped) if isinstance(x, HankelLike) else x.times(right)
    return both if isinstance(x, HankelLike) == isinstance(y, HankelLike) else HankelLike(both)


def _structured_product(x: Structured, y: Structured) -> Core:
    n, rank = x.n, sum(max(width, 2) for width in (*x.summands, *y.summands))
    if n <= MAX_DENSE_SIZE and rank > max(n // 4, _ALWAYS_STRUCTURED_RANK):
        return Dense(x.field, x.field.matmul(x.to_dense(), y.to_dense()))
    if rank * n > _MAX_GENERATOR_WORDS:
        raise UnsupportedError(f"this product could have the displacement rank {rank:,}, too much for n = {n:,}")
    pairs = product(filter(None, parts(x)), filter(None, parts(y)))
    return reduce(toeplitz_plus_hankel.add, (_product_of_parts(left, right) for left, right in pairs))


def multiply(field: Field, x: Core, y: Core) -> Core:
    return _combined(x, y, _structured_product, field.matmul)


def _scaled_part(scalar: int, matrix: ToeplitzLike) -> ToeplitzLike:
    field, (left, right) = matrix.field, matrix.generators
    if isinstance(matrix, Toeplitz):
        return Toeplitz(field, field.scale(scalar, matrix.diagonals))
    return toeplitz.from_generators(field, Generators(field.scale(scalar, left), right))


def _scaled_structure(scalar: int, matrix: Structured) -> Structured:
    plain, reflected = parts(matrix)
    return from_parts(
        plain and _scaled_part(scalar, plain), reflected and HankelLike(_scaled_part(scalar, reflected.reflected))
    )


def scale(field: Field, scalar: Array, matrix: Core) -> Core:
    factor = limbs.integer(scalar.item())
    if isinstance(matrix, Structured):
        return _scaled_structure(factor, matrix)
    if isinstance(matrix, Reordered):
        return Reordered(_scaled_structure(factor, matrix.structured), matrix.block)
    if isinstance(matrix, Sparse):
        rows, columns, values = matrix.entries
        return Sparse(field, matrix.n, sparse.merged(field, matrix.n, rows, columns, field.scale(factor, values)))
    return Dense(field, field.scale(factor, matrix.to_dense()))


def power(exponent: int, field: Field, matrix: Core) -> Core:
    if exponent == 0:
        return toeplitz.lower_triangular(field, field.unit_vector(matrix.n, 0)[0])
    result = matrix
    for bit in f"{exponent:b}"[1:]:
        result = multiply(field, result, result)
        result = multiply(field, result, matrix) if bit == "1" else result
    return result
