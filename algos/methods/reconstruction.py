"""From the series V^T (I - xA)^-1 W to a polynomial: the second half of every block method."""

from collections.abc import Callable
from math import log2
from typing import NamedTuple

from algos import meter
from algos.errors import NotGenericError
from algos.fields import Field
from algos.kernels import Array
from algos.kernels.limbs import support
from algos.methods import checks
from algos.methods.description import Bound
from algos.methods.task import Answer, Task
from algos.methods.work import REST, Problem, Work
from algos.polymat.arithmetic import monic, resize
from algos.polymat.denominator import Denominator, minimal_denominator
from algos.polymat.determinant import MAX_EVALUATED_SIZE, MAX_EXPANDED_SIZE, determinant
from algos.polymat.invariant import largest_invariant_factor
from algos.structured.base import Structured

# Each further term makes a chance failure about q times rarer. They are added until it is below this.
_CHANCE_OF_RETRY = 2**-10
_RETRY_TERMS = 16
_RANDOM_ATTEMPTS = 4
_LEAF_ORDER = 30
# Random projections are at least this wide, so that they see matrices with a few invariant factors.
LEAST_RANDOM_BLOCK_SIZE = 4


class ProjectedSeries(NamedTuple):
    """The m x m series V^T (I - xA)^-1 W, which is `coefficients` times the inverse of `divisor` if there is one."""

    coefficients: Array
    # This returns the columns of V, as rows.
    left: Callable[[], Array]
    is_random: bool = False
    divisor: Array | None = None


