"""The dense baselines on this package's kernels. Both are deterministic and take any matrix."""

import numpy as np

from algos import meter
from algos.errors import UnsupportedError
from algos.fields import Field
from algos.kernels import Array, dense
from algos.methods.task import Answer, Task
from algos.polymat.arithmetic import scalar_product
from algos.structured.base import Structured
from algos.structured.detect import Dense

MAX_DENSE_SIZE = 2**14


def refuse_if_too_large(n: int) -> None:
    if n > MAX_DENSE_SIZE:
        raise UnsupportedError(f"a dense matrix is limited to n = {MAX_DENSE_SIZE:,}, and this has n = {n:,}")


def entries(matrix: Structured | Dense) -> Array:
    refuse_if_too_large(matrix.n)
    with meter.stage("expansion"):
        return matrix.to_dense()


def _extend(field: Field, matrix: Array, vector: Array, basis: Array, pivots: Array, rank: int) -> Array:
    polynomial, work = dense.extend_krylov_basis(field.ring, matrix, vector, basis, pivots, rank)
    meter.count(work)
    return polynomial


def _minimal_polynomial(field: Field, matrix: Array, generators: Array) -> Array:
    """The least common multiple of the minimal polynomials of vectors whose Krylov spaces span everything."""
    result, basis, pivots = np.ones(1, field.dtype), np.empty_like(matrix), np.empty(len(matrix), np.int64)
    while len(generators) and len(result) <= len(matrix):
        factor = _extend(field, matrix, generators[0], basis, pivots, 0)
        result, rest = scalar_product(field, result, factor), generators[1:]
        images = rest
        for coefficient in factor[-2::-1] if len(rest) else ():
            images = field.add(field.inner_products(images, matrix), field.scale(coefficient, rest))
        generators = images[images.any(axis=1)]
    return result


def hessenberg(matrix: Structured | Dense, task: Task) -> Answer:
    field, reduced = matrix.field, entries(matrix)
    with meter.stage("elimination"):
        meter.count(dense.to_hessenberg(field.ring, reduced))
        # Each zero below the diagonal starts a new Krylov space.
        starts = np.flatnonzero(np.append(0, reduced.diagonal(-1)) == 0)
        if task.target == "minpoly" and len(starts) > 1:
            return Answer(_minimal_polynomial(field, reduced, np.eye(matrix.n, dtype=field.dtype)[starts[::-1]]))
        charpoly, work = dense.hessenberg_charpoly(field.ring, reduced)
        meter.count(work)
    return Answer(charpoly)


def krylov(matrix: Structured | Dense, task: Task) -> Answer:
    """LU-Krylov: the product of the minimal polynomials of vectors, each modulo the Krylov spaces before it."""
    field, n, array = matrix.field, matrix.n, entries(matrix)
    basis, pivots = np.empty_like(array), np.empty(n, np.int64)
    charpoly, starts, outside = np.ones(1, field.dtype), [], np.ones(n, bool)
    with meter.stage("elimination"):
        while (rank := len(charpoly) - 1) < n:
            outside[pivots[:rank]] = False
            starts.append(field.unit_vector(n, int(outside.argmax()))[0])
            factor = _extend(field, array, starts[-1], basis, pivots, rank)
            charpoly = scalar_product(field, charpoly, factor) if rank else factor
        if task.target == "minpoly" and len(starts) > 1:
            return Answer(_minimal_polynomial(field, array, np.array(starts[::-1])))
    return Answer(charpoly)
