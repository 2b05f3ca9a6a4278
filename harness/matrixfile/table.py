"""A dense matrix as CSV or as text with spaces, perhaps with a title, a header and row labels."""

import csv
import re
from typing import Any

from harness.errors import HarnessError
from harness.matrixfile import entries
from harness.matrixfile.entries import Source, looks_numeric
from harness.matrixfile.notes import Notes, at

Line = tuple[int, list[str]]

_SEPARATORS = "\t;,|"
_POSITIONS_HEADER = re.compile(
    r"(?:i|r|rows?|from|source|src)\w{0,6} (?:j|c|cols?|columns?|to|target|dst)\w{0,6}(?: (?!k$)\w+)?"
)
_LABEL = re.compile(r"[^\W\d][\w .:]{0,40}")


def _separator(sample: str) -> str | None:
    """Return the separator of a row, or None for spaces."""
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
    """Tell whether a row is a heading.

    One with a typing mistake is not: it is as wide as the others, and half numbers.
    """
    filled = [cell for cell in cells if cell]
    words = sum(not looks_numeric(cell) for cell in filled)
    return words > 0 and (
        2 * words > len(filled)
        or abs(len(filled) - width) > 1
        or (len(filled) < width and not looks_numeric(filled[0]))
    )


def _counts_up(cells: list[str]) -> bool:
    return any(cells == [str(k + start) for k in range(len(cells))] for start in (0, 1))


def _without_labels(rows: list[Line], has_header: bool, notes: Notes) -> list[Line]:
    """Drop a column of labels, which holds words or counts the rows under a header."""
    corner, *header = rows[0][1]
    labels = [cells[0] if cells else "" for _, cells in rows]
    if len(rows) > 1 and not corner and len(header) == len(rows) - 1 and (header == labels[1:] or _counts_up(header)):
        notes.skipped[rows[0][0]], rows, labels = " ".join(header), rows[1:], labels[1:]
    elif len(header) != len(rows) or not (all(map(_LABEL.fullmatch, labels)) or (has_header and _counts_up(labels))):
        return rows
    for (line, _), label in zip(rows, labels, strict=True):
        if not looks_numeric(label):
            notes.label(line, label)
    notes.remarks.append("the first column was taken for labels")
    return [(line, cells[1:]) for line, cells in rows]


def _without_size_line(rows: list[Line], notes: Notes) -> list[Line]:
    line, sizes, n = rows[0][0], [cell for cell in rows[0][1] if cell], len(rows) - 1
    if n and sizes in ([str(n)], [str(n)] * 2) and sum(map(bool, rows[-1][1])) == n:
        notes.remarks.append(f"line {line} was taken for the size")
        return _trimmed(rows[1:])
    return rows


def _pass_heading(line: int, cells: list[str], width: int, notes: Notes) -> None:
    filled = [cell for cell in cells if cell]
    if _POSITIONS_HEADER.fullmatch(" ".join(filled[:4]).lower()):
        raise at(line, "this header is that of a list of positions, and not of rows; save it as MatrixMarket")
    if len(filled) >= width > 1 and all(re.fullmatch(r"[^\W\d][\w:]* ?\d*", cell) for cell in filled):
        filled = [re.sub(r":? (?=\d)", "", cell) for cell in filled]
    notes.title(line, " ".join(filled))


def from_cells(rows: list[Line], notes: Notes, source: Source = Source.TABLE) -> Any:
    """Read the matrix from rows of cells, after any headings."""
    width = sum(map(bool, rows[-1][1]))
    start = next((k for k, (_, cells) in enumerate(rows) if not _is_heading(cells, width)), None)
    if start is None:
        entries.numbers(rows[-1][1], rows[-1][0], source)
        raise HarnessError("there is no row of numbers in it")
    for line, cells in rows[:start]:
        _pass_heading(line, cells, width, notes)
    hint = f", after a heading that ends on line {rows[start - 1][0]}" if start else ""
    rows = _without_labels(_without_size_line(_trimmed(rows[start:]), notes), start > 0, notes)
    if len(rows) == len(rows[0][1]) + 1 and (_counts_up(rows[0][1]) or len(rows) == 2):
        hint += f". If line {rows[0][0]} is a header, delete it or start it with #"
    numbers = []
    for line, cells in rows:
        numbers.append((line, entries.numbers(cells, line, source)))
        notes.progress(len(numbers), len(rows))
    return entries.square(numbers, hint)


def _trimmed(rows: list[Line]) -> list[Line]:
    """Drop the columns at either side that are empty all the way down."""
    first = min(next((k for k, cell in enumerate(cells) if cell), len(cells)) for _, cells in rows)
    last = max(len(cells) - next((k for k, cell in enumerate(reversed(cells)) if cell), 0) for _, cells in rows)
    return [(line, cells[first:last]) for line, cells in rows]


def read(text: str, notes: Notes) -> Any:
    notes.form, lines = "a table", []
    for number, line in notes.content_lines(re.sub(r"(?m)^(?:>>|octave:\d+>) ?\w*$", "", text)):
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
    # MATLAB and Octave show a matrix under its name, and round it. A file has no such line.
    is_shown = separator is None and any(line.rstrip().endswith("=") for _, line in lines[:3])
    if not (rows := [(number, cells) for number, cells in rows if any(cells)]):
        raise HarnessError("there is no row of numbers in it")
    return from_cells(rows, notes, Source.DISPLAY if is_shown else Source.TABLE)
