"""The minimal generator of a matrix sequence, and the proof that it gives a characteristic polynomial."""

from typing import NamedTuple

import numpy as np

from algos.fields import Field
from algos.kernels import Array
from algos.polymat.approximant import approximant_basis, lowest
from algos.polymat.arithmetic import monic, resize, trim


class Denominator(NamedTuple):
    """A left denominator C of a series S: C S is polynomial as far as S is known.

    Row i has degree at most degrees[i], and row i of C S has less. Reversing each row at its degree
    gives the recurrence Q, with sum_j Q_j S_(k+j) = 0.
    """

    matrix: Array
    degrees: Array
    next_degree: int  # the least degree among the other rows of the approximant basis

    @property
    def degree(self) -> int:
        return int(self.degrees.sum())

    def is_certified(self, n: int) -> bool:
        """Tell whether det C is det(I - xA) up to a constant, when S = V^T (I - xA)^-1 W and A is n x n.

        The rows of the true denominator are approximants whose degrees add up to at most n. If the m least
        degrees add up to n and the next is larger, no other m independent approximants do so well.
        """
        return self.degree == n and self.next_degree > self.degrees.max()

    def recurrence(self) -> Array:
        length = int(self.degrees.max()) + 1
        rows = zip(self.matrix, self.degrees, strict=True)
        return np.stack([resize(resize(row, degree + 1)[:, ::-1], length) for row, degree in rows])


def minimal_denominator(field: Field, series: Array, divisor: Array | None = None) -> Denominator:
    """Find the denominator from an approximant basis of (S; -I) for the shift (0, ..., 0, 1, ..., 1).

    A series that is given as a quotient S T^-1 needs no division, since (S; -T) has the same approximants.
    """
    m, _, order = series.shape
    stacked = field.zeros(2 * m, m, order)
    stacked[:m] = series
    below = field.identity(m)[:, :, None] if divisor is None else divisor
    stacked[m:, :, : below.shape[-1]] = field.negate(below)
    denominator, degrees = approximant_basis(field, stacked, order, np.repeat([0, 1], m), rows=m, columns=m)
    return Denominator(trim(denominator), degrees[lowest(degrees, m)], int(np.sort(degrees)[m]))


def berlekamp_massey(field: Field, sequence: Array) -> Array:
    """Return the monic minimal polynomial of a sequence that is given to twice a bound on its degree."""
    denominator = minimal_denominator(field, sequence[None, None])
    return monic(field, denominator.recurrence()[0, 0])
