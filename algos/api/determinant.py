"""`determinant`."""

from concurrent.futures import Executor
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from algos import meter
from algos import threads as parallel
from algos.api.constructors import from_dense
from algos.api.matrix import Matrix
from algos.api.numbers import whole_number
from algos.api.solve import MAX_THREADS, on_threads, run
from algos.errors import NotGenericError
from algos.fields import finite_field
from algos.integers.matrix import IntegerMatrix
from algos.integers.remaindering import lift, take_beyond
from algos.kernels import limbs
from algos.methods import registry
from algos.methods.task import Task
from algos.structured import inversion
from algos.structured.base import Structured
from algos.structured.block_matrices import Reordered
from algos.structured.detect import Dense
from algos.structured.sparse import Sparse

_ALWAYS_DENSE = 200


def _over_field(matrix: Structured | Dense) -> int:
    """Eliminate if no zero pivot is likely, and else take the constant term of the characteristic polynomial."""
    field, n = matrix.field, matrix.n
    matrix = matrix.structured if isinstance(matrix, Reordered) else matrix
    if n <= _ALWAYS_DENSE or (isinstance(matrix, Dense) and not isinstance(matrix, Sparse)):
        return int(field.determinant(matrix.to_dense()))
    if isinstance(matrix, Structured) and field.order > 4 * n:
        with suppress(NotGenericError), meter.stage("elimination"):
            return inversion.determinant(matrix, None)
    constant = registry.run(registry.AUTOMATIC, matrix, Task("charpoly", np.random.default_rng(0))).polynomial[:1]
    return limbs.integer((field.negate(constant) if n % 2 else constant)[0])


def _modulo(matrix: IntegerMatrix, prime: int) -> Any:
    """Return the determinant of the matrix times its denominator."""
    return np.array(
        [_over_field(matrix.modulo(finite_field(prime))) * pow(matrix.denominator, matrix.n, prime) % prime]
    )


def determinant(A: Any, threads: int = 1, *, executor: Executor | None = None) -> int | Fraction:
    """Compute the determinant exactly. The answer is always proved.

    Parameters
    ----------
    A : Matrix or array_like
        The matrix. Anything else than a `Matrix` goes through `from_dense`.
    threads : int
        The number of threads.
    executor : concurrent.futures.Executor, optional
        Over the integers, this runs the primes.

    Returns
    -------
    int or Fraction
        The determinant. An element of a finite field is written as an integer, as the entries are.

    Raises
    ------
    InputError
        If an argument is not valid.

    Examples
    --------
    >>> import algos
    >>> determinant(algos.hankel([2, 3, 5], [5, 7, 11]))
    -2
    """
    matrix = A if isinstance(A, Matrix) else from_dense(A)
    core, n = matrix._core, matrix.shape[0]
    if isinstance(core, IntegerMatrix) and core.entries and len(core.entries[2]) < n * n / 16:
        # A sparse matrix may fall into blocks, which the characteristic polynomial finds once for all primes.
        constant: int | Fraction = run(matrix, "charpoly", threads=threads, executor=executor).coefficients[0]
        return -constant if n % 2 else constant
    with parallel.using(whole_number(threads, "threads", 1, MAX_THREADS)):
        if not isinstance(core, IntegerMatrix):
            return _over_field(core) if core else 1
        primes, images = take_beyond(core.primes(), core.coefficient_bound), []
        with meter.stage("primes"):
            follow = meter.follower()
            for image in (executor.map if executor else on_threads)(partial(_modulo, core), primes):
                images.append(image)
                follow(len(images), len(primes))
    value = Fraction(lift(list(zip(primes, images, strict=True)))[0], core.denominator**n)
    return value.numerator if value.denominator == 1 else value
