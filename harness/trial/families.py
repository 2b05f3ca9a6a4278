"""The matrix families. Each is a function from a `Draw` to a matrix."""

from collections.abc import Callable
from math import ceil, prod
from typing import Any, NamedTuple

import flint
import numpy as np

import algos
from algos import Matrix, lab
from harness.trial import plugins
from harness.trial.spec import Trial

_LOW_RANK = 8
_STRIDE = 64


class Draw(NamedTuple):
    n: int
    alpha: int
    m: int
    field: int
    rng: np.random.Generator

    def random(self, *shape: int) -> Any:
        if self.field < 2**63:
            return self.rng.integers(0, self.field, shape)
        # With 64 bits to spare, the remainders are as good as uniform.
        size = self.field.bit_length() // 8 + 9
        drawn = np.frombuffer(self.rng.bytes(size * prod(shape)), f"V{size}").tolist()
        return np.array([int.from_bytes(each) % self.field for each in drawn], object).reshape(shape)

    @property
    def minus_one(self) -> int:
        characteristic = lab.describe_field(self.field).characteristic
        return -1 if characteristic == self.field else characteristic - 1

    @property
    def offsets(self) -> Any:
        """Return i - j along the diagonals of a Toeplitz matrix, from its top right corner."""
        return np.arange(1 - self.n, self.n)

    def toeplitz(self, diagonals: Any) -> Matrix:
        return algos.toeplitz(diagonals[self.n - 1 :], diagonals[: self.n][::-1], field=self.field)

    def hankel(self, antidiagonals: Any) -> Matrix:
        return algos.hankel(antidiagonals[: self.n], antidiagonals[self.n - 1 :], field=self.field)


def _toeplitz_where(kept: Callable[[Any], Any]) -> Callable[[Draw], Matrix]:
    return lambda draw: draw.toeplitz(np.where(kept(draw.offsets), draw.random(2 * draw.n - 1), 0))


def _banded(width: int) -> Callable[[Draw], Matrix]:
    return _toeplitz_where(lambda offsets: abs(offsets) <= width)


_toeplitz = _toeplitz_where(lambda offsets: True)


def _hankel(draw: Draw) -> Matrix:
    return draw.hankel(draw.random(2 * draw.n - 1))


def _toeplitz_like(draw: Draw) -> Matrix:
    g, h = draw.random(2, draw.n, draw.alpha)
    return algos.toeplitz_like(g, h, field=draw.field)


def _hankel_like(draw: Draw) -> Matrix:
    """Return B J for a random Toeplitz-like B, since random generators of this operator belong to no matrix."""
    n, (g, h) = draw.n, draw.random(2, draw.n, draw.alpha)
    ends = np.zeros((n, 2), int)
    ends[0, 0] = ends[-1, 1] = 1
    first, last = (algos.toeplitz_like(g, h, field=draw.field) @ ends).T
    # Z (B J) - (B J) Z^T = (Z B e) (J e)^T - G (J Z^T H)^T, for e the last unit vector.
    left = np.column_stack([np.append(0, last[:-1]), draw.toeplitz(np.where(draw.offsets == 0, draw.minus_one, 0)) @ g])
    right = np.column_stack([ends[:, 0], np.vstack([h[1:], 0 * h[:1]])[::-1]])
    return algos.hankel_like(left, right, first, field=draw.field)


def _low_rank_hankel(draw: Draw) -> Matrix:
    """Return the Hankel matrix of a sequence with a short period, which bounds its rank."""
    return draw.hankel(np.resize(draw.random(_LOW_RANK), 2 * draw.n - 1))


def _paley(draw: Draw) -> Matrix:
    """Return the Paley graph or tournament on the least prime l >= n, cut to n vertices. For n = l it is circulant."""
    prime = next(p for p in range(max(draw.n, 3), 2 * draw.n + 4) if flint.fmpz(p).is_prime())
    squares = np.zeros(prime, int)
    squares[np.arange(1, prime) ** 2 % prime] = 1
    return draw.toeplitz(squares[draw.offsets % prime])


def _toeplitz_point(draw: Draw) -> Matrix:
    """Return the paper's [[0, I_m], [-I_(n-m), 0]]."""
    return draw.toeplitz(np.select([draw.offsets == draw.m - draw.n, draw.offsets == draw.m], [1, draw.minus_one]))


def _hankel_point(draw: Draw) -> Matrix:
    """Return the paper's (I + Z^m) J."""
    return draw.hankel(np.isin(draw.offsets, (0, draw.m)))


class Family(NamedTuple):
    build: Callable[[Draw], Matrix]
    alpha: int | None = 2  # None where the grid chooses it
    uses_m: bool = False


FAMILIES = {
    "toeplitz": Family(_toeplitz),
    "hankel": Family(_hankel),
    "toeplitz+hankel": Family(lambda draw: _toeplitz(draw) + _hankel(draw), alpha=4),
    "toeplitz-like": Family(_toeplitz_like, alpha=None),
    "hankel-like": Family(_hankel_like, alpha=None),
    "toeplitz+hankel-like": Family(lambda draw: _toeplitz_like(draw) + _hankel_like(draw), alpha=None),
    "toeplitz-point": Family(_toeplitz_point, uses_m=True),
    "hankel-point": Family(_hankel_point, uses_m=True),
    "symmetric": Family(lambda draw: draw.toeplitz(draw.random(draw.n)[abs(draw.offsets)])),
    "banded-1": Family(_banded(1)),
    "banded-5": Family(_banded(5)),
    "banded-50": Family(_banded(50)),
    "triangular": Family(_toeplitz_where(lambda offsets: offsets >= 0)),
    "nilpotent": Family(_toeplitz_where(lambda offsets: offsets < 0)),
    "circulant": Family(lambda draw: draw.toeplitz(draw.random(draw.n)[draw.offsets % draw.n])),
    "zero-one": Family(lambda draw: draw.toeplitz(draw.rng.integers(0, 2, 2 * draw.n - 1))),
    "strided": Family(_toeplitz_where(lambda offsets: offsets % _STRIDE == 0)),
    "paley": Family(_paley),
    "low-rank-hankel": Family(_low_rank_hankel),
    "identity": Family(lambda draw: draw.toeplitz(draw.offsets == 0)),
    "cyclic-shift": Family(lambda draw: draw.toeplitz((draw.offsets - 1) % draw.n == 0)),
}


def has_fixed_alpha(name: str) -> bool:
    return name in FAMILIES and FAMILIES[name].alpha is not None


def block_size(trial: Trial) -> int | None:
    """Return the m that the matrix is built for, if it depends on one. The method then gets the same."""
    family = FAMILIES.get(trial.family)
    uses_m = family.uses_m if family else "m" in plugins.load(trial.family).parameters
    return (trial.fixed_block_size or ceil(trial.n ** (1 / 3) - 1e-9)) if uses_m else None


def build(trial: Trial, rng: np.random.Generator) -> Matrix:
    draw = Draw(trial.n, trial.alpha, block_size(trial) or 1, trial.field, rng)
    if trial.family in FAMILIES:
        return FAMILIES[trial.family].build(draw)
    matrix = plugins.load(trial.family).call(**draw._asdict(), seed=int(rng.integers(2**63)))
    if not isinstance(matrix, Matrix) or matrix.shape[0] != trial.n or lab.order(matrix) != trial.field:
        raise TypeError(
            f"{trial.family} must return an algos.Matrix of size {trial.n} over the field of order "
            f"{trial.field}, but returned {matrix!r:.80}"
        )
    return matrix
