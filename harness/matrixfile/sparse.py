"""MatrixMarket and SMS files. Both state their size first, and it is checked before anything is allocated."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from harness.errors import HarnessError, unknown
from harness.matrixfile import entries
from harness.matrixfile.entries import at
from harness.matrixfile.table import content_lines

# Whatever stands before the banner, the triples below it must not be taken for the rows of a dense matrix.
_BANNER = re.compile(r"^.{0,80}?%[^\S\n]*MatrixMarket(.*)$", re.IGNORECASE | re.MULTILINE)
_SMS_HEADER = re.compile(r"^[^\S\n]*\d+[^\S\n]+\d+[^\S\n]+[MIRP][^\S\n]*$", re.IGNORECASE | re.MULTILINE)
_MIRROR_SIGNS = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}
_WORDS = {
    "object": ("matrix",), "format": ("coordinate", "array"),
    "entry type": ("integer", "real", "double", "pattern"), "symmetry": tuple(_MIRROR_SIGNS),
}  # fmt: skip

Entry = tuple[int, int, int, int]  # the line, the row and the column from 1, and the value


def _numbers(lines: Iterable[tuple[int, str]], count: int) -> Iterator[tuple[int, list[int]]]:
    for line, content in lines:
        cells = content.split(None, count)
        if len(cells) != count:
            raise at(line, f"expected {count} numbers on this line" if count > 1 else "expected 1 number on this line")
        # These formats have no thousands separators.
        yield line, entries.integers([re.sub(r"\.0*$", "", cell) or "0" for cell in cells], line).tolist()


def _size(line: int, rows: int, columns: int) -> int:
    if rows != columns or rows < 0:
        raise at(line, f"the matrix is not square: it has {rows} rows and {columns} columns")
    entries.refuse_if_too_large(rows, line)
    return rows


def _filled(n: int, given: Iterable[Entry], mirror: int = 0) -> Any:
    """Return the dense matrix is made last, so that a short or broken file costs no memory."""
    values: dict[int, int] = {}
    for line, i, j, value in given:
        if not (1 <= i <= n and 1 <= j <= n):
            raise at(line, f"the position ({i}, {j}) is outside the {n} x {n} matrix; positions start at 1")
        place, opposite = (i - 1) * n + j - 1, (j - 1) * n + i - 1
        if place in values:
            raise at(line, f"the entry ({i}, {j}) is given twice" + (", counting its mirror image" if mirror else ""))
        if mirror < 0 and i == j and value:
            raise at(line, "a skew-symmetric matrix has zeros on its diagonal")
        values[place] = value
        if mirror:
            values[opposite] = mirror * value
    matrix = np.zeros(n * n, np.int64 if all(abs(value) < 2**63 for value in values.values()) else object)
    matrix[list(values)] = np.array(list(values.values()), matrix.dtype)
    return matrix.reshape(n, n)


def _counted(lines: Iterator[tuple[int, list[int]]], expected: int, header: int) -> Iterator[tuple[int, list[int]]]:
    seen = 0
    for seen, (line, numbers) in enumerate(lines, 1):
        if seen > expected:
            raise at(line, f"there are more than the {expected} entries that line {header} announces")
        yield line, numbers
    if seen < expected:
        raise at(header, f"it announces {expected} entries, but the file has {seen}")


def _after(text: str, header: re.Match[str]) -> tuple[int, Iterator[tuple[int, str]]]:
    line = text.count("\n", 0, header.start()) + 1
    return line, ((number, content) for number, content in content_lines(text) if number > line)


def _matrix_market(text: str, banner: re.Match[str]) -> Any:
    (line, lines), words = _after(text, banner), re.findall(r"[a-z][a-z-]+", banner[1].lower())
    for (what, allowed), word in zip(_WORDS.items(), [*words, "", "", "", ""], strict=False):
        if word not in allowed:
            raise at(line, unknown(f"MatrixMarket {what}", word, allowed))
    is_array, is_pattern, mirror = words[1] == "array", words[2] == "pattern", _MIRROR_SIGNS[words[3]]
    line, sizes = next(_numbers(lines, 2 if is_array else 3), (line, []))
    if not sizes:
        raise at(line, "no line with the size of the matrix follows")
    n = _size(line, *sizes[:2])
    if not is_array:
        listed = _counted(_numbers(lines, 2 if is_pattern else 3), sizes[2], line)
        return _filled(n, ((at_line, x[0], x[1], 1 if is_pattern else x[2]) for at_line, x in listed), mirror)
    places = ((i, j) for j in range(1, n + 1) for i in range({0: 1, 1: j, -1: j + 1}[mirror], n + 1))
    listed = _counted(_numbers(lines, 1), n * (n + mirror) // 2 if mirror else n * n, line)
    return _filled(n, ((at_line, i, j, x[0]) for (at_line, x), (i, j) in zip(listed, places, strict=True)), mirror)


def _sms(text: str, header: re.Match[str]) -> Any:
    line, lines = _after(text, header)
    n = _size(line, *entries.integers(header[0].split()[:2], line).tolist())

    def listed() -> Iterator[Entry]:
        for at_line, (i, j, value) in _numbers(lines, 3):
            if (i, j, value) == (0, 0, 0):
                if extra := next(lines, None):
                    raise at(extra[0], "there is more after the closing line 0 0 0")
                return
            yield at_line, i, j, value
        raise HarnessError("an SMS file ends with the line 0 0 0, and this one does not; is it cut short?")

    return _filled(n, listed())


def read(text: str) -> Any:
    """None if the text is in neither format."""
    if banner := _BANNER.search(text, 0, 20_000):
        return _matrix_market(text, banner)
    header = _SMS_HEADER.search(text, 0, 20_000)
    return _sms(text, header) if header else None
