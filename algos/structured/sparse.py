"""Finding the structure of a sparse matrix from its entries alone, without expanding it."""

import numpy as np

from algos.fields import Field
from algos.kernels import Array
from algos.kernels.limbs import support
from algos.structured import detect
from algos.structured.base import Structured
from algos.structured.detect import Dense
from algos.structured.generators import Generators, summed

# Each displacement is a sum of shifted copies of the matrix. These are the shifts down and right, with the sign.
_SHIFTS = {
    "toeplitz-like": ((0, 0, 1), (1, 1, -1)),
    "hankel-like": ((1, 0, 1), (0, 1, -1)),
    "toeplitz+hankel-like": ((1, 0, 1), (-1, 0, 1), (0, 1, -1), (0, -1, -1)),
    "commutator with Z": ((1, 0, 1), (0, -1, -1)),
}
MAX_LISTED = 1 << 25
# A matrix of this size, or with this share of its entries given, is as cheap to search in its dense form.
_SMALL, _FULL = 256, 1 / 16
_MAX_GENERATOR_WORDS = 1 << 26

Entries = tuple[Array, Array, Array]


class Sparse(Dense):
    """A matrix with no useful structure, held as its entries. They are sorted by rows, and none is zero."""

    description = "sparse"

    def __init__(self, field: Field, n: int, entries: Entries) -> None:
        self.field, self.n, self.entries = field, n, entries

    def apply(self, vectors: Array) -> Array:
        field, (rows, columns, values), result = self.field, self.entries, np.zeros_like(vectors)
        for image, vector in zip(result, vectors, strict=True):
            places, _, sums = merged(field, self.n, rows, 0 * rows, field.multiply(values, vector[columns]))
            image[places] = sums
        return result

    @property
    def transposed(self) -> "Sparse":
        rows, columns, values = self.entries
        return Sparse(self.field, self.n, merged(self.field, self.n, columns, rows, values))

    def to_dense(self) -> Array:
        detect.refuse_if_too_large(self.n)
        dense = self.field.zeros(self.n, self.n)
        dense[self.entries[:2]] = self.entries[2]
        return dense

    def without_caches(self) -> "Sparse":
        return Sparse(self.field, self.n, self.entries)


def merged(field: Field, n: int, rows: Array, columns: Array, values: Array) -> Entries:
    """Add up the values at each position, and drop the zeros."""
    places = rows * n + columns
    order = np.argsort(places, kind="stable")
    places, values = places[order], values[order]
    # Each pass adds every second repeat of a position to the one before it.
    while (is_repeat := np.append(False, places[1:] == places[:-1])).any():
        index = np.arange(len(places))
        odd = np.flatnonzero((index - np.maximum.accumulate(np.where(is_repeat, 0, index))) % 2)
        values[odd - 1] = field.add(values[odd - 1], values[odd])
        places, values = np.delete(places, odd), np.delete(values, odd)
    kept = support(values) != 0
    return places[kept] // n, places[kept] % n, values[kept]


def displaced(field: Field, n: int, entries: Entries, structure: str) -> Entries:
    copies = []
    for down, right, sign in _SHIFTS[structure]:
        rows, columns, values = (
            entries[0] + down,
            entries[1] + right,
            entries[2] if sign > 0 else field.negate(entries[2]),
        )
        inside = (rows >= 0) & (rows < n) & (columns >= 0) & (columns < n)
        copies.append((rows[inside], columns[inside], values[inside]))
    return merged(field, n, *(np.concatenate(part) for part in zip(*copies, strict=True)))


def _lines(field: Field, n: int, lines: Array, places: Array, values: Array) -> tuple[Array, Array]:
    """Return a unit vector for each line that has entries, and the lines themselves."""
    distinct, index = np.unique(lines, return_inverse=True)
    units, filled = field.zeros(2, len(distinct), n)
    units[np.arange(len(distinct)), distinct], filled[index, places] = field.one, values
    return units, filled


def _generators(field: Field, n: int, entries: Entries, most: int) -> Generators | None:
    """Cover the entries by few rows and columns, greedily. Return None if that takes more than `most` of them."""
    rows, columns, values = entries
    by_row, left = np.zeros(len(rows), bool), np.arange(len(rows))
    if (
        len(rows)
        and min(len(np.unique(rows)), len(np.unique(columns))) > most * np.bincount(np.append(rows, columns + n)).max()
    ):
        return None
    for _ in range(most + 1):
        if not len(left):
            units, filled = _lines(field, n, columns[~by_row], rows[~by_row], values[~by_row])
            return summed(_lines(field, n, rows[by_row], columns[by_row], values[by_row]), (filled, units)).compressed(
                field
            )
        # One of the two lines through an entry is in every cover, so taking both at most doubles it.
        in_row, in_column = rows[left] == rows[left[0]], columns[left] == columns[left[0]]
        by_row[left[in_row]] = True
        left = left[~(in_row | in_column)]
    return None


def from_entries(n: int, rows: Array, columns: Array, field: Field, values: Array) -> Structured | Dense:
    """Build the matrix in the class of least displacement rank. Values at the same position are added."""
    entries = merged(field, n, rows, columns, values)
    is_cheap_dense = n <= _SMALL or len(entries[2]) > _FULL * n * n
    found: dict[str, Generators] = {}
    most = min(n // 16, _MAX_GENERATOR_WORDS // (4 * n))
    for structure in () if is_cheap_dense else detect.STRUCTURES:
        if (generators := _generators(field, n, displaced(field, n, entries, structure), most)) is not None:
            found[structure], most = generators, min(most, generators.rank + 1)
    if found:
        ends = field.zeros(2, n)
        for end, column in zip(ends, (0, n - 1), strict=True):
            end[entries[0][entries[1] == column]] = entries[2][entries[1] == column]
        structure = min(found, key=lambda name: found[name].rank)
        return detect.in_class(field, structure, found[structure], ends[:1], ends[1:])
    matrix = Sparse(field, n, entries)
    return detect.from_dense(field, matrix.to_dense()) if is_cheap_dense else matrix


def listed(dense: Array) -> Entries | None:
    """Return the entries that are not zero, unless they are too many or the first row and column are full."""
    used = support(dense)
    if (used[0].all() and used[:, 0].all()) or np.count_nonzero(used) > MAX_LISTED:
        return None
    rows, columns = np.nonzero(used)
    return rows, columns, dense[rows, columns]
