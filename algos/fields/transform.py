"""Fast products of polynomials and polynomial matrices over any field, in the open, so that spectra can be reused.

Polynomials lie along the last axis of an array, by ascending degree. There are two kinds of product:

    full     interpolate(multiply(evaluate(a), evaluate(b)), length)       len(a) + len(b) - 1 <= points
    middle   middle(multiply(evaluate(a), window(b, stop)), length)        len(a) + length - 1 <= points

A middle product gives the coefficients stop - length, ..., stop - 1 of a b. Its factors may come in either order.
"""

from functools import lru_cache
from math import prod
from typing import Any, NamedTuple

import numpy as np

from algos import threads
from algos.errors import UnsupportedError
from algos.fields.base import Field
from algos.fields.channel import Channel
from algos.fields.residues import OwnRoots, Residues
from algos.kernels import Array, pointwise, spectra
from algos.kernels.buffers import aligned
from algos.kernels.iteration import Summand
from algos.kernels.ntt import MIN_SIZE
from algos.kernels.vector import LANES

# Transforms have 2^k, 1.25 * 2^k or 1.5 * 2^k points. More blocks would cost more to mix than they save.
_BLOCK_COUNTS = (1, 3, 5)
_DETERMINANT_WORDS = 1 << 19


def _power_of_two(at_least: int) -> int:
    return max(MIN_SIZE, 1 << (at_least - 1).bit_length())