def series_terms(n: int, m: int) -> int:
    """Return the paper's length of the series, 2 ceil(n/m) + 1."""
    return 2 * -(-n // m) + 1


def reconstruct(
    matrix: Structured, task: Task, expand: Callable[[int], ProjectedSeries], gain: int | None = None
) -> Answer:
    """Find the polynomial from the series that `expand(terms)` computes. Random projections are new in each call.

    Each power of A adds `gain` dimensions to the Krylov spaces of the projections. The default is all m of them.
    """
    field, n, m = matrix.field, matrix.n, task.block_size
    extra = task.extra_terms
    if extra is None:
        extra = 0 if task.bare else next(k for k in range(64) if field.order ** (k + 1) >= 1 / _CHANCE_OF_RETRY)
    attempt = 0
    while True:
        attempt, terms = attempt + 1, series_terms(n, gain or m) + extra
        series = expand(terms)
        with meter.stage("basis"):
            denominator = minimal_denominator(field, series.coefficients, series.divisor)
        parameters = {"m": m, "terms": terms}
        if task.target == "charpoly" and not task.certificate:
            if not _has_degree(field, denominator, n):
                raise NotGenericError(f"with m = {m}, the denominator does not have degree {n}", "low-degree")
            return Answer(_polynomial(field, denominator, task), 1.0, parameters)
        if task.certificate and denominator.is_certified(n):
            return Answer(_polynomial(field, denominator, task), 0.0, parameters)
        if task.target == "minpoly" and (unproved := _unproved_minpoly(matrix, denominator, series, task)):
            return Answer(*unproved, parameters)
        # Retry only if the degree is close to n: more terms cannot recover a large shortfall.
        attempts = _RANDOM_ATTEMPTS if series.is_random else 2
        if task.bare or attempt == attempts or n - denominator.degree > m * _RETRY_TERMS // 2:
            raise _failure(denominator, n, m, terms)
        extra += _RETRY_TERMS


def _has_degree(field: Field, denominator: Denominator, n: int) -> bool:
    """Tell whether the determinant of the recurrence has degree n. Its leading coefficient is det C(0)."""
    return denominator.degree == n and bool(field.determinant(denominator.matrix[:, :, 0]))


def _polynomial(field: Field, denominator: Denominator, task: Task) -> Array:
    if task.target == "minpoly":
        with meter.stage("invariant"):
            return largest_invariant_factor(field, denominator)
    with meter.stage("determinant"):
        return monic(field, resize(determinant(field, denominator.matrix), denominator.degree + 1)[::-1])


def _unproved_minpoly(
    matrix: Structured, denominator: Denominator, series: ProjectedSeries, task: Task
) -> tuple[Array, float] | None:
    """Return the largest invariant factor and its error bound, unless it is seen not to be the minimal polynomial."""
    field = matrix.field
    if task.error_bits is None or not field.determinant(denominator.matrix[:, :, 0]):
        return None
    with meter.stage("invariant"):
        candidate = largest_invariant_factor(field, denominator)
    if task.bare:
        return candidate, 1.0
    with meter.stage("check"):
        if not _generates_whole_sequence(matrix, denominator, series):
            return None
        if checks.nonzero_image(matrix, candidate, task.rng, task.error_bits) is not None:
            return None
    return candidate, checks.error_bound(matrix, task.error_bits)


def _generates_whole_sequence(matrix: Structured, denominator: Denominator, series: ProjectedSeries) -> bool:
    """Tell whether the recurrence holds for the whole sequence, and not only for its known terms.

    If it does, its invariant factors divide the minimal polynomial. Each of the two tests is a proof.
    """
    field, recurrence = matrix.field, denominator.recurrence()
    if series.coefficients.shape[-1] >= matrix.n + denominator.degrees.max():
        return True
    total, left = field.zeros(len(recurrence), matrix.n), series.left()
    matrix.transposed.expect(len(recurrence) * recurrence.shape[-1])
    for k in reversed(range(recurrence.shape[-1])):
        total = field.add(matrix.transposed.apply(total), field.matmul(recurrence[:, :, k], left))
    return not support(total).any()


def _failure(denominator: Denominator, n: int, m: int, terms: int) -> NotGenericError:
    if denominator.degree < n:
        message = f"with m = {m} and {terms} terms, the projected series shows degree {denominator.degree} of {n}"
        return NotGenericError(message, "low-degree")
    return NotGenericError(f"with m = {m}, {terms} terms do not single out the denominator", "no-gap")


def stages(omega: float) -> dict[str, Bound]:
    """Return the bounds on the stages of `reconstruct`."""
    return {
        "basis": Bound(n=1, m=omega - 1, logs=2),
        "determinant": Bound(n=1, m=omega - 1, logs=2),
        "invariant": Bound(n=1, m=omega - 1, logs=2),
    }


def work(problem: Problem, m: int, gain: int | None = None) -> Work:
    """Return the work of `reconstruct`."""
    terms = series_terms(problem.n, gain or m)
    levels = max(log2(terms / _LEAF_ORDER), 0)
    is_evaluated = problem.field_kind == "own-roots" and m <= MAX_EVALUATED_SIZE
    is_expanded = not is_evaluated and m <= MAX_EXPANDED_SIZE
    return {
        REST: {"block-start": 1},
        "basis": {
            "basis-steps": terms,
            "basis-pivots": terms * m * m * problem.product_cost,
            "basis-leaves": terms * m**3 * problem.product_cost * min(terms / _LEAF_ORDER, 1),
            "basis-transforms": terms * m * m * levels * problem.channels,
            "basis-products": terms * m**3 * levels * problem.channels,
        },
        "determinant": {
            "determinant-points": problem.n * m**3 if is_evaluated else 0,
            "determinant-minors": problem.n * 2**m * problem.channels if is_expanded else 0,
            "determinant-kernels": 0
            if is_evaluated or is_expanded
            else problem.n * m * m * log2(terms) * problem.channels,
        },
    }


def memory(problem: Problem, m: int, gain: int | None = None) -> float:
    """Return the peak bytes of `reconstruct`. Most are the spectra of the basis's largest products."""
    words = series_terms(problem.n, gain or m) * m * m
    return words * (12 * problem.channels * 4 + 2 * problem.word_bytes)
