"""`charpoly` and `minpoly`."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from algos import meter, theory
from algos import threads as parallel
from algos.api.constructors import from_dense
from algos.api.matrix import Matrix
from algos.api.numbers import whole_number
from algos.api.result import Result
from algos.errors import InputError, NotGenericError
from algos.integers import polynomials
from algos.integers.matrix import IntegerMatrix
from algos.kernels import limbs
from algos.methods import registry
from algos.methods.description import Method
from algos.methods.task import Answer, Target, Task

MAX_THREADS = 1024
# However short the series, its basis takes a few hundred times m^2 words.
MAX_BLOCK_SIZE = 2048
_PRIMES_PER_THREAD = 4


def on_threads(function: Callable[[int], Any], primes: Sequence[int]) -> Iterator[Any]:
    step = _PRIMES_PER_THREAD * parallel.available()
    for start in range(0, len(primes), step):
        yield from parallel.each(function, primes[start : start + step])


def _block_size(matrix: Matrix, method: Method, m: Any) -> int | None:
    n = matrix.shape[0]
    if m is None or (isinstance(m, str) and m == "auto"):
        return None
    if "m" not in method.options:
        raise InputError(f"{method.name} has no block size m")
    if isinstance(m, str) and m == "paper":
        if not method.paper:
            raise InputError(f"the paper chooses no m for {method.name}")
        m = theory.block_size(method.name, matrix.structure, max(n, 1), matrix.displacement_rank)
    return whole_number(m, "m", 1, min(n, MAX_BLOCK_SIZE) if n else None)


def _refuse_foreign_options(method: Method, **options: Any) -> None:
    foreign = [name for name, value in options.items() if value is not None and name not in method.options]
    if foreign:
        owners = ", ".join(other.name for other in registry.METHODS.values() if foreign[0] in other.options)
        raise InputError(f"{foreign[0]} is one of the options of {owners}, not of {method.name}")


def _steps(n: int, m: Any, r: Any, s: Any) -> tuple[int | Literal["paper"] | None, int | None]:
    """Return r and s. Unless they are given, the paper's m comes with the paper's r."""
    rule, most = r if isinstance(r, str) else None, 2 * n + 64
    giant = None if s is None else whole_number(s, "s", 1, most)
    if rule == "paper" or (isinstance(m, str) and m == "paper" and r is None and s is None):
        return "paper", giant
    return None if r is None or rule == "auto" else whole_number(r, "r", 1, most), giant


def _solve(matrix: Matrix, method: Method, task: Task, mapper: polynomials.Mapper) -> Answer:
    if matrix._core is None:
        dense = tuple(other.name for other in method.delegates if other.takes_dense)
        return Answer(np.ones(1, int), route=dense[:1])
    if isinstance(matrix._core, IntegerMatrix):
        return polynomials.solve(matrix._core, method.name, task, mapper)
    return registry.run(method, matrix._core, task)


def _checked(answer: Answer, matrix: Matrix, method: Method, task: Task, mapper: polynomials.Mapper) -> Answer:
    """Check an outside library's answer against our own, since it comes with no proof. A bare run leaves it open."""
    if task.bare:
        return replace(answer, error_bound=1.0)
    with meter.stage("check"):
        own = _solve(matrix, registry.AUTOMATIC, task, mapper)
    if own.polynomial.tolist() != answer.polynomial.tolist():
        raise NotGenericError(f"the polynomial that {method.title} gave is wrong", "rejected")
    return replace(answer, error_bound=own.error_bound)


def _of_quotient(coefficients: list[int], denominator: int) -> list[int | Fraction]:
    """Return the polynomial of B / denominator, from that of B."""
    scaled = (Fraction(c, denominator**k) for k, c in enumerate(reversed(coefficients)))
    return [x.numerator if x.denominator == 1 else x for x in scaled][::-1]


