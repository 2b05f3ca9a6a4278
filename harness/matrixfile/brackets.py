"""A dense matrix in brackets: nested lists, PARI's [1,2;3,4], and what Sage and numpy print."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from harness.matrixfile import entries
from harness.matrixfile.entries import at

# A bracket that opens a line, or follows a name such as "A =" or "matrix(ZZ,", and is followed by a row.
_START = re.compile(r"^[^\S\n]*(?:[^\n\[{#]{0,80}[=(,:][^\S\n]*)?([\[{])(?=\s*[-+\u2212\d\[{\]};\"])", re.MULTILINE)
_TOKEN = re.compile(r"[\[\]{};\n]|[^\[\]{};\n]+")
_ENDING = re.compile(r"[\s);,`]*(?:dtype=\w+\))?[\s;]*")


def start(text: str) -> int | None:
    match = _START.search(text, 0, 20_000)
    return match.start(1) if match else None


def _cells(row: str) -> list[str]:
    row = row.strip().removesuffix(",")
    return [cell.strip().strip("\"'") for cell in (row.split(",") if "," in row else row.split())]


def _rows(text: str, position: int) -> Iterator[tuple[int, list[str]]]:
    line, depth, row_line = text.count("\n", 0, position) + 1, 0, 0
    pieces: list[str] = []
    for match in _TOKEN.finditer(text, position):
        token = match[0]
        # As in MATLAB, a line's end ends a row in single brackets, unless a comma carries it on.
        ends_line = token == "\n" and depth == 1 and bool(pieces) and not pieces[-1].endswith(",")
        if (token in "[]{};" or ends_line) and pieces:
            yield row_line, _cells(" ".join(pieces))
            pieces = []
        elif token in "]}" and depth == 2:
            yield line, []
        if token == "\n":
            line += 1
        elif token in "[]{}":
            depth += 1 if token in "[{" else -1
            if not 0 <= depth <= 2:
                raise at(line, "a bracket closes nothing" if depth < 0 else "brackets may be nested only two deep")
        elif (
            token != ";"
            and (piece := token.split("#")[0].strip().removesuffix("\\").strip())
            and (pieces or piece != ",")
        ):
            if depth:
                row_line = row_line if pieces else line
                pieces.append(piece)
            elif not _ENDING.fullmatch(piece):
                raise at(line, f"there is text after the matrix: {piece[:40]!r}")
    if depth:
        raise at(line, "a bracket is never closed")


def read(text: str, position: int) -> Any:
    rows: list[tuple[int, Any]] = []
    for line, cells in _rows(text, position):
        entries.refuse_if_too_large(max(len(cells), len(rows) + 1), line)
        rows.append((line, entries.integers(cells, line)))
    if len(rows) <= 1 and not any(len(row) for _, row in rows):
        return np.zeros((0, 0), np.int64)
    return entries.square(rows)
