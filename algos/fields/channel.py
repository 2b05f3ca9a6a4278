"""A channel: one prime with enough roots of unity, its root table, and the weights of its transforms."""

from functools import lru_cache
from itertools import count

import flint
import numpy as np

from algos.kernels import Array, ntt
from algos.kernels.lanes import Narrow, narrow_ring

RADIX = 2**32  # of Montgomery's products


class Channel:
    def __init__(self, prime: int) -> None:
        self.prime = prime
        self.ring = narrow_ring(prime)
        self._table = np.zeros((4, 0), np.int32)
        self._weights: dict[tuple[str, int, int, int], Array] = {}

    def arguments(self, points: int) -> tuple[Array, Narrow]:
        """Return what every transform kernel takes: a root table for this many points, and the ring."""
        table = self._table
        if points > 2 * (table.shape[1] - ntt.TABLE_PADDING):
            p, levels = self.prime, (points - 1).bit_length()
            non_residue = next(g for g in count(2) if pow(g, (p - 1) // 2, p) != 1)
            roots = [pow(non_residue, (p - 1) >> level, p) for level in range(2, levels + 1)]
            self._table = table = ntt.root_table(p, np.array([roots, [pow(root, -1, p) for root in roots]]))
        return table, self.ring

    def weights(self, kind: str, nodes: int, blocks: int, size: int) -> Array:
        """Return the matrix that mixes blocks of coefficients into nodes, or back.

        Write y = x^size, which is y_j at node j.

        evaluate     node j takes the sum of y_j^i times block i.
        interpolate  its inverse.
        middle       block i of a middle product is the sum of y_j^(nodes-1-i) times node j; the last `blocks` of them.
        window       its inverse, applied to the long factor of a middle product.

        The inverses also take out the size, and the 1/2^32 of one pointwise product.
        """
        key = (kind, nodes, blocks, size)
        if key not in self._weights:
            p, table = self.prime, self.arguments(nodes * size)[0]
            powers = [[pow(int(root), 2 * i, p) for i in range(blocks)] for root in table[0, :nodes]]
            matrix = flint.nmod_mat(powers, p)
            if kind in ("middle", "window"):
                matrix = flint.nmod_mat(matrix.transpose().tolist()[::-1], p)
            if kind in ("interpolate", "window"):
                matrix = matrix.inv() * (RADIX * pow(size, -1, p) % p)
            rows = [[int(weight) for weight in row] for row in matrix.tolist()]
            scaled = [[-1] * len(row) if set(row) == {1} else [weight * RADIX % p for weight in row] for row in rows]
            self._weights[key] = np.array(scaled, np.int32)
        return self._weights[key]


@lru_cache(maxsize=128)
def channel(prime: int) -> Channel:
    return Channel(prime)
