"""What the paper predicts: its choices of m, r and s, its exponents, and its failure bound.

Karpman, Pernet, Signargout and Villard, "Computing the Characteristic Polynomial of Generic Toeplitz-like
and Hankel-like Matrices", ISSAC 2021. Costs are upper bounds, up to logarithms, and are read from each method's
description. `omega` is the exponent of matrix multiplication, which is 3 for the code in this package.
"""

from collections.abc import Mapping
from math import ceil

from algos.methods import bsgs, reconstruction
from algos.methods.description import Bound
from algos.methods.registry import METHODS

__all__ = [
    "OMEGA",
    "block_size",
    "block_size_exponents",
    "exponent",
    "failure_bound",
    "is_large_alpha",
    "log_power",
    "series_terms",
    "stage_costs",
    "steps",
]

OMEGA = 3.0


def _bounds(method: str, structure: str, omega: float) -> Mapping[str, Bound]:
    return METHODS[method].stages(structure, omega) if method in METHODS else {}


def series_terms(n: int, m: int) -> int:
    """Return the number of terms of the series that the paper computes.

    Parameters
    ----------
    n : int
        The size of the matrix.
    m : int
        The block size.

    Returns
    -------
    int
        The number 2 ceil(n/m) + 1.

    Examples
    --------
    >>> series_terms(14, 5)
    7
    """
    return reconstruction.series_terms(n, m)


def block_size_exponents(
    method: str, structure: str, omega: float = OMEGA, *, large_alpha: bool = False
) -> tuple[float, float] | None:
    """Return the exponents of n and alpha in the paper's choice of m.

    Parameters
    ----------
    method : str
        The name of a method.
    structure : str
        The class of the matrix, as in `Matrix.structure`.
    omega : float
        The exponent of matrix multiplication.
    large_alpha : bool
        Whether the second case of the paper's corollaries applies; see `is_large_alpha`.

    Returns
    -------
    tuple of float or None
        The pair (a, b) such that m = n^a alpha^b, or None for a baseline.

    Examples
    --------
    >>> block_size_exponents("bsgs", "toeplitz-like")
    (0.0, 1.0)
    """
    growth = METHODS[method].block_growth if method in METHODS else None
    return growth(structure, omega, large_alpha) if growth else None


def is_large_alpha(structure: str, n: int, alpha: int, omega: float = OMEGA) -> bool:
    """Tell whether the second case of the second algorithm's corollaries applies.

    Parameters
    ----------
    structure : str
        The class of the matrix, as in `Matrix.structure`.
    n : int
        The size of the matrix.
    alpha : int
        The displacement rank.
    omega : float
        The exponent of matrix multiplication.

    Returns
    -------
    bool
        True if alpha is so large that expanding the corner outweighs the determinant.

    Examples
    --------
    >>> is_large_alpha("toeplitz-like", 4096, 2)
    False
    """
    return bool(alpha > n ** ((omega - 2) / (4 * omega - omega**2 - 2 if structure == "toeplitz-like" else 4 - omega)))


def block_size(method: str, structure: str, n: int, alpha: int, omega: float = OMEGA) -> int | None:
    """Return the paper's choice of m.

    Parameters
    ----------
    method : str
        The name of a method.
    structure : str
        The class of the matrix, as in `Matrix.structure`.
    n : int
        The size of the matrix.
    alpha : int
        The displacement rank.
    omega : float
        The exponent of matrix multiplication.

    Returns
    -------
    int or None
        The block size, kept between 1 and n, or None for a baseline.

    Examples
    --------
    >>> block_size("structured-inverse", "toeplitz-like", 4096, 8)
    64
    """
    exponents = block_size_exponents(method, structure, omega, large_alpha=is_large_alpha(structure, n, alpha, omega))
    if exponents is None:
        return None
    return max(1, min(n, ceil(n ** exponents[0] * alpha ** exponents[1] - 1e-9)))


