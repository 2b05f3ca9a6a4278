"""Narrow bands. Each row of (xI - A) y = 0 gives one more entry of y from the few before it.

With u diagonals above the main one and l below, that step is a matrix of size l + u over K[x]. Start from u free
entries, and ask that the u entries past the end be zero: the determinant of that u x u block of the product of all
steps is the characteristic polynomial, up to a constant. Each step is scaled by its outer entry, to avoid a division.
"""

import numpy as np

from algos import meter
from algos.fields import Field
from algos.kernels import Array
from algos.methods.checks import answer_from_charpoly
from algos.methods.description import Bound, Method
from algos.methods.task import Answer, Task
from algos.polymat.arithmetic import monic, ordered_product, resize, trim
from algos.polymat.determinant import determinant
from algos.structured import pattern
from algos.structured.base import Structured
from algos.structured.detect import Dense

# This many steps for each upper diagonal are multiplied one by one, before transforms take over.
_DIRECT_STEPS = 15
_MAX_WORDS = 1 << 26
# Up to this many diagonals, a band is narrow whatever its size.
_NARROW = 4


def _band(matrix: Structured | Dense, rows: Array, columns: Array, values: Array) -> tuple[Array, int] | None:
    """Return the diagonals, one in each column, and how many are above the main one."""
    n, offsets = matrix.n, columns - rows
    above, below = max(int(offsets.max(initial=0)), 1), int(-offsets.min(initial=0))
    size = above + below
    is_cheap = 20 * size <= n if isinstance(matrix, Dense) else 8 * size**2 <= n
    if (size > _NARROW and not is_cheap) or n * size**2 > _MAX_WORDS * above:
        return None
    band = matrix.field.zeros(n, size + 1)
    band[rows, offsets + below] = values
    band[max(n - above, 0) :, -1] = matrix.field.one
    # With one upper diagonal no minor is taken, so the scaling needs no inverse and a zero does no harm.
    return (band, above) if above == 1 or band[:, -1].all() else None


@pattern.remembered
def _best_band(matrix: Structured | Dense) -> tuple[Array, int] | None:
    if not (entries := pattern.entries(matrix)):
        return None

    def either_way(rows: Array, columns: Array) -> tuple[Array, int] | None:
        found = (_band(matrix, rows, columns, entries[2]), _band(matrix, columns, rows, entries[2]))
        return min(filter(None, found), key=lambda band: band[1], default=None)

    if band := either_way(*entries[:2]):
        return band
    places = pattern.narrow_order(matrix.n, *entries[:2])
    return either_way(places[entries[0]], places[entries[1]])


def _direct_products(field: Field, runs: Array, above: int) -> Array:
    """Return the product of the steps in each run of rows of the band."""
    count, steps, size = len(runs), runs.shape[1], runs.shape[2] - 1
    state = field.zeros(count, size, size, steps // above + 2)
    state[..., 0] = field.identity(size)
    for row in runs.swapaxes(0, 1):
        terms = field.multiply(row[:, :size, None, None], state)
        new = resize(state[:, size - above], state.shape[-1], 1)
        for term in terms.swapaxes(0, 1):
            new = field.subtract(new, term)
        state = np.concatenate([field.multiply(row[:, size, None, None, None], state[:, 1:]), new[:, None]], axis=1)
    return state


def solve(matrix: Structured | Dense, task: Task) -> Answer:
    field, found = matrix.field, _best_band(matrix)
    assert found is not None
    (band, above), steps = found, min(_DIRECT_STEPS * found[1], max(64, found[1]))
    with meter.stage("steps"):
        head = matrix.n % steps
        runs, seen = band[head:].reshape(-1, steps, band.shape[1]), dict[bytes, int]()
        # The first copy of each run stands for all, so a Toeplitz band costs only a power.
        firsts, order = np.unique(
            [seen.setdefault(run.tobytes(), k) for k, run in enumerate(runs)], return_inverse=True
        )
        factors = _direct_products(field, runs[firsts.astype(int)], above)
        factors = np.concatenate(
            [factors, resize(_direct_products(field, band[None, :head], above), factors.shape[-1])]
        )
    with meter.stage("product"):
        whole = ordered_product(field, trim(factors), np.append(order[::-1], len(firsts)))
    with meter.stage("determinant"):
        charpoly = monic(field, determinant(field, np.ascontiguousarray(whole[-above:, -above:])))
    # One full diagonal beside the main one, and none beyond, leaves a single invariant factor.
    return Answer(charpoly) if above == 1 and band[:, -1].all() else answer_from_charpoly(field, charpoly, task)


METHOD = Method(
    name="transfer-matrices",
    title="Transfer matrices",
    summary="It multiplies the small matrices that take a solution from each row of a narrow band to the next.",
    solve=solve,
    takes_dense=True,
    refusal=lambda matrix: (
        None if _best_band(matrix) else "transfer-matrices needs a narrow band whose first or last diagonal is full"
    ),
    stages=lambda structure, omega: {
        "steps": Bound(n=1),
        "product": Bound(n=1, logs=2),
        "determinant": Bound(n=1, logs=2),
    },
    logs=2,
    look=lambda matrix, task, products: _best_band(matrix) is not None,
)