@lru_cache(maxsize=4096)
def points_for(length: int) -> int:
    return min(blocks * _power_of_two(-(-length // blocks)) for blocks in _BLOCK_COUNTS)


def transform(field: Field, length: int, terms: int) -> "Transform":
    """Return a transform of at least `length` points, for coefficients that are sums of at most `terms` products."""
    points = points_for(length)
    residues = field.residues(points, terms)
    if points > (most := residues.max_points):
        raise UnsupportedError(f"this needs a transform of {length:,} points, and the limit over {field} is {most:,}")
    return _transform(residues, points)


class Spectrum(NamedTuple):
    """The values of an array of polynomials, in each channel."""

    values: list[Array]
    shape: tuple[int, ...]
    # A spectrum in panels serves only as the right factor of products.
    in_panels: bool = False

    def take(self, entries: Array) -> "Spectrum":
        """Return the spectrum of the polynomials with these flat indices."""
        rows = (values.reshape(-1, prod(self.shape), LANES) for values in self.values)
        picked = [aligned(values.size // prod(self.shape) * entries.size) for values in self.values]
        for target, source in zip(picked, rows, strict=True):
            np.take(source, entries.ravel(), axis=1, out=target.reshape(len(source), -1, LANES), mode="clip")
        return Spectrum(picked, entries.shape)


class _Mixing(NamedTuple):
    """One way between coefficients and nodes."""

    size: int
    weights: list[Array]  # by channel
    multiplications: int  # for one polynomial in one channel


class Transform:
    def __init__(self, residues: Residues, points: int) -> None:
        self.residues, self.points = residues, points
        self._channels: tuple[Channel, ...] = residues.channels
        self._arguments = [channel.arguments(points) for channel in self._channels]
        self._size = points & -points
        # Two half-size nodes skip a level of butterflies on the empty half of a short factor.
        self._middle_size = max(MIN_SIZE, min(self._size, points // 2))
        self._mixings: dict[tuple[str, int, int], _Mixing] = {}

    def _mixing(self, kind: str, size: int, length: int) -> _Mixing:
        key = (kind, size, blocks := -(-length // size))
        if key not in self._mixings:
            weights = [channel.weights(kind, self.points // size, blocks, size) for channel in self._channels]
            butterflies = self.points // 2 * (size.bit_length() - 1)
            self._mixings[key] = _Mixing(size, weights, butterflies + size * int((weights[0] >= 0).sum()))
        return self._mixings[key]

    def _evaluation(self, length: int) -> _Mixing:
        return self._mixing("evaluate", min(self._size, _power_of_two(length)), length)

    def _forward(self, polynomials: Array, start: int, mixing: _Mixing, pieces: int = 1, hop: int = 0) -> Spectrum:
        shape = polynomials.shape[:-1]
        entries = prod(shape) * pieces
        parts = self.residues.split(np.ascontiguousarray(polynomials).reshape(prod(shape), polynomials.shape[-1]))
        values = [aligned(entries * self.points) for _ in parts]
        for spectrum, part, weights, arguments in zip(values, parts, mixing.weights, self._arguments, strict=True):
            work = entries * mixing.multiplications
            threads.spread(
                spectra.forward, entries, work, spectrum, part, start, pieces, hop, weights, mixing.size, 0, *arguments
            )
        return Spectrum(values, shape)

    def _backward(self, spectrum: Spectrum, length: int, skip: int, mixing: _Mixing, blocks: int) -> Array:
        entries = prod(spectrum.shape)
        stacked = np.empty((len(self._channels), entries, length), np.int32)
        for part, values, weights, arguments in zip(
            stacked, spectrum.values, mixing.weights, self._arguments, strict=True
        ):
            work = entries * mixing.multiplications
            threads.spread(
                spectra.backward, entries, work, part, values, skip, weights[:blocks], mixing.size, *arguments
            )
        return self.residues.join(stacked).reshape(*spectrum.shape, length)

    def evaluate(self, polynomials: Array) -> Spectrum:
        """Return the values of the polynomials.

        The result also serves every shorter transform that has the same `residues`.
        """
        return self._forward(polynomials, 0, self._evaluation(max(polynomials.shape[-1], 1)))

    def interpolate(self, spectrum: Spectrum, length: int) -> Array:
        mixing = self._mixing("interpolate", self._size, self.points)
        return self._backward(spectrum, length, 0, mixing, -(-length // self._size))

    def window(self, polynomials: Array, stop: int) -> Spectrum:
        start = stop - self.points
        if not isinstance(self.residues, OwnRoots) or not polynomials.flags.c_contiguous:
            polynomials, start = polynomials[..., max(start, 0) : max(stop, 0)], min(start, 0)
        return self._forward(polynomials, start, self._mixing("window", self._middle_size, self.points))

    def windows(self, vectors: Array, stop: int, hop: int, count: int) -> Spectrum:
        """Return `count` windows of each row, along a new last axis. They end at stop, stop + hop, and so on."""
        mixing = self._mixing("window", self._middle_size, self.points)
        return self._forward(vectors, stop - self.points, mixing, count, hop)._replace(shape=(len(vectors), count))

    def for_reuse(self, right: Spectrum) -> Spectrum:
        """Rearrange a right factor in place, so that each product reads it from memory in one sweep."""
        *batch, inner, columns = right.shape
        for values in right.values:
            threads.share(
                pointwise.into_panels, prod(batch) * self.points // LANES, values.size, values, inner, columns
            )
        return right._replace(in_panels=True)

    def middle(self, spectrum: Spectrum, length: int) -> Array:
        mixing = self._mixing("middle", self._middle_size, length)
        return self._backward(spectrum, length, -length % mixing.size, mixing, len(mixing.weights[0]))

    def multiply(self, left: Spectrum, right: Spectrum, onto: Spectrum | None = None) -> Spectrum:
        """Return the matrix products over the last two axes, added in place to `onto` if it is given."""
        *batch, rows, inner = left.shape
        columns, matrices = right.shape[-1], prod(batch) * self.points // LANES
        words, least = matrices * rows * columns * LANES, min(rows, inner, columns)
        result = onto or Spectrum([aligned(words) for _ in self._channels], (*batch, rows, columns))
        for out, x, y, (_, ring) in zip(result.values, left.values, right.values, self._arguments, strict=True):
            sizes = rows, inner, columns, onto is not None, right.in_panels
            threads.spread(pointwise.multiply, matrices, words * inner, out, x, y, *sizes, ring, least_dimension=least)
        return result

    def _convolution(self, width: int, length: int) -> tuple[int, list[tuple[Any, ...]]]:
        """Return the multiplications for one row, and the kernel's arguments for each channel."""
        size = self._middle_size
        inward, outward = self._mixing("evaluate", size, width), self._mixing("middle", size, length)
        channels = zip(inward.weights, outward.weights, self._arguments, strict=True)
        work = inward.multiplications + self.points + outward.multiplications
        return work, [(into, out, -length % size, size, *arguments) for into, out, arguments in channels]

    def convolve(self, rows: Array, window: Spectrum, length: int) -> Array:
        """Return the middle product of each row by one polynomial, in one pass through the cache."""
        count, (work, arguments) = len(rows), self._convolution(rows.shape[1], length)
        stacked = np.empty((len(arguments), count, length), np.int32)
        for i, part in enumerate(self.residues.split(np.ascontiguousarray(rows))):
            threads.spread(spectra.convolve, count, count * work, stacked[i], part, window.values[i], *arguments[i])
        return self.residues.join(stacked)

    def convolution_summand(self, window: Spectrum, length: int) -> tuple[Summand, int]:
        """Describe `convolve` to the kernel that iterates it, with its multiplications. There must be one channel."""
        work, ((inward, outward, skip, size, *_),) = self._convolution(length, length)
        values = window.values[0]
        return Summand(0, 0, 0, values, values, values, inward, size, outward, size, skip), work

    def blocked_summand(self, inner: Spectrum, outer: Spectrum, boundary: Spectrum | None) -> tuple[Summand, int]:
        """Do the same for a product by blocks of half the points. The multiplications are those of its transforms."""
        (s, rank), block = inner.shape, self.points // 2
        inward, outward = self._evaluation(block), self._mixing("middle", self._middle_size, block)
        mixings = inward.weights[0], inward.size, outward.weights[0], outward.size, -block % outward.size
        return Summand(s, block, rank, inner.values[0], outer.values[0], (boundary or outer).values[0], *mixings), (
            s + rank
        ) * (inward.multiplications + outward.multiplications)

    def determinant(self, field: Field, matrix: Array, length: int) -> Array:
        """Return the determinant of a polynomial matrix, from its values. The field must have its own roots."""
        m, (table, ring) = len(matrix), self._arguments[0]
        entries, span = np.ascontiguousarray(matrix).reshape(m * m, -1), matrix.shape[-1]
        mixing = self._evaluation(span)
        size, nodes = mixing.size, self.points // mixing.size
        # Starting from 2^(32 (m-1)) leaves the one factor 1/2^32 that `interpolate` expects.
        scale = pow(2**32, m - 1, ring.p)
        values = np.full(self.points, scale, np.int32)

        def evaluate_nodes(bounds: tuple[int, int]) -> None:
            first, last = bounds
            points, share = (last - first) * size, values[first * size : last * size]
            spectrum = aligned(m * m * points)

            def evaluate() -> None:
                work = m * m * mixing.multiplications * (last - first) // nodes
                weights = mixing.weights[0][first:last]
                threads.spread(
                    spectra.forward, m * m, work, spectrum, entries, 0, 1, 0, weights, size, first, table, ring
                )

            evaluate()
            work = points * sum(k * (2 * (m - k) - 1) + (m - k - 1) + 10 for k in range(m))
            threads.spread(pointwise.determinants, points // LANES, work, share, spectrum, m, ring, least_dimension=m)
            zeros = (share == 0).nonzero()[0]
            if len(zeros):  # perhaps only a pivot was zero
                evaluate()
                at_points = spectrum.reshape(-1, m, m, LANES)
                exact = [field.determinant(at_points[k // LANES, :, :, k % LANES]) for k in zeros]
                share[zeros] = field.scale(pow(2**32, -1, ring.p), np.array(exact, np.int32))

        threads.each(evaluate_nodes, threads.ranges(nodes, m * m * self.points // _DETERMINANT_WORDS))
        return self.interpolate(Spectrum([values], ()), length)


_transform = lru_cache(maxsize=256)(Transform)
