"""The description of a method: all that the rest of the project knows about it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from fractions import Fraction
from typing import Any, NamedTuple

from algos.errors import UnsupportedError
from algos.methods.task import Answer, Task
from algos.methods.work import Problem, Work

BLOCK_OPTIONS = ("m", "extra_terms", "certificate")


class Bound(NamedTuple):
    """The bound n^n alpha^alpha m^m log(n)^logs on the cost of a stage, given by its four exponents."""

    n: float = 0
    alpha: float = 0
    m: float = 0
    logs: int = 0


class FailureBound(NamedTuple):
    """A bound on the probability that one part of an attempt fails."""

    part: str
    probability: Fraction
    # The part fails with this cause. A part with none is blamed for all the causes that no other part has.
    cause: str | None = None


class Needs(IntEnum):
    """What a method needs of a matrix. A matrix that lacks one level lacks the higher ones too."""

    NOTHING = 0
    FEW_INVARIANT_FACTORS = 1
    GENERIC_MATRIX = 2


def for_both_targets(needs: Needs) -> dict[str, Needs]:
    return {"charpoly": needs, "minpoly": needs}


@dataclass(frozen=True, kw_only=True, eq=False)
class Method:
    """The description of a method, which `auto`, `algos.theory` and the harness all read.

    Attributes
    ----------
    name : str
        The name in calls, flags and experiment files.
    title, summary : str
        A few words, and one sentence, for readers.
    paper : str or None
        The name in the paper of the algorithm that it runs, if it runs one.
    options : tuple of str
        The keyword arguments of `algos.lab.run` that it reads, such as "m".
    solve : callable or None
        The code, from a matrix and a task to an answer. A method that runs outside the library has none.
    solve_over_integers : callable or None
        Code that takes an integer matrix as it is. Without it, `solve` runs modulo many primes.
    takes_dense : bool
        Whether `solve` takes a matrix whose generators have not been found.
    refusal : callable
        From a matrix to the reason why the method does not apply to it, or to None if it does.
    stages : callable
        From a class of matrices and the exponent of matrix multiplication to the bound on each stage.
    logs : int
        The power of log n that the bound on the total cost hides.
    block_growth : callable or None
        From a class, that exponent and whether alpha is large, to (a, b) such that the best m is n^a alpha^b.
    leading_stage : str or None
        The stage against which that m balances the others, so that its bound is the bound on the total.
    failure_bounds : callable or None
        From n, the order of the field and the option `invert` to the bound on each random part of one attempt.
    work : callable or None
        From a problem and m to the amounts of work, by stage, that the cost model prices.
    memory : callable
        From a problem and m to the peak memory in bytes.
    least_block_size : int
        The least m that the cost model may choose.
    needs : mapping
        For each target for which `auto` may run the method, what it needs of the matrix.
    look : callable or None
        From a matrix, a task and the number of products by vectors that it may spend, to whether the matrix is of the
        special kind on which the method beats all general ones. `auto` then runs it first.
    splits : bool
        Whether it gives parts of the matrix to `auto`.
    delegates : tuple of Method
        The methods that it may run.
    is_outside_library : bool
        Whether another library computes its answer, which is then checked before it is called proved.
    requires : tuple of str
        The distributions that it needs from the extra `charlab[peers]`.
    is_counted : bool
        Whether the meter sees all of its operations.
    untimed_stages : tuple of str
        The stages that a timing trial leaves out of the method's cost.
    oracle_limit : float
        The largest n at which the harness takes its answer as the right one.

    Examples
    --------
    >>> from algos import lab
    >>> lab.describe_method("structured-inverse").stages("toeplitz-like", 3)["sequence"]
    Bound(n=2, alpha=2, m=-1, logs=1)
    """

    name: str
    title: str
    summary: str
    paper: str | None = None
    options: tuple[str, ...] = ()

    solve: Callable[[Any, Task], Answer] | None = None
    solve_over_integers: Callable[[Any, Task], Answer] | None = None
    takes_dense: bool = False
    refusal: Callable[[Any], str | None] = lambda matrix: None

    stages: Callable[[str, float], Mapping[str, Bound]] = lambda structure, omega: {}
    logs: int = 0
    block_growth: Callable[[str, float, bool], tuple[float, float]] | None = None
    leading_stage: str | None = None
    failure_bounds: Callable[[int, int, bool], tuple[FailureBound, ...]] | None = None

    work: Callable[[Problem, int], Work] | None = None
    memory: Callable[[Problem, int], float] = lambda problem, m: 0
    least_block_size: int = 1
    needs: Mapping[str, Needs] = field(default_factory=dict)
    look: Callable[[Any, Task, float], bool] | None = None
    splits: bool = False
    delegates: tuple["Method", ...] = ()

    is_outside_library: bool = False
    requires: tuple[str, ...] = ()
    is_counted: bool = True
    untimed_stages: tuple[str, ...] = ()
    oracle_limit: float = 0

    def required_versions(self) -> tuple[str, ...]:
        """Name the installed version of each distribution that the method requires.

        Returns
        -------
        tuple of str
            Each name with its version.

        Raises
        ------
        UnsupportedError
            If one is missing. The message has the command that installs it.

        Examples
        --------
        >>> from algos import lab
        >>> lab.describe_method("bsgs").required_versions()
        ()
        """
        return tuple(_installed(self.name, distribution) for distribution in self.requires)


def _installed(method: str, distribution: str) -> str:
    # The import is slow, and few methods need it.
    from importlib import metadata

    try:
        return f"{distribution} {metadata.version(distribution)}"
    except metadata.PackageNotFoundError:
        raise UnsupportedError(
            f"{method} needs {distribution}; install it with `pip install 'charlab[peers]'`"
        ) from None
