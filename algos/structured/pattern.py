"""Where the entries of a matrix are, however it is held. A generic matrix is turned down at a glance."""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, NamedTuple, TypeVar

import numpy as np

from algos.kernels import Array
from algos.kernels.limbs import support
from algos.structured import sparse
from algos.structured.base import Structured
from algos.structured.detect import Dense
from algos.structured.hankel import HankelLike
from algos.structured.sparse import MAX_LISTED, Entries, Sparse
from algos.structured.toeplitz import Toeplitz

_MAX_DIAGONALS = 65
# The generators of a band are zero outside a few places. With more than this many, no band is looked for.
_MAX_SUPPORT = 256

Found = TypeVar("Found")


def remembered(find: Callable[[Any], Found]) -> Callable[[Structured | Dense], Found]:
    """Keep the result with the matrix, which never changes."""

    @wraps(find)
    def look_up(matrix: Structured | Dense) -> Found:
        kept: dict[str, Found] = vars(matrix)
        if (key := f"_found_{find.__name__}") not in kept:
            kept[key] = find(matrix)
        return kept[key]

    return look_up


def _of_diagonals(matrix: Toeplitz) -> Entries | None:
    n, count = matrix.n, np.count_nonzero(matrix.diagonals)
    if count > _MAX_DIAGONALS or count * n > MAX_LISTED:
        return None
    used = np.flatnonzero(matrix.diagonals)
    columns = np.arange(n)[:, None] - (used - (n - 1))
    rows, which = np.nonzero((columns >= 0) & (columns < n))
    return rows, columns[rows, which], matrix.diagonals[used[which]]


def _of_band(matrix: Structured) -> Entries | None:
    """Read a band off a few products, and prove it: the commutator and the first column determine a matrix."""
    field, n, (g, h) = matrix.field, matrix.n, matrix.commutator
    if max(np.count_nonzero(g[:1]), np.count_nonzero(h[:1])) > min(_MAX_SUPPORT, n // 2):
        return None
    rows, columns = (np.flatnonzero(support(side).any(axis=0)) for side in (g, h))
    if max(len(rows), len(columns)) > _MAX_SUPPORT:
        return None
    small, first = field.matmul(g[:, rows].T, h[:, columns]), matrix.column(0)[0]
    i, j = np.nonzero(small)
    commutator = rows[i], columns[j], small[i, j]
    reach = int(max(abs(rows[i] - columns[j]).max(initial=0) + 1, np.flatnonzero(first).max(initial=0)))
    if (period := 2 * reach + 1) > _MAX_DIAGONALS + 2:
        return None
    images = matrix.apply((np.arange(n) % period == np.arange(period)[:, None]).astype(int).astype(field.dtype))
    comb, rows = np.nonzero(images)
    columns = rows + (comb - rows + reach) % period - reach
    if ((columns < 0) | (columns >= n)).any():
        return None
    band = sparse.merged(field, n, rows, columns, images[comb, rows])
    found = sparse.displaced(field, n, band, "commutator with Z" if matrix.operator == "Z" else "toeplitz+hankel-like")
    is_first_right = np.array_equal(first[: reach + 1], images[0, : reach + 1])
    return band if is_first_right and all(map(np.array_equal, found, commutator)) else None


@remembered
def entries(matrix: Structured | Dense) -> Entries | None:
    """Return the entries that are not zero, if they are few enough to be of use."""
    if isinstance(matrix, Dense):
        return matrix.entries if isinstance(matrix, Sparse) else sparse.listed(matrix.to_dense())
    if isinstance(matrix, HankelLike) and isinstance(matrix.reflected, Toeplitz):
        found = _of_diagonals(matrix.reflected)
        return found and (found[0], matrix.n - 1 - found[1], found[2])
    return _of_diagonals(matrix) if isinstance(matrix, Toeplitz) else _of_band(matrix)


def _graph(n: int, rows: Array, columns: Array) -> Any:
    # The import is slow, and most matrices do not come this far.
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(rows), bool), (rows, columns)), (n, n))


def narrow_order(n: int, rows: Array, columns: Array) -> Array:
    """Return a new place for each index, such that the band is narrow if Cuthill and McKee's search can make it so."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    return np.argsort(reverse_cuthill_mckee(_graph(n, rows, columns)))


class Components(NamedTuple):
    """The diagonal blocks of a block triangular form, as distinct blocks with their numbers of copies."""

    blocks: list[tuple[int, Entries, int]]
    is_direct_sum: bool


def _blocks(labels: Array, entries: Entries) -> Iterator[tuple[int, Entries]]:
    (rows, columns, values), sizes = entries, np.bincount(labels)
    places = np.empty_like(labels)
    places[np.argsort(labels, kind="stable")] = np.arange(len(labels)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    inside = np.flatnonzero(labels[rows] == labels[columns])
    inside = inside[np.argsort(labels[rows[inside]], kind="stable")]
    ends = np.cumsum(np.bincount(labels[rows[inside]], minlength=len(sizes))).tolist()
    rows, columns, values = places[rows[inside]].astype(int), places[columns[inside]].astype(int), values[inside]
    for size, start, stop in zip(sizes.tolist(), [0, *ends], ends, strict=False):
        yield size, (rows[start:stop], columns[start:stop], values[start:stop])


def components(n: int, entries: Entries) -> Components | None:
    """Split by the strongly connected components of the graph of the entries, unless there is only one."""
    from scipy.sparse.csgraph import connected_components

    count, labels = connected_components(_graph(n, *entries[:2]), connection="strong")
    if count == 1:
        return None
    distinct: dict[Any, tuple[int, Entries, int]] = {}
    for size, block in _blocks(labels, entries):
        key = size, block[0].tobytes(), block[1].tobytes(), *block[2].tolist()
        distinct[key] = size, block, distinct[key][2] + 1 if key in distinct else 1
    return Components(list(distinct.values()), bool((labels[entries[0]] == labels[entries[1]]).all()))