def steps(n: int, m: int, *, even: bool = False) -> tuple[int, int]:
    """Return the paper's numbers of baby steps and giant steps.

    Parameters
    ----------
    n : int
        The size of the matrix.
    m : int
        The block size.
    even : bool
        Whether r must be even, as for a Hankel-like matrix.

    Returns
    -------
    tuple of int
        The pair (r, s). The paper's r = s can fall short of the series, so s is rounded up.

    Examples
    --------
    >>> steps(16, 2)
    (4, 5)
    """
    return bsgs.paper_steps(n, m, even)


def stage_costs(method: str, structure: str, omega: float = OMEGA) -> dict[str, tuple[float, float, float]]:
    """Return the bound on each stage of a method.

    Parameters
    ----------
    method : str
        The name of a method.
    structure : str
        The class of the matrix, as in `Matrix.structure`.
    omega : float
        The exponent of matrix multiplication.

    Returns
    -------
    dict
        For each stage, the exponents of n, alpha and m. The first algorithm's take r = s and alpha <= m <= alpha r.

    Examples
    --------
    >>> stage_costs("structured-inverse", "hankel-like")["sequence"]
    (2, 2, -1)
    """
    return {stage: (bound.n, bound.alpha, bound.m) for stage, bound in _bounds(method, structure, omega).items()}


def exponent(
    method: str,
    structure: str,
    variable: str,
    *,
    stage: str = "total",
    m_exponent: float | None = None,
    omega: float = OMEGA,
    large_alpha: bool = False,
) -> float | None:
    """Return the predicted exponent of a cost.

    Parameters
    ----------
    method : str
        The name of a method.
    structure : str
        The class of the matrix, as in `Matrix.structure`.
    variable : {"n", "alpha", "m"}
        The quantity in which the cost grows.
    stage : str
        The name of a stage, or "total".
    m_exponent : float, optional
        The block size is n to this power, so 0 means a constant m. Without it, m follows the paper's choice.
    omega : float
        The exponent of matrix multiplication.
    large_alpha : bool
        Whether the second case of the paper's corollaries applies; see `is_large_alpha`.

    Returns
    -------
    float or None
        The exponent, or None if there is no prediction.

    Raises
    ------
    ValueError
        If the variable is none of the three.

    Examples
    --------
    >>> round(exponent("structured-inverse", "toeplitz-like", "n", omega=2.373), 3)
    1.579
    >>> round(exponent("bsgs", "hankel-like", "n", omega=2.373), 3)
    1.85
    """
    bounds = _bounds(method, structure, omega)
    if not bounds or (stage != "total" and stage not in bounds):
        return None
    if variable == "m":
        # A total falls and then rises with m, so it has no one exponent.
        return None if stage == "total" else bounds[stage].m
    if m_exponent is None:
        growth = block_size_exponents(method, structure, omega, large_alpha=large_alpha) or (0, 0)
        if stage == "total":
            stage = METHODS[method].leading_stage or stage
    else:
        growth = (m_exponent, 0)
    axis = ("n", "alpha").index(variable)
    terms = bounds.values() if stage == "total" else [bounds[stage]]
    return float(max(term[axis] + term.m * growth[axis] for term in terms))


def log_power(method: str, stage: str = "total") -> int:
    """Return the power of log n that a bound hides, for this package's code.

    Parameters
    ----------
    method : str
        The name of a method.
    stage : str
        The name of a stage, or "total".

    Returns
    -------
    int
        The power. A transform brings one logarithm, and a recursion one more.

    Examples
    --------
    >>> log_power("structured-inverse-dc")
    2
    """
    if method not in METHODS:
        return 0
    description = METHODS[method]
    for owner in (description, *description.delegates):
        if bound := owner.stages("toeplitz-like", OMEGA).get(stage):
            return bound.logs
    return description.logs


def failure_bound(n: int, q: int) -> float:
    """Return the paper's bound on the probability that its first algorithm misses the minimal polynomial.

    Parameters
    ----------
    n : int
        The size of the matrix.
    q : int
        The order of the field.

    Returns
    -------
    float
        The bound (n^2 + 3n) / q. It says nothing once it reaches 1.

    Examples
    --------
    >>> failure_bound(10, 1000)
    0.13
    """
    return (n * n + 3 * n) / q