def run(
    matrix: Any,
    target: Target,
    method: str = "auto",
    m: Any = None,
    seed: Any = None,
    threads: int = 1,
    *,
    r: int | str | None = None,
    s: int | None = None,
    invert: bool = False,
    executor: Executor | None = None,
    extra_terms: int | None = None,
    bare: bool = False,
    certificate: bool = True,
) -> Result:
    """Compute either polynomial, with the options that experiments need.

    Parameters
    ----------
    matrix : Matrix or array_like
        The matrix.
    target : {"charpoly", "minpoly"}
        The polynomial to compute.
    method : str
        The name of a method. "auto" answers for every matrix.
    m : int or "paper", optional
        The block size. Without it the method takes the one that is predicted to be fastest.
    seed : int or numpy.random.Generator, optional
        The source of the method's random choices.
    threads : int
        The number of threads.
    r, s : int, optional
        The numbers of baby steps and giant steps, for a method that has them. `r` may also be "paper".
    invert : bool
        Whether the paper's first algorithm runs on the inverse of the matrix.
    executor : concurrent.futures.Executor, optional
        Where the primes of an integer matrix run, such as a Dask client's `get_executor()`.
    extra_terms : int, optional
        The number of series terms beyond the paper's. Without it the method decides.
    bare : bool
        Whether to make one attempt and leave a Monte Carlo answer unchecked. The answer may then be wrong.
    certificate : bool
        If false, the run is bare and a block method runs as the paper describes it, with only a check that a
        characteristic polynomial has degree n.

    Returns
    -------
    Result
        The polynomial, and how it was found.

    Raises
    ------
    InputError
        If an argument is not valid.
    UnsupportedError
        If a named method does not apply to the class, the field or the size.
    NotGenericError
        If a named method sees that it has failed on this matrix.

    Examples
    --------
    >>> import algos
    >>> A = algos.toeplitz([1, 2, 3, 4], field=101)
    >>> run(A, "charpoly", "structured-inverse", m=2, extra_terms=3).parameters
    {'m': 2, 'terms': 8}
    """
    if not isinstance(matrix, Matrix):
        matrix = from_dense(matrix)
    if target not in ("charpoly", "minpoly"):
        raise InputError(f'target must be "charpoly" or "minpoly", not {target!r}')
    chosen, n = registry.find(method), matrix.shape[0]
    block = _block_size(matrix, chosen, m)
    if chosen.requires:
        with meter.stage("expansion"):
            chosen.required_versions()
    _refuse_foreign_options(chosen, r=r, s=s, invert=invert or None, certificate=None if certificate else False)
    baby, giant = _steps(n, m, r, s)
    if baby == "paper" and not chosen.paper:
        raise InputError(f"the paper chooses no r for {chosen.name}")
    try:
        rng = np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a non-negative integer or a numpy Generator, not {seed!r}") from None
    extra = None if extra_terms is None else whole_number(extra_terms, "extra_terms", 0, 2 * n + 1024)
    is_bare = (bare or not certificate) and not chosen.delegates
    task = Task(target, rng, block, baby, giant, bool(invert), extra, is_bare, certificate=bool(certificate))
    with parallel.using(whole_number(threads, "threads", 1, MAX_THREADS)):
        mapper = executor.map if executor else on_threads
        answer = _solve(matrix, chosen, task, mapper)
        if chosen.is_outside_library and n:
            answer = _checked(answer, matrix, chosen, task, mapper)
    coefficients, route, error = (
        limbs.unpacked(answer.polynomial).tolist(),
        answer.route or (chosen.name,),
        answer.error_bound,
    )
    if matrix._denominator > 1:
        coefficients = _of_quotient(coefficients, matrix._denominator)
    return Result(coefficients, route[-1], error == 0, error, route, answer.parameters, matrix._domain)


def charpoly(
    A: Any,
    method: str = "auto",
    m: int | str | None = None,
    seed: Any = None,
    threads: int = 1,
    *,
    r: int | str | None = None,
    s: int | None = None,
    invert: bool = False,
    executor: Executor | None = None,
) -> Result:
    """Compute the characteristic polynomial det(xI - A), with a proof.

    Parameters
    ----------
    A : Matrix or array_like
        The matrix. Anything else than a `Matrix` goes through `from_dense`.
    method : str
        The name of a method. "auto" answers for every matrix.
    m : int or "paper", optional
        The block size. Without it the method takes the one that is predicted to be fastest.
    seed : int or numpy.random.Generator, optional
        The source of the method's random choices.
    threads : int
        The number of threads.
    r, s : int, optional
        The numbers of baby steps and giant steps, for a method that has them. `r` may also be "paper".
    invert : bool
        Whether the paper's first algorithm runs on the inverse of the matrix.
    executor : concurrent.futures.Executor, optional
        Where the primes of an integer matrix run, such as a Dask client's `get_executor()`.

    Returns
    -------
    Result
        The polynomial, and how it was found.

    Raises
    ------
    InputError
        If an argument is not valid.
    UnsupportedError
        If a named method does not apply to the class, the field or the size.
    NotGenericError
        If a named method sees that it has failed on this matrix.

    Examples
    --------
    >>> import algos
    >>> charpoly(algos.toeplitz([0, 1, 2, 3, 4, 5])).coefficients
    [-80, -384, -648, -448, -105, 0, 1]
    >>> charpoly(algos.toeplitz([1] + [0] * 99, field=101), method="structured-inverse", m=4)
    Traceback (most recent call last):
    algos.errors.NotGenericError: with m = 4 and 52 terms, the projected series shows degree 4 of 100
    """
    return run(A, "charpoly", method, m, seed, threads, r=r, s=s, invert=invert, executor=executor)


def minpoly(
    A: Any,
    method: str = "auto",
    m: int | str | None = None,
    seed: Any = None,
    threads: int = 1,
    *,
    r: int | str | None = None,
    s: int | None = None,
    invert: bool = False,
    executor: Executor | None = None,
) -> Result:
    """Compute the minimal polynomial. It is proved, or wrong with probability below 2^-64.

    Parameters
    ----------
    A : Matrix or array_like
        The matrix. Anything else than a `Matrix` goes through `from_dense`.
    method : str
        The name of a method. "auto" answers for every matrix.
    m : int or "paper", optional
        The block size. Without it the method takes the one that is predicted to be fastest.
    seed : int or numpy.random.Generator, optional
        The source of the method's random choices.
    threads : int
        The number of threads.
    r, s : int, optional
        The numbers of baby steps and giant steps, for a method that has them. `r` may also be "paper".
    invert : bool
        Whether the paper's first algorithm runs on the inverse of the matrix.
    executor : concurrent.futures.Executor, optional
        Where the primes of an integer matrix run, such as a Dask client's `get_executor()`.

    Returns
    -------
    Result
        The polynomial, and how it was found.

    Raises
    ------
    InputError
        If an argument is not valid.
    UnsupportedError
        If a named method does not apply to the class, the field or the size.
    NotGenericError
        If a named method sees that it has failed on this matrix.

    Examples
    --------
    >>> import algos
    >>> minpoly(algos.toeplitz([1, 1, 1, 1], field=101)).coefficients
    [0, 97, 1]
    """
    return run(A, "minpoly", method, m, seed, threads, r=r, s=s, invert=invert, executor=executor)
