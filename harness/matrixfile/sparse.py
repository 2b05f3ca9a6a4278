"""MatrixMarket, SMS and Octave's saved text. Each states its size first, and none is expanded if it lists positions."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from algos import lab
from harness.errors import HarnessError, unknown
from harness.matrixfile import entries
from harness.matrixfile.entries import Source
from harness.matrixfile.notes import Notes, at

# Whatever stands before the banner, the triples below it must not be taken for the rows of a dense matrix.
_BANNER = re.compile(r"^(.{0,80}?)%+[^\S\n]*MatrixMarket(.*)$", re.IGNORECASE | re.MULTILINE)
_SMS_HEADER = re.compile(r"^[^\S\n]*\d+[^\S\n]+\d+[^\S\n]+[MIRP][^\S\n]*$", re.IGNORECASE | re.MULTILINE)
_OCTAVE_HEADER = re.compile(r"^[#%] name: .*\n[#%] type: (.*)\n((?:[#%] \w+: \d{1,18}\n)*)", re.MULTILINE)
_MIRROR_SIGNS = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}
_WORDS = {
    "object": ("matrix",), "format": ("coordinate", "array"),
    "entry type": ("integer", "unsigned-integer", "real", "double", "pattern"), "symmetry": tuple(_MIRROR_SIGNS),
}  # fmt: skip
_HEAD = 20_000
_CHUNK_LINES = 10_000

Lines = Iterator[tuple[int, str]]


class Listed(NamedTuple):
    """A matrix as a list of its entries, with positions from 0."""

    n: int
    rows: Any
    columns: Any
    values: Any


def _table(lines: Lines, width: int, most: int, header: int) -> tuple[Any, Any]:
    """Read at most so many lines of `width` numbers. Return the lines' numbers and the table."""
    numbers, parts = [np.zeros(0, np.int64)], [np.zeros((0, width), np.int64)]
    while chunk := [(line, content.split(None, width)) for line, content in islice(lines, _CHUNK_LINES)]:
        if wrong := [line for line, cells in chunk if len(cells) != width]:
            raise at(
                wrong[0], f"expected {width} numbers on this line" if width > 1 else "expected 1 number on this line"
            )
        if len(chunk) > most:
            raise at(chunk[most][0], f"there are more entries than line {header} announces")
        try:
            parts.append(np.array([int(cell) for _, cells in chunk for cell in cells], np.int64).reshape(-1, width))
        except (ValueError, OverflowError):
            parts.append(np.stack([entries.numbers(cells, line, Source.DATA) for line, cells in chunk]))
        numbers.append(np.array([line for line, _ in chunk]))
        most -= len(chunk)
    return np.concatenate(numbers), np.concatenate(parts)


def _exactly(lines: Lines, width: int, count: int, header: int) -> tuple[Any, Any]:
    numbers, table = _table(lines, width, count, header)
    if len(table) != count:
        raise at(header, f"it announces {count} entries, but the file has {len(table)}")
    return numbers, table


def _sizes(lines: Lines, count: int, line: int) -> tuple[int, list[int]]:
    numbers, table = _table(islice(lines, 1), count, 1, line)
    if not len(table) or not all(type(size) is int and size >= 0 for size in table[0].tolist()):
        raise at(line, "no line with the size of the matrix follows")
    return int(numbers[0]), table[0].tolist()


def _size(line: int, rows: int, columns: int) -> int:
    if max(rows, columns) > lab.MAX_SIZE:
        raise at(line, f"n is limited to {lab.MAX_SIZE:,}")
    if rows != columns:
        raise at(line, f"the matrix is not square: it has {rows} rows and {columns} columns")
    return rows


def _listed(n: int, numbers: Any, table: Any, mirror: int = 0) -> Listed:
    """Check the positions, which start at 1, and add the mirror image of half a matrix."""
    places = table[:, :2]
    if len(outside := np.flatnonzero(((places < 1) | (places > n) | (places % 1 != 0)).any(axis=1))):
        raise at(numbers[outside[0]], f"this position is outside the {n} x {n} matrix; positions start at 1")
    rows, columns = places.T.astype(np.int64) - 1
    values = table[:, 2] if table.shape[1] > 2 else np.ones(len(table), np.int64)
    if not mirror:
        return Listed(n, rows, columns, values)
    off = rows != columns
    if len(both := np.flatnonzero(off & np.isin(rows * n + columns, columns * n + rows))):
        raise at(
            numbers[both[0]], "this entry and its mirror image are both given, in a file that should hold one half"
        )
    if mirror < 0 and len(diagonal := np.flatnonzero(~off & (values != 0))):
        raise at(numbers[diagonal[0]], "a skew-symmetric matrix has zeros on its diagonal")
    mirrored = values[off] if mirror > 0 else -values[off].astype(object)
    return Listed(n, np.append(rows, columns[off]), np.append(columns, rows[off]), np.append(values, mirrored))


