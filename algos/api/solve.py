"""`charpoly` and `minpoly`."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from difflib import get_close_matches
from typing import Any, Literal

import numpy as np

from algos import theory
from algos import threads as team
from algos.api.domain import whole_number
from algos.api.matrix import Matrix
from algos.api.result import Result
from algos.errors import InputError
from algos.integers import polynomials
from algos.integers.matrix import IntegerMatrix
from algos.methods import registry
from algos.methods.task import Answer, Target, Task

MAX_THREADS = 1024
# However short the series, its basis takes a few hundred times m^2 words.
MAX_BLOCK_SIZE = 2048
_PRIMES_PER_THREAD = 4


def _on_threads(function: Callable[[int], Any], primes: Sequence[int]) -> Iterator[Any]:
    step = _PRIMES_PER_THREAD * team.available()
    for start in range(0, len(primes), step):
        yield from team.each(function, primes[start : start + step])


def _method_name(method: Any) -> str:
    name = str(method).strip().lower().replace("_", "-")
    if name not in registry.METHODS:
        hint = "".join(f" Did you mean {close!r}?" for close in get_close_matches(name, registry.METHODS, 1))
        raise InputError(f"there is no method {method!r}.{hint} The methods are {', '.join(registry.METHODS)}")
    return name


def _block_size(matrix: Matrix, method: str, m: Any) -> int | None:
    n = matrix.shape[0]
    if m is None or (isinstance(m, str) and m == "auto"):
        return None
    if not registry.METHODS[method].takes_block_size:
        raise InputError(f"{method} has no block size m")
    if isinstance(m, str) and m == "paper":
        m = theory.block_size(method, matrix.structure, max(n, 1), matrix.displacement_rank)
        if m is None:
            raise InputError(f"the paper chooses no m for {method}")
    return whole_number(m, "m", 1, min(n, MAX_BLOCK_SIZE) if n else None)


def _steps(n: int, m: Any, r: Any, s: Any) -> tuple[int | Literal["paper"] | None, int | None]:
    """Unless they are given, the paper's m comes with the paper's r."""
    rule, most = r if isinstance(r, str) else None, 2 * n + 64
    giant = None if s is None else whole_number(s, "s", 1, most)
    if rule == "paper" or (isinstance(m, str) and m == "paper" and r is None and s is None):
        return "paper", giant
    return None if r is None or rule == "auto" else whole_number(r, "r", 1, most), giant


def run(
    matrix: Matrix,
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
) -> Result:
    """`charpoly` or `minpoly`, with two more options for experiments.

    `extra_terms` is the number of series terms beyond the paper's. `bare` makes one attempt, and leaves a
    Monte Carlo answer unchecked: it may then be wrong.
    """
    if not isinstance(matrix, Matrix):
        raise InputError(
            f"expected a matrix from algos.toeplitz, algos.from_dense or the like, not {type(matrix).__name__}"
        )
    if target not in ("charpoly", "minpoly"):
        raise InputError(f'target must be "charpoly" or "minpoly", not {target!r}')
    method, core, n = _method_name(method), matrix._core, matrix.shape[0]
    block = _block_size(matrix, method, m)
    if method != "bsgs" and (r is not None or s is not None or invert):
        raise InputError(f"r, s and invert are options of bsgs, not of {method}")
    baby, giant = _steps(n, m, r, s) if method == "bsgs" else (None, None)
    try:
        rng = np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a non-negative integer or a numpy Generator, not {seed!r}") from None
    extra = None if extra_terms is None else whole_number(extra_terms, "extra_terms", 0, 2 * n + 1024)
    task = Task(target, rng, block, baby, giant, bool(invert), extra, bare and method != "auto")
    with team.using(whole_number(threads, "threads", 1, MAX_THREADS)):
        if core is None:
            answer = Answer(np.ones(1, int), route=("dense-krylov",) if method == "auto" else ())
        elif isinstance(core, IntegerMatrix):
            answer = polynomials.solve(core, method, task, executor.map if executor else _on_threads)
        else:
            answer = registry.run(method, core, task)
    route, error = answer.route or (method,), answer.error_bound
    return Result(answer.polynomial.tolist(), route[-1], error == 0, error, route, answer.parameters, matrix._domain)


def charpoly(
    A: Matrix,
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
    """det(xI - A), always proved. "auto" answers for every matrix; a named method may raise `NotGenericError`.

    `m` is the block size: an integer, "paper", or None for the fastest. `r`, `s` and `invert` are the baby
    steps (or "paper"), the giant steps and the choice of A^-1 in `bsgs`.
    Over the integers the primes run on `executor` if one is given, such as a Dask client's `get_executor()`.

    >>> import algos
    >>> charpoly(algos.toeplitz([0, 1, 2, 3, 4, 5])).coefficients
    [-80, -384, -648, -448, -105, 0, 1]
    >>> charpoly(algos.toeplitz([1] + [0] * 99, field=101), method="structured-inverse", m=4)
    Traceback (most recent call last):
    algos.errors.NotGenericError: with m = 4 and 52 terms, the projected series shows degree 4 of 100
    """
    return run(A, "charpoly", method, m, seed, threads, r=r, s=s, invert=invert, executor=executor)


def minpoly(
    A: Matrix,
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
    """The minimal polynomial: proved, or wrong with probability below 2^-64. The arguments are `charpoly`'s.

    >>> import algos
    >>> minpoly(algos.toeplitz([1, 1, 1, 1], field=101)).coefficients
    [0, 97, 1]
    """
    return run(A, "minpoly", method, m, seed, threads, r=r, s=s, invert=invert, executor=executor)
