"""Minimal approximant bases, by the divide and conquer of Giorgi, Jeannerod and Villard (ISSAC 2003).

The approximants of a series F at order N are the polynomial rows p with p F = 0 mod x^N. The degree of p
for a shift s is the largest deg(p_j) + s_j. A basis is minimal when its rows have the least such degrees.
"""

import numpy as np

from algos import meter
from algos.fields import Field, transform
from algos.kernels import Array, elimination
from algos.kernels.limbs import support

# Orders 30 * 2^k keep every product just inside a transform length.
_ORDER_UNIT = 30
_MAX_LEAF_ORDER = 480
# A leaf does about order^2 rows^2 columns / 4 multiplications. Up to this many, splitting it would not pay in a
# field with one channel and the cheapest products.
_LEAF_WORK = 12_000_000
# The residual is computed a few columns at a time, once its spectrum would pass this size.
_RESIDUAL_WORDS = 1 << 26


def approximant_basis(
    field: Field, series: Array, order: int, shift: Array, rows: int | None = None, columns: int | None = None
) -> tuple[Array, Array]:
    """Return a minimal basis, whose determinant is a power of x, and the shifted degrees of all its rows.

    To save work, only the `rows` rows of least degree (in their own order) and the first `columns` columns
    may be asked for.
    """
    height, width = series.shape[:2]
    most = _LEAF_WORK * field.channel_count(order * height) / field.product_cost
    leaf = _ORDER_UNIT if most > _LEAF_WORK / 4 else _ORDER_UNIT // 2
    while leaf < _MAX_LEAF_ORDER and (leaf * height) ** 2 * width <= most:
        leaf *= 2
    degrees, follow, done = np.array(shift, np.int64), meter.follower(), 0

    def solve(series: Array, span: int, rows: int | None, columns: int | None) -> Array:
        nonlocal done
        if span <= leaf + _ORDER_UNIT // 5:
            flat, given = np.empty(height * height * (span + 1), field.dtype), np.ascontiguousarray(series)
            length, work = elimination.approximant_basis(field.ring, flat, given, span, degrees)
            basis = flat[: height * height * length].reshape(height, height, length)
            meter.count(work, min(width, height - width))
            follow(done := done + span, order)
            return basis[lowest(degrees, rows), :columns] if rows or columns else basis
        unit = min(2 * leaf, _ORDER_UNIT * 2 ** max((span // (2 * _ORDER_UNIT)).bit_length() - 1, 0))
        half = max(1, round(span / 2 / unit)) * unit if span > 3 * unit // 2 else span // 2
        first = solve(series, half, None, None)

        # The residual: the coefficients of first * series that are not yet zero.
        length = first.shape[-1]
        plan = transform(field, length + span - half - 1, height * length)
        # Where the series' other rows have ended, the wanted columns serve both products.
        inner = (
            columns if columns and not support(series[columns:, :, max(half - length + 1, 0) : span]).any() else None
        )
        values = plan.evaluate(first[:, :inner])
        step = max(1, _RESIDUAL_WORDS // (height * plan.points * len(plan.residues.channels)))
        parts = [
            plan.middle(plan.multiply(values, plan.window(series[:inner, j : j + step], span)), span - half)
            for j in range(0, width, step)
        ]
        residual = parts.pop() if len(parts) == 1 else np.concatenate(parts, axis=1)
        kept = values if inner == columns else None
        del parts, values
        second = solve(residual, span - half, rows, None)
        del residual

        total = length + second.shape[-1] - 1
        final = transform(field, total, height * length)
        if kept is None or final.residues is not plan.residues or final.points > plan.points:
            kept = final.evaluate(first[:, :columns])
        del first
        product = final.multiply(final.evaluate(second), kept)
        del second, kept
        # An entry in column j has degree at most its row's, less the shift of j.
        return final.interpolate(product, min(total, int(degrees.max() - np.min(shift)) + 1))

    return solve(series, order, rows, columns), degrees


def lowest(degrees: Array, count: int | None) -> Array:
    """Return the indices of the `count` least degrees, in increasing order of index."""
    return np.sort(np.argsort(degrees, kind="stable")[:count])
