"""The characteristic and minimal polynomials over the integers, by Chinese remaindering to a proved bound."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from math import isqrt, prod

import flint
import numpy as np

from algos import meter
from algos.errors import NotGenericError
from algos.fields import finite_field
from algos.integers.matrix import IntegerMatrix
from algos.integers.remaindering import lift, take_beyond
from algos.methods import registry
from algos.methods.task import Answer, Task

# A named method may fail at a few unlucky primes. If it fails at these many more than it succeeds, it is the matrix.
_UNLUCKY_PRIMES = 3
# There are fewer than 2^26 primes. Each gets this many more error bits, so that their errors stay below the bound.
_PRIME_BITS = 26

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


def solve(matrix: IntegerMatrix, method: str, task: Task, mapper: Mapper) -> Answer:
    """Return the polynomial of B, the matrix times its denominator.

    `mapper(function, primes)` works like `map`, on threads or on a cluster.

    A coefficient of the characteristic polynomial is a sum of minors, so by Hadamard's inequality it is
    at most (1 + row norm)^n. A candidate f of lower degree is accepted once the primes, modulo each of
    which f(A) = 0, exceed what an entry of f(A) could be.
    """
    if solve_directly := registry.find(method).solve_over_integers:
        return solve_directly(matrix, task)
    images, spectral_norm = _Images(matrix, method, task, mapper), matrix.row_norm * (isqrt(matrix.n) + 1)
    with meter.stage("primes"):
        while True:
            # At first the degree is 0, so one prime goes ahead and finds it.
            while images.extend(
                (1 + (matrix.row_norm if images.degree == matrix.n else spectral_norm)) ** images.degree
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
