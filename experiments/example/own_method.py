"""A method and a matrix family of one's own, for own_method.toml."""

import numpy as np

import algos


def leverrier(A: algos.Matrix, field: int) -> list[int]:
    """Apply Newton's identities to the traces of the powers (Le Verrier). It needs a prime field above n."""
    n = A.shape[0]
    power, traces, coefficients = np.eye(n, dtype=int), [], [1]
    for k in range(1, n + 1):
        power = A @ power
        traces.append(sum(map(int, power.diagonal())))
        total = sum(c * trace for c, trace in zip(coefficients, reversed(traces), strict=True))
        coefficients.append(-total * pow(k, -1, field) % field)
    return coefficients[::-1]


leverrier.expected_exponent = 3  # type: ignore[attr-defined]


def hessenberg_toeplitz(n: int, field: int, rng: np.random.Generator) -> algos.Matrix:
    """Return a random Toeplitz matrix that is zero above its first superdiagonal."""
    column, row = rng.integers(0, field, n), np.zeros(n, int)
    row[0], row[1:2] = column[0], 1
    return algos.toeplitz(column, row, field=field)
