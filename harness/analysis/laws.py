"""Failure probabilities that are known exactly. They calibrate the harness."""

from collections.abc import Iterator
from math import prod

from algos import lab
from harness.analysis.series import Keys
from harness.trial import catalogue


def _factor_degrees(n: int, q: int) -> Iterator[int]:
    """Yield the degrees of the distinct irreducible factors of x^n - 1 over GF(q), from the cyclotomic cosets.

    >>> sorted(_factor_degrees(14, 2))
    [1, 3, 3]
    """
    p = lab.describe_field(q).characteristic
    while n % p == 0:
        n //= p
    unseen = set(range(n))
    while unseen:
        start, length = unseen.pop(), 1
        while (start := start * q % n) in unseen:
            unseen.remove(start)
            length += 1
        yield length


def exact_rate(cell: Keys) -> float | None:
    method, family, q, n, m = cell["method"], cell["family"], int(cell["field"]), int(cell["n"]), cell["m"]
    if method in catalogue.PROBES and family in ("toeplitz", "hankel"):
        # With preconditioning only a singular matrix fails. Without it, so does one with a zero leading minor.
        return 1 / q if catalogue.PROBES[method] else 1 - (1 - 1 / q) * (1 - (q - 1) / q**2) ** (n - 1)
    # A method has a failure bound because it draws two independent, uniform projections.
    is_projection = (
        catalogue.describe(method).failure_bounds
        and not cell.get("invert")
        and family == "cyclic-shift"
        and cell["target"] == "minpoly"
    )
    # With 2n terms the generator is exact, and only the two projections can lose a factor.
    if is_projection and m and (cell["terms"] or 0) > 2 * n:
        return 1 - prod((1 - float(q) ** (-m * degree)) ** 2 for degree in _factor_degrees(n, q))
    return None