def _repeats(listed: Listed) -> int:
    return len(listed.rows) - len(np.unique(listed.rows * listed.n + listed.columns))


def _matrix_market(text: str, banner: re.Match[str], notes: Notes) -> Any:
    line, words = text.count("\n", 0, banner.start()) + 1, re.findall(r"[^\s\"',;]+", banner[2].lower())
    notes.form = "MatrixMarket"
    notes.titles(text[: banner.end(1)])
    for (what, allowed), word in zip(_WORDS.items(), [*words[:3], " ".join(words[3:]), "", "", ""], strict=False):
        if word not in allowed:
            raise at(line, unknown(f"MatrixMarket {what}", word, allowed))
    is_array, mirror = words[1] == "array", _MIRROR_SIGNS[words[3]]
    lines = notes.content_lines(text, banner.end(), trusts_comments=True)
    line, sizes = _sizes(lines, 2 if is_array else 3, line)
    n = _size(line, *sizes[:2])
    if not is_array:
        listed = _listed(n, *_exactly(lines, 2 if words[2] == "pattern" else 3, sizes[2], line), mirror)
        if _repeats(listed):
            notes.remarks.append("entries at the same position were added")
        return listed
    entries.refuse_if_too_large(n, line)
    values = _exactly(lines, 1, n * (n + mirror) // 2 if mirror else n * n, line)[1][:, 0]
    if not mirror:
        return values.reshape(n, n).T
    matrix, (columns, rows) = (
        np.zeros((n, n), values.dtype if mirror > 0 else object),
        np.triu_indices(n, 0 if mirror > 0 else 1),
    )
    matrix[rows, columns] = values
    matrix[columns, rows] = mirror * matrix[rows, columns]
    return matrix


def _sms(text: str, header: re.Match[str], notes: Notes) -> Listed:
    notes.form, line = "SMS", text.count("\n", 0, header.start()) + 1
    notes.titles(text[: header.start()])
    n = _size(line, *entries.numbers(header[0].split()[:2], line, Source.DATA).tolist())
    numbers, table = _table(notes.content_lines(text, header.end()), 3, len(text), line)
    if not len(ends := np.flatnonzero((table == 0).all(axis=1))):
        raise HarnessError("an SMS file ends with the line 0 0 0, and this one does not; is it cut short?")
    if ends[0] + 1 < len(table):
        raise at(numbers[ends[0] + 1], "there is more after the closing line 0 0 0")
    if _repeats(listed := _listed(n, numbers[:-1], table[:-1])):
        raise HarnessError("a position is given twice, and SMS does not say whether its entries add up")
    return listed


def _octave(text: str, header: re.Match[str], notes: Notes) -> Any:
    line, kind = text.count("\n", 0, header.start()) + 1, header[1].strip().removeprefix("global ")
    notes.form, facts = (
        f"Octave's saved {kind:.40}",
        {key: int(value) for key, value in re.findall(r"(\w+): (\d+)", header[2])},
    )
    notes.titles(re.sub(r"(?m)^[#%] Created by Octave.*", "", text[: header.start()]))
    if _OCTAVE_HEADER.search(text, header.end()):
        raise at(line, "the file holds several variables; save the matrix alone")
    lines = notes.content_lines(text, header.end())
    if re.fullmatch(r"(?:u?int\d+ |bool )?matrix", kind) and facts == {"ndims": 2}:
        line, sizes = _sizes(lines, 2, line)
        n = _size(line, *sizes)
        return _exactly(lines, 1, n * n, line)[1].reshape(n, n).T
    if kind not in ("matrix", "sparse matrix", "sparse bool matrix", "diagonal matrix") or not {
        "rows",
        "columns",
    } <= set(facts):
        raise at(line, f"Octave's type {kind!r:.40} is not read; save full(A)")
    n = _size(line, facts["rows"], facts["columns"])
    if kind == "diagonal matrix":
        return Listed(n, np.arange(n), np.arange(n), _exactly(lines, 1, n, line)[1][:, 0])
    return (
        _exactly(lines, n, n, line)[1]
        if kind == "matrix"
        else _listed(n, *_exactly(lines, 3, facts.get("nnz", 0), line))
    )


def read(text: str, notes: Notes) -> Any:
    """Return the entries as an array or as a list, or None if the text is in none of these formats."""
    for pattern, reader in ((_BANNER, _matrix_market), (_OCTAVE_HEADER, _octave), (_SMS_HEADER, _sms)):
        if header := pattern.search(text, 0, _HEAD):
            return reader(text, header, notes)
    return None
