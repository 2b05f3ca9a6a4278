"""Finding the structure of a sparse matrix from its entries alone, without expanding it."""

import numpy as np

from algos.errors import UnsupportedError
from algos.fields import Field
from algos.kernels import Array
from algos.structured import detect
from algos.structured.base import Structured
from algos.structured.detect import Dense
from algos.structured.generators import Generators, summed

# Each displacement is a sum of shifted copies of the matrix. These are the shifts down and right, with the sign.
_SHIFTS = {
    "toeplitz-like": ((0, 0, 1), (1, 1, -1)),
    "hankel-like": ((1, 0, 1), (0, 1, -1)),
    "toeplitz+hankel-like": ((1, 0, 1), (-1, 0, 1), (0, 1, -1), (0, -1, -1)),
}
# A matrix of this size, or with this share of its entries given, is as cheap to search in its dense form.
_SMALL, _FULL = 256, 1 / 16
_MAX_GENERATOR_WORDS = 1 << 26

Entries = tuple[Array, Array, Array]


def _merged(field: Field, n: int, rows: Array, columns: Array, values: Array) -> Entries:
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
    return places[values != 0] // n, places[values != 0] % n, values[values != 0]


def _displaced(field: Field, n: int, entries: Entries, structure: str) -> Entries:
    copies = []
    for down, right, sign in _SHIFTS[structure]:
        rows, columns, values = (
            entries[0] + down,
            entries[1] + right,
            entries[2] if sign > 0 else field.negate(entries[2]),
        )
        inside = (rows >= 0) & (rows < n) & (columns >= 0) & (columns < n)
        copies.append((rows[inside], columns[inside], values[inside]))
    return _merged(field, n, *(np.concatenate(part) for part in zip(*copies, strict=True)))


def _lines(field: Field, n: int, lines: Array, places: Array, values: Array) -> tuple[Array, Array]:
    """Return a unit vector for each line that has entries, and the lines themselves."""
    distinct, index = np.unique(lines, return_inverse=True)
    units, filled = field.zeros(2, len(distinct), n)
    units[np.arange(len(distinct)), distinct], filled[index, places] = 1, values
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


def from_entries(
    n: int, rows: Array, columns: Array, max_dense: int, field: Field, values: Array
) -> Structured | Dense:
    """Build the matrix in the class of least displacement rank. Values at the same position are added."""
    entries = _merged(field, n, rows, columns, values)
    is_cheap_dense = n <= _SMALL or len(entries[2]) > _FULL * n * n
    found: dict[str, Generators] = {}
    most = min(n // 16, _MAX_GENERATOR_WORDS // (4 * n))
    for structure in () if is_cheap_dense else detect.STRUCTURES:
        if (generators := _generators(field, n, _displaced(field, n, entries, structure), most)) is not None:
            found[structure], most = generators, min(most, generators.rank + 1)
    if found:
        ends = field.zeros(2, n)
        for end, column in zip(ends, (0, n - 1), strict=True):
            end[entries[0][entries[1] == column]] = entries[2][entries[1] == column]
        structure = min(found, key=lambda name: found[name].rank)
        return detect.in_class(field, structure, found[structure], ends[:1], ends[1:])
    if n > max_dense:
        raise UnsupportedError(
            f"this sparse matrix shows no Toeplitz or Hankel structure, and a dense one is limited to n = {max_dense:,}"
        )
    dense = field.zeros(n, n)
    dense[entries[0], entries[1]] = entries[2]
    return detect.from_dense(field, dense) if is_cheap_dense else Dense(field, dense)
