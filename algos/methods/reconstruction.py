"""From the series V^T (I - xA)^-1 W to a polynomial: the second half of every block method."""

from collections.abc import Callable
from typing import NamedTuple

from algos import meter, theory
from algos.errors import NotGenericError
from algos.fields import Field
from algos.kernels import Array
from algos.methods import checks
from algos.methods.task import Answer, Task
from algos.polymat.arithmetic import monic, resize
from algos.polymat.determinant import determinant
from algos.polymat.generator import Generator, minimal_generator
from algos.polymat.invariant import largest_invariant_factor
from algos.structured.base import Structured

# Each further term makes a chance failure about q times rarer. They are added until it is below this.
_CHANCE_OF_RETRY = 2**-10
_RETRY_TERMS = 16
_RANDOM_ATTEMPTS = 4


class Series(NamedTuple):
    coefficients: Array  # an m x m polynomial matrix
    # The columns of V as rows, or None for the first m unit vectors.
    left: Array | None


def reconstruct(matrix: Structured, task: Task, m: int, expand: Callable[[int], Series]) -> Answer:
    """`expand(terms)` computes the series, with new projections each time if they are random."""
    field, n = matrix.field, matrix.n
    extra = task.extra_terms
    if extra is None:
        extra = 0 if task.bare else next(k for k in range(64) if field.order ** -(k + 1) <= _CHANCE_OF_RETRY)
    attempt = 0
    while True:
        attempt, terms = attempt + 1, theory.series_terms(n, m) + extra
        series = expand(terms)
        with meter.stage("basis"):
            generator = minimal_generator(field, series.coefficients)
        parameters = {"m": m, "terms": terms}
        if generator.is_certified(n):
            return Answer(_certified_polynomial(field, generator, task), 0.0, parameters)
        if task.target == "minpoly" and (unproved := _unproved_minpoly(matrix, generator, series, task)):
            return Answer(*unproved, parameters)
        # A few more terms, or luck, can make up only a small loss of degree.
        attempts = 2 if series.left is None else _RANDOM_ATTEMPTS
        if task.bare or attempt == attempts or n - generator.degree > m * _RETRY_TERMS // 2:
            raise _failure(generator, n, m, terms)
        extra += _RETRY_TERMS


def _certified_polynomial(field: Field, generator: Generator, task: Task) -> Array:
    if task.target == "minpoly":
        with meter.stage("invariant"):
            return largest_invariant_factor(field, generator)
    with meter.stage("determinant"):
        return monic(field, resize(determinant(field, generator.denominator), generator.degree + 1)[::-1])


def _unproved_minpoly(
    matrix: Structured, generator: Generator, series: Series, task: Task
) -> tuple[Array, float] | None:
    """The largest invariant factor and its error bound, unless it is seen not to be the minimal polynomial."""
    field = matrix.field
    if task.error_bits is None or not field.determinant(generator.denominator[:, :, 0]):
        return None
    with meter.stage("invariant"):
        candidate = largest_invariant_factor(field, generator)
    if task.bare:
        return candidate, 1.0
    with meter.stage("check"):
        if not _generates_whole_sequence(matrix, generator, series):
            return None
        if checks.survivor(matrix, candidate, task.rng, task.error_bits) is not None:
            return None
    return candidate, checks.error_bound(matrix, task.error_bits)


def _generates_whole_sequence(matrix: Structured, generator: Generator, series: Series) -> bool:
    """If so, its invariant factors divide the minimal polynomial. Either test is a proof."""
    field, recurrence = matrix.field, generator.recurrence()
    if series.coefficients.shape[-1] >= matrix.n + generator.degrees.max():
        return True
    total = field.zeros(len(recurrence), matrix.n)
    matrix.transposed.expect(len(recurrence) * recurrence.shape[-1])
    for k in reversed(range(recurrence.shape[-1])):
        coefficient = recurrence[:, :, k]
        term = resize(coefficient, matrix.n) if series.left is None else field.matmul(coefficient, series.left)
        total = field.add(matrix.transposed.apply(total), term)
    return not total.any()


def _failure(generator: Generator, n: int, m: int, terms: int) -> NotGenericError:
    if generator.degree < n:
        message = f"with m = {m} and {terms} terms, the projected series shows degree {generator.degree} of {n}"
        return NotGenericError(message, "low-degree")
    return NotGenericError(f"with m = {m}, {terms} terms do not single out the denominator", "no-gap")
