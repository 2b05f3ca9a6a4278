"""What the paper predicts: its choices of m, r and s, its exponents, and its failure bound.

Karpman, Pernet, Signargout and Villard, "Computing the Characteristic Polynomial of Generic Toeplitz-like
and Hankel-like Matrices", ISSAC 2021. Costs are upper bounds, up to logarithms. `omega` is the exponent of
matrix multiplication, which is 3 for the code in this package.
"""

from math import ceil, sqrt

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

_SECOND_ALGORITHM = ("structured-inverse", "structured-inverse-dc")

# The exponents of n, alpha and m in one term of a cost.
Monomial = tuple[float, float, float]


def series_terms(n: int, m: int) -> int:
    """
    >>> series_terms(14, 5)
    7
    """
    return 2 * -(-n // m) + 1


def block_size_exponents(
    method: str, structure: str, omega: float = OMEGA, *, large_alpha: bool = False
) -> tuple[float, float] | None:
    """(a, b) such that the paper takes m = n^a alpha^b. None for a baseline."""
    if method == "bsgs":
        return (3 - omega) / (5 - omega), 2 / (5 - omega)
    if method not in _SECOND_ALGORITHM:
        return None
    if structure == "toeplitz-like":
        return (1 / 2, (omega - 2) / 2) if large_alpha else (1 / omega, (omega - 1) / omega)
    return (1 / 2, 1 / 2) if large_alpha else (1 / omega, 2 / omega)


def is_large_alpha(structure: str, n: int, alpha: int, omega: float = OMEGA) -> bool:
    """Whether the second case of the second algorithm's corollary applies."""
    return bool(alpha > n ** ((omega - 2) / (4 * omega - omega**2 - 2 if structure == "toeplitz-like" else 4 - omega)))


def block_size(method: str, structure: str, n: int, alpha: int, omega: float = OMEGA) -> int | None:
    """The paper's m, kept within 1..n.

    >>> block_size("structured-inverse", "toeplitz-like", 4096, 8)
    64
    """
    exponents = block_size_exponents(method, structure, omega, large_alpha=is_large_alpha(structure, n, alpha, omega))
    if exponents is None:
        return None
    return max(1, min(n, ceil(n ** exponents[0] * alpha ** exponents[1] - 1e-9)))


def steps(n: int, m: int, *, even: bool = False) -> tuple[int, int]:
    """The baby and giant steps (r, s). The paper's r = s can fall short of the series, so s is rounded up.

    >>> steps(16, 2)
    (4, 5)
    """
    r = ceil(sqrt(2 * n / m))
    r += r % 2 if even else 0
    return r, -(-series_terms(n, m) // r)


def stage_costs(method: str, structure: str, omega: float = OMEGA) -> dict[str, Monomial]:
    """The bound on each stage. For `bsgs` it takes r = s, and alpha <= m <= alpha r."""
    reconstruction = dict.fromkeys(("basis", "determinant", "invariant"), (1.0, 0.0, omega - 1))
    inversion = omega - 1 if structure == "toeplitz-like" else 2
    if method == "bsgs":
        return {
            "baby-steps": (1.5, omega - 2, 0.5),
            "power": ((omega + 1) / 2, omega - 1, (1 - omega) / 2),
            "giant-steps": (2, 1, omega - 3),
            "product": ((omega + 1) / 2, 0, (omega - 1) / 2),
            **reconstruction,
        }
    if method in _SECOND_ALGORITHM:
        return {"sequence": (2, inversion, -1), "corner": (1, 1, 1), **reconstruction}
    if method in ("wiedemann", "block-wiedemann"):
        return {"sequence": (2, 1, 0)}
    if method == "interpolation":
        return {"determinants": (2, inversion, 0)}
    if method in ("dense-hessenberg", "dense-krylov", "flint"):
        return {"elimination": (3, 0, 0)}
    return {}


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
    """The predicted exponent of the cost in "n", "alpha" or "m"; None where the paper has none.

    m follows the paper's choice, or is n^m_exponent (0 for a constant m).

    >>> round(exponent("structured-inverse", "toeplitz-like", "n", omega=2.373), 3)
    1.579
    >>> round(exponent("bsgs", "hankel-like", "n", omega=2.373), 3)
    1.85
    """
    costs = stage_costs(method, structure, omega)
    terms = list(costs.values()) if stage == "total" else [costs[stage]] if stage in costs else []
    if not terms:
        return None
    if variable == "m":
        # A total falls and then rises with m.
        return None if stage == "total" else terms[0][2]
    chosen = block_size_exponents(method, structure, omega, large_alpha=large_alpha) or (0, 0)
    growth = chosen if m_exponent is None else (m_exponent, 0)
    if m_exponent is None and stage == "total" and method in _SECOND_ALGORITHM:
        terms = [costs["sequence"]]  # the paper's m balances the others against it
    axis = ("n", "alpha").index(variable)
    return float(max(term[axis] + term[2] * growth[axis] for term in terms))


def log_power(method: str, stage: str = "total") -> int:
    """The power of log n that the bounds hide, for this package's code: one for a transform, one for a recursion."""
    if stage in ("product", "elimination", "expansion", "newton", "interpolation"):
        return 0
    if stage in ("basis", "determinants", "inverse", "invariant"):
        return 2
    if method in ("structured-inverse-dc", "interpolation") and stage in ("total", "sequence"):
        return 2
    return int(method in ("auto", "bsgs", "wiedemann", "block-wiedemann", "power-sums", *_SECOND_ALGORITHM))


def failure_bound(n: int, q: int) -> float:
    """On the probability that `bsgs` misses the minimal polynomial. It says nothing once it reaches 1."""
    return (n * n + 3 * n) / q
