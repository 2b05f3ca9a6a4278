"""A dense matrix as CSV or as text with spaces, perhaps with a title, a header and row labels."""

import csv
import re
from collections.abc import Iterator
from typing import Any

from harness.errors import HarnessError
from harness.matrixfile import entries
from harness.matrixfile.entries import at, looks_numeric

Line = tuple[int, list[str]]

_SEPARATORS = "\t;,|"


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """With their numbers, and without comments and rows of empty cells."""
    for number, match in enumerate(re.finditer(r"^.*$", text, re.MULTILINE), 1):
        line = match[0]
        if line.strip(" \xa0\"'" + _SEPARATORS) and not re.match(r"\s*(?:#(?![A-Z/]+[!?0A])|%|//|```)", line):
            yield number, line


def _separator(sample: str) -> str | None:
    """None for spaces."""
    unquoted = re.sub(r'"[^"]*"', "0", sample).strip()
    # Rows typed as in MATLAB end in a semicolon that separates nothing.
    if unquoted.count(";") == 1 and unquoted.endswith(";"):
        unquoted = unquoted[:-1]
    if re.search(r"[;,|]\t|\t[;,|]", unquoted):
        unquoted = unquoted.replace("\t", "")
    return next((separator for separator in _SEPARATORS if separator in unquoted), None)


def split(line: str, separator: str | None, number: int) -> list[str]:
    line = line if separator == ";" else line.rstrip(" ").removesuffix(";")
    if separator is None or (separator == "\t" and separator not in line and not re.search("[a-zA-Z]", line)):
        cells = line.split()
    elif '"' in line:
        csv.field_size_limit(2 * entries.MAX_DIGITS)
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise at(number, str(error)) from None
    else:
        cells = line.split(separator)
    # Spreadsheets keep long numbers as text by a leading apostrophe, or as ="...".
    return [cell.strip().removeprefix('="').strip("\"'") for cell in cells]


def _is_heading(cells: list[str], width: int) -> bool:
    """Return a row with a typing mistake is none: it is as wide as the others, and half numbers."""
    filled = [cell for cell in cells if cell]
    words = sum(not looks_numeric(cell) for cell in filled)
    return words > 0 and (
        2 * words > len(filled)
        or abs(len(filled) - width) > 1
        or (len(filled) < width and not looks_numeric(filled[0]))
    )


def _counts_up(cells: list[str]) -> bool:
    return any(cells == [str(k + start) for k in range(len(cells))] for start in (0, 1))


def _without_labels(rows: list[Line], has_header: bool) -> list[Line]:
    """Return a column of labels holds words, or counts the rows under a header."""
    corner, *header = rows[0][1]
    labels = [cells[0] for _, cells in rows]
    if len(rows) > 1 and not corner and len(header) == len(rows) - 1 and (header == labels[1:] or _counts_up(header)):
        return [(line, cells[1:]) for line, cells in rows[1:]]
    is_named = all(label and not looks_numeric(label) for label in labels)
    if len(header) == len(rows) and (is_named or (has_header and _counts_up(labels))):
        return [(line, cells[1:]) for line, cells in rows]
    return rows


def _trimmed(rows: list[Line]) -> list[Line]:
    """Without the columns at either side that are empty all the way down."""
    first = min(next((k for k, cell in enumerate(cells) if cell), len(cells)) for _, cells in rows)
    last = max(len(cells) - next((k for k, cell in enumerate(reversed(cells)) if cell), 0) for _, cells in rows)
    return [(line, cells[first:last]) for line, cells in rows]


def read(text: str) -> Any:
    lines = []
    for number, line in content_lines(text):
        lines.append((number, line))
        entries.refuse_if_too_large(len(lines) - 100, number)
    if not lines:
        raise HarnessError("there is no matrix in it; for the 0 x 0 matrix, write []")
    separator = _separator(max((line for _, line in lines[-3:]), key=lambda line: sum(map(str.isdigit, line[:4000]))))
    if separator == "," and re.fullmatch(r"\s*(-?\d+,0+\s+)+-?\d+,0+\s*", lines[-1][1][:4000]):
        separator = None
    for number, line in lines:
        entries.refuse_if_too_large(
            line.count(separator) - 100 if separator else len(line.split(None, 1 << 15)) - 1, number
        )
    rows = [(number, split(line, separator, number)) for number, line in lines]
    width = sum(map(bool, rows[-1][1]))
    start = next((k for k, (_, cells) in enumerate(rows) if not _is_heading(cells, width)), None)
    if start is None:
        entries.integers(rows[-1][1], rows[-1][0])
        raise HarnessError("there is no row of numbers in it")
    hint = f", after a heading that ends on line {rows[start - 1][0]}" if start else ""
    rows = _without_labels(_trimmed(rows[start:]), start > 0)
    if len(rows) == len(rows[0][1]) + 1 and (_counts_up(rows[0][1]) or len(rows) == 2):
        hint += f". If line {rows[0][0]} is a header, delete it or start it with #"
    return entries.square([(line, entries.integers(cells, line)) for line, cells in rows], hint)
