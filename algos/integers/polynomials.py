"""The characteristic and minimal polynomials over the integers, by Chinese remaindering to a proved bound."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from math import isqrt, prod
from typing import Any

import flint
import numpy as np

from algos import meter
from algos.errors import NotGenericError
from algos.fields import finite_field
from algos.integers.matrix import Fractions, IntegerMatrix, sparse_row_norm
from algos.integers.remaindering import lift, take_beyond
from algos.kernels import Array
from algos.methods import registry
from algos.methods.task import Answer, Task
from algos.structured import pattern, sparse

# A named method may fail at a few unlucky primes. If it fails at these many more than it succeeds, it is the matrix.
_UNLUCKY_PRIMES = 3
# There are fewer than 2^26 primes. Each gets this many more error bits, so that their errors stay below the bound.
_PRIME_BITS = 26
_LEAST_SPLIT_SIZE = 33

Mapper = Callable[[Callable[[int], Answer | NotGenericError], Sequence[int]], Iterable[Answer | NotGenericError]]


def _modulo(matrix: IntegerMatrix, method: str, task: Task, seed: int, prime: int) -> Answer | NotGenericError:
    try:
        own_task = replace(task, rng=np.random.default_rng([seed, prime]))
        answer = registry.run(registry.find(method), matrix.modulo(finite_field(prime)), own_task)
    except NotGenericError as error:
        return error
    if matrix.denominator == 1:
        return answer
    scale = matrix.denominator % prime
    descending = [int(c) * pow(scale, k, prime) % prime for k, c in enumerate(answer.polynomial[::-1])]
    return replace(answer, polynomial=np.array(descending[::-1]))


class _Images:
    """The polynomials of highest degree so far. Modulo an unlucky prime a minimal polynomial has a lower one."""

    def __init__(self, matrix: IntegerMatrix, method: str, task: Task, mapper: Mapper) -> None:
        each = replace(task, error_bits=task.error_bits and task.error_bits + _PRIME_BITS)
        self._at_prime = partial(_modulo, matrix, method, each, int(task.rng.integers(2**63)))
        self._mapper, self._primes, self._failures = mapper, matrix.primes(), 0
        self.answers: dict[int, Answer] = {}
        self.degree = 0

    def extend(self, bound: int) -> bool:
        """Try the primes that are still needed to determine integers up to `bound`. False if none is."""
        batch = take_beyond(self._primes, bound, prod(self.answers))
        total, follow = len(self.answers) + len(batch), meter.follower()
        for prime, outcome in zip(batch, self._mapper(self._at_prime, batch), strict=True):
            if isinstance(outcome, NotGenericError):
                self._failures += 1
                if self._failures >= len(self.answers) + _UNLUCKY_PRIMES:
                    raise outcome
            elif len(outcome.polynomial) - 1 > self.degree:
                self.degree, self.answers = len(outcome.polynomial) - 1, {prime: outcome}
            elif len(outcome.polynomial) - 1 == self.degree:
                self.answers[prime] = outcome
            follow(len(self.answers), total)
        return bool(batch)


def _by_blocks(matrix: IntegerMatrix, task: Task, mapper: Mapper) -> Array | None:
    """Split the matrix once, and not for each prime. A small block also needs fewer primes."""
    if matrix.n < _LEAST_SPLIT_SIZE or not (found := matrix.entries and pattern.components(matrix.n, matrix.entries)):
        return None
    factors: list[Any] = []
    for size, (rows, columns, values), count in found.blocks:
        recipe, norm = partial(sparse.from_entries, size, rows, columns), sparse_row_norm(rows, columns, values)
        block = IntegerMatrix(size, recipe, (Fractions(values, 1),), norm)
        polynomial = (
            [-sum(values.tolist()), 1]
            if size == 1
            else solve(block, "auto", replace(task, m=None, bare=False), mapper).polynomial.tolist()
        )
        factors.append(flint.fmpz_poly(polynomial) ** count)
    while len(factors) > 1:
        factors = [prod(factors[k : k + 2]) for k in range(0, len(factors), 2)]
    return np.array([int(coefficient) for coefficient in factors[0].coeffs()], object)


def solve(matrix: IntegerMatrix, method: str, task: Task, mapper: Mapper) -> Answer:
    """Return the polynomial of B, the matrix times its denominator.

    `mapper(function, primes)` works like `map`, on threads or on a cluster.

    A candidate f of degree below n is accepted once the primes, modulo each of which f(A) = 0, exceed what an entry of
    f(A) could be.
    """
    described = registry.find(method)
    if described.solve_over_integers:
        return described.solve_over_integers(matrix, task)
    splitting = next((each for each in (described, *described.delegates) if each.splits), None)
    if splitting and task.target == "charpoly" and (product := _by_blocks(matrix, task, mapper)) is not None:
        return Answer(product, route=(splitting.name,))
    images, spectral_norm = _Images(matrix, method, task, mapper), matrix.row_norm * (isqrt(matrix.n) + 1)
    with meter.stage("primes"):
        while True:
            # At first the degree is 0, so one prime goes ahead and finds it.
            while images.extend(
                matrix.coefficient_bound if images.degree == matrix.n else (1 + spectral_norm) ** images.degree
            ):
                pass
            polynomial = lift([(prime, answer.polynomial) for prime, answer in images.answers.items()])
            if images.degree == matrix.n:
                break
            entry_bound = flint.fmpz_poly([abs(coefficient) for coefficient in polynomial])(spectral_norm)
            if not images.extend(int(entry_bound)):
                break
    error = sum(answer.error_bound for answer in images.answers.values())
    return replace(next(iter(images.answers.values())), polynomial=polynomial, error_bound=min(error, 1.0))
